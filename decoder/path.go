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
	parent  *path
	choice  Choice // the last token
	reply   *reply // what it was chosen from; nil if it was forced
	matcher *mask.Matcher

	length    int     // tokens, without an end token
	plan      []Token // with MaxTokens, a way to finish that fits
	done      bool
	logProb   float64
	fallbacks int
	unseen    bool // it was finished without the model
}

func (p *path) tokens() []Token {
	tokens := make([]Token, p.length)
	for ; p.parent != nil; p = p.parent {
		if p.length > p.parent.length {
			tokens[p.parent.length] = p.choice.Token
		}
	}
	return tokens
}

// start returns the path that every function left begins with.
func (r *run) start() (*path, error) {
	if err := r.open(); err != nil {
		return nil, err
	}
	p := &path{matcher: r.root.Fork()}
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
	next := *p
	next.parent, next.choice, next.reply = p, choice, from
	next.matcher = p.matcher.Fork()
	if next.matcher.Accept(choice.Token) != nil {
		return nil
	}
	next.done = next.matcher.IsDone()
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
	end.done = true
	return &end
}

// writeForced appends, at no model call, the text that every continuation of
// p shares. It stops short of a boundary that a legal token could span, since
// a model has hardly seen text cut there (token healing).
func (r *run) writeForced(p *path) (*path, error) {
	if p.done {
		return p, nil
	}
	text, toEnd := p.matcher.ForcedText(), p.matcher.IsForcedToEnd()
	tokens, err := r.tokenize(text)
	if err != nil {
		return nil, err
	}
	rest := []byte(text)
	for i, token := range tokens {
		if !toEnd && len(tokens)-i <= healedTokens && r.canSpan(p, rest) {
			return p, nil
		}
		next := r.extend(p, Choice{Token: token}, nil)
		if next == nil {
			return p, nil // this spelling is too long for MaxTokens
		}
		p, rest = next, rest[len(r.vocabulary.Bytes(token)):]
	}
	if toEnd {
		return ended(p), nil
	}
	return p, nil
}

// canSpan reports whether a token allowed after p writes all of text and more.
func (r *run) canSpan(p *path, text []byte) bool {
	return slices.ContainsFunc(p.matcher.Mask(nil), func(t Token) bool {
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
