package mask

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
	"github.com/guided/guided/tokenizer"
)

func compileIn(c *grammar.Context, source string, change func(*dfa.Options)) *dfa.Language {
	o := dfa.DefaultOptions(c)
	if change != nil {
		change(&o)
	}
	return succeed(dfa.Compile(dfa.FromTemplate(succeed(c.ParseTemplate(source, ""))), o))
}

func TestMasksAmongCollectionsEqualBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	for _, test := range []struct {
		context *grammar.Context
		source  string
	}{
		{oracle.Shelves(), "fun f(s: Shelf): Bool = s.items._(_, _.parts == [])"},
		{oracle.Shelves(), "fun f(s: Shelf): Bool = s.items.exists(i, i._ _ _)"},
		{oracle.Shelves(), "fun f(m: Map<Str, Int> ): Bool = _ _ m"},
		{oracle.Routes(), "self.rules.exists(_, _.port _ 1u)"},
		{oracle.Routes(), "self.key _ _ ? duration(_) < self.rules[0].wait : false"},
	} {
		l := compileIn(test.context, test.source, func(o *dfa.Options) { o.PoolOnly = true })
		g := l.Grammar()
		limits := oracle.Limits{Types: g.AllTypes, Elements: g.AllTypes, Variables: []string{g.Lexemes[g.HoleVariables[0]]}}
		var word []string
		for _, item := range succeed(test.context.ParseTemplate(test.source, "")).Items {
			word = append(word, cmp.Or(item.Written(), "_"))
		}
		c := maskCase{test.source, l, oracle.Fill(test.context, word, slices.Concat(oracle.Alphabet(test.context), g.Pool, limits.Variables, word), limits)}
		masker := NewMasker(l, toyVocabulary(random, c.texts(random, 40)))
		for _, text := range c.texts(random, 6) {
			assertMasks(t, random, masker.NewMatcher(), oracle.Spellings(c.words), text, true)
		}
	}
}

var realisticRules = []string{
	`self.rules.all(rule, !has(rule.name) || rule.name.matches(r"""^[a-z]([-a-z0-9]{0,61}[a-z0-9])?$"""))`,
	`self.rules.exists_one(r, r.wait >= duration('1m30s') && r.port in [80u, 443u,] && "it's" in r.tags)`,
	`self.rules[0].name.matches('^a' + self.rules[1].name + '$')`,
	`self.since < timestamp( "2024-02-29T00:00:00+01:00" ) ? self.key == b'\xff' : 1e3 > limit.most`,
	`self.?rules.orValue([]).map(b, b.tags.filter(key, b.tags[key].matches('\\.(com|org)$') || key == '''a"''').size()).size() > 0`,
}

// With open literals there are too many texts for brute force. But a token must be in the mask
// if and only if it can be written, and each text that can be written must have a well-typed end.
func TestCELMasksAgreeWithWritingAndCanBeFinished(t *testing.T) {
	random, c := rand.New(rand.NewPCG(9, 9)), oracle.Routes()
	v := toyVocabulary(random, realisticRules)
	masker := NewMasker(compileIn(c, "...", func(o *dfa.Options) { o.MaxLength = 60 }), v)
	for _, rule := range realisticRules {
		m := masker.NewMatcher()
		for text := rule; text != ""; {
			mask := sortedMask(m)
			for token := range Token(v.Size()) {
				_, allowed := slices.BinarySearch(mask, token)
				if (m.Accept(token) == nil) != allowed {
					t.Fatalf("after %q, the mask has %q: %v", rule[:len(rule)-len(text)], v.Bytes(token), allowed)
				}
				if !allowed {
					continue
				}
				if random.IntN(len(mask)) < 6 {
					if _, err := c.CheckTypes(m.Text() + m.Finish()); err != nil {
						t.Fatalf("%q is finished by %q: %v", m.Text(), m.Finish(), err)
					}
				}
				succeed(0, m.Rollback(1))
			}
			length := min(1+random.IntN(3), len(text))
			if err := m.AcceptText(text[:length]); err != nil {
				t.Fatal(err)
			}
			text = text[length:]
		}
		if !m.IsComplete() || !m.Language().Contains(m.Lexemes()) {
			t.Errorf("%s is not complete", rule)
		}
	}
}

func TestCheckedStringsMustCompile(t *testing.T) {
	masker := NewMasker(compileIn(oracle.Routes(), "...", nil), vocabularyWith())
	for _, text := range []string{
		`'a'.matches('(a'`, `'a'.matches('a**`, `'a'.matches('[z-a`, `'a'.matches('\d`, `'a'.matches('(a{99}){11`, `'a'.matches ( '*`,
		`duration('1d`, `duration("1"`, `timestamp('2023-02-29`, `self.rules.all(x, self.rules.all(x,`, `self.rules.all(x, true) && x`,
	} {
		m, last := masker.NewMatcher(), len(text)-1
		if err := m.AcceptText(strings.TrimRight(text[:last], "x")); err != nil {
			t.Error(err)
		} else if masker.NewMatcher().AcceptText(text) == nil {
			t.Errorf("%s is allowed", text)
		}
	}
}

