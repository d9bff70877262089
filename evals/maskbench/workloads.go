// The languages that are measured, and the functions that are replayed in them.

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/evals/maskbench/internal/peergrammar"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/plugin/golang"
	"github.com/guided/guided/tokenizer"
)

const (
	// unbounded stands in for no bound: our automata are acyclic, the peers' are not.
	unbounded = 512
	// paperLength is the number of lexemes in each of the paper's samples.
	paperLength = 28
	// schemaRecords is as many as the Gateway API's HTTPRoute has.
	schemaRecords = 47
)

type template = peergrammar.Template

type workload struct {
	name      string
	context   string // paper, std, or the text of a context file
	template  template
	maxLength int
	length    int  // of the replayed functions; 0: any up to maxLength
	longText  bool // each replayed function has long string literals
	manyRules bool // XGrammar starts in time only if the rules share their lexemes
	// Rules have all forms of the language, and replay text in their shapes. Other workloads have no lists and maps.
	isRules   bool
	goPackage string // from which the context is made
	depth     int    // of binders
	poolOnly  bool   // a hole takes only the literals that the replayed text has, and one variable for each depth
	manyNames bool   // XGrammar starts in time only if the names of functions form trees
}

func allWorkloads() []workload {
	open := func(arity int) workload {
		return workload{name: fmt.Sprint("open", arity), context: "paper", template: peergrammar.AnyFunction(arity), manyRules: arity > 1,
			maxLength: unbounded, length: paperLength}
	}
	return []workload{
		{name: "fixed", context: "paper", template: peergrammar.Closed("Int", "Str"),
			maxLength: unbounded, length: paperLength},
		{name: "bounded", context: "paper", template: peergrammar.Closed("Int", "Str"), manyRules: true,
			maxLength: 48},
		open(1), open(2), open(3),
		{name: "strings", context: "std", template: peergrammar.Closed("Str", "Str"),
			maxLength: unbounded, length: paperLength, longText: true},
		{name: "large", context: apiContext(len(nouns)), template: peergrammar.Closed("Int", "Order", "User"), manyNames: true,
			maxLength: unbounded, length: 40},
		{name: "cel", context: schemaContext(schemaRecords, "kubernetes"), template: template{Result: "Bool", Body: []string{peergrammar.Hole}},
			isRules: true, depth: 3, maxLength: unbounded},
		{name: "go", goPackage: "github.com/ollama/ollama/api", template: peergrammar.Closed("Bool", "ChatRequest"),
			isRules: true, depth: 3, maxLength: unbounded},
	}
}

// withPackage makes the context of a workload over a Go package, which the module in the folder must require.
func (w workload) withPackage(ctx context.Context, folder string) (_ workload, err error) {
	if w.goPackage == "" {
		return w, nil
	}
	here, err := os.Getwd()
	if err = cmp.Or(err, os.Chdir(cmp.Or(folder, "."))); err != nil {
		return w, err
	}
	w.context, _, err = golang.Context(ctx, w.goPackage)
	return w, errors.Join(err, os.Chdir(here))
}

func (w workload) lexicon(c *grammar.Context, t template) (peergrammar.Lexicon, error) {
	language, err := w.compile(c, t.Text(), func(*dfa.Options) {})
	if err != nil {
		return peergrammar.Lexicon{}, err
	}
	return peergrammar.LexiconOf(language), nil
}

func (w workload) loadContext() (*grammar.Context, error) {
	switch w.context {
	case "paper":
		return grammar.Paper(), nil
	case "std":
		return grammar.Std(), nil
	}
	return grammar.ParseContext(w.name, w.context)
}

// compile takes a template's text, which is empty for any function.
func (w workload) compile(c *grammar.Context, text string, adjust func(*dfa.Options)) (*dfa.Language, error) {
	options := dfa.DefaultOptions(c)
	options.Basic, options.MaxLength, options.Depth = !w.isRules, w.maxLength, w.depth
	if options.PoolOnly = w.poolOnly; w.poolOnly {
		options.Literals = ruleLiterals(c)
	}
	automaton := dfa.Any()
	if text == "" {
		options.Arity = len(w.template.Params)
	} else {
		parsed, err := c.ParseTemplate(text, "")
		if err != nil {
			return nil, err
		}
		automaton = dfa.FromTemplate(parsed)
	}
	adjust(&options)
	return dfa.Compile(automaton, options)
}

func (w workload) newMatcher(c *grammar.Context, text string, vocabulary *tokenizer.Vocabulary) (*mask.Matcher, error) {
	language, err := w.compile(c, text, func(*dfa.Options) {})
	if err != nil {
		return nil, err
	}
	return mask.NewMasker(language, vocabulary).NewMatcher(), nil
}

// literalWords are model-written: mostly English, with some other scripts and escapes.
var literalWords = strings.Fields(`the your order has been shipped and will arrive on Tuesday please check that
	address is correct before you continue we could not find any results for this search try again later thank
	payment failed because card expired welcome back new messages in inbox file was saved to folder warning disk
	almost full total amount due within 30 days 2024-05-17 #1042 99.5% user@example.com /var/log (optional) Error:
	done. ready, unexpected configuration naïve Größe déjà 東京 注文 привет 🙂 "quoted" C:\temp`)

// longLiteral makes a string literal of up to literal.MaxCharacters characters, and most often over 40.
func longLiteral(random *rand.Rand) string {
	limit := literal.MaxCharacters - random.IntN(16)
	for text := ""; ; {
		longer := strings.TrimSpace(text + " " + literalWords[random.IntN(len(literalWords))])
		if len([]rune(longer)) > limit {
			return grammar.Quote(text)
		}
		text = longer
	}
}
