// The functions that slips are put into.

package main

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/docs/examples"
	"github.com/guided/guided/evals/internal/tasks"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/internal/foreign"
	"github.com/guided/guided/plugin/schema/crd"
)

// An original is a well-typed function, on one line.
type original struct {
	context     *grammar.Context
	contextText string // the name of a built-in one, or a file's text
	text        string
	// isRestored reports whether a repair means the same as the original.
	isRestored func(repaired string) bool

	tokens  []syntax.Token
	body    int // the index of its first token
	phrases []*grammar.Expr
}

func newOriginal(c *grammar.Context, contextText, text string) (*original, error) {
	function, err := c.Check(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", text, err)
	}
	o := &original{context: c, contextText: contextText, text: text}
	o.isRestored = func(repaired string) bool {
		other, err := c.Check(repaired)
		return err == nil && other.Result == function.Result && slices.Equal(other.Operands(), function.Operands()) && isSame(other.Body, function.Body)
	}
	scanner, _ := c.Syntax().NewScanner(text, len(text)) // it has been parsed
	for t, _ := scanner.Scan(); t.Kind != syntax.EndToken; t, _ = scanner.Scan() {
		o.tokens = append(o.tokens, t)
	}
	o.body = o.index(function.Body.Start())
	grammar.Walk(function.Body, func(e *grammar.Expr) { o.phrases = append(o.phrases, e) })
	return o, nil
}

// isSame compares two checked trees, but not their parentheses, quotes, names of parameters and variables, or style of calling.
func isSame(a, b *grammar.Expr) bool {
	label := func(e *grammar.Expr) string {
		switch {
		case e.Kind == ast.LiteralExpr:
			return e.Value.String()
		case e.Kind == ast.VariableExpr || e.Kind == ast.ParamExpr:
			return fmt.Sprint(e.Kind, e.Param)
		case e.Function != nil && foreign.Set("len length size").Has(e.Text):
			return "size()"
		}
		return fmt.Sprint(e.Text, e.Optional, e.Function != nil)
	}
	a, b = ast.Unparen(a), ast.Unparen(b)
	return a.Type == b.Type && label(a) == label(b) && slices.EqualFunc(a.Args, b.Args, isSame)
}

// fromTasks gives the reference solutions. A repair of one counts if it passes the task's tests.
func fromTasks(list []tasks.Task) (originals []*original, _ error) {
	for _, task := range list {
		grader, err := tasks.NewGrader(task, nil)
		if err != nil {
			return nil, err
		}
		o, err := newOriginal(grader.Interpreter().Context(), contextOf(task), task.Signature+" = "+task.Reference)
		if err != nil {
			return nil, err
		}
		o.isRestored = func(repaired string) bool { return grader.Grade(repaired).Passes }
		originals = append(originals, o)
	}
	return originals, nil
}

func contextOf(task tasks.Task) string {
	if task.Context == "shop" {
		return examples.ShopContext
	}
	return task.Context
}

// suites has a context, and a function on each line of a text. All are model-written.
//
//go:embed suites
var suites embed.FS

func fromSuite(name string) (originals []*original, _ error) {
	declarations, err := suites.ReadFile("suites/" + name + ".guided")
	functions, textErr := suites.ReadFile("suites/" + name + ".txt")
	if errors.Join(err, textErr) != nil {
		return nil, fmt.Errorf("-suite must be tasks, collections or cel, not %q", name)
	}
	c, err := grammar.ParseContext(name, string(declarations))
	if err != nil {
		return nil, err
	}
	for line := range strings.Lines(string(functions)) {
		o, err := newOriginal(c, string(declarations), strings.TrimSpace(line))
		if err != nil {
			return nil, err
		}
		originals = append(originals, o)
	}
	return originals, nil
}

// fromCRDs gives each distinct rule of the CRDs in a folder that lies in our subset.
func fromCRDs(folder string) (originals []*original, _ error) {
	crds, err := crd.ReadFolder(folder)
	if err != nil {
		return nil, err
	}
	seen := map[string]bool{}
	for _, definition := range crds {
		version, err := definition.Version("")
		if err != nil {
			return nil, err
		}
		for _, rule := range version.Rules() {
			if seen[rule.Rule] {
				continue
			}
			seen[rule.Rule] = true
			if o, err := fromRule(rule); err == nil {
				originals = append(originals, o)
			}
		}
	}
	if len(originals) == 0 {
		return nil, fmt.Errorf("%s has no rule that lies in the subset", folder)
	}
	fmt.Printf("%d of %d distinct rules lie in the subset.\n", len(originals), len(seen))
	return originals, nil
}

func fromRule(rule crd.Rule) (*original, error) {
	imported, err := rule.Context()
	if err != nil {
		return nil, err
	}
	c, err := grammar.ParseContext(rule.At, imported.Text)
	if err != nil {
		return nil, err
	}
	lexemes, err := c.Syntax().Lexemes(rule.Rule)
	text := c.Syntax().Format(lexemes, grammar.Natural)
	if err != nil || strings.Contains(text, "\n") {
		return nil, cmp.Or(err, errors.New("a string has a line break"))
	}
	return newOriginal(c, imported.Text, text)
}
