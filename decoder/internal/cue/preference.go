// What search prefers beyond the model's probability. Small models rate `0` or
// a bare parameter above the function that was asked for, simply because it is
// short. These penalties, in nats, come off a function's log-probability.

package cue

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/guided/guided/decoder/internal/outline"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
)

const (
	unusedParameterPenalty = 8.0 // for each parameter that the body leaves out
	unusedLiteralPenalty   = 6.0 // for each literal of the description that the body leaves out
	unusedNamePenalty      = 4.0 // for each of its words that names something which the body leaves out
	unusedOperatorPenalty  = 3.0 // for each operator that it puts in words, and the body leaves out
	paddingPenalty         = 6.0 // for each part that does nothing, such as `+ 0` or a test for a value outside an enum
	respellingPenalty      = 1.0 // in a repair, for each letter changed
	idleBodyPenalty        = 8.0 // for a body that is one parameter, or a call of the function itself
)

// A Preference rates functions for one task.
type Preference struct {
	context *grammar.Context
	syntax  *syntax.Syntax
	cues    []Cue
	enums   Enums
	broken  []string // the lexemes of the function to repair
}

// NewPreference returns the preference for functions that meet the cues and,
// in a repair, stay close to the broken function.
func NewPreference(c *grammar.Context, cues []Cue, broken string) Preference {
	lexemes, _ := c.Syntax().BrokenLexemes(broken) // if it has none, no repair is preferred
	return Preference{c, c.Syntax(), cues, NewEnums(c), lexemes}
}

// Lexemes returns all the lexemes that meet some cue.
func (p Preference) Lexemes() []string {
	var lexemes []string
	for _, c := range p.cues {
		if !c.isWarning {
			lexemes = append(lexemes, c.lexemes...)
		}
	}
	return lexemes
}

// Penalty is what comes off the log-probability of a whole function.
func (p Preference) Penalty(lexemes []string) float64 {
	o := outline.New(p.context, lexemes)
	penalty := p.bodyPenalty(o) + respellingPenalty*float64(p.respelling(lexemes))
	if o.IsIdle() {
		penalty += idleBodyPenalty
	}
	_, unused := o.Variables()
	return penalty + unusedParameterPenalty*float64(len(unused))
}

// Padding is the part of [Preference.Penalty] for what does nothing.
func (p Preference) Padding(lexemes []string) float64 {
	return p.padding(outline.New(p.context, lexemes))
}

func (p Preference) padding(o outline.Outline) float64 {
	return paddingPenalty * float64(o.Padding()+p.enums.strangers(p.syntax, o.Body))
}

// respelling counts the letters by which a repair's new lexemes differ from
// those that it drops, so that `lenn` becomes `len` rather than `length`.
func (p Preference) respelling(lexemes []string) int {
	const unrelated = 3 // the distance from which two names are simply different
	if len(p.broken) == 0 {
		return 0
	}
	dropped := slices.DeleteFunc(slices.Clone(p.broken), func(lexeme string) bool {
		return !p.syntax.IsName(lexeme) || slices.Contains(lexemes, lexeme)
	})
	letters := 0
	for _, lexeme := range lexemes {
		if slices.Contains(p.broken, lexeme) {
			continue
		}
		nearest := unrelated
		for _, name := range dropped {
			if p.syntax.IsName(lexeme) {
				nearest = min(nearest, levenshtein.ComputeDistance(name, lexeme))
			}
		}
		letters += nearest
	}
	return letters
}

// Owed is the penalty that an unfinished function would have for what it lacks
// so far. A name or literal takes several tokens, so one that has been begun
// counts as written: `sta` meets the cue `startsWith`.
func (p Preference) Owed(lexemes []string) float64 {
	o := outline.New(p.context, lexemes)
	if len(o.Body) > 0 {
		last := o.Body[len(o.Body)-1]
		candidates := p.Lexemes()
		for _, parameter := range o.Params {
			candidates = append(candidates, parameter.Name)
		}
		for _, lexeme := range candidates {
			if strings.HasPrefix(lexeme, last) && !o.IsParameter(last) && !o.Mentions(lexeme) {
				o.Body = append(slices.Clip(o.Body), lexeme)
				break
			}
		}
	}
	return p.bodyPenalty(o)
}

// bodyPenalty is for padding, and for the parameters and cues that the body leaves out.
func (p Preference) bodyPenalty(o outline.Outline) float64 {
	penalty := unusedParameterPenalty * float64(len(o.UnusedParameters()))
	penalty += p.padding(o)
	for _, c := range p.cues {
		if c.isWarning == slices.ContainsFunc(c.lexemes, func(lexeme string) bool { return slices.Contains(o.Body, lexeme) }) {
			penalty += c.penalty
		}
	}
	return penalty
}
