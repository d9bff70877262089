// Context files, whose signatures and bodies have the syntax of std. The checker
// resolves the names afterwards, so declarations may come in any order.

package parser

import (
	"strconv"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// ContextFile is a context as written. Its lists hold pointers, as a growing list of
// declarations themselves would take many times their size in address space.
type ContextFile struct {
	UsesStd   bool
	Types     []*TypeDeclaration
	Constants []*Declaration
	Functions []*Declaration
}

// Declaration is a function, a constant or a field. The last two have no
// parameters, and their type is the result.
type Declaration struct {
	Definition
	Receiver syntax.Token // of kind NameToken for a method
	Doc      string
	Binding  *types.GoBinding
}

// TypeDeclaration is a type as it is written.
type TypeDeclaration struct {
	Declaration // Result is the base, if there is one
	Fields      []*Declaration
}

// Declarations lists the words that start one.
var Declarations = []string{"use", "type", "val", "fun"}

// Context reads a context file.
func Context(source string) (*ContextFile, error) {
	p := newParser(syntax.Std(), source, syntax.MaxContextBytes)
	file := p.contextFile()
	return file, p.err
}

func (p *parser) contextFile() *ContextFile {
	file := &ContextFile{}
	if p.accept("version") {
		p.version()
	}
	for p.token.Kind != syntax.EndToken {
		doc := p.scanner.Doc()
		switch {
		case p.accept("use"):
			p.expect("std", "")
			file.UsesStd = true
		case p.accept("type"):
			file.Types = append(file.Types, p.typeDeclaration(doc))
		case p.accept("val"):
			d := p.typedName(doc, "the constant's name")
			d.Body = p.optionalBody()
			file.Constants = append(file.Constants, d)
		case p.accept("fun"):
			file.Functions = append(file.Functions, p.functionDeclaration(doc))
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
	case version > ast.ContextVersion:
		p.fail(syntax.SyntaxError.At(p.token.Position, "found format version %d, wanted at most %d: a newer guided wrote this file, so upgrade", version, ast.ContextVersion))
	}
	p.next()
}

func (p *parser) typeDeclaration(doc string) *TypeDeclaration {
	d := new(TypeDeclaration)
	d.Doc = doc
	d.Name = p.name("the type's name")
	d.Binding = p.annotation()
	if p.accept("=") {
		d.Result = p.name("Int, Float, Bool or Str")
	} else if p.accept("{") {
		for p.err == nil && !p.accept("}") {
			d.Fields = append(d.Fields, p.typedName(p.scanner.Doc(), `a field's name or "}"`))
			p.accept(",")
		}
	}
	return d
}

func (p *parser) typedName(doc, wanted string) *Declaration {
	d := &Declaration{Doc: doc}
	d.Name = p.name(wanted)
	p.expect(":", " and a type")
	d.Result = p.name("a type")
	d.Binding = p.annotation()
	return d
}

func (p *parser) functionDeclaration(doc string) *Declaration {
	d := &Declaration{Doc: doc}
	d.Name = p.name("the function's name")
	if p.accept(".") {
		d.Receiver = d.Name
		d.Name = p.name("the method's name")
	}
	p.signature(&d.Definition)
	d.Binding = p.annotation()
	d.Body = p.optionalBody()
	return d
}

func (p *parser) optionalBody() *ast.Expr {
	if !p.accept("=") {
		return nil
	}
	return p.expr(0)
}

func (p *parser) annotation() *types.GoBinding {
	if !p.accept("@") {
		return nil
	}
	p.expect("go", ", the only annotation")
	p.expect("(", "")
	if p.token.Kind != syntax.StrToken {
		p.unexpected("a string")
		return nil
	}
	binding := &types.GoBinding{Spec: p.syntax.Value(p.next().Text).Str()}
	p.expect(")", "")
	return binding
}
