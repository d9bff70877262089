// Errors in the written part of a template. An empty automaton cannot say why it
// is empty, so the checker is run on what is written, with unknown types for the
// rest. It must never report what some filling of the holes would make right.

package checker

import (
	"cmp"
	"errors"
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/parser"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// Diagnose finds an error that no filling of the template's holes can mend, or returns nil.
func Diagnose(c *ast.Context, t *syntax.Template) error {
	if t.WithLists() == t || c.Extended {
		return diagnose(c, t.WithLists())
	}
	err := diagnose(c, t)
	if err == nil {
		return nil
	}
	// It has [a], which may be a choice of one or a list. The reading that gets further is the likelier.
	first, _ := errors.AsType[*syntax.Error](err)
	second, ok := errors.AsType[*syntax.Error](diagnose(c, t.WithLists()))
	if !ok {
		return nil
	} else if first.Kind == syntax.SyntaxError || cmp.Or(second.Line-first.Line, second.Column-first.Column) > 0 {
		return second
	}
	return first
}

func diagnose(c *ast.Context, t *syntax.Template) error {
	if len(t.Items) == 0 {
		return nil
	}
	header, body, hasBody := c.Syntax().Header.Cut(t.Items)
	end := endOf(t.Items[len(t.Items)-1])
	k, result, err := diagnoseHeader(c, header, end)
	if err != nil {
		return err
	}
	if hasBody {
		e, err := parser.Body(c.Syntax(), body, end)
		if err != nil {
			return err
		}
		if err := k.body(e, result, "the function"); err != nil {
			return err
		}
	}
	// After a hole, it is not known which variables are bound.
	written := c.Syntax().Declarations(t.Items)
	for _, name := range written.Bound {
		k.variables = append(k.variables, variable{name, types.Unknown})
	}
	if err := k.diagnoseNames(t.Items, written.Keys); err != nil {
		return err
	}
	return k.diagnoseCalls(body, end)
}

// WrittenTypes lists the collections that the expressions of a function or a template have, up to its first hole or fault.
func WrittenTypes(c *ast.Context, items []syntax.Item) (found []*types.Type) {
	header, body, hasBody := c.Syntax().Header.Cut(items)
	k, _, err := diagnoseHeader(c, header, syntax.Position{})
	if !hasBody || err != nil {
		return nil
	}
	e, _ := parser.Body(c.Syntax(), body, syntax.Position{})
	_ = k.expr(e) // what it has typed by then is enough
	ast.Walk(e, func(e *ast.Expr) {
		if e.Kind == ast.MapExpr && e.Type == types.Unknown && e.Args[0].Type.IsKey() {
			for _, t := range c.Types {
				found = append(found, types.MapOf(e.Args[0].Type, t))
			}
		} else if e.Type != nil && e.Type.Elem != nil && !e.Type.IsBottom() {
			found = append(found, e.Type)
		}
	})
	return found
}

// WrittenSignature is a template's signature, with the type Unknown for each
// hole. It is nil if not even the number of parameters is settled.
func WrittenSignature(c *ast.Context, t *syntax.Template) *ast.Function {
	header, _, hasBody := c.Syntax().Header.Cut(t.Items)
	if d, ok := parser.HeaderWithWildcards(c.Syntax(), header); ok && hasBody {
		if f, err := declare(c, d); err == nil { // an error is for Diagnose to report
			return f
		}
	}
	return nil
}

func endOf(item syntax.Item) syntax.Position {
	at := item.Position
	at.Column += max(1, len([]rune(item.Written())))
	return at
}

// diagnoseHeader checks a template's header, and makes a checker for the body.
func diagnoseHeader(c *ast.Context, header []syntax.Item, end syntax.Position) (k *checker, result *types.Type, err error) {
	h := c.Syntax().Header
	d, isSettled, err := parser.Header(c.Syntax(), header, end)
	if err != nil {
		return nil, nil, err
	}
	if !isSettled {
		if _, err := declare(c, d); err != nil {
			return nil, nil, err
		}
		d, isSettled = parser.HeaderWithWildcards(c.Syntax(), header)
	}
	if !isSettled {
		declarable := declarableNames(h, header)
		k = newChecker(c, nil)
		k.isOpen = func(name string) bool { return declarable[name] || h.IsHoleName(name) }
		return k, types.Unknown, nil
	}
	f, err := declare(c, d)
	if err != nil {
		return nil, nil, err
	}
	k = newChecker(c, f)
	if choices, found := openNames(h, header); found {
		k.isOpen = func(name string) bool { return choices[name] || h.IsHoleName(name) }
	}
	return k, f.Result, nil
}

// openNames gives the choices of the holes that name the function or a
// parameter in a settled header, and whether there is such a hole.
func openNames(h *syntax.Header, header []syntax.Item) (choices map[string]bool, found bool) {
	choices = map[string]bool{}
	for i, item := range header {
		if item.Written() == "" && header[i-1].Written() != h.Colon {
			found = true
			for _, choice := range item.Choices {
				choices[choice] = true
			}
		}
	}
	return choices, found
}

// declarableNames gives the names that may stand where a header declares one.
func declarableNames(h *syntax.Header, header []syntax.Item) map[string]bool {
	names := map[string]bool{}
	for i, item := range header[:len(header)-1] {
		next := header[i+1].Written()
		if (next == "" || next == h.Open || next == h.Colon) && (i == 0 || header[i-1].Written() != h.Colon) {
			for _, choice := range item.Choices {
				names[choice] = true
			}
		}
	}
	return names
}

// diagnoseNames finds a name that means nothing wherever it stands.
func (k *checker) diagnoseNames(items []syntax.Item, keys []string) error {
	c, s := k.context, k.context.Syntax()
	for i, item := range items {
		for _, name := range item.Choices {
			_, isParam := k.params[name]
			isDeclared := isParam || k.self(name) != nil || k.isOpen != nil && k.isOpen(name) || c.HasGlobal(name) || c.HasMember(name) ||
				c.Builtins.Has(name) || s.IsOwnWord(name) || k.variable(name) >= 0 || slices.Contains(keys, name) && c.HasKeys()
			switch {
			case !s.IsName(name) || isDeclared || len(item.Choices) > 1 && s.Header.IsHoleName(name) || item.Min == 0:
			case i > 0 && k.isDot(items[i-1]):
				if i := slices.IndexFunc(c.Skipped, func(s ast.Skip) bool { return s.Owner != nil && s.Name == name }); i >= 0 {
					return unknownMemberError(c, item.Position, c.Skipped[i].Owner, name)
				}
				return unknownNameError(item.Position, "field or method", name, allMembers(c))
			case i > 0 && s.Header != nil && items[i-1].Written() == s.Header.Colon:
				return unknownGlobalError(c, item.Position, "type", name, TypeNames(c))
			default:
				return unknownGlobalError(c, item.Position, "name", name, slices.Concat(ValueNames(k.context, k.function), FunctionNames(k.context, k.function)))
			}
		}
	}
	return nil
}

// isDot also knows the dot of a superset, to name a member where the syntax has none.
func (k *checker) isDot(item syntax.Item) bool {
	dot := k.context.Syntax().Widest().Punctuation.Dot
	return dot != "" && item.Written() == dot
}

// allMembers lists the names of all fields, and then of all methods.
func allMembers(c *ast.Context) (names []string) {
	for _, t := range c.Types {
		for _, field := range t.Fields {
			names = append(names, field.Name)
		}
	}
	for _, f := range c.Functions {
		if f.Receiver != nil {
			names = append(names, f.Name)
		}
	}
	return names
}

// diagnoseCalls checks the calls that are written after the body's first hole.
func (k *checker) diagnoseCalls(body []syntax.Item, end syntax.Position) error {
	s, afterHole := k.context.Syntax(), false
	for i := 0; i+1 < len(body); i++ {
		name := body[i].Written()
		afterHole = afterHole || name == ""
		if !afterHole || !s.IsName(name) || body[i+1].Written() != s.Punctuation.Open {
			continue
		}
		if k.isDot(body[i-1]) || body[i-1].Written() == "" && (k.context.HasMember(name) || k.context.Builtins.Has(name)) || s.Binds(name) || s.Infix(name) != nil {
			continue // it is, or may be, a method
		}
		length := callLength(s.Punctuation, body[i:])
		call, err := parser.Call(s, body[i:i+length], end)
		if err == nil {
			err = k.expr(call)
		}
		if err != nil {
			return err
		}
		i += length - 1
	}
	return nil
}

// callLength counts the items of a call, up to its closing parenthesis or with its first hole.
func callLength(marks syntax.Punctuation, items []syntax.Item) int {
	depth := 0
	for i := 1; i < len(items); i++ {
		switch items[i].Written() {
		case marks.Open:
			depth++
		case marks.Close:
			depth--
		case "":
			depth = 0
		}
		if depth == 0 {
			return i + 1
		}
	}
	return len(items)
}
