package evals

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/docs/examples"
	"github.com/guided/guided/evals/internal/evaltest"
	"github.com/guided/guided/evals/internal/report"
	"github.com/guided/guided/evals/internal/tasks"
	"github.com/guided/guided/plugin"
)

const doubleOpening = "fun double(n: Int): Int = "

// smoothed leaves no token impossible, as with a real model. Off its texts, the model likes to stop.
func smoothed(chance func(text, next string) float64) func(text, next string) float64 {
	return func(text, next string) float64 {
		if next == evaltest.End || strings.Contains(")}", next) {
			return chance(text, next) + 1e-7
		}
		return chance(text, next) + 1e-9
	}
}

// doubler wants to write a function that parses but is ill typed. Masked, it is right.
func doubler() *evaltest.Toy {
	return evaltest.NewToy(smoothed(evaltest.Reciting(map[string]float64{doubleOpening + "n * !n": 0.999, doubleOpening + "n * 2": 0.001})))
}

func toyOptions(name string) Options {
	return Options{
		Models:  []string{name},
		Request: plugin.Request{Template: "fun f(x: Int): Int = x [+|*] _", Seed: new(uint64(1))},
		Draws:   10,
		Tasks:   []Task{{ID: "double", Signature: doubleOpening, Examples: []string{"3 => 6"}, Tests: []string{"5 => 10", "0 => 0"}, Reference: "n * 2"}},
	}
}

func runToy(ctx context.Context, dir string, model *evaltest.Toy, o Options) (*Results, error) {
	e := &evaluation{Options: o.withDefaults(), smallTemplates: []string{"fun f(x: Bool): Bool = [x|true]"}}
	e.openModel = func(context.Context, string, *dfa.Language, plugin.Config) (plugin.Model, error) { return model, nil }
	return e.run(ctx, dir)
}

func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[path] = string(evaltest.Must(os.ReadFile(filepath.Join(dir, path))))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func withoutTimes(r *Results) *Results {
	for _, rows := range [][]Row{r.Baselines, r.Models[0].Rows} {
		for i := range rows {
			rows[i].Seconds = Estimate{}
		}
	}
	return r
}

