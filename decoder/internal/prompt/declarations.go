// A context's declarations as a model sees them.

package prompt

import (
	"fmt"
	"strings"

	"github.com/guided/guided/grammar"
)

// maxDoc is how many characters of a doc comment a prompt shows.
const maxDoc = 200

// A declaration is a type, constant or function, as written in a prompt.
type declaration struct {
	name  string
	doc   string
	code  string          // without comments, and for a record without its fields
	needs []*grammar.Type // what must be at hand to use it
	gives []*grammar.Type

	// Exactly one of these is set, unless it is a constant.
	declaredType *grammar.Type
	function     *grammar.Function
}

func declarationsOf(c *grammar.Context) []declaration {
	var all []declaration
	for _, t := range c.Types {
		if !t.IsPrimitive() {
			all = append(all, declareType(t))
		}
	}
	for _, constant := range c.Constants {
		all = append(all, declareConstant(constant))
	}
	for _, f := range c.Functions {
		all = append(all, declareFunction(f))
	}
	return all
}

func (d declaration) isStandard() bool {
	return d.function != nil && grammar.Std().Function(d.name) == d.function
}

func declareConstant(constant *grammar.Constant) declaration {
	return declaration{
		name:  constant.Name,
		doc:   summary(constant.Doc),
		code:  fmt.Sprintf("val %s: %s", constant.Name, constant.Type.Name),
		needs: []*grammar.Type{constant.Type},
	}
}

// innermost is the type of what a collection holds, and any other type itself.
func innermost(t *grammar.Type) *grammar.Type {
	for t.Elem != nil {
		t = t.Elem
	}
	return t
}

func declareType(t *grammar.Type) declaration {
	d := declaration{name: t.Name, doc: summary(t.Doc), code: "type " + t.Name, needs: []*grammar.Type{t}, declaredType: t}
	if t.Base != nil {
		d.code += " = " + t.Base.Name
		d.gives = append(d.gives, innermost(t.Base))
	}
	for _, field := range t.Fields {
		d.gives = append(d.gives, innermost(field.Type))
	}
	return d
}

func declareFunction(f *grammar.Function) declaration {
	d := declaration{name: f.Name, doc: summary(f.Doc), code: f.String(), gives: []*grammar.Type{innermost(f.Result)}, function: f}
	if f.Receiver != nil {
		d.needs = append(d.needs, innermost(f.Receiver))
	}
	for _, p := range f.Params {
		d.needs = append(d.needs, innermost(p.Type))
	}
	return d
}

func documented(text, doc string) string {
	if doc == "" {
		return text
	}
	return text + " // " + doc
}

// summary returns a doc comment's first paragraph on one line, within maxDoc.
func summary(doc string) string {
	paragraph, _, _ := strings.Cut(strings.TrimSpace(doc), "\n\n")
	line := []rune(strings.Join(strings.Fields(paragraph), " "))
	if len(line) <= maxDoc {
		return string(line)
	}
	cut := string(line[:maxDoc])
	if end := strings.LastIndex(cut, ". "); end > 0 {
		return cut[:end+1]
	}
	return cut + "..."
}
