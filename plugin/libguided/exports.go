// Command libguided is the C library that guided.h declares, and that the Python
// package loads. It only converts arguments: the work is in [hosted].
package main

/*
#include <stdlib.h>
#include "guided.h"
*/
import "C"

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"runtime/cgo"
	"unsafe"

	"github.com/guided/guided/plugin/internal/hosted"
	"github.com/guided/guided/tokenizer"
)

func main() {}

var host = hosted.NewHost()

// guarded runs the body of an export. A panic that left it would end the caller's process.
func guarded(body func() error) *C.guided_error {
	err := hosted.Recover(body)
	if err == nil {
		return nil
	}
	// One block holds the error and its texts, so that one free serves.
	f := hosted.Describe(err)
	texts := f.Kind + "\x00" + f.Message + "\x00"
	e := (*C.guided_error)(C.malloc(C.size_t(C.sizeof_guided_error + len(texts))))
	tail := slice[byte](unsafe.Add(unsafe.Pointer(e), C.sizeof_guided_error), C.size_t(len(texts)))
	copy(tail, texts)
	e.kind, e.message = (*C.char)(unsafe.Pointer(&tail[0])), (*C.char)(unsafe.Pointer(&tail[len(f.Kind)+1]))
	e.line, e.column = C.int32_t(f.Line), C.int32_t(f.Column)
	return e
}

func slice[T any](first unsafe.Pointer, count C.size_t) []T { return unsafe.Slice((*T)(first), count) }

func tokens(first *C.int32_t, count C.size_t) []tokenizer.Token {
	return slice[tokenizer.Token](unsafe.Pointer(first), count)
}

// object panics if the handle has been released, or is of another kind.
func object[T any](handle C.guided_handle) *T { return cgo.Handle(handle).Value().(*T) }

var errNull = errors.New("the pointer for the result is NULL")

func giveHandle(out *C.guided_handle, value any, err error) error {
	if out == nil {
		return errNull
	} else if err == nil {
		*out = C.guided_handle(cgo.NewHandle(value))
	}
	return err
}

func giveText(out **C.char, size *C.size_t, text string) error {
	if out == nil {
		return errNull
	}
	if *out = C.CString(text); size != nil {
		*size = C.size_t(len(text))
	}
	return nil
}

func giveJSON(out **C.char, value any) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return giveText(out, nil, string(text))
}

//export guidedRelease
func guidedRelease(handle C.guided_handle) *C.guided_error {
	return guarded(func() error {
		value := cgo.Handle(handle).Value()
		cgo.Handle(handle).Delete()
		if holder, ok := value.(interface{ Release() }); ok {
			holder.Release()
		}
		return nil
	})
}

//export guidedCall
func guidedCall(operation, request *C.char, out **C.char) *C.guided_error {
	return guarded(func() error {
		reply, err := host.Call(C.GoString(operation), C.GoString(request))
		if err != nil {
			return err
		}
		return giveJSON(out, reply)
	})
}

//export guidedVocabularyLoad
func guidedVocabularyLoad(path *C.char, stops *C.int32_t, count C.size_t, out *C.guided_handle) *C.guided_error {
	return guarded(func() error {
		read, err := tokenizer.Load(C.GoString(path))
		if err != nil {
			return err
		}
		v, err := host.NewVocabulary(read, tokens(stops, count))
		return giveHandle(out, v, err)
	})
}

//export guidedVocabularyParse
func guidedVocabularyParse(text *C.char, size C.size_t, stops *C.int32_t, count C.size_t, out *C.guided_handle) *C.guided_error {
	return guarded(func() error {
		read, err := tokenizer.FromJSON(slice[byte](unsafe.Pointer(text), size))
		if err != nil {
			return err
		}
		v, err := host.NewVocabulary(read, tokens(stops, count))
		return giveHandle(out, v, err)
	})
}

//export guidedVocabularyDescribe
func guidedVocabularyDescribe(vocabulary C.guided_handle, out **C.char) *C.guided_error {
	return guarded(func() error {
		v := object[hosted.Vocabulary](vocabulary)
		return giveJSON(out, map[string]any{"size": v.Size(), "end_tokens": append([]tokenizer.Token{}, v.EndTokens()...)})
	})
}

//export guidedVocabularyBytes
func guidedVocabularyBytes(vocabulary C.guided_handle, token C.int32_t, out **C.char, size *C.size_t) *C.guided_error {
	return guarded(func() error {
		v := object[hosted.Vocabulary](vocabulary)
		if token < 0 || int(token) >= v.Size() {
			return fmt.Errorf("token %d is outside the vocabulary of %d tokens", token, v.Size())
		}
		return giveText(out, size, string(v.Bytes(tokenizer.Token(token))))
	})
}

