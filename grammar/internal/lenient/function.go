// Package lenient parses a faulty text as the writer of another language means it, so that
// an error can say what to write. A local variable is replaced by its value.
package lenient

import (
	"maps"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
)

// Header is a signature as it is written. A type that is left out is "".
type Header struct {
	Name   string
	Params []syntax.Param
	Result string
}

// After its first failure a reader sees no more tokens, so that every loop stops.
type reader struct {
	syntax   *syntax.Syntax
	tokens   []foreign.Token
	end      int // of the last token read
	failed   bool
	params   []syntax.Param
	bound    map[string]*ast.Expr
	depth    int // of brackets, from 1
	letDepth int // at which "in" ends a value, as in let a = 1 in a; 0 for none
}

func newReader(s *syntax.Syntax, source string) *reader {
	tokens := slices.DeleteFunc(foreign.Tokens(source), func(t foreign.Token) bool { return t.Kind == foreign.Comment })
	return &reader{syntax: s, tokens: tokens, depth: 1, bound: map[string]*ast.Expr{}}
}

// ReadHeader reads the signature that source starts with, and gives the text of the body.
func ReadHeader(s *syntax.Syntax, source string) (h Header, body string, ok bool) {
	r := newReader(s, source)
	if s.Has(types.Collections) {
		r.tokens = foreign.JoinTypes(source, r.tokens)
	}
	for r.acceptAny(foreign.Modifiers) {
	}
	isC := !r.acceptAny(foreign.FunctionWords) // as in int f(int a)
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
	if r.accept(":", "->"); (r.peek(0).Kind == foreign.Word || r.peek(0).Kind == foreign.Hole) && r.word(0) != "return" {
		h.Result = r.name()
	}
	r.accept("=", "=>", ":", ":=")
	return h, source[r.end:], !r.failed
}

// ReadBody reads a body, or gives nil. Literals are as they were written, and an
// operator that we lack is a call whose name is its word.
func ReadBody(c *ast.Context, source string, params []syntax.Param) *ast.Expr {
	r := newReader(c.Syntax(), source)
	if r.params = params; r.syntax.Has(types.Collections) {
		r.tokens = foreign.Macros(r.tokens, func(name string) bool { return r.isDeclared(name) || c.HasGlobal(name) || c.HasMember(name) })
	}
	e := r.branch()
	if r.accept(";"); r.failed || len(r.tokens) > 0 {
		return nil
	}
	return e
}

// IsMisread reports whether our parser took a keyword of theirs for a name, as in not(a) and return -a,
// or a macro for a function, as in all(xs, x, p).
func IsMisread(body *ast.Expr) (found bool) {
	ast.Walk(body, func(e *ast.Expr) {
		found = found || e.Kind != ast.FieldExpr && e.Kind != ast.MethodExpr && (strings.EqualFold(e.Text, "not") || e.Text == "return") ||
			e.Kind == ast.CallExpr && len(e.Args) > 1 && foreign.Binds(e.Text) ||
			e.Kind == ast.MethodExpr && len(e.Args) == 2 && foreign.Binds(e.Text)
	})
	return found
}

// branch reads statements, in braces or not.
func (r *reader) branch() *ast.Expr {
	outer := r.bound
	r.bound = maps.Clone(outer)
	hasBraces := !r.isAtMap() && r.accept("{")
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
	if !isAssignment && (r.peek(1).Kind != foreign.Word || r.isDeclared(r.peek(0).Text) || !r.acceptAny(foreign.Declarers)) {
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
		if r.tokens[i].Text == ";" || r.tokens[i].StartsLine {
			return slices.ContainsFunc(r.tokens[i:], func(t foreign.Token) bool { return t.Text == r.tokens[0].Text })
		}
	}
	return false
}

func (r *reader) isDeclared(name string) bool {
	return r.bound[name] != nil || slices.ContainsFunc(r.params, func(p syntax.Param) bool { return p.Name == name })
}

func (r *reader) peek(ahead int) foreign.Token {
	if ahead < len(r.tokens) {
		return r.tokens[ahead]
	}
	return foreign.Token{}
}

// word is a token's text in lower case, as some languages write AND and IF.
func (r *reader) word(ahead int) string { return strings.ToLower(r.peek(ahead).Text) }

func (r *reader) next() foreign.Token {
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

func (r *reader) acceptAny(words foreign.Set) bool {
	return words.Has(r.word(0)) && r.accept(r.word(0))
}

func (r *reader) expect(words ...string) {
	if !r.accept(words...) {
		r.fail()
	}
}

func (r *reader) name() string {
	if kind := r.peek(0).Kind; kind != foreign.Word && kind != foreign.Hole {
		r.fail()
	}
	return r.next().Text
}
