// The written parts of a template, read as far as its first hole.

package parser

import (
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
)

// Two kinds of token stand for holes.
const (
	cutToken      = syntax.MarkToken + 1 + iota // anything may follow; it is never consumed
	wildcardToken                               // one unknown name in a signature
)

func (p *parser) isCut() bool { return p.token.Kind == cutToken }

// openIfCut hides the type of an expression that a hole may go on with.
func (p *parser) openIfCut(e *ast.Expr) *ast.Expr {
	if !p.isCut() || e.Kind == ast.OpenExpr {
		return e
	}
	return &ast.Expr{Kind: ast.OpenExpr, Position: e.Position, Args: []*ast.Expr{e}, Height: e.Height}
}

// newItemParser reads items, of which the text ends at end. A hole becomes a token of the kind given.
func newItemParser(s *syntax.Syntax, items []syntax.Item, hole syntax.TokenKind, end syntax.Position) *parser {
	p, last := &parser{syntax: s}, syntax.Token{Kind: syntax.EndToken, Position: end}
	for _, item := range items {
		token := syntax.Token{Kind: hole, Text: "_", Position: item.Position}
		if item.Written() != "" {
			scanner, _ := s.NewScanner(item.Written(), syntax.MaxSourceBytes)
			scanned, _ := scanner.Scan()
			token.Kind, token.Text = scanned.Kind, item.Written()
		} else if hole == cutToken {
			last = syntax.Token{Kind: cutToken, Position: item.Position}
			break
		}
		p.queued = append(p.queued, token)
	}
	p.queued = append(p.queued, last)
	p.next()
	return p
}

// Header reads a template's header up to its first hole, and reports whether it has none.
func Header(s *syntax.Syntax, items []syntax.Item, end syntax.Position) (d Definition, isWhole bool, err error) {
	p := newItemParser(s, items, cutToken, end)
	d = p.header()
	return d, !p.isCut(), p.err
}

// HeaderWithWildcards reads a template's header if its holes can only be names and types.
// The token for a hole is not of the kind NameToken.
func HeaderWithWildcards(s *syntax.Syntax, items []syntax.Item) (d Definition, ok bool) {
	if slices.ContainsFunc(items, func(item syntax.Item) bool { return !item.IsSingle() }) {
		return d, false
	}
	p := newItemParser(s, items, wildcardToken, syntax.Position{})
	d = p.header()
	return d, p.err == nil
}

// Body reads a template's body up to its first hole.
func Body(s *syntax.Syntax, items []syntax.Item, end syntax.Position) (*ast.Expr, error) {
	p := newItemParser(s, items, cutToken, end)
	e := p.body()
	return e, p.err
}

// Call reads the call that items start with, up to its first hole.
func Call(s *syntax.Syntax, items []syntax.Item, end syntax.Position) (*ast.Expr, error) {
	p := newItemParser(s, items, cutToken, end)
	e := p.named()
	return e, p.err
}
