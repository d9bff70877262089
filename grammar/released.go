// The names that are defined, and documented, in the packages below this one.

package grammar

import (
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/interpreter"
	"github.com/guided/guided/grammar/internal/parser"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/typed"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/literal"
)

// Types, values and declarations.
type (
	Type      = types.Type
	Field     = types.Field
	Param     = types.Param
	GoBinding = types.GoBinding
	Value     = types.Value
	Function  = ast.Function
	Constant  = ast.Constant
	Expr      = ast.Expr
	ExprKind  = ast.ExprKind
	Limits    = interpreter.Limits
)

// The primitive types, which every context has.
var Int, Float, Bool, Str = types.Int, types.Float, types.Bool, types.Str

// The kinds of expression.
const (
	LiteralExpr    = ast.LiteralExpr
	ParamExpr      = ast.ParamExpr
	ConstantExpr   = ast.ConstantExpr
	CallExpr       = ast.CallExpr
	MethodExpr     = ast.MethodExpr
	FieldExpr      = ast.FieldExpr
	ConversionExpr = ast.ConversionExpr
	UnaryExpr      = ast.UnaryExpr
	BinaryExpr     = ast.BinaryExpr
	IfExpr         = ast.IfExpr
	ParenExpr      = ast.ParenExpr
)

// The limits of a run, unless [Limits] sets others.
const (
	DefaultSteps      = interpreter.DefaultSteps
	DefaultDepth      = interpreter.DefaultDepth
	DefaultValueBytes = interpreter.DefaultValueBytes
)

var (
	// ErrUnbound is wrapped by the error for using what has no body and no binding.
	ErrUnbound = interpreter.ErrUnbound
	// ErrRunLimit is wrapped by the error for a run that passes one of its [Limits].
	ErrRunLimit = interpreter.ErrRunLimit
)

// Errors, styles and templates.
type (
	Position  = syntax.Position
	Error     = syntax.Error
	ErrorKind = syntax.ErrorKind
	Style     = syntax.Style
	Hole      = syntax.Hole
	Item      = syntax.Item
	Template  = syntax.Template
)

// Their constants, and the limits on what is read.
const (
	SyntaxError     = syntax.SyntaxError
	TypeError       = syntax.TypeError
	LimitError      = syntax.LimitError
	Natural         = syntax.Natural
	Spaced          = syntax.Spaced
	NoHole          = syntax.NoHole
	TypeHole        = syntax.TypeHole
	ParamsHole      = syntax.ParamsHole
	BodyHole        = syntax.BodyHole
	MaxSourceBytes  = syntax.MaxSourceBytes
	MaxContextBytes = syntax.MaxContextBytes
	MaxNesting      = syntax.MaxNesting
)

// The typed grammar.
type (
	Typed        = typed.Grammar
	TypedOptions = typed.Options
	Lexeme       = typed.Lexeme
	Symbol       = typed.Symbol
	Rule         = typed.Rule
	Nonterminal  = typed.Nonterminal
	Guard        = typed.Guard
	Verdict      = typed.Verdict
	Signature    = typed.Signature
	Stage        = typed.Stage
	HeaderEdge   = typed.HeaderEdge
)

// Its constants.
const (
	End       = typed.End
	OpenInt   = typed.OpenInt
	OpenFloat = typed.OpenFloat
	OpenStr   = typed.OpenStr
	Fails     = typed.Fails
	Undecided = typed.Undecided
	Holds     = typed.Holds
	InBody    = typed.InBody
)

// ValueOf is [types.ValueOf].
func ValueOf(t *Type, x any) (Value, error) { return types.ValueOf(t, x) }

// Walk calls visit for e and each expression inside it, parents first.
func Walk(e *Expr, visit func(*Expr)) { ast.Walk(e, visit) }

// Quote writes text as a Str literal. A byte that is not UTF-8 becomes \ufffd.
func Quote(text string) string { return literal.Quote(text) }

// IsPaper reports whether functions are written in the paper's syntax.
func (c *Context) IsPaper() bool { return c.Syntax() == syntax.Paper() }

// The functions below are for std and paper. For any context, use the methods of its Syntax.

// Lexemes is [syntax.Syntax.Lexemes] for std.
func Lexemes(source string) ([]string, error) { return syntax.Std().Lexemes(source) }

// BrokenLexemes is [syntax.Syntax.BrokenLexemes] for std.
func BrokenLexemes(source string) ([]string, error) { return syntax.Std().BrokenLexemes(source) }

// IsName is [syntax.Syntax.IsName] for std.
func IsName(lexeme string) bool { return syntax.Std().IsName(lexeme) }

// LiteralType is [syntax.Syntax.LiteralType] for std.
func LiteralType(lexeme string) *Type { return syntax.Std().LiteralType(lexeme) }

// Format is [syntax.Syntax.Format] for std.
func Format(lexemes []string, style Style) string { return syntax.Std().Format(lexemes, style) }

// AppendFormat is [syntax.Syntax.AppendFormat] for std.
func AppendFormat(dst []byte, lexemes []string, style Style) []byte {
	return syntax.Std().AppendFormat(dst, lexemes, style)
}

// ParseTemplate is [syntax.Syntax.ParseTemplate] for std.
func ParseTemplate(source string, hole Hole) (*Template, error) {
	return syntax.Std().ParseTemplate(source, hole)
}

// Parse reads a function in std's syntax, and checks neither names nor types.
// Each type in the result is a stand-in that has only its name.
func Parse(source string) (*Function, error) { return parser.Unchecked(syntax.Std(), source) }
