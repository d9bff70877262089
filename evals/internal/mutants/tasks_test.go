package mutants_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/guided/guided/evals/internal/evaltest"
	"github.com/guided/guided/evals/internal/mutants"
	"github.com/guided/guided/evals/internal/tasks"
	"github.com/guided/guided/evals/internal/values"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/plugin/data"
	"github.com/guided/guided/plugin/schema/jsonschema"
)

var reveal = flag.Bool("reveal", false, "show the mutants of the test tasks, which nobody who tunes may see")

// inputs is on how many a mutant that passes the tests must agree with its reference.
const inputs = 3000

func TestHiddenTestsKillNearMisses(t *testing.T) {
	// Generated inputs may miss a difference, so the mutants that mean the same as their reference are counted too.
	// They are such as a substring from -1, and >= for > where both branches then give one value.
	equivalent := map[string]int{"development": 10, "test": 2}
	for name, set := range map[string][]tasks.Task{"development": tasks.Development(), "test": tasks.Test()} {
		t.Run(name, func(t *testing.T) {
			all, alike := 0, []string(nil)
			for i, task := range set {
				f := study(t, task)
				if name == "test" && !*reveal {
					task.ID = fmt.Sprint("task ", i+1)
					f.alike, f.missed = slices.Repeat([]string{"see -reveal"}, len(f.alike)), slices.Repeat([]string{"see -reveal"}, len(f.missed))
				}
				if len(f.missed) > 0 {
					t.Errorf("%s needs more tests:\n%s", task.ID, strings.Join(f.missed, "\n"))
				}
				for _, mutant := range f.alike {
					alike = append(alike, task.ID+": "+mutant)
				}
				all += f.mutants
			}
			t.Logf("of %d mutants, these pass the tests and agree with their reference:\n%s", all, strings.Join(alike, "\n"))
			if len(alike) != equivalent[name] {
				t.Errorf("they are %d, not %d: add a test for any that means something else", len(alike), equivalent[name])
			}
		})
	}
}

func TestWeakenedTestsAreNoticed(t *testing.T) {
	for _, c := range []struct{ context, signature, reference, needed, others string }{
		{"std", "f(age: Int): Bool", "age >= 18", "18 => true", "17 => false; 40 => true"},
		{"std", "f(x: Float): Int", "round(x)", "1.2 => 1", "1.7 => 2"},
		{"std", "f(s: Str): Bool", `endsWith(s, ".go")`, `"a.go.txt" => false`, `"a.go" => true; "a.g" => false`},
		{"std", "f(a: Date, b: Date): Bool", "a < b", "2024-01-01, 2024-01-01 => false", "2024-01-01, 2024-01-02 => true"},
		{"std", "f(xs: List<Int>): Bool", "xs.exists(x, x == 7)", "[7, 7] => true", "[7, 1] => true; [1] => false"},
		{"syntax cel\ntype T { n: Int?, b: Bool }\nval self: T", "", "has(self.n) || self.b", "{b: true} => true", "{b: false} => false; {n: 1, b: false} => true"},
	} {
		task := tasks.Task{Context: c.context, Signature: c.signature, Reference: c.reference, Tests: strings.Split(c.others, "; ")}
		if len(study(t, task).missed) == 0 {
			t.Errorf("%s seems not to need the test %s", c.reference, c.needed)
		}
		task.Tests = append(task.Tests, c.needed)
		if missed := study(t, task).missed; len(missed) > 0 {
			t.Errorf("%s: %q", c.reference, missed)
		}
	}
}

type findings struct {
	mutants int
	alike   []string // each mutant that passes the tests and agrees on the generated inputs
	missed  []string // each mutant that passes the tests but differs, with a test that would kill it
}

