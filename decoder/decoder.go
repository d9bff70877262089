package decoder

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/guided/guided/decoder/internal/prior"
	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/tokenizer"
)

// keptMaskers is how many vocabularies a Decoder keeps warm.
const keptMaskers = 8

// A Decoder writes functions of one language. It keeps what it has worked out
// about that language, so reuse it. It is safe for concurrent use.
type Decoder struct {
	language *dfa.Language // in the copy that a run has, tied to its context
	shared   *dfa.Language
	maskers  *lru.Cache[*tokenizer.Vocabulary, *mask.Masker]
	prior    func() *prior.Prior
	builtin  func() *tokenizer.Vocabulary
}

// New returns a decoder for l. All work is put off until it is needed.
func New(l *dfa.Language) *Decoder {
	maskers, _ := lru.New[*tokenizer.Vocabulary, *mask.Masker](keptMaskers) // fails only for a size below 1
	return &Decoder{
		language: l,
		shared:   l,
		maskers:  maskers,
		prior:    sync.OnceValue(func() *prior.Prior { return prior.New(l) }),
		builtin:  sync.OnceValue(func() *tokenizer.Vocabulary { return prior.Vocabulary(l.Grammar().Lexemes) }),
	}
}

// Masker returns the masker of the decoder's language for a vocabulary.
func (d *Decoder) Masker(v *tokenizer.Vocabulary) *mask.Masker {
	masker, found := d.maskers.Get(v)
	if !found {
		masker = mask.NewMasker(d.shared, v)
		d.maskers.Add(v, masker)
	}
	return masker
}

// Size is roughly the number of bytes that d's maskers hold now. The language
// is not counted.
func (d *Decoder) Size() int {
	size := 0
	for _, masker := range d.maskers.Values() {
		size += masker.Size()
	}
	return size
}

// Decode yields the results that o asks for. An error ends the sequence.
// Without one, fewer results than were asked for mean that the language has
// no more, or that no more were found which pass the examples or fit
// [Options.MaxTokens].
func (d *Decoder) Decode(ctx context.Context, o Options) iter.Seq2[Result, error] {
	return func(yield func(Result, error) bool) {
		bound := *d
		bound.language = d.language.WithContext(ctx)
		var r *run
		// Once the masks have stopped, nothing that was concluded from them holds.
		stopped := func() error {
			if r == nil {
				return bound.language.Err()
			}
			return cmp.Or(bound.language.Err(), r.root.Err())
		}
		left := false
		r, err := newRun(ctx, &bound, o, func(result Result) bool {
			if stopped() != nil {
				return false
			}
			left = !yield(result, nil)
			return !left
		})
		if err == nil {
			err = r.decode()
		}
		if !left {
			err = cmp.Or(stopped(), err)
		}
		if err != nil && !errors.Is(err, errEnough) {
			yield(Result{}, err)
		}
	}
}
