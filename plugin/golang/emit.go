package golang

// The emitted file: its names, its imports and the order of its declarations.

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"go/format"
	"go/token"
	"go/types"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/gobind"
)

// EmitOptions are the settings of [Emit].
type EmitOptions struct {
	// Package is the file's package name, by default "generated". If it is the
	// name of the package that the context came from, the file is written to go
	// inside that package.
	Package string
}

// Emit translates well-typed functions into one gofmt-clean Go file. Each keeps
// its name where Go allows and no earlier one has it. Where the interpreter
// reports an error, the Go function panics.
func Emit(c *grammar.Context, functions []string, o EmitOptions) ([]byte, error) {
	packageName := cmp.Or(o.Package, "generated")
	if !token.IsIdentifier(packageName) || packageName == "_" {
		return nil, fmt.Errorf("%q is not a Go package name", packageName)
	}
	if c.Syntax().IsCEL() {
		return nil, errors.New("a CEL rule cannot be emitted as Go: it runs in cel-go as it is written; use --emit yaml or --emit proto")
	}
	checked := make([]*grammar.Function, len(functions))
	for i, source := range functions {
		var err error
		if checked[i], err = c.Check(source); err != nil {
			return nil, fmt.Errorf("function %d: %w", i+1, err)
		}
		checked[i].Name = cmp.Or(checked[i].Name, "f0") // a bare expression has no name
	}
	// The helpers for collections take their names only from a file that needs one of them.
	e := newEmitter(c, packageName, false)
	if e.writeAll(checked); e.lacksHelper {
		e = newEmitter(c, packageName, true)
		e.writeAll(checked)
	}
	if e.err != nil {
		return nil, e.err
	}
	return e.finish()
}

func (e *emitter) writeAll(checked []*grammar.Function) {
	for _, f := range checked {
		e.functions[f] = e.claimGlobal(f.Name)
	}
	for _, f := range checked {
		// An indented block is the one kind of comment that gofmt leaves alone.
		e.printf("// %s is the function\n//\n//\t%s\n", e.functions[f], printable(f.String()+" = "+f.Body.String()))
		e.writeFunction(e.functions[f], f)
	}
	for i := 0; i < len(e.pending); i++ {
		e.pending[i]()
	}
}

type emitter struct {
	packageName string
	ownPath     string // the import path of the package that the file goes in, if the context came from it
	out         bytes.Buffer
	err         error // the first faulty annotation
	// checksPointers says that a nil *T fails where Go gives it for a T, even if it is only handed back.
	checksPointers  bool
	deepEquality    gobind.Equality // of a type that the file declares, where == will not do
	withCollections bool            // the libraries include package gosupport
	lacksHelper     bool            // the code calls a helper of none of the libraries

	// globals also holds every parameter's name, so that no later global is hidden by one.
	globals    *namespace
	isGlobal   map[string]bool
	imports    map[string]string // local names by import path
	usedImport map[string]bool
	libraries  []*library
	copied     map[string]bool // the library's declarations that are in use
	types      map[*grammar.Type]*emittedType
	functions  map[*grammar.Function]string
	constants  map[*grammar.Constant]*grammar.Function
	// pending writes the declarations that the code so far has mentioned.
	pending []func()
}

func newEmitter(c *grammar.Context, packageName string, withCollections bool) *emitter {
	e := &emitter{
		packageName:     packageName,
		checksPointers:  c.Extended,
		withCollections: withCollections,
		deepEquality:    gobind.DeepEqual,
		globals:         newNamespace(),
		isGlobal:        map[string]bool{},
		imports:         map[string]string{},
		usedImport:      map[string]bool{},
		copied:          map[string]bool{},
		types:           map[*grammar.Type]*emittedType{},
		functions:       map[*grammar.Function]string{},
		constants:       map[*grammar.Constant]*grammar.Function{},
	}
	if c.Extended {
		e.deepEquality = gobind.Alike
	}
	e.reserve("_", "init", "main")
	e.reserve(types.Universe.Names()...)
	for t := token.BREAK; t.IsKeyword(); t++ {
		e.reserve(t.String())
	}
	e.reserveLibrary(slices.ContainsFunc(c.Types, isLibraryType))
	e.reserveOwnPackage(c)
	return e
}

