// Making a tree well typed without changing its value. Each function here that
// builds an expression gives nil if that would be ill typed, or if an operand is
// nil, so alternatives can be tried in a row.

package advice

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/checker"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
	"github.com/guided/guided/internal/wording"
)

// maxNodes bounds a tree, which may double with each local variable that is written out.
const maxNodes = maxBytes

// maxTried bounds the nodes of all the alternatives that are tried.
const maxTried = 4 * maxNodes

// maxGuesses bounds the searches for a near name, each of which reads the whole context.
const maxGuesses = 16

const rounding = "round, floor or ceil makes an Int of a Float, which changes its value"

type mender struct {
	context  *ast.Context
	function *ast.Function
	syntax   *syntax.Syntax

	variables int // how many of the function's Params, from the last, macros have bound
	visits    int
	guesses   int
	sizes     map[*ast.Expr]int
	caveats   map[*ast.Expr]string // what to say if the expression ends up in the fix
	quotients map[*ast.Expr]bool
	obstacle  string
	gaveUp    bool // some part cannot even be printed
}

// rewriteBody gives nil for a nil body, and for one that the context's syntax cannot spell.
func rewriteBody(c *ast.Context, f *ast.Function, body *ast.Expr) *rewriting {
	if body == nil {
		return nil
	}
	m := &mender{
		context: c, function: f, syntax: c.Syntax(),
		sizes: map[*ast.Expr]int{}, caveats: map[*ast.Expr]string{}, quotients: map[*ast.Expr]bool{},
	}
	body = m.as(m.expr(body, f.Result), f.Result)
	if m.gaveUp {
		return nil
	}
	r := &rewriting{body: body.Parenthesized(0), obstacle: m.obstacle}
	r.body.Type = body.Type
	ast.Walk(body, func(e *ast.Expr) {
		if caveat := m.caveats[e]; caveat != "" && !slices.Contains(r.caveats, caveat) {
			r.caveats = append(r.caveats, caveat)
		}
	})
	return r
}

// expr mends e, and leans toward a type where it has a choice. What cannot be
// mended stays as it is, with the type Unknown.
func (m *mender) expr(e *ast.Expr, want *types.Type) *ast.Expr {
	if m.visits++; m.visits > maxNodes || m.gaveUp {
		return m.giveUp()
	}
	switch {
	case e.Kind == ast.LiteralExpr:
		return cmp.Or(m.written(e.Text, want), m.keep(e))
	case e.Kind == ast.OpenExpr:
		return m.keep(e)
	case e.Kind == ast.ParamExpr:
		return cmp.Or(m.name(e.Text), m.keep(e))
	case e.Kind == ast.ParenExpr:
		inner := m.expr(e.Args[0], want)
		return cmp.Or(m.op(types.Group, inner), inner)
	case e.Kind == ast.ListExpr || e.Kind == ast.MapExpr:
		return m.collection(e, want)
	case e.Kind == ast.IfExpr:
		return m.conditional(e, want)
	case e.Op == types.Negate && e.Args[0].Kind == ast.LiteralExpr && isLeastInt(e.Args[0].Text):
		return m.require(m.op(types.Subtract, m.op(types.Negate, m.integer(math.MaxInt64)), m.integer(1)))
	case e.Kind == ast.UnaryExpr:
		operand := m.expr(e.Args[0], want)
		if isZero := m.op(types.Equal, operand, m.integer(0)); e.Op == types.Not && operand.Type == types.Int && isZero != nil {
			return isZero
		}
		if e.Op == types.Not && operand.Type.Underlying() != types.Bool && m.syntax.Has(types.Collections) {
			if operand.Field == nil || !operand.Field.MayBeAbsent {
				return m.orKeep(m.idiom("isEmpty", operand), e, operand)
			}
			return m.orKeep(m.op(e.Op, m.truth(operand)), e, operand)
		}
		return m.orKeep(m.op(e.Op, operand), e, operand)
	case e.Kind == ast.BinaryExpr:
		return m.binary(e, want)
	}
	return m.application(e, want)
}

func isLeastInt(number string) bool {
	lexeme, _ := foreign.Token{Kind: foreign.Number, Raw: number}.Literal()
	return "-"+lexeme == strconv.Itoa(math.MinInt64)
}

func (m *mender) giveUp() *ast.Expr {
	m.gaveUp = true
	return &ast.Expr{Kind: ast.OpenExpr, Type: types.Unknown}
}

// require gives up if e is nil.
func (m *mender) require(e *ast.Expr) *ast.Expr {
	if e == nil {
		return m.giveUp()
	}
	return e
}

