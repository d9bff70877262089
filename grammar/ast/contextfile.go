// Writing a context as a file.

package ast

import (
	"fmt"
	"strings"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/literal"
)

// ContextVersion is the newest format of context files. A context that has nothing new is written as version 1.
const ContextVersion = 2

// String gives the context as a file that can be read back. A file has
// std's syntax, so for paper it holds the declarations only.
func (c *Context) String() string {
	var b strings.Builder
	version := 1
	if c.Extended || len(c.Skipped) > 0 {
		version = ContextVersion
	}
	fmt.Fprintf(&b, "version %d\n", version)
	if c.Syntax().IsCEL() {
		b.WriteString("syntax cel\n")
	}
	if len(c.Libraries) > 0 {
		b.WriteString("use " + strings.Join(c.Libraries, ", ") + "\n")
	}
	if c.UsesStd {
		b.WriteString("use std\n")
	}
	skipped := map[*types.Type][]Skip{}
	for _, skip := range c.Skipped {
		skipped[skip.Owner] = append(skipped[skip.Owner], skip)
	}
	for i, t := range c.Types {
		if !t.IsPrimitive() && (c.IsLibrary || i >= c.BuiltInTypes) {
			writeType(&b, t)
		}
		writeSkips(&b, skipped[t])
	}
	for _, constant := range c.Constants {
		if c.IsLibrary || constant.Native.Type() == nil {
			head := "val " + constant.Name + ": " + constant.Type.Name + schemaText(constant.Schema)
			writeDeclaration(&b, constant.Doc, head, constant.Go, constant.Body)
		}
	}
	for _, f := range c.Functions {
		if c.IsLibrary || f.Native == nil {
			writeDeclaration(&b, f.Doc, f.String()+checkText(f.Checks), f.Go, f.Body)
		}
	}
	if len(skipped[nil]) > 0 {
		b.WriteString("\n")
		writeSkips(&b, skipped[nil])
	}
	return b.String()
}

func writeSkips(b *strings.Builder, skipped []Skip) {
	for _, skip := range skipped {
		name := skip.Name
		if !syntax.Std().IsName(name) {
			name = literal.Quote(name)
		}
		if skip.Owner != nil {
			name = skip.Owner.Name + "." + name
		}
		b.WriteString("skip " + name + ": " + literal.Quote(skip.Reason))
		if skip.Dyn {
			b.WriteString(" @dyn")
		}
		b.WriteString("\n")
	}
}

// lineEnds keeps all of a doc in its comment, which a lone \r would end too.
var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

func writeDoc(b *strings.Builder, indent, doc string) {
	for line := range strings.Lines(lineEnds.Replace(doc)) {
		b.WriteString(strings.TrimRight(indent+"// "+line, " \n") + "\n")
	}
}

func annotationText(binding *types.GoBinding) string {
	if binding == nil {
		return ""
	}
	return " @go(" + literal.Quote(binding.Spec) + ")"
}

func checkText(class literal.Class) string {
	for name, checked := range literal.Checked {
		if checked == class {
			return " @checked(" + literal.Quote(name) + ")"
		}
	}
	return ""
}

func writeDeclaration(b *strings.Builder, doc, head string, binding *types.GoBinding, body *Expr) {
	b.WriteString("\n")
	writeDoc(b, "", doc)
	b.WriteString(head + annotationText(binding))
	if body != nil {
		b.WriteString(" = " + body.String())
	}
	b.WriteString("\n")
}

func writeType(b *strings.Builder, t *types.Type) {
	b.WriteString("\n")
	writeDoc(b, "", t.Doc)
	b.WriteString("type " + t.Name + schemaText(t.Schema) + annotationText(t.Go))
	if t.Base != nil {
		b.WriteString(" = " + t.Base.Name)
	}
	if len(t.Fields) > 0 {
		b.WriteString(" {\n")
		for _, field := range t.Fields {
			writeDoc(b, "  ", field.Doc)
			mark := ""
			if field.MayBeAbsent {
				mark = syntax.AbsentMark
			}
			fmt.Fprintf(b, "  %s: %s%s%s,\n", field.Name, field.Type, mark, schemaText(field.Schema)+annotationText(field.Go))
		}
		b.WriteString("}")
	}
	b.WriteString("\n")
}