func (e *emitter) reserve(names ...string) {
	e.globals.reserve(names...)
	for _, name := range names {
		e.isGlobal[name] = true
	}
}

// reserveOwnPackage keeps clear of the names that the file's package is known to have.
func (e *emitter) reserveOwnPackage(c *grammar.Context) {
	note := func(s gobind.Symbol, err error) {
		if err == nil && s.ImportPath != "" && s.PackageName == e.packageName && (e.ownPath == "" || e.ownPath == s.ImportPath) {
			e.ownPath = s.ImportPath
			e.reserve(s.Name)
		}
	}
	noteMember := func(annotation *grammar.GoBinding) {
		if annotation != nil {
			b, err := gobind.ParseMember(annotation.Spec)
			note(b.Symbol, err)
		}
	}
	for _, t := range c.Types {
		if t.Go != nil {
			b, err := gobind.ParseType(t.Go.Spec)
			note(b.Symbol, err)
		}
	}
	for _, f := range c.Functions {
		noteMember(f.Go)
	}
	for _, constant := range c.Constants {
		noteMember(constant.Go)
	}
}

// claimGlobal gives a package-level name that is as close to name as Go allows.
func (e *emitter) claimGlobal(name string) string {
	name = goIdentifier(name)
	if token.IsKeyword(name) || types.Universe.Lookup(name) != nil || name == "init" || name == "main" {
		name += "_"
	}
	name = e.globals.claim(name)
	e.isGlobal[name] = true
	return name
}

// claimParams names a function's parameters so that they hide nothing.
func (e *emitter) claimParams(params []grammar.Param) []string {
	names := make([]string, len(params))
	for i, param := range params {
		names[i] = e.claimLocal(param.Name, names)
	}
	return names
}

// claimLocal names a variable so that it hides no global, and none of the others.
func (e *emitter) claimLocal(name string, others []string) string {
	name = goIdentifier(name)
	for e.isGlobal[name] || slices.Contains(others, name) {
		name += "_"
	}
	e.globals.reserve(name)
	return name
}

// standard spells a name of the standard library.
func (e *emitter) standard(importPath, name string) string {
	return e.qualified(gobind.Symbol{ImportPath: importPath, PackageName: path.Base(importPath), Name: name})
}

// qualified spells a name of another package, and imports that.
func (e *emitter) qualified(s gobind.Symbol) string {
	if s.ImportPath == e.ownPath {
		return s.Name
	}
	if e.imports[s.ImportPath] == "" {
		e.imports[s.ImportPath] = e.claimGlobal(s.PackageName)
	}
	e.usedImport[s.ImportPath] = true
	return e.imports[s.ImportPath] + "." + s.Name
}

func (e *emitter) printf(format string, args ...any) {
	fmt.Fprintf(&e.out, format, args...)
}

// fail records a faulty annotation. Emitting goes on, and its output is dropped.
func (e *emitter) fail(declaration string, annotation *grammar.GoBinding, err error) {
	if err != nil && e.err == nil {
		e.err = annotationError(declaration, annotation, err)
	}
}

func annotationError(declaration string, annotation *grammar.GoBinding, err error) error {
	return fmt.Errorf("the annotation @go(%q) of %s: %w", annotation.Spec, declaration, err)
}

func (e *emitter) finish() ([]byte, error) {
	if e.withCollections {
		e.dropUnmentioned()
	}
	library := e.libraryText()
	var file bytes.Buffer
	fmt.Fprintf(&file, "// Code generated by guided. DO NOT EDIT.\n\npackage %s\n\n", e.packageName)
	if len(e.usedImport) > 0 {
		file.WriteString("import (\n")
		for _, importPath := range slices.Sorted(maps.Keys(e.usedImport)) {
			if name := e.imports[importPath]; name != path.Base(importPath) {
				file.WriteString(name + " ")
			}
			file.WriteString(strconv.Quote(importPath) + "\n")
		}
		file.WriteString(")\n\n")
	}
	file.Write(e.out.Bytes())
	file.WriteString(library)
	formatted, err := format.Source(file.Bytes())
	if err != nil {
		return nil, errors.Join(errors.New("the emitted Go does not parse"), err)
	}
	return formatted, nil
}

// printable escapes what Go source may not hold, or an editor would not show.
func printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if strconv.IsPrint(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}
