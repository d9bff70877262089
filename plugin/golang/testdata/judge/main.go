// Judge calls emitted functions on random Go values, and asks the interpreter for the same
// calls: on those values, and on the same written out, with the Go code behind a runner.
// A test adds the file that sets suites.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"reflect"
	"time"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/plugin/golang"
)

type suite struct {
	name, context string
	calls         int
	sources       []string
	functions     []any
}

var suites []suite

func main() {
	for _, s := range suites {
		s.judge()
	}
}

func must[T any](x T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return x
}

func (s suite) judge() {
	c := must(grammar.ParseContext(s.name, s.context))
	runner := must(golang.Start(context.Background(), c, golang.RunOptions{}))
	defer runner.Close()
	plain, bound := grammar.NewInterpreter(c), grammar.NewInterpreter(c)
	runner.Bind(bound)
	g := generator{rand.New(rand.NewPCG(5, 6)), map[string]int{}}
	for i := 0; g.counts["calls"] < s.calls; i++ {
		source, emitted := s.sources[i%len(s.sources)], reflect.ValueOf(s.functions[i%len(s.sources)])
		f := must(c.Check(source))
		var args []reflect.Value
		var held, written []grammar.Value
		var heldErr, writtenErr error
		for j, param := range f.Params {
			args = append(args, reflect.New(emitted.Type().In(j)).Elem())
			g.fill(args[j], param.Type, 0)
			v, err := grammar.ValueOf(param.Type, args[j].Interface())
			if held = append(held, v); err == nil {
				v, err = write(v)
			} else if args[j].Kind() != reflect.Interface {
				heldErr = err
			} else {
				v, err, held[j] = types.Zero(param.Type), nil, types.Zero(param.Type)
			}
			written, writtenErr = append(written, v), errors.Join(writtenErr, err)
		}
		want, isCompared := show(call(emitted, args, f.Result)), false
		compare := func(way string, in *grammar.Interpreter, values []grammar.Value, refusal error) {
			if refusal != nil {
				return
			}
			v, err := in.Run(f, values...)
			if in == plain && errors.Is(err, grammar.ErrUnbound) {
				return
			}
			isCompared = true
			if g.counts[way]++; show(v, err) != want {
				fmt.Printf("DIFFERENT %s\n  on %.600s\n  Go: %.300s\n  %s: %.300s (%v)\n", source, fmt.Sprint(values), want, way, show(v, err), err)
			}
		}
		compare("on Go values", plain, held, heldErr)
		compare("through the runner", bound, written, writtenErr)
		if isCompared {
			if g.counts["calls"]++; want == "error" {
				g.counts["failures"]++
			}
		}
	}
	fmt.Printf("%s %s\n", s.name, must(json.Marshal(g.counts)))
}

func call(f reflect.Value, args []reflect.Value, result *grammar.Type) (v grammar.Value, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	x := f.Call(args)[0]
	if x.Kind() == reflect.Interface && x.IsNil() {
		return types.Zero(result), nil
	}
	return grammar.ValueOf(result, x.Interface())
}

// show spells all that a function could read of a result.
func show(v grammar.Value, err error) string { return showTo(4, v, err) }

func showTo(depth int, v grammar.Value, err error) string {
	switch {
	case err != nil:
		return "error"
	case v.Type().Underlying().Elem == nil && !v.Type().IsHeldByGo():
		return v.String()
	}
	text := v.Type().Name + "{"
	for _, key := range v.Keys() {
		text += key.String() + ":"
	}
	for _, elem := range v.Elems() {
		text += showTo(depth, elem, nil) + ","
	}
	for i := 0; depth > 0 && i < len(v.Type().Fields); i++ {
		field, err := v.Field(v.Type().Fields[i].Name)
		text += showTo(depth-1, field, err) + ","
	}
	return text + "}"
}

