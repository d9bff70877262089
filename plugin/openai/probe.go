// Servers drop fields that they do not know, and a wrong vocabulary gives
// well-formed nonsense. So before a server is used, it must write a few
// unlikely tokens on command.

package openai

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"strings"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/tokenizer"
)

const (
	probeText   = "1, 2, 3,"
	probeTokens = 3
	// anyToken is an ordinary token in every vocabulary in use.
	anyToken = 1000
)

func errNoVocabulary(t *transport) error {
	return fault.Errorf("%s does not tell its vocabulary: name the model's tokenizer.json or GGUF file with --tokenizer", t.server)
}

func errOtherVocabulary(t *transport, format string, args ...any) error {
	return fault.Errorf("%s has another vocabulary (%s): give --tokenizer the file of the model that it serves",
		t.server, fmt.Sprintf(format, args...))
}

func errIgnoredBias(t *transport) error {
	return fault.Errorf("%s ignores logit_bias, so it cannot take a mask: use llama-server or vLLM, or for Ollama use engine auto", t.server)
}

func (m *standardModel) probe(ctx context.Context) error {
	tokens := []decoder.Token{anyToken, 2 * anyToken, 3 * anyToken}
	if m.Vocabulary() != nil {
		tokens = words(m.Vocabulary())
	}
	if len(tokens) < 2 {
		return errOtherVocabulary(m.transport, "the given one has hardly any words")
	}
	var replies []reply
	obeyed := false
	for _, t := range tokens {
		r, err := m.force(ctx, t)
		if refused, ok := isRefusal(err, http.StatusBadRequest); ok && strings.Contains(refused.message, "vocab") {
			return errOtherVocabulary(m.transport, "%s", refused.message)
		} else if err != nil {
			return err
		}
		replies = append(replies, r)
		obeyed = obeyed || r.text != replies[0].text
	}
	if !obeyed {
		return errIgnoredBias(m.transport)
	}
	if m.Vocabulary() == nil {
		return errNoVocabulary(m.transport)
	}
	for i, t := range tokens {
		// Some servers trim the space before a text's first word.
		if want := string(m.Vocabulary().Bytes(t)); strings.TrimSpace(replies[i].text) != strings.TrimSpace(want) {
			return errOtherVocabulary(m.transport, "its token %d is %q, not %q", t, replies[i].text, want)
		}
	}
	if !replies[0].scored {
		return errNoLogprobs(m.transport)
	}
	// A token that had to be forced is near certain only if the bias is counted in.
	m.biasedLogprobs = replies[0].sampled.LogProb > -0.01 && replies[1].sampled.LogProb > -0.01
	return nil
}

// force has the server write a token, and knows the servers that refuse the standard request.
func (m *standardModel) force(ctx context.Context, t decoder.Token) (reply, error) {
	r, err := m.ask(ctx, fault.LoadTimeout, probeText, []decoder.Token{t})
	switch {
	case refusedFor(err, "speculative decoding") && !m.speculative:
		m.speculative = true
		return m.force(ctx, t)
	case refusedFor(err, "logprobs must be of type bool"):
		// A boolean would get past this, but then the first prompt that equals a cached one stops that server for good.
		return r, fault.Errorf("%s is mlx-lm's, which takes no number for logprobs, and breaks down when asked to continue its own text: "+
			"run the model in Ollama or llama-server", m.transport.server)
	}
	return r, err
}

func errNoLogprobs(t *transport) error {
	return fault.Errorf("%s returns no logprobs: turn them on, or use llama-server or vLLM", t.server)
}

// words picks a plain word from each part of the vocabulary.
func words(v *tokenizer.Vocabulary) []decoder.Token {
	var tokens []decoder.Token
	for part := range probeTokens {
		for t := part * v.Size() / probeTokens; t < (part+1)*v.Size()/probeTokens; t++ {
			if word.Match(v.Bytes(decoder.Token(t))) {
				tokens = append(tokens, decoder.Token(t))
				break
			}
		}
	}
	return tokens
}

var word = regexp.MustCompile(`^ ?[A-Za-z]{3,}$`)
