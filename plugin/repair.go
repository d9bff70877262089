// Repair has two sources. Package repair reads what the writer most likely meant.
// The exact search in repair_exact.go has every function within some number of
// lexeme edits: it serves --edits and --all, and whatever the first source misses.

package plugin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/plugin/internal/repair"
)

const (
	// manyCandidates are looked for where examples or a model may turn the first down.
	manyCandidates = 8
	// notedResults is how many results have their changes told to [Request.Note].
	notedResults = 10
)

// Repair yields the well-typed functions that the writer of r.Function, which need
// not parse, most likely meant. With r.Edits, it yields only those within so many
// lexeme edits, and with r.All alone those at the fewest; then the nearest come first.
// Each result has its Changes, and r.Note is told of them too.
func (s *Service) Repair(ctx context.Context, r Request) iter.Seq2[Result, error] {
	return sequence(func(emit func(Result) bool) error {
		declared, text, err := s.readFunction(r, "repair")
		if err != nil {
			return err
		}
		r := r
		r.context = declared
		if r, err = s.withExamples(ctx, r); err != nil {
			return err
		}
		emit = r.reviewing(r.questioning(emit))
		job := repairJob{service: s, request: r.seeded(), syntax: declared.Syntax(), yield: emit, left: r.wanted(), whyNone: dfa.ErrEmpty}
		if job.broken, err = job.syntax.BrokenLexemes(text); err != nil {
			return err
		}
		if job.options, err = s.languageOptions(r); err != nil {
			return err
		}
		// Only a real model or examples give a reason to write one new literal rather than another.
		solves := len(r.Examples) > 0 && r.Edits == nil && r.Model != Uniform
		job.options.PoolOnly = !r.usesServer() && !solves || r.All
		if err := dfa.CheckEdits(job.broken, valueOf(r.Edits), job.options); err != nil {
			return err
		}
		if err := beyondRepair(declared, text); err != nil {
			return err
		}
		s.noteUnreadPrompt(ctx, r)
		job.source = repair.NewSource(job.syntax, text)
		return job.run(ctx, text)
	})
}

// beyondRepair refuses a rule on which cel-go and our checker differ: one outside the subset, as it is or with
// the checker's fix, or one that is well typed but cannot be installed. A repair would throw away a part that is meant.
func beyondRepair(declared *grammar.Context, text string) error {
	if !declared.Syntax().IsCEL() {
		return nil
	}
	faultOf := func(text string) *grammar.Error {
		_, err := declared.Check(text)
		fault, _ := errors.AsType[*grammar.Error](err)
		return fault
	}
	_, illTyped := declared.CheckTypes(text)
	switch fault := faultOf(text); {
	case fault == nil:
	case illTyped == nil || fault.OutsideSubset():
		return fault
	case fault.Advice().Fix != nil:
		fix := fault.Advice().Fix
		if left := faultOf(fix.Apply(text)); left != nil && left.OutsideSubset() {
			return NoMatch.Errorf("write %s in place of %s, and then: %w", shown(fix.New), shown(fix.Old), left)
		}
	}
	return nil
}

type repairJob struct {
	service *Service
	request Request
	syntax  *syntax.Syntax
	source  *repair.Source
	broken  []string
	options dfa.Options
	yield   func(Result) bool

	likely   []repair.Candidate // those that pass the examples, likeliest first
	hasAsked bool               // the model has broken a tie
	left     int64              // results still wanted
	count    int64              // results so far
	given    [][]string         // those, less the ones of a listing, which may be endless
	whyNone  error
	question func(given []string) *Question
}

func (j *repairJob) run(ctx context.Context, text string) error {
	r := j.request
	r.progress("finding the nearest", 0, -1)
	o := repair.Options{
		Wanted: 1, MaxLength: cmp.Or(r.MaxLength, dfa.MaxLength),
		NoNewRecursion: r.Recursion != nil && !*r.Recursion,
	}
	if j.left > 1 || len(r.Examples) > 0 || r.Ask || r.Edits != nil || j.modelChooses() {
		o.Wanted = manyCandidates
	}
	candidates, err := repair.Candidates(ctx, j.options.Context, text, o)
	switch isAskedForOthers := r.Edits != nil || r.All || r.usesServer() || len(r.Examples) > 0; {
	case errors.Is(err, repair.ErrLacking) && !isAskedForOthers:
		return NoMatch.Errorf("%w", err)
	case err != nil && !errors.Is(err, repair.ErrLacking):
		return err
	}
	if j.likely, err = j.passing(ctx, candidates); err != nil {
		return err
	}
	j.question = func(given []string) *Question { return j.questionOn(ctx, given) }
	if r.Edits != nil || r.All {
		return j.exactly(ctx)
	}
	if err := j.emitLikely(ctx, j.likely); err != nil || j.left == 0 {
		return err
	}
	return j.beyondLikely(ctx, candidates)
}

func (j *repairJob) modelChooses() bool {
	return j.request.model() != Builtin || j.request.Temperature != nil
}

// passing keeps the candidates that pass the request's examples.
func (j *repairJob) passing(ctx context.Context, candidates []repair.Candidate) ([]repair.Candidate, error) {
	interpreter, examples := j.request.interpreter, j.request.examples
	if len(examples) == 0 {
		return candidates, ctx.Err()
	}
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(c repair.Candidate) bool {
		function, err := j.options.Context.Check(j.syntax.Format(c.Lexemes, grammar.Natural))
		return err != nil || slices.ContainsFunc(examples, func(example grammar.Example) bool {
			_, passed, _ := interpreter.Test(function, example)
			return !passed || ctx.Err() != nil
		})
	})
	return candidates, ctx.Err()
}

