// Package llamaapi speaks llama-server's protocol: prompts as token ids, and
// exact masked steps. It serves both the server that we start and one that is
// reached through its OpenAI-compatible route.
package llamaapi

import (
	"context"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/chat"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/tokenizer"
)

// A Client asks one llama-server, over whatever connection its owner gives it.
type Client struct {
	Vocabulary *tokenizer.Vocabulary

	// Post sends JSON to a route that runs no model, such as "/tokenize".
	Post func(ctx context.Context, path string, body map[string]any) (gjson.Result, error)

	// Complete runs a request. For each prompt it returns a list with an entry for each token
	// written: {"id", "bytes", "prob", "top_probs"} or {"id", "bytes", "logprob", "top_logprobs"}.
	// A token that ends inside a character has no entry.
	Complete func(ctx context.Context, r *Request) ([]gjson.Result, error)
}

// A Request is the body of a completion. The server runs its prompts as one batch.
type Request struct {
	Prompts      [][]decoder.Token `json:"prompt"`
	Predict      int               `json:"n_predict"`
	Bias         [][2]float64      `json:"logit_bias"` // token, bias
	Listed       int               `json:"n_probs"`
	PostSampling bool              `json:"post_sampling_probs"`
	Samplers     []string          `json:"samplers"` // naming them turns the server's other defaults off
	TopK         int               `json:"top_k"`
	Mirostat     int               `json:"mirostat"`
	Seed         int               `json:"seed"` // fixed, since what is sampled decides which requests follow
	CachePrompt  bool              `json:"cache_prompt"`
	LineEndAfter int               `json:"t_max_predict_ms,omitempty"` // after this many milliseconds, a line break ends the text
	Slot         *int              `json:"id_slot,omitempty"`
	Fields       []string          `json:"response_fields,omitempty"`
}

// Greedy returns a request for the likeliest token after each prompt.
func Greedy(prompts ...[]decoder.Token) *Request {
	return &Request{Prompts: prompts, Predict: 1, Samplers: []string{"top_k"}, TopK: 1, CachePrompt: true}
}

// firstEntries runs a request, and returns the entry of each prompt's first token.
func (c *Client) firstEntries(ctx context.Context, r *Request) ([]gjson.Result, error) {
	lists, err := c.Complete(ctx, r)
	if err != nil {
		return nil, err
	}
	if len(lists) != len(r.Prompts) {
		return nil, fault.Errorf("llama-server gave %d answers to %d prompts: update it", len(lists), len(r.Prompts))
	}
	for i, list := range lists {
		lists[i] = list.Get("0")
	}
	return lists, nil
}

// Render applies the model file's own chat template, with thinking turned off.
func (c *Client) Render(ctx context.Context, messages []chat.Message) (string, error) {
	reply, err := c.Post(ctx, "/apply-template", map[string]any{
		"messages":             messages,
		"chat_template_kwargs": map[string]any{"enable_thinking": false},
	})
	return reply.Get("prompt").String(), err
}

// Tokenize reads text as text: nothing in it becomes a control token.
func (c *Client) Tokenize(ctx context.Context, text string) ([]decoder.Token, error) {
	reply, err := c.Post(ctx, "/tokenize", map[string]any{"content": text, "parse_special": false})
	if err != nil {
		return nil, err
	}
	// The server still finds tokens such as </think>, which some vocabularies do not mark as control tokens.
	var tokens []decoder.Token
	for _, t := range TokenList(reply.Get("tokens")) {
		spelling := []decoder.Token{t}
		if piece := c.Vocabulary.Bytes(t); chat.LooksLikeControl(piece) {
			first, _ := c.Vocabulary.Split(piece[:1])
			if rest, ok := c.Vocabulary.Split(piece[1:]); ok && first != nil {
				spelling = append(first, rest...)
			}
		}
		tokens = append(tokens, spelling...)
	}
	return tokens, nil
}

// TokenList reads a JSON list of token ids.
func TokenList(list gjson.Result) []decoder.Token {
	var tokens []decoder.Token
	for _, id := range list.Array() {
		tokens = append(tokens, decoder.Token(id.Int()))
	}
	return tokens
}

// Encode tokenizes a prompt. It cuts the frame at its control tokens, as the
// server's tokenizer would, and has the runs between them read as text.
func (c *Client) Encode(ctx context.Context, layout chat.Layout) ([]decoder.Token, error) {
	reply, err := c.Post(ctx, "/tokenize", map[string]any{
		"content": layout.Frame, "add_special": true, "parse_special": true, "with_pieces": true,
	})
	if err != nil {
		return nil, err
	}
	var tokens []decoder.Token
	addText := func(part string) error {
		if part == "" {
			return nil
		}
		run, err := c.Tokenize(ctx, layout.Fill(part))
		tokens = append(tokens, run...)
		return err
	}

	rest := layout.Frame
	for i, entry := range reply.Get("tokens").Array() {
		id, piece := decoder.Token(entry.Get("id").Int()), entry.Get("piece").String()
		if text := c.Vocabulary.Bytes(id); text != nil && !chat.LooksLikeControl(text) {
			continue
		}
		before, after, written := strings.Cut(rest, piece)
		switch {
		case i == 0 && (!written || before != ""): // the tokenizer's own BOS
		case !written: // the tokenizer's own EOS, or a BOS that the template doubles
			continue
		default:
			if err := addText(before); err != nil {
				return nil, err
			}
			rest = after
		}
		tokens = append(tokens, id)
	}
	if err := addText(rest); err != nil {
		return nil, err
	}
	if len(tokens) == 0 {
		return nil, fault.Errorf("the prompt has no tokens: a model needs some text to continue")
	}
	return tokens, nil
}
