// Writing contexts and syntax trees back as text.

package grammar

import (
	"fmt"
	"slices"
	"strings"
)

// String gives the context as a file that [ParseContext] reads. A file has
// std's syntax, so for paper it holds the declarations only.
func (c *Context) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "version %d\n", contextVersion)
	if c.usesStd {
		b.WriteString("use std\n")
	}
	showsLibrary := c.paper || c == Std()
	for _, t := range c.Types {
		if !t.isPrimitive() && (showsLibrary || !slices.Contains(libraryTypes, t)) {
			writeType(&b, t)
		}
	}
	for _, constant := range c.Constants {
		if showsLibrary || constant.native.typ == nil {
			head := "val " + constant.Name + ": " + constant.Type.Name
			writeDeclaration(&b, constant.Doc, head, constant.Go, constant.Body)
		}
	}
	for _, f := range c.Functions {
		if showsLibrary || f.native == nil {
			writeDeclaration(&b, f.Doc, f.String(), f.Go, f.Body)
		}
	}
	return b.String()
}

func writeDoc(b *strings.Builder, indent, doc string) {
	for line := range strings.Lines(doc) {
		b.WriteString(strings.TrimRight(indent+"// "+line, " \n") + "\n")
	}
}

func annotationText(binding *GoBinding) string {
	if binding == nil {
		return ""
	}
	return " @go(" + Quote(binding.Spec) + ")"
}

func writeDeclaration(b *strings.Builder, doc, head string, binding *GoBinding, body *Expr) {
	b.WriteString("\n")
	writeDoc(b, "", doc)
	b.WriteString(head + annotationText(binding))
	if body != nil {
		b.WriteString(" = " + body.String())
	}
	b.WriteString("\n")
}

func writeType(b *strings.Builder, t *Type) {
	b.WriteString("\n")
	writeDoc(b, "", t.Doc)
	b.WriteString("type " + t.Name + annotationText(t.Go))
	if t.Base != nil {
		b.WriteString(" = " + t.Base.Name)
	}
	if len(t.Fields) > 0 {
		b.WriteString(" {\n")
		for _, field := range t.Fields {
			writeDoc(b, "  ", field.Doc)
			fmt.Fprintf(b, "  %s: %s%s,\n", field.Name, field.Type, annotationText(field.Go))
		}
		b.WriteString("}")
	}
	b.WriteString("\n")
}

// String gives the signature, such as "fun Order.tax(percent: Int): Money".
func (f *Function) String() string {
	params := make([]string, len(f.Params))
	for i, param := range f.Params {
		params[i] = param.Name + ": " + param.Type.Name
	}
	return "fun " + f.FullName() + "(" + strings.Join(params, ", ") + "): " + f.Result.Name
}

// String gives the expression in natural style.
func (e *Expr) String() string { return Format(e.Lexemes(), Natural) }

// Lexemes gives the expression as it is written, with only its own parentheses.
func (e *Expr) Lexemes() []string { return e.appendLexemes(nil) }

func (e *Expr) appendLexemes(dst []string) []string {
	switch e.Kind {
	case CallExpr, ConversionExpr:
		return appendArguments(append(dst, e.Text), e.Args)
	case MethodExpr:
		return appendArguments(append(e.Args[0].appendLexemes(dst), ".", e.Text), e.Args[1:])
	case FieldExpr:
		return append(e.Args[0].appendLexemes(dst), ".", e.Text)
	case UnaryExpr:
		return e.Args[0].appendLexemes(append(dst, e.Text))
	case BinaryExpr:
		return e.Args[1].appendLexemes(append(e.Args[0].appendLexemes(dst), e.Text))
	case ParenExpr:
		return appendArguments(dst, e.Args)
	case IfExpr:
		dst = e.Args[0].appendLexemes(append(dst, "if"))
		dst = e.Args[1].appendLexemes(append(dst, "{"))
		dst = e.Args[2].appendLexemes(append(dst, "}", "else", "{"))
		return append(dst, "}")
	}
	return append(dst, e.Text)
}

func appendArguments(dst []string, args []*Expr) []string {
	dst = append(dst, "(")
	for i, arg := range args {
		if i > 0 {
			dst = append(dst, ",")
		}
		dst = arg.appendLexemes(dst)
	}
	return append(dst, ")")
}
