package evals

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/guided/guided/evals/internal/evaltest"
	"github.com/guided/guided/evals/internal/report"
	"github.com/guided/guided/evals/internal/tasks"
	"github.com/guided/guided/plugin"
)

func TestTheReferenceAnswersQuestions(t *testing.T) {
	// The template has two functions, which agree on the example. Whichever comes first, it is wrong for one of two tasks.
	task := func(id, reference, test string) Task {
		return Task{ID: id, Signature: "f(n: Int): Int", Template: "n [+|*] n", Examples: []string{"2 => 4"}, Tests: []string{test}, Reference: reference}
	}
	o := Options{Models: []string{plugin.Builtin}, Only: []string{"examples", "questions"}, Tasks: []Task{
		task("twice", "n + n", "7 => 14"),
		task("square", "n * n", "7 => 49"),
		task("fails", "[4][n - 2]", "2 => 4"),
		task("no reference", "", "2 => 4"),
	}}
	o.Request.Seed = new(uint64(1))
	dir := t.TempDir()
	results := evaltest.Must(Run(t.Context(), dir, o))
	examples, questions := results.Baselines[0], results.Baselines[1]
	if wrong := examples.Questions.Wrong; examples.Tasks != 4 || wrong == nil || wrong.Tasks != 1 || examples.Questions.Asked != nil {
		t.Errorf("with examples: %+v, %+v", examples, wrong)
	}
	if questions.Tasks != 3 || questions.PassAt1.Value != 1 || questions.Groups.Plain.Tasks != 2 || questions.Groups.Collections.Tasks != 1 {
		t.Errorf("with questions: %+v", questions)
	}

	files := contents(t, dir)
	for line := range strings.Lines(files[attemptsFile]) {
		var a tasks.Attempt
		if err := json.Unmarshal([]byte(line), &a); err != nil {
			t.Fatal(err)
		}
		switch {
		case a.Method != "questions":
		case a.Task == "fails" && (len(a.Asked) != 3 || a.Asked[0] == a.Asked[1] || a.Question == "" || questions.Questions.Skipped != 3):
			t.Errorf("want three different questions, all skipped, and one left open: %s", line)
		case a.Task != "fails" && (len(a.Asked) != 1 || a.Asked[0].Answer == "" || a.Question != ""):
			t.Errorf("want one question, which settles it: %s", line)
		}
	}
	for _, want := range []string{"examples,wrong_with_question,", "questions,plain_pass_at_1,1,", "questions,questions_skipped,3,"} {
		if !strings.Contains(files[report.CSVFile], want) {
			t.Errorf("the CSV lacks %s", want)
		}
	}
	if page := files[report.HTMLFile]; !strings.Contains(page, "100% of 2") || files["plots/groups.svg"] == "" || files["plots/questions.svg"] == "" {
		t.Error("the report lacks the groups or the questions")
	}
}

func TestTheRowsOfATaskShareSteps(t *testing.T) {
	asked := func(rows ...string) int64 {
		model, o := doubler(), toyOptions("toy")
		o.Only = rows
		evaltest.Must(runToy(t.Context(), t.TempDir(), model, o))
		return model.Calls.Load()
	}
	for _, pair := range [][]string{{"search", "no-cues"}, {"examples", "questions"}} {
		// Each run also has the model loaded, and its prompt read.
		const opening = 2
		if apart, together := asked(pair[0])+asked(pair[1]), asked(pair...); together >= apart-opening {
			t.Errorf("%v: the model was asked %d times, and %d times in runs apart", pair, together, apart)
		}
	}
}
