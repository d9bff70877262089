package evals

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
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
	"time"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/plugin"
)

const doubleOpening = "fun double(n: Int): Int = "

// doubler wants to write a function that parses but is ill typed. Masked, it is right.
func doubler() *toy {
	return newToy(smoothed(reciting(map[string]float64{doubleOpening + "n * two": 0.999, doubleOpening + "n * 2": 0.001})))
}

func toyOptions(name string) Options {
	return Options{
		Models:  []string{name},
		Request: plugin.Request{Template: "fun f(x: Int): Int = x [+|*] _", Seed: new(uint64(1))},
		Draws:   10,
		Tasks:   []Task{{ID: "double", Signature: doubleOpening, Examples: []string{"3 => 6"}, Tests: []string{"5 => 10", "0 => 0"}}},
	}
}

func runToy(ctx context.Context, dir string, model *toy, o Options) (*Results, error) {
	e := &evaluation{Options: o.withDefaults(), smallTemplates: []string{"fun f(x: Bool): Bool = [x|true]"}}
	e.openModel = func(context.Context, string, *dfa.Language, plugin.Config) (plugin.Model, error) { return model, nil }
	return e.run(ctx, dir)
}

func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[path] = string(must(os.ReadFile(filepath.Join(dir, path))))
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
	results := must(runToy(t.Context(), dir, unbroken, toyOptions(name)))
	files := contents(t, dir)

	t.Run("rows tell the methods apart", func(t *testing.T) {
		var got []string
		calls := map[string]float64{}
		for _, row := range results.Models[0].Rows {
			got = append(got, fmt.Sprint(row.label(), ": ", row.Parses.Value, row.WellTyped.Value, row.PassAt1.Value))
			calls[row.Method] = row.ModelCalls.Value
		}
		want := []string{
			"no mask: 1 0 0", "no mask, retries: 1 0 0", "syntax mask: 1 0 0",
			"type mask, exact: 1 1 1", "type mask, topk: 1 1 1", "greedy: 1 1 1", "greedy, bare prompt: 1 1 1",
			"search: 1 1 1", "search, examples: 1 1 1",
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %q", got)
		}
		if calls["unconstrained"] != float64(len(" n * two")+1) || calls["retries"] != calls["search"] {
			t.Errorf("model calls: %v", calls)
		}
	})

	t.Run("names stay text", func(t *testing.T) {
		for path, content := range files {
			if (path == reportFile || strings.HasSuffix(path, ".svg")) && strings.Contains(content, "<script") {
				t.Errorf("%s holds the name as markup", path)
			}
		}
		lines := must(csv.NewReader(strings.NewReader(files[tableFile])).ReadAll())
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
		report := files[reportFile]
		want := len(allFigures) - 1 // the language calls no function
		if strings.Count(report, `src="data:image/svg`) != want || strings.Count(report, "<figcaption>") != want || strings.Contains(report, "://") {
			t.Errorf("the report has %d plots, want %d, each with a caption, and no address", strings.Count(report, "<img"), want)
		}
	})

	t.Run("a broken run goes on to the same results", func(t *testing.T) {
		dir, model, o := t.TempDir(), doubler(), toyOptions(name)
		model.fault = func(calls int64) error {
			if all := unbroken.calls.Load(); calls == 2 || calls == all/2 || calls == all-1 {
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
				if err := os.WriteFile(path, append(must(os.ReadFile(path)), `{"model": "cut sh`...), 0o666); err != nil {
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
		must(runToy(t.Context(), dir, model, toyOptions(name)))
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
		if model.calls.Load() > 0 || !maps.Equal(contents(t, dir), files) {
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
	model.engine = topkEngine
	got := must(runToy(t.Context(), t.TempDir(), model, toyOptions("remote"))).Models[0]
	if got.Distribution != nil || len(got.Rows) != 8 || got.Rows[0].Engine != topkEngine {
		t.Errorf("got %+v", got)
	}
}

func TestTheMeterChargesForWhatItRemembers(t *testing.T) {
	const pause = 20 * time.Millisecond
	model := doubler()
	model.fault = func(int64) error { time.Sleep(pause); return nil }
	m := newMeter(model)
	ask := func(step decoder.Step) (int, time.Duration) {
		calls, took, err := m.measure(func() error {
			_, err := must(m.Open(t.Context(), decoder.Prompt{})).Next(t.Context(), step)
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
		return calls, took
	}
	for i, c := range []struct {
		step  decoder.Step
		asked int64 // the opening step too
	}{
		{decoder.Step{Allowed: []decoder.Token{1, 2, 3}, Top: 2}, 2},
		{decoder.Step{Allowed: []decoder.Token{3, 2, 1}, Top: 1}, 2},
		{decoder.Step{Allowed: []decoder.Token{1, 2, 3}}, 3},
		{decoder.Step{Allowed: []decoder.Token{1, 2, 4}}, 4},
		{decoder.Step{Allowed: []decoder.Token{1, 2, 4}, Tokens: []decoder.Token{1}}, 5},
	} {
		if calls, took := ask(c.step); calls != 1 || took < 2*pause || model.calls.Load() != c.asked {
			t.Errorf("step %d: charged %d calls and %v, with the model asked %d times", i, calls, took, model.calls.Load())
		}
	}
}

// Every field of a version 1 file must still be read, and written again under the same name.
func TestVersion1Results(t *testing.T) {
	data := must(os.ReadFile("testdata/results-v1.json"))
	results := must(ParseResults(data))
	var want, got any
	if err := errors.Join(json.Unmarshal(data, &want), json.Unmarshal(must(json.Marshal(results)), &got)); err != nil {
		t.Fatal(err)
	}
	if path := firstLoss(want, got, ""); path != "" {
		t.Errorf("%s is lost", path)
	}
	if _, err := ParseResults(bytes.Replace(data, []byte(`"version": 1`), []byte(`"version": 2`), 1)); err == nil {
		t.Error("a later version was read")
	}
}

// firstLoss finds a part of want that got lacks. Fields that only got has are fine.
func firstLoss(want, got any, path string) string {
	switch want := want.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		for name, part := range want {
			if lost := firstLoss(part, object[name], path+"."+name); lost != "" {
				return lost
			}
		}
	case []any:
		list, _ := got.([]any)
		if len(list) != len(want) {
			return path
		}
		for i, part := range want {
			if lost := firstLoss(part, list[i], path+"[]"); lost != "" {
				return lost
			}
		}
	default:
		if want != got {
			return path
		}
	}
	return ""
}
