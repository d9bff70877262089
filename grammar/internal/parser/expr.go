// Expressions, by precedence climbing over the forms of a syntax.

package parser

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

func (p *parser) node(kind ast.ExprKind, token syntax.Token, args ...*ast.Expr) *ast.Expr {
	e := &ast.Expr{Kind: kind, Syntax: p.syntax, Position: token.Position, Text: token.Text, Args: args}
	for _, arg := range args {
		e.Height = max(e.Height, arg.Height+1)
	}
	p.checkNesting(int(e.Height))
	if p.nodes++; p.nodes > maxNodes {
		p.fail(syntax.LimitError.At(token.Position, "the bodies are over the size limit of %d syntax-tree nodes", maxNodes))
	}
	return e
}

func (p *parser) checkNesting(depth int) {
	if depth > syntax.MaxNesting {
		p.fail(syntax.LimitError.At(p.token.Position, "the expression is deeper than the nesting limit of %d", syntax.MaxNesting))
	}
}

// expr reads an expression of at least some precedence. 0 takes any.
func (p *parser) expr(least int) *ast.Expr {
	e, precedence := p.operand(least)
	for {
		f := p.syntax.Infix(p.token.Text)
		if f == nil || f.Parenthesized || f.Precedence < least {
			return p.openIfCut(e)
		}
		if precedence < f.Parts[0].Precedence {
			p.unexpected(syntax.WantParentheses)
			return e
		}
		// Only an operator that associates to the right nests without passing through operand.
		depth := p.depth
		if p.syntax.Levels[f.Precedence].Associativity == syntax.Right {
			p.depth++
		}
		e, precedence = p.form(f, e), f.Precedence
		p.depth = depth
		if precedence == p.syntax.Primary() {
			e = p.members(e)
		}
	}
}

// operand reads what starts with no operand of its own, and gives its precedence.
func (p *parser) operand(least int) (e *ast.Expr, precedence int) {
	p.checkNesting(p.depth)
	p.depth++
	precedence = p.syntax.Primary()
	switch f := p.syntax.Prefix(p.token.Text); {
	case f == nil || f.Precedence < least:
		e = p.primary()
	case f.Op == types.Negate && p.isAtLeastInt():
		e, precedence = p.leastInt(), f.Precedence
	default:
		e, precedence = p.form(f, nil), f.Precedence
	}
	if precedence == p.syntax.Primary() {
		e = p.members(e)
	}
	p.depth--
	return p.openIfCut(e), precedence
}

// form reads f from its first word on. If an operand comes before that, it is left.
func (p *parser) form(f *syntax.Form, left *ast.Expr) *ast.Expr {
	args, parts := make([]*ast.Expr, 0, f.Op.Arity()), f.Parts[1:]
	if left != nil {
		args, parts = append(args, left), parts[1:]
	}
	word, isChained := p.next(), false
	if optional := p.syntax.Form(types.OptionalIndex); f.Op == types.Index && optional != nil && p.token.Text == optional.Parts[2].Word {
		f, parts = optional, optional.Parts[2:]
	}
	for _, part := range parts {
		if part.Word == "" {
			args = append(args, p.expr(part.Precedence))
			continue
		}
		if p.expect(part.Word, ""); part.Word == f.ChainsAfter && p.token.Text == f.Word {
			p.depth++
			p.checkNesting(p.depth)
			args, isChained = append(args, p.form(f, nil)), true
			p.depth--
			break
		}
	}
	e := p.node(ast.KindOf(f.Op), word, args...)
	e.Op, e.Chained = f.Op, isChained
	return e
}

// members reads the fields and methods that follow e.
func (p *parser) members(e *ast.Expr) *ast.Expr {
	for marks := &p.syntax.Punctuation; marks.Dot != "" && p.accept(marks.Dot); {
		isOptional := marks.Optional != "" && p.accept(marks.Optional)
		name := p.name("a field or method")
		if p.token.Text == marks.Open && !isOptional {
			e = p.call(ast.MethodExpr, name, e)
		} else if !p.isCut() {
			e = p.node(ast.FieldExpr, name, e)
			e.Optional = isOptional
		}
	}
	return e
}

func (p *parser) primary() *ast.Expr {
	switch s := p.syntax; {
	case p.token.Kind == syntax.NameToken:
		return p.named()
	case slices.Contains(s.Literals.Types, p.token.Kind.LiteralType()), s.IsBool(p.token.Text), p.isAt(s.Literals.Null):
		return p.node(ast.LiteralExpr, p.next())
	case p.isAt(s.Punctuation.ListOpen):
		return p.collection(ast.ListExpr, s.Punctuation.ListClose)
	case p.isAt(s.Punctuation.MapOpen):
		return p.collection(ast.MapExpr, s.Punctuation.MapClose)
	case p.token.Text == s.Punctuation.Open && s.Parenthesized() != nil:
		return p.parenthesized()
	}
	p.unexpected(syntax.WantExpression)
	return p.node(ast.OpenExpr, p.token)
}

// isAt is false for a lexeme that the syntax lacks.
func (p *parser) isAt(lexeme string) bool { return lexeme != "" && p.token.Text == lexeme }

// collection reads a list or a map. Data may have a comma at its end in any syntax.
func (p *parser) collection(kind ast.ExprKind, closing string) *ast.Expr {
	marks, open := &p.syntax.Punctuation, p.next()
	var args []*ast.Expr
	for more := p.token.Text != closing; more; more = p.accept(marks.Comma) && (p.token.Text != closing || p.argumentsOf == nil && !marks.TrailingComma) {
		if args = append(args, p.expr(0)); kind == ast.MapExpr {
			p.expect(marks.Colon, " and the key's value")
			args = append(args, p.expr(0))
		}
	}
	p.endList(marks.Comma, closing)
	return p.node(kind, open, args...)
}

func (p *parser) named() *ast.Expr {
	name := p.next()
	switch {
	case p.token.Text == p.syntax.Punctuation.Open:
		return p.call(ast.CallExpr, name)
	case p.isCut():
		return p.node(ast.OpenExpr, name)
	case p.isAtRecord(name):
		return p.record(name)
	}
	return p.node(ast.ParamExpr, name)
}

func (p *parser) call(kind ast.ExprKind, name syntax.Token, args ...*ast.Expr) *ast.Expr {
	marks := &p.syntax.Punctuation
	p.next()
	if p.accept(marks.Close) {
		return p.node(kind, name, args...)
	}
	for more := !p.isCut(); more; more = p.accept(marks.Comma) {
		args = append(args, p.expr(0))
	}
	e := p.node(kind, name, args...)
	e.Unfinished = p.isCut()
	p.endList(marks.Comma, marks.Close)
	return e
}

// parenthesized reads an operator that has parentheses of its own.
func (p *parser) parenthesized() *ast.Expr {
	open := p.next()
	e := p.expr(0)
	if f := p.syntax.Infix(p.token.Text); f != nil {
		e = p.form(f, e)
	} else {
		p.unexpected(syntax.WantOneOf + strings.Join(p.syntax.Parenthesized(), " "))
	}
	p.expect(p.syntax.Punctuation.Close, "")
	return p.node(ast.ParenExpr, open, e)
}
