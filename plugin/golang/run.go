package golang

// Calling a context's Go code from the interpreter. The code runs in a process of its own,
// so that a panic, an exit or a hang costs only that call.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"sync"
	"time"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/plugin/golang/internal/child"
)

// DefaultTimeout is the default of [RunOptions.Timeout].
const DefaultTimeout = 5 * time.Second

const (
	// maxHangs is how often a function may pass the time limit before it is no longer called. A search would try it thousands of times.
	maxHangs = 3
	// stepsPerCall is about as many of the interpreter's steps as take the time of a call.
	stepsPerCall = 1000
)

// RunOptions are the settings of [Start].
type RunOptions struct {
	// Dir is the folder from which the go command finds the packages, and in which they run. By default it is the current one.
	Dir string
	// Timeout bounds each call.
	Timeout time.Duration
	// Output, if set, gets the first 64 KB of what the Go code prints.
	Output io.Writer
}

// A Runner calls the Go code that a context's annotations name, with all the rights of the
// user. It makes one call at a time, and is safe for concurrent use.
type Runner struct {
	table        *table
	program, dir string
	timeout      time.Duration
	output       output

	mutex    sync.Mutex
	process  *process
	requests int64
	hangs    map[int]int // by function
	isClosed bool

	forgottenMutex sync.Mutex
	forgotten      []int64 // the requests whose results no value refers to
}

// Start has the go command build a program that calls c's Go code, unless that is cached, and starts
// it. The packages' init functions run. Ctx bounds only the build. A context without Go code needs no program.
func Start(ctx context.Context, c *grammar.Context, o RunOptions) (*Runner, error) {
	r := &Runner{timeout: cmp.Or(o.Timeout, DefaultTimeout), output: output{to: o.Output}, hangs: map[int]int{}}
	var err error
	if r.table, err = newTable(c); err != nil {
		return nil, err
	} else if len(r.table.entries) == 0 {
		return r, nil
	}
	cache, err := programCache()
	if err == nil {
		r.dir, err = filepath.Abs(o.Dir)
	}
	if err == nil {
		r.program, err = r.table.build(ctx, r.dir, cache)
	}
	if err != nil {
		return nil, fmt.Errorf("building the program that calls the Go code: %w", err)
	}
	if _, err := r.ask(&origin{request: child.Request{Op: child.Ready}}, grammar.Bool); err != nil {
		return nil, errors.Join(fmt.Errorf("initializing the Go packages: %w", err), r.Close())
	}
	return r, nil
}

// Bind lets an interpreter of the runner's context call the Go code. The records and opaque values that it returns last until Close.
func (r *Runner) Bind(in *grammar.Interpreter) {
	call := func(function int, result *grammar.Type, args []grammar.Value) (grammar.Value, error) {
		return r.ask(&origin{request: child.Request{Op: child.Call, Function: function, Want: shapeOf(result)}, args: args}, result)
	}
	for f, i := range r.table.functions {
		in.Implement(f, stepsPerCall, func(args []grammar.Value) (grammar.Value, error) { return call(i, f.Result, args) })
	}
	for t, i := range r.table.readers {
		in.ImplementReader(t, func(args []grammar.Value) (grammar.Value, error) { return call(i, t, args) })
	}
	for c, i := range r.table.constants {
		in.ImplementConstant(c, func() (grammar.Value, error) { return call(i, c.Type, nil) })
	}
}

// Close stops the program.
func (r *Runner) Close() error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.isClosed = true; r.process != nil {
		r.process.stop()
	}
	return nil
}

// An origin is a request, kept for as long as a value refers to what it made. If the
// program has ended since, the request is made again.
type origin struct {
	request child.Request
	args    []grammar.Value
	madeBy  *process
}

// ask makes a request whose result has the type t.
func (r *Runner) ask(o *origin, t *grammar.Type) (grammar.Value, error) {
	r.mutex.Lock()
	r.requests++
	o.request.ID = r.requests
	reply, err := r.send(o)
	r.mutex.Unlock()
	if err != nil {
		return grammar.Value{}, err
	}
	if o.request.Want.Held {
		runtime.AddCleanup(o, r.forget, o.request.ID)
	}
	return r.received(reply, t, o)
}

func (r *Runner) forget(id int64) {
	r.forgottenMutex.Lock()
	defer r.forgottenMutex.Unlock()
	r.forgotten = append(r.forgotten, id)
}

// send needs the mutex.
func (r *Runner) send(o *origin) (_ child.Value, err error) {
	request, isCall := o.request, o.request.Op == child.Call
	switch {
	case r.isClosed:
		return child.Value{}, errors.New("the program that calls the Go code is closed")
	case isCall && r.hangs[request.Function] >= maxHangs:
		return child.Value{}, fmt.Errorf("it is no longer called, as it passed the time limit %d times", maxHangs)
	case r.process == nil || r.process.hasEnded():
		if r.process, err = startProcess(r.program, r.dir, &r.output); err != nil {
			return child.Value{}, err
		}
	}
	if request.Args, err = r.sendable(o.args); err != nil {
		return child.Value{}, err
	}
	r.forgottenMutex.Lock()
	request.Forget, r.forgotten = r.forgotten, nil
	r.forgottenMutex.Unlock()

	reply, err := r.process.ask(request, r.timeout)
	switch {
	case isCall && errors.Is(err, errTimeLimit):
		r.hangs[request.Function]++
	case err == nil && reply.Failed:
		err = errors.New(printable(reply.Error))
	case err == nil:
		o.madeBy = r.process
	}
	return reply.Value, err
}
