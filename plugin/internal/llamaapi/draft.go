package llamaapi

import (
	"context"
	"slices"

	"github.com/tidwall/gjson"

	"github.com/guided/guided/decoder"
)

// draftListed is how many tokens a draft lists at each position. If the mask
// forbids the first, another usually saves the step a request of its own.
const draftListed = 20

// Draft is [decoder.Drafter.Draft] after the prompt.
func (c *Client) Draft(ctx context.Context, prompt, tokens []decoder.Token, n int) ([][]decoder.Choice, error) {
	request := Greedy(slices.Concat(prompt, tokens))
	request.Predict, request.Listed, request.LineEndAfter = n, draftListed, 1
	lists, err := c.Complete(ctx, request)
	if err != nil || len(lists) != 1 {
		return nil, err
	}
	var draft [][]decoder.Choice
	for _, entry := range lists[0].Array() {
		taken, choices := readChoice(entry).Token, readChoices(entry.Get("top_logprobs"))
		if len(choices) == 0 || choices[0].Token != taken || c.followsGap(entry, taken) {
			break
		}
		draft = append(draft, choices)
	}
	return draft, nil
}

// followsGap reports whether the token before this one had no entry. The server
// then gives that token's bytes with this one's.
func (c *Client) followsGap(entry gjson.Result, taken decoder.Token) bool {
	return int(entry.Get("bytes.#").Int()) != len(c.Vocabulary.Bytes(taken))
}
