// The row in which a task's reference stands in for a user who answers questions.

package tasks

import (
	"context"
	"slices"
)

// maxQuestions is how many are put to the reference.
const maxQuestions = 3

// An Exchange is a question and the reference's answer, which is empty where it failed.
type Exchange struct {
	Input  string `json:"input"`
	Answer string `json:"answer,omitempty"`
}

// questions decodes as `complete --ask` does: an answer is one more example, which the model is not shown.
// Where the reference fails there is no right answer, so the question is skipped, but counts.
// If a round finds no function, the attempt is a miss whatever an earlier one gave.
func (t *trial) questions(ctx context.Context) (output, error) {
	t.meter.ChargeStepsOnce() // the command keeps them from round to round
	o := t.withExamples()
	o.Ask, o.Examples = true, slices.Clone(o.Examples)
	var asked []Exchange
	for {
		out, err := t.decode(ctx, false, o)
		if out.asked = asked; err != nil || out.question == nil || len(asked) == maxQuestions {
			return out, err
		}
		q := out.question
		if value, err := t.interpreter.Run(t.reference, q.Args...); err != nil {
			o.Skip, asked = append(o.Skip, q.Input), append(asked, Exchange{Input: q.Input})
		} else {
			o.Examples, asked = append(o.Examples, t.context().NewExample(q.Args, value)), append(asked, Exchange{q.Input, value.String()})
		}
	}
}
