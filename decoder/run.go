// One call of Decode: which method runs, when the model is loaded, and the
// checks that every result passes on its way out.

package decoder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/decoder/internal/examples"
	"github.com/guided/guided/decoder/internal/outline"
	"github.com/guided/guided/decoder/internal/reader"
	"github.com/guided/guided/decoder/internal/synth"
	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/tokenizer"
)

// maxDemandedLength bounds a length that is demanded, whose masks are dear; an upper bound is free.
const maxDemandedLength = 256

// errEnough unwinds a run whose caller wants no more results.
var errEnough = errors.New("enough results")

// Why a rule of the language was not given.
const (
	unguardable = "may read an absent field, and the template has no room for a guard: write the has() test or the field, or widen a hole to ..."
	refused     = "are refused by cel-go"
	overlong    = "pass the limit on tokens once they have their has() guards"
)

type run struct {
	ctx     context.Context
	decoder *Decoder
	options Options
	yield   func(Result) bool
	random  *rand.Rand

	preference  cue.Preference
	tester      *examples.Tester // nil without examples
	pool        pool
	reads       bool                      // the description is read
	readers     map[string]*reader.Reader // by signature
	misreadings [][]string                // the best readings that fail the examples
	rivals      []*meaning                // of the next result, whose own comes first
	confidence  float64                   // the probability of all the functions that the model wrote
	attempts    [][]string                // the model's own functions, best first, as hints for synthesis
	none        *synth.NoneError          // set if synthesis found nothing
	isSqueezed  bool                      // the length bound cut off a beginning that was likelier than any result
	passedOver  string                    // why a rule was last not given, if one was not
	leavesPool  bool                      // a listing may give solved literals, as none of the pool's pass

	// Until a model is loaded, the vocabulary is one of single bytes.
	vocabulary *tokenizer.Vocabulary
	root       *mask.Matcher // at the start of the text, less the excluded functions
	loaded     bool
	model      Model   // nil for the builtin model
	session    Session // nil until the model is first needed

	excluded      [][]string
	seen          map[string]bool // functions that are excluded, given or rejected
	noted         map[string]bool
	given         int
	calls         int
	reportedCalls int
}

func newRun(ctx context.Context, d *Decoder, o Options, yield func(Result) bool) (*run, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	if demanded := d.language.MinLength(); demanded > maxDemandedLength {
		return nil, fmt.Errorf("%w: the function must have at least %d lexemes, and the limit on that for decoding is %d; sampling uniformly has no such limit",
			dfa.ErrLimit, demanded, maxDemandedLength)
	}
	r := &run{
		ctx:     ctx,
		decoder: d,
		options: o,
		yield:   yield,
		random:  newRandom(o.Seed),
		seen:    map[string]bool{},
		noted:   map[string]bool{},
		pool:    pool{known: map[string]*candidate{}},
		readers: map[string]*reader.Reader{},
	}
	r.useVocabulary(singleBytes())
	for _, lexemes := range o.Exclude {
		r.seen[identity(lexemes)] = true
		r.exclude(lexemes)
	}
	if len(o.Task.Examples)+len(o.Examples) > 0 {
		var err error
		if r.tester, err = examples.NewTester(d.language, r.root.ForcedText(), o.Task.Examples, o.Examples, o.Interpreter); err != nil {
			return r, err
		}
	}
	r.preference, r.reads = r.newPreference(), r.takesDescription()
	return r, nil
}

func (r *run) syntax() *syntax.Syntax { return r.decoder.language.Syntax() }

func (r *run) context() *grammar.Context { return r.decoder.language.Options().Context }

func (r *run) noteOnce(note string) {
	if r.options.Note != nil && !r.noted[note] {
		r.noted[note] = true
		r.options.Note(note)
	}
}

func (r *run) newPreference() cue.Preference {
	task, c := r.options.Task, r.context()
	if r.options.NoCues {
		task.Description = ""
	}
	written, _ := r.syntax().Lexemes(r.root.ForcedText()) // forced text is whole lexemes
	signature := outline.New(c, written)
	cues := cue.FromLiterals(r.syntax(), task.Description)
	if task.Description != "" && (r.options.Model != nil || r.tester != nil) { // the builtin model reads no words
		cues = append(cues, cue.FromWords(task.Description, c, signature)...)
	}
	return cue.NewPreference(c, cues, task.Broken)
}

// newRandom returns a generator whose streams for neighbouring seeds are unrelated.
func newRandom(seed uint64) *rand.Rand {
	var key [32]byte
	for i := range 8 {
		key[i] = byte(seed >> (8 * i))
	}
	return rand.New(rand.NewChaCha8(key))
}

// identity is a function's key in a map: its lexemes, however they were spaced.
func identity(lexemes []string) string {
	return strings.Join(lexemes, "\n")
}

func (r *run) decode() error {
	if r.root.IsExhausted() {
		return nil
	}
	if err := r.checkMaxTokens(); err != nil {
		return err
	}
	if r.reads && !r.root.IsForcedToEnd() && (r.tester != nil || r.options.searches()) {
		r.read()
	}
	var err error
	if r.root.IsForcedToEnd() {
		if err = r.offerLast(); err == nil && r.tester != nil && r.given == 0 {
			err = r.synthesize() // to learn what may be claimed
		}
	} else if err = r.consultModel(); err == nil {
		err = r.enumerate()
	}
	if err == nil && r.tester != nil && r.given == 0 {
		return cmp.Or(r.ctx.Err(), error(r.examplesError()))
	}
	if err == nil && r.given == 0 && r.passedOver != "" {
		return cmp.Or(r.ctx.Err(), fmt.Errorf("%w that can be given: the rules that were found %s", dfa.ErrEmpty, r.passedOver))
	}
	return err
}

