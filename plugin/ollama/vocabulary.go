// Where "topk" gets a model's tokens from.

package ollama

import (
	"context"
	"fmt"
	"reflect"

	"github.com/ollama/ollama/envconfig"
	"github.com/ollama/ollama/fs/gguf"
	"github.com/tidwall/gjson"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/tokenizer"
)

const tokensKey = "tokenizer.ggml.tokens"

// tokens are a vocabulary, with what it does not keep.
type tokens struct {
	vocabulary *tokenizer.Vocabulary
	controls   []string // the spellings of its control tokens, if they are known
	source     string
}

func findTokens(ctx context.Context, c *client, b *build, digest string, o Options) (tokens, error) {
	if b.isGGUF() {
		info, source, err := ggufMetadata(ctx, c, b)
		if err != nil {
			return tokens{}, err
		}
		if info[tokensKey] != nil {
			return ggufTokens(b, info, source)
		}
	}
	switch {
	case o.Vocabulary != nil:
		return tokens{vocabulary: o.Vocabulary, source: "the given tokenizer"}, nil
	case b.isGGUF() || b.RemoteHost != "":
		return tokens{}, fault.Errorf("%s does not tell the vocabulary of %s: name its tokenizer.json with --tokenizer", c.server, b.name)
	}
	return mlxTokens(b, digest, o.Note)
}

// ggufMetadata reads the model's file if it can, which is faster than asking Ollama.
func ggufMetadata(ctx context.Context, c *client, b *build) (info map[string]any, source string, err error) {
	if file, err := b.file(); err == nil {
		if metadata, err := gguf.ReadFileMetadata(file, tokenizer.MaxTokens); err == nil {
			return metadata.Values(), "the model's file", nil
		}
	}
	verbose, err := c.show(ctx, b.runner, true)
	if err != nil {
		return nil, "", err
	}
	return verbose.ModelInfo, "Ollama", nil
}

func ggufTokens(b *build, info map[string]any, source string) (tokens, error) {
	vocabulary, err := tokenizer.FromModelInfo(info)
	if err != nil {
		return tokens{}, fault.Errorf("cannot read the vocabulary of %s: %w", b.name, err)
	}
	t := tokens{vocabulary: vocabulary, source: source}
	spellings := reflect.ValueOf(info[tokensKey]) // []string in a file, []any in a reply
	for id := range vocabulary.Size() {
		if vocabulary.Bytes(decoder.Token(id)) == nil {
			t.controls = append(t.controls, fmt.Sprint(spellings.Index(id)))
		}
	}
	return t, nil
}

func mlxTokens(b *build, digest string, note func(string)) (tokens, error) {
	data, storedDigest, err := b.storedTokenizer()
	if err != nil {
		return tokens{}, fault.Errorf("the tokenizer.json of the MLX model %s is not in %s (%w): "+
			"run `%s` where Ollama runs, or give that file with --tokenizer, or set OLLAMA_MODELS as Ollama has it",
			b.name, envconfig.Models(), err, b.pullGGUF())
	}
	vocabulary, err := tokenizer.FromJSON(data)
	if err != nil {
		return tokens{}, fault.Errorf("cannot read the vocabulary of %s: %w: run `%s`", b.name, err, b.pullGGUF())
	}
	// Tokens travel as text, so another version's vocabulary can only hide some of them.
	if digest != "" && digest != storedDigest {
		note(fmt.Sprintf("the vocabulary is that of another version of %s, in %s: if their tokenizers differ, give --tokenizer", b.name, envconfig.Models()))
	}
	t := tokens{vocabulary: vocabulary, source: "the tokenizer.json in " + envconfig.Models()}
	for _, added := range gjson.GetBytes(data, "added_tokens").Array() {
		if vocabulary.Bytes(decoder.Token(added.Get("id").Int())) == nil {
			t.controls = append(t.controls, added.Get("content").Str)
		}
	}
	return t, nil
}
