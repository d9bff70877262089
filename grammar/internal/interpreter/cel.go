// CEL runs in its own engine. The machine only builds data, and serves the engine's calls
// of the context's functions and constants.

package interpreter

import (
	"errors"
	"slices"
	"strconv"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// ErrNoEngine is the error for running CEL in a program that has not linked cel-go.
var ErrNoEngine = errors.New("CEL runs in cel-go: import the package plugin/cel")

// depthPerProgram is what the engine's own frames count as, when a function with a body calls another.
const depthPerProgram = 50

// IsRule reports whether f came from a text over the context's variables, so that the engine can compile it as it stands.
func IsRule(c *ast.Context, f *ast.Function) bool {
	return f.Body.Height > 0 && f.Name == "" && slices.Equal(f.Params, c.Params)
}

// isData reports whether e means the same in CEL as in std.
func isData(e *ast.Expr) bool {
	switch e.Kind {
	case ast.LiteralExpr, ast.ParamExpr, ast.ConstantExpr, ast.ListExpr, ast.MapExpr, ast.RecordExpr, ast.FieldInitExpr, ast.ParenExpr:
		return true
	}
	return e.Kind == ast.UnaryExpr && e.Args[0].Kind == ast.LiteralExpr && e.Args[0].Value.Int() >= 0
}

// fragment runs any other expression. Its leaves become variables, so that the engine
// plans one program for all that differ only in those, as synthesis's candidates do.
func (m *machine) fragment(e *ast.Expr, frame int) (types.Value, error) {
	if m.CEL.Engine() == nil {
		return types.Value{}, ErrNoEngine
	}
	var values []types.Value
	var failure error
	var lift func(e *ast.Expr) *ast.Expr
	lift = func(e *ast.Expr) *ast.Expr {
		switch e.Kind {
		case ast.LiteralExpr, ast.ParamExpr, ast.ConstantExpr, ast.RecordExpr:
			v, err := m.eval(e, frame)
			if err != nil && !errors.Is(err, ErrMissingArgument) { // which is one only if it is read
				failure = err
			}
			values = append(values, v)
			return &ast.Expr{Kind: ast.ParamExpr, Text: "_" + strconv.Itoa(len(values)-1)}
		}
		lifted := &ast.Expr{Kind: e.Kind, Op: e.Op, Optional: e.Optional, Text: e.Text, Syntax: m.CEL.Syntax()}
		if e.Kind == ast.VariableExpr {
			lifted.Text = "v" + e.Text // never the name of a leaf
		} else if alias := m.CEL.Alias(e.Function); alias != "" && !m.CEL.Engine().Implements(e.Function) {
			lifted.Kind, lifted.Text = ast.CallExpr, alias
		}
		for _, arg := range e.Args {
			lifted.Args = append(lifted.Args, lift(arg))
		}
		return lifted
	}
	lifted := lift(e)
	if failure != nil {
		return types.Value{}, failure
	}
	return m.program(ast.Program{Source: lifted.Parenthesized(0).String(), Result: e.Type, IsFragment: true}, values)
}

func (m *machine) program(p ast.Program, args []types.Value) (types.Value, error) {
	engine := m.CEL.Engine()
	if engine == nil {
		return types.Value{}, ErrNoEngine
	}
	defer func(depth int) { m.depth = depth }(m.depth)
	m.depth += depthPerProgram
	return engine.Run(p, args, (*host)(m))
}

// host is the machine as an [ast.Host].
type host machine

func (h *host) Call(f *ast.Function, args []types.Value) (types.Value, error) {
	base := len(h.stack)
	h.stack = append(h.stack, args...)
	return (*machine)(h).apply(f, base)
}

func (h *host) Constant(c *ast.Constant) (types.Value, error) { return (*machine)(h).constant(c) }

func (h *host) Left() (steps, valueBytes int) {
	return max(h.limits.Steps-h.steps, 0), h.limits.ValueBytes
}

func (h *host) Spend(steps int) error {
	if h.steps += steps; h.steps > h.limits.Steps {
		return (*machine)(h).limitError()
	}
	return nil
}
