// The exact search of repair. It widens the edit distance one step at a time, so
// results come nearest first and the model ranks only functions that are equally near.

package plugin

import (
	"context"
	"errors"
	"slices"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/plugin/internal/repair"
)

const (
	// extraEditsForExamples is how far past the nearest well-typed function Repair looks for one that passes the examples.
	extraEditsForExamples = 2
	// maxFillWork bounds the lexemes times the edits of an exact search that only adds to results already given.
	maxFillWork = 100
)

// exactly serves --edits and --all.
func (j *repairJob) exactly(ctx context.Context) error {
	most := j.request.Edits
	if most == nil {
		return j.nearest(ctx)
	}
	j.whyNone = NoMatch.Errorf("no well-typed function is within --edits %d: leave the flag out to find the likeliest", *most)
	err := j.widen(ctx, 0, *most)
	if err == nil && !j.request.All && len(j.likely) > 0 && !j.hasGiven(j.likely[0].Lexemes) {
		j.request.note("without --edits, the repair is: " + j.syntax.Format(j.likely[0].Lexemes, grammar.Natural))
	}
	return err
}

// beyondLikely finds the results that are still wanted once the candidates are spent.
func (j *repairJob) beyondLikely(ctx context.Context, candidates []repair.Candidate) error {
	if len(candidates) == 0 {
		return j.nearest(ctx)
	}
	likeliest := candidates[0].Lexemes
	edits := dfa.Distance(j.broken, likeliest)
	if j.count > 0 {
		if edits == 0 || edits*len(j.broken) > maxFillWork {
			return nil
		}
		if err := j.nearest(ctx); Classify(err) != OverLimit && Classify(err) != NoMatch {
			return err
		}
		return nil
	}
	// The examples turned down what was meant, so it has a mistake that is well typed.
	if edits > 0 {
		language, err := j.within(ctx, likeliest, 1)
		if err == nil {
			err = j.choose(ctx, language, false, j.emit)
		}
		if Classify(err) == NoMatch {
			j.whyNone = err
		} else if Classify(err) != OverLimit {
			return err
		}
	}
	return j.nearest(ctx)
}

func (j *repairJob) nearest(ctx context.Context) error {
	_, least, err := dfa.NearestContext(ctx, j.broken, j.options)
	if err != nil {
		return j.advise(err)
	}
	return j.widen(ctx, least, min(least+extraEditsForExamples, dfa.MaxEdits))
}

// widen goes from least edits to most, but with no Edits in the request only until there are results.
func (j *repairJob) widen(ctx context.Context, least, most int) error {
	for edits := least; edits <= most && j.left > 0; edits++ {
		language, err := j.within(ctx, j.broken, edits)
		if err == nil {
			err = j.emitAt(ctx, language, edits)
		}
		if _, missed := errors.AsType[*decoder.ExamplesError](err); missed {
			j.whyNone = err
		} else if err != nil && !errors.Is(err, dfa.ErrEmpty) {
			return j.advise(err)
		}
		if j.count > 0 && j.request.Edits == nil {
			break
		}
	}
	if j.count == 0 {
		return j.whyNone
	}
	return nil
}

func (j *repairJob) within(ctx context.Context, lexemes []string, edits int) (*dfa.Language, error) {
	automaton, err := dfa.FromEdits(j.syntax, lexemes, edits)
	if err != nil {
		return nil, err
	}
	return dfa.CompileContext(ctx, automaton, j.options)
}

// emitAt emits the functions of language that are edits away, the likely ones first. All nearer ones have been emitted.
func (j *repairJob) emitAt(ctx context.Context, language *dfa.Language, edits int) error {
	likely := slices.DeleteFunc(slices.Clone(j.likely), func(c repair.Candidate) bool {
		return dfa.Distance(j.broken, c.Lexemes) != edits || !language.Contains(c.Lexemes)
	})
	if err := j.emitLikely(ctx, likely); err != nil || j.left == 0 {
		return err
	}
	if !j.request.All && j.request.Model != Uniform {
		return j.choose(ctx, language, false, j.emit)
	}
	return j.choose(ctx, language, true, func(result Result) bool {
		return dfa.Distance(j.broken, result.Lexemes) < edits || j.hasGiven(result.Lexemes) || j.give(result)
	})
}

// advise words a refusal of the exact search for one who asked for a repair, and wrote no template.
func (j *repairJob) advise(err error) error {
	if !errors.Is(err, dfa.ErrLimit) {
		return err
	}
	const problem = "%w: listing every way to edit a function of %d lexemes passes a limit; "
	_, missed := errors.AsType[*decoder.ExamplesError](j.whyNone)
	switch {
	case missed:
		return OverLimit.Errorf(problem+"check the examples, or mend more by hand. With fewer edits, %v", dfa.ErrLimit, len(j.broken), j.whyNone)
	case j.request.Edits != nil || j.request.All:
		return OverLimit.Errorf(problem+"allow fewer edits, or leave out --edits and --all to get the likeliest repair", dfa.ErrLimit, len(j.broken))
	}
	return OverLimit.Errorf(problem+"no likely repair was found either: mend what `guided check` reports, and try again", dfa.ErrLimit, len(j.broken))
}
