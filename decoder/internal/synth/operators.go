// The ways to make an expression from smaller ones. Each is a function of one
// node, which the interpreter runs, so no rule of evaluation is repeated here.

package synth

import (
	"slices"
	"strconv"

	"github.com/guided/guided/decoder/internal/cue"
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
	scope        *scope // for a macro, whose operands are its bodies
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
	for _, t := range s.types {
		list.addBuiltIn(t)
		for i := 0; i < len(t.Fields) && hasMembers; i++ {
			list.addField(t, &t.Fields[i])
		}
	}
	functions := s.context.Functions
	if s.isWide {
		functions = slices.Concat(functions, s.context.Builtins.Functions)
	}
	for _, f := range functions {
		if f.Receiver == nil || hasMembers {
			list.addCalls(f)
		}
	}
	for _, t := range s.types {
		list.addForm(types.Conditional, t) // last, as it is the costliest to combine
	}
	return list.byResult
}

func (list operatorList) add(node grammar.Expr, operands ...*grammar.Type) *operator {
	node.Syntax = list.syntax
	op := &operator{function: &grammar.Function{Result: node.Type, Body: &node}, operands: operands}
	for i, t := range operands {
		name := operandName(i)
		op.function.Params = append(op.function.Params, grammar.Param{Name: name, Type: t})
		node.Args = append(node.Args, &grammar.Expr{Kind: grammar.ParamExpr, Syntax: list.syntax, Text: name, Param: i, Type: t})
	}
	op.cost, op.uses = list.weighNode(&node)
	list.byResult[node.Type] = append(list.byResult[node.Type], op)
	return op
}

// operandName is for CEL, whose engine reads a function as text.
func operandName(i int) string { return "operand_" + strconv.Itoa(i) }

func (list operatorList) addField(owner *grammar.Type, field *grammar.Field) {
	if list.heldFields != nil && !list.heldFields[field] {
		return
	}
	read := list.add(grammar.Expr{Kind: grammar.FieldExpr, Text: field.Name, Field: field, Type: field.Type}, owner)
	if field.MayBeAbsent && list.isWide {
		has := list.add(grammar.Expr{Kind: ast.HasExpr, Text: list.syntax.MacroName(types.Has), Type: types.Bool}, owner)
		has.function.Body.Args[0], has.uses = read.function.Body, has.uses.with(read.uses)
	}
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
		isRelevant := !list.isWide || slices.Contains(list.types, constant.Type) && (len(list.context.Constants) <= fewFunctions || list.hintBits[constant.Name] != 0)
		if isRelevant && !list.isShadowed(constant.Name) && !list.unrunnable[constant.Name] {
			list.add(grammar.Expr{Kind: grammar.ConstantExpr, Text: constant.Name, Constant: constant, Type: constant.Type})
		}
	}
	for _, literal := range list.literals() {
		v := list.syntax.Value(literal)
		list.add(grammar.Expr{Kind: grammar.LiteralExpr, Text: literal, Value: v, Type: v.Type()})
	}
}

// addLists adds the literals of a list of numbers or texts: of up to three expressions, and of all that the hints have.
func (list operatorList) addLists(t *grammar.Type) {
	node := grammar.Expr{Kind: ast.ListExpr, Type: t}
	for length := 1; length <= 3; length++ {
		list.add(node, slices.Repeat([]*grammar.Type{t.Elem}, length)...)
	}
	for _, v := range list.hintValues {
		if v.Type() == t.Elem {
			node.Args = append(node.Args, &grammar.Expr{Kind: grammar.LiteralExpr, Syntax: list.syntax, Text: list.spellLiteral(v), Value: v, Type: t.Elem})
		}
	}
	if len(node.Args) > 1 {
		op := list.add(node)
		for _, literal := range node.Args {
			op.uses.hints |= list.hintBits[literal.Text]
		}
	}
}

// literals are those of the pool, and where a hole takes any, of the hints and examples.
func (list operatorList) literals() []string {
	literals := slices.DeleteFunc(list.language.Pool(), func(literal string) bool { // those that are there for duration() and timestamp()
		isTimed := slices.Contains(list.types, types.Duration) || slices.Contains(list.types, types.Timestamp)
		return list.syntax.IsCEL() && !isTimed && list.syntax.Value(literal).Str() != "" && slices.Contains(list.syntax.Literals.Pool, literal)
	})
	if list.language.Grammar().HasOpenLiterals() {
		literals = cue.Respell(list.syntax, slices.Concat(list.Hints, literals, list.exampleLiterals(), list.enumLiterals))
	}
	seen := map[string]bool{}
	literals = slices.DeleteFunc(literals, func(literal string) bool {
		isRepeat := seen[literal]
		seen[literal] = true
		return isRepeat || list.syntax.LiteralType(literal) == nil
	})
	return append(literals, list.syntax.Literals.True, list.syntax.Literals.False)
}

