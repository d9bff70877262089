package mask

// A third syntax, defined here alone, gets exact masks, counts and samples.
// Its judge is a grammar that is written out below and reads no table.

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/decoder/internal/synth"
	"github.com/guided/guided/decoder/sampler"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/judge/lr1"
	"github.com/guided/guided/internal/judge/oracle"
)

var tinyDefinition = syntax.Syntax{
	Name: "tiny",
	Levels: []syntax.Level{
		{Name: "choice", Associativity: syntax.Right},
		{Name: "equality", Associativity: syntax.NonAssociative},
		{Name: "sum", Associativity: syntax.Left},
		{Name: "negation", Associativity: syntax.Right},
		{Name: "primary"},
	},
	Forms: []syntax.Form{
		{Op: types.Conditional, Pattern: "_ ? _ : _", Level: "choice", Inner: "equality"},
		{Op: types.Equal, Pattern: "_ is _", Level: "equality"},
		{Op: types.Add, Pattern: "_ + _", Level: "sum", Only: types.Int},
		{Op: types.Not, Pattern: "~ _", Level: "negation"},
		{Op: types.Group, Pattern: "( _ )"},
	},
	Punctuation: syntax.Punctuation{Open: "(", Comma: ",", Close: ")", Dot: "."},
	Literals:    syntax.Literals{True: "yes", False: "no", Types: []*types.Type{types.Int}, Pool: []string{"1"}, Open: true},
	Spacing:     map[string]syntax.Role{":": syntax.Infix},
}

var tiny = syntax.New(tinyDefinition)

func tinyContext(s *syntax.Syntax, result *grammar.Type) *grammar.Context {
	return succeed(grammar.ParseContext("tiny", `
		type Box { size: Int }
		val box: Box
		val n: Int = 5
		fun odd(i: Int): Bool = i % 2 == 1`)).WithSyntax(s, result)
}

// tinyRules has a production on each line. Its nonterminals are in capitals, and T is any one type.
const tinyRules = `
	CHOICE.T     EQUALITY.Bool ? EQUALITY.T : CHOICE.T
	CHOICE.T     EQUALITY.T
	EQUALITY.Bool SUM.T is SUM.T
	EQUALITY.T   SUM.T
	SUM.Int      SUM.Int + NEGATION.Int
	SUM.T        NEGATION.T
	NEGATION.Bool ~ NEGATION.Bool
	NEGATION.T   PRIMARY.T
	PRIMARY.T    ( CHOICE.T )
	PRIMARY.Bool yes
	PRIMARY.Bool no
	PRIMARY.Bool odd ( CHOICE.Int )
	PRIMARY.Int  1
	PRIMARY.Int  n
	PRIMARY.Int  PRIMARY.Box . size
	PRIMARY.Box  box`

// tinyWords expands tinyRules in every way, to all expressions of a type and at most so many lexemes.
func tinyWords(result *grammar.Type, longest int) (words []string) {
	bodies := map[string][][]string{}
	for line := range strings.Lines(strings.TrimSpace(tinyRules)) {
		for _, t := range []string{".Int", ".Bool", ".Box"} {
			rule := strings.Fields(strings.ReplaceAll(line, ".T", t))
			if bodies[rule[0]] = append(bodies[rule[0]], rule[1:]); !strings.Contains(line, ".T") {
				break
			}
		}
	}
	var expand func(symbols []string, from int)
	expand = func(symbols []string, from int) {
		for from < len(symbols) && bodies[symbols[from]] == nil {
			from++
		}
		if from == len(symbols) {
			words = append(words, strings.Join(symbols, " "))
			return
		}
		for _, body := range bodies[symbols[from]] {
			if len(symbols)+len(body)-1 <= longest {
				expand(slices.Concat(symbols[:from], body, symbols[from+1:]), from)
			}
		}
	}
	expand([]string{"CHOICE." + result.Name}, 0)
	slices.Sort(words)
	return words
}

