package golang

// Expressions. Go's operators on int64 and float64 variables are the
// language's, so the work is in keeping constants and fused arithmetic away.

import (
	"strconv"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/gobind"
)

// A body translates the expressions of one function.
type body struct {
	*emitter
	params []string
	// receivers is 1 in a method, whose receiver is the first of params.
	receivers int
	variables []code   // those that macros have bound, innermost last
	locals    []string // their names
}

// returning translates x into statements that return result(x).
func (b *body) returning(x *grammar.Expr, result func(code) code) string {
	x = ast.Unparen(x)
	if x.Kind != grammar.IfExpr {
		return "return " + result(b.expression(x)).text + "\n"
	}
	condition := b.expression(x.Args[0]).text
	return "if " + condition + " {\n" + b.returning(x.Args[1], result) + "}\n" + b.returning(x.Args[2], result)
}

func (b *body) expression(x *grammar.Expr) code {
	switch x.Kind {
	case grammar.LiteralExpr:
		return literal(x)
	case grammar.ParamExpr:
		return b.fromGo(operand(b.params[x.Param+b.receivers]), x.Type, gobind.Same)
	case grammar.ConstantExpr:
		return b.constant(x.Constant)
	case grammar.CallExpr, grammar.MethodExpr:
		args := make([]code, len(x.Args))
		for i, arg := range x.Args {
			args[i] = b.expression(arg)
		}
		if x.Function.Native != nil && x.Function.TypeParams != nil {
			return b.builtin(x, args)
		}
		return b.call(x.Function, args)
	case ast.VariableExpr:
		return b.variables[len(b.variables)-1-x.Param]
	case ast.ListExpr, ast.MapExpr:
		return b.collection(x)
	case ast.BinderExpr:
		return b.binder(x)
	case ast.HasExpr:
		record, field := x.Args[0].Args[0], x.Args[0].Field
		value, _ := b.selectField(b.expression(record), record.Type, field)
		return binary(value, types.NotEqual, operand("nil"))
	case grammar.FieldExpr:
		return b.field(b.expression(x.Args[0]), x.Args[0].Type, x.Field)
	case grammar.ConversionExpr:
		return conversion(b.heldAs(x.Type), b.expression(x.Args[0]))
	case grammar.UnaryExpr:
		value := b.expression(x.Args[0])
		if x.Op == types.Negate && !value.isNonzeroLiteral() {
			value = b.variable(value, x.Type) // constants have no -0.0 and do not wrap
		}
		return unary(operators[x.Op].String(), value)
	case grammar.BinaryExpr:
		return b.binary(x)
	case grammar.IfExpr:
		return operand("func() " + b.heldAs(x.Type) + " {\n" + b.returning(x, unchanged) + "}()")
	default:
		return b.expression(x.Args[0])
	}
}

func unchanged(value code) code { return value }

func literal(x *grammar.Expr) code {
	text := x.Text
	switch x.Type {
	case grammar.Str:
		text = strconv.Quote(x.Value.Str())
	case grammar.Float:
		if text = strconv.FormatFloat(x.Value.Float(), 'g', -1, 64); !strings.ContainsAny(text, ".e") {
			text += ".0"
		}
	}
	value := operand(text)
	value.constant, value.literal = true, &x.Value
	return value
}

func (b *body) binary(x *grammar.Expr) code {
	left, right, t := b.expression(x.Args[0]), b.expression(x.Args[1]), x.Args[0].Type
	switch base := t.Underlying(); {
	case x.Op == types.Index:
		return b.index(left, right, t)
	case x.Op == types.In:
		return b.contains(right, left, x.Args[1].Type)
	case x.Op == types.Add && t.IsList():
		return call(b.standard("slices", "Concat"), left, right)
	case base != grammar.Int && base != grammar.Float:
		return b.logical(left, x.Op, right, t)
	}
	if (x.Op == types.Divide || x.Op == types.Remainder) && !right.isNonzeroLiteral() {
		right = b.variable(right, t)
	}
	if right.constant {
		left = b.variable(left, t)
	}
	value := binary(left, x.Op, right)
	if x.Op == types.Multiply || x.Op == types.Divide {
		return b.rounded(value, t)
	}
	return value
}

// logical translates an operator on anything but numbers.
func (b *body) logical(left code, op types.Op, right code, t *grammar.Type) code {
	var equal code
	switch how := b.equalityOf(t); {
	case how == gobind.Method:
		equal = call(selector(left, "Equal"), right)
	case how == gobind.DeepEqual:
		equal = call(b.standard("reflect", "DeepEqual"), left, right)
	case t.IsList() && b.equalityOf(t.Underlying().Elem) == gobind.Operator:
		equal = call(b.standard("slices", "Equal"), left, right)
	case t.IsMap() && b.equalityOf(t.Underlying().Elem) == gobind.Operator:
		equal = call(b.standard("maps", "Equal"), left, right)
	case how == gobind.Alike:
		equal = b.helper("areAlike", left, right)
	default:
		return binary(left, op, right)
	}
	if op == types.NotEqual {
		return unary("!", equal)
	}
	return equal
}

// variable makes sure that Go does not take a number for a constant.
func (e *emitter) variable(value code, t *grammar.Type) code {
	if !value.constant {
		return value
	}
	return call(e.fromLibrary("variable")+"["+e.heldAs(t)+"]", value)
}

// rounded converts a Float to its own type. Without that, Go may fuse a product
// with a later sum and round only once, as it does on arm64, even across an inlined call.
func (e *emitter) rounded(value code, t *grammar.Type) code {
	if t.Underlying() != grammar.Float {
		return value
	}
	return conversion(e.heldAs(t), value)
}
