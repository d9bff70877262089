// Advice on the body of a declaration in a context file.

package advice

import (
	"regexp"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/checker"
	"github.com/guided/guided/grammar/internal/lenient"
	"github.com/guided/guided/grammar/internal/parser"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/internal/foreign"
)

// OnContext adds advice to the error of reading a context file.
func OnContext(source string, err error) error {
	return attach(source, err, func(t faulty) syntax.Advice {
		if advice := t.adviseDeclaration(); advice != (syntax.Advice{}) {
			return advice
		}
		if file, _ := parser.Context(source); t.namesStd(func(string) bool { return file.UsesStd }) {
			return syntax.Advice{Note: useStd}
		}
		return syntax.Advice{Note: t.note(syntax.Std())}
	})
}

func (t faulty) adviseDeclaration() syntax.Advice {
	start, end := declarationAround(t.source, t.at)
	if end-start > maxBytes {
		return syntax.Advice{}
	}
	h, tokens := syntax.Std().Header, foreign.Tokens(t.source[start:end])
	equals := slices.IndexFunc(tokens, func(t foreign.Token) bool { return t.Text == h.Equals })
	if equals < 3 || start+tokens[equals].End() > t.at {
		return syntax.Advice{}
	}
	// Without this body the file may parse, and then it tells the types.
	file, err := parser.Context(t.source[:start+tokens[equals].Offset] + "\n" + t.source[end:])
	if err != nil {
		return syntax.Advice{}
	}
	c, _ := checker.Context("", file) // a fault in another body does not matter
	f := declaredBy(c, tokens)
	if f == nil {
		return syntax.Advice{}
	}

	start += tokens[equals].End()
	body := t.source[start:end]
	t.source, t.at = body, t.at-start
	t.rewrite = func(c *ast.Context) *rewriting {
		params := []syntax.Param{{Name: ast.ReceiverName}}
		for _, param := range f.Params {
			params = append(params, syntax.Param{Name: param.Name})
		}
		r := rewriteBody(c, f, lenient.ReadBody(c, body, params))
		if r != nil {
			r.tokens = foreign.Tokens(body)
		}
		return r
	}
	t.check = func(c *ast.Context, body string) error { return checker.Body(c, f, body) }
	advice := t.advise(c)
	if advice.Fix != nil {
		advice.Fix.Offset += start
	}
	return advice
}

// declarationAround finds the lines of the declaration that holds an offset.
func declarationAround(source string, at int) (start, end int) {
	opening := regexp.MustCompile(`(?m)^[ \t]*(` + strings.Join(parser.Declarations, "|") + `)[ \t]`)
	for _, match := range opening.FindAllStringIndex(source, -1) {
		if match[0] > at {
			return start, match[0]
		}
		start = match[0]
	}
	return start, len(source)
}

// declaredBy finds the function or method that a declaration names, or a stand-in for its constant.
func declaredBy(c *ast.Context, tokens []foreign.Token) *ast.Function {
	switch name := tokens[1].Text; {
	case c == nil:
		return nil
	case c.Constant(name) != nil:
		return &ast.Function{Result: c.Constant(name).Type}
	case c.Type(name) != nil:
		return c.Method(c.Type(name), tokens[3].Text)
	default:
		return c.Function(name)
	}
}