func study(t *testing.T, task tasks.Task) (f findings) {
	t.Helper()
	grader := evaltest.Must(tasks.NewGrader(task, nil))
	in, reference := grader.Interpreter(), grader.Reference()
	var survivors []*grammar.Function
	for _, text := range mutants.Of(reference.Body) {
		if task.Signature != "" {
			text = "fun " + strings.TrimPrefix(task.Signature, "fun ") + " = " + text
		}
		if mutant, err := in.Context().Check(text); err == nil {
			if f.mutants++; grader.Grade(text).Passes {
				survivors = append(survivors, mutant)
			}
		}
	}

	schema := &jsonschema.Schema{Type: "object", Properties: map[string]*jsonschema.Schema{}}
	hints := hintsOf(in.Context(), reference.Body)
	for _, p := range reference.Params {
		schema.Properties[p.Name], schema.Required, hints.Fields[p.Name] = schemaOf(p.Type, nil), append(schema.Required, p.Name), true
	}
	generator, ran := values.New(rand.New(rand.NewPCG(1, 2)), hints), 0
	for range inputs {
		if len(survivors) == 0 {
			return f
		}
		input := generator.Value(schema).(map[string]any)
		var args []grammar.Value
		for _, p := range reference.Params {
			args = append(args, evaltest.Must(data.Decode(in.Context(), string(evaltest.Must(json.Marshal(input[p.Name]))), p.Type)))
		}
		want, err := in.Run(reference, args...)
		if err != nil { // the task says nothing of this input
			continue
		}
		ran++
		survivors = slices.DeleteFunc(survivors, func(mutant *grammar.Function) bool {
			if got, err := in.Run(mutant, args...); err == nil && in.Matches(got, want) {
				return false
			}
			f.missed = append(f.missed, fmt.Sprintf("%s fails %s", mutant.Body, in.Context().NewExample(args, want)))
			return true
		})
	}
	for _, mutant := range survivors {
		f.alike = append(f.alike, mutant.Body.String())
	}
	if len(survivors) > 0 && ran < inputs/4 {
		t.Errorf("the reference of %s runs on only %d inputs, too few to compare with", task.ID, ran)
	}
	return f
}

// hintsOf adds what the constants and functions that a body names mention, and values that tell roundings and trimming apart.
func hintsOf(c *grammar.Context, body *ast.Expr) values.Hints {
	all := &ast.Expr{Kind: ast.ListExpr, Args: []*ast.Expr{body}}
	ast.Walk(body, func(e *ast.Expr) {
		if e.Constant != nil && e.Constant.Body != nil {
			all.Args = append(all.Args, e.Constant.Body)
		} else if e.Function != nil && e.Function.Body != nil {
			all.Args = append(all.Args, e.Function.Body)
		}
	})
	hints := values.HintsOf(c.Syntax(), all)
	for _, x := range hints.Numbers {
		hints.Numbers = append(hints.Numbers, x-0.05, x+0.05)
	}
	hints.Numbers = append(hints.Numbers, 1.25, 1.75)
	hints.Texts = append(hints.Texts, " "+strings.Join(hints.Texts, "")+" ", "FR") // shop's Go code knows the countries of the EU
	return hints
}

// days has each day of a leap year, and both ends of the years around it.
func days() (all []any) {
	for day := range 366 {
		all = append(all, time.Date(2024, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly))
	}
	for year := 2015; year <= 2030; year++ {
		all = append(all, fmt.Sprint(year, "-01-01"), fmt.Sprint(year, "-12-31"))
	}
	return all
}

var scalars = map[*types.Type]jsonschema.Schema{
	types.Int: {Type: "integer"}, types.Uint: {Type: "integer", Minimum: new(0.0)}, types.Float: {Type: "number"},
	types.Bool: {Type: "boolean"}, types.Str: {Type: "string"}, types.Path: {Type: "string"},
	types.Date: {Type: "string", Enum: days()}, types.Timestamp: {Type: "string", Format: "date-time"},
	types.Duration: {Type: "string", Format: "duration"},
	types.Pair:     {Type: "array", Items: &jsonschema.Schema{Type: "integer"}, MinItems: new(int64(2)), MaxItems: new(int64(2))},
}

// schemaOf describes a type's values as JSON. The annotations are those of its field.
func schemaOf(t *types.Type, annotations *types.Schema) *jsonschema.Schema {
	t = t.Underlying()
	s, isScalar := scalars[t]
	switch {
	case isScalar && annotations != nil && t == types.Str:
		for _, value := range annotations.Enum {
			s.Enum = append(s.Enum, value.Str())
		}
	case isScalar:
	case t.IsList():
		s = jsonschema.Schema{Type: "array", Items: schemaOf(t.Elem, annotations)}
	case t.IsMap():
		s = jsonschema.Schema{Type: "object", AdditionalProperties: schemaOf(t.Elem, annotations)}
	default:
		s = jsonschema.Schema{Type: "object", Properties: map[string]*jsonschema.Schema{}}
		for _, field := range t.Fields {
			if s.Properties[field.Key()] = schemaOf(field.Type, field.Schema); !field.MayBeAbsent {
				s.Required = append(s.Required, field.Key())
			}
		}
	}
	return &s
}
