package golang

// A scratch module in which the Go toolchain judges emitted code.

import (
	"bytes"
	"context"
	"go/format"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/guided/guided/grammar"
)

const (
	modulePath    = "github.com/guided/guided"
	shopFolder    = "docs/examples/shop"
	awkwardFolder = "plugin/golang/testdata/awkward/v2"
	shopPath      = modulePath + "/" + shopFolder
	awkwardPath   = modulePath + "/" + awkwardFolder
)

type madeContext struct {
	*grammar.Context
	source  string
	skipped []Skipped
}

var madeContexts sync.Map

// contextOf loads each package once.
func contextOf(t *testing.T, importPath string) madeContext {
	t.Helper()
	if made, ok := madeContexts.Load(importPath); ok {
		return made.(madeContext)
	}
	source, skipped, err := Context(context.Background(), importPath)
	if err != nil {
		t.Fatal(err)
	}
	made := madeContext{parseContext(t, source), source, skipped}
	madeContexts.Store(importPath, made)
	return made
}

func parseContext(t testing.TB, source string) *grammar.Context {
	t.Helper()
	c, err := grammar.ParseContext("test", source)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

type scratchModule struct {
	t    *testing.T
	root string
}

// newModule holds copies of the example packages under their own import paths.
func newModule(t *testing.T) scratchModule {
	t.Helper()
	m := scratchModule{t, t.TempDir()}
	m.write("go.mod", "module "+modulePath+"\n\ngo 1.26\n")
	for _, folder := range []string{shopFolder, awkwardFolder} {
		if err := os.CopyFS(filepath.Join(m.root, folder), os.DirFS(filepath.Join("..", "..", folder))); err != nil {
			t.Fatal(err)
		}
	}
	return m
}

func (m scratchModule) write(name, text string) {
	m.t.Helper()
	path := filepath.Join(m.root, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		m.t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		m.t.Fatal(err)
	}
}

// emit writes the functions to folder/emitted.go, which must be gofmt-clean.
func (m scratchModule) emit(folder, packageName string, c *grammar.Context, functions ...string) string {
	m.t.Helper()
	file, err := Emit(c, functions, EmitOptions{Package: packageName})
	if err != nil {
		m.t.Fatal(err)
	}
	if formatted, err := format.Source(file); err != nil || !bytes.Equal(formatted, file) {
		m.t.Fatalf("gofmt would change the file (%v):\n%s", err, file)
	}
	m.write(folder+"/emitted.go", string(file))
	return string(file)
}

// run runs the go command, with any settings such as GOARCH=arm64 first.
func (m scratchModule) run(args ...string) string {
	m.t.Helper()
	environment := append(os.Environ(), "GOWORK=off", "GOFLAGS=")
	for strings.Contains(args[0], "=") {
		environment, args = append(environment, args[0]), args[1:]
	}
	command := exec.Command("go", args...)
	command.Dir, command.Env = m.root, environment
	output, err := command.CombinedOutput()
	if err != nil {
		m.t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, output)
	}
	return string(output)
}

// evaluate prints Go expressions in the package main that emit wrote to the
// folder "program". An expression that panics gives "panic: " and the cause.
func (m scratchModule) evaluate(imports []string, expressions []string) []string {
	m.t.Helper()
	var source strings.Builder
	source.WriteString("package main\n\nimport printing \"fmt\"\n")
	for _, importPath := range imports {
		source.WriteString("import \"" + importPath + "\"\n")
	}
	source.WriteString("var expressions = []func() any{\n")
	for _, expression := range expressions {
		source.WriteString("func() any { return " + expression + " },\n")
	}
	source.WriteString(`}

func show(expression func() any) {
	defer func() {
		if cause := recover(); cause != nil {
			printing.Println("panic:", cause)
		}
	}()
	printing.Printf("%#v\n", expression())
}

func main() {
	for _, expression := range expressions {
		show(expression)
	}
}
`)
	m.write("program/main.go", source.String())
	lines := strings.Split(strings.TrimSuffix(m.run("run", "./program"), "\n"), "\n")
	if len(lines) != len(expressions) {
		m.t.Fatalf("%d lines of output for %d expressions", len(lines), len(expressions))
	}
	return lines
}
