// Repair widens the edit distance one step at a time, so results come nearest
// first and the model ranks only functions that are equally near.

package plugin

import (
	"context"
	"errors"
	"iter"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

// extraEditsForExamples is how far past the nearest well-typed function Repair looks for one that passes the examples.
const extraEditsForExamples = 2

// Repair yields the well-typed functions nearest to r.Function, which need not
// parse: those within r.Edits lexeme edits, or else within the fewest that give one.
func (s *Service) Repair(ctx context.Context, r Request) iter.Seq2[Result, error] {
	return sequence(func(emit func(Result) bool) error {
		r := s.respellExamples(r)
		declared, text, err := s.readFunction(r, "repair")
		if err != nil {
			return err
		}
		job := repairJob{service: s, request: r.seeded(), emit: emit, left: r.wanted(), whyNone: dfa.ErrEmpty}
		if job.broken, err = declared.Syntax().BrokenLexemes(text); err != nil {
			return err
		}
		if job.options, err = s.languageOptions(r); err != nil {
			return err
		}
		// Only a real model has a reason to write one new literal rather than another.
		job.options.PoolOnly = !r.usesServer()
		s.noteUnreadPrompt(ctx, r)
		return job.run(ctx)
	})
}

type repairJob struct {
	service *Service
	request Request
	broken  []string
	options dfa.Options
	emit    func(Result) bool

	left    int64      // results still wanted
	given   [][]string // results so far, unless they can be told by their distance
	found   bool
	whyNone error
}

func (j *repairJob) run(ctx context.Context) error {
	j.request.progress("finding the nearest", 0, -1)
	if most := j.request.Edits; most != nil {
		if _, err := dfa.FromEdits(j.options.Context.Syntax(), j.broken, *most); err != nil { // refuse too many before any result is out
			return err
		}
		j.whyNone = NoMatch.Errorf("no well-typed function is within --edits %d: leave the flag out to find the nearest", *most)
		return j.widen(ctx, 0, *most)
	}
	_, least, err := dfa.NearestContext(ctx, j.broken, j.options)
	if err != nil {
		return err
	}
	return j.widen(ctx, least, min(least+extraEditsForExamples, dfa.MaxEdits))
}

// widen goes from least edits to most, but with no Edits in the request only until one gives results.
func (j *repairJob) widen(ctx context.Context, least, most int) error {
	for edits := least; edits <= most && j.left > 0; edits++ {
		language, err := j.within(ctx, edits)
		if err == nil {
			err = j.emitAt(ctx, language, edits)
		}
		if _, missed := errors.AsType[*decoder.ExamplesError](err); missed {
			j.whyNone = err
		} else if err != nil && !errors.Is(err, dfa.ErrEmpty) {
			return err
		}
		if j.found && j.request.Edits == nil {
			break
		}
	}
	if !j.found {
		return j.whyNone
	}
	return nil
}

func (j *repairJob) within(ctx context.Context, edits int) (*dfa.Language, error) {
	automaton, err := dfa.FromEdits(j.options.Context.Syntax(), j.broken, edits)
	if err != nil {
		return nil, err
	}
	return dfa.CompileContext(ctx, automaton, j.options)
}

// emitAt emits the functions of language that are edits away. All nearer ones have been emitted.
func (j *repairJob) emitAt(ctx context.Context, language *dfa.Language, edits int) error {
	r := j.request
	lists := r.All || r.Model == Uniform
	emit := func(result Result) bool {
		distance := dfa.Distance(j.broken, result.Lexemes)
		if lists && distance < edits {
			return true
		}
		if !lists {
			j.given = append(j.given, result.Lexemes)
		}
		result.Edits, j.found = &distance, true
		j.left--
		if !j.emit(result) {
			j.left = 0
		}
		return j.left > 0
	}

	r.All, r.N = lists, j.left
	if lists {
		r.N = 0
	}
	if r.Model == Uniform {
		return j.service.drawUniform(ctx, language, r, emit)
	}
	options := decoder.Options{Task: decoder.Task{Broken: language.Syntax().Format(j.broken, grammar.Natural)}, Exclude: j.given}
	return j.service.decode(ctx, compiled{language, decoder.New(language)}, r, options, emit)
}
