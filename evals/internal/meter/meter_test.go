package meter_test

import (
	"testing"
	"time"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/evals/internal/evaltest"
	"github.com/guided/guided/evals/internal/meter"
)

func TestTheMeterChargesForWhatItRemembers(t *testing.T) {
	const pause = 20 * time.Millisecond
	model := evaltest.NewToy(func(string, string) float64 { return 0.1 })
	model.Fault = func(int64) error { time.Sleep(pause); return nil }
	m := meter.New(model)
	ask := func(step decoder.Step) (int, time.Duration) {
		calls, took, err := m.Measure(func() error {
			_, err := evaltest.Must(m.Open(t.Context(), decoder.Prompt{})).Next(t.Context(), step)
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
		return calls, took
	}
	for i, c := range []struct {
		step  decoder.Step
		asked int64 // with the step that reads the prompt
	}{
		{decoder.Step{Allowed: []decoder.Token{1, 2, 3}, Top: 2}, 2},
		{decoder.Step{Allowed: []decoder.Token{3, 2, 1}, Top: 1}, 2},
		{decoder.Step{Allowed: []decoder.Token{1, 2, 3}}, 3},
		{decoder.Step{Allowed: []decoder.Token{1, 2, 4}}, 4},
		{decoder.Step{Allowed: []decoder.Token{1, 2, 4}, Tokens: []decoder.Token{1}}, 5},
	} {
		if calls, took := ask(c.step); calls != 1 || took < 2*pause || model.Calls.Load() != c.asked {
			t.Errorf("step %d: charged %d calls and %v, with the model asked %d times", i, calls, took, model.Calls.Load())
		}
	}
}

func TestWorkThatRemembersStepsIsChargedEachOnce(t *testing.T) {
	m := meter.New(evaltest.NewToy(func(string, string) float64 { return 0.1 }))
	for i, want := range []int{1, 3, 1} {
		calls, _, _ := m.Measure(func() error {
			if i != 1 {
				m.ChargeStepsOnce()
			}
			for range 3 {
				evaltest.Must(evaltest.Must(m.Open(t.Context(), decoder.Prompt{})).Next(t.Context(), decoder.Step{}))
			}
			return nil
		})
		if calls != want {
			t.Errorf("work %d was charged %d calls, want %d", i, calls, want)
		}
	}
}
