// Which parts of its input a function reads, and with which literals it combines them.

package question

import (
	"slices"
	"strconv"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// A part is a parameter, or all fields of one name. A collection's elements belong to its part.
type part string

func paramPart(index int) part { return part("#" + strconv.Itoa(index)) }

// size stands for the length of the part, so that the 3 of size(xs) > 3 is not taken for an element.
func (name part) size() part { return name + "#size" }

// A hint is a literal that a function compares or combines with a part.
type hint struct {
	part      part
	value     grammar.Value
	isPattern bool
}

type reads struct {
	interpreter *grammar.Interpreter
	params      []grammar.Param
	entered     []*grammar.Function
	constants   map[*grammar.Constant]flow

	parts     map[part]bool
	hints     []hint
	isWhole   bool // it compares, returns or hands over a record, and so may depend on any field
	isOutside bool // it calls bound code, or reads a file
	readsTime bool
}

// A flow holds the parts and the literals from which an expression's value comes.
type flow struct {
	parts    []part
	literals []grammar.Value
}

// A scope has the flows of the names in a body. A method's receiver is its first parameter.
type scope struct{ params, variables []flow }

func readsOf(in *grammar.Interpreter, f *grammar.Function) *reads {
	r := &reads{interpreter: in, params: f.Params, entered: []*grammar.Function{f}, constants: map[*grammar.Constant]flow{}, parts: map[part]bool{}, isWhole: hasRecords(f.Result)}
	top := scope{params: make([]flow, 1+len(f.Params))}
	for i := range f.Params {
		top.params[1+i].parts = []part{paramPart(i)}
	}
	r.visit(f.Body, top)
	return r
}

func hasRecords(t *grammar.Type) bool {
	return t != nil && len(t.Underlying().Innermost().Fields) > 0
}

func (r *reads) read(parts ...part) flow {
	for _, name := range parts {
		r.parts[name] = true
	}
	return flow{parts: parts}
}

func (r *reads) visit(e *grammar.Expr, in scope) flow {
	switch e.Kind {
	case ast.LiteralExpr:
		return flow{literals: []grammar.Value{e.Value}}
	case ast.ParamExpr:
		r.read(in.params[1+e.Param].parts...)
		return in.params[1+e.Param]
	case ast.VariableExpr:
		return in.variables[len(in.variables)-1-e.Param]
	case ast.ConstantExpr:
		return r.constant(e.Constant)
	case ast.FieldExpr:
		owner := r.visit(e.Args[0], in)
		if e.Field == nil { // a key of a map
			return r.combine(e, owner, flow{literals: []grammar.Value{types.Box(e.Text)}})
		}
		return r.read(part(e.Field.Name))
	case ast.BinderExpr:
		over := r.visit(e.Args[0], in)
		in.variables = append(slices.Clip(in.variables), over)
		flows := []flow{{parts: over.parts}}
		for _, arg := range e.Args[2:] {
			flows = append(flows, r.visit(arg, in))
		}
		return r.combine(e, flows...)
	}
	flows := make([]flow, len(e.Args))
	for i, arg := range e.Args {
		flows[i] = r.visit(arg, in)
	}
	if e.Function != nil {
		return r.call(e, flows)
	}
	if e.Kind == ast.BinaryExpr && e.Type == grammar.Bool && hasRecords(e.Args[0].Type) {
		r.isWhole = true
	}
	if e.Kind == ast.UnaryExpr && len(flows[0].literals) == 1 && isNumber(flows[0].literals[0].Type()) {
		if negated := fromMagnitude(flows[0].literals[0].Type(), -magnitude(flows[0].literals[0])); negated.Type() != nil {
			return flow{literals: []grammar.Value{negated}}
		}
	}
	return r.combine(e, flows...)
}

func (r *reads) constant(c *grammar.Constant) flow {
	i := slices.IndexFunc(r.params, func(p grammar.Param) bool { return p.Name == c.Name })
	switch {
	case i >= 0 && r.interpreter.Context().Syntax().IsCEL():
		return r.read(paramPart(i))
	case c.Body != nil:
		if _, isKnown := r.constants[c]; !isKnown {
			r.constants[c] = flow{} // it may be defined by itself
			r.constants[c] = r.visit(c.Body, scope{})
		}
		return r.constants[c]
	case c.Native.Type() != nil:
		return flow{literals: []grammar.Value{c.Native}}
	}
	r.readsTime = r.readsTime || c.Type == types.Timestamp // CEL's now
	return flow{}
}

// mostEntered bounds the calls whose bodies are followed, as helpers that call one another twice would double at each level.
const mostEntered = 32

func (r *reads) call(e *grammar.Expr, flows []flow) flow {
	f := e.Function
	isBound := r.interpreter.IsBound(f)
	r.isOutside = r.isOutside || isBound || f.Native != nil && f.Name == "read"
	switch {
	case f.Body != nil && !isBound && f != r.entered[0] && len(r.entered) < mostEntered:
		r.entered = append(r.entered, f)
		if f.Receiver == nil {
			flows = slices.Insert(flows, 0, flow{})
		}
		return r.visit(f.Body, scope{params: flows})
	case f.Body != nil && !isBound && !slices.Contains(r.entered, f): // it is not known what that does
		r.isWhole, r.isOutside = true, true
	case len(flows) == 1 && slices.Contains([]string{"size", "len", "length"}, f.Name):
		var sizes flow
		for _, name := range flows[0].parts {
			sizes.parts = append(sizes.parts, name.size())
		}
		return sizes
	case len(flows) == 2 && f.Name == "matches" && len(flows[1].literals) == 1:
		for _, name := range flows[0].parts {
			r.hints = append(r.hints, hint{name, flows[1].literals[0], true})
		}
		return flow{}
	}
	r.isWhole = r.isWhole || slices.ContainsFunc(e.Args, func(arg *grammar.Expr) bool { return hasRecords(arg.Type) })
	return r.combine(e, flows...)
}

// combine takes the literals among an expression's operands as hints for the parts among them.
func (r *reads) combine(e *grammar.Expr, flows ...flow) (all flow) {
	for _, f := range flows {
		for _, name := range f.parts {
			all.parts = appendNew(all.parts, name)
		}
		for _, v := range f.literals {
			all.literals = appendNew(all.literals, v)
		}
	}
	for _, name := range all.parts {
		for _, v := range all.literals {
			r.hints = append(r.hints, hint{part: name, value: v})
		}
	}
	switch {
	case e.Type == grammar.Bool:
		return flow{}
	case all.parts != nil:
		all.literals = nil
	}
	return all
}
