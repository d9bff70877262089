// The arguments of a run and of an example. They have std's syntax in every
// context but CEL's, and also records and the least Int.

package parser

import (
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
)

func newArgumentParser(c *ast.Context, source string) *parser {
	s := syntax.Std()
	if c.Syntax().IsCEL() {
		s = c.Syntax()
	}
	p := newParser(s, source, syntax.MaxSourceBytes)
	p.argumentsOf = c
	return p
}

// Argument reads one argument.
func Argument(c *ast.Context, source string) (*ast.Expr, error) {
	p := newArgumentParser(c, source)
	e := p.expr(0)
	p.expectEnd("an operator or the end of the argument")
	return e, p.err
}

// Example reads `"ab", 2 => 4`, and gives the arguments and then the result.
func Example(c *ast.Context, source string) ([]*ast.Expr, error) {
	p := newArgumentParser(c, source)
	var parts []*ast.Expr
	for more := p.token.Text != "="; more; more = p.accept(",") {
		parts = append(parts, p.expr(0))
	}
	if p.token.Text != "=" || !strings.HasPrefix(p.scanner.Rest(), ">") {
		p.unexpected(`"," or "=>", as in: "ab", 2 => 4`)
	}
	p.next()
	p.next()
	parts = append(parts, p.expr(0))
	p.expectEnd("an operator or the end of the example")
	return parts, p.err
}

// leastIntDigits are too large for a literal, yet a printed Int must read back.
const leastIntDigits = "9223372036854775808"

// isAtLeastInt is asked at a minus sign.
func (p *parser) isAtLeastInt() bool {
	rest, found := strings.CutPrefix(p.scanner.Rest(), leastIntDigits)
	return found && p.argumentsOf != nil && strings.TrimLeft(rest, ".0123456789") == rest
}

func (p *parser) leastInt() *ast.Expr {
	_, _ = p.scanner.Scan() // the digits, and the error that they are too many
	sign := p.next()
	sign.Text += leastIntDigits
	return p.node(ast.LiteralExpr, sign)
}

func (p *parser) isAtRecord(name syntax.Token) bool {
	return p.argumentsOf != nil && p.token.Text == "{" && p.argumentsOf.Type(name.Text) != nil
}

func (p *parser) record(typeName syntax.Token) *ast.Expr {
	p.next()
	var fields []*ast.Expr
	for more := true; more && p.token.Text != "}"; more = p.accept(",") {
		name := p.name("a field's name")
		p.expect(":", " and the field's value")
		fields = append(fields, p.node(ast.FieldInitExpr, name, p.expr(0)))
	}
	p.endList(",", "}")
	return p.node(ast.RecordExpr, typeName, fields...)
}
