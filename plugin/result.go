package plugin

import (
	"fmt"
	"iter"
	"math"

	"github.com/guided/guided/decoder"
)

// A Result is one whole, well-typed function.
type Result struct {
	Text    string   `json:"text"`
	Lexemes []string `json:"-"`
	Edits   *int     `json:"edits,omitempty"` // from Repair: the distance from the input
	*Decoding
	// Changes, from Repair, make the input into Text. They are in the order of the input.
	Changes []Change `json:"changes,omitempty"`
	// Type is that of a CEL expression, if the request's Hole asked for it.
	Type string `json:"type,omitempty"`
	// Warnings say how a CEL rule may fail though it is well typed. Uniform draws have none.
	Warnings []Warning `json:"warnings,omitempty"`
	// Question is set on the first result if other plausible functions pass the examples, and differ from it.
	Question *Question `json:"question,omitempty"`
}

// A Warning is about a place in the input of Check, or else in a result's text.
type Warning struct {
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Kind    string `json:"kind"` // "unguarded" or "cost"
	Message string `json:"message"`
}

// String gives "line:column: message".
func (w Warning) String() string { return fmt.Sprintf("%d:%d: %s", w.Line, w.Column, w.Message) }

// A Change replaces a piece of a function's text. Lines and columns start at 1, and columns count characters.
type Change struct {
	Line   int    `json:"line"`
	Column int    `json:"column"`
	From   string `json:"from"` // empty for an insertion
	To     string `json:"to"`   // empty for a deletion
}

// Decoding tells how a [Result] was chosen. Only the results of Check have none.
type Decoding struct {
	// Engine is "exact", "topk", "openai", "builtin" or "uniform"; or "none" if the named model was not needed.
	Engine string `json:"engine"`
	// Method is "search", "sample", "particles", "synthesis", "listing" or "forced".
	Method        string   `json:"method"`
	Seed          uint64   `json:"seed"`
	LogProb       *float64 `json:"logprob,omitempty"` // before the mask; nil if no model rated the result
	ModelCalls    int      `json:"model_calls"`       // since the previous result
	FallbackSteps int      `json:"fallback_steps"`    // the engine showed no legal token, and the builtin model chose
	Tokens        int      `json:"tokens,omitempty"`
	Steps         []Step   `json:"steps,omitempty"`
	// MetLengthBound is set if the bound on the length narrowed what the model could write.
	MetLengthBound bool `json:"met_length_bound,omitempty"`
	// Guarded is set if has() tests were added to a rule that read a field which may be absent.
	Guarded bool `json:"guarded,omitempty"`
	// Warning is set if the request had a prompt, and its model reads none.
	Warning string `json:"warning,omitempty"`
}

// A Step is one token of a result, with what else could have been written there.
type Step struct {
	Token        Token   `json:"token"`
	Forced       bool    `json:"forced"` // the model was not asked
	AllowedCount int     `json:"allowed_count"`
	Allowed      []Token `json:"allowed"` // the likeliest in the mask
	Wanted       []Token `json:"wanted"`  // the likeliest without it
}

// A Token is a piece of a model's vocabulary, as it stood at one [Step].
type Token struct {
	Text        string  `json:"text"`
	End         bool    `json:"end,omitempty"`
	Masked      bool    `json:"masked,omitempty"`
	Probability float64 `json:"probability,omitempty"` // before the mask
}

func stepOf(traced decoder.TraceStep) Step {
	return Step{
		Token:        Token{Text: traced.Taken, End: traced.End},
		Forced:       traced.Forced,
		AllowedCount: traced.AllowedCount,
		Allowed:      tokensOf(traced.Allowed),
		Wanted:       tokensOf(traced.Wanted),
	}
}

func tokensOf(traced []decoder.TraceToken) []Token {
	tokens := make([]Token, len(traced))
	for i, token := range traced {
		tokens[i] = Token{Text: token.Text, End: token.End, Masked: !token.Allowed, Probability: math.Exp(token.LogProb)}
	}
	return tokens
}

// sequence makes an iterator of a function that emits results until told to stop, and may fail.
func sequence(run func(emit func(Result) bool) error) iter.Seq2[Result, error] {
	return func(yield func(Result, error) bool) {
		wanted := true
		err := run(func(result Result) bool {
			wanted = yield(result, nil)
			return wanted
		})
		if err != nil && wanted {
			yield(Result{}, err)
		}
	}
}
