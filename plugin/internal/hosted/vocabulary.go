package hosted

import (
	"bytes"
	"slices"

	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/tokenizer"
)

// A Vocabulary is a model's tokens, and what its engine makes of them.
type Vocabulary struct {
	*tokenizer.Vocabulary
	host  *Host
	stops []mask.Token // the end tokens at which the engine stops
	// leaks would put more than the function into the engine's text: the
	// other end tokens, and those that go on past a line break, such as "\n//".
	leaks []mask.Token
}

// NewVocabulary makes stops end tokens of v. If there are none, the engine is taken to stop at each of v's.
func (h *Host) NewVocabulary(v *tokenizer.Vocabulary, stops []mask.Token) (_ *Vocabulary, err error) {
	if len(stops) == 0 {
		stops = v.EndTokens()
	}
	if slices.ContainsFunc(stops, func(t mask.Token) bool { return !v.IsEnd(t) }) {
		pieces := make([][]byte, v.Size())
		for t := range pieces {
			pieces[t] = v.Bytes(mask.Token(t))
		}
		if v, err = tokenizer.New(pieces, slices.Concat(v.EndTokens(), stops)); err != nil {
			return nil, err
		}
	}
	leaks := slices.DeleteFunc(slices.Clone(v.EndTokens()), func(t mask.Token) bool { return slices.Contains(stops, t) })
	for t := range mask.Token(v.Size()) {
		text := v.Bytes(t)
		if i := bytes.IndexAny(text, "\r\n"); i >= 0 && len(bytes.Trim(text[i:], " \t\r\n")) > 0 {
			leaks = append(leaks, t)
		}
	}
	mask.Prepare(v)
	return &Vocabulary{v, h, slices.Clone(stops), leaks}, nil
}

// Release lets v be collected. The warm languages hold masks over it, and do not count it in their size.
func (v *Vocabulary) Release() { v.host.service.DropCaches() }

func (v *Vocabulary) words() int { return (v.Size() + 31) / 32 }
