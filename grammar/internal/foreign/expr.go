// Expressions, by the precedence that most languages share.

package foreign

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// Levels of precedence. The bit operators bind as in Python, since one who writes
// m & 2 != 0 does not mean what C reads.
const (
	choiceLevel = iota
	orLevel
	andLevel
	notLevel
	equalityLevel
	orderLevel
	bitOrLevel
	bitAndLevel
	shiftLevel
	sumLevel
	productLevel
	unaryLevel
	powerLevel
)

type operator struct {
	level int
	op    types.Op // NoOp if we have none like it: it is then read as a call, of its word
}

var infix = map[string]operator{
	"||": {orLevel, types.Or}, "or": {orLevel, types.Or}, "xor": {level: orLevel},
	"&&": {andLevel, types.And}, "and": {andLevel, types.And},
	"==": {equalityLevel, types.Equal}, "=": {equalityLevel, types.Equal},
	"===": {equalityLevel, types.Equal}, "is": {equalityLevel, types.Equal},
	"!=": {equalityLevel, types.NotEqual}, "!==": {equalityLevel, types.NotEqual},
	"<>": {equalityLevel, types.NotEqual}, "~=": {equalityLevel, types.NotEqual},
	"<": {orderLevel, types.Less}, "<=": {orderLevel, types.LessEqual}, "=<": {orderLevel, types.LessEqual},
	">": {orderLevel, types.Greater}, ">=": {orderLevel, types.GreaterEqual}, "=>": {orderLevel, types.GreaterEqual},
	"in": {level: orderLevel},
	"|":  {level: bitOrLevel}, "&": {level: bitAndLevel}, "<<": {level: shiftLevel}, ">>": {level: shiftLevel},
	"+": {sumLevel, types.Add}, "-": {sumLevel, types.Subtract}, "++": {level: sumLevel},
	"*": {productLevel, types.Multiply}, "/": {productLevel, types.Divide}, "%": {productLevel, types.Remainder},
	"mod": {level: productLevel}, "div": {level: productLevel},
	"**": {level: powerLevel}, "^": {level: powerLevel},
}

var prefix = map[string]operator{
	"not": {notLevel, types.Not}, "!": {unaryLevel, types.Not}, "-": {unaryLevel, types.Negate}, "~": {level: unaryLevel},
}

// Operator is what some language means by a word, or NoOp.
func Operator(word string) types.Op {
	word = strings.ToLower(word)
	return max(infix[word].op, prefix[word].op)
}

func apply(op types.Op, args ...*ast.Expr) *ast.Expr {
	return &ast.Expr{Kind: ast.KindOf(op), Op: op, Args: args}
}

func call(name string, args ...*ast.Expr) *ast.Expr {
	return &ast.Expr{Kind: ast.CallExpr, Text: name, Args: args}
}

func (o operator) apply(word string, args ...*ast.Expr) *ast.Expr {
	if o.op == types.NoOp {
		return call(word, args...)
	}
	return apply(o.op, args...)
}

func (r *reader) expr(least int) *ast.Expr { return r.operators(r.operand(), least) }

// operators reads what follows the operand e.
func (r *reader) operators(e *ast.Expr, least int) *ast.Expr {
	for {
		word, isNegated := r.word(0), false
		if word == "not" && r.word(1) == "in" {
			word, isNegated = "in", true
		}
		o, isInfix := infix[word]
		switch {
		case least == choiceLevel && r.accept("?"):
			then := r.expr(choiceLevel)
			r.expect(":")
			return apply(types.Conditional, e, then, r.expr(choiceLevel))
		case least == choiceLevel && !r.startsLine() && r.accept("if"):
			condition := r.expr(orLevel)
			r.expect("else")
			return apply(types.Conditional, condition, e, r.expr(choiceLevel))
		case r.accept("as"):
			e = call(r.name(), e)
			continue
		case !isInfix || o.level < least || word == "in" && !isNegated && r.letDepth == r.depth:
			return e
		}
		if r.next(); isNegated {
			r.next()
		} else if word == "is" && r.accept("not") {
			o.op = types.NotEqual
		}
		if e = o.apply(word, e, r.expr(min(o.level+1, powerLevel))); isNegated {
			e = apply(types.Not, e)
		}
	}
}

func (r *reader) operand() *ast.Expr {
	word := r.word(0)
	if o, ok := prefix[word]; ok && !r.isDeclared(r.peek(0).Text) {
		r.next()
		return o.apply(word, r.expr(o.level))
	}
	if r.accept("+") {
		return r.operand()
	}
	e := r.primary()
	for r.accept(".", "::") {
		member := &ast.Expr{Kind: ast.FieldExpr, Text: r.name(), Args: []*ast.Expr{e}}
		if r.accept("(") {
			member.Kind, member.Args = ast.MethodExpr, append(member.Args, r.arguments()...)
		}
		e = member
	}
	return e
}

func (r *reader) primary() *ast.Expr {
	switch token := r.peek(0); {
	case r.word(0) == "if":
		return r.conditional(false)
	case r.accept("("):
		e := r.expr(choiceLevel)
		r.expect(")")
		return apply(types.Group, e)
	case token.Kind == Hole:
		return &ast.Expr{Kind: ast.OpenExpr, Text: r.next().Text}
	case token.Kind == Number || token.Kind == String:
		return &ast.Expr{Kind: ast.LiteralExpr, Text: r.next().Text}
	}
	name := r.name()
	if value := r.bound[name]; value != nil {
		return value
	}
	if r.accept("(") {
		return call(name, r.arguments()...)
	}
	return &ast.Expr{Kind: ast.ParamExpr, Text: name}
}

func (r *reader) arguments() (args []*ast.Expr) {
	for !r.failed && !r.accept(")") {
		if args = append(args, r.expr(choiceLevel)); r.word(0) != ")" {
			r.expect(",")
		}
	}
	return args
}

// conditional reads from "if" on. A statement that returns may have what follows it for its else.
func (r *reader) conditional(isStatement bool) *ast.Expr {
	r.next()
	condition := r.expr(orLevel)
	r.accept("then", ":")
	if r.word(0) == "if" { // only its indentation could tell whose an else is
		return r.fail()
	}
	start := r.tokens
	then := r.branch()
	returns := slices.ContainsFunc(start[:len(start)-len(r.tokens)], func(t Token) bool { return t.Text == "return" })
	var otherwise *ast.Expr
	switch r.accept(";"); {
	case r.word(0) == "elif" || r.word(0) == "elsif" || r.word(0) == "elseif":
		otherwise = r.conditional(isStatement)
	case r.accept("else"):
		if r.accept(":"); r.word(0) == "if" {
			otherwise = r.conditional(isStatement)
		} else {
			otherwise = r.branch()
		}
		r.accept("end")
	case isStatement && returns:
		otherwise = r.block()
	default:
		return r.fail()
	}
	return apply(types.Conditional, condition, then, otherwise)
}