// write makes a value as an example would, with no Go value in it. It fails for one that no example can give.
func write(v grammar.Value) (_ grammar.Value, err error) {
	t := v.Type()
	elems := make([]grammar.Value, len(v.Elems()))
	for i, elem := range v.Elems() {
		if elems[i], err = write(elem); err != nil {
			return v, err
		}
	}
	switch {
	case len(elems) > 0 && t.IsList():
		return types.NewList(t, elems), nil
	case len(elems) > 0:
		return types.NewMap(t, v.Keys(), elems)
	case v.Held() == nil:
		return v, nil
	}
	var x any
	if err := v.Decode(&x); err != nil {
		return v, err
	}
	switch value := reflect.ValueOf(x); {
	case value.Kind() == reflect.Pointer && value.IsNil():
		return v, errors.New("a nil pointer cannot be written")
	case len(t.Fields) == 0 && reflect.Indirect(value).IsZero() && t.Name != "Any":
		return types.Zero(t), nil
	case len(t.Fields) == 0:
		v, _, err = types.FromGoJSON(t, nil, must(json.Marshal(x)))
		return v, err
	}
	record := types.NewRecord(t)
	for _, field := range t.Fields {
		if field.Go.Member().Embedded != "" {
			continue
		}
		value, err := v.Field(field.Name)
		if errors.Is(err, types.ErrAbsent) {
			continue
		} else if err == nil {
			value, err = write(value)
		}
		if err == nil {
			err = types.SetField(record, field.Name, value)
		}
		if err != nil {
			return v, err
		}
	}
	return record, nil
}

type generator struct {
	*rand.Rand
	counts map[string]int
}

func pick[T any](g generator, choices ...T) T { return choices[g.IntN(len(choices))] }

// fill sets what the context declares of a Go value. Interfaces and functions stay nil, so no input can do anything.
func (g generator) fill(x reflect.Value, t *grammar.Type, depth int) {
	const deepest = 4
	switch kind := x.Kind(); {
	case x.Type() == reflect.TypeFor[time.Time]():
		x.Set(reflect.ValueOf(pick(g, time.Time{}, time.Unix(1e9, 5).UTC(), time.Unix(1e9, 5).In(time.FixedZone("", 3600)))))
	case t.Name == "Any":
		x.Set(reflect.ValueOf(pick[any](g, "a", 1.5, true)))
	case kind == reflect.Pointer && (depth > deepest || g.IntN(20) == 0 || depth > 0 && g.IntN(4) == 0):
		g.counts["nil pointers"]++
	case kind == reflect.Pointer:
		x.Set(reflect.New(x.Type().Elem()))
		g.fill(x.Elem(), t, depth)
	case t.IsHeldByGo():
		for _, field := range t.Fields {
			if field.Go.Member().Embedded == "" {
				g.fill(x.FieldByName(field.GoName()), field.Type, depth+1)
			}
		}
	case x.CanInt():
		x.SetInt(pick[int64](g, 0, 0, 1, 1, 2, -1, 7, 100, 300, math.MinInt64, math.MaxInt64))
	case x.CanUint() && x.Type().Bits() == 64 && g.IntN(12) == 0:
		g.counts["uint64 past the largest Int"]++
		x.SetUint(pick[uint64](g, 1<<63, math.MaxUint64))
	case x.CanUint():
		x.SetUint(pick[uint64](g, 0, 1, 2, 49, 200, math.MaxInt64))
	case x.CanFloat():
		g.counts[kind.String()]++
		x.SetFloat(pick(g, 0, math.Copysign(0, -1), 0.1, 0.8, 12.34, 12.34, -2.5, 1e30, math.Inf(1), math.NaN()))
	case kind == reflect.Bool:
		x.SetBool(g.IntN(2) == 0)
	case kind == reflect.String:
		x.SetString(pick(g, "", "a", "a", "b", "system", "a=b; c=d", "Größe, ß", "Cookie", "http://a.example/b?c=d", "\xff"))
	case kind == reflect.Array:
		for i := range x.Len() {
			g.fill(x.Index(i), t.Underlying().Elem, depth+1)
		}
	case depth > deepest || g.IntN(6) == 0:
		g.counts["nil collections"]++
	default:
		n := pick(g, 0, 1, 1, 2, 2, 3)
		if n == 0 {
			g.counts["empty collections"]++
		}
		g.fillCollection(x, t.Underlying(), n, depth+1)
	}
}

func (g generator) fillCollection(x reflect.Value, t *grammar.Type, n, depth int) {
	if t.IsList() {
		x.Set(reflect.MakeSlice(x.Type(), n, n))
		for i := range n {
			g.fill(x.Index(i), t.Elem, depth)
		}
		return
	}
	x.Set(reflect.MakeMap(x.Type()))
	for range n {
		key, elem := reflect.New(x.Type().Key()).Elem(), reflect.New(x.Type().Elem()).Elem()
		g.fill(key, t.Key, depth)
		g.fill(elem, t.Elem, depth)
		x.SetMapIndex(key, elem)
	}
}
