// Calls, members, and the operators that we lack.

package advice

import (
	"cmp"
	"math/big"
	"math/bits"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/checker"
	"github.com/guided/guided/grammar/internal/library"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
)

var toText = []string{"i2s", "f2s", "formatDate", "pathToStr"}

// synonyms gives the library's functions that other languages mean by some
// names, which are in lower case and have no underscores.
var synonyms = []struct {
	names     string
	functions []string
}{
	{"abs fabs", []string{"abs", "fabs"}},
	{"min fmin minof", []string{"min", "fmin"}},
	{"max fmax maxof", []string{"max", "fmax"}},
	{"str string tostring tostr tos itoa i2s f2s", toText},
	{"int integer long i32 i64 int32 int64 toint toi parseint atoi trunc", []string{"s2i", "f2i"}},
	{"float double f64 float64 tofloat todouble tof parsefloat", []string{"i2f", "s2f"}},
	{"size length strlen count", []string{"len"}},
	{"toupper uppercase touppercase upcase", []string{"upper"}},
	{"tolower lowercase tolowercase downcase", []string{"lower"}},
	{"strip trimspace", []string{"trim"}},
	{"includes", []string{"contains"}},
	{"hasprefix", []string{"startsWith"}},
	{"hassuffix", []string{"endsWith"}},
	{"find index", []string{"indexOf"}},
	{"replaceall", []string{"replace"}},
	{"reversed", []string{"reverse"}},
	{"ceiling", []string{"ceil"}},
	{"++", []string{"concat"}},
	{"date", []string{"parseDate"}},
	{"path", []string{"toPath"}},
	{"pair", []string{"mkPair"}},
	{"first", []string{"fst"}},
	{"second", []string{"snd"}},
}

// packages are where other languages keep those functions, as in Math.abs(x).
var packages = []string{"math", "strings", "strconv", "std", "np", "integer"}

// call calls what the context means by a name.
func (m *mender) call(name string, args ...*ast.Expr) *ast.Expr {
	args = slices.Clone(args)
	for i := range args {
		args[i] = ast.Unparen(args[i])
	}
	return m.build(ast.CallExpr, types.NoOp, name, args...)
}

// library calls a function of the library, unless the name means something else here.
func (m *mender) library(name string, args ...*ast.Expr) *ast.Expr {
	if !m.isLibrary(name) {
		return nil
	}
	e := m.call(name, args...)
	if name == "f2i" {
		return m.caveat(e, "that drops the fraction")
	}
	return e
}

func (m *mender) isLibrary(name string) bool {
	f := m.context.Function(name)
	return f != nil && f.Native != nil && name != m.function.Name
}

// first calls the first of the library's functions that takes the arguments as they are.
func (m *mender) first(names []string, args ...*ast.Expr) (e *ast.Expr) {
	for _, name := range names {
		e = cmp.Or(e, m.library(name, args...))
	}
	return e
}

// declared finds a function that the body may call.
func (m *mender) declared(name string) *ast.Function {
	if m.function.Name == name && m.function.Receiver == nil {
		return m.function
	}
	return m.context.Function(name)
}

// converted converts arguments to the types of f's parameters. One that cannot be is nil.
func (m *mender) converted(f *ast.Function, args []*ast.Expr) []*ast.Expr {
	args = slices.Clone(args)
	for i := range min(len(args), len(f.Params)) {
		args[i] = m.convert(args[i], f.Params[i].Type)
	}
	return args
}