func TestARun(t *testing.T) {
	const name = `=HYPERLINK("x")<script>alert(1)</script>`
	dir, unbroken := t.TempDir(), doubler()
	results := evaltest.Must(runToy(t.Context(), dir, unbroken, toyOptions(name)))
	files := contents(t, dir)

	t.Run("rows tell the methods apart", func(t *testing.T) {
		var got []string
		calls := map[string]float64{}
		for _, row := range results.Models[0].Rows {
			got = append(got, fmt.Sprint(tasks.Label(row), ": ", row.Parses.Value, row.WellTyped.Value, row.PassAt1.Value))
			calls[row.Method] = row.ModelCalls.Value
		}
		want := []string{
			"no mask: 1 0 0", "no mask, retries: 1 0 0", "syntax mask: 1 0 0",
			"type mask, exact: 1 1 1", "type mask, topk: 1 1 1", "greedy: 1 1 1", "greedy, bare prompt: 1 1 1",
			"search, no cues: 1 1 1", "search: 1 1 1", "search, examples: 1 1 1", "search, examples, questions: 1 1 1",
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %q", got)
		}
		if calls["unconstrained"] != float64(len(" n * !n")+1) || calls["retries"] != calls["search"] {
			t.Errorf("model calls: %v", calls)
		}
	})

	t.Run("names stay text", func(t *testing.T) {
		for path, content := range files {
			if (path == report.HTMLFile || strings.HasSuffix(path, ".svg")) && strings.Contains(content, "<script") {
				t.Errorf("%s holds the name as markup", path)
			}
		}
		lines := evaltest.Must(csv.NewReader(strings.NewReader(files[report.CSVFile])).ReadAll())
		if !slices.ContainsFunc(lines, func(line []string) bool { return line[0] == "'"+name }) {
			t.Error("the CSV lacks the quoted name")
		}
		for _, cell := range slices.Concat(lines...) {
			if strings.IndexAny(cell, "=+-@") == 0 {
				t.Errorf("a spreadsheet would run %q", cell)
			}
		}
	})

	t.Run("the report holds every plot and needs nothing else", func(t *testing.T) {
		page := files[report.HTMLFile]
		want := 9 // all but those of the groups and of the functions called, since there is one task and the language calls none
		if strings.Count(page, `src="data:image/svg`) != want || strings.Count(page, "<figcaption>") != want || strings.Contains(page, "://") {
			t.Errorf("the report has %d plots, want %d, each with a caption, and no address", strings.Count(page, "<img"), want)
		}
	})

	t.Run("a broken run goes on to the same results", func(t *testing.T) {
		dir, model, o := t.TempDir(), doubler(), toyOptions(name)
		model.Fault = func(calls int64) error {
			if all := unbroken.Calls.Load(); calls == 2 || calls == all/2 || calls == all-1 {
				return decoder.ErrModel
			}
			return nil
		}
		resumed, err := runToy(t.Context(), dir, model, o)
		o.Request.Seed = nil // the folder knows it
		breaks := 0
		for ; errors.Is(err, decoder.ErrModel) && breaks < 20; breaks++ {
			for _, journal := range []string{attemptsFile, drawsFile} {
				path := filepath.Join(dir, journal)
				if err := os.WriteFile(path, append(evaltest.Must(os.ReadFile(path)), `{"model": "cut sh`...), 0o666); err != nil {
					t.Fatal(err)
				}
			}
			resumed, err = runToy(t.Context(), dir, model, o)
		}
		if err != nil || breaks != 3 {
			t.Fatalf("after %d breaks: %v", breaks, err)
		}
		if !reflect.DeepEqual(withoutTimes(resumed), withoutTimes(results)) {
			t.Error("the results differ from an unbroken run's")
		}
		if after := contents(t, dir); strings.Count(after[attemptsFile], "\n") != strings.Count(files[attemptsFile], "\n") {
			t.Error("attempts were lost or doubled")
		}
	})

	t.Run("no run overwrites it", func(t *testing.T) {
		model := doubler()
		evaltest.Must(runToy(t.Context(), dir, model, toyOptions(name)))
		for want, change := range map[string]func(*Options){
			"its seed":     func(o *Options) { o.Request.Seed = new(uint64(2)) },
			"its models":   func(o *Options) { o.Models = []string{"other"} },
			"draws":        func(o *Options) { o.Draws++ },
			"prompt":       func(o *Options) { o.Request.Prompt = "add" },
			"tasks_digest": func(o *Options) { o.Tasks[0].Tests = []string{"1 => 2"} },
		} {
			o := toyOptions(name)
			change(&o)
			if _, err := runToy(t.Context(), dir, model, o); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
		if model.Calls.Load() > 0 || !maps.Equal(contents(t, dir), files) {
			t.Error("the finished run was touched")
		}
	})
}

func TestAFolderInUseIsRefused(t *testing.T) {
	dir := t.TempDir()
	running := &folder{path: dir}
	if err := running.open(nil); err != nil {
		t.Fatal(err)
	}
	_, err := Run(t.Context(), dir, toyOptions(plugin.Uniform))
	if err == nil || !strings.Contains(err.Error(), "another evaluation is running") {
		t.Errorf("got %v", err)
	}
	if err := running.close(); err != nil {
		t.Error(err)
	}
}

func TestWithoutTheExactEngineOnlyTasksAreRun(t *testing.T) {
	model := doubler()
	model.EngineName = tasks.TopKEngine
	got := evaltest.Must(runToy(t.Context(), t.TempDir(), model, toyOptions("remote"))).Models[0]
	if got.Distribution != nil || len(got.Rows) != 10 || got.Rows[0].Engine != tasks.TopKEngine {
		t.Errorf("got %+v", got)
	}
}

func TestARunOnCRDs(t *testing.T) {
	// For every task, the model wants to write a rule that does not compile.
	model := evaltest.NewToy(smoothed(evaltest.Reciting(map[string]float64{"self.valid()": 1})))
	o := Options{Models: []string{"toy"}, CRDs: "testdata/crds", MaxRules: 2, Samples: 1, MaxTokens: 20, Only: []string{"unconstrained", "types", "repair"}}
	o.Request.Seed = new(uint64(1))
	dir := t.TempDir()
	model.Fault = func(calls int64) error {
		if calls == 40 {
			return decoder.ErrModel
		}
		return nil
	}
	if _, err := runToy(t.Context(), dir, model, o); !errors.Is(err, decoder.ErrModel) {
		t.Fatalf("got %v", err)
	}
	results := evaltest.Must(runToy(t.Context(), dir, model, o))

	var got []string
	for _, row := range slices.Concat(results.Models[0].Rows, results.Baselines) {
		got = append(got, fmt.Sprint(tasks.Label(row), " ", row.WellTyped.Value))
	}
	want := []string{
		"message: no mask 0", "message: type mask, exact 1", "hole: no mask 0", "hole: type mask, exact 1", "slip: no mask 0", "slip: type mask, exact 1",
		"message: builtin 1", "hole: builtin 1", "slip: builtin 1", "slip: builtin, repair 1",
	}
	if !slices.Equal(got, want) || results.Rules.Chosen != 2 || results.Count != "" {
		t.Errorf("got %q, %+v", got, results.Rules)
	}
	files := contents(t, dir)
	if page := files[report.HTMLFile]; !strings.Contains(page, "no value is rejected") || strings.Contains(page, "from uniform") {
		t.Error("the report lacks the rules left out, or has a distribution")
	}
	for _, task := range evaltest.Must(ReadTasks(strings.NewReader(files[tasksFile]))) {
		if !evaltest.Must(NewJudge(task, nil)).Judge(task.Reference).Passes {
			t.Errorf("the real rule fails %s", task.ID)
		}
	}
}

func TestTasksCallGoOnlyWhenAsked(t *testing.T) {
	o := Options{
		Models: []string{plugin.Builtin}, Only: []string{"examples"},
		Request: plugin.Request{Context: examples.ShopContext + "val unused: Int = 1\n"},
		Tasks: []Task{{
			ID: "cost", Signature: "fun cost(o: Order): Money", Reference: "shippingCost(o)",
			Examples: []string{`{"country": "DE"} => 490`, `{"country": "US"} => 1990`}, Tests: []string{`{"country": "FR"} => 990`},
		}},
	}
	if _, err := Run(t.Context(), t.TempDir(), o); err == nil || !strings.Contains(err.Error(), "--run-go") {
		t.Errorf("got %v", err)
	}
	// The example's own context needs no flag, as its functions are compiled in.
	for text, runGo := range map[string]bool{o.Request.Context: true, examples.ShopContext: false} {
		o.Request.Context, o.Config.RunGo = text, runGo
		if rows := evaltest.Must(Run(t.Context(), t.TempDir(), o)).Baselines; len(rows) != 1 || rows[0].PassAt1.Value != 1 {
			t.Errorf("with RunGo %t: got %+v", runGo, rows)
		}
	}
}

func TestTaskPastALimitIsAMissAndStopsNoOther(t *testing.T) {
	o := toyOptions(plugin.Builtin)
	long := o.Tasks[0]
	long.ID, long.Template, long.Reference = "long", "_{5000,5000}", ""
	o.Only, o.Tasks = []string{"examples"}, append(o.Tasks, long)
	results, err := Run(t.Context(), t.TempDir(), o)
	if err != nil || len(results.Baselines) != 1 || results.Baselines[0].PassAt1.Value != 0.5 {
		t.Errorf("got %+v, %v", results, err)
	}
}
