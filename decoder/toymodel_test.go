package decoder_test

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/tokenizer"
)

// toyEnd is how a toy's rule sees an end token.
const toyEnd = "<end>"

// A toy is a model whose logits come from a rule. Its vocabulary has two end
// tokens (0 and 1), a control token (2), every byte, and some longer pieces.
type toy struct {
	vocabulary *tokenizer.Vocabulary
	logit      func(text, piece string) float64

	slots  int
	shown  int                         // if positive, only so many of the likeliest tokens are seen
	window int                         // if positive, the longest Document
	tamper func(*decoder.Distribution) // changes each answer
	onNext func()

	answers sync.Map // text to its unmasked choices
	mutex   sync.Mutex
	loads   int
	prompts []decoder.Prompt
	asked   []string // the text before each call of Next
}

func newToy(t testing.TB, logit func(text, piece string) float64, pieces ...string) *toy {
	t.Helper()
	all := make([][]byte, 3)
	for b := range 256 {
		all = append(all, []byte{byte(b)})
	}
	for _, piece := range pieces {
		all = append(all, []byte(piece))
	}
	vocabulary, err := tokenizer.New(all, []decoder.Token{0, 1})
	if err != nil {
		t.Fatal(err)
	}
	return &toy{vocabulary: vocabulary, logit: logit, slots: 1}
}

func indifferent(_, _ string) float64 { return 0 }

// loving ranks first the pieces made only of the given characters, and the end last.
func loving(characters string) func(text, piece string) float64 {
	return func(_, piece string) float64 {
		switch {
		case piece == toyEnd || piece == "\n":
			return -20
		case piece != "" && strings.Trim(piece, characters) == "":
			return 10
		}
		return 0
	}
}

// believing gives whole texts the stated probabilities, and all else next to none.
func believing(texts map[string]float64) func(text, piece string) float64 {
	return func(text, piece string) float64 {
		mass := 1e-9
		for whole, probability := range texts {
			if piece != "" && strings.HasPrefix(whole+toyEnd, text+piece) && (piece == toyEnd || len(text+piece) <= len(whole)) {
				mass += probability
			}
		}
		return math.Log(mass)
	}
}

func (m *toy) load(context.Context) (decoder.Model, error) {
	m.loads++
	return m, nil
}

func (m *toy) Vocabulary() *tokenizer.Vocabulary { return m.vocabulary }

func (m *toy) Slots() int { return m.slots }

func (m *toy) Open(_ context.Context, p decoder.Prompt) (decoder.Session, error) {
	m.prompts = append(m.prompts, p)
	if m.window > 0 && len(p.Document) > m.window {
		return nil, decoder.ErrPromptTooLong
	}
	return m, nil
}

func (m *toy) Tokenize(_ context.Context, text string) ([]decoder.Token, error) {
	tokens, _ := m.vocabulary.Split([]byte(text))
	return tokens, nil
}

func (m *toy) spell(tokens []decoder.Token) string {
	var text []byte
	for _, token := range tokens {
		text = append(text, m.vocabulary.Bytes(token)...)
	}
	return string(text)
}

func (m *toy) Next(_ context.Context, s decoder.Step) (decoder.Distribution, error) {
	text := m.spell(s.Tokens)
	m.mutex.Lock()
	m.asked = append(m.asked, text)
	m.mutex.Unlock()
	if m.onNext != nil {
		m.onNext()
	}

	remembered, found := m.answers.Load(text)
	if !found {
		remembered, _ = m.answers.LoadOrStore(text, m.unmasked(text))
	}
	choices := remembered.([]decoder.Choice)
	d := decoder.Distribution{Partial: m.shown > 0}
	if m.shown > 0 {
		choices = choices[:m.shown]
	}
	kept := 0.0
	for _, choice := range choices {
		if s.Allowed != nil && !slices.Contains(s.Allowed, choice.Token) {
			continue
		}
		kept += math.Exp(choice.LogProb)
		if s.Top == 0 || len(d.Tokens) < s.Top {
			d.Tokens, d.LogProbs = append(d.Tokens, choice.Token), append(d.LogProbs, choice.LogProb)
		}
	}
	d.LogKept = math.Log(kept)
	if m.tamper != nil {
		m.tamper(&d)
	}
	return d, nil
}

// unmasked returns every token with its log-probability, likeliest first.
func (m *toy) unmasked(text string) []decoder.Choice {
	choices, total := make([]decoder.Choice, m.vocabulary.Size()), 0.0
	for i := range choices {
		token := decoder.Token(i)
		piece := string(m.vocabulary.Bytes(token))
		if m.vocabulary.IsEnd(token) {
			piece = toyEnd
		}
		choices[i] = decoder.Choice{Token: token, LogProb: m.logit(text, piece)}
		if piece == toyEnd {
			choices[i].LogProb -= math.Ln2 // the two end tokens share what the rule gives
		}
		total += math.Exp(choices[i].LogProb)
	}
	for i := range choices {
		choices[i].LogProb -= math.Log(total)
	}
	slices.SortStableFunc(choices, func(a, b decoder.Choice) int { return cmp.Compare(b.LogProb, a.LogProb) })
	return choices
}

// A subject is a decoder with the language that its results are checked against.
type subject struct {
	*decoder.Decoder
	language *dfa.Language
}

func newSubject(t testing.TB, c *grammar.Context, template string, changes ...func(*dfa.Options)) subject {
	t.Helper()
	parsed, err := grammar.ParseTemplate(template, "")
	if err != nil {
		t.Fatal(err)
	}
	options := dfa.DefaultOptions(c)
	for _, change := range changes {
		change(&options)
	}
	language, err := dfa.Compile(dfa.FromTemplate(parsed), options)
	if err != nil {
		t.Fatal(err)
	}
	return subject{decoder.New(language), language}
}

// try returns the results up to the first error, having checked each one.
func (s subject) try(t testing.TB, o decoder.Options) ([]decoder.Result, error) {
	t.Helper()
	var results []decoder.Result
	for result, err := range s.Decode(t.Context(), o) {
		if err != nil {
			return results, err
		}
		if options := s.language.Options(); !options.SyntaxOnly {
			if _, err := options.Context.Check(result.Text); err != nil {
				t.Fatalf("%s: %v", result.Text, err)
			}
		}
		if !s.language.Contains(result.Lexemes) {
			t.Fatalf("%s does not match the template", result.Text)
		}
		results = append(results, result)
	}
	return results, nil
}

func (s subject) results(t testing.TB, o decoder.Options) []decoder.Result {
	t.Helper()
	results, err := s.try(t, o)
	if err != nil || len(results) == 0 {
		t.Fatalf("got %d results and error %v", len(results), err)
	}
	return results
}

func (s subject) bodies(t testing.TB, o decoder.Options) []string {
	t.Helper()
	var bodies []string
	for _, result := range s.results(t, o) {
		bodies = append(bodies, bodyOf(result))
	}
	return bodies
}

func bodyOf(result decoder.Result) string {
	_, body, _ := strings.Cut(result.Text, " = ")
	return body
}

// everyMethod runs a test with search, greedy and hot draws, and particles.
func everyMethod(t *testing.T, test func(*testing.T, decoder.Options)) {
	t.Run("search", func(t *testing.T) { test(t, decoder.Options{}) })
	t.Run("greedy", func(t *testing.T) { test(t, decoder.Options{Temperature: new(0.0)}) })
	t.Run("hot", func(t *testing.T) { test(t, decoder.Options{Temperature: new(2.0), Seed: 1}) })
	t.Run("particles", func(t *testing.T) { test(t, decoder.Options{Particles: 3, Seed: 1}) })
}
