// Context files, whose signatures and bodies have the syntax of std. The checker
// resolves the names afterwards, so declarations may come in any order.

package parser

import (
	"strconv"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/literal"
)

// ContextFile is a context as written. Its lists hold pointers, as a growing list of
// declarations themselves would take many times their size in address space.
type ContextFile struct {
	Version   int // 0 if it is not written
	IsCEL     bool
	UsesStd   bool
	Libraries []syntax.Token // what a CEL context uses
	Types     []*TypeDeclaration
	Constants []*Declaration
	Functions []*Declaration
	Skipped   []Skip
}

// Skip is a name that was left out, and why.
type Skip struct {
	Owner        syntax.Token // of kind NameToken for a member
	Name, Reason string
	Dyn          bool
}

// Annotation is one of a schema's. Args is the text between its parentheses.
type Annotation struct {
	Name syntax.Token
	Args string
}

// Declaration is a function, a constant or a field. The last two have no
// parameters, and their type is the result.
type Declaration struct {
	Definition
	Receiver syntax.Token // of kind NameToken for a method
	Doc      string
	Binding  *types.GoBinding

	TypeParams  []syntax.Token
	Checks      literal.Class
	MayBeAbsent bool
	Annotations []Annotation
}

// TypeDeclaration is a type as it is written.
type TypeDeclaration struct {
	Declaration // Result is the base, if there is one
	Fields      []*Declaration
}

// Declarations lists the words that start one.
var Declarations = []string{"use", "type", "val", "fun", "skip"}

// Context reads a context file.
func Context(source string) (*ContextFile, error) {
	p := newParser(syntax.Std(), source, syntax.MaxContextBytes)
	file := p.contextFile()
	return file, p.err
}

func (p *parser) contextFile() *ContextFile {
	file := &ContextFile{}
	if p.accept("version") {
		file.Version = p.version()
	}
	if p.accept("syntax") && !p.accept("std") {
		p.expect("cel", ` or "std"`)
		file.IsCEL, p.hasDottedNames = true, true
	}
	for p.token.Kind != syntax.EndToken {
		doc := p.scanner.Doc()
		switch {
		case file.IsCEL && p.accept("use"):
			for more := true; more; more = p.accept(",") {
				file.Libraries = append(file.Libraries, p.name("a library's name"))
			}
		case p.accept("use"):
			p.expect("std", "")
			file.UsesStd = true
		case p.accept("type"):
			file.Types = append(file.Types, p.typeDeclaration(doc))
		case p.accept("val"):
			d := p.typedName(doc, p.dottedName(p.name("the constant's name")), false)
			d.Body = p.optionalBody()
			file.Constants = append(file.Constants, d)
		case p.accept("fun"):
			file.Functions = append(file.Functions, p.functionDeclaration(doc))
		case p.accept("skip"):
			file.Skipped = append(file.Skipped, p.skip())
		default:
			p.unexpected("a declaration: use, type, val or fun")
		}
	}
	return file
}

// version checks the number before it reads on, as a newer format may not even lex.
func (p *parser) version() int {
	version, err := strconv.Atoi(p.token.Text)
	switch {
	case err != nil || version < 1:
		p.unexpected("a format version such as 1")
	case version > ast.ContextVersion:
		p.fail(syntax.SyntaxError.At(p.token.Position, "found format version %d, wanted at most %d: a newer guided wrote this file, so upgrade", version, ast.ContextVersion))
	}
	p.next()
	return version
}

func (p *parser) typeDeclaration(doc string) *TypeDeclaration {
	d := new(TypeDeclaration)
	d.Doc = doc
	d.Name = p.name("the type's name")
	p.annotations(&d.Declaration)
	if p.accept("=") {
		d.Result = p.typeName("Int, Float, Bool, Str, a list or a map")
	} else if p.accept("{") {
		for p.err == nil && !p.accept("}") {
			doc := p.scanner.Doc()
			d.Fields = append(d.Fields, p.typedName(doc, p.memberName(`a field's name or "}"`), true))
			p.accept(",")
		}
	}
	return d
}

