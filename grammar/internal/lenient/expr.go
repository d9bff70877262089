// Expressions, by the precedence that most languages share.

package lenient

import (
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
)

// Levels of precedence. The bit operators bind as in Python, since one who writes
// m & 2 != 0 does not mean what C reads.
const (
	choiceLevel = iota
	impliesLevel
	orLevel
	andLevel
	notLevel
	equalityLevel
	orderLevel
	defaultLevel
	bitOrLevel
	bitAndLevel
	shiftLevel
	sumLevel
	productLevel
	unaryLevel
	powerLevel
)

// infix has the levels of std's operators, and of those that we have nothing like.
var infix = map[string]int{
	"implies": impliesLevel, "==>": impliesLevel, "->": impliesLevel, "||": orLevel, "xor": orLevel, "&&": andLevel,
	"==": equalityLevel, "!=": equalityLevel, "=~": equalityLevel, "!~": equalityLevel,
	"<": orderLevel, "<=": orderLevel, ">": orderLevel, ">=": orderLevel, "in": orderLevel, "??": defaultLevel,
	"|": bitOrLevel, "&": bitAndLevel, "<<": shiftLevel, ">>": shiftLevel, "+": sumLevel, "-": sumLevel, "++": sumLevel,
	"*": productLevel, "/": productLevel, "%": productLevel, "mod": productLevel, "div": productLevel, "**": powerLevel, "^": powerLevel,
}

var prefix = map[string]int{"not": notLevel, "!": unaryLevel, "-": unaryLevel, "~": unaryLevel}

// ours gives std's spelling of an operator if it certainly has one, and else the word itself.
func ours(word string) string {
	if spelled, isCertain := foreign.Operator(word); isCertain {
		return spelled
	}
	return word
}

func apply(op types.Op, args ...*ast.Expr) *ast.Expr {
	return &ast.Expr{Kind: ast.KindOf(op), Op: op, Args: args}
}

func call(name string, args ...*ast.Expr) *ast.Expr {
	return &ast.Expr{Kind: ast.CallExpr, Text: name, Args: args}
}

// operation reads an operator that std lacks as a call, of its word.
func operation(word string, args ...*ast.Expr) *ast.Expr {
	f := syntax.Std().Prefix(word)
	if len(args) == 2 {
		f = syntax.Std().Infix(word)
	}
	if f == nil {
		return call(word, args...)
	}
	return apply(f.Op, args...)
}

// choice is a conditional whose last branch has no brackets of its own.
func choice(condition, then, otherwise *ast.Expr) *ast.Expr {
	e := apply(types.Conditional, condition, then, otherwise)
	e.Chained = true
	return e
}

func (r *reader) expr(least int) *ast.Expr { return r.operators(r.operand(), least) }

// operators reads what follows the operand e.
func (r *reader) operators(e *ast.Expr, least int) *ast.Expr {
	for {
		word, isNegated := r.word(0), false
		if (word == "not" || word == "!") && r.word(1) == "in" {
			word, isNegated = "in", true
		}
		// An arrow between two conditions is no >=.
		if word == "=>" && e != nil && (e.Op != types.NoOp && e.Op.Gives(types.Bool) || e.Kind == ast.CallExpr && e.Text == "has") {
			word = "implies"
		}
		level, isInfix := infix[ours(word)]
		switch {
		case least == choiceLevel && r.accept("?"):
			then := r.expr(choiceLevel)
			r.expect(":")
			return choice(e, then, r.expr(choiceLevel))
		case least == choiceLevel && !r.peek(0).StartsLine && r.accept("if"):
			condition := r.expr(orLevel)
			r.expect("else")
			return choice(condition, e, r.expr(choiceLevel))
		case r.accept("as"):
			e = call(r.name(), e)
			continue
		case !isInfix || level < least || word == "in" && !isNegated && r.letDepth == r.depth:
			return e
		}
		if r.next(); isNegated {
			r.next()
		} else if word == "is" && r.accept("not") {
			word = "!="
		}
		if e = operation(ours(word), e, r.expr(min(level+1, powerLevel))); isNegated {
			e = apply(types.Not, e)
		}
	}
}

func (r *reader) operand() *ast.Expr {
	word := r.word(0)
	if level, ok := prefix[word]; ok && !r.isDeclared(r.peek(0).Text) {
		r.next()
		return operation(ours(word), r.expr(level))
	}
	if r.accept("+") {
		return r.operand()
	}
	e := r.primary()
	for {
		if r.word(0) == ":" && r.word(1) == ":" { // as in std::abs
			r.next()
			r.tokens[0].Text = "."
		}
		switch {
		case r.accept("."):
			e = r.member(e)
		case r.word(0) == "?" && r.word(1) == "." && e != nil && r.syntax.Has(types.Optionals): // JavaScript's a?.b asks about a
			r.next()
			e.Optional = e.Kind == ast.FieldExpr
		case r.syntax.Has(types.Collections) && !r.peek(0).StartsLine && r.accept("["):
			e = r.subscript(e)
		default:
			return e
		}
	}
}