// application mends a call, a method call or a field. Any of them may be meant for another.
func (m *mender) application(e *ast.Expr, want *types.Type) *ast.Expr {
	if e.Kind != ast.CallExpr && e.Args[0].Kind == ast.ParamExpr && slices.Contains(packages, wording.Fold(e.Args[0].Text)) &&
		m.build(ast.ParamExpr, types.NoOp, e.Args[0].Text) == nil {
		if e.Kind == ast.FieldExpr {
			return m.require(m.name(e.Text))
		}
		e = &ast.Expr{Kind: ast.CallExpr, Text: e.Text, Args: e.Args[1:]}
	}
	f, args := m.declared(e.Text), make([]*ast.Expr, len(e.Args))
	for i, arg := range e.Args {
		lean := types.Unknown
		if f != nil && i < len(f.Params) && f.Params[i].Type == types.Float {
			lean = types.Float
		}
		args[i] = m.expr(arg, lean)
	}
	if mended := cmp.Or(m.build(e.Kind, types.NoOp, e.Text, args...), m.resolve(e.Text, args, want)); mended != nil {
		return mended
	}
	if !m.syntax.IsName(e.Text) {
		return m.giveUp()
	}
	names := func() (members []string) {
		if e.Kind != ast.CallExpr {
			members = m.context.Members(args[0].Type)
		}
		return append(members, checker.FunctionNames(m.context, m.function)...)
	}
	if mended := m.guess(e.Text, names, func(name string) *ast.Expr { return m.resolve(name, args, want) }); mended != nil {
		return mended
	}
	if f == nil && e.Kind == ast.CallExpr && m.context.Type(e.Text) == nil && !slices.ContainsFunc(args, isUnknown) {
		m.block("`guided context` lists the functions")
	}
	if e.Kind != ast.CallExpr && m.syntax.Punctuation.Dot == "" {
		return m.giveUp()
	}
	for i := 0; f != nil && i < min(len(args), len(f.Params)); i++ {
		args[i] = m.as(args[i], f.Params[i].Type)
	}
	return m.keep(e, args...)
}

func isUnknown(e *ast.Expr) bool { return e.Type == types.Unknown }

// resolve finds what a name means for some arguments, of which the first may be its receiver.
func (m *mender) resolve(name string, args []*ast.Expr, want *types.Type) *ast.Expr {
	if len(args) == 0 {
		return cmp.Or(m.call(name), m.build(ast.ParamExpr, types.NoOp, name))
	}
	if method := m.context.Method(args[0].Type, name); method != nil {
		return m.build(ast.MethodExpr, types.NoOp, name, append(args[:1:1], m.converted(method, args[1:])...)...)
	}
	if len(args) == 1 && args[0].Type.Field(name) != nil {
		return m.build(ast.FieldExpr, types.NoOp, name, args[0])
	}
	if f := m.declared(name); f != nil && !m.isLibrary(name) {
		return m.call(name, m.converted(f, args)...)
	}
	if t := m.context.Type(name); t != nil && t.Base != nil && len(args) == 1 {
		return m.convert(args[0], t)
	}
	if slices.ContainsFunc(args, isUnknown) && m.declared(name) == nil {
		return nil // which function is meant depends on the types
	}
	return cmp.Or(m.idiom(wording.Fold(name), args, want), m.fromLibrary(wording.Fold(name), args))
}

func (m *mender) fromLibrary(name string, args []*ast.Expr) *ast.Expr {
	var names []string
	for _, f := range library.Std().Functions {
		if wording.Fold(f.Name) == name {
			names = append(names, f.Name)
		}
	}
	for _, s := range synonyms {
		if slices.Contains(strings.Fields(s.names), name) {
			names = append(names, s.functions...)
		}
	}
	names = slices.DeleteFunc(names, func(name string) bool { return !m.isLibrary(name) })
	const mostFolded = 16
	if len(args) > 2 && len(args) <= mostFolded && slices.Contains([]string{"min", "max", "concat"}, name) {
		if rest := m.fromLibrary(name, args[1:]); rest != nil {
			return m.fromLibrary(name, []*ast.Expr{args[0], rest})
		}
	}
	e := m.first(names, args...)
	for _, name := range names {
		// A conversion is not given another conversion to undo, as in s2i(i2s(n)).
		if f := m.context.Function(name); e == nil && (len(names) == 1 || len(args) > 1 || f.Result == f.Params[0].Type) {
			e = m.library(name, m.converted(f, args)...)
		}
	}
	return e
}

