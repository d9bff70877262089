// Writing signatures and syntax trees back as text.

package ast

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar/syntax"
)

// String gives the signature, such as "fun Order.tax(percent: Int): Money".
func (f *Function) String() string {
	params := make([]string, len(f.Params))
	for i, param := range f.Params {
		params[i] = param.Name + ": " + param.Type.Name
	}
	generic := ""
	for _, variable := range f.TypeParams {
		generic += ", " + variable.Name
	}
	if generic != "" {
		generic = "<" + generic[len(", "):] + "> "
	}
	return "fun " + generic + f.FullName() + "(" + strings.Join(params, ", ") + "): " + f.Result.Name
}

// String gives the expression in natural style.
func (e *Expr) String() string { return e.syntax().Format(e.Lexemes(), syntax.Natural) }

// Lexemes gives the expression as it is written, with only its own parentheses.
func (e *Expr) Lexemes() []string { return e.appendLexemes(nil) }

func (e *Expr) appendLexemes(dst []string) []string {
	if f := e.Form(); f != nil {
		operands := e.Args
		for _, part := range f.Parts {
			if part.Word != "" {
				if dst = append(dst, part.Word); e.Chained && part.Word == f.ChainsAfter {
					return operands[0].appendLexemes(dst)
				}
			} else {
				dst, operands = operands[0].appendLexemes(dst), operands[1:]
			}
		}
		return dst
	}
	p, args := &e.syntax().Punctuation, e.Args
	open, closing := p.Open, p.Close
	switch e.Kind {
	case ParenExpr:
	case ListExpr:
		open, closing = p.ListOpen, p.ListClose
	case MapExpr:
		open, closing = p.MapOpen, p.MapClose
	case CallExpr, ConversionExpr, HasExpr:
		dst = AppendName(dst, p, e.Text)
	case ParamExpr, ConstantExpr:
		return AppendName(dst, p, e.Text)
	case MethodExpr, BinderExpr:
		dst, args = append(args[0].appendLexemes(dst), p.Dot, e.Text), args[1:]
	case FieldExpr:
		if dst = append(args[0].appendLexemes(dst), p.Dot); e.Optional {
			dst = append(dst, p.Optional)
		}
		return append(dst, e.Text)
	default:
		return append(dst, e.Text)
	}
	dst = append(dst, open)
	for i, arg := range args {
		if e.Kind == MapExpr && i%2 == 1 {
			dst = append(dst, p.Colon)
		} else if i > 0 {
			dst = append(dst, p.Comma)
		}
		dst = arg.appendLexemes(dst)
	}
	return append(dst, closing)
}

// AppendName appends the lexemes of a name, which in CEL may have dots, as sets.contains does.
func AppendName(dst []string, p *syntax.Punctuation, name string) []string {
	for {
		first, rest, found := strings.Cut(name, ".")
		if dst = append(dst, first); !found {
			return dst
		}
		dst, name = append(dst, p.Dot), rest
	}
}

// OperandPrecedence is the least precedence at which Args[i] needs no parentheses.
func (e *Expr) OperandPrecedence(i int) int {
	if f := e.Form(); f != nil {
		return slices.DeleteFunc(slices.Clone(f.Parts), func(p syntax.Part) bool { return p.Word != "" })[i].Precedence
	}
	if i == 0 && e.hasReceiver() {
		return e.syntax().Primary()
	}
	return 0
}

// Parenthesized copies a tree that has no parentheses, and adds those that it
// needs: inside, and to stand where an operand of some precedence is wanted.
func (e *Expr) Parenthesized(precedence int) *Expr {
	copied := *e
	copied.Args = make([]*Expr, len(e.Args))
	for i, arg := range e.Args {
		copied.Args[i] = arg.Parenthesized(e.OperandPrecedence(i))
	}
	if f := e.Form(); f != nil && (f.Precedence < precedence || f.Parenthesized) {
		return &Expr{Kind: ParenExpr, Syntax: e.Syntax, Args: []*Expr{&copied}}
	}
	return &copied
}
