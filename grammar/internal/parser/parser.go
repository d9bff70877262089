// Package parser reads functions, arguments and context files into syntax trees.
// It goes by the tables of a syntax, and resolves no names.
//
// After its first error a parser sees only the end of the text, so every loop
// stops without checking for errors.
package parser

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// maxNodes bounds the syntax trees of one text, and so the memory for a context's bodies.
const maxNodes = 1 << 20

// Definition is a function as it is written. A part that is not written is zero.
type Definition struct {
	Name   syntax.Token
	Params []Param
	Result syntax.Token
	Body   *ast.Expr
}

// Param is a parameter as it is written.
type Param struct{ Name, Type syntax.Token }

type parser struct {
	syntax   *syntax.Syntax
	scanner  syntax.Scanner
	queued   []syntax.Token // if not empty, read in place of the scanner; the last one repeats
	token    syntax.Token
	previous string
	err      error
	depth    int
	nodes    int

	// argumentsOf is set while reading arguments, where records of its types are legal.
	argumentsOf *ast.Context
	// hasDottedNames is set while reading a CEL context.
	hasDottedNames bool
}

func newParser(s *syntax.Syntax, source string, limit int) *parser {
	p := &parser{syntax: s}
	p.scanner, p.err = s.NewScanner(source, limit)
	p.token.Kind = syntax.EndToken
	p.next()
	return p
}

// Function reads a text that is one function.
func Function(s *syntax.Syntax, source string) (Definition, error) {
	p := newParser(s, source, syntax.MaxSourceBytes)
	d := p.header()
	d.Body = p.body()
	return d, p.err
}

// Expr reads a text that is one body.
func Expr(s *syntax.Syntax, source string) (*ast.Expr, error) {
	p := newParser(s, source, syntax.MaxSourceBytes)
	e := p.body()
	return e, p.err
}

// Type reads a text that is one type.
func Type(source string) (syntax.Token, error) {
	p := newParser(syntax.Std(), source, syntax.MaxSourceBytes)
	t := p.typeName("a type")
	p.expectEnd("the end of the type")
	return t, p.err
}

// Unchecked is [Function] with a stand-in, which has only its name, for each type.
func Unchecked(s *syntax.Syntax, source string) (*ast.Function, error) {
	d, err := Function(s, source)
	if err != nil {
		return nil, err
	}
	f := &ast.Function{Name: d.Name.Text, Result: &types.Type{Name: d.Result.Text}, Body: d.Body}
	for _, param := range d.Params {
		f.Params = append(f.Params, types.Param{Name: param.Name.Text, Type: &types.Type{Name: param.Type.Text}})
	}
	return f, nil
}

func (p *parser) next() syntax.Token {
	previous := p.token
	p.previous = previous.Text
	switch {
	case p.err != nil:
	case len(p.queued) > 0:
		p.token = p.queued[0]
		if len(p.queued) > 1 {
			p.queued = p.queued[1:]
		}
	default:
		var err error
		if p.token, err = p.scanner.Scan(); err != nil {
			p.fail(err)
		}
	}
	return previous
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
	p.token = syntax.Token{Kind: syntax.EndToken, Position: p.token.Position}
}

func (p *parser) unexpected(wanted string) {
	if p.isCut() || p.err != nil {
		return
	}
	if hint := p.syntax.Hint; hint != nil {
		wanted = cmp.Or(hint(syntax.Mistake{After: p.previous, Found: p.token, Wanted: wanted}), wanted)
	}
	p.fail(syntax.SyntaxError.At(p.token.Position, "found %s, wanted %s", p.token, wanted))
}

func (p *parser) accept(lexeme string) bool {
	if p.token.Text != lexeme {
		return false
	}
	p.next()
	return true
}

// expect reads a lexeme. An error names it, and goes on with more.
func (p *parser) expect(lexeme, more string) {
	if !p.accept(lexeme) {
		p.unexpected(strconv.Quote(lexeme) + more)
	}
}

// endList reads the lexeme that closes a list, where a comma would also have done.
func (p *parser) endList(comma, closing string) {
	if !p.accept(closing) {
		p.unexpected(fmt.Sprintf("%q or %q", comma, closing))
	}
}

func (p *parser) expectEnd(wanted string) {
	if p.token.Kind != syntax.EndToken {
		p.unexpected(wanted)
	}
}

func (p *parser) name(wanted string) syntax.Token {
	if p.token.Kind != syntax.NameToken && p.token.Kind != wildcardToken {
		p.unexpected(wanted)
		return p.token
	}
	return p.next()
}

// typeName reads a type as one token, whose text is spelled as the type prints. A hole inside makes all of it one.
func (p *parser) typeName(wanted string) syntax.Token {
	t := p.name(wanted)
	if !p.accept(syntax.TypeOpen) {
		return t
	}
	if p.depth++; p.depth > syntax.MaxTypeDepth {
		p.fail(syntax.LimitError.At(t.Position, "the type is deeper than the nesting limit of %d", syntax.MaxTypeDepth))
	}
	var parts []string
	for more := true; more; more = p.accept(syntax.TypeComma) {
		part := p.typeName("a type")
		if parts = append(parts, part.Text); part.Kind != syntax.NameToken || p.isCut() {
			t.Kind = wildcardToken
		}
	}
	p.endList(syntax.TypeComma, syntax.TypeClose)
	p.depth--
	t.Text += syntax.TypeOpen + strings.Join(parts, syntax.TypeComma+" ") + syntax.TypeClose
	return t
}

func (p *parser) header() (d Definition) {
	if h := p.syntax.Header; h != nil {
		p.expect(h.Keyword, "")
		d.Name = p.name("the function's name")
		p.signature(&d)
		p.expect(h.Equals, " and a body")
	}
	return d
}

// signature reads the parameters and the result type.
func (p *parser) signature(d *Definition) {
	h := p.syntax.Header
	p.expect(h.Open, "")
	if !p.accept(h.Close) {
		params := make([]Param, 0, 8) // on the stack, so that most lists are allocated once
		for more := true; more; more = p.accept(h.Comma) {
			name := p.name("a parameter's name")
			p.expect(h.Colon, " and the parameter's type")
			params = append(params, Param{name, p.typeName("a type")})
		}
		d.Params = append(d.Params, params...)
		p.endList(h.Comma, h.Close)
	}
	p.expect(h.Colon, " and the result type")
	d.Result = p.typeName("a type")
}

// body reads an expression that must end the text.
func (p *parser) body() *ast.Expr {
	e := p.expr(0)
	p.expectEnd(syntax.WantEnd)
	return e
}