// idiom writes what is no one function of ours.
func (m *mender) idiom(name string, args []*ast.Expr, want *types.Type) *ast.Expr {
	a, b := args[0], args[len(args)-1]
	areInts, areBools := a.Type.Underlying() == types.Int && b.Type == types.Int, a.Type == types.Bool && b.Type == types.Bool
	is := func(arity int, names ...string) bool { return len(args) == arity && slices.Contains(names, name) }
	switch {
	case len(args) == 1 && wording.IsForeignType(name, a.Type.Name), is(1, "round", "floor", "ceil") && areInts && !m.divides(a):
		return a
	case len(args) == 1 && a.Type.Base != nil && wording.IsForeignType(name, a.Type.Base.Name):
		return m.convert(a, a.Type.Base)
	case is(1, "str", "string", "tostring") && areBools:
		return m.op(types.Conditional, a, m.literal(`"true"`), m.literal(`"false"`))
	case is(1, "int") && areBools:
		return m.op(types.Conditional, a, m.integer(1), m.integer(0))
	case is(1, "isempty") && a.Type == types.Str:
		return m.op(types.Equal, a, m.literal(`""`))
	case is(1, "~"):
		return cmp.Or(m.op(types.Not, a), m.op(types.Subtract, m.op(types.Negate, a), m.integer(1)))
	case is(2, "equals"):
		return m.op(types.Equal, a, b)
	case is(2, "in"):
		return m.library("contains", b, a)
	case is(2, "substring", "substr"):
		return m.library("substring", a, b, m.library("len", a))
	case is(3, "substr"):
		return m.library("substring", a, args[1], m.op(types.Add, args[1], b))
	case is(2, "mod"):
		return m.caveat(m.op(types.Remainder, a, b), "a remainder has the sign of its left operand")
	case is(2, "div") && areInts:
		return m.caveat(m.quotient(a, b), "a division of Ints rounds toward zero")
	case is(2, "&") && areBools:
		return m.op(types.And, a, b)
	case is(2, "|") && areBools:
		return m.op(types.Or, a, b)
	case is(2, "^", "xor") && areBools:
		return m.op(types.NotEqual, a, b)
	case is(2, "^") && areInts:
		return m.caveat(m.power(a, b, want), "that takes ^ for a power, as there are no bit operators")
	case is(2, "**", "^", "pow", "power"):
		return m.power(a, b, want)
	case is(2, "&", "<<", ">>") && areInts && b.Kind == ast.LiteralExpr:
		return m.caveat(m.onBits(name, a, m.syntax.Value(b.Text).Int()), "there are no bit operators")
	}
	return nil
}

func (m *mender) power(base, exponent *ast.Expr, want *types.Type) *ast.Expr {
	const mostFactors, mostExponent = 4, 62
	if base.Type.Underlying() == types.Int && exponent.Type == types.Int && want != types.Float {
		if exponent.Kind == ast.LiteralExpr {
			switch n := m.syntax.Value(exponent.Text).Int(); {
			case base.Kind == ast.LiteralExpr && n <= mostExponent:
				return m.literal(new(big.Int).Exp(big.NewInt(m.syntax.Value(base.Text).Int()), big.NewInt(n), nil).String())
			case 1 <= n && n <= mostFactors:
				product := base
				for range n - 1 {
					product = m.op(types.Multiply, product, base)
				}
				return product
			}
		}
		if exponent.Op != types.Negate {
			return m.caveat(m.library("round", m.power(base, exponent, types.Float)), "that is exact for whole results below 9007199254740992")
		}
	}
	return m.library("pow", m.widen(base, types.Float), m.widen(exponent, types.Float))
}

// onBits writes a shift by n, or a mask n of adjacent bits, as arithmetic that holds for a negative a too.
func (m *mender) onBits(operator string, a *ast.Expr, n int64) *ast.Expr {
	const mostBits = 62
	lowBits := func(count int) *ast.Expr {
		size := m.integer(1 << count)
		return m.op(types.Remainder, m.op(types.Add, m.op(types.Remainder, a, size), size), size)
	}
	low, high := bits.TrailingZeros64(uint64(n)), bits.Len64(uint64(n))
	switch {
	case operator == "<<" && n <= mostBits:
		return m.op(types.Multiply, a, m.integer(1<<n))
	case operator == ">>" && n <= mostBits:
		return m.quotient(m.op(types.Subtract, a, lowBits(int(n))), m.integer(1<<n))
	case operator != "&" || high > mostBits || bits.OnesCount64(uint64(n)) != high-low:
		return nil
	case low == 0:
		return lowBits(high)
	}
	return m.op(types.Multiply, m.quotient(lowBits(high), m.integer(1<<low)), m.integer(1<<low))
}
