// A path is a text being decoded. Paths never change and share their
// beginnings, so a search or a set of particles can hold many at once.

package decoder

import (
	"bytes"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/tokenizer"
)

// healedTokens is how far from the end of forced text a token that reaches
// past that end is looked for.
const healedTokens = 4

type path struct {
	tape   *tape
	parent *path
	added  *tokenList // to the parent: one chosen token, or any number of forced ones
	choice Choice     // the last token
	reply  *reply     // what it was chosen from; nil if it was forced

	accepted  int        // tokens
	length    int        // the same, without an end token
	plan      *tokenList // with MaxTokens, a way to finish that fits
	done      bool
	logProb   float64
	fallbacks int
	skipped   int  // tokens that a search took for obvious
	unseen    bool // it was finished without the model
}

// matcher is at the end of p until that of another path is asked for. It must be left there.
func (p *path) matcher() *mask.Matcher {
	p.tape.windTo(p)
	return p.tape.matcher
}

func (p *path) tokens() []Token {
	tokens := make([]Token, p.accepted)
	for step := p; step.parent != nil; step = step.parent {
		i := step.parent.accepted
		for token := range step.added.all() {
			tokens[i] = token
			i++
		}
	}
	return tokens[:p.length]
}

// start returns the path that every function left begins with.
func (r *run) start() (*path, error) {
	if err := r.open(); err != nil {
		return nil, err
	}
	p := &path{tape: &tape{matcher: r.root.Fork(), lists: map[tokenList]*tokenList{}}}
	p.tape.at = p
	if r.options.MaxTokens > 0 {
		var fits bool
		if p.plan, fits = r.planFor(p); !fits {
			return nil, errEnough // the functions known to fit have all been given
		}
	}
	return r.writeForced(p)
}

// extend returns p with one more token, or nil if the mask forbids the token
// or no known way to finish fits after it.
func (r *run) extend(p *path, choice Choice, from *reply) *path {
	m := p.matcher()
	if m.Accept(choice.Token) != nil {
		return nil
	}
	next := *p
	next.parent, next.added, next.choice, next.reply = p, p.tape.list(choice.Token), choice, from
	next.accepted, next.done, p.tape.at = p.accepted+1, m.IsDone(), &next
	if !r.vocabulary.IsEnd(choice.Token) {
		next.length++
	}
	if r.options.MaxTokens > 0 && !r.replan(&next) {
		return nil
	}
	switch {
	case from == nil:
	case from.source == byModel:
		next.logProb += choice.LogProb
	case from.source == byFallback:
		next.fallbacks++
	default:
		next.unseen = true
	}
	return &next
}

// ended returns p as finished, where its text is complete and needs no end token.
func ended(p *path) *path {
	end := *p
	end.parent, end.added, end.choice, end.done = p, nil, Choice{Token: -1}, true
	return &end
}

// writeForced appends, at no model call, the text that every continuation of
// p shares. It stops short of a boundary that a legal token could span, since
// a model has hardly seen text cut there (token healing).
func (r *run) writeForced(p *path) (*path, error) {
	if p.done {
		return p, nil
	}
	text, toEnd := p.matcher().ForcedText(), p.matcher().IsForcedToEnd()
	tokens, err := r.tokenize(text)
	if err != nil {
		return nil, err
	}
	start, rest, written := p, []byte(text), 0
	for i, token := range tokens {
		if !toEnd && len(tokens)-i <= healedTokens && r.canSpan(p, rest) {
			break
		}
		next := r.extend(p, Choice{Token: token}, nil)
		if next == nil {
			break // this spelling is too long for MaxTokens
		}
		next.parent = start // the steps in between are not kept
		p, rest, written = next, rest[len(r.vocabulary.Bytes(token)):], i+1
	}
	if written > 0 {
		p.added = p.tape.list(tokens[:written]...)
	}
	if toEnd && written == len(tokens) {
		return ended(p), nil
	}
	return p, nil
}

// canSpan reports whether a token allowed after p writes all of text and more.
func (r *run) canSpan(p *path, text []byte) bool {
	return slices.ContainsFunc(p.matcher().Mask(nil), func(t Token) bool {
		piece := r.vocabulary.Bytes(t)
		return len(piece) > len(text) && bytes.HasPrefix(piece, text)
	})
}

// tokenize returns tokens that spell exactly text: the model's own, unless its
// tokenizer changes the text, as by adding a space or normalizing it.
func (r *run) tokenize(text string) ([]Token, error) {
	if text == "" {
		return nil, nil
	}
	if r.session != nil && utf8.ValidString(text) {
		tokens, err := r.session.Tokenize(r.ctx, text)
		if err != nil {
			return nil, err
		}
		if spelled, ok := spellTokens(r.vocabulary, tokens); ok && spelled == text {
			return tokens, nil
		}
	}
	return splitText(r.vocabulary, text)
}

// spellTokens returns the text of tokens, and whether each of them writes some.
func spellTokens(v *tokenizer.Vocabulary, tokens []Token) (string, bool) {
	var text []byte
	for _, t := range tokens {
		piece := v.Bytes(t)
		if piece == nil {
			return "", false
		}
		text = append(text, piece...)
	}
	return string(text), true
}

func splitText(v *tokenizer.Vocabulary, text string) ([]Token, error) {
	tokens, ok := v.Split([]byte(text))
	if !ok {
		return nil, fmt.Errorf("%w: its vocabulary cannot spell %q", ErrModel, text)
	}
	return tokens, nil
}
