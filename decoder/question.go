package decoder

import (
	"context"
	"strings"

	"github.com/guided/guided/decoder/internal/question"
	"github.com/guided/guided/grammar"
)

// A Question is an input on which a result differs from other plausible functions
// that pass the examples. Its answer, as one more example, tells them apart.
type Question struct {
	Input   string          // as an example writes it: `18, "DE"`
	Named   string          // for a person to read: `age = 18, country = "DE"`
	Args    []grammar.Value // a variable of a rule that has no value is the zero Value
	Choices []Answer        // two or more, the result's own first; the truth may be none of them
}

// An Answer is what some plausible functions give for the input of a [Question].
type Answer struct {
	Output  string // as an example writes it
	Value   grammar.Value
	Example string   // `ARGS => RESULT`
	Text    string   // the likeliest function that gives it, in natural style
	Lexemes []string // of that function
}

// A rival is a plausible function that passes the examples, with its guards.
type rival struct {
	lexemes []string
	weight  float64 // in proportion to the chance that it was meant
}

func (r *run) questionTask() question.Task {
	t := question.Task{Interpreter: r.options.Interpreter, Description: r.options.Task.Description, Ask: r.options.Ask}
	if r.tester != nil {
		t.Interpreter, t.Examples = r.tester.Interpreter, r.tester.Examples
	} else if t.Interpreter == nil {
		t.Interpreter = grammar.NewInterpreter(r.decoder.language.Options().Context)
	}
	return t
}

// questionAmong returns the best question on which the first of the rivals differs from others, or nil.
func (r *run) questionAmong(rivals []rival) *Question {
	if len(rivals) < 2 {
		return nil
	}
	return bestQuestion(r.ctx, r.questionTask(), r.options.Skip, rivals)
}

// Distinguish returns the best question on which the first of some functions differs from others, or nil.
// It is for a caller with candidates of its own, which pass the examples. Each has a weight in proportion
// to its chance. Of o it reads Interpreter, which must be set, Examples, Ask, Skip and the description.
func Distinguish(ctx context.Context, o Options, functions [][]string, weights []float64) *Question {
	rivals := make([]rival, len(functions))
	for i := range rivals {
		rivals[i] = rival{functions[i], weights[i]}
	}
	return bestQuestion(ctx, question.Task{Interpreter: o.Interpreter, Examples: o.Examples, Description: o.Task.Description, Ask: o.Ask}, o.Skip, rivals)
}

func bestQuestion(ctx context.Context, t question.Task, skip []string, rivals []rival) *Question {
	declared := t.Interpreter.Context()
	var candidates []question.Candidate
	var functions []*grammar.Function
	var lexemes [][]string
	for i, c := range rivals {
		if f, err := declared.CheckTypes(strings.Join(c.lexemes, " ")); err == nil {
			candidates, functions, lexemes = append(candidates, question.Candidate{Function: f, Weight: c.weight}), append(functions, f), append(lexemes, c.lexemes)
		} else if i == 0 {
			return nil
		}
	}
	if len(candidates) < 2 {
		return nil
	}
	best := question.NewProbes(ctx, t, functions).Best(ctx, candidates, skip)
	if best == nil {
		return nil
	}
	q := &Question{Input: best.Input, Named: best.Named, Args: best.Args}
	for _, choice := range best.Choices {
		q.Choices = append(q.Choices, Answer{
			Output: choice.Value.String(), Value: choice.Value, Example: grammar.Example{Args: best.Args, Result: choice.Value}.String(),
			Text: declared.Syntax().Format(lexemes[choice.Candidate], grammar.Natural), Lexemes: lexemes[choice.Candidate],
		})
	}
	return q
}
