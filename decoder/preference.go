// What search prefers beyond the model's probability. Small models rate `0` or
// a bare parameter above the function that was asked for, simply because it is
// short. These penalties, in nats, come off a function's log-probability.

package decoder

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/guided/guided/grammar"
)

const (
	unusedParameterPenalty = 8.0 // for each parameter that the body leaves out
	unusedLiteralPenalty   = 6.0 // for each literal of the description that the body leaves out
	unusedNamePenalty      = 4.0 // for each of its words that names something which the body leaves out
	unusedOperatorPenalty  = 3.0 // for each operator that it puts in words, and the body leaves out
	paddingPenalty         = 6.0 // for each part that does nothing, such as `+ 0`
	respellingPenalty      = 1.0 // in a repair, for each letter changed
	idleBodyPenalty        = 8.0 // for a body that is one parameter, or a call of the function itself
)

// A preference rates functions for one task.
type preference struct {
	wishes []wish
	broken []string // the lexemes of the function to repair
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
	broken, _ := grammar.BrokenLexemes(r.options.Task.Broken) // if it has none, no repair is preferred
	return preference{wishes, broken}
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
	penalty := p.lack(o) + respellingPenalty*float64(p.respelling(lexemes))
	if o.isIdle() {
		penalty += idleBodyPenalty
	}
	return penalty
}

// respelling counts the letters by which a repair's new lexemes differ from
// those that it drops, so that `lenn` becomes `len` rather than `length`.
func (p preference) respelling(lexemes []string) int {
	const unrelated = 3 // letters; more tell nothing
	if len(p.broken) == 0 {
		return 0
	}
	dropped := slices.DeleteFunc(slices.Clone(p.broken), func(lexeme string) bool {
		return !grammar.IsName(lexeme) || slices.Contains(lexemes, lexeme)
	})
	letters := 0
	for _, lexeme := range lexemes {
		if slices.Contains(p.broken, lexeme) {
			continue
		}
		nearest := unrelated
		for _, name := range dropped {
			if grammar.IsName(lexeme) {
				nearest = min(nearest, levenshtein.ComputeDistance(name, lexeme))
			}
		}
		letters += nearest
	}
	return letters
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