func (r *run) consultModel() error {
	switch o := r.options; {
	case o.Model == nil && (o.All || r.tester != nil && o.searches()):
		return nil // enumerating does better alone than after the builtin model
	case o.searches():
		return r.search()
	case o.Particles > 0:
		return r.drawEach(Particles, r.filterParticles)
	}
	return r.drawEach(Sample, r.sample)
}

// enumerate finds, without the model, the results that are still wanted.
func (r *run) enumerate() error {
	switch {
	case r.tester != nil:
		return r.synthesize()
	case r.options.All:
		return r.list()
	case r.passedOver != "" && r.given == 0 && !r.options.searches():
		return r.search() // it finds short rules, which leave room for guards
	}
	return nil
}

// wanted is how many results are still to be given.
func (r *run) wanted() int {
	if r.options.All {
		return math.MaxInt32
	}
	return max(r.options.N, 1) - r.given
}

func (r *run) useVocabulary(v *tokenizer.Vocabulary) {
	r.vocabulary = v
	r.root = r.decoder.Masker(v).NewMatcherContext(r.ctx)
	for _, lexemes := range r.excluded {
		r.root.Exclude(lexemes)
	}
}

// exclude subtracts a function from the language for the rest of the run.
func (r *run) exclude(lexemes []string) {
	r.excluded = append(r.excluded, lexemes)
	r.root.Exclude(lexemes)
}

// load gets the model and changes to its vocabulary.
func (r *run) load() error {
	if r.loaded {
		return nil
	}
	r.loaded = true
	if r.options.Model == nil {
		r.useVocabulary(r.decoder.builtin())
		return nil
	}
	model, err := r.options.Model(r.ctx)
	if err != nil {
		return err
	}
	r.model = model
	r.useVocabulary(model.Vocabulary())
	return nil
}

// open loads the model and gives it the prompt.
func (r *run) open() error {
	err := r.load()
	if err == nil && r.model != nil && r.session == nil {
		r.session, err = r.decoder.Open(r.ctx, r.model, r.options.Task)
	}
	return err
}

// offerLast offers the only function that is left, which needs no model.
func (r *run) offerLast() error {
	lexemes, err := r.syntax().Lexemes(r.root.ForcedText())
	if err != nil {
		return err
	}
	for {
		given := r.given
		if err := r.offer(Result{Lexemes: lexemes, Method: Forced}, nil); err != nil {
			return err
		}
		if !r.options.Replace || r.given == given {
			return nil
		}
	}
}

// offerPath offers the function that a finished path spells.
func (r *run) offerPath(p *path, method Method) error {
	return r.offer(Result{
		Lexemes:       p.matcher().Lexemes(),
		Method:        method,
		Tokens:        p.tokens(),
		LogProb:       p.logProb,
		Scored:        !p.unseen,
		FallbackSteps: p.fallbacks,
	}, p)
}

// offer gives a function to the caller, unless it is a repeat or fails what
// the options demand. It returns errEnough when no more are wanted.
func (r *run) offer(result Result, p *path) error {
	if err := r.ctx.Err(); err != nil {
		return err
	}
	written, metBound := result.Lexemes, p != nil && r.isSqueezed || r.metLengthBound(p)
	if r.seen[identity(written)] {
		return nil
	}
	result.Lexemes = r.admitted(written)
	key := identity(result.Lexemes)
	if result.Guarded = key != identity(written); result.Lexemes == nil || r.seen[key] {
		return nil
	} else if result.Guarded { // the model's tokens no longer spell it
		result.Tokens, result.Scored, p = nil, false, nil
	}
	result.Text = r.syntax().Format(result.Lexemes, grammar.Natural)
	if p == nil {
		if fits, err := r.fits(result.Text); !fits {
			if result.Guarded { // else draws would go on without end
				r.passedOver = overlong
			}
			return err
		}
	}
	if err := r.verify(result.Text); err != nil {
		if _, fault := r.decoder.language.Options().Context.CheckTypes(result.Text); fault != nil {
			return fmt.Errorf("internal error: the mask let through %s: %w", result.Text, err)
		}
		r.noteOnce(fmt.Sprintf("passed over a rule that cel-go refuses: %v", err))
		r.passedOver = refused
		return nil
	}
	if err := r.trace(result, p); err != nil {
		return err
	}
	if result.MetLengthBound = metBound; metBound {
		r.noteLengthBound()
	}
	// A listing repeats nothing and may be endless, so it is not remembered.
	// Guards may make two of its functions one.
	if !r.options.Replace && (result.Method != Listing || r.syntax().IsCEL() && slices.Contains(result.Lexemes, r.syntax().MacroName(types.Has))) {
		r.seen[key] = true
	}
	if r.given == 0 {
		r.review(&result)
	}
	result.ModelCalls, r.reportedCalls = r.calls-r.reportedCalls, r.calls
	r.given++
	if !r.yield(result) || r.wanted() == 0 {
		return errEnough
	}
	return nil
}

// verify is the last check, by code that shares nothing with the masks.
func (r *run) verify(text string) error {
	options := r.decoder.language.Options()
	if options.SyntaxOnly {
		return options.Context.CheckSyntax(text)
	}
	_, err := options.Context.Check(text)
	return err
}
