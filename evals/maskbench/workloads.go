// The languages that are measured, and the functions that are replayed in them.

package main

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/tokenizer"
)

const (
	// unbounded stands in for no bound: our automata are acyclic, the peers' are not.
	unbounded = 512
	// paperLength is the number of lexemes in each of the paper's samples.
	paperLength = 28
)

type workload struct {
	name      string
	context   string // paper, std, or the text of a context file
	template  template
	maxLength int
	length    int  // of the replayed functions; 0: any up to maxLength
	longText  bool // each replayed function has long string literals
	manyRules bool // XGrammar starts in time only if the rules share their lexemes
	manyNames bool // XGrammar starts in time only if the names of functions form trees
}

func allWorkloads() []workload {
	open := func(arity int) workload {
		return workload{name: fmt.Sprint("open", arity), context: "paper", template: anyFunction(arity), manyRules: arity > 1,
			maxLength: unbounded, length: paperLength}
	}
	return []workload{
		{name: "fixed", context: "paper", template: closed("Int", "Str"),
			maxLength: unbounded, length: paperLength},
		{name: "bounded", context: "paper", template: closed("Int", "Str"), manyRules: true,
			maxLength: 48},
		open(1), open(2), open(3),
		{name: "strings", context: "std", template: closed("Str", "Str"),
			maxLength: unbounded, length: paperLength, longText: true},
		{name: "large", context: largeContext(), template: closed("Int", "Order", "User"), manyNames: true,
			maxLength: unbounded, length: 40},
	}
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
	options.Basic = true // the peers' grammars cannot bind a variable
	options.MaxLength = w.maxLength
	automaton := dfa.Any()
	if text == "" {
		options.Arity = len(w.template.params)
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

var (
	verbs = strings.Fields(`get set find list load save make copy merge split count check parse format send read
		write open close start stop sort filter update create delete resolve compute estimate validate render
		import export attach detach approve reject archive restore publish`)
	nouns = strings.Fields(`Order User Account Invoice Product Cart Address Payment Shipment Review Coupon Session
		Total Price Name Title Status Owner Limit Balance Discount Tax Weight Rating Label Region Currency Stock
		Supplier Category Refund Receipt Token Profile Message Report Schedule Quota Score History Summary Version
		Policy Channel Window Deadline Budget Route Batch Index`)
)

// largeContext makes up an API of 2,000 functions, a verb and a noun each.
func largeContext() string {
	declared := nouns[:12]
	types := append([]string{"Int", "Float", "Bool", "Str"}, declared...)

	var source strings.Builder
	for _, name := range declared {
		fmt.Fprintf(&source, "type %s\n", name)
	}
	random := rand.New(rand.NewPCG(1, 1))
	anyType := func() string { return types[random.IntN(len(types))] }
	for _, verb := range verbs {
		for _, noun := range nouns {
			params := make([]string, 1+random.IntN(3))
			for i := range params {
				params[i] = fmt.Sprintf("%c: %s", 'a'+i, anyType())
			}
			fmt.Fprintf(&source, "fun %s%s(%s): %s\n", verb, noun, strings.Join(params, ", "), anyType())
		}
	}
	return source.String()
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
