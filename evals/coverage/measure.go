// Taking each rule through the checker, and then through the masks.

package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
	"github.com/guided/guided/tokenizer"
)

// A stage is how far a rule has come.
type stage int

const (
	checked stage = iota + 1
	masked
)

// room is the bound on a rule's length, in lexemes.
const room = 4096

type vocabulary struct {
	*tokenizer.Vocabulary
	name   string
	encode func(texts []string) ([][]tokenizer.Token, error)
}

const encodeInPython = `import json, sys, tokenizers
t = tokenizers.Tokenizer.from_file(sys.argv[1])
json.dump([t.encode(text, add_special_tokens=False).ids for text in json.load(sys.stdin)], sys.stdout)`

func loadVocabulary(path string) (vocabulary, error) {
	v, err := tokenizer.Load(path)
	return vocabulary{v, strings.TrimSuffix(filepath.Base(path), ".json"), func(texts []string) (tokens [][]tokenizer.Token, err error) {
		input, _ := json.Marshal(texts)
		python := exec.Command("python3", "-c", encodeInPython, path)
		python.Stdin, python.Stderr = bytes.NewReader(input), os.Stderr
		output, err := python.Output()
		if err != nil {
			return nil, fmt.Errorf("encoding with %s: %w", path, err)
		}
		err = json.Unmarshal(output, &tokens)
		return tokens, err
	}}, err
}

// measure sets how far each use comes. The error is for a fault of the measuring itself.
func measure(uses []*use, vocabularies []vocabulary) error {
	texts, contexts := make([]string, len(uses)), make([]*grammar.Context, len(uses))
	for i, u := range uses {
		if contexts[i], texts[i], u.fault = check(u); u.fault == nil {
			u.reached = checked
		}
	}
	encoded := make([][][]tokenizer.Token, len(vocabularies))
	for i, v := range vocabularies {
		var err error
		if encoded[i], err = v.encode(texts); err != nil {
			return err
		}
	}
	for i, u := range uses {
		if u.fault != nil || len(vocabularies) == 0 {
			continue
		}
		var language *dfa.Language
		language, u.fault = bareLanguage(contexts[i])
		for j := 0; u.fault == nil && j < len(vocabularies); j++ {
			u.fault = follow(language, vocabularies[j], encoded[j][i])
		}
		if u.fault == nil {
			u.reached = masked
		}
	}
	return nil
}

// check gives the rule's context, and its text as the mask spaces it and names its variables.
func check(u *use) (*grammar.Context, string, error) {
	imported, err := u.context()
	if err != nil {
		return nil, "", err
	}
	c, err := imported.Parse("context")
	if err != nil {
		return nil, "", err
	}
	f, err := c.Check(u.rule)
	if err != nil && u.mayGiveText {
		if _, fault := c.WithResult(types.Str).Check(u.rule); fault == nil {
			c = c.WithResult(types.Str)
		}
		f, err = c.Check(u.rule)
	}
	if err != nil {
		return nil, "", err
	}
	rename(f.Body, 0)
	return c, f.Body.String(), nil
}

// rename gives each bound variable the name that a hole has for its depth.
func rename(e *ast.Expr, depth int) {
	const names = "xyzabcdefghijklmnopqrstuvw"
	if e.Kind == ast.VariableExpr {
		e.Text = string(names[(depth-1-e.Param)%len(names)])
	}
	for i, arg := range e.Args {
		if e.Kind == ast.BinderExpr && i > 0 {
			rename(arg, depth+1)
		} else {
			rename(arg, depth)
		}
	}
}

func bareLanguage(c *grammar.Context) (*dfa.Language, error) {
	template, err := c.ParseTemplate("...", grammar.NoHole)
	if err != nil {
		return nil, err
	}
	options := dfa.DefaultOptions(c)
	options.MaxLength = room
	return dfa.Compile(dfa.FromTemplate(template), options)
}

// follow wants each token to be in the mask of its step, and the text to be whole after the last.
func follow(language *dfa.Language, v vocabulary, tokens []tokenizer.Token) error {
	matcher := mask.NewMasker(language, v.Vocabulary).NewMatcher()
	bitmask := make([]uint32, (v.Size()+31)/32)
	for _, token := range tokens {
		if err := matcher.FillBitmask(bitmask); err != nil {
			return err
		}
		if bitmask[token/32]>>(token%32)&1 == 0 {
			return fmt.Errorf("%s's mask refuses %q after %s", v.name, v.Bytes(token), wording.AbbreviateMiddle(matcher.Text()))
		}
		if err := matcher.Accept(token); err != nil {
			return err
		}
	}
	if !matcher.IsComplete() {
		return errors.New(v.name + "'s mask allows no end after the rule")
	}
	return nil
}
