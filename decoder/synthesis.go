// Where the model's own candidates do not pass the examples, or pass but leave
// out what the description asks for, functions are enumerated from the examples.

package decoder

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/guided/guided/decoder/internal/synth"
)

const (
	// hintingCandidates is how many of the model's failed functions lend their lexemes to synthesis.
	hintingCandidates = 4

	// Two examples are passed by much that is wrong. So up to shortlistSize
	// functions are gathered, and ranked by their penalty and their length.
	shortlistSize = 32
	lexemePenalty = 0.3
	modelBonus    = 2.0

	// rivalShare divides the budget of an enumeration that only has to rival a reading of the description.
	rivalShare = 8
)

// A candidate passes the examples, and waits to be compared with others.
type candidate struct {
	lexemes []string
	path    *path   // nil unless the model wrote it
	bonus   float64 // for how much of it the model wrote
	unread  string  // for a reading of the description, the words that it leaves out
}

// synthesize offers the shortlist, and then functions shortest first.
func (r *run) synthesize() error {
	for _, reading := range r.readings {
		// Where the model wrote the same, the result is the model's.
		if i := slices.IndexFunc(r.shortlist, func(c candidate) bool { return slices.Equal(r.admitted(c.lexemes), reading.lexemes) }); i >= 0 {
			r.shortlist[i].bonus += reading.bonus
		} else {
			r.shortlist = append(r.shortlist, reading)
		}
	}
	if r.hasClearReading {
		if err := r.offerShortlist(); err != nil {
			return err
		}
	}
	if err := r.mend(); err != nil {
		return err
	}
	comparing, synthesized := len(r.preference.Lexemes()) > 0 || len(r.shortlist) > 0, 0
	options := synth.Options{
		Interpreter: r.tester.Interpreter, Examples: r.tester.Examples, Memory: r.options.SynthesisMemory,
		Hints: r.hints(), Attempts: r.attempts[:min(len(r.attempts), mendedAttempts)],
	}
	if r.readings != nil && !r.hasClearReading {
		options.Budget = synth.DefaultBudget / rivalShare
	}
	var solved []candidate // for a listing, those with literals from outside the pool
	options.Note = func(note string) {
		// That the budget ran out is no news once there are enough to choose from.
		if r.options.Note != nil && (synthesized == 0 || len(r.shortlist) < r.wanted()) {
			r.options.Note(note)
		}
	}
	for lexemes, err := range synth.Enumerate(r.ctx, r.decoder.language, options) {
		if errors.As(err, &r.none) {
			r.tester.NoteMiss(r.ctx, r.none.Nearest)
			break
		}
		if err != nil {
			return err
		}
		if r.options.All && !r.inPool(lexemes) {
			if len(solved) < shortlistSize {
				solved = append(solved, candidate{lexemes: lexemes})
			}
			continue
		}
		synthesized++
		r.shortlist = append(r.shortlist, candidate{lexemes: lexemes})
		if synthesized < shortlistSize && (r.options.Ask || comparing && r.preference.Penalty(lexemes) > 0) {
			continue
		}
		comparing = false
		if err := r.offerShortlist(); err != nil {
			return err
		}
	}
	if err := r.offerShortlist(); err != nil || r.given > 0 || len(solved) == 0 {
		return err
	}
	if r.options.Note != nil {
		r.options.Note("these have literals that were solved from the examples, so more functions may pass")
	}
	r.shortlist, r.leavesPool = solved, true
	return r.offerShortlist()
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

func (r *run) offerShortlist() error {
	shortlist := r.shortlist
	r.shortlist = nil
	cost := func(c candidate) float64 {
		return r.preference.Penalty(c.lexemes) + lexemePenalty*float64(len(c.lexemes)) - c.bonus
	}
	slices.SortStableFunc(shortlist, func(a, b candidate) int { return cmp.Compare(cost(a), cost(b)) })
	for i, c := range shortlist {
		if r.rivals = nil; r.given == 0 {
			for _, other := range shortlist[i:] {
				r.rivals = append(r.rivals, rival{r.admitted(other.lexemes), math.Exp(cost(c) - cost(other))})
			}
		}
		var err error
		if c.path != nil {
			err = r.offerPath(c.path, Search)
		} else {
			if c.unread != "" && r.given == 0 {
				r.noteOnce("the result was read from the prompt, all but " + c.unread + ": check it")
			}
			err = r.offer(Result{Lexemes: c.lexemes, Method: Synthesis}, nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// hints returns the lexemes that the description asks for, and then those of
// the model's best attempts.
func (r *run) hints() []string {
	hints := r.preference.Lexemes()
	for _, lexemes := range r.attempts[:min(len(r.attempts), hintingCandidates)] {
		hints = append(hints, r.syntax().Header.Outline(lexemes).Body...)
	}
	return hints
}
