// A function has many spellings, and each spelling many tokenizations, so a
// token path's probability is not a function's. This file gives every function
// of a language one path, and offers the model only tokens on such paths.
//
// The path is the natural spelling, cut into chunks that the model's tokenizer
// encodes one at a time. A chunk is one name or literal, or a run of adjacent
// punctuation such as "):", which tokenizers merge. Either takes the space
// before it along.

package evals

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/tokenizer"
)

// maxPunctuationRun bounds a chunk, in lexemes: the runs of "(", "-" and "!"
// that may come next are exponential in it.
const maxPunctuationRun = 3

// A speller walks the token paths of a language under one prompt.
type speller struct {
	language   *dfa.Language
	vocabulary *tokenizer.Vocabulary
	session    decoder.Session
	endings    []decoder.Token // each ends a function; their probabilities are summed
	chunks     map[string][]decoder.Token
}

// A point is a place on the token paths, with all that may follow.
type point struct {
	tokens   []decoder.Token
	branches []branch
	function []string // the function that may end here, if any
}

// A branch is a chunk of which the pending tokens are still to be written.
type branch struct {
	lexemes []string // up to the end of the chunk
	pending []decoder.Token
	cutRun  bool // a run shorter than the bound, so no punctuation may touch it
}

// An option is a way on from a point.
type option struct {
	token   decoder.Token
	end     bool
	logProb float64 // without the mask
}

func newSpeller(language *dfa.Language, vocabulary *tokenizer.Vocabulary, session decoder.Session) *speller {
	return &speller{
		language:   language,
		vocabulary: vocabulary,
		session:    session,
		endings:    slices.Concat(vocabulary.EndTokens(), vocabulary.Lookup([]byte("\n"))),
		chunks:     map[string][]decoder.Token{},
	}
}

func (s *speller) start(ctx context.Context) (point, error) {
	var first point
	err := s.expand(ctx, &first, branch{})
	return first, err
}

func (s *speller) after(ctx context.Context, p point, token decoder.Token) (point, error) {
	next := point{tokens: append(slices.Clip(p.tokens), token)}
	for _, b := range p.branches {
		if b.pending[0] != token {
			continue
		}
		b.pending = b.pending[1:]
		if len(b.pending) > 0 {
			next.branches = append(next.branches, b)
		} else if err := s.expand(ctx, &next, b); err != nil {
			return point{}, err
		}
	}
	return next, nil
}

// expand adds to p all that may follow a chunk which has been written whole.
func (s *speller) expand(ctx context.Context, p *point, written branch) error {
	walker := s.language.Walk()
	for _, lexeme := range written.lexemes {
		walker.Push(lexeme)
	}
	if walker.Complete() {
		p.function = written.lexemes
	}
	var found []branch
	for _, lexeme := range slices.Clone(walker.Next()) {
		lexemes := append(slices.Clip(written.lexemes), lexeme)
		switch {
		case !isPunctuation(lexeme):
			found = append(found, branch{lexemes: lexemes})
		case !written.cutRun || !endsInTouchingPunctuation(lexemes):
			found = appendRuns(found, walker, lexemes, 1)
		}
	}
	before := len(naturalText(written.lexemes))
	for _, b := range found {
		var err error
		if b.pending, err = s.tokenize(ctx, naturalText(b.lexemes)[before:]); err != nil {
			return err
		}
		p.branches = append(p.branches, b)
	}
	return nil
}

// appendRuns adds every chunk that begins with the last run lexemes of lexemes.
// The walker stands before the very last one.
func appendRuns(found []branch, walker *dfa.Walker, lexemes []string, run int) []branch {
	if run == maxPunctuationRun {
		return append(found, branch{lexemes: lexemes})
	}
	walker.Push(lexemes[len(lexemes)-1])
	defer walker.Pop()
	canStop := walker.Complete()
	for _, lexeme := range slices.Clone(walker.Next()) {
		longer := append(slices.Clip(lexemes), lexeme)
		if endsInTouchingPunctuation(longer) {
			found = appendRuns(found, walker, longer, run+1)
		} else {
			canStop = true
		}
	}
	if canStop {
		found = append(found, branch{lexemes: lexemes, cutRun: true})
	}
	return found
}

func (s *speller) tokenize(ctx context.Context, chunk string) ([]decoder.Token, error) {
	if tokens, ok := s.chunks[chunk]; ok {
		return tokens, nil
	}
	tokens, err := s.session.Tokenize(ctx, chunk)
	if err != nil {
		return nil, err
	}
	// Some tokenizers put a space before any text that they encode alone.
	if spell(s.vocabulary, tokens) != chunk {
		var ok bool
		if tokens, ok = s.vocabulary.Split([]byte(chunk)); !ok {
			return nil, fmt.Errorf("the model's vocabulary cannot spell %q", chunk)
		}
	}
	s.chunks[chunk] = tokens
	return tokens, nil
}

// options lists the ways on from p, without probabilities. The end comes last.
func (p point) options() []option {
	tokens := make([]decoder.Token, len(p.branches))
	for i, b := range p.branches {
		tokens[i] = b.pending[0]
	}
	slices.Sort(tokens)
	var options []option
	for _, token := range slices.Compact(tokens) {
		options = append(options, option{token: token})
	}
	if p.function != nil {
		options = append(options, option{end: true})
	}
	return options
}

// weigh asks the model for the probabilities of p's options, and returns the log of their sum.
func (s *speller) weigh(ctx context.Context, p point, options []option) (logKept float64, err error) {
	var allowed []decoder.Token
	place := map[decoder.Token]int{}
	for i, o := range options {
		options[i].logProb = math.Inf(-1)
		tokens := []decoder.Token{o.token}
		if o.end {
			tokens = s.endings
		}
		for _, token := range tokens {
			place[token] = i
		}
		allowed = append(allowed, tokens...)
	}
	answer, err := s.session.Next(ctx, decoder.Step{Tokens: p.tokens, Allowed: allowed})
	if err != nil {
		return 0, err
	}
	for i, token := range answer.Tokens {
		at, ok := place[token]
		if !ok {
			return 0, decoder.ErrMaskedToken
		}
		options[at].logProb = floats.LogSumExp([]float64{options[at].logProb, answer.LogProbs[i]})
	}
	logKept = floats.LogSumExp(column(options, func(o option) float64 { return o.logProb }))
	if math.IsNaN(logKept) || math.IsInf(logKept, 0) {
		return 0, decoder.ErrNoProbability
	}
	return logKept, nil
}

func isPunctuation(lexeme string) bool {
	return strings.ContainsAny(lexeme[:1], "(){},.:=!<>+-*/%&|")
}

func endsInTouchingPunctuation(lexemes []string) bool {
	last := lexemes[len(lexemes)-1]
	return isPunctuation(last) && !strings.HasSuffix(naturalText(lexemes), " "+last)
}

func naturalText(lexemes []string) string {
	return grammar.Format(lexemes, grammar.Natural)
}

func spell(vocabulary *tokenizer.Vocabulary, tokens []decoder.Token) string {
	var text []byte
	for _, token := range tokens {
		text = append(text, vocabulary.Bytes(token)...)
	}
	return string(text)
}
