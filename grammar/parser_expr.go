// The parser's expressions: precedence climbing for std, and the paper's
// operators, each in its own parentheses.

package grammar

import "strings"

// Levels of precedence, from loosest to tightest.
const (
	orLevel = iota + 1
	andLevel
	comparisonLevel
	sumLevel
	productLevel
)

// precedence is 0 for a lexeme that is no binary operator.
func precedence(lexeme string) int {
	switch lexeme {
	case "||":
		return orLevel
	case "&&":
		return andLevel
	case "==", "!=", "<", "<=", ">", ">=":
		return comparisonLevel
	case "+", "-":
		return sumLevel
	case "*", "/", "%":
		return productLevel
	}
	return 0
}

func (p *parser) node(kind ExprKind, token sourceToken, args ...*Expr) *Expr {
	e := &Expr{Kind: kind, Position: token.Position, Text: token.Text, Args: args}
	for _, arg := range args {
		e.height = max(e.height, arg.height+1)
	}
	p.checkNesting(e.height)
	if p.nodes++; p.nodes > maxNodes {
		p.fail(limitErrorf(token.Position, "the bodies are over the size limit of %d syntax-tree nodes", maxNodes))
	}
	return e
}

func (p *parser) checkNesting(depth int) {
	if depth > MaxNesting {
		p.fail(limitErrorf(p.token.Position, "the expression is deeper than the nesting limit of %d", MaxNesting))
	}
}

// openIfCut hides the type of an expression that a hole may go on with.
func (p *parser) openIfCut(e *Expr) *Expr {
	if !p.isCut() || e.Kind == openExpr {
		return e
	}
	return &Expr{Kind: openExpr, Position: e.Position, Args: []*Expr{e}, height: e.height}
}

func (p *parser) expr() *Expr {
	if p.paper {
		return p.operand()
	}
	return p.binary(orLevel)
}

func (p *parser) binary(loosest int) *Expr {
	e := p.operand()
	for precedence(p.token.Text) >= loosest {
		operator := p.next()
		level := precedence(operator.Text)
		e = p.node(BinaryExpr, operator, e, p.binary(level+1))
		if level == comparisonLevel && precedence(p.token.Text) == comparisonLevel {
			p.unexpected("&& or || first: comparisons do not chain")
		}
	}
	return p.openIfCut(e)
}

// operand reads a primary with its unary operators, fields and methods.
func (p *parser) operand() *Expr {
	p.checkNesting(p.depth)
	p.depth++
	defer func() { p.depth-- }()
	if p.paper {
		return p.openIfCut(p.primary())
	}
	if p.token.Text == "-" || p.token.Text == "!" {
		if literal := p.leastInt(); literal != nil {
			return literal
		}
		operator := p.next()
		return p.openIfCut(p.node(UnaryExpr, operator, p.operand()))
	}
	e := p.primary()
	for p.accept(".") {
		name := p.name("a field or method")
		if p.token.Text == "(" {
			e = p.call(MethodExpr, name, e)
		} else if !p.isCut() {
			e = p.node(FieldExpr, name, e)
		}
	}
	return p.openIfCut(e)
}

// leastInt reads, in arguments only, the one Int whose digits are no literal.
func (p *parser) leastInt() *Expr {
	const digits = "9223372036854775808"
	rest := p.scanner.rest
	if p.argumentsOf == nil || p.token.Text != "-" || rest[:digitsEnd(rest, 0)] != digits || strings.HasPrefix(rest, digits+".") {
		return nil
	}
	p.scanner.take(intToken, len(digits))
	return p.node(LiteralExpr, sourceToken{intToken, "-" + digits, p.next().Position})
}

func (p *parser) primary() *Expr {
	switch kind := p.token.Kind; {
	case kind == nameToken:
		return p.named()
	case p.paper && (kind == floatToken || kind == strToken):
		p.unexpected("an expression: the paper language has no Float or Str literals")
	case kind == intToken, kind == floatToken, kind == strToken, p.token.Text == "true", p.token.Text == "false":
		return p.node(LiteralExpr, p.next())
	case p.token.Text == "if":
		return p.conditional()
	case p.token.Text == "(":
		return p.parenthesized()
	default:
		p.unexpected("an expression")
	}
	return p.node(openExpr, p.token)
}

func (p *parser) named() *Expr {
	name := p.next()
	switch {
	case p.token.Text == "(":
		return p.call(CallExpr, name)
	case p.isCut():
		return p.node(openExpr, name)
	case p.token.Text == "{" && p.argumentsOf != nil && p.argumentsOf.Type(name.Text) != nil:
		return p.record(name)
	}
	return p.node(ParamExpr, name)
}

func (p *parser) call(kind ExprKind, name sourceToken, args ...*Expr) *Expr {
	p.next()
	if p.accept(")") {
		return p.node(kind, name, args...)
	}
	for more := !p.isCut(); more; more = p.accept(",") {
		args = append(args, p.expr())
	}
	e := p.node(kind, name, args...)
	e.unfinished = p.isCut()
	p.expect(")", `"," or ")"`)
	return e
}

func (p *parser) conditional() *Expr {
	keyword := p.next()
	condition := p.expr()
	then := p.block()
	p.expect("else", `"else"`)
	if p.token.Text == "if" {
		p.unexpected(`"{": write else { if ... }`)
	}
	return p.node(IfExpr, keyword, condition, then, p.block())
}

func (p *parser) block() *Expr {
	p.expect("{", `"{"`)
	e := p.expr()
	p.expect("}", `"}"`)
	return e
}

func (p *parser) parenthesized() *Expr {
	open := p.next()
	e := p.expr()
	if p.paper {
		switch p.token.Text {
		case "+", "*", "<", "==":
			operator := p.next()
			e = p.node(BinaryExpr, operator, e, p.expr())
		default:
			p.unexpected("one of the paper language's operators + * < ==")
		}
	}
	p.expect(")", `")"`)
	return p.node(ParenExpr, open, e)
}

func (p *parser) record(typeName sourceToken) *Expr {
	p.next()
	var fields []*Expr
	for more := true; more && p.token.Text != "}"; more = p.accept(",") {
		name := p.name("a field's name")
		p.expect(":", `":" and the field's value`)
		fields = append(fields, p.node(fieldInitExpr, name, p.expr()))
	}
	p.expect("}", `"," or "}"`)
	return p.node(recordExpr, typeName, fields...)
}
