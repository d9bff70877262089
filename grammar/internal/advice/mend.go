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
	"github.com/guided/guided/grammar/internal/foreign"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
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
	case e.Kind == ast.IfExpr:
		return m.conditional(e, want)
	case e.Op == types.Negate && e.Args[0].Kind == ast.LiteralExpr && isLeastInt(e.Args[0].Text):
		return m.require(m.op(types.Subtract, m.op(types.Negate, m.integer(math.MaxInt64)), m.integer(1)))
	case e.Kind == ast.UnaryExpr:
		operand := m.expr(e.Args[0], want)
		if isZero := m.op(types.Equal, operand, m.integer(0)); e.Op == types.Not && operand.Type == types.Int && isZero != nil {
			return isZero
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
	kept, size := &ast.Expr{Kind: e.Kind, Op: e.Op, Syntax: m.syntax, Text: e.Text, Args: args, Type: types.Unknown}, 1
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

// build has the checker type one node, over stand-ins for its operands.
func (m *mender) build(kind ast.ExprKind, op types.Op, text string, args ...*ast.Expr) *ast.Expr {
	if slices.Contains(args, nil) || (kind == ast.FieldExpr || kind == ast.MethodExpr) && m.syntax.Punctuation.Dot == "" {
		return nil
	}
	e := m.keep(&ast.Expr{Kind: kind, Op: op, Text: text}, args...)
	trial := *e
	trial.Args = make([]*ast.Expr, len(args))
	for i, arg := range args {
		trial.Args[i] = &ast.Expr{Kind: ast.OpenExpr, Type: arg.Type}
		if arg.Kind == ast.LiteralExpr && arg.Type != types.Unknown {
			trial.Args[i] = m.keep(arg)
		}
	}
	if m.gaveUp || checker.Expr(m.context, m.function, &trial) != nil {
		return nil
	}
	e.Type = trial.Type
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
	if !m.syntax.IsBool(lexeme) && m.syntax.LiteralType(lexeme) == nil {
		return nil
	}
	return m.build(ast.LiteralExpr, types.NoOp, lexeme)
}

func (m *mender) integer(n int64) *ast.Expr { return m.literal(strconv.FormatInt(n, 10)) }

// caveat notes what the writer must know if e is in the fix.
func (m *mender) caveat(e *ast.Expr, text string) *ast.Expr {
	if e != nil {
		m.caveats[e] = joinNotes(m.caveats[e], text)
	}
	return e
}

// written reads a literal in any spelling.
func (m *mender) written(text string, want *types.Type) *ast.Expr {
	if e := m.literal(text); e != nil {
		return e
	}
	lexeme, isCertain := foreign.Tokens(text)[0].Literal()
	e := m.literal(lexeme)
	if e == nil && want == types.Float { // too large for an Int
		e = m.literal(lexeme + ".0")
	}
	if !isCertain {
		return m.caveat(e, "that reads "+text+" as decimal, not octal")
	}
	return e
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
	value := func(name string) *ast.Expr { return cmp.Or(m.literal(name), m.build(ast.ParamExpr, types.NoOp, name)) }
	if e := cmp.Or(value(name), m.call(name)); e != nil {
		return e
	}
	return m.guess(name, func() []string { return checker.ValueNames(m.context, m.function) }, value)
}

func (m *mender) conditional(e *ast.Expr, want *types.Type) *ast.Expr {
	condition, then, otherwise := m.expr(e.Args[0], types.Bool), m.expr(e.Args[1], want), m.expr(e.Args[2], want)
	if e.Syntax == nil { // C's parentheses, which are not ours
		condition = ast.Unparen(condition)
	}
	condition = cmp.Or(m.truth(condition), condition)
	if mended := m.op(e.Op, condition, then, otherwise); mended != nil {
		return mended
	}
	return m.orKeep(cmp.Or(
		m.op(e.Op, condition, m.widen(then, otherwise.Type), otherwise),
		m.op(e.Op, condition, then, m.widen(otherwise, then.Type)),
		m.op(e.Op, condition, m.convert(then, want), m.convert(otherwise, want)),
	), e, condition, then, otherwise)
}

// truth reads a number or a text as a condition, as C and Python do.
func (m *mender) truth(e *ast.Expr) *ast.Expr {
	zero := map[*types.Type]string{types.Int: "0", types.Float: "0.0", types.Str: `""`}[e.Type.Underlying()]
	if zero == "" {
		return m.convert(e, types.Bool)
	}
	return m.op(types.NotEqual, e, m.literal(zero))
}

func compares(op types.Op) bool { return op != types.NoOp && op.Gives(types.Bool) }

func (m *mender) binary(e *ast.Expr, want *types.Type) *ast.Expr {
	lean := want
	if compares(e.Op) || e.Op == types.Divide && want.Underlying() == types.Int {
		lean = types.Unknown // n * 1.0 / 2 must not become n * 1 / 2
	}
	left, right := m.expr(e.Args[0], lean), m.expr(e.Args[1], lean)
	mended := m.combine(e.Op, left, right, want)
	if first := e.Args[0]; mended == nil && compares(e.Op) && compares(first.Op) { // as in a < b < c
		mended = m.op(types.And, left, m.combine(e.Op, m.expr(first.Args[1], lean), right, want))
	}
	switch {
	case mended != nil:
	case e.Op == types.Remainder && (left.Type == types.Float || right.Type == types.Float):
		m.block("Floats have no remainder; " + rounding)
	case left.Type.Base == types.Int && right.Type == types.Float, left.Type == types.Float && right.Type.Base == types.Int:
		m.block("a type that is based on Int has no fractions: multiply and divide by Ints, as in a * 3 / 2")
	case compares(e.Op) && left.Type == types.Str && right.Type == types.Str:
		m.block("text has no order")
	}
	return m.orKeep(mended, e, left, right)
}

// block notes what to know about a fault that has no fix.
func (m *mender) block(note string) { m.obstacle = cmp.Or(m.obstacle, note) }

// combine applies a binary operator, to operands of other types than it takes too.
func (m *mender) combine(op types.Op, left, right *ast.Expr, want *types.Type) *ast.Expr {
	if e := m.op(op, left, right); e != nil {
		return e
	}
	switch l, r := left.Type, right.Type; {
	case op == types.And || op == types.Or:
		if want != types.Bool { // Python's n or 1 is a number
			return nil
		}
		return m.op(op, m.truth(left), m.truth(right))
	case op == types.Add && (l == types.Str || r == types.Str):
		return m.library("concat", m.convert(left, types.Str), m.convert(right, types.Str))
	case op == types.Multiply && (l == types.Str || r == types.Str):
		return cmp.Or(m.library("repeat", left, right), m.library("repeat", right, left))
	case l == types.Date || r == types.Date:
		return m.onDates(op, left, right)
	case left.Kind == ast.LiteralExpr && r.Base != nil && op.Mirror() != types.NoOp: // a literal is legal on the right
		return m.combine(op.Mirror(), right, left, want)
	}
	if want.Underlying() == types.Int || op == types.Remainder || left.Type.Base == types.Int || compares(op) && !m.divides(left) && !m.divides(right) {
		if e := m.op(op, m.narrow(left), m.narrow(right)); e != nil && op == types.Divide {
			return m.caveat(e, "that drops the remainder, as the result is an Int")
		} else if e != nil {
			return e
		}
	}
	return cmp.Or(
		m.op(op, left, m.widen(right, left.Type.Underlying())),
		m.op(op, left, m.widen(right, left.Type)),
		m.op(op, m.widen(left, right.Type), right),
	)
}

func (m *mender) onDates(op types.Op, left, right *ast.Expr) *ast.Expr {
	days := func(e *ast.Expr) *ast.Expr { return m.library("dateToInt", m.widen(e, types.Date)) }
	switch {
	case op == types.Add:
		return cmp.Or(m.library("addDays", left, right), m.library("addDays", right, left))
	case op == types.Subtract:
		return cmp.Or(m.library("daysBetween", right, left), m.library("addDays", left, m.op(types.Negate, right)))
	case compares(op):
		return cmp.Or(m.op(op, m.widen(left, types.Date), m.widen(right, types.Date)), m.op(op, days(left), days(right)))
	}
	return nil
}
