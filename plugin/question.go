package plugin

import (
	"fmt"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
)

// A Question is an input on which a result differs from other plausible functions that pass the
// examples. To answer it, add a choice's Example to [Request.Answers], or Input, " => " and another value.
type Question struct {
	Input   string   `json:"input"`   // as an example writes it: `18, "DE"`
	Named   string   `json:"named"`   // for a person to read: `age = 18, country = "DE"`
	Choices []Choice `json:"choices"` // two or more, the result's own first
	// Args are values of the types of [Service.Context]. They do not cross HTTP.
	Args []grammar.Value `json:"-"`
}

// A Choice is what some plausible functions give for the input of a [Question].
type Choice struct {
	Output   string `json:"output"`
	Example  string `json:"example"`  // `ARGS => RESULT`
	Function string `json:"function"` // the likeliest that gives it
}

func questionOf(s *syntax.Syntax, decoded *decoder.Question, style grammar.Style) *Question {
	if decoded == nil {
		return nil
	}
	q := &Question{Input: decoded.Input, Named: decoded.Named, Args: decoded.Args}
	for _, answer := range decoded.Choices {
		q.Choices = append(q.Choices, Choice{Output: answer.Output, Example: answer.Example, Function: s.Format(answer.Lexemes, style)})
	}
	return q
}

func (r Request) readAnswers() ([]grammar.Example, error) {
	if len(r.Answers) == 0 {
		return nil, nil
	}
	function, _ := clean(r.source()) // a fault in it is reported when it is compiled
	reader := r.reader(r.context)
	reader.Old = "" // a question's input has its own oldSelf
	answers, err := reader.Examples(r.interpreter, r.Answers, function, grammar.Hole(r.Hole))
	if err != nil {
		return nil, fmt.Errorf("answers: %w", err)
	}
	return answers, nil
}
