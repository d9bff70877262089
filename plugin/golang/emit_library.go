package golang

// An emitted file depends on nothing of ours. It carries a copy of each
// declaration that it uses from the interpreter's library, package gosupport and supportSource.

import (
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/gosupport"
	"github.com/guided/guided/internal/stdlib"
)

const supportSource = `package support

import "strconv"

// variable hides a constant from the compiler, which would compute with it
// exactly, and refuse overflow and division by zero.
func variable[T any](x T) T { return x }

// must panics with a call's error, if it has one.
func must[T any](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

// narrowed converts an Int, and panics rather than change its value.
func narrowed[T ~int8 | ~int16 | ~int32 | ~uint8 | ~uint16 | ~uint32](n int64) T {
	if int64(T(n)) != n {
		panic(strconv.FormatInt(n, 10) + " is out of range for its Go type")
	}
	return T(n)
}

// pointerTo points to a copy of x.
func pointerTo[T any](x T) *T { return &x }
`

// A library is a Go file cut into its declarations.
type library struct {
	imports      map[string]string // paths by name
	declarations []libraryDeclaration
	byName       map[string][]int // a type's methods come with it
}

type libraryDeclaration struct {
	names    []string
	text     string
	mentions []string
}

var (
	supportLibrary  = sync.OnceValue(func() *library { return parseLibrary(supportSource) })
	standardLibrary = sync.OnceValue(func() *library { return parseLibrary(stdlib.Source) })
	// collectionLibrary is package gosupport with no name exported, as the file may go inside a user's package.
	collectionLibrary = sync.OnceValue(func() *library {
		names := slices.Collect(maps.Keys(parseLibrary(gosupport.Source).byName))
		exported := regexp.MustCompile(`\b(` + strings.Join(names, "|") + `)\b`)
		return parseLibrary(exported.ReplaceAllStringFunc(gosupport.Source, lowerCamel))
	})
)

func parseLibrary(source string) *library {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "", source, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		panic(err) // the source is our own
	}
	l := &library{imports: map[string]string{}, byName: map[string][]int{}}
	for _, spec := range file.Imports {
		importPath, _ := strconv.Unquote(spec.Path.Value)
		l.imports[path.Base(importPath)] = importPath
	}
	for _, declaration := range file.Decls {
		names, doc := declaredNames(declaration)
		start := declaration.Pos()
		if doc != nil {
			start = doc.Pos()
		}
		for _, name := range names {
			l.byName[name] = append(l.byName[name], len(l.declarations))
		}
		text := source[files.Position(start).Offset:files.Position(declaration.End()).Offset]
		l.declarations = append(l.declarations, libraryDeclaration{names, text, l.mentions(declaration)})
	}
	return l
}

// declaredNames gives a method the name of its type.
func declaredNames(declaration ast.Decl) (names []string, doc *ast.CommentGroup) {
	if function, ok := declaration.(*ast.FuncDecl); ok {
		if function.Recv != nil {
			return []string{function.Recv.List[0].Type.(*ast.Ident).Name}, function.Doc
		}
		return []string{function.Name.Name}, function.Doc
	}
	general := declaration.(*ast.GenDecl)
	for _, spec := range general.Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			names = append(names, spec.Name.Name)
		case *ast.ValueSpec:
			for _, name := range spec.Names {
				names = append(names, name.Name)
			}
		}
	}
	return names, general.Doc
}

// mentions lists a declaration's identifiers, but not what follows a dot.
func (l *library) mentions(node ast.Node) (names []string) {
	ast.Inspect(node, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.SelectorExpr:
			names = append(names, l.mentions(node.X)...)
			return false
		case *ast.Ident:
			names = append(names, node.Name)
		}
		return true
	})
	return names
}

func isLibraryType(t *grammar.Type) bool {
	return primitiveNames[t] == "" && t.Elem == nil && grammar.Std().Type(t.Name) == t
}

// reserveLibrary keeps the names that copied text cannot change.
func (e *emitter) reserveLibrary(usesStd bool) {
	e.libraries = []*library{supportLibrary()}
	if e.withCollections {
		e.libraries = append(e.libraries, collectionLibrary())
	}
	if usesStd {
		e.libraries = append(e.libraries, standardLibrary())
	}
	for _, l := range e.libraries {
		for name, importPath := range l.imports {
			e.reserve(name)
			e.imports[importPath] = name
		}
		for name := range l.byName {
			e.reserve(name)
		}
	}
}

// fromLibrary returns name, and sees that its declaration is copied with all that it mentions.
func (e *emitter) fromLibrary(name string) string {
	for _, l := range e.libraries {
		e.copyFrom(l, name)
	}
	e.lacksHelper = e.lacksHelper || !e.copied[name]
	return name
}

// helper calls a function of the libraries.
func (e *emitter) helper(name string, args ...code) code { return call(e.fromLibrary(name), args...) }

func (e *emitter) copyFrom(l *library, name string) {
	if e.copied[name] || l.byName[name] == nil {
		return
	}
	e.copied[name] = true
	for _, i := range l.byName[name] {
		for _, mention := range l.declarations[i].mentions {
			if importPath, ok := l.imports[mention]; ok {
				e.usedImport[importPath] = true
			}
			e.copyFrom(l, mention)
		}
	}
}

// dropUnmentioned forgets the imports and helpers of conversions that were made and then not needed, as for size(xs).
func (e *emitter) dropUnmentioned() {
	wereCopied, mentioned := e.copied, map[string]bool{}
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, e.out.Len()), e.out.Bytes(), nil, 0)
	for previous := token.ILLEGAL; previous != token.EOF; {
		_, kind, text := s.Scan()
		mentioned[text] = mentioned[text] || kind == token.IDENT && previous != token.PERIOD
		previous = kind
	}
	maps.DeleteFunc(e.usedImport, func(importPath string, _ bool) bool { return !mentioned[e.imports[importPath]] })
	e.copied = map[string]bool{}
	for name := range wereCopied {
		if mentioned[name] {
			e.fromLibrary(name)
		}
	}
}

func (e *emitter) libraryText() string {
	var text strings.Builder
	for _, l := range e.libraries {
		for _, declaration := range l.declarations {
			if len(declaration.names) > 0 && e.copied[declaration.names[0]] {
				text.WriteString(declaration.text + "\n\n")
			}
		}
	}
	return text.String()
}