//export guidedMaskerNew
func guidedMaskerNew(vocabulary C.guided_handle, request *C.char, out *C.guided_handle) *C.guided_error {
	return guarded(func() error {
		masker, err := host.NewMasker(object[hosted.Vocabulary](vocabulary), C.GoString(request))
		return giveHandle(out, masker, err)
	})
}

//export guidedMatcherNew
func guidedMatcherNew(masker C.guided_handle, maxTokens C.size_t, out *C.guided_handle) *C.guided_error {
	return guarded(func() error {
		matcher, err := object[hosted.Masker](masker).NewMatcher(int(min(maxTokens, math.MaxInt32)))
		return giveHandle(out, matcher, err)
	})
}

//export guidedMatcherFork
func guidedMatcherFork(matcher C.guided_handle, out *C.guided_handle) *C.guided_error {
	return guarded(func() error { return giveHandle(out, object[hosted.Matcher](matcher).Fork(), nil) })
}

func batchOf(first *C.guided_handle, count C.size_t) hosted.Batch {
	batch := make(hosted.Batch, count)
	for i, handle := range unsafe.Slice(first, count) {
		if handle != 0 {
			batch[i] = object[hosted.Matcher](handle)
		}
	}
	return batch
}

//export guidedAccept
func guidedAccept(matchers *C.guided_handle, count C.size_t, accepted *C.int32_t) *C.guided_error {
	return guarded(func() error { return batchOf(matchers, count).Accept(tokens(accepted, count)) })
}

//export guidedAcceptText
func guidedAcceptText(matcher C.guided_handle, text *C.char, size C.size_t) *C.guided_error {
	return guarded(func() error {
		return object[hosted.Matcher](matcher).AcceptText(string(slice[byte](unsafe.Pointer(text), size)))
	})
}

//export guidedRollback
func guidedRollback(matcher C.guided_handle, count C.size_t) *C.guided_error {
	return guarded(func() error { return object[hosted.Matcher](matcher).Rollback(int(count)) })
}

//export guidedStatus
func guidedStatus(matcher C.guided_handle, out *C.int32_t) *C.guided_error {
	return guarded(func() error {
		if out == nil {
			return errNull
		}
		complete, done := object[hosted.Matcher](matcher).Status()
		if *out = 0; complete {
			*out |= C.GUIDED_COMPLETE
		}
		if done {
			*out |= C.GUIDED_DONE
		}
		return nil
	})
}

//export guidedText
func guidedText(matcher C.guided_handle, out **C.char, size *C.size_t) *C.guided_error {
	return guarded(func() error { return giveText(out, size, object[hosted.Matcher](matcher).Text()) })
}

//export guidedForcedText
func guidedForcedText(matcher C.guided_handle, out **C.char, size *C.size_t) *C.guided_error {
	return guarded(func() error { return giveText(out, size, object[hosted.Matcher](matcher).ForcedText()) })
}

func historyOf(history *C.guided_history, count C.size_t) [][]tokenizer.Token {
	if history == nil {
		return nil
	}
	rows, next := make([][]tokenizer.Token, count), unsafe.Pointer(history.tokens)
	for i, length := range unsafe.Slice(history.lengths, count) {
		rows[i], next = slice[tokenizer.Token](next, C.size_t(length)), unsafe.Add(next, length*C.sizeof_int32_t)
	}
	return rows
}

func rowsOf[T any](first unsafe.Pointer, count, width, stride C.size_t) [][]T {
	rows := make([][]T, count)
	for i := range rows {
		rows[i] = slice[T](unsafe.Add(first, uintptr(i)*uintptr(stride)*unsafe.Sizeof(*new(T))), width)
	}
	return rows
}

//export guidedFillBitmask
func guidedFillBitmask(matchers *C.guided_handle, count C.size_t, history *C.guided_history, bitmasks *C.uint32_t, words, stride C.size_t) *C.guided_error {
	return guarded(func() error {
		return batchOf(matchers, count).FillBitmasks(historyOf(history, count), rowsOf[uint32](unsafe.Pointer(bitmasks), count, words, stride))
	})
}

//export guidedApply
func guidedApply(matchers *C.guided_handle, count C.size_t, history *C.guided_history, logits *C.float, width, stride C.size_t) *C.guided_error {
	return guarded(func() error {
		return batchOf(matchers, count).Apply(historyOf(history, count), rowsOf[float32](unsafe.Pointer(logits), count, width, stride))
	})
}
