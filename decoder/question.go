package decoder

import (
	"context"
	"math"
	"slices"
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

// A rival is asked about if it is at most plausibleMargin nats less likely than the result. Each example
// past the second narrows that, since a result that has stood up to more is seldom wrong.
const (
	plausibleMargin = 7.5
	marginStep      = 0.5
	leastMargin     = 3.0
	// The chances are overconfident. Tempered, they choose an input that tells of more rivals.
	questionTemper = 0.5
)

// asks reports whether the first result may come with a question.
func (r *run) asks() bool {
	return (r.tester != nil || r.options.Ask) && !r.options.All && r.given == 0
}

// review adds to the first result what its user should know: the words that it leaves out, and a question if it has rivals.
func (r *run) review(result *Result) {
	if result.Method == Forced || result.Method != Synthesis && !r.asks() {
		return
	}
	f, err := r.context().CheckTypes(result.Text)
	if err != nil {
		return
	}
	if result.Method == Synthesis {
		r.noteUnread(f)
	}
	if !r.asks() {
		return
	}
	if r.rivals == nil { // it was drawn, not ranked
		r.mend(result.Lexemes, 0)
		candidates := slices.SortedStableFunc(slices.Values(r.pool.candidates), byFit)
		own := &meaning{candidates: []*candidate{{lexemes: result.Lexemes, function: f}}, chance: 1}
		if r.rivals = []*meaning{own}; len(candidates) > 0 {
			others := r.group(candidates[:min(len(candidates), probedCandidates)])
			r.weigh(others)
			r.rivals = append(r.rivals, others...)
		}
	}
	task := r.questionTask()
	margin := max(plausibleMargin-marginStep*float64(max(len(task.Examples)-2, 0)), leastMargin)
	var functions [][]string
	var weights []float64
	for _, m := range r.rivals {
		if c := m.candidates[0]; m.chance >= math.Exp(-margin)*r.rivals[0].chance && isComparable(c.function, f) {
			functions, weights = append(functions, c.lexemes), append(weights, math.Pow(m.chance, questionTemper))
		}
	}
	result.Question = bestQuestion(r.ctx, task, r.options.Skip, functions, weights)
}

func (r *run) questionTask() question.Task {
	t := question.Task{Interpreter: r.options.Interpreter, Description: r.options.Task.Description, Ask: r.options.Ask}
	if r.tester != nil {
		t.Interpreter, t.Examples = r.tester.Interpreter, r.tester.Examples
	} else if t.Interpreter == nil {
		t.Interpreter = grammar.NewInterpreter(r.context())
	}
	return t
}

// Distinguish returns the best question on which the first of some functions differs from others, or nil.
// It is for a caller with candidates of its own, which pass the examples. Each has a weight in proportion
// to its chance. Of o it reads Interpreter, which must be set, Examples, Ask, Skip and the description.
func Distinguish(ctx context.Context, o Options, functions [][]string, weights []float64) *Question {
	return bestQuestion(ctx, question.Task{Interpreter: o.Interpreter, Examples: o.Examples, Description: o.Task.Description, Ask: o.Ask}, o.Skip, functions, weights)
}

func bestQuestion(ctx context.Context, t question.Task, skip []string, rivals [][]string, weights []float64) *Question {
	declared := t.Interpreter.Context()
	var candidates []question.Candidate
	var functions []*grammar.Function
	var lexemes [][]string
	for i, rival := range rivals {
		if f, err := declared.CheckTypes(strings.Join(rival, " ")); err == nil {
			candidates, functions, lexemes = append(candidates, question.Candidate{Function: f, Weight: weights[i]}), append(functions, f), append(lexemes, rival)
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
