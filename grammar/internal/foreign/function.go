// Signatures and statements. A local variable is replaced by its value.

package foreign

import (
	"maps"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
)

// Header is a signature as it is written. A type that is left out is "".
type Header struct {
	Name   string
	Params []syntax.Param
	Result string
}

// keywords start a function in some language.
var keywords = []string{"fun", "func", "fn", "def", "function"}

// After its first failure a reader sees no more tokens, so that every loop stops.
type reader struct {
	source   string
	tokens   []Token
	end      int // of the last token read
	failed   bool
	params   []syntax.Param
	bound    map[string]*ast.Expr
	depth    int // of brackets, from 1
	letDepth int // at which "in" ends a value, as in let a = 1 in a; 0 for none
}

func newReader(source string) *reader {
	tokens := slices.DeleteFunc(Tokens(source), func(t Token) bool { return t.Kind == Comment })
	return &reader{source: source, tokens: tokens, depth: 1, bound: map[string]*ast.Expr{}}
}

// ReadHeader reads the signature that source starts with, and gives the text of the body.
func ReadHeader(source string) (h Header, body string, ok bool) {
	r := newReader(source)
	for r.accept("pub", "public", "private", "static", "export") {
	}
	isC := !r.accept(keywords...) // as in int f(int a)
	if isC {
		h.Result = r.name()
	}
	h.Name = r.name()
	r.expect("(")
	for !r.failed && !r.accept(")") {
		param := syntax.Param{Name: r.name()}
		if hasColon := r.accept(":"); r.word(0) != "," && r.word(0) != ")" {
			if param.Type = r.name(); isC && !hasColon {
				param.Name, param.Type = param.Type, param.Name
			}
			for i := len(h.Params) - 1; !hasColon && i >= 0 && h.Params[i].Type == ""; i-- {
				h.Params[i].Type = param.Type // as in Go's f(a, b int)
			}
		}
		if h.Params = append(h.Params, param); r.word(0) != ")" {
			r.expect(",")
		}
	}
	if r.accept(":", "->"); (r.peek(0).Kind == Word || r.peek(0).Kind == Hole) && r.word(0) != "return" {
		h.Result = r.name()
	}
	r.accept("=", "=>", ":", ":=")
	return h, source[r.end:], !r.failed
}

// ReadBody reads a body, or gives nil. Literals are as they were written, and an
// operator that we lack is a call whose name is its word.
func ReadBody(source string, params []syntax.Param) *ast.Expr {
	r := newReader(source)
	r.params = params
	e := r.branch()
	if r.accept(";"); r.failed || len(r.tokens) > 0 {
		return nil
	}
	return e
}

// HasKeywordAsName reports whether our parser took a keyword of theirs for a name, as in not(a) and return -a.
func HasKeywordAsName(body *ast.Expr) (found bool) {
	ast.Walk(body, func(e *ast.Expr) {
		found = found || e.Kind != ast.FieldExpr && e.Kind != ast.MethodExpr && (strings.EqualFold(e.Text, "not") || e.Text == "return")
	})
	return found
}

// branch reads statements, in braces or not.
func (r *reader) branch() *ast.Expr {
	outer := r.bound
	r.bound = maps.Clone(outer)
	hasBraces := r.accept("{")
	e := r.block()
	if hasBraces {
		r.accept(";")
		r.expect("}")
	}
	r.bound = outer
	return e
}

func (r *reader) block() *ast.Expr {
	for r.binding() {
	}
	if r.word(0) == "if" {
		return r.operators(r.conditional(true), choiceLevel)
	}
	r.accept("return")
	return r.expr(choiceLevel)
}

// binding reads a local variable's declaration, if one is next.
func (r *reader) binding() bool {
	isLet := r.word(0) == "let"
	isAssignment := r.word(1) == ":=" || r.word(1) == "=" && !r.isDeclared(r.peek(0).Text) && r.assignsAhead()
	if !isAssignment && (r.peek(1).Kind != Word || r.isDeclared(r.peek(0).Text) || !r.accept("let", "val", "var", "const")) {
		return false
	}
	r.accept("mut")
	name, conversion := r.name(), ""
	if r.accept(":") {
		conversion = r.name()
	}
	r.expect("=", ":=")
	outer := r.letDepth
	if isLet {
		r.letDepth = r.depth
	}
	value := r.expr(choiceLevel)
	if r.letDepth = outer; conversion != "" {
		value = call(conversion, value)
	}
	r.accept(";", "in")
	r.bound[name] = value
	return !r.failed
}

// assignsAhead tells a = 1; a + a from a comparison: the name comes again, in a later statement.
func (r *reader) assignsAhead() bool {
	for i := 2; i < len(r.tokens); i++ {
		if r.tokens[i].Text == ";" || strings.Contains(r.source[r.tokens[i-1].End():r.tokens[i].Offset], "\n") {
			return slices.ContainsFunc(r.tokens[i:], func(t Token) bool { return t.Text == r.tokens[0].Text })
		}
	}
	return false
}

func (r *reader) isDeclared(name string) bool {
	return r.bound[name] != nil || slices.ContainsFunc(r.params, func(p syntax.Param) bool { return p.Name == name })
}

func (r *reader) peek(ahead int) Token {
	if ahead < len(r.tokens) {
		return r.tokens[ahead]
	}
	return Token{}
}

// word is a token's text in lower case, as some languages write AND and IF.
func (r *reader) word(ahead int) string { return strings.ToLower(r.peek(ahead).Text) }

func (r *reader) startsLine() bool {
	return len(r.tokens) > 0 && strings.Contains(r.source[r.end:r.tokens[0].Offset], "\n")
}

func (r *reader) next() Token {
	token := r.peek(0)
	if len(r.tokens) > 0 {
		r.tokens, r.end = r.tokens[1:], token.End()
	}
	r.depth += token.Nesting()
	return token
}

func (r *reader) fail() *ast.Expr {
	r.failed, r.tokens = true, nil
	return nil
}

func (r *reader) accept(words ...string) bool {
	if !slices.Contains(words, r.word(0)) {
		return false
	}
	r.next()
	return true
}

func (r *reader) expect(words ...string) {
	if !r.accept(words...) {
		r.fail()
	}
}

func (r *reader) name() string {
	if kind := r.peek(0).Kind; kind != Word && kind != Hole {
		r.fail()
	}
	return r.next().Text
}
