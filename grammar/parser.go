// A recursive-descent parser for both syntaxes. After its first error it sees
// only the end of the text, so every loop stops without checking for errors.

package grammar

// Two kinds of token stand for a template's holes when [Context.Diagnose] parses it.
const (
	cutToken      = markToken + 1 + iota // anything may follow; it is never consumed
	wildcardToken                        // one unknown name in a signature
)

// definition is a function as written, before its names are resolved.
type definition struct {
	name   sourceToken
	params []paramDefinition
	result sourceToken
	body   *Expr
}

type paramDefinition struct{ name, typeName sourceToken }

type parser struct {
	scanner scanner
	queued  []sourceToken // if not empty, read in place of the scanner; the last one repeats
	token   sourceToken
	err     error
	depth   int
	nodes   int

	paper bool
	// argumentsOf is set while reading arguments, where records of its types are legal.
	argumentsOf *Context
}

func newParser(source string, limit int) *parser {
	p := &parser{}
	p.scanner, p.err = newScanner(source, limit)
	p.token.Kind = endToken
	p.next()
	return p
}

func newTokenParser(tokens []sourceToken, paper bool) *parser {
	p := &parser{queued: tokens, paper: paper}
	p.next()
	return p
}

// Parse reads a function in std's syntax, and checks neither names nor types.
// Each type in the result is a stand-in that has only its name.
func Parse(source string) (*Function, error) {
	p := newParser(source, MaxSourceBytes)
	d := p.function()
	if p.err != nil {
		return nil, p.err
	}
	f := &Function{Name: d.name.Text, Result: &Type{Name: d.result.Text}, Body: d.body}
	for _, param := range d.params {
		f.Params = append(f.Params, Param{param.name.Text, &Type{Name: param.typeName.Text}})
	}
	return f, nil
}

func (p *parser) next() sourceToken {
	previous := p.token
	switch {
	case p.err != nil:
	case len(p.queued) > 0:
		p.token = p.queued[0]
		if len(p.queued) > 1 {
			p.queued = p.queued[1:]
		}
	default:
		var err error
		if p.token, err = p.scanner.scan(); err != nil {
			p.fail(err)
		}
	}
	return previous
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
	p.token = sourceToken{Kind: endToken, Position: p.token.Position}
}

func (p *parser) isCut() bool { return p.token.Kind == cutToken }

func (p *parser) unexpected(wanted string) {
	if !p.isCut() {
		p.fail(syntaxErrorf(p.token.Position, "found %s, wanted %s", describeToken(p.token), wanted))
	}
}

func (p *parser) accept(lexeme string) bool {
	if p.token.Text != lexeme {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(lexeme, wanted string) {
	if !p.accept(lexeme) {
		p.unexpected(wanted)
	}
}

func (p *parser) expectEnd(wanted string) {
	if p.token.Kind != endToken {
		p.unexpected(wanted)
	}
}

func (p *parser) name(wanted string) sourceToken {
	if p.token.Kind != nameToken && p.token.Kind != wildcardToken {
		p.unexpected(wanted)
		return p.token
	}
	return p.next()
}

// function reads a whole text that is one function.
func (p *parser) function() definition {
	d := p.header()
	d.body = p.body()
	return d
}

// header reads up to and including "=".
func (p *parser) header() definition {
	p.expect("fun", `"fun"`)
	d := definition{name: p.name("the function's name")}
	p.signature(&d)
	p.expect("=", `"=" and a body`)
	return d
}

func (p *parser) signature(d *definition) {
	p.expect("(", `"("`)
	if !p.accept(")") {
		for more := true; more; more = p.accept(",") {
			name := p.name("a parameter's name")
			p.expect(":", `":" and the parameter's type`)
			d.params = append(d.params, paramDefinition{name, p.name("a type")})
		}
		p.expect(")", `"," or ")"`)
	}
	p.expect(":", `":" and the result type`)
	d.result = p.name("a type")
}

// body reads an expression that must end the text.
func (p *parser) body() *Expr {
	e := p.expr()
	if p.paper && precedence(p.token.Text) > 0 {
		p.unexpected("the end of the function: the paper language puts each operator in parentheses, as in (a + b)")
	}
	p.expectEnd("an operator or the end of the function")
	return e
}
