// The ways to make an expression from smaller ones. Each is a function of one
// node, which the interpreter runs, so no rule of evaluation is repeated here.

package synth

import (
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// operator makes an expression from its operands. A leaf has none.
type operator struct {
	function *grammar.Function
	operands []*grammar.Type
	cost     int
	uses     uses
	// takesParams puts an example's arguments before the operands.
	takesParams bool
	// isSymmetric says that swapping the operands makes nothing new.
	isSymmetric bool
	// wantsLiteral says that the last operand must be a bare literal.
	wantsLiteral bool
	sketch       *sketch
}

var (
	symmetricFunctions = []string{"min", "max", "fmin", "fmax", "eqStr"}
	// redundantFunctions have, in std, another spelling that is enumerated.
	redundantFunctions = []string{"length", "eqStr", "choose", "mux"}
)

// operatorList gathers the operators for one signature, by result type.
type operatorList struct {
	*search
	signature *grammar.Function
	byResult  map[*grammar.Type][]*operator
}

func (s *search) listOperators(signature *grammar.Function) map[*grammar.Type][]*operator {
	list := operatorList{s, signature, map[*grammar.Type][]*operator{}}
	list.addLeaves()
	hasMembers := s.syntax.Punctuation.Dot != ""
	for _, t := range s.context.Types {
		list.addBuiltIn(t)
		for i := 0; i < len(t.Fields) && hasMembers; i++ {
			field := &t.Fields[i]
			list.add(grammar.Expr{Kind: grammar.FieldExpr, Text: field.Name, Field: field, Type: field.Type}, t)
		}
	}
	for _, f := range s.context.Functions {
		if f.Receiver == nil || hasMembers {
			list.addCall(f)
		}
	}
	for _, t := range s.context.Types {
		list.addForm(types.Conditional, t) // last, as it is the costliest to combine
	}
	return list.byResult
}

func (list operatorList) add(node grammar.Expr, operands ...*grammar.Type) *operator {
	node.Syntax = list.syntax
	op := &operator{function: &grammar.Function{Result: node.Type, Body: &node}, operands: operands}
	for i, t := range operands {
		op.function.Params = append(op.function.Params, grammar.Param{Type: t})
		node.Args = append(node.Args, &grammar.Expr{Kind: grammar.ParamExpr, Param: i, Type: t})
	}
	op.cost, op.uses = list.weighNode(&node)
	list.byResult[node.Type] = append(list.byResult[node.Type], op)
	return op
}

// isShadowed reports whether the signature takes a name away from the context.
func (list operatorList) isShadowed(name string) bool {
	return name == list.signature.Name ||
		slices.ContainsFunc(list.signature.Params, func(p grammar.Param) bool { return p.Name == name })
}

func (list operatorList) addLeaves() {
	for i, param := range list.signature.Params {
		op := list.add(grammar.Expr{Kind: grammar.ParamExpr, Text: param.Name, Param: i, Type: param.Type})
		op.takesParams, op.function.Params = true, list.signature.Params
	}
	for _, constant := range list.context.Constants {
		if !list.isShadowed(constant.Name) && !list.unrunnable[constant.Name] {
			list.add(grammar.Expr{Kind: grammar.ConstantExpr, Text: constant.Name, Constant: constant, Type: constant.Type})
		}
	}
	for _, literal := range list.literals() {
		v := list.syntax.Value(literal)
		list.add(grammar.Expr{Kind: grammar.LiteralExpr, Text: literal, Value: v, Type: v.Type()})
	}
}

// literals are those of the pool, and where a hole takes any, of the hints and examples.
func (list operatorList) literals() []string {
	literals := list.language.Pool()
	if list.language.Grammar().HasOpenLiterals() {
		literals = slices.Concat(list.Hints, literals, list.exampleLiterals())
	}
	seen := map[string]bool{}
	literals = slices.DeleteFunc(literals, func(literal string) bool {
		isRepeat := seen[literal]
		seen[literal] = true
		return isRepeat || list.syntax.LiteralType(literal) == nil
	})
	return append(literals, list.syntax.Literals.True, list.syntax.Literals.False)
}

// addForm adds the instance of an operator for the type t, if the syntax has one.
func (list operatorList) addForm(op types.Op, t *grammar.Type) {
	f := list.syntax.Form(op)
	if f == nil || f.Overload(t) == nil {
		return
	}
	overload := f.Overload(t)
	node := grammar.Expr{Kind: ast.KindOf(op), Op: op, Text: f.Word, Type: overload.Instantiate(overload.Result, t)}
	operands := make([]*grammar.Type, len(overload.Operands))
	for i, declared := range overload.Operands {
		operands[i] = overload.Instantiate(declared, t)
	}
	mirror := list.syntax.Form(op.Mirror())
	list.add(node, operands...).isSymmetric = mirror != nil && mirror.Overload(t) != nil
	if len(operands) == 2 && t.Base != nil {
		list.add(node, operands[0], t.Base).wantsLiteral = true
	}
}

// addBuiltIn adds a type's binary and unary operators and its conversions.
func (list operatorList) addBuiltIn(t *grammar.Type) {
	for op := range types.Ops {
		if op != types.Conditional && op != types.Group {
			list.addForm(op, t)
		}
	}
	if t.Base != nil && !list.isShadowed(t.Name) {
		list.add(grammar.Expr{Kind: grammar.ConversionExpr, Text: t.Name, Type: t}, t.Base)
	}
	if t.Base != nil && !list.isShadowed(t.Base.Name) {
		list.add(grammar.Expr{Kind: grammar.ConversionExpr, Text: t.Base.Name, Type: t.Base}, t)
	}
}

func (list operatorList) addCall(f *grammar.Function) {
	isLibrary := grammar.Std().Function(f.Name) == f
	isRedundant := isLibrary && list.context.UsesStd && slices.Contains(redundantFunctions, f.Name) && list.hintBits[f.Name] == 0
	if f.Name == "length" && list.isShadowed("len") {
		isRedundant = false
	}
	if isRedundant || list.unrunnable[f.FullName()] || (f.Receiver == nil && list.isShadowed(f.Name)) {
		return
	}
	node := grammar.Expr{Kind: grammar.CallExpr, Text: f.Name, Function: f, Type: f.Result}
	var operands []*grammar.Type
	if f.Receiver != nil {
		node.Kind, operands = grammar.MethodExpr, append(operands, f.Receiver)
	}
	for _, param := range f.Params {
		operands = append(operands, param.Type)
	}
	list.add(node, operands...).isSymmetric = isLibrary && slices.Contains(symmetricFunctions, f.Name)
}
