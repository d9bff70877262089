package decoder

import "github.com/guided/guided/grammar"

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
