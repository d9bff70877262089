package mask

// Masks against brute force: the functions come from enumeration and the type
// checker, and every token of the vocabulary is tried against their spellings.

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
	"github.com/guided/guided/internal/judge/paperdata"
	"github.com/guided/guided/internal/stacktest"
	"github.com/guided/guided/tokenizer"
)

func succeed[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func automatonOf(source string) *dfa.Automaton {
	return dfa.FromTemplate(succeed(grammar.ParseTemplate(source, "")))
}

func languageOf(c *grammar.Context, source string, maxLength int) *dfa.Language {
	o := dfa.DefaultOptions(c)
	o.MaxLength = maxLength
	return succeed(dfa.Compile(automatonOf(source), o))
}

const controlToken = 256

// vocabularyWith has each byte as its own id, a control token, two end tokens, and more.
func vocabularyWith(more ...string) *tokenizer.Vocabulary {
	pieces := make([][]byte, 259)
	for b := range 256 {
		pieces[b] = []byte{byte(b)}
	}
	for _, piece := range more {
		pieces = append(pieces, []byte(piece))
	}
	return succeed(tokenizer.New(pieces, []Token{257, 258}))
}

// toyVocabulary cuts its tokens from texts at random, so that they span lexemes in any way.
func toyVocabulary(random *rand.Rand, texts []string) *tokenizer.Vocabulary {
	more := []string{"  ", " \n", "\r\n", "<|end|>", `\u00`, `\ud8`, "\xef\xbf", "\xef\xbf\xbd", "00", "1.", `" `, strings.Repeat("a", 70)}
	for range 500 {
		text := texts[random.IntN(len(texts))] + "\n}"
		from := random.IntN(len(text))
		more = append(more, text[from:min(from+2+random.IntN(9), len(text))])
	}
	return vocabularyWith(more...)
}

func sortedMask(m *Matcher) []Token { return slices.Sorted(slices.Values(m.Mask(nil))) }

type maskCase struct {
	name     string
	language *dfa.Language
	words    [][]string
}

func maskCases(random *rand.Rand) []maskCase {
	var cases []maskCase
	for _, sample := range paperdata.Samples()[:8] {
		word := strings.Fields(sample)
		word[random.IntN(len(word))], word[10+random.IntN(18)] = "_", "_"
		source := strings.Join(word, " ")
		cases = append(cases, maskCase{source, languageOf(grammar.Paper(), source, 0), oracle.FillHoles(word)})
	}
	open := []string{oracle.AnyInt, oracle.AnyFloat, oracle.AnyStr}
	add := func(c *grammar.Context, source string, maxLength int, literals []string, signatures ...string) {
		var words [][]string
		for _, s := range signatures {
			words = append(words, oracle.Functions(c, s, maxLength-len(succeed(grammar.Lexemes(s))), literals, c.IsPaper())...)
		}
		basic := compileIn(c, source, func(o *dfa.Options) { o.MaxLength, o.Basic = maxLength, true })
		cases = append(cases, maskCase{source, basic, words})
	}
	add(grammar.Paper(), "fun f(n: Int): Int = ...", 18, []string{"1"}, "fun f(n: Int): Int =")
	add(grammar.Std(), "fun f(s: Str): Bool = ...", 14, open, "fun f(s: Str): Bool =")
	add(oracle.Awkward(), "fun f(o: Order): Money = ...", 16, open, "fun f(o: Order): Money =")
	add(oracle.Sprawling(400, 5), "fun f(a: T4): Int = ...", 14, open, "fun f(a: T4): Int =")
	for _, c := range []*grammar.Context{grammar.Paper(), oracle.Awkward()} {
		var signatures []string
		for _, result := range c.Types {
			signatures = append(signatures, "fun f0(): "+result.Name+" =")
			for _, param := range c.Types {
				signatures = append(signatures, fmt.Sprintf("fun f0(p1: %s): %s =", param.Name, result.Name))
			}
		}
		if c.IsPaper() {
			add(c, "...", 14, []string{"1"}, signatures...)
		} else {
			add(c, "...", 11, open, signatures...)
		}
	}
	const written = `fun f(): Str = ["a b"|"ab"]`
	return append(cases, maskCase{written, languageOf(grammar.Std(), written, 0), [][]string{
		succeed(grammar.Lexemes(`fun f(): Str = "a b"`)), succeed(grammar.Lexemes(`fun f(): Str = "ab"`)),
	}})
}

var awkwardLiterals = map[string][]string{
	oracle.AnyInt:   {"0", "1", "10", "123456789012345678"},
	oracle.AnyFloat: {"1.0", "1.05", "0.12345678901234567"},
	oracle.AnyStr:   {`""`, `"é\"\u20ac€😀 )"`, `"` + strings.Repeat("long ", 12) + `é\n😀x"`},
}

// spell writes a word with random literals and random spaces.
func spell(random *rand.Rand, word []string) string {
	text := ""
	for _, lexeme := range word {
		if choices := awkwardLiterals[lexeme]; choices != nil {
			lexeme = choices[random.IntN(len(choices))]
		}
		if random.IntN(2) == 0 || text != "" && isWordByte(text[len(text)-1]) && isWordByte(lexeme[0]) {
			text += " "
		}
		text += lexeme
	}
	return text
}

func bruteForceMask(v *tokenizer.Vocabulary, text oracle.Text) (mask []Token) {
	starts := map[string]bool{} // a token whose first two bytes fail needs no more thought
	for t := range Token(v.Size()) {
		piece := string(v.Bytes(t))
		start := piece[:min(2, len(piece))]
		if _, ok := starts[start]; !ok {
			starts[start] = start != "" && text.Allows(start)
		}
		if starts[start] && text.Allows(piece) || v.IsEnd(t) && text.IsComplete() {
			mask = append(mask, t)
		}
	}
	return mask
}

// assertMasks follows a text by random tokens, and checks the mask before each of them.
func assertMasks(t *testing.T, random *rand.Rand, m *Matcher, read oracle.Text, text string, tryAll bool) {
	t.Helper()
	v, bitmask := m.masker.vocabulary, make([]uint32, m.masker.words)
	for {
		want := bruteForceMask(v, read)
		succeed(0, m.FillBitmask(bitmask))
		for _, got := range [][]Token{sortedMask(m), appendBits(nil, bitmask)} {
			for i := range max(len(got), len(want)) {
				if i >= len(got) || i >= len(want) || got[i] != want[i] {
					token := slices.Min(slices.Concat(got[i:], want[i:]))
					t.Fatalf("after %q, token %q: want it allowed: %v", m.Text(), v.Bytes(token), slices.Contains(want, token))
				}
			}
		}
		for token := Token(0); tryAll && int(token) < v.Size(); token++ {
			_, allowed := slices.BinarySearch(want, token)
			here := m.mark()
			if m.writeToken(token) != allowed {
				t.Fatalf("after %q, accepting %q: want %v", m.text[:here.textLength], v.Bytes(token), allowed)
			}
			m.restore(here)
		}
		if text == "" {
			return
		}
		var fitting []Token
		for end := 1; end <= len(text); end++ {
			fitting = append(fitting, v.Lookup([]byte(text[:end]))...)
		}
		token := fitting[max(random.IntN(len(fitting)), random.IntN(len(fitting)))]
		succeed(0, m.Accept(token))
		read, text = read.Then(string(v.Bytes(token))), text[len(v.Bytes(token)):]
	}
}

func (c maskCase) texts(random *rand.Rand, n int) []string {
	texts := make([]string, n)
	for i := range texts {
		texts[i] = spell(random, c.words[random.IntN(len(c.words))])
	}
	return texts
}

func TestMasksEqualBruteForce(t *testing.T) {
	cases := maskCases(rand.New(rand.NewPCG(3, 3)))
	run := func(t *testing.T, functions int, vocabulary func(*rand.Rand, maskCase) *tokenizer.Vocabulary) {
		random := rand.New(rand.NewPCG(4, 4))
		for _, c := range cases {
			t.Log(c.name)
			v, spellings := vocabulary(random, c), oracle.Spellings(c.words)
			masker := NewMasker(c.language, v)
			for _, text := range c.texts(random, min(functions, 2*len(c.words))) {
				assertMasks(t, random, masker.NewMatcher(), spellings, text, v.Size() < 1000)
			}
		}
	}
	t.Run("toy", func(t *testing.T) {
		run(t, 20, func(random *rand.Rand, c maskCase) *tokenizer.Vocabulary {
			return toyVocabulary(random, c.texts(random, 40))
		})
	})
	for _, model := range []string{"smollm2", "gemma3"} {
		t.Run(model, func(t *testing.T) {
			v := succeed(tokenizer.Load(stacktest.File(t, "models/"+model+".gguf")))
			run(t, 2, func(*rand.Rand, maskCase) *tokenizer.Vocabulary { return v })
		})
	}
}

func TestMasksAfterExclusionEqualBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	const signature = "fun f(b: Flag): Flag ="
	o := dfa.DefaultOptions(oracle.Awkward())
	o.PoolOnly, o.MaxLength = true, 13
	c := maskCase{language: succeed(dfa.Compile(automatonOf(signature+" ..."), o)), words: oracle.Functions(o.Context, signature, 3, nil, false)}
	m := NewMasker(c.language, toyVocabulary(random, c.texts(random, 40))).NewMatcher()
	random.Shuffle(len(c.words), func(i, j int) { c.words[i], c.words[j] = c.words[j], c.words[i] })
	for ; len(c.words) > 0; c.words = c.words[1:] {
		finished := succeed(grammar.Lexemes(m.Finish()))
		if !slices.ContainsFunc(c.words, func(w []string) bool { return slices.Equal(w, finished) }) || m.IsForcedToEnd() != (len(c.words) == 1) {
			t.Fatalf("with %d functions left, Finish gives %q, forced: %v", len(c.words), finished, m.IsForcedToEnd())
		}
		assertMasks(t, random, m.Fork(), oracle.Spellings(c.words), c.texts(random, 1)[0], true)
		m.Exclude(c.words[0])
	}
	if !m.IsExhausted() || len(m.Mask(nil)) > 0 {
		t.Errorf("with nothing left, the mask is %v", m.Mask(nil))
	}
}