// keep copies e with other operands, and no type.
func (m *mender) keep(e *ast.Expr, args ...*ast.Expr) *ast.Expr {
	kept, size := &ast.Expr{Kind: e.Kind, Op: e.Op, Optional: e.Optional, Syntax: m.syntax, Text: e.Text, Args: args, Type: types.Unknown}, 1
	for _, arg := range args {
		size += m.sizes[arg]
	}
	if m.sizes[kept] = size; size > maxNodes || len(m.sizes) > maxTried {
		m.gaveUp = true
	}
	return kept
}

// orKeep gives mended, or if that is nil, e with other operands.
func (m *mender) orKeep(mended, e *ast.Expr, args ...*ast.Expr) *ast.Expr {
	switch {
	case mended != nil:
		return mended
	case e.Op != types.NoOp && m.syntax.Form(e.Op) == nil:
		return m.giveUp()
	}
	return m.keep(e, args...)
}

// build makes a node, if it is well typed.
func (m *mender) build(kind ast.ExprKind, op types.Op, text string, args ...*ast.Expr) *ast.Expr {
	return m.node(&ast.Expr{Kind: kind, Op: op, Text: text}, args...)
}

// node has the checker type a node like another, over stand-ins for its operands.
func (m *mender) node(like *ast.Expr, args ...*ast.Expr) *ast.Expr {
	if slices.Contains(args, nil) || (like.Kind == ast.FieldExpr || like.Kind == ast.MethodExpr) && m.syntax.Punctuation.Dot == "" {
		return nil
	}
	standIn := func(e *ast.Expr) *ast.Expr { return &ast.Expr{Kind: ast.OpenExpr, Type: e.Type} }
	e := m.keep(like, args...)
	trial := *e
	trial.Args = make([]*ast.Expr, len(args))
	for i, arg := range args {
		switch {
		case arg.Kind == ast.LiteralExpr && arg.Type != types.Unknown, arg.Kind == ast.VariableExpr:
			trial.Args[i] = m.keep(arg)
		case arg.Kind == ast.FieldExpr && e.Kind == ast.CallExpr && e.Text == m.syntax.MacroName(types.Has):
			trial.Args[i] = m.keep(arg, standIn(arg.Args[0]))
		default:
			trial.Args[i] = standIn(arg)
		}
	}
	if m.gaveUp || checker.Expr(m.context, m.function, &trial) != nil {
		return nil
	}
	e.Type, e.Field = trial.Type, trial.Field
	return e
}

func (m *mender) op(op types.Op, args ...*ast.Expr) *ast.Expr {
	if m.syntax.Form(op) != nil {
		return m.build(ast.KindOf(op), op, "", args...)
	}
	if mirror := op.Mirror(); mirror != types.NoOp && m.syntax.Form(mirror) != nil {
		return m.op(mirror, args[1], args[0])
	}
	// A small syntax, as the paper's is, may spell logic by its conditional.
	yes, no := m.literal(m.syntax.Literals.True), m.literal(m.syntax.Literals.False)
	switch {
	case op == types.And:
		return m.op(types.Conditional, args[0], args[1], no)
	case op == types.Or:
		return m.op(types.Conditional, args[0], yes, args[1])
	case op == types.Not:
		return m.op(types.Conditional, args[0], no, yes)
	case op == types.NotEqual:
		return m.op(types.Not, m.op(types.Equal, args...))
	case slices.ContainsFunc(args, func(e *ast.Expr) bool { return e == nil || e.Type != types.Int }): // NaN is in no order
		return nil
	case op == types.LessEqual:
		return m.op(types.Not, m.op(types.Greater, args...))
	case op == types.GreaterEqual:
		return m.op(types.Not, m.op(types.Less, args...))
	}
	return nil
}

func (m *mender) literal(lexeme string) *ast.Expr {
	if !m.syntax.IsBool(lexeme) && m.syntax.LiteralType(lexeme) == nil && (lexeme == "" || lexeme != m.syntax.Literals.Null) {
		return nil
	}
	return m.build(ast.LiteralExpr, types.NoOp, lexeme)
}

func (m *mender) integer(n int64) *ast.Expr { return m.literal(strconv.FormatInt(n, 10)) }

// caveat notes what the writer must know if e is in the fix.
func (m *mender) caveat(e *ast.Expr, text string) *ast.Expr {
	if e != nil && text != "" && !strings.Contains(m.caveats[e], text) {
		m.caveats[e] = joinNotes(m.caveats[e], text)
	}
	return e
}

