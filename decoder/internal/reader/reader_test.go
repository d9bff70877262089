package reader

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

// The contexts and sentences of this file are model-written.

const records = `
type Money = Int
type Item { name: Str, price: Float?, tags: List<Str>, parts: List<Item> }
type Cart { items: List<Item>, limit: Int?, total: Money, paid: Bool, notes: Map<Str, Int>, waitMs: Int, best: Item? }
`

type subject struct {
	context  *grammar.Context
	header   string
	language *dfa.Language
}

func newSubject(t *testing.T, source, header string, maxLength int) subject {
	t.Helper()
	c, err := grammar.ParseContext("test", source)
	if err != nil {
		t.Fatal(err)
	}
	template, _ := c.ParseTemplate(header+"...", "")
	options := dfa.DefaultOptions(c)
	options.MaxLength = maxLength
	language, err := dfa.Compile(dfa.FromTemplate(template), options)
	if err != nil {
		t.Fatal(err)
	}
	return subject{c, header, language}
}

func subjects(t *testing.T, maxLength int) []subject {
	return []subject{
		newSubject(t, "use std"+records, "fun f(c: Cart): Bool = ", maxLength+10),
		newSubject(t, "use std"+records, "fun f(c: Cart, s: Str): Str = ", maxLength+14),
		newSubject(t, "use std"+records, "fun f(c: Cart): List<Money> = ", maxLength+13),
		newSubject(t, "syntax cel\nuse kubernetes"+strings.Replace(records, "type Money = Int", "", 1)+"type Money { cents: Uint, until: Timestamp }\nval self: Cart\nval oldSelf: Cart", "", maxLength),
	}
}

