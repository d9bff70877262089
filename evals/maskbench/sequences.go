// The token sequences that every engine replays: distinct uniform samples or
// rules in natural style, cut up by the model's own tokenizer and closed by an end token.

package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/decoder/sampler"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/evals/maskbench/internal/peergrammar"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/tokenizer"
)

const sampleSeed = 1

func (w workload) uniform(c *grammar.Context, t template, seed uint64, adjust func(*dfa.Options)) (iter.Seq[[]string], error) {
	language, err := w.compile(c, t.Text(), adjust)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", t.Text(), err)
	}
	uniform, err := sampler.NewUniform(language, seed)
	if err != nil {
		return nil, err
	}
	return uniform.All(sampler.Shard{}), nil
}

// sample gives distinct functions of the workload's own template.
func (w workload) sample(count int) ([]string, error) {
	c, err := w.loadContext()
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(sampleSeed, 0))
	if w.isRules {
		return w.rules(c, w.template, count, random)
	}
	samples, err := w.uniform(c, w.template, sampleSeed, func(o *dfa.Options) {
		if w.length != 0 {
			o.Length, o.MaxLength = w.length, w.length
		}
	})
	if err != nil {
		return nil, err
	}
	return w.spellSamples(samples, w.template, count, random), nil
}

// spellSamples gives the text of the first so many samples that suit the workload.
func (w workload) spellSamples(samples iter.Seq[[]string], t template, count int, random *rand.Rand) (functions []string) {
	written := slices.Index(t.Lexemes(), peergrammar.Hole)
	for lexemes := range samples {
		if w.longText {
			if !slices.Contains(lexemes[written:], `""`) {
				continue
			}
			lexemes = slices.Clone(lexemes)
			for i := written; i < len(lexemes); i++ {
				if lexemes[i] == `""` {
					lexemes[i] = longLiteral(random)
				}
			}
		}
		if functions = append(functions, grammar.Format(lexemes, grammar.Natural)); len(functions) == count {
			break
		}
	}
	return functions
}

// tokenize keeps its results in the cache, under a hash of the text.
func (b *bench) tokenize(ctx context.Context, functions []string) ([][]tokenizer.Token, error) {
	text := strings.Join(functions, "\n") + "\n"
	hash := sha256.Sum256([]byte(text))
	path := filepath.Join(b.peerFolder(), fmt.Sprintf("%s-%x.tokens", b.vocabularyName, hash[:6]))
	ids, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		command := b.python(ctx, "encode_lines.py", b.vocabularyPath())
		command.Stdin = strings.NewReader(text)
		if ids, err = output(command); err == nil {
			err = os.WriteFile(path, ids, 0o600)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("tokenizing: %w", err)
	}
	sequences, err := parseSequences(ids)
	if err != nil || len(sequences) != len(functions) {
		return nil, errors.Join(fmt.Errorf("%s is damaged; delete it", path), err)
	}
	for i, tokens := range sequences {
		if spelled := spell(b.vocabulary, tokens); spelled != functions[i] {
			return nil, fmt.Errorf("%s: the tokens of %q spell %q", path, functions[i], spelled)
		}
		sequences[i] = append(tokens, b.vocabulary.EndTokens()[0])
	}
	return sequences, nil
}

func spell(vocabulary *tokenizer.Vocabulary, tokens []tokenizer.Token) string {
	var text []byte
	for _, token := range tokens {
		text = append(text, vocabulary.Bytes(token)...)
	}
	return string(text)
}

func formatSequences(sequences [][]tokenizer.Token) []byte {
	var lines []byte
	for _, tokens := range sequences {
		lines = fmt.Appendln(lines, strings.Trim(fmt.Sprint(tokens), "[]"))
	}
	return lines
}

func parseSequences(lines []byte) ([][]tokenizer.Token, error) {
	var sequences [][]tokenizer.Token
	for line := range bytes.Lines(lines) {
		var tokens []tokenizer.Token
		for field := range strings.FieldsSeq(string(line)) {
			id, err := strconv.ParseInt(field, 10, 32)
			if err != nil {
				return nil, err
			}
			tokens = append(tokens, tokenizer.Token(id))
		}
		sequences = append(sequences, tokens)
	}
	return sequences, nil
}

// formatVocabulary writes a line for each token: "end", or its bytes in hexadecimal.
func formatVocabulary(vocabulary *tokenizer.Vocabulary) []byte {
	var lines []byte
	for token := range tokenizer.Token(vocabulary.Size()) {
		if vocabulary.IsEnd(token) {
			lines = append(lines, "end"...)
		}
		lines = fmt.Appendf(lines, "%x\n", vocabulary.Bytes(token))
	}
	return lines
}

func parseVocabulary(lines []byte) (*tokenizer.Vocabulary, error) {
	var pieces [][]byte
	var end []tokenizer.Token
	for line := range bytes.Lines(lines) {
		if line = bytes.TrimSpace(line); string(line) == "end" {
			end, line = append(end, tokenizer.Token(len(pieces))), nil
		}
		piece, err := hex.AppendDecode(nil, line)
		if err != nil {
			return nil, err
		}
		pieces = append(pieces, piece)
	}
	return tokenizer.New(pieces, end)
}
