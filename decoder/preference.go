// What search prefers beyond the model's probability. Small models rate `0` or
// a bare parameter above the function that was asked for, simply because it is
// short. These penalties, in nats, come off a function's log-probability.

package decoder

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
)

const (
	unusedParameterPenalty = 8.0 // for each parameter that the body leaves out
	unusedLiteralPenalty   = 6.0 // for each literal of the description that the body leaves out
	unusedNamePenalty      = 4.0 // for each of its words that names something which the body leaves out
	unusedOperatorPenalty  = 3.0 // for each operator that it puts in words, and the body leaves out
	paddingPenalty         = 6.0 // for each part that does nothing, such as `+ 0`
	idleBodyPenalty        = 8.0 // for a body that is one parameter, or a call of the function itself
)

// An outline is a function, or the beginning of one, cut into its parts.
type outline struct {
	name       string
	parameters []parameter
	result     string
	body       []string
	inBody     bool // the `=` has been written
}

type parameter struct {
	name, typeName string
}

func outlineOf(lexemes []string) outline {
	var o outline
	signature := lexemes
	if i := slices.Index(lexemes, "="); i >= 0 {
		signature, o.body, o.inBody = lexemes[:i], lexemes[i+1:], true
		o.result = signature[i-1]
	}
	if len(signature) > 1 {
		o.name = signature[1]
	}
	// After `fun name (`, each parameter is `name : Type` and a separator.
	for i := 3; i+2 < len(signature) && signature[i] != ")" && signature[i-1] != ")"; i += 4 {
		o.parameters = append(o.parameters, parameter{signature[i], signature[i+2]})
	}
	return o
}

// mentions reports whether the body holds a lexeme, other than as a member's name.
func (o outline) mentions(lexeme string) bool {
	for i, written := range o.body {
		if written == lexeme && (i == 0 || o.body[i-1] != ".") {
			return true
		}
	}
	return false
}

func (o outline) isParameter(lexeme string) bool {
	return slices.ContainsFunc(o.parameters, func(p parameter) bool { return p.name == lexeme })
}

func (o outline) unusedParameters() []parameter {
	var unused []parameter
	for _, p := range o.parameters {
		if !o.mentions(p.name) {
			unused = append(unused, p)
		}
	}
	return unused
}

// isIdle reports whether the body does nothing with its parameters.
func (o outline) isIdle() bool {
	body := slices.DeleteFunc(slices.Clone(o.body), func(lexeme string) bool { return lexeme == "(" || lexeme == ")" })
	if len(body) == 0 {
		return false
	}
	if o.isParameter(body[0]) {
		return len(body) == 1
	}
	return body[0] == o.name
}

// padding counts the parts of the body that change nothing, and so would be a
// cheap way round the other penalties.
func (o outline) padding() int {
	at := func(i int) string {
		if i < 0 || i >= len(o.body) {
			return ""
		}
		return o.body[i]
	}
	count := 0
	for i, lexeme := range o.body {
		before, after := at(i-1), at(i+1)
		var pads bool
		switch lexeme {
		case "if", "&&", "||":
			pads = after == "true" || after == "false"
		case "+":
			pads = after == "0"
		case "-", "/", "%", "==", "!=":
			pads = lexeme == "-" && after == "0" || before == after && at(i-2) != "." && at(i+2) != "." && o.isParameter(before)
		case "else":
			pads = at(i-3) == "{" && at(i+3) == "}" && at(i-2) == at(i+2)
		}
		if pads {
			count++
		}
	}
	return count
}

// A preference rates functions for one task.
type preference struct {
	wishes []wish
}

func (r *run) newPreference() preference {
	description := r.options.Task.Description
	wishes := literalWishes(description)
	if description != "" && r.options.Model != nil { // the builtin model reads no words
		written, _ := grammar.Lexemes(r.root.ForcedText()) // forced text is whole lexemes
		signature, words := outlineOf(written), literalPattern.ReplaceAllString(description, " ")
		context := r.decoder.language.Options().Context
		wishes = slices.Concat(wishes, nameWishes(words, context, signature), operatorWishes(words, signature.result))
	}
	return preference{wishes}
}

func (p preference) wishedLexemes() []string {
	var lexemes []string
	for _, w := range p.wishes {
		lexemes = append(lexemes, w.lexemes...)
	}
	return lexemes
}

// penalty is what comes off the log-probability of a whole function.
func (p preference) penalty(lexemes []string) float64 {
	o := outlineOf(lexemes)
	if o.isIdle() {
		return p.lack(o) + idleBodyPenalty
	}
	return p.lack(o)
}

// owed is the penalty for what an unfinished function still lacks. A name or
// literal takes several tokens, so one that has been begun counts as written.
func (p preference) owed(lexemes []string) float64 {
	o := outlineOf(lexemes)
	if len(o.body) > 0 {
		last := o.body[len(o.body)-1]
		candidates := p.wishedLexemes()
		for _, parameter := range o.parameters {
			candidates = append(candidates, parameter.name)
		}
		for _, lexeme := range candidates {
			if strings.HasPrefix(lexeme, last) && !o.isParameter(last) && !o.mentions(lexeme) {
				o.body = append(slices.Clip(o.body), lexeme)
				break
			}
		}
	}
	return p.lack(o)
}

func (p preference) lack(o outline) float64 {
	penalty := unusedParameterPenalty * float64(len(o.unusedParameters()))
	penalty += paddingPenalty * float64(o.padding())
	for _, w := range p.wishes {
		if !slices.ContainsFunc(w.lexemes, func(lexeme string) bool { return slices.Contains(o.body, lexeme) }) {
			penalty += w.penalty
		}
	}
	return penalty
}