// plausibleOdds is how much less likely than the likeliest a repair may be, and still be worth a question.
const plausibleOdds = 0.05

// questionOn tells a repair apart from the other likely ones.
func (j *repairJob) questionOn(ctx context.Context, given []string) *Question {
	r := j.request
	if len(r.examples) == 0 && !r.Ask {
		return nil
	}
	functions, weights := [][]string{given}, []float64{1}
	for _, c := range j.likely {
		isNear := r.Edits == nil || dfa.Distance(j.broken, c.Lexemes) <= *r.Edits
		if odds := c.Odds(j.likely[0]); odds >= plausibleOdds && isNear && !slices.Equal(c.Lexemes, given) {
			functions, weights = append(functions, c.Lexemes), append(weights, odds)
		}
	}
	options := decoder.Options{Task: decoder.Task{Description: r.Prompt}, Examples: r.examples, Interpreter: r.interpreter, Ask: r.Ask, Skip: r.Skip}
	return questionOf(j.syntax, decoder.Distinguish(ctx, options, functions, weights), r.style())
}

// emitLikely emits candidates in their order, but lets the model choose among those that tie for first.
func (j *repairJob) emitLikely(ctx context.Context, candidates []repair.Candidate) error {
	var tied [][]string
	for _, c := range candidates {
		if candidates[0].Ties(c) {
			tied = append(tied, c.Lexemes)
		}
	}
	if len(tied) > 1 && j.modelChooses() && !j.hasAsked {
		j.hasAsked = true
		language, err := dfa.CompileContext(ctx, dfa.FromFunctions(j.syntax, tied), j.options)
		if err == nil {
			err = j.choose(ctx, language, false, j.emit)
		}
		if err != nil && Classify(err) != OverLimit { // a tie that is too large to put to the model goes to the first
			return err
		}
	}
	decoding := Decoding{Engine: j.request.model(), Method: string(decoder.Search), Seed: *j.request.Seed, Warning: j.request.promptWarning()}
	if j.request.usesServer() {
		decoding.Engine = "none"
	}
	for _, c := range candidates {
		if j.left > 0 && !j.hasGiven(c.Lexemes) {
			j.emit(Result{Text: j.syntax.Format(c.Lexemes, j.request.style()), Lexemes: c.Lexemes, Decoding: new(decoding)})
		}
	}
	return nil
}

// choose lets the request's model give functions of a language that have not been given: all, or as many as are wanted.
func (j *repairJob) choose(ctx context.Context, language *dfa.Language, lists bool, emit func(Result) bool) error {
	r := j.request
	r.All, r.N = lists || r.Model == Uniform, 0
	if r.Model == Uniform {
		return j.service.drawUniform(ctx, language, r, emit)
	}
	options := decoder.Options{Task: decoder.Task{Broken: j.syntax.Format(j.broken, grammar.Natural)}}
	if !lists {
		r.N, options.Exclude = j.left, slices.DeleteFunc(slices.Clone(j.given), func(given []string) bool { return !language.Contains(given) })
	}
	return j.service.decode(ctx, compiled{language, decoder.New(language)}, r, options, emit)
}

func (j *repairJob) hasGiven(lexemes []string) bool {
	return slices.ContainsFunc(j.given, func(given []string) bool { return slices.Equal(given, lexemes) })
}

// emit gives a result and remembers it. It reports whether more are wanted.
func (j *repairJob) emit(result Result) bool {
	j.given = append(j.given, result.Lexemes)
	return j.give(result)
}

func (j *repairJob) give(result Result) bool {
	j.count++
	j.left--
	result.Edits = new(dfa.Distance(j.broken, result.Lexemes))
	for _, change := range j.source.Changes(result.Lexemes) {
		result.Changes = append(result.Changes, Change(change))
	}
	j.noteChanges(result.Changes)
	if j.count == 1 && result.Question == nil {
		result.Question = j.question(result.Lexemes)
	}
	if !j.yield(result) {
		j.left = 0
	}
	return j.left > 0
}

func (j *repairJob) noteChanges(changes []Change) {
	if j.count == notedResults+1 {
		j.request.note("--json has the changes of the further results")
	}
	for _, change := range changes {
		if j.request.wanted() == 1 {
			j.request.note(change.String())
		} else if j.count <= notedResults {
			j.request.note(fmt.Sprintf("result %d: %s", j.count, change))
		}
	}
}

// String gives one line, such as "1:36: changed `totl` to `total`".
func (c Change) String() string {
	switch {
	case c.From == "":
		return fmt.Sprintf("%d:%d: inserted %s", c.Line, c.Column, shown(c.To))
	case c.To == "":
		return fmt.Sprintf("%d:%d: removed %s", c.Line, c.Column, shown(c.From))
	}
	return fmt.Sprintf("%d:%d: changed %s to %s", c.Line, c.Column, shown(c.From), shown(c.To))
}

// shown quotes code so that it stays on one line, and no control character reaches a terminal.
func shown(code string) string {
	if strings.ContainsFunc(code, func(r rune) bool { return r == '`' || !strconv.IsPrint(r) }) {
		return strconv.Quote(code)
	}
	return "`" + code + "`"
}
