package plugin

import (
	"context"
	"sync/atomic"
	"testing"

	"github.com/guided/guided/decoder"
)

// A countingModel is the builtin model, opened as if by name.
type countingModel struct {
	Model
	steps *atomic.Int64
}

type countingSession struct {
	decoder.Session
	steps *atomic.Int64
}

func (m countingModel) Open(ctx context.Context, p decoder.Prompt) (decoder.Session, error) {
	session, err := m.Model.Open(ctx, p)
	return countingSession{session, m.steps}, err
}

func (s countingSession) Next(ctx context.Context, step decoder.Step) (decoder.Distribution, error) {
	s.steps.Add(1)
	return s.Session.Next(ctx, step)
}

func TestLaterRoundsRepeatNoStep(t *testing.T) {
	s := NewService(Config{Engine: openAIEngine})
	r := Request{Template: "fun f(n: Int): Bool = n _ 18", Model: "counted", Examples: []string{"30 => true", "12 => false"}, Ask: true}
	language, err := s.Language(r)
	if err != nil {
		t.Fatal(err)
	}
	var steps atomic.Int64
	s.models.open = func(ctx context.Context, _ modelKey, _ func(string)) (Model, error) {
		model, err := OpenModel(ctx, Builtin, language, Config{})
		return countingModel{model, &steps}, err
	}
	round := func() (text string, asked int64) {
		for result, err := range s.Complete(t.Context(), r) {
			if err != nil {
				t.Fatal(err)
			}
			text = result.Text
		}
		return text, steps.Swap(0)
	}

	text, first := round()
	if again, asked := round(); first == 0 || asked != 0 || again != text {
		t.Errorf("the first round asked %d steps for %s, and the same again %d for %s", first, text, asked, again)
	}
	r.Answers = []string{"18 => true"}
	if text, asked := round(); asked >= first || text != "fun f(n: Int): Bool = n >= 18" {
		t.Errorf("with an answer, %s took %d steps; the first round took %d", text, asked, first)
	}
	r.Prompt = "at least 18"
	if _, asked := round(); asked == 0 {
		t.Error("another prompt got the steps of the first")
	}
}