func tinyLanguage(c *grammar.Context, template string, longest int) (*dfa.Language, error) {
	o := dfa.DefaultOptions(c)
	o.MaxLength = longest
	return dfa.Compile(dfa.FromTemplate(succeed(c.Syntax().ParseTemplate(template, ""))), o)
}

// assertSamples holds the count, one whole pass of the sampler and the ranks against the sorted words.
func assertSamples(t *testing.T, l *dfa.Language, words []string) {
	t.Helper()
	index := succeed(l.Index())
	if index.Count().Int64() != int64(len(words)) || len(words) < 2 {
		t.Fatalf("counted %s, and brute force finds %d", index.Count(), len(words))
	}
	var sampled []string
	for lexemes := range succeed(sampler.NewUniform(l, 7)).All(sampler.Shard{}) {
		if sampled = append(sampled, strings.Join(lexemes, " ")); len(sampled) < 20 {
			if again := succeed(index.Unrank(succeed(index.Rank(lexemes)))); !slices.Equal(again, lexemes) {
				t.Errorf("%q has the rank of %q", lexemes, again)
			}
		}
	}
	if slices.Sort(sampled); !slices.Equal(sampled, words) {
		t.Errorf("the %d samples are not the %d words of brute force", len(sampled), len(words))
	}
}

func TestThirdSyntaxEqualsBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	longest := map[*grammar.Type]int{grammar.Bool: 7, grammar.Int: 9}
	all := map[*grammar.Type][]string{grammar.Bool: tinyWords(grammar.Bool, 7), grammar.Int: tinyWords(grammar.Int, 9)}
	for _, test := range []struct {
		result           *grammar.Type
		template, regexp string
	}{
		{grammar.Bool, "...", `.*`},
		{grammar.Int, "...", `.*`},
		{grammar.Bool, "_{5,5}", `\S+( \S+){4}`},
		{grammar.Int, "_ ? n : _", `\S+ \? n : \S+`},
		{grammar.Int, "... ? ... n : ...", `.+ \? (.+ )?n : .+`},
		{grammar.Int, "... : ... : ...", `.+ : .+ : .+`},
		{grammar.Int, "... ? box.size : n", `.+ \? box \. size : n`},
		{grammar.Bool, "_ [?|is] _ [:|?] ...", `\S+ (\?|is) \S+ [:?] .+`},
	} {
		t.Run(test.result.Name+" "+test.template, func(t *testing.T) {
			matches := regexp.MustCompile("^(" + test.regexp + ")$")
			words := slices.DeleteFunc(slices.Clone(all[test.result]), func(word string) bool { return !matches.MatchString(word) })
			c := maskCase{language: succeed(tinyLanguage(tinyContext(tiny, test.result), test.template, longest[test.result]))}
			t.Log(len(words), "functions")
			assertSamples(t, c.language, words)

			for _, word := range words {
				c.words = append(c.words, strings.Fields(strings.ReplaceAll(word, "1", oracle.AnyInt)))
			}
			masker, spellings := NewMasker(c.language, toyVocabulary(random, c.texts(random, 40))), oracle.Spellings(c.words)
			for _, text := range c.texts(random, 20) {
				assertMasks(t, random, masker.NewMatcher(), spellings, text, true)
			}
		})
	}
}

