package golang

// Building the program that calls a context's Go code.

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/gobind"
	"github.com/guided/guided/internal/gosupport"
	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/plugin/golang/internal/child"
)

// A table lists the Go code that the program can call. It is written from parsed annotations only.
type table struct {
	imports   map[string]string // local names by import path
	entries   []string
	functions map[*grammar.Function]int
	constants map[*grammar.Constant]int
	readers   map[*grammar.Type]int // each returns its argument, which the program has read from JSON
}

func newTable(c *grammar.Context) (*table, error) {
	t := &table{imports: map[string]string{}, functions: map[*grammar.Function]int{}, constants: map[*grammar.Constant]int{}, readers: map[*grammar.Type]int{}}
	for _, record := range c.Types {
		if b := record.Go.Type(); b.ImportPath != "" && len(record.Fields) > 0 {
			t.readers[record], t.entries = len(t.entries), append(t.entries, "func() any { return func(x *"+t.qualified(b.Symbol)+") *"+t.qualified(b.Symbol)+" { return x } }")
		}
	}
	for _, f := range c.Functions {
		if f.Go == nil {
			continue
		}
		entry, err := t.function(f)
		if err != nil {
			return nil, annotationError(f.FullName(), f.Go, err)
		}
		t.functions[f], t.entries = len(t.entries), append(t.entries, entry)
	}
	for _, constant := range c.Constants {
		if constant.Go == nil || constant.Body != nil {
			continue
		}
		b, err := gobind.ParseMember(constant.Go.Spec)
		if err == nil && b.ImportPath == "" {
			err = errNoImportPath
		}
		if err != nil {
			return nil, annotationError(constant.Name, constant.Go, err)
		}
		t.constants[constant], t.entries = len(t.entries), append(t.entries, "func() any { return Constant("+t.qualified(b.Symbol)+") }")
	}
	return t, nil
}

func (t *table) function(f *grammar.Function) (string, error) {
	b, err := gobind.ParseMember(f.Go.Spec)
	switch {
	case err != nil:
		return "", err
	case b.ImportPath != "":
		return "func() any { return " + t.qualified(b.Symbol) + " }", nil
	case f.Receiver == nil || f.Receiver.Go == nil:
		return "", errNoImportPath
	}
	receiver, err := gobind.ParseType(f.Receiver.Go.Spec)
	if err != nil {
		return "", fmt.Errorf("its receiver: %w", err)
	}
	goType := t.qualified(receiver.Symbol)
	if receiver.Pointer {
		goType = "*" + goType
	}
	return "func(x " + goType + ") any { return x." + b.Name + " }", nil
}

func (t *table) qualified(s gobind.Symbol) string {
	if s.ImportPath == "" {
		return s.Name
	}
	if t.imports[s.ImportPath] == "" {
		t.imports[s.ImportPath] = fmt.Sprint(s.PackageName, "_", len(t.imports))
	}
	return t.imports[s.ImportPath] + "." + s.Name
}

// files are the program's, by name.
func (t *table) files() (map[string]string, error) {
	var main strings.Builder
	main.WriteString("package main\n")
	for _, importPath := range slices.Sorted(maps.Keys(t.imports)) {
		fmt.Fprintf(&main, "import %s %q\n", t.imports[importPath], importPath)
	}
	fmt.Fprintf(&main, "func main() {\nServe([]any{\n%s,\n}, EqualBy)\n}\n", strings.Join(t.entries, ",\n"))
	files := map[string]string{"main.go": main.String(), "support.go": gosupport.Source}
	entries, err := child.Source.ReadDir(".")
	for _, entry := range entries {
		source, readErr := child.Source.ReadFile(entry.Name())
		files[entry.Name()], err = string(source), errors.Join(err, readErr)
	}
	for name, source := range files {
		// The constraint lifts the language version above that of an older module.
		_, declarations, _ := strings.Cut(source, "\n")
		files[name] = "//go:build go1.23\n\npackage main\n" + declarations
	}
	return files, err
}

// build has the go command bring the program up to date, and returns its path. The go command
// sees the files as part of dir, through an overlay, so it resolves imports as it does there.
func (t *table) build(ctx context.Context, dir, cache string) (program string, err error) {
	files, err := t.files()
	if err != nil {
		return "", err
	}
	folder := filepath.Join(cache, fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, dir, files))))
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return "", fmt.Errorf("%w; set GUIDED_CACHE to a folder that can be written", err)
	}
	lock := flock.New(filepath.Join(folder, "lock"))
	if _, err := lock.TryLockContext(ctx, 20*time.Millisecond); err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, lock.Close()) }()
	_ = os.Chtimes(folder, time.Time{}, time.Now()) // without it, the program only goes sooner
	trimPrograms(cache)

	program = filepath.Join(folder, "program.exe")
	overlay := map[string]string{}
	for name, source := range files {
		overlay[filepath.Join(dir, "guided_run_"+name)] = filepath.Join(folder, name)
		err = errors.Join(err, os.WriteFile(filepath.Join(folder, name), []byte(source), 0o600))
	}
	listing, _ := json.Marshal(map[string]any{"Replace": overlay}) // a map of strings always has a text
	if err := errors.Join(err, os.WriteFile(filepath.Join(folder, "overlay.json"), listing, 0o600)); err != nil {
		return "", err
	}
	args := []string{"build", "-overlay", filepath.Join(folder, "overlay.json"), "-ldflags", "-s -w", "-o", program}
	command := exec.CommandContext(ctx, "go", append(args, slices.Sorted(maps.Keys(overlay))...)...)
	command.Dir, command.WaitDelay = dir, time.Second
	command.Env = append(command.Environ(), "GOOS=", "GOARCH=") // it is to run here
	switch output, err := command.CombinedOutput(); {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case errors.Is(err, exec.ErrNotFound):
		return "", errors.New("the go command is not on the PATH")
	case err != nil:
		return "", fmt.Errorf("%w: run it in a module that has the package, and make the context again if that has changed\n%.2000s",
			err, strings.TrimSpace(compilerNoise().ReplaceAllString(string(output), "")))
	}
	return program, nil
}

// compilerNoise matches the places in files that the user has never seen.
var compilerNoise = lazy.Regexp(`(?m)^(# command-line-arguments\n|\S*(guided_run_|[0-9a-f]{64}.)main\.go:\d+:\d+: )`)

var isProgramFolder = lazy.Regexp(`^[0-9a-f]{64}$`)

// trimPrograms removes the programs that no run has used for a week.
func trimPrograms(cache string) {
	entries, _ := os.ReadDir(cache)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && isProgramFolder().MatchString(entry.Name()) && time.Since(info.ModTime()) > 7*24*time.Hour {
			_ = os.RemoveAll(filepath.Join(cache, entry.Name()))
		}
	}
}

func programCache() (string, error) {
	if chosen := os.Getenv("GUIDED_CACHE"); chosen != "" {
		return filepath.Abs(filepath.Join(chosen, "programs"))
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("%w; set GUIDED_CACHE to a folder that can be written", err)
	}
	return filepath.Join(dir, "guided", "programs"), nil
}