// addForm adds the instances of an operator for the type t, if the syntax has any.
func (list operatorList) addForm(op types.Op, t *grammar.Type) {
	f := list.syntax.Form(op)
	if f == nil || f.Only != nil && f.Only != t {
		return
	}
	for _, overload := range op.Overloads() {
		if !overload.Takes(t) || !list.syntax.Has(overload.Feature) || overload.Feature != 0 && (!list.isWide || overload.Feature != types.Collections) {
			continue
		}
		node := grammar.Expr{Kind: ast.KindOf(op), Op: op, Text: f.Word, Type: overload.Instantiate(overload.Result, t)}
		operands := make([]*grammar.Type, len(overload.Operands))
		for i, declared := range overload.Operands {
			operands[i] = overload.Instantiate(declared, t)
		}
		if slices.ContainsFunc(operands, (*grammar.Type).IsBottom) {
			continue
		}
		mirror, isJoining := list.syntax.Form(op.Mirror()), op == types.Add && !isNumber(t)
		list.add(node, operands...).isSymmetric = mirror != nil && mirror.Overload(t) != nil && !isJoining
		if len(operands) == 2 && operands[0] == operands[1] && t.Base != nil && t.Base.Elem == nil {
			list.add(node, operands[0], t.Base).wantsLiteral = true
		}
	}
}

// addBuiltIn adds a type's binary and unary operators and its conversions.
func (list operatorList) addBuiltIn(t *grammar.Type) {
	for op := range types.Ops {
		if op != types.Conditional && op != types.Group {
			list.addForm(op, t)
		}
	}
	if t.Kind == types.List && t.Elem.IsPrimitive() && t.Elem != types.Bool {
		list.addLists(t)
	}
	if t.Base == nil || t.Base.Elem != nil {
		return
	}
	if !list.isShadowed(t.Name) {
		list.add(grammar.Expr{Kind: grammar.ConversionExpr, Text: t.Name, Type: t}, t.Base)
	}
	if !list.isShadowed(t.Base.Name) {
		list.add(grammar.Expr{Kind: grammar.ConversionExpr, Text: t.Base.Name, Type: t.Base}, t)
	}
}

// addCalls adds a function, or if it is generic, its instance for each type of its first operand.
func (list operatorList) addCalls(f *grammar.Function) {
	operands := f.Operands()
	if len(f.TypeParams) == 0 || len(operands) == 0 {
		list.addCall(f, operands, f.Result)
		return
	}
	for _, t := range list.types {
		if substitution, ok := types.Substitution(nil).Match(operands[0], t); ok {
			instance := []*grammar.Type{t}
			for _, operand := range operands[1:] {
				instance = append(instance, substitution.Apply(operand))
			}
			list.addCall(f, instance, substitution.Apply(f.Result))
		}
	}
}

func (list operatorList) addCall(f *grammar.Function, operands []*grammar.Type, result *grammar.Type) {
	isTwin := func(op *operator) bool { // as xs.size() is of size(xs)
		return op.function.Body.Function != nil && op.function.Body.Text == f.Name && slices.Equal(op.operands, operands)
	}
	if !list.isWorthCalling(f, operands, result) || list.context.Builtins.Has(f.Name) && slices.ContainsFunc(list.byResult[result], isTwin) {
		return
	}
	isLibrary := grammar.Std().Function(f.Name) == f
	isRedundant := isLibrary && list.context.UsesStd && slices.Contains(redundantFunctions, f.Name) && list.hintBits[f.Name] == 0
	if f.Name == "length" && list.isShadowed("len") {
		isRedundant = false
	}
	if isRedundant || list.unrunnable[f.FullName()] || (f.Receiver == nil && list.isShadowed(f.Name)) {
		return
	}
	node := grammar.Expr{Kind: grammar.CallExpr, Text: f.Name, Function: f, Type: result}
	if f.Receiver != nil {
		node.Kind = grammar.MethodExpr
	}
	list.add(node, operands...).isSymmetric = isLibrary && slices.Contains(symmetricFunctions, f.Name)
}
