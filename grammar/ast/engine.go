package ast

import (
	"fmt"
	"slices"
	"strconv"
	"sync"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// Engine is CEL's own implementation, set up with one context's declarations. Package
// plugin/cel provides it, so that a program which only needs masks does not link cel-go.
type Engine interface {
	// Compile refuses a text that is not CEL of that type, with a [*syntax.Error]. Any type fits [types.Unknown].
	Compile(source string, result *types.Type) error
	// Warnings says what may keep a text that compiles from being installed.
	Warnings(source string) []Warning
	// Run evaluates a program.
	Run(p Program, args []types.Value, host Host) (types.Value, error)
	// Implements reports whether the engine has code for a function that the context only declares.
	Implements(f *Function) bool
}

// Program is a text for an [Engine] to run.
type Program struct {
	Source string
	Result *types.Type
	// IsFragment says that its variables are not the context's, but _0, _1 and so on, of any types.
	IsFragment bool
}

// Alias is the name by which a fragment calls one of c's own functions or methods, as a free function.
// It is "" for any other.
func (c *Context) Alias(f *Function) string {
	if i := slices.Index(c.Functions, f); i >= 0 {
		return "_f" + strconv.Itoa(i)
	}
	return ""
}

// Host is the run that an [Engine] works for.
type Host interface {
	// Call runs one of the context's own functions.
	Call(f *Function, args []types.Value) (types.Value, error)
	// Constant gives the value of one of the context's constants.
	Constant(c *Constant) (types.Value, error)
	// Left is how many steps the run may still take, and how large a value may be.
	Left() (steps, valueBytes int)
	// Spend charges for steps, and fails if that passes the limit.
	Spend(steps int) error
}

// Warning is about a well-typed function that may still fail.
type Warning struct {
	syntax.Position
	Kind    WarningKind
	Message string
}

// WarningKind tells what a [Warning] is about.
type WarningKind string

const (
	// Unguarded is a read of what may be absent.
	Unguarded WarningKind = "unguarded"
	// Costly is a rule whose estimated cost passes Kubernetes' limit.
	Costly WarningKind = "cost"
	// RejectsDefault is a rule that a default of its own CRD does not pass.
	RejectsDefault WarningKind = "default"
)

func (w Warning) String() string { return fmt.Sprintf("%d:%d: %s", w.Line, w.Column, w.Message) }

var newEngine func(*Context) Engine

// RegisterEngine gives every CEL context an engine, which is made when it is first needed. It is for an init function.
func RegisterEngine(open func(*Context) Engine) { newEngine = open }

// lazyEngine is shared by the contexts that differ only in their Result.
type lazyEngine struct {
	once   sync.Once
	engine Engine
}

// Engine is nil unless the syntax is CEL and the program imports package plugin/cel.
func (c *Context) Engine() Engine {
	if c.engine == nil {
		return nil
	}
	c.engine.once.Do(func() {
		if c.engine.engine == nil && newEngine != nil {
			c.engine.engine = newEngine(c)
		}
	})
	return c.engine.engine
}

// WithEngine returns a context with c's declarations and another engine.
func (c Context) WithEngine(e Engine) *Context {
	c.engine = &lazyEngine{engine: e}
	return &c
}
