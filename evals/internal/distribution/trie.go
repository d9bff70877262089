// A function has many spellings, and each spelling many tokenizations, so a
// token path's probability is not a function's. This file gives every function
// of a language one path, and offers the model only tokens on such paths.
//
// The path is the natural spelling, cut into chunks that the model's tokenizer
// encodes one at a time. A chunk is one name or literal, or a run of adjacent
// punctuation such as "):", which tokenizers merge. Either takes the space
// before it along.

package distribution

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/evals/internal/stats"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/tokenizer"
)

// maxPunctuationRun bounds a chunk, in lexemes: the runs of "(", "-" and "!"
// that may come next are exponential in it.
const maxPunctuationRun = 3

// A trie holds the token paths of a language, under one prompt. Its nodes are made on demand.
type trie struct {
	language   *dfa.Language
	vocabulary *tokenizer.Vocabulary
	session    decoder.Session
	endings    []decoder.Token            // each ends a function; their probabilities are summed
	encoded    map[string][]decoder.Token // tokens by a chunk's text
}

// A node is the tokens written so far, with the chunks that they may be inside or before.
type node struct {
	tokens   []decoder.Token
	chunks   []chunk
	function []string // the function that may end here, if any
}

// A chunk is partly written, or not yet begun.
type chunk struct {
	lexemes []string        // of the function, up to the end of the chunk
	pending []decoder.Token // those of its tokens that are still to be written
	// shortRun marks punctuation that stopped before maxPunctuationRun. The next chunk may not
	// go on with it, or "))" would have two paths: as one chunk, and as ")" twice.
	shortRun bool
}

// An edge is a token that may come next, or the end of the function.
type edge struct {
	token   decoder.Token
	end     bool
	logProb float64 // without the mask
}

func newTrie(language *dfa.Language, vocabulary *tokenizer.Vocabulary, session decoder.Session) *trie {
	return &trie{
		language:   language,
		vocabulary: vocabulary,
		session:    session,
		endings:    slices.Concat(vocabulary.EndTokens(), vocabulary.Lookup([]byte("\n"))),
		encoded:    map[string][]decoder.Token{},
	}
}

func (t *trie) root(ctx context.Context) (node, error) {
	var first node
	err := t.expand(ctx, &first, chunk{})
	return first, err
}

func (t *trie) child(ctx context.Context, n node, token decoder.Token) (node, error) {
	next := node{tokens: append(slices.Clip(n.tokens), token)}
	for _, c := range n.chunks {
		if c.pending[0] != token {
			continue
		}
		c.pending = c.pending[1:]
		if len(c.pending) > 0 {
			next.chunks = append(next.chunks, c)
		} else if err := t.expand(ctx, &next, c); err != nil {
			return node{}, err
		}
	}
	return next, nil
}

// expand adds to n all that may follow a chunk which has been written whole.
func (t *trie) expand(ctx context.Context, n *node, written chunk) error {
	walker := t.language.Walk()
	for _, lexeme := range written.lexemes {
		walker.Push(lexeme)
	}
	if walker.Complete() {
		n.function = written.lexemes
	}
	var found []chunk
	for _, lexeme := range slices.Clone(walker.Next()) {
		lexemes := append(slices.Clip(written.lexemes), lexeme)
		switch {
		case !t.language.Syntax().IsSymbol(lexeme):
			found = append(found, chunk{lexemes: lexemes})
		case !written.shortRun || !t.endsInTouchingPunctuation(lexemes):
			found = t.appendRuns(found, walker, lexemes, 1)
		}
	}
	before := len(naturalText(t.language, written.lexemes))
	for _, c := range found {
		var err error
		if c.pending, err = t.tokenize(ctx, naturalText(t.language, c.lexemes)[before:]); err != nil {
			return err
		}
		n.chunks = append(n.chunks, c)
	}
	return nil
}

// appendRuns adds every chunk that extends the punctuation at the end of lexemes,
// which is run lexemes long so far. The walker has read all lexemes but the last.
func (t *trie) appendRuns(found []chunk, walker *dfa.Walker, lexemes []string, run int) []chunk {
	if run == maxPunctuationRun {
		return append(found, chunk{lexemes: lexemes})
	}
	walker.Push(lexemes[len(lexemes)-1])
	defer walker.Pop()
	canStop := walker.Complete()
	for _, lexeme := range slices.Clone(walker.Next()) {
		longer := append(slices.Clip(lexemes), lexeme)
		if t.endsInTouchingPunctuation(longer) {
			found = t.appendRuns(found, walker, longer, run+1)
		} else {
			canStop = true
		}
	}
	if canStop {
		found = append(found, chunk{lexemes: lexemes, shortRun: true})
	}
	return found
}

func (t *trie) tokenize(ctx context.Context, text string) ([]decoder.Token, error) {
	if tokens, ok := t.encoded[text]; ok {
		return tokens, nil
	}
	tokens, err := t.session.Tokenize(ctx, text)
	if err != nil {
		return nil, err
	}
	// Some tokenizers put a space before any text that they encode alone.
	if spell(t.vocabulary, tokens) != text {
		var ok bool
		if tokens, ok = t.vocabulary.Split([]byte(text)); !ok {
			return nil, fmt.Errorf("the model's vocabulary cannot spell %q", text)
		}
	}
	t.encoded[text] = tokens
	return tokens, nil
}

// edges lists the edges out of n, without probabilities. The end comes last.
func (n node) edges() []edge {
	tokens := make([]decoder.Token, len(n.chunks))
	for i, c := range n.chunks {
		tokens[i] = c.pending[0]
	}
	slices.Sort(tokens)
	var edges []edge
	for _, token := range slices.Compact(tokens) {
		edges = append(edges, edge{token: token})
	}
	if n.function != nil {
		edges = append(edges, edge{end: true})
	}
	return edges
}

// score asks the model for the probabilities of n's edges, and returns the log of their sum.
func (t *trie) score(ctx context.Context, n node, edges []edge) (logKept float64, err error) {
	var allowed []decoder.Token
	edgeOf := map[decoder.Token]int{}
	for i, e := range edges {
		edges[i].logProb = math.Inf(-1)
		tokens := []decoder.Token{e.token}
		if e.end {
			tokens = t.endings
		}
		for _, token := range tokens {
			edgeOf[token] = i
		}
		allowed = append(allowed, tokens...)
	}
	answer, err := t.session.Next(ctx, decoder.Step{Tokens: n.tokens, Allowed: allowed})
	if err != nil {
		return 0, err
	}
	for i, token := range answer.Tokens {
		at, ok := edgeOf[token]
		if !ok {
			return 0, decoder.ErrMaskedToken
		}
		edges[at].logProb = floats.LogSumExp([]float64{edges[at].logProb, answer.LogProbs[i]})
	}
	logKept = floats.LogSumExp(stats.Column(edges, func(e edge) float64 { return e.logProb }))
	if math.IsNaN(logKept) || math.IsInf(logKept, 0) {
		return 0, decoder.ErrNoProbability
	}
	return logKept, nil
}

func (t *trie) endsInTouchingPunctuation(lexemes []string) bool {
	last := lexemes[len(lexemes)-1]
	return t.language.Syntax().IsSymbol(last) && !strings.HasSuffix(naturalText(t.language, lexemes), " "+last)
}

func naturalText(l *dfa.Language, lexemes []string) string {
	return l.Syntax().Format(lexemes, grammar.Natural)
}

func spell(vocabulary *tokenizer.Vocabulary, tokens []decoder.Token) string {
	var text []byte
	for _, token := range tokens {
		text = append(text, vocabulary.Bytes(token)...)
	}
	return string(text)
}