func (s subject) check(t *testing.T, text string) *grammar.Function {
	t.Helper()
	f, err := s.context.CheckTypes(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return f
}

func (s subject) reader(t *testing.T, description string) *Reader {
	shortest := s.check(t, strings.Join(s.language.Walk().Finish(), " "))
	return New(Task{Context: s.context, Signature: shortest, Description: description})
}

func randomSentence(random *rand.Rand, length int) string {
	words := strings.Fields(`items name price tags limit paid unpaid notes total wait best parts new k 3 -1 2.5 15% 2s 10MB twenty-five million 99999999999999999999
		"x" "" ' " ` + "`" + ` , ( // é ^a+$ 2024-03-01 . every some no not if when unless and or otherwise over at most starts contains first last unique one of sum`)
	sentence := make([]string, length)
	for i := range sentence {
		sentence[i] = words[random.IntN(len(words))]
	}
	return strings.Join(sentence, " ")
}

// Whatever the words, each reading is in the language, reads nothing unguarded, and can be rated.
func TestReadingsOfRandomSentencesAreFunctions(t *testing.T) {
	random, count := rand.New(rand.NewPCG(1, 2)), 0
	for _, s := range subjects(t, 120) {
		for round := range 12 {
			sentence := randomSentence(random, random.IntN(12)+70*(round/11)) // the last is longer than is read
			r := s.reader(t, sentence)
			for header := range s.language.Headers(nil) {
				for lexemes := range r.Read(t.Context(), header, 30) {
					f := s.check(t, strings.Join(lexemes, " "))
					if count++; !s.language.Contains(lexemes) || r.Rate(f) < impossible/2 || f.Result == grammar.Bool && len(s.context.Unguarded(f)) > 0 {
						t.Fatalf("%s is rated %v, a reading of %q", f.Body, r.Rate(f), sentence)
					}
				}
			}
		}
	}
	if count < 500 {
		t.Errorf("there were only %d readings", count)
	}
}

func TestAnyFunctionIsRated(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, s := range subjects(t, 16) {
		index, err := s.language.Index()
		if err != nil {
			t.Fatal(err)
		}
		r := s.reader(t, randomSentence(random, 10))
		for range 200 {
			rank := new(big.Int).Mul(index.Count(), big.NewInt(random.Int64N(1<<40)))
			lexemes, _ := index.Unrank(rank.Rsh(rank, 40))
			f := s.check(t, strings.Join(lexemes, " "))
			if score := r.Rate(f); !(math.Abs(score) < 1e4) {
				t.Fatalf("%s is rated %v", f.Body, score)
			}
			r.Unread(f)
		}
	}
}

func TestSpellingsOfOneMeaningHaveOneKey(t *testing.T) {
	s := subjects(t, 40)[0]
	var keys []uint64
	for _, spellings := range [][]string{
		{"c.waitMs >= 5", "4 < c.waitMs", "!(c.waitMs < 5)"},
		{"c.waitMs > 5"},
		{"c.paid && c.waitMs + 1 == 3", "!(3 != 1 + c.waitMs || c.paid == false)"},
		{"!c.paid || c.total > 9", "if c.paid { c.total > Money(9) } else { true }"},
		{`c.items.all(i, i.name != "")`, "!c.items.exists(x, size(x.name) == 0)"},
		{`c.items.exists(i, i.name != "")`},
		{"c.waitMs in [1, 2]", "c.waitMs == 2 || c.waitMs == 1"},
	} {
		r := s.reader(t, "")
		first, _ := r.normalize(s.check(t, s.header+spellings[0]).Body)
		for _, spelling := range spellings[1:] {
			if n, _ := r.normalize(s.check(t, s.header+spelling).Body); n.key != first.key {
				t.Errorf("%s differs from %s", spelling, spellings[0])
			}
		}
		if keys = append(keys, first.key); slices.Index(keys, first.key) < len(keys)-1 {
			t.Errorf("%s has the key of another meaning", spellings[0])
		}
	}
}

// Learning follows the features, and reading the score. So the two must agree.
func TestFeaturesAddUpToTheScore(t *testing.T) {
	s := subjects(t, 80)[0]
	r := s.reader(t, `if the cart is unpaid, no item named "gift" may have a price over 20 and the wait is at most 2 seconds`)
	r.naming = 0
	readings := r.readings(t.Context(), effort{50, mostLeaves, 1}, r.isWhole)
	for _, reading := range readings {
		sum := float32(0)
		r.features(reading.node, reading.mode, func(f feature) { sum += r.weights[f.row][f.column] })
		if math.Abs(float64(sum-reading.total)) > 0.01 {
			t.Fatalf("a reading scores %v, and its features add up to %v", reading.total, sum)
		}
	}
	if len(readings) == 0 {
		t.Error("there is no reading")
	}
}

func TestWeightsAreWrittenAsTheyAreRead(t *testing.T) {
	if learned().String() != strings.ReplaceAll(weightsFile, "\r", "") {
		t.Error("weights.tsv is not as the trainer writes it")
	}
}

func TestValuesOfASentence(t *testing.T) {
	s := subjects(t, 40)[0]
	for sentence, want := range map[string]string{
		"wait over twenty-five thousand": "25000", "total of $1,250,000": "1250000", "wait over 1.5 seconds": "1500", "50 kW": "50",
		"15% off": "0.85", "in December": "12", "name is GET.": `"GET"`, "ends with a slash": `"/"`, `named 'a b'`: `"a b"`,
	} {
		isWanted := func(l *literal) bool { return l.span != 0 && strings.TrimSuffix(l.value.String(), ".0") == want }
		if !slices.ContainsFunc(s.reader(t, sentence).literals, isWanted) {
			t.Errorf("%q does not give %s", sentence, want)
		}
	}
}

func TestStemsJoinTheFormsOfAName(t *testing.T) {
	for name, prose := range map[string]string{"baseURLPath": "base urls paths", "retry_policies": "retry policy", "ipAddresses": "IPs address"} {
		if got, want := stems(name), stems(prose); !slices.Equal(got, want) {
			t.Errorf("%s has the stems %q, and %q has %q", name, got, prose, want)
		}
	}
}
