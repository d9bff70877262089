package plugin

import (
	"errors"
	"fmt"
	"slices"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/internal/wording"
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
	Body     string `json:"body"`     // the same without its signature
}

// mostChoices is as many as a person will read. The others can still be typed.
const mostChoices = 5

func questionOf(s *syntax.Syntax, decoded *decoder.Question, style grammar.Style) *Question {
	if decoded == nil {
		return nil
	}
	q := &Question{Input: decoded.Input, Named: decoded.Named, Args: decoded.Args}
	for _, answer := range decoded.Choices[:min(len(decoded.Choices), mostChoices)] {
		q.Choices = append(q.Choices, Choice{
			Output: answer.Output, Example: answer.Example,
			Function: s.Format(answer.Lexemes, style), Body: s.Format(s.Header.Outline(answer.Lexemes).Body, style),
		})
	}
	return q
}

// String gives the question as one line for the command's user, with how to answer it.
func (q *Question) String() string {
	const shortInput = 32
	own, other := q.Choices[0], q.Choices[1]
	input, remedy := "for "+q.Named+", ", "add the right one as an --example"
	if q.Input == "" {
		input = ""
	} else if len(own.Example) <= shortInput && len(other.Example) <= shortInput {
		remedy = fmt.Sprintf("add --example %s or --example %s", wording.ShellWord(own.Example), wording.ShellWord(other.Example))
	}
	return fmt.Sprintf("the examples leave it open: %sthe result gives %s, but %s gives %s; %s, or use --ask", input, own.Output, shown(other.Body), other.Output, remedy)
}

// questioning leaves a question to the first result, and tells of it unless the caller will ask it, or sees every result anyway.
func (r Request) questioning(emit func(Result) bool) func(Result) bool {
	isFirst := true
	return func(result Result) bool {
		if !isFirst {
			result.Question = nil
		} else if isFirst = false; result.Question != nil && !r.Ask && !r.All {
			r.note(result.Question.String())
		}
		return emit(result)
	}
}

// readAnswers gives an example for each answer. They are read after the others, which tell the type of an empty list.
func (r Request) readAnswers(others []grammar.Example) ([]grammar.Example, error) {
	if len(r.Answers) == 0 {
		return nil, nil
	}
	function, _ := clean(r.source()) // a fault in it is reported when it is compiled
	var told []string
	for _, e := range others {
		if e.Source != "" {
			told = append(told, e.Source)
		}
	}
	examples, err := r.interpreter.ParseExamples(slices.Concat(told, r.Answers), function, grammar.Hole(r.Hole))
	if fault, ok := errors.AsType[*grammar.ExampleError](err); ok && fault.Index >= len(told) {
		return nil, fmt.Errorf("the answer %s: %s", wording.AbbreviateMiddle(r.Answers[fault.Index-len(told)]), fault.Cause)
	} else if err != nil {
		return nil, err
	}
	return examples[len(told):], nil
}
