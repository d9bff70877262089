// Package declare builds a CEL context for the importers, and sees to it that
// its file reads back whatever names and descriptions a schema has.
package declare

import (
	"errors"
	"fmt"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
	"github.com/guided/guided/plugin/schema"
)

// maxMembers bounds the work on a schema whose context could never be read.
const maxMembers = syntax.MaxContextBytes / 40

// Hidden is the reason for a name that no rule can use. What is skipped for any other reason is valid CEL.
type Hidden string

func (r Hidden) Error() string { return string(r) }

// Dyn is the reason for what CEL types as dyn.
func Dyn(what string) error { return errors.New(what + ", which CEL types as dyn") }

// ErrTooDeep is the reason for collections that nest without end, or nearly so.
var ErrTooDeep = fmt.Errorf("it has lists or maps over %d deep", syntax.MaxTypeDepth-1)

// A Builder collects declarations.
type Builder struct {
	*ast.Context
	taken   map[string]int // for each name, the last number that was put after it
	members int
}

// New starts a context that uses the libraries.
func New(libraries ...string) *Builder {
	b := &Builder{Context: ast.NewContext("", nil, 0).WithSyntax(syntax.CEL(0), types.Bool), taken: map[string]int{}}
	b.Libraries, b.Extended = libraries, true
	b.Reserve(strings.Fields("Int Uint Float Bool Str Bytes Duration Timestamp List Map Optional")...)
	if len(libraries) > 0 && libraries[0] == "kubernetes" {
		b.Reserve("URL", "Quantity", "IP", "CIDR", "Format", "Semver")
	}
	return b
}

// Reserve keeps types from taking the names.
func (b *Builder) Reserve(names ...string) {
	for _, name := range names {
		b.taken[name] = 1
	}
}

// IsTaken reports whether a name is a type's, or reserved.
func (b *Builder) IsTaken(name string) bool { return b.taken[name] != 0 }

// NewType declares a record under the first of the names that is free, or else the last with a number.
func (b *Builder) NewType(doc string, annotations types.Schema, names ...string) *types.Type {
	var name string
	for _, name = range names {
		if name = typeName(name); b.taken[name] == 0 {
			break
		}
	}
	for stem := name; b.taken[name] != 0; {
		b.taken[stem]++
		name = fmt.Sprint(stem, b.taken[stem])
	}
	b.Reserve(name)
	t := &types.Type{Name: name, Doc: Doc(doc), Schema: &annotations}
	b.AddType(t)
	return t
}

// Field adds a field, or skips it if no rule could name it.
func (b *Builder) Field(owner *types.Type, f types.Field) {
	b.members++
	switch f.Doc = Doc(f.Doc); {
	case !IsField(f.Name):
		b.Skip(owner, f.Key(), Hidden("a rule cannot have this name after a dot"))
	case owner.Field(f.Name) != nil:
		b.Skip(owner, f.Key(), Hidden("another field has the name "+f.Name))
	default:
		b.AddField(owner, f)
	}
}

// Variable adds a variable.
func (b *Builder) Variable(name string, t *types.Type, doc string, annotations types.Schema) {
	b.AddConstant(&ast.Constant{Name: name, Type: t, Doc: Doc(doc), Schema: &annotations})
}

// Literal adds a constant whose value is written so.
func (b *Builder) Literal(name string, t *types.Type, doc, text string) {
	b.members++
	b.AddConstant(&ast.Constant{Name: name, Type: t, Doc: Doc(doc), Body: &ast.Expr{Kind: ast.LiteralExpr, Text: text}})
}

// Skip notes why a member, or for nil a free name, is left out.
func (b *Builder) Skip(owner *types.Type, name string, reason error) {
	b.members++
	_, isHidden := errors.AsType[Hidden](reason)
	b.Skipped = append(b.Skipped, ast.Skip{Owner: owner, Name: name, Reason: reason.Error(), Dyn: !isHidden})
}

// IsFull reports whether the context is already too large, so that an importer can stop.
func (b *Builder) IsFull() bool { return b.members > maxMembers }

// Finish writes the file. If that is too large, the error ends with the remedy.
func (b *Builder) Finish(remedy string) (schema.Context, error) {
	var c schema.Context
	if b.IsFull() {
		return c, fmt.Errorf("the context would have over %d fields and constants: %s", maxMembers, remedy)
	}
	if c.Text = b.String(); len(c.Text) > syntax.MaxContextBytes {
		return schema.Context{}, fmt.Errorf("the context would have %d bytes, over the limit of %d: %s", len(c.Text), syntax.MaxContextBytes, remedy)
	}
	for _, skip := range b.Skipped {
		if skip.Owner != nil {
			skip.Name = skip.Owner.Name + "." + skip.Name
		}
		c.Skipped = append(c.Skipped, schema.Skipped{Name: skip.Name, Reason: skip.Reason})
	}
	return c, nil
}

// maxDocBytes keeps a description that many places share from filling the memory.
const maxDocBytes = 4 << 10

// Doc makes a description fit for comments: printable, and with no space around its lines.
func Doc(text string) string {
	if len(text) > maxDocBytes {
		text = strings.ToValidUTF8(text[:maxDocBytes], "") + "…"
	}
	lines := strings.Split(strings.TrimSpace(text), "\n")
	for i, line := range lines {
		lines[i] = wording.Printable(strings.TrimSpace(line))
	}
	return strings.Join(lines, "\n")
}
