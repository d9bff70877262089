// Enumerating functions from the examples, as rivals of the other candidates or for want of any.

package decoder

import (
	"errors"
	"math"
	"slices"

	"github.com/guided/guided/decoder/internal/synth"
)

const (
	// hintingCandidates is how many failed functions lend their lexemes to synthesis.
	hintingCandidates = 4

	// Two examples are passed by much that is wrong, so this many enumerated functions are ranked with the rest.
	shortlistSize = 32
	// Once there is a candidate, an enumeration goes on looking for its rivals for this share of the budget.
	rivalShare = 48
)

// synthesize offers the best of all candidates, and then further functions, shortest first.
func (r *run) synthesize() error {
	attempts := r.attempts[:min(len(r.attempts), mendedAttempts)]
	if r.reads {
		attempts = slices.Concat(attempts[:min(len(attempts), mendedReadings)], r.misreadings[:min(len(r.misreadings), mendedReadings)])
	}
	for _, attempt := range attempts {
		r.mend(attempt, mendedBonus)
	}
	options := synth.Options{
		Interpreter: r.tester.Interpreter, Examples: r.tester.Examples, Memory: r.options.SynthesisMemory,
		Hints: r.hints(), Attempts: attempts, Note: r.noteOnce,
	}
	if !r.options.All {
		if err := r.gather(options); err != nil {
			return err
		}
		if err := r.offerRanked(); err != nil || r.none != nil && r.given == 0 {
			return err
		}
	}
	return r.enumerateRest(options)
}

// gather considers the first functions of the enumeration. With nothing else to go by, they keep its order.
func (r *run) gather(options synth.Options) error {
	if options.Patience = synth.DefaultBudget / rivalShare; !r.reads {
		options.Patience /= 4 // only rivals of about the same length count
	}
	keepsOrder, ceiling := len(r.preference.Lexemes())+len(r.pool.candidates) == 0 && !r.reads, math.Inf(1)
	if len(r.pool.candidates) > 0 {
		options.Budget, options.Note = options.Patience, nil
	}
	found := 0
	for lexemes, err := range synth.Enumerate(r.ctx, r.decoder.language, options) {
		if err != nil {
			return r.noteNone(err, options.Budget == 0)
		}
		if c := r.consider(lexemes, 0); c != nil && keepsOrder {
			ceiling = min(c.fit, ceiling)
			c.fit = ceiling
		}
		if found++; found == shortlistSize {
			break
		}
	}
	return nil
}

// noteNone takes an enumeration's error. That it found nothing says something only if it had the whole budget.
func (r *run) noteNone(err error, isWhole bool) error {
	none, ok := errors.AsType[*synth.NoneError](err)
	if !ok {
		return err
	}
	if isWhole {
		r.none = none
		r.tester.NoteMiss(r.ctx, none.Nearest)
	}
	return nil
}

// enumerateRest offers functions as they are found. A listing first ranks those that it has, and the first few.
func (r *run) enumerateRest(options synth.Options) error {
	var solved [][]string // for a listing, those with literals from outside the pool
	isComparing := r.options.All && len(r.preference.Lexemes())+len(r.pool.candidates) > 0
	for lexemes, err := range synth.Enumerate(r.ctx, r.decoder.language, options) {
		if err != nil {
			if err := r.noteNone(err, true); err != nil {
				return err
			}
			break
		}
		switch {
		case r.options.All && !r.inPool(lexemes):
			solved = append(solved[:min(len(solved), shortlistSize-1)], lexemes)
		case isComparing:
			r.consider(lexemes, 0)
			if isComparing = len(r.pool.candidates) < shortlistSize && r.preference.Penalty(lexemes) > 0; !isComparing {
				err = r.offerRanked()
			}
		default:
			err = r.offer(Result{Lexemes: lexemes, Method: Synthesis}, nil)
		}
		if err != nil {
			return err
		}
	}
	if err := r.offerRanked(); err != nil || r.given > 0 || len(solved) == 0 {
		return err
	}
	r.noteOnce("these have literals that were solved from the examples, so more functions may pass")
	r.leavesPool = true
	clear(r.pool.known)
	for _, lexemes := range solved {
		r.consider(lexemes, 0)
	}
	return r.offerRanked()
}

// examplesError is for a run that has given nothing.
func (r *run) examplesError() *ExamplesError {
	miss := r.tester.Nearest
	e := &ExamplesError{Nearest: miss.Text, Passed: miss.Passed, Total: len(r.tester.Examples), ModelCalls: r.calls, failure: miss.Failure}
	switch {
	case r.none == nil && r.passedOver != "":
		e.verdict = "some rules pass every example, but those that were found " + r.passedOver
	case r.none == nil:
		e.verdict = "some functions pass every example, but those that were found are excluded or do not fit --max-tokens"
	case r.options.Task.Broken != "" && r.none.Contradiction == nil:
		e.verdict = (&synth.NoneError{Gaps: []string{"it tried only functions a few edits away: allow more with --edits, or use complete with a hole for the wrong part"}}).Error()
	default:
		e.verdict, e.Exhaustive = r.none.Error(), len(r.none.Gaps) == 0
	}
	return e
}

// hints returns the lexemes that the description asks for, and then those of its best readings and of the model's best attempts.
func (r *run) hints() []string {
	hints := r.preference.Lexemes()
	for _, functions := range [][][]string{r.misreadings, r.attempts} {
		for _, lexemes := range functions[:min(len(functions), hintingCandidates)] {
			hints = append(hints, r.syntax().Header.Outline(lexemes).Body...)
		}
	}
	return hints
}
