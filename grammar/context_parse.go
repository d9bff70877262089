// The syntax of a context file. Names are resolved afterwards, in
// context_resolve.go, so declarations may come in any order.

package grammar

import (
	"fmt"
	"strconv"
	"strings"
)

// contextVersion is the format that is written, and the newest that is read.
const contextVersion = 1

// contextFile is a context as written.
type contextFile struct {
	usesStd   bool
	types     []typeDeclaration
	constants []declaration
	functions []declaration
}

// declaration is a function, a constant or a field. The last two have no
// parameters, and their type is the result.
type declaration struct {
	definition
	receiver sourceToken // of kind NameToken for a method
	doc      string
	binding  *GoBinding
}

type typeDeclaration struct {
	declaration // result is the base, if there is one
	fields      []declaration
}

// ParseContext reads a context file. A fault is an [*Error], wrapped so that
// its text starts with the name.
func ParseContext(name, source string) (*Context, error) {
	p := newParser(source, MaxContextBytes)
	file := p.contextFile()
	if p.err != nil {
		return nil, fmt.Errorf("%s:%w", name, p.err)
	}
	c, err := file.resolve(name)
	if err != nil {
		return nil, fmt.Errorf("%s:%w", name, err)
	}
	return c, nil
}

func (p *parser) contextFile() *contextFile {
	file := &contextFile{}
	if p.accept("version") {
		p.version()
	}
	for p.token.Kind != endToken {
		doc := p.doc()
		switch {
		case p.accept("use"):
			p.expect("std", `"std"`)
			file.usesStd = true
		case p.accept("type"):
			file.types = append(file.types, p.typeDeclaration(doc))
		case p.accept("val"):
			d := p.typedName(doc, "the constant's name")
			d.body = p.optionalBody()
			file.constants = append(file.constants, d)
		case p.accept("fun"):
			file.functions = append(file.functions, p.functionDeclaration(doc))
		default:
			p.unexpected("a declaration: use, type, val or fun")
		}
	}
	return file
}

// version checks the number before it reads on, as a newer format may not even lex.
func (p *parser) version() {
	version, err := strconv.Atoi(p.token.Text)
	switch {
	case err != nil || version < 1:
		p.unexpected("a format version such as 1")
	case version > contextVersion:
		p.fail(syntaxErrorf(p.token.Position, "found format version %d, wanted at most %d: a newer guided wrote this file, so upgrade", version, contextVersion))
	}
	p.next()
}

// doc is the comment directly above the current token.
func (p *parser) doc() string {
	return strings.Trim(strings.Join(p.scanner.comments, "\n"), "\n")
}

func (p *parser) typeDeclaration(doc string) typeDeclaration {
	var d typeDeclaration
	d.doc = doc
	d.name = p.name("the type's name")
	d.binding = p.annotation()
	if p.accept("=") {
		d.result = p.name("Int, Float, Bool or Str")
	} else if p.accept("{") {
		for p.err == nil && !p.accept("}") {
			d.fields = append(d.fields, p.typedName(p.doc(), `a field's name or "}"`))
			p.accept(",")
		}
	}
	return d
}

func (p *parser) typedName(doc, wanted string) declaration {
	d := declaration{doc: doc}
	d.name = p.name(wanted)
	p.expect(":", `":" and a type`)
	d.result = p.name("a type")
	d.binding = p.annotation()
	return d
}

func (p *parser) functionDeclaration(doc string) declaration {
	d := declaration{doc: doc}
	d.name = p.name("the function's name")
	if p.accept(".") {
		d.receiver = d.name
		d.name = p.name("the method's name")
	}
	p.signature(&d.definition)
	d.binding = p.annotation()
	d.body = p.optionalBody()
	return d
}

func (p *parser) optionalBody() *Expr {
	if !p.accept("=") {
		return nil
	}
	return p.expr()
}

func (p *parser) annotation() *GoBinding {
	if !p.accept("@") {
		return nil
	}
	p.expect("go", `"go", the only annotation`)
	p.expect("(", `"("`)
	if p.token.Kind != strToken {
		p.unexpected("a string")
		return nil
	}
	binding := &GoBinding{Spec: literalValue(p.next().Text).text}
	p.expect(")", `")"`)
	return binding
}
