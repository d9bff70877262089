// Package released_test checks that the files of the released commit, which
// scripts/check-api names, still open. Never rewrite testdata with newer code.
//
// That commit's binary wrote shop.guided and the two folders, by
//
//	guided context --from-go ./docs/examples/shop
//	guided eval --model builtin --model uniform --tasks tasks.jsonl --draws 5 --samples 2 --seed 1 --out DIR 'fun f(x: Int): Int = x [+|*] _'
//
// The second evaluation was killed part way. The folder builtin-tasks is from
//
//	guided eval --model uniform --draws 2 --samples 1 --seed 1 --out DIR 'fun f(x: Int): Int = x [+|*] _'
//
// The page and the plots, which are never read back, are left out. results-of-a-model.json is a shortened
// results.json, with the fields that only a served model fills in.
package released_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/guided/guided/evals"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/plugin"
)

func read(t *testing.T, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestAContextFileOpensWhole(t *testing.T) {
	source := string(read(t, "testdata/shop.guided"))
	context, err := grammar.ParseContext("shop", source)
	if err != nil {
		t.Fatal(err)
	}
	// The file was printed from a context, so whatever reading loses is missing here.
	if printed := context.String(); printed != source {
		t.Errorf("the context was read as\n%s", printed)
	}
	if _, err := context.Check("fun f(o: Order): Money = if o.customer.isNew() { discount(o.total, vatPercent) } else { freeShippingFrom }"); err != nil {
		t.Error(err)
	}
}

// copyOf returns a copy of a folder in testdata.
func copyOf(t *testing.T, name string) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join("testdata", name))); err != nil {
		t.Fatal(err)
	}
	return dir
}

// evaluate runs the evaluation that wrote the folders, and says whether it had work to do.
func evaluate(t *testing.T, dir string) (results *evals.Results, worked bool) {
	t.Helper()
	tasks, err := evals.ReadTasks(bytes.NewReader(read(t, "testdata/tasks.jsonl")))
	if err != nil {
		t.Fatal(err)
	}
	results, err = evals.Run(t.Context(), dir, evals.Options{
		Models:   []string{plugin.Builtin, plugin.Uniform},
		Request:  plugin.Request{Template: "fun f(x: Int): Int = x [+|*] _"},
		Tasks:    tasks,
		Draws:    5,
		Samples:  2,
		Progress: func(int64, int64) { worked = true },
	})
	if err != nil {
		t.Fatal(err)
	}
	return results, worked
}

func TestAFinishedEvaluationOpensWhole(t *testing.T) {
	dir, want := copyOf(t, "finished"), read(t, "testdata/finished/results.json")
	results, _ := evaluate(t, dir)
	checkHolds(t, results, want)

	// The raw samples alone must give the same figures, times too.
	if err := os.Remove(filepath.Join(dir, "results.json")); err != nil {
		t.Fatal(err)
	}
	results, worked := evaluate(t, dir)
	checkHolds(t, results, want)
	if worked {
		t.Error("samples that the folder holds were made again")
	}
}

func TestAnInterruptedEvaluationGoesOn(t *testing.T) {
	dir := copyOf(t, "interrupted")
	if results, worked := evaluate(t, dir); !worked || results.Seed != 1 {
		t.Errorf("work done: %v, with the seed %d", worked, results.Seed)
	}
	for _, journal := range []string{"samples.jsonl", "draws.jsonl", "solved.jsonl"} {
		got := read(t, dir, journal)
		if !bytes.HasPrefix(got, read(t, "testdata/interrupted", journal)) {
			t.Errorf("%s lost its earlier lines", journal)
		}
		if lines, want := bytes.Count(got, []byte("\n")), bytes.Count(read(t, "testdata/finished", journal), []byte("\n")); lines != want {
			t.Errorf("%s has %d lines, and an unbroken run's has %d", journal, lines, want)
		}
	}
}

func TestAnEvaluationKeepsTheBuiltInTasksThatItBeganWith(t *testing.T) {
	dir := copyOf(t, "builtin-tasks")
	o := evals.Options{
		Models: []string{plugin.Uniform}, Request: plugin.Request{Template: "fun f(x: Int): Int = x [+|*] _"},
		Tasks: evals.TestTasks(), Draws: 2, Samples: 1,
	}
	run := func() *evals.Results {
		results, err := evals.Run(t.Context(), dir, o)
		if err != nil {
			t.Fatal(err)
		}
		return results
	}
	checkHolds(t, run(), read(t, "testdata/builtin-tasks/results.json"))

	// As if it had been killed before its last attempt.
	whole := read(t, dir, "samples.jsonl")
	kept := whole[:bytes.LastIndexByte(whole[:len(whole)-1], '\n')+1]
	if err := errors.Join(os.Remove(filepath.Join(dir, "results.json")), os.WriteFile(filepath.Join(dir, "samples.jsonl"), kept, 0o666)); err != nil {
		t.Fatal(err)
	}
	results := run()
	added, isKept := bytes.CutPrefix(read(t, dir, "samples.jsonl"), kept)
	lostKey, _, _ := bytes.Cut(whole[len(kept):], []byte(`"text"`))
	if !isKept || !bytes.HasPrefix(added, lostKey) || bytes.Count(added, []byte("\n")) != 1 || len(results.Baselines) != 3 || results.Baselines[1].PassAt1.Value != 0.38 {
		t.Errorf("the run added %s and has the rows %+v", added, results.Baselines)
	}

	o.Tasks = evals.DevelopmentTasks()
	if _, err := evals.Run(t.Context(), dir, o); err == nil {
		t.Error("the folder was taken for a run on other tasks")
	}
}

func TestTheResultsOfAModelOpenWhole(t *testing.T) {
	data := read(t, "testdata/results-of-a-model.json")
	results, err := evals.ParseResults(data)
	if err != nil {
		t.Fatal(err)
	}
	checkHolds(t, results, data)
	if _, err := evals.ParseResults(bytes.Replace(data, []byte(`"version": 1`), []byte(`"version": 2`), 1)); err == nil {
		t.Error("a later version was read")
	}
}

// checkHolds fails unless results has every field of the file, under the same name.
func checkHolds(t *testing.T, results *evals.Results, file []byte) {
	t.Helper()
	var want, got any
	written, err := json.Marshal(results)
	if err := errors.Join(err, json.Unmarshal(file, &want), json.Unmarshal(written, &got)); err != nil {
		t.Fatal(err)
	}
	if path := firstLoss(want, got, "results"); path != "" {
		t.Errorf("%s is lost or changed", path)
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
	case float64:
		// Processors round differently.
		if number, ok := got.(float64); !ok || math.Abs(number-want) > 1e-9 {
			return path
		}
	default:
		if want != got {
			return path
		}
	}
	return ""
}