func TestThirdSyntaxIsCheckedAndPrinted(t *testing.T) {
	random, c, words := rand.New(rand.NewPCG(6, 6)), tinyContext(tiny, grammar.Int), tinyWords(grammar.Int, 9)
	alphabet := strings.Fields("? : is + ~ ( ) . , yes odd 1 n size box")
	for _, word := range words {
		lexemes := strings.Fields(word)
		if f, err := c.Check(tiny.Format(lexemes, grammar.Natural)); err != nil || !slices.Equal(f.Body.Lexemes(), lexemes) {
			t.Fatalf("%s does not read back: %v", word, err)
		}
		lexemes[random.IntN(len(lexemes))] = alphabet[random.IntN(len(alphabet))]
		_, isLegal := slices.BinarySearch(words, strings.Join(lexemes, " "))
		if oracle.IsWellTyped(c, lexemes) != isLegal {
			t.Fatalf("the checker must say %v of %q", isLegal, lexemes)
		}
	}
	const natural = "~odd(n) is no ? (n + 1) + 2 : n"
	f := succeed(c.Check(strings.Join(succeed(tiny.Lexemes(natural)), " ")))
	if got := succeed(grammar.NewInterpreter(c).Run(f)); f.Body.String() != natural || got.Int() != 8 {
		t.Errorf("%s gives %s", f.Body, got)
	}
	for template, want := range map[string]string{
		"n ? _ : _":           "1:1: found Int, wanted Bool as the condition of ?",
		"_ ? m : _":           `1:5: unknown name "m"; did you mean "n"?`,
		"no is no is ...":     `1:10: found "is", wanted parentheses`,
		"no ? no ? 1 : 1 : _": `1:9: found "?", wanted ":"`,
	} {
		if _, err := tinyLanguage(c, template, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", template, err, want)
		}
	}
}

func TestThirdSyntaxIsRepairedSynthesizedAndExported(t *testing.T) {
	c := tinyContext(tiny, grammar.Int)
	nearest, edits, err := dfa.Nearest(succeed(tiny.BrokenLexemes("no ? n ; 1")), dfa.DefaultOptions(c))
	if err != nil || edits != 1 {
		t.Fatal(edits, err)
	}
	if got := tiny.Format(nearest.Walk().Finish(), grammar.Natural); got != "no ? n : 1" {
		t.Errorf("repaired to %s", got)
	}

	example := succeed(grammar.NewInterpreter(c).ParseExample("=> 5"))
	var found []string
	for lexemes, err := range synth.Enumerate(t.Context(), succeed(tinyLanguage(c, "no ? 1 : ...", 0)), synth.Options{Examples: []grammar.Example{example}}) {
		found = succeed(lexemes, err)
		break
	}
	if got := tiny.Format(found, grammar.Natural); got != "no ? 1 : n" {
		t.Errorf("synthesized %s", got)
	}

	var exported bytes.Buffer
	succeed(0, c.Export(&exported, "cfg", grammar.TypedOptions{Arity: 3}))
	for _, rule := range []string{"<start> -> <choice.Int()>\n", "<choice.Int()> -> <equality.Bool()> ? <sum.Int()> : <choice.Int()>\n"} {
		if !strings.Contains(exported.String(), rule) {
			t.Errorf("the export lacks %s", rule)
		}
	}
}

// With a header too, a colon in the body must not make a parameter of the name before it.
func TestThirdSyntaxWithAHeader(t *testing.T) {
	definition := tinyDefinition
	definition.Header = syntax.Std().Header
	l := succeed(tinyLanguage(tinyContext(syntax.New(definition), nil), "fun f(_: Bool): Int = _ ? n : n", 0))
	if names := l.Grammar().Names; slices.ContainsFunc(names, func(name grammar.Lexeme) bool { return l.Grammar().Lexemes[name] == "n" }) {
		t.Error("n is taken for a parameter")
	}
	var words []string
	for _, condition := range []string{"no", "p1", "yes"} {
		words = append(words, fmt.Sprintf("fun f ( p1 : Bool ) : Int = %s ? n : n", condition))
	}
	assertSamples(t, l, words)
}

func TestThirdSyntaxIsLR1(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	for range 100 {
		c := lr1.RandomContext(random)
		if err := lr1.CheckRandom(c.WithSyntax(tiny, c.Types[random.IntN(len(c.Types))]), random); err != nil {
			t.Fatal(err)
		}
	}
}
