// Servers report a token in three ways: by id, by its bytes, or by text in
// which part of a character is mangled. And they list logprobs in two shapes.

package openai

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tidwall/gjson"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/ranking"
	"github.com/guided/guided/plugin/internal/spell"
	"github.com/guided/guided/tokenizer"
)

// A reply is a completion of one token.
type reply struct {
	text       string
	sampled    decoder.Choice
	identified bool // sampled.Token is known
	scored     bool // sampled.LogProb is known
	listed     []decoder.Choice
}

func readReply(choice gjson.Result, v *tokenizer.Vocabulary) reply {
	r := reply{text: choice.Get("text").String()}
	if v == nil {
		return r
	}
	list := func(name string, logProb gjson.Result) {
		if t, ok := identify(v, name); ok && logProb.Type == gjson.Number && !ranking.Contains(r.listed, t) {
			r.listed = append(r.listed, decoder.Choice{Token: t, LogProb: logProb.Num})
		}
	}
	var name string
	var logProb gjson.Result
	if entry := choice.Get("logprobs.content.0"); entry.Exists() {
		name, logProb = entryName(entry), entry.Get("logprob")
		for _, rival := range entry.Get("top_logprobs").Array() {
			list(entryName(rival), rival.Get("logprob"))
		}
	} else {
		name, logProb = choice.Get("logprobs.tokens.0").String(), choice.Get("logprobs.token_logprobs.0")
		choice.Get("logprobs.top_logprobs.0").ForEach(func(rival, logProb gjson.Result) bool {
			list(rival.Str, logProb)
			return true
		})
	}

	r.sampled.LogProb, r.scored = logProb.Num, logProb.Type == gjson.Number
	r.sampled.Token, r.identified = identify(v, cmp.Or(name, r.text))
	isEnd := r.identified && v.IsEnd(r.sampled.Token)
	stopped := r.text == "" && choice.Get("finish_reason").String() == "stop"
	if ends := v.EndTokens(); stopped && !isEnd && len(ends) > 0 {
		r.sampled.Token, r.identified = ends[0], true
	}
	return r
}

const idPrefix = "token_id:"

func entryName(entry gjson.Result) string {
	if id := entry.Get("id"); id.Type == gjson.Number {
		return idPrefix + id.Raw
	}
	if raw := entry.Get("bytes"); raw.IsArray() {
		return string(readBytes(raw))
	}
	return entry.Get("token").String()
}

func identify(v *tokenizer.Vocabulary, name string) (decoder.Token, bool) {
	if digits, ok := strings.CutPrefix(name, idPrefix); ok {
		id, err := strconv.ParseInt(digits, 10, 32)
		return decoder.Token(id), err == nil
	}
	return spell.Identify(v, name)
}

// resolve reports whether the sampled token can be one of those asked for, and
// settles which, where several have its text.
func (r *reply) resolve(asked []decoder.Token, v *tokenizer.Vocabulary) bool {
	if r.identified && slices.Contains(asked, r.sampled.Token) {
		return true
	}
	if r.identified {
		piece := v.Bytes(r.sampled.Token)
		twin := slices.IndexFunc(asked, func(t decoder.Token) bool {
			return bytes.Equal(v.Bytes(t), piece) && v.IsEnd(t) == v.IsEnd(r.sampled.Token)
		})
		if twin >= 0 {
			r.sampled.Token = asked[twin]
		}
		return twin >= 0
	}
	// Mangled text is an honest answer only if part of a character was asked for.
	mangled := r.text == "" || strings.ContainsRune(r.text, utf8.RuneError)
	return mangled && slices.ContainsFunc(asked, func(t decoder.Token) bool { return !utf8.Valid(v.Bytes(t)) })
}

// choices returns the listed tokens and the sampled one.
func (r *reply) choices() []decoder.Choice {
	if r.identified && !ranking.Contains(r.listed, r.sampled.Token) {
		return append(r.listed, r.sampled)
	}
	return r.listed
}