func (r *reader) member(receiver *ast.Expr) *ast.Expr {
	e := &ast.Expr{Kind: ast.FieldExpr, Optional: r.syntax.Has(types.Optionals) && r.accept("?"), Args: []*ast.Expr{receiver}}
	if e.Text = r.name(); !r.accept("(") {
		return e
	}
	for _, value := range r.bound { // a macro's variable must not capture a name in a value that is written out
		if foreign.Binds(e.Text) && r.word(1) == "," && mentions(value, r.peek(0).Text, map[*ast.Expr]bool{}) {
			return r.fail()
		}
	}
	e.Kind, e.Args = ast.MethodExpr, append(e.Args, r.list(")")...)
	return e
}

func mentions(e *ast.Expr, name string, seen map[*ast.Expr]bool) bool {
	if e == nil || seen[e] {
		return false
	}
	seen[e] = true
	return e.Kind == ast.ParamExpr && e.Text == name || slices.ContainsFunc(e.Args, func(arg *ast.Expr) bool { return mentions(arg, name, seen) })
}

// subscript reads an index, or a slice as a call. An end that is left out is written out.
func (r *reader) subscript(whole *ast.Expr) *ast.Expr {
	op, from, to := types.Index, &ast.Expr{Kind: ast.LiteralExpr, Text: "0"}, call("len", whole)
	if r.syntax.Has(types.Optionals) && r.accept("?") {
		op = types.OptionalIndex
	}
	if r.word(0) != ":" {
		from = r.expr(choiceLevel)
	}
	if r.accept("]") {
		return apply(op, whole, from)
	}
	if r.expect(":"); r.word(0) != "]" {
		to = r.expr(choiceLevel)
	}
	r.expect("]")
	return call(foreign.Slice, whole, from, to)
}

// isAtMap tells a map from a block, by its first key.
func (r *reader) isAtMap() bool {
	return r.syntax.Has(types.Collections) && r.word(0) == "{" && (r.word(1) == "}" || r.word(2) == ":" && r.peek(1).Kind != foreign.Word)
}

// entries reads a map after its brace, or a set as a list.
func (r *reader) entries() *ast.Expr {
	e := &ast.Expr{Kind: ast.MapExpr}
	for !r.failed && !r.accept("}") {
		if e.Args = append(e.Args, r.expr(choiceLevel)); len(e.Args) == 1 && r.accept(",") {
			return &ast.Expr{Kind: ast.ListExpr, Args: append(e.Args, r.list("}")...)}
		}
		r.expect(":")
		if e.Args = append(e.Args, r.expr(choiceLevel)); r.word(0) != "}" {
			r.expect(",")
		}
	}
	return e
}

func (r *reader) primary() *ast.Expr {
	switch token := r.peek(0); {
	case r.word(0) == "if":
		return r.conditional(false)
	case r.accept("("):
		e := r.expr(choiceLevel)
		if r.syntax.Has(types.Collections) && r.accept(",") { // a tuple
			return &ast.Expr{Kind: ast.ListExpr, Args: append([]*ast.Expr{e}, r.list(")")...)}
		}
		if r.expect(")"); token.Implied {
			return e
		}
		return apply(types.Group, e)
	case r.syntax.Has(types.Collections) && r.accept("["):
		return &ast.Expr{Kind: ast.ListExpr, Args: r.list("]")}
	case r.syntax.Has(types.Collections) && r.accept("{"):
		return r.entries()
	case token.Kind == foreign.Hole:
		return &ast.Expr{Kind: ast.OpenExpr, Text: r.next().Text}
	case token.Kind == foreign.Number && r.syntax.IsCEL() && r.peek(1).Kind == foreign.Word && r.peek(1).Offset == token.End() && foreign.IsDuration(token.Text+r.peek(1).Text):
		return call("duration", &ast.Expr{Kind: ast.LiteralExpr, Text: foreign.Quote(r.next().Text+r.next().Text, "'")})
	case token.Kind == foreign.Number || token.Kind == foreign.String:
		return &ast.Expr{Kind: ast.LiteralExpr, Text: r.next().Text}
	}
	name := r.name()
	if value := r.bound[name]; value != nil {
		return value
	}
	if r.accept("(") {
		return call(name, r.list(")")...)
	}
	return &ast.Expr{Kind: ast.ParamExpr, Text: name}
}

// list reads expressions, parted by commas, and the bracket after them.
func (r *reader) list(closing string) (args []*ast.Expr) {
	for !r.failed && !r.accept(closing) {
		if args = append(args, r.expr(choiceLevel)); r.word(0) != closing {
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
	returns := slices.ContainsFunc(start[:len(start)-len(r.tokens)], func(t foreign.Token) bool { return t.Text == "return" })
	e := choice(condition, then, nil)
	switch r.accept(";"); {
	case foreign.ElseIfs.Has(r.word(0)):
		e.Args[2] = r.conditional(isStatement)
	case r.accept("else"):
		if r.accept(":"); r.word(0) == "if" {
			e.Args[2] = r.conditional(isStatement)
		} else {
			e.Chained = r.word(0) != "{"
			e.Args[2] = r.branch()
		}
		r.accept("end")
	case isStatement && returns:
		e.Args[2] = r.block()
	case r.syntax.IsCEL(): // a rule with no else holds where it does not apply
		e.Args[2] = &ast.Expr{Kind: ast.LiteralExpr, Text: r.syntax.Literals.True}
	default:
		return r.fail()
	}
	return e
}
