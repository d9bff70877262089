package child

import (
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"reflect"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// PipesVariable is the environment variable that has the descriptors for requests and for
// replies. They are not the standard streams, on which the user's package may print.
const PipesVariable = "GUIDED_PIPES"

// The limits that the program keeps to by itself.
const (
	MaxResultBytes = 16 << 20
	MaxHeapBytes   = 1 << 30
)

// Op is what a request asks for.
type Op uint8

// The requests.
const (
	Ready Op = iota
	Call     // Function(Args...)
	Field    // Args[0].Name
	Equal    // Args[0] == Args[1], by the equality Name
	Show     // Args[0] as text, if it has one
)

// Request is one message to the program.
type Request struct {
	// ID numbers the request, and with it the Go values that its reply refers to.
	ID       int64
	Op       Op
	Function int
	Name     string
	Args     []Value
	Want     Shape
	// Forget lists the requests whose Go values are no longer referred to.
	Forget []int64
}

// Reply answers a request.
type Reply struct {
	Value  Value
	Failed bool
	Error  string
}

// Constant makes a function of a constant or a variable, and keeps its static type.
func Constant[T any](x T) func() T { return func() T { return x } }

type server struct {
	// functions are each a function that returns the one to call. For a method, it takes the receiver.
	functions []any
	equal     func(how string, a, b reflect.Value) bool
	held      map[int64][]reflect.Value
}

// Serve answers requests one at a time, until their pipe is closed.
func Serve(functions []any, equal func(how string, a, b reflect.Value) bool) {
	var in, out uintptr
	if _, err := fmt.Sscan(os.Getenv(PipesVariable), &in, &out); err != nil {
		panic("this program is for guided --run-go to start")
	}
	requests, replies := gob.NewDecoder(os.NewFile(in, "requests")), gob.NewEncoder(os.NewFile(out, "replies"))
	s := &server{functions, equal, map[int64][]reflect.Value{}}
	go watchHeap()
	for {
		// Reading goes on during a call, so that one that hangs does not outlive the parent.
		var r Request
		if requests.Decode(&r) != nil {
			return
		}
		go func() {
			reply := Reply{Failed: true, Error: "it ended its goroutine"}
			defer func() {
				if cause := recover(); cause != nil {
					reply.Error = fmt.Sprintf("panic: %.1000v", fmt.Sprint(cause))
				}
				_ = replies.Encode(reply) // if the parent is gone, so are the requests
			}()
			if v, err := s.answer(r); err != nil {
				reply.Error = fmt.Sprintf("%.1000s", err.Error())
			} else {
				reply = Reply{Value: v}
			}
		}()
	}
}

func watchHeap() {
	debug.SetMemoryLimit(MaxHeapBytes / 2) // so that garbage does not count
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	for range time.Tick(20 * time.Millisecond) {
		if metrics.Read(heap); heap[0].Value.Uint64() > MaxHeapBytes {
			fmt.Fprintf(os.Stderr, "\nfatal error: it passed the memory limit of %d bytes\n", MaxHeapBytes)
			os.Exit(2)
		}
	}
}

func (s *server) answer(r Request) (Value, error) {
	for _, id := range r.Forget {
		delete(s.held, id)
	}
	var x reflect.Value
	var err error
	switch r.Op {
	case Ready:
		return Value{}, nil
	case Call:
		x, err = s.call(s.functions[r.Function], r.Args)
	case Field:
		x, err = s.field(r.Args[0], r.Name)
	case Equal:
		x, err = s.compare(r.Name, r.Args[0], r.Args[1])
	case Show:
		x, err = s.lookup(r.Args[0])
		x = reflect.ValueOf(textOf(x))
	}
	if err != nil {
		return Value{}, err
	}
	e := encoder{Shape: r.Want, id: r.ID}
	v, err := e.result(x)
	if e.held != nil && err == nil {
		s.held[r.ID] = e.held
	}
	return v, err
}

func (s *server) call(entry any, args []Value) (reflect.Value, error) {
	receivers := min(reflect.TypeOf(entry).NumIn(), len(args))
	results, err := s.apply(reflect.ValueOf(entry), args[:receivers])
	if err == nil {
		results, err = s.apply(results[0].Elem(), args[receivers:])
	}
	switch {
	case err != nil:
		return reflect.Value{}, err
	case len(results) == 2 && results[1].Type() == reflect.TypeFor[error]():
		err, _ = results[1].Interface().(error)
	case len(results) != 1:
		return reflect.Value{}, fmt.Errorf("the Go function returns %d values", len(results))
	}
	return results[0], err
}

func (s *server) apply(f reflect.Value, args []Value) ([]reflect.Value, error) {
	if f.Kind() != reflect.Func {
		return nil, errors.New("in Go it is no function")
	}
	signature, fixed := f.Type(), f.Type().NumIn()
	if signature.IsVariadic() {
		fixed--
	}
	if len(args) < fixed || len(args) > fixed && !signature.IsVariadic() {
		return nil, fmt.Errorf("found %d arguments, wanted those of %s", len(args), signature)
	}
	values := make([]reflect.Value, len(args))
	for i, arg := range args {
		goType := signature.In(min(i, signature.NumIn()-1))
		if i >= fixed {
			goType = goType.Elem()
		}
		values[i] = reflect.New(goType).Elem()
		if err := s.decode(arg, values[i]); err != nil {
			return nil, err
		}
	}
	return f.Call(values), nil
}

func (s *server) field(record Value, name string) (reflect.Value, error) {
	x, err := s.lookup(record)
	if err != nil {
		return x, err
	}
	if x = reflect.Indirect(x); !x.IsValid() {
		return x, errors.New("the record is a nil pointer")
	}
	field, err := fieldOf(x.Type(), name)
	if err != nil {
		return x, err
	}
	return x.FieldByIndexErr(field.Index)
}

func (s *server) compare(how string, a, b Value) (reflect.Value, error) {
	x, err := s.lookup(a)
	if err != nil {
		return x, err
	}
	y := reflect.New(x.Type()).Elem()
	if err := s.decode(b, y); err != nil {
		return y, err
	}
	return reflect.ValueOf(s.equal(how, x, y)), nil
}

// textOf shows only what a value's author meant to be shown: its private fields may hold secrets.
func textOf(x reflect.Value) string {
	if x.IsValid() {
		switch x := x.Interface().(type) {
		case fmt.Stringer, error, string, bool, int, int64, float64:
			return fmt.Sprintf("%.200s", fmt.Sprint(x))
		}
	}
	return ""
}
