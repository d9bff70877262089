package golang

// Everything that runs the go command or reads Go source.

import (
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"strings"

	"golang.org/x/tools/go/packages"
)

// loadPackage type-checks the one importable package that pattern names.
func loadPackage(ctx context.Context, pattern string) (*types.Package, error) {
	if pattern == "" || strings.HasPrefix(pattern, "-") {
		return nil, fmt.Errorf("%q is not a Go package; give an import path or a folder such as ./shop", pattern)
	}
	mode := packages.NeedName | packages.NeedTypes | packages.NeedSyntax | packages.NeedImports
	loaded, err := packages.Load(&packages.Config{Context: ctx, Mode: mode}, pattern)
	if err != nil {
		return nil, fmt.Errorf("loading Go package %s: %w", pattern, err)
	}
	if len(loaded) != 1 {
		return nil, fmt.Errorf("%s matches %d Go packages, want one", pattern, len(loaded))
	}
	p := loaded[0]
	switch {
	case len(p.Errors) > 0:
		return nil, fmt.Errorf("loading Go package %s: %s%s", pattern, describe(p.Errors[0]), folderHint(pattern))
	case p.PkgPath == "command-line-arguments":
		return nil, fmt.Errorf("%s is a file, which has no import path; name its folder", pattern)
	case p.Name == "main":
		return nil, fmt.Errorf("%s is a command (package main), which no code can import", pattern)
	}
	return p.Types, nil
}

func describe(err packages.Error) string {
	if err.Pos == "" {
		return err.Msg
	}
	return err.Error()
}

// folderHint explains the go command's reading of "shop" as an import path.
func folderHint(pattern string) string {
	info, err := os.Stat(pattern)
	if err != nil || !info.IsDir() || strings.ContainsAny(pattern[:1], `./\`) {
		return ""
	}
	return "; for the folder, write ./" + pattern
}

// docComments holds the first paragraph of each doc comment.
type docComments map[declaredAt]string

// declaredAt names a declaration. Only a field or a method has an owner, its type.
type declaredAt struct {
	importPath, owner, name string
}

// loadDocs reads the doc comments of the packages that patterns name.
func loadDocs(ctx context.Context, patterns []string) (docComments, error) {
	config := &packages.Config{Context: ctx, Mode: packages.NeedName | packages.NeedFiles}
	loaded, err := packages.Load(config, patterns...)
	if err != nil {
		return nil, fmt.Errorf("finding doc comments: %w", err)
	}
	docs := docComments{}
	for _, p := range loaded {
		for _, name := range p.GoFiles {
			file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ParseComments|parser.SkipObjectResolution)
			if err != nil {
				return nil, fmt.Errorf("reading doc comments: %w", err)
			}
			for _, declaration := range file.Decls {
				docs.addDeclaration(p.PkgPath, declaration)
			}
		}
	}
	return docs, nil
}

func (d docComments) addDeclaration(importPath string, declaration ast.Decl) {
	switch declaration := declaration.(type) {
	case *ast.FuncDecl:
		owner := ""
		if declaration.Recv != nil && len(declaration.Recv.List) == 1 {
			owner = strings.TrimPrefix(types.ExprString(declaration.Recv.List[0].Type), "*")
		}
		d.add(declaredAt{importPath, owner, declaration.Name.Name}, declaration.Doc)
	case *ast.GenDecl:
		// The comment on a group describes none of its members in particular.
		var shared *ast.CommentGroup
		if len(declaration.Specs) == 1 {
			shared = declaration.Doc
		}
		for _, spec := range declaration.Specs {
			switch spec := spec.(type) {
			case *ast.ValueSpec:
				for _, name := range spec.Names {
					d.add(declaredAt{importPath, "", name.Name}, spec.Doc, shared, spec.Comment)
				}
			case *ast.TypeSpec:
				d.add(declaredAt{importPath, "", spec.Name.Name}, spec.Doc, shared, spec.Comment)
				d.addMembers(importPath, spec)
			}
		}
	}
}

func (d docComments) addMembers(importPath string, spec *ast.TypeSpec) {
	var members []*ast.Field
	switch t := spec.Type.(type) {
	case *ast.StructType:
		members = t.Fields.List
	case *ast.InterfaceType:
		members = t.Methods.List
	}
	for _, member := range members {
		for _, name := range member.Names {
			d.add(declaredAt{importPath, spec.Name.Name, name.Name}, member.Doc, member.Comment)
		}
	}
}

// add keeps the first paragraph of the first comment that has one, as one line.
func (d docComments) add(at declaredAt, comments ...*ast.CommentGroup) {
	for _, comment := range comments {
		paragraph, _, _ := strings.Cut(comment.Text(), "\n\n")
		if paragraph != "" {
			d[at] = strings.Join(strings.Fields(paragraph), " ")
			return
		}
	}
}
