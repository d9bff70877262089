package grammar

import (
	"cmp"
	"fmt"
	"io"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/advice"
	"github.com/guided/guided/grammar/internal/checker"
	"github.com/guided/guided/grammar/internal/export"
	"github.com/guided/guided/grammar/internal/library"
	"github.com/guided/guided/grammar/internal/parser"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/typed"
)

// Context is what a function may use, and the syntax that it is written in. It
// has the fields of an [ast.Context], such as Name, Types, Functions and
// Constants. It must not be changed, and is safe for concurrent use.
type Context ast.Context

func (c *Context) ast() *ast.Context { return (*ast.Context)(c) }

// Paper is the language of "A Word Sampler for Well-Typed Functions".
func Paper() *Context { return (*Context)(library.Paper()) }

// Std is the default language: all of [Paper], with the usual operators, open
// literals, and more functions on text, numbers and dates.
func Std() *Context { return (*Context)(library.Std()) }

// ParseContext reads a context file. A fault is an [*Error], wrapped so that
// its text starts with the name.
func ParseContext(name, source string) (*Context, error) {
	var c *ast.Context
	file, err := parser.Context(source)
	if err == nil {
		c, err = checker.Context(name, file)
	}
	if err != nil {
		return nil, fmt.Errorf("%s:%w", name, advice.OnContext(source, err))
	}
	return (*Context)(c), nil
}

// WithSyntax returns c's declarations with another syntax. If that has no
// header, every function has the type result, which is one of c's or nil for Bool.
func (c *Context) WithSyntax(s *syntax.Syntax, result *Type) *Context {
	return (*Context)(c.ast().WithSyntax(s, cmp.Or(result, Bool)))
}

// WithResult returns c with another result type for its functions, which have no header. For
// [types.Unknown] they may have any, and [Context.Check] tells which.
func (c *Context) WithResult(result *Type) *Context { return c.WithSyntax(c.Syntax(), result) }

// ParseType reads a type such as List<Int>. A fault is an [*Error].
func (c *Context) ParseType(source string) (*Type, error) { return checker.Type(c.ast(), source) }

// WrittenTypes lists the collections that the expressions of a function or a template have, up to its first hole or fault.
func (c *Context) WrittenTypes(items []Item) []*Type { return checker.WrittenTypes(c.ast(), items) }

// Syntax is how the context's functions are written.
func (c *Context) Syntax() *syntax.Syntax { return c.ast().Syntax() }

// Type finds a type by name, or returns nil.
func (c *Context) Type(name string) *Type { return c.ast().Type(name) }

// Function finds a free function by name, or returns nil.
func (c *Context) Function(name string) *Function { return c.ast().Function(name) }

// Method finds a method of a type by name, or returns nil.
func (c *Context) Method(receiver *Type, name string) *Function {
	return c.ast().Method(receiver, name)
}

// Constant finds a constant by name, or returns nil.
func (c *Context) Constant(name string) *Constant { return c.ast().Constant(name) }

// Subject is the variable that rules are about, which has a [types.Place], or nil.
func (c *Context) Subject() *Constant { return c.ast().Subject() }

// SkipReason says why a member of a type, or for nil a free name, was left out. It is "" if it was not.
func (c *Context) SkipReason(owner *Type, name string) string { return c.ast().SkipReason(owner, name) }

// Declares reports whether a name is that of a type, function, constant, field or method.
func (c *Context) Declares(name string) bool {
	return c.ast().HasGlobal(name) || c.ast().HasMember(name)
}

// String gives the context as a file that [ParseContext] reads. A file has
// std's syntax, so for paper it holds the declarations only.
func (c *Context) String() string { return c.ast().String() }

// CheckSyntax is [Context.Check] without names and types. It also takes what
// only a superset of c's syntax has, as std is of paper.
func (c *Context) CheckSyntax(source string) error {
	_, err := parser.Function(c.Syntax().Widest(), source)
	return err
}

// Check parses a function and checks its types. In the result, each expression
// has its type and what it refers to. A fault is an [*Error]. In CEL, cel-go has
// the last word, if the program imports package plugin/cel.
func (c *Context) Check(source string) (*Function, error) {
	f, err := c.CheckTypes(source)
	return c.lastCheck(source, f, err)
}

// CheckTypes is [Context.Check] without cel-go, which takes far longer. It is for sifting many candidates.
func (c *Context) CheckTypes(source string) (*Function, error) {
	f, err := checker.Source(c.ast(), source)
	if err != nil {
		return nil, advice.OnFunction(c.ast(), source, err)
	}
	return f, nil
}

// ParseTemplate is [syntax.Syntax.ParseTemplate] with advice in its errors.
func (c *Context) ParseTemplate(source string, hole Hole) (*Template, error) {
	t, err := c.Syntax().ParseTemplate(source, hole)
	if err == nil && c.Extended {
		t = t.WithLists()
	}
	return t, advice.OnTemplate(c.ast(), source, hole, err)
}

// Diagnose finds an error that no filling of the template's holes can mend: a
// name that nothing declares, bad syntax or a wrong type. It returns nil if it
// is sure of none; the template may still match nothing.
func (c *Context) Diagnose(t *Template) error {
	source, hole := t.Source()
	return advice.OnTemplate(c.ast(), source, hole, checker.Diagnose(c.ast(), t))
}

// Typed returns the context's typed grammar.
func (c *Context) Typed(o TypedOptions) *Typed { return typed.New(c.ast(), o) }

// Export writes the grammar of the context's well-typed functions of any
// length. The formats cfg and cnf are over lexemes, with the literals of the
// pool. The formats gbnf and lark are over text, and unless o.PoolOnly is set,
// their literals are open. A grammar that is too large is refused before
// anything is written.
func (c *Context) Export(w io.Writer, format string, o TypedOptions) error {
	_, err := c.ExportDepth(w, format, o)
	return err
}

// ExportDepth is [Context.Export], and also tells how deep binders nest in the grammar. Unless
// o says, that is as deep as fits the limit on the size, from three down to one.
func (c *Context) ExportDepth(w io.Writer, format string, o TypedOptions) (int, error) {
	return export.Write(w, c.ast(), format, o)
}