// Templates share their parser's states and masks, and with much room their costs are loose.
func TestLaterTemplatesHaveTheMasksOfAFirst(t *testing.T) {
	random, routes, shelves := rand.New(rand.NewPCG(10, 10)), oracle.Routes(), oracle.Shelves()
	tests := []struct {
		context      *grammar.Context
		written, end string
	}{
		{shelves, `fun f(s: Shelf): Bool =`, `s.items.exists(x,x.parts.all(item,item>s.size))&&[s].all(x,x.size())`},
		{shelves, `fun f(x: Shelf, size2: Int): Bool = size2 > 17 &&`, `x.items.exists(s,s.parts.all(y,y>17+size2))`},
		{shelves, `fun items(kind: Item): Bool = kind.kind == "big" ||`, `kind.parts.exists(s,s>170)&&kind.kind=="bigger"`},
		{routes, `self.rules[0].tags.value == '1h' &&`, `self.rules.all(r,r.?tags.value.hasValue()&&r.wait>duration('1h'))`},
		{routes, `self.rules[0].tags.team == '(' &&`, `self.rules.all(r,r.?tags.value().team=='('||r.name.matches('(a)'))`},
	}
	var texts []string
	for _, test := range tests {
		texts = append(texts, test.written+test.end)
		compileIn(test.context, test.written+" ...", func(*dfa.Options) {})
	}
	v := toyVocabulary(random, texts)
	for i, test := range tests {
		for _, extra := range []int{32, 400} {
			l := compileIn(test.context, test.written+" ...", func(o *dfa.Options) { o.ExtraLength = extra })
			m, alone := NewMasker(l, v).NewMatcher(), NewMasker(succeed(l.WithPrefix(nil)), v).NewMatcher()
			if len(l.Grammar().Roles) == len(alone.Language().Grammar().Roles) {
				t.Errorf("%s shares no grammar", test.written)
			}
			for _, b := range []byte(texts[i]) {
				alone.Finish() // which takes exact costs
				if got, want := sortedMask(m), sortedMask(alone); !slices.Equal(got, want) {
					t.Fatalf("after %q, the mask is %v, want %v", m.Text(), got, want)
				}
				succeed(0, cmp.Or(m.Accept(Token(b)), alone.Accept(Token(b))))
			}
		}
	}
}

// The last token enters the body, and only the parameter makes its function short enough.
func TestATokenThatLeavesTheHeaderMeetsTheBoundExactly(t *testing.T) {
	const header, bound = "fun f(d: Date): Date ", 300
	pieces := make([][]byte, 257)
	for b := range 256 {
		pieces[b] = []byte{byte(b)}
	}
	// After the ten lexemes of the header, each parenthesis takes two, and d one.
	fits, tooLong := Token(len(pieces)), Token(len(pieces)+1)
	pieces = append(pieces, []byte("="+strings.Repeat("(", (bound-11)/2)), []byte("="+strings.Repeat("(", (bound-11)/2+1)))
	v := succeed(tokenizer.New(pieces, []Token{256}))
	compile := func() *dfa.Language { return languageOf(grammar.Std(), header+"= ...", bound) }
	for _, l := range []*dfa.Language{succeed(compile().WithPrefix(nil)), compile(), languageOf(grammar.Std(), "fun f(d: _): _ = ...", bound)} {
		m := NewMasker(l, v).NewMatcher()
		succeed(0, m.AcceptText(header))
		if mask := m.Mask(nil); !slices.Contains(mask, fits) || slices.Contains(mask, tooLong) {
			t.Errorf("the mask is %v", mask)
		}
		if m.Accept(tooLong) == nil || m.Accept(fits) != nil {
			t.Errorf("the text is %q", m.Text())
		}
	}
}

func TestATypeDoesNotEndInsideAnOperator(t *testing.T) {
	const afterInt, afterAngle = "fun f(): List<Int", "fun f(): List<Int>"
	v := vocabularyWith(">=", "> =", " =")
	masker := NewMasker(compileIn(grammar.Std(), "fun f(): List<Int> = ...", nil), v)
	for text, want := range map[string][]string{afterInt: {" ", ">", "> ="}, afterAngle: {" ", " ="}} {
		m, got := masker.NewMatcher(), []string{}
		succeed(0, m.AcceptText(text))
		for _, token := range sortedMask(m) {
			got = append(got, string(v.Bytes(token)))
		}
		if !slices.Equal(got, want) {
			t.Errorf("after %q, the mask is %q, want %q", text, got, want)
		}
	}
}
