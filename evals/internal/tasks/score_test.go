package tasks

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/guided/guided/evals/internal/evaltest"
	"github.com/guided/guided/evals/internal/stats"
)

func TestPassAtKIsUnbiased(t *testing.T) {
	const attempts, chance = 7, 0.3
	passes := distuv.Binomial{N: attempts, P: chance}
	for k := 1; k <= attempts; k++ {
		expected := 0.0
		for passed := range attempts + 1 {
			expected += passes.Prob(float64(passed)) * passAtK(attempts, passed, k)
		}
		evaltest.Near(t, "the expected pass@k", expected, 1-math.Pow(1-chance, float64(k)), 1e-12)
	}
}

func TestScoreTakesTheTaskAsItsUnit(t *testing.T) {
	pass := Attempt{Grade: Grade{true, true, true}, Finished: true, ModelCalls: 2}
	wrong := Attempt{Grade: Grade{Parses: true}, Finished: true, ModelCalls: 5}
	cut := Attempt{ModelCalls: 8}
	row := score([][]Attempt{{pass, wrong, cut}, {wrong, wrong, wrong}}, 2, true)
	evaltest.Near(t, "parses", row.Parses.Value, 5.0/6, 1e-12)
	evaltest.Near(t, "well typed", row.WellTyped.Value, 1.0/6, 1e-12)
	evaltest.Near(t, "finished", row.Finished.Value, 5.0/6, 1e-12)
	evaltest.Near(t, "pass@1", row.PassAt1.Value, 1.0/6, 1e-12)
	evaltest.Near(t, "pass@2", row.PassAtK.Value, 1.0/3, 1e-12)
	evaltest.Near(t, "model calls", row.ModelCalls.Value, 5, 1e-12)
	evaltest.Near(t, "pass@1's high end", row.PassAt1.High, stats.Share([]float64{1.0 / 3, 0}).High, 1e-12)
}

func TestQuestionsAreScoredAmongAnswers(t *testing.T) {
	right, wrong := Attempt{Text: "a", Grade: Grade{Passes: true}}, Attempt{Text: "b"}
	marked := Attempt{Text: "b", Question: "3", Asked: []Exchange{{"1", "2"}, {Input: "0"}}}
	q := scoreQuestions([]Attempt{right, wrong, marked, marked, {Refusal: "nothing fits"}}, true)
	if q.Wrong.Tasks != 3 || q.Right.Tasks != 1 || q.Right.Share.Value != 0 || q.Skipped != 2 {
		t.Errorf("got %+v, %+v and %d skipped", q.Wrong, q.Right, q.Skipped)
	}
	evaltest.Near(t, "the wrong answers with a question", q.Wrong.Share.Value, 2.0/3, 1e-12)
	evaltest.Near(t, "the questions for a task", q.Asked.Value, 0.8, 1e-12)
	if q := scoreQuestions([]Attempt{right}, false); q.Wrong != nil || q.Asked != nil {
		t.Errorf("got %+v", q)
	}
}