// written reads a literal in any spelling.
func (m *mender) written(text string, want *types.Type) *ast.Expr {
	if e := m.literal(text); e != nil {
		return e
	}
	token := foreign.Tokens(text)[0]
	lexeme, isCertain := token.LiteralIn(m.syntax.Literals.Dialect)
	e := m.literal(lexeme)
	if e == nil && want == types.Float { // too large for an Int
		e = m.literal(lexeme + ".0")
	}
	switch {
	case isCertain || e == nil:
		return e
	case token.Kind == foreign.Number:
		return m.caveat(e, "that reads "+text+" as decimal, not octal")
	case strings.Contains(m.syntax.Value(lexeme).Str(), `\`) && text[0] != '`':
		return m.caveat(e, "that keeps the backslash, as a regular expression needs it")
	}
	return nil
}

func guessNote(written, meant string) string {
	return fmt.Sprintf("that takes %s to mean %s", written, meant)
}

// guess builds an expression from the name that is nearest to an unknown one.
func (m *mender) guess(name string, names func() []string, build func(name string) *ast.Expr) *ast.Expr {
	if m.guesses++; m.guesses > maxGuesses {
		return nil
	}
	switch meant := wording.Nearest(name, names()); {
	case meant == "" || meant == name:
		return nil
	case strings.EqualFold(meant, name):
		return build(meant)
	default:
		return m.caveat(build(meant), guessNote(name, meant))
	}
}

func (m *mender) name(name string) *ast.Expr {
	value := func(name string) *ast.Expr {
		return cmp.Or(m.literal(name), m.build(ast.ParamExpr, types.NoOp, name), m.field(name))
	}
	if e := cmp.Or(value(name), m.call(name)); e != nil || m.context.SkipReason(nil, name) != "" || m.isNull(&ast.Expr{Kind: ast.ParamExpr, Text: name}) {
		return e
	}
	if params := m.context.Params; len(params) > 0 && foreign.Selves.Has(name) && name != "it" {
		return m.caveat(value(params[0].Name), guessNote(name, params[0].Name))
	}
	return m.guess(name, func() []string {
		names := checker.ValueNames(m.context, m.function)
		for _, param := range m.function.Params {
			for _, field := range param.Type.Fields {
				names = append(names, field.Name)
			}
		}
		return names
	}, value)
}

// field reads a name as a field whose owner is left out: a macro's variable, innermost first, or else a parameter.
func (m *mender) field(name string) *ast.Expr {
	params := m.function.Params
	owners := slices.Concat(params[len(params)-m.variables:], params[:len(params)-m.variables])
	slices.Reverse(owners[:m.variables])
	owners = slices.DeleteFunc(owners, func(p types.Param) bool { return p.Type.Field(name) == nil })
	if len(owners) == 0 {
		return nil
	}
	e := m.build(ast.FieldExpr, types.NoOp, name, m.build(ast.ParamExpr, types.NoOp, owners[0].Name))
	if len(owners) > 1 && owners[1].Name != "oldSelf" {
		return m.caveat(e, guessNote(name, owners[0].Name+"."+name))
	}
	return e
}

func (m *mender) conditional(e *ast.Expr, want *types.Type) *ast.Expr {
	condition, then, otherwise := m.expr(e.Args[0], types.Bool), m.expr(e.Args[1], want), m.expr(e.Args[2], want)
	if e.Syntax == nil { // C's parentheses, which are not ours
		condition = ast.Unparen(condition)
	}
	condition = cmp.Or(m.truth(condition), condition)
	mended := m.op(e.Op, condition, then, otherwise)
	if mended == nil {
		mended = m.orKeep(cmp.Or(
			m.op(e.Op, condition, m.widen(then, otherwise.Type), otherwise),
			m.op(e.Op, condition, then, m.widen(otherwise, then.Type)),
			m.op(e.Op, condition, m.convert(then, want), m.convert(otherwise, want)),
		), e, condition, then, otherwise)
	}
	mended.Chained = e.Chained && !m.gaveUp && mended.Args[2].Kind == ast.IfExpr
	return mended
}

// truth reads a number, a text, a collection or what may be absent as a condition, as C and Python do.
func (m *mender) truth(e *ast.Expr) *ast.Expr {
	var truth *ast.Expr
	switch zero := map[*types.Type]string{types.Int: "0", types.Float: "0.0", types.Str: `""`}[e.Type.Underlying()]; {
	case zero != "":
		truth = m.op(types.NotEqual, e, m.literal(zero))
	case e.Type.Underlying() == types.Bool || isUnknown(e):
		return m.convert(e, types.Bool)
	case e.Type.Underlying().Elem == nil:
		return m.has(e)
	default:
		truth = m.idiom(foreign.Truth, e)
	}
	if e.Field != nil && e.Field.MayBeAbsent && !e.Optional {
		return m.op(types.And, m.has(e), truth)
	}
	return truth
}
