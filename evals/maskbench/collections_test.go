package main

// The masks over large contexts with lists. No peer can bind a variable, so these figures are ours alone.

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/stacktest"
	"github.com/guided/guided/plugin/golang"
	"github.com/guided/guided/tokenizer"
)

var celContext = flag.String("cel", "", "a CEL context file, such as that of a whole CRD")

type subject struct {
	name    string
	context *grammar.Context
	header  string // up to the body
	basic   bool
}

func fatalIf[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// treeOfLists has so many records, each with lists of so many others.
func treeOfLists(records, width int) *grammar.Context {
	var source strings.Builder
	for i := range records {
		fmt.Fprintf(&source, "type T%d {\nname: Str?\ncount: Int\n", i)
		for child := width*i + 1; child <= width*i+width && child < records; child++ {
			fmt.Fprintf(&source, "parts%d: List<T%d>\n", child, child)
		}
		source.WriteString("}\n")
	}
	return fatalIf(grammar.ParseContext("tree", source.String()))
}

func subjects(b *testing.B) []subject {
	source, _, err := golang.Context(b.Context(), "github.com/sashabaranov/go-openai")
	openai := fatalIf(grammar.ParseContext("go-openai", fatalIf(source, err)))
	all := []subject{
		{"std-basic", grammar.Std(), "fun f(s: Str, n: Int): Bool =", true},
		{"std", grammar.Std(), "fun f(s: Str, n: Int): Bool =", false},
		{"go-openai", openai, "fun f(r: ChatCompletionRequest): Bool =", false},
		{"flat=50", treeOfLists(50, 50), "fun f(t: T0): Bool =", false},
		{"flat=500", treeOfLists(500, 500), "fun f(t: T0): Bool =", false},
		{"nested=50", treeOfLists(50, 4), "fun f(t: T0): Bool =", false},
		{"nested=500", treeOfLists(500, 4), "fun f(t: T0): Bool =", false},
	}
	if *celContext != "" {
		all = append(all, subject{name: "cel", context: fatalIf(grammar.ParseContext("cel", string(fatalIf(os.ReadFile(*celContext)))))})
	}
	return all
}

func (s subject) language(body string) *dfa.Language {
	o := dfa.DefaultOptions(s.context)
	o.Basic, o.ExtraLength = s.basic, 32
	return fatalIf(dfa.Compile(dfa.FromTemplate(fatalIf(s.context.ParseTemplate(s.header+" "+body, ""))), o))
}

func preparedVocabulary(b *testing.B) *tokenizer.Vocabulary {
	v := fatalIf(tokenizer.Load(stacktest.File(b, "vocab/qwen3.json")))
	mask.Prepare(v)
	return v
}

// BenchmarkFirstBodyMask goes from the template to the first mask in the body, where the work on binders is.
func BenchmarkFirstBodyMask(b *testing.B) {
	v := preparedVocabulary(b)
	bitmask := make([]uint32, (v.Size()+31)/32)
	for _, s := range subjects(b) {
		b.Run(s.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				m := mask.NewMasker(s.language("..."), v).NewMatcher()
				fatalIf(0, m.AcceptText(s.header))
				fatalIf(0, m.FillBitmask(bitmask))
			}
		})
	}
}

// randomTokens spells a random function of l.
func randomTokens(l *dfa.Language, v *tokenizer.Vocabulary, random *rand.Rand) []mask.Token {
	w := l.Walk()
	for next := w.Next(); len(next) > 0 && (!w.Complete() || w.Len() < 40); next = w.Next() {
		w.Push(next[min(random.IntN(len(next)), random.IntN(len(next)))])
	}
	tokens, _ := v.Split([]byte(l.Syntax().Format(w.Lexemes(), grammar.Natural)))
	return tokens
}

// BenchmarkBinderSteps fills a bitmask and accepts a token, going round 20 functions. With lists, each nests three binders.
// The first round is timed by itself.
func BenchmarkBinderSteps(b *testing.B) {
	v := preparedVocabulary(b)
	bitmask := make([]uint32, (v.Size()+31)/32)
	for _, s := range subjects(b) {
		if s.context.Name == "tree" {
			continue
		}
		body := "_{3,5}.exists(_, _{3,5}.all(_, _{3,5}.exists(_, _{1,7})))"
		if s.basic {
			body = "..."
		}
		var functions [][]mask.Token
		for l, random := s.language(body), rand.New(rand.NewPCG(1, 1)); len(functions) < 20; {
			functions = append(functions, randomTokens(l, v, random))
		}
		round := func(m *mask.Matcher) (steps int) {
			for _, tokens := range functions {
				m.Reset()
				for _, t := range tokens {
					fatalIf(0, m.FillBitmask(bitmask))
					fatalIf(0, m.Accept(t))
				}
				steps += len(tokens)
			}
			return steps
		}
		for _, isWarm := range []bool{false, true} {
			b.Run(fmt.Sprintf("%s/warm=%t", s.name, isWarm), func(b *testing.B) {
				m, steps := mask.NewMasker(s.language("..."), v).NewMatcher(), 0
				round(m)
				for b.Loop() {
					if !isWarm {
						m = mask.NewMasker(s.language("..."), v).NewMatcher()
					}
					steps += round(m)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(steps), "ns/step")
				b.ReportMetric(float64(m.Language().Size())/1e6, "MB-held")
			})
		}
	}
}
