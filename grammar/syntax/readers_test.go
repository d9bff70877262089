package syntax_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/guided/guided/grammar/syntax"
)

// readersOfSyntax take every lexeme from a syntax's tables.
var readersOfSyntax = []string{
	"dfa/*.go", "grammar/typed/*.go", "grammar/internal/parser/expr.go", "grammar/internal/interpreter/*.go",
	"plugin/check.go", "plugin/repair.go", "plugin/repair_exact.go", "evals/internal/distribution/trie.go", "evals/internal/distribution/uniform.go",
	"decoder/sampler/*.go", "decoder/*.go", "decoder/internal/outline/*.go", "decoder/internal/prompt/prompt.go", "decoder/internal/prior/*.go", "decoder/internal/synth/*.go",
}

// spelledSyntax lists the strings and characters in Go source that are a lexeme
// of std, and the mentions of one particular syntax or of a function for std alone.
func spelledSyntax(t *testing.T, name string, source any) (found []string) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, name, source, 0)
	if err != nil {
		t.Fatal(err)
	}
	forStd := strings.Fields(`syntax.Std syntax.Paper grammar.Paper grammar.Lexemes grammar.BrokenLexemes grammar.IsName
		grammar.LiteralType grammar.Format grammar.AppendFormat grammar.Parse grammar.ParseTemplate`)
	ast.Inspect(file, func(n ast.Node) bool {
		spelled := ""
		switch n := n.(type) {
		case *ast.BasicLit:
			text, _ := strconv.Unquote(n.Value) // "" for a number
			lexemes, _ := syntax.Std().Lexemes(text)
			if n.Value == `'"'` || slices.Equal(lexemes, []string{text}) && !syntax.Std().IsName(text) && text != "0" {
				spelled = n.Value
			}
		case *ast.SelectorExpr:
			if x, ok := n.X.(*ast.Ident); n.Sel.Name == "IsPaper" || ok && slices.Contains(forStd, x.Name+"."+n.Sel.Name) {
				spelled = n.Sel.Name
			}
		}
		if spelled != "" {
			found = append(found, files.Position(n.Pos()).String()+": "+spelled)
		}
		return true
	})
	return found
}

func TestReadersOfASyntaxSpellNone(t *testing.T) {
	const guilty = `package p; var _ = f("fun", ':', '"', "==", c.IsPaper(), syntax.Std(), "a message: fine", 1)`
	if found := spelledSyntax(t, "guilty.go", guilty); len(found) != 6 {
		t.Fatalf("want six finds, got %q", found)
	}
	for _, pattern := range readersOfSyntax {
		names, _ := filepath.Glob("../../" + pattern)
		if len(names) == 0 {
			t.Errorf("no file matches %s", pattern)
		}
		for _, name := range names {
			if strings.HasSuffix(name, "_test.go") || filepath.Base(name) == "released.go" {
				continue
			}
			for _, spelled := range spelledSyntax(t, name, nil) {
				t.Error(spelled)
			}
		}
	}
}
