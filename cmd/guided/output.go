// Results on standard output: as text, as JSON Lines, or as one file for --emit.

package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/guided/guided/plugin"
)

// maxEmitted bounds --emit, which must hold every result before it can print the imports.
const maxEmitted = 100_000

// flushInterval is how long results may gather in the buffer while more keep coming.
const flushInterval = 50 * time.Millisecond

// fewLines is the most results after which a warning is still in sight. After more, it is given again.
const fewLines = 10

// errClosedPipe means that the reader has all it wants, as with "| head".
var errClosedPipe = errors.New("standard output is closed")

// A pipeWriter tells a closed standard output from a broken connection to a model server.
type pipeWriter struct{ io.Writer }

func (w pipeWriter) Write(data []byte) (int, error) {
	const windowsBrokenPipe, windowsNoData = syscall.Errno(109), syscall.Errno(232)
	n, err := w.Writer.Write(data)
	onWindows := runtime.GOOS == "windows" && (errors.Is(err, windowsBrokenPipe) || errors.Is(err, windowsNoData))
	if onWindows || errors.Is(err, syscall.EPIPE) {
		return n, errClosedPipe
	}
	return n, err
}

type operation func(plugin.Operations, context.Context, plugin.Request) iter.Seq2[plugin.Result, error]

// withService reads a command's request and hands it to use, with progress shown meanwhile.
func (o *options) withService(cmd *cobra.Command, args []string, kind inputKind, use func(*plugin.Service, plugin.Request) error) error {
	request, err := o.request(cmd, args, kind)
	if err != nil {
		return err
	}
	service := plugin.NewService(o.config(cmd))
	bar := newProgress(cmd, -1, "working")
	request.Progress = bar.report
	err = use(service, request)
	bar.close()
	return cmp.Or(o.source.locate(err), service.Close())
}

// withOperations is withService for the work that a server can do as well.
func (o *options) withOperations(cmd *cobra.Command, args []string, kind inputKind, use func(plugin.Operations, plugin.Request) error) error {
	return o.withService(cmd, args, kind, func(service *plugin.Service, r plugin.Request) error {
		operations, err := chooseOperations(cmd, service)
		if err != nil {
			return err
		}
		if cmd.Flags().Changed("engine") {
			r.Engine = o.engine.Engine
		}
		return use(operations, r)
	})
}

func (o *options) printResults(cmd *cobra.Command, args []string, kind inputKind, run operation) error {
	return o.withOperations(cmd, args, kind, func(operations plugin.Operations, r plugin.Request) error {
		results := func(r plugin.Request) iter.Seq2[plugin.Result, error] { return run(operations, cmd.Context(), r) }
		if r.Ask {
			return o.printAsked(cmd, r, results)
		}
		return o.printAll(cmd, r, results(r))
	})
}

func (o *options) printAll(cmd *cobra.Command, r plugin.Request, all iter.Seq2[plugin.Result, error]) error {
	count, warning := 0, ""
	results := func(yield func(plugin.Result, error) bool) {
		for result, err := range all {
			if count++; result.Decoding != nil {
				warning = result.Warning
			}
			if !yield(result, err) {
				return
			}
		}
	}
	defer func() {
		if warning != "" && (count > fewLines || o.emit != "") {
			notef(cmd, "WARNING: %s", warning)
		}
	}()
	if o.emit != "" {
		return o.printFile(cmd, r, results)
	}
	return o.printLines(cmd, results)
}

func (o *options) printLines(cmd *cobra.Command, results iter.Seq2[plugin.Result, error]) error {
	out := bufio.NewWriter(clearingProgress(cmd.OutOrStdout()))
	var line []byte
	var flushed time.Time
	for result, err := range results {
		if err != nil {
			return cmp.Or(out.Flush(), err)
		}
		line = o.appendLine(line[:0], result)
		if _, err := out.Write(line); err != nil {
			return err
		}
		if time.Since(flushed) > flushInterval {
			if err := out.Flush(); err != nil {
				return err
			}
			flushed = time.Now()
		}
	}
	return out.Flush()
}

// appendLine adds a result's line. The type of a CEL expression follows it as a comment, or stands alone if the input has the expression.
func (o *options) appendLine(dst []byte, result plugin.Result) []byte {
	switch {
	case o.json:
		return appendJSON(dst, result)
	case result.Type == "":
		dst = append(dst, result.Text...)
	case withoutSpaces(result.Text) == withoutSpaces(o.source.text):
		dst = append(dst, result.Type...)
	default:
		dst = append(dst, result.Text+" // "+result.Type...)
	}
	return append(dst, '\n')
}

func withoutSpaces(text string) string { return strings.Join(strings.Fields(text), "") }

func (o *options) printFile(cmd *cobra.Command, r plugin.Request, results iter.Seq2[plugin.Result, error]) error {
	service := plugin.NewService(plugin.Config{})
	if err := service.CheckEmit(r, o.emit); err != nil {
		return err
	}
	var all []plugin.Result
	for result, err := range results {
		if err != nil {
			return err
		}
		if len(all) == maxEmitted {
			return plugin.OverLimit.Errorf("--emit has a limit of %d functions in one file: ask for fewer with -n", maxEmitted)
		}
		all = append(all, plugin.Result{Text: result.Text})
	}
	var file []byte
	var err error
	if r.Prompt = o.fields.Prompt; o.emitsRules() {
		file, err = service.Emit(r, all, o.emit)
	} else {
		file, err = service.EmitGo(r, all, o.goPackage)
	}
	if err != nil {
		return err
	}
	_, err = clearingProgress(cmd.OutOrStdout()).Write(file)
	return err
}

// printValue prints the one result of count or run, under key in JSON.
func (o *options) printValue(cmd *cobra.Command, key, text string) error {
	line := []byte(text + "\n")
	if o.json {
		line = appendJSON(nil, map[string]string{key: text})
	}
	_, err := clearingProgress(cmd.OutOrStdout()).Write(line)
	return err
}

// appendJSON adds value as one line, with < and & left as they are.
func appendJSON[T any](dst []byte, value T) []byte {
	buffer := bytes.NewBuffer(dst)
	encoder := json.NewEncoder(buffer)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err) // results hold only text and finite numbers
	}
	return buffer.Bytes()
}
