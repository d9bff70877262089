package golang

// Values to and from the program. Records and opaque values that Go made stay there, behind a handle.

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/gobind"
	"github.com/guided/guided/plugin/golang/internal/child"
)

// maxShapeDepth bounds a named collection that is its own element.
const maxShapeDepth = 1000

func shapeOf(t *grammar.Type) (s child.Shape) {
	for ; t.Underlying().Elem != nil && s.Depth < maxShapeDepth; t = t.Underlying().Elem {
		s.Depth++
	}
	s.Held, s.Pointer = t.IsHeldByGo(), t.Go.Type().Pointer
	return s
}

// A handle is a [types.Held] in the program.
type handle struct {
	runner *Runner
	origin *origin
	index  int

	once sync.Once
	text string
}

func (h *handle) ask(request child.Request, t, result *grammar.Type, others ...grammar.Value) (grammar.Value, error) {
	return h.runner.ask(&origin{request: request, args: append([]grammar.Value{types.Hold(t, h)}, others...)}, result)
}

func (h *handle) Field(t *grammar.Type, f *grammar.Field) (grammar.Value, error) {
	want := shapeOf(f.Type)
	want.MayBeAbsent = f.MayBeAbsent
	v, err := h.ask(child.Request{Op: child.Field, Name: f.GoName(), Want: want}, t, f.Type)
	if err != nil {
		return v, fmt.Errorf("%s.%s: %w", t, f.Name, err)
	}
	return v, nil
}

func (h *handle) Equal(t *grammar.Type, other grammar.Value) (bool, error) {
	how := gobind.Alike
	if t.Go != nil {
		how = t.Go.Type().Equality
	}
	same, err := h.ask(child.Request{Op: child.Equal, Name: string(how)}, t, grammar.Bool, other)
	return same.Bool(), err
}

func (h *handle) Text() string {
	h.once.Do(func() {
		h.text = fmt.Sprintf("#%d.%d", h.origin.request.ID, h.index)
		if shown, err := h.ask(child.Request{Op: child.Show}, types.Unknown, grammar.Str); err == nil && shown.Str() != "" {
			h.text = shown.String()
		}
	})
	return h.text
}

// received gives a result its type. It is the zero Value for a field that is absent.
func (r *Runner) received(v child.Value, t *grammar.Type, o *origin) (_ grammar.Value, err error) {
	switch v.Kind {
	case child.Absent:
		return grammar.Value{}, nil
	case child.Nil:
		return grammar.Value{}, types.NilPointerError(t)
	case child.Zero:
		return types.Zero(t), nil
	case child.Handle:
		return types.Hold(t, &handle{runner: r, origin: o, index: v.Index}), nil
	case child.Int:
		return grammar.ValueOf(t, v.Number)
	case child.Uint:
		return grammar.ValueOf(t, uint64(v.Number))
	case child.Float:
		return grammar.ValueOf(t, math.Float64frombits(uint64(v.Number)))
	case child.Bool:
		return grammar.ValueOf(t, v.Number != 0)
	case child.Str:
		return grammar.ValueOf(t, v.Text)
	}
	if v.Kind == child.List && !t.IsList() || v.Kind == child.Map && !t.IsMap() {
		return grammar.Value{}, fmt.Errorf("found another kind of Go collection, wanted %s", t)
	} else if len(v.Elems) == 0 {
		return types.EmptyNotNil(t), nil
	}
	each := func(parts []child.Value, t *grammar.Type) []grammar.Value {
		values := make([]grammar.Value, len(parts))
		for i := 0; i < len(parts) && err == nil; i++ {
			values[i], err = r.received(parts[i], t, o)
		}
		return values
	}
	keys, elems := each(v.Keys, t.Underlying().Key), each(v.Elems, t.Underlying().Elem)
	switch {
	case err != nil:
		return grammar.Value{}, err
	case t.IsMap():
		return types.NewMap(t, keys, elems)
	}
	return types.NewList(t, elems), nil
}

// sendable needs the runner's mutex, as it makes again what an earlier program had.
func (r *Runner) sendable(values []grammar.Value) (sent []child.Value, err error) {
	sent = make([]child.Value, len(values))
	for i := 0; i < len(values) && err == nil; i++ {
		sent[i], err = r.sent(values[i])
	}
	return sent, err
}

func (r *Runner) sent(v grammar.Value) (sent child.Value, err error) {
	h, isHandle := v.Held().(*handle)
	switch t := v.Type().Underlying(); {
	case isHandle && h.runner == r:
		if h.origin.madeBy != r.process {
			_, err = r.send(h.origin)
		}
		return child.Value{Kind: child.Handle, Number: h.origin.request.ID, Index: h.index}, err
	case string(v.JSON()) == "null":
		return child.Value{Kind: child.Nil}, nil
	case v.JSON() != nil:
		return child.Value{Kind: child.JSON, Text: string(v.JSON())}, nil
	case v.Held() != nil:
		return sent, fmt.Errorf("found a %s that another program holds, wanted one that is written out or that the Go code made", t)
	case t == grammar.Int:
		return child.Value{Kind: child.Int, Number: v.Int()}, nil
	case t == grammar.Float:
		return child.Value{Kind: child.Float, Number: int64(math.Float64bits(v.Float()))}, nil
	case t == grammar.Bool:
		return child.Value{Kind: child.Bool, Number: v.Int()}, nil
	case t == grammar.Str:
		return child.Value{Kind: child.Str, Text: v.Str()}, nil
	case t.Elem == nil && !t.IsHeldByGo():
		return sent, fmt.Errorf("found a %s, wanted a type that the Go code has", t)
	case v.IsZero():
		return sent, nil
	case t.Elem == nil:
		return r.sentRecord(v)
	}
	if sent.Kind = child.List; v.Type().IsMap() {
		sent.Kind = child.Map
	}
	keys, keyErr := r.sendable(v.Keys())
	sent.Keys = keys
	sent.Elems, err = r.sendable(v.Elems())
	return sent, errors.Join(keyErr, err)
}

func (r *Runner) sentRecord(v grammar.Value) (sent child.Value, err error) {
	var values []grammar.Value
	for _, field := range v.Type().Fields {
		if v.IsSet(field.Name) {
			value, _ := v.Field(field.Name) // it is there
			sent.Keys, values = append(sent.Keys, child.Value{Kind: child.Str, Text: field.GoName()}), append(values, value)
		}
	}
	sent.Kind = child.Record
	sent.Elems, err = r.sendable(values)
	return sent, err
}