// skip reads Type.name: "reason", or the same without a type. An odd name is quoted.
func (p *parser) skip() (s Skip) {
	if p.token.Kind == syntax.NameToken {
		first := p.next()
		if s.Name = first.Text; p.accept(".") {
			s.Owner, s.Name = first, ""
		}
	}
	if s.Name == "" && p.token.Kind == syntax.StrToken {
		s.Name = p.text()
	} else if s.Name == "" {
		s.Name = p.memberName("the name that was skipped").Text
	}
	p.expect(":", " and the reason")
	s.Reason = p.text()
	if s.Dyn = p.accept("@"); s.Dyn {
		p.expect("dyn", ", the only annotation of a skipped name")
	}
	return s
}

// memberName takes std's keywords too in a CEL context, where they are none.
func (p *parser) memberName(wanted string) syntax.Token {
	if p.hasDottedNames && p.token.Kind == syntax.KeywordToken && !p.syntax.IsBool(p.token.Text) {
		p.token.Kind = syntax.NameToken
	}
	return p.name(wanted)
}

// dottedName reads the rest of a name such as a.b.
func (p *parser) dottedName(name syntax.Token) syntax.Token {
	for p.hasDottedNames && len(name.Text) < maxDottedName && p.accept(".") {
		name.Text += "." + p.memberName("a name").Text
	}
	return name
}

const maxDottedName = 1024

func (p *parser) typedName(doc string, name syntax.Token, isField bool) *Declaration {
	d := &Declaration{Doc: doc}
	d.Name = name
	p.expect(":", " and a type")
	d.Result = p.typeName("a type")
	d.MayBeAbsent = isField && p.accept(syntax.AbsentMark)
	p.annotations(d)
	return d
}

func (p *parser) functionDeclaration(doc string) *Declaration {
	d := &Declaration{Doc: doc}
	if p.hasDottedNames && p.accept(syntax.TypeOpen) {
		for more := true; more; more = p.accept(syntax.TypeComma) {
			d.TypeParams = append(d.TypeParams, p.name("a type variable"))
		}
		p.endList(syntax.TypeComma, syntax.TypeClose)
	}
	d.Name = p.typeName("the function's name")
	if p.accept(".") {
		d.Receiver = d.Name
		d.Name = p.dottedName(p.memberName("the method's name"))
	} else if strings.HasSuffix(d.Name.Text, syntax.TypeClose) {
		p.unexpected(`"." and the method's name`)
	}
	p.signature(&d.Definition)
	p.annotations(d)
	d.Body = p.optionalBody()
	return d
}

func (p *parser) optionalBody() *ast.Expr {
	if !p.accept("=") {
		return nil
	}
	return p.expr(0)
}

func (p *parser) annotations(d *Declaration) {
	for p.accept("@") {
		switch {
		case p.hasDottedNames && p.accept("checked"):
			at := p.token.Position
			if d.Checks = literal.Checked[p.annotationText()]; d.Checks == literal.NoClass {
				p.fail(syntax.SyntaxError.At(at, `found an unknown check, wanted "regex", "duration" or "timestamp"`))
			}
		case p.hasDottedNames && p.token.Text != "go", p.token.Text == "name":
			d.Annotations = append(d.Annotations, Annotation{Name: p.name("an annotation's name"), Args: p.jsonArguments()})
		default:
			p.expect("go", ` or "name"`)
			d.Binding = &types.GoBinding{Spec: p.annotationText()}
		}
	}
}

func (p *parser) annotationText() string {
	p.expect("(", "")
	text := p.text()
	p.expect(")", "")
	return text
}

func (p *parser) text() string {
	if p.token.Kind != syntax.StrToken {
		p.unexpected("a string")
		return ""
	}
	return p.syntax.Value(p.next().Text).Str()
}

// jsonArguments reads what is in parentheses, if any follow. JSON has none of its own outside strings.
func (p *parser) jsonArguments() string {
	if p.token.Text != "(" {
		return ""
	}
	rest, inString := p.scanner.Rest(), false
	for i := 0; i < len(rest) && rest[i] != '\n'; i++ {
		switch {
		case rest[i] == '\\':
			i++
		case rest[i] == '"':
			inString = !inString
		case rest[i] == ')' && !inString:
			p.scanner.Skip(i + 1)
			p.next()
			return rest[:i]
		}
	}
	p.fail(syntax.SyntaxError.At(p.token.Position, `found an annotation that does not end on its line, wanted ")"`))
	return ""
}
