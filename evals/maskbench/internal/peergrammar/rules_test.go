package peergrammar

import (
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

// counter counts derivations by length, with the pool's literals for the open ones.
type counter struct {
	*Rules
	known map[counted]*big.Int
}

// counted is a nonterminal or a part of a rule, and a length.
type counted struct {
	name            string
	first           *symbol
	symbols, length int
}

var poolSizes = map[string]int64{intLiteral.text: 3, floatLiteral.text: 2, strLiteral.text: 1}

func (c counter) count(symbols []symbol, length int) *big.Int {
	if len(symbols) > length {
		return new(big.Int)
	}
	key := counted{first: &symbols[0], symbols: len(symbols), length: length}
	if len(symbols) == 1 && symbols[0].kind == nonterminal {
		key = counted{name: symbols[0].text, length: length}
	}
	if c.known[key] != nil {
		return c.known[key]
	}
	total := new(big.Int)
	switch s := symbols[0]; {
	case len(symbols) > 1:
		for first := 1; first <= length-len(symbols[1:]); first++ {
			if ways := c.count(symbols[:1], first); ways.Sign() > 0 {
				total.Add(total, new(big.Int).Mul(ways, c.count(symbols[1:], length-first)))
			}
		}
	case s.kind == nonterminal:
		for _, a := range c.alternatives[s.text] {
			total.Add(total, c.count(a.symbols, length))
		}
	case s.tight && s.text == "in": // only another spacing of the same lexemes
	case length == 1 && s.kind == lexemes:
		total.SetInt64(int64(len(s.choices())))
	case length == 1:
		total.SetInt64(poolSizes[s.text])
	}
	c.known[key] = total
	return total
}

func fatalIf[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func compile(t Template, o dfa.Options) *dfa.Language {
	if t.IsAny {
		o.Arity = len(t.Params)
		return fatalIf(dfa.Compile(dfa.Any(), o))
	}
	return fatalIf(dfa.Compile(dfa.FromTemplate(fatalIf(o.Context.ParseTemplate(t.Text(), ""))), o))
}

// expectCount holds the rules to our own count. Equal counts show too that they are unambiguous.
func expectCount(t *testing.T, rules *Rules, template Template, o dfa.Options, length int) {
	t.Helper()
	o.Length, o.MaxLength = length, length
	want := fatalIf(compile(template, o).Index()).Count()
	if got := countWords(rules, length); got.Cmp(want) != 0 {
		t.Errorf("%q has %v functions of %d lexemes, but its rules derive %v", template.Text(), want, length, got)
	}
}

func countWords(rules *Rules, length int) *big.Int {
	return counter{rules, map[counted]*big.Int{}}.count([]symbol{start}, length)
}

func TestBasicRulesDeriveAsManyFunctionsAsWeCount(t *testing.T) {
	api := fatalIf(grammar.ParseContext("api", "type Cart\nfun add(c: Cart, n: Int): Cart\nfun drop(c: Cart, n: Int): Cart\nfun total(c: Cart): Int"))
	written := Template{Name: "pick", Params: []Parameter{{"a", OpenType}}, Result: OpenType, Body: strings.Fields("if true { ... } else { ... }")}
	for _, c := range []struct {
		context   *grammar.Context
		template  Template
		maxLength int
		form      Form
	}{
		{context: grammar.Paper(), template: Closed("Int", "Str")},
		{context: grammar.Paper(), template: Closed("Int", "Str"), maxLength: 26},
		{context: grammar.Paper(), template: AnyFunction(1)},
		{context: grammar.Paper(), template: AnyFunction(1), form: Form{Parametric: true}},
		{context: grammar.Paper(), template: written},
		{context: grammar.Std(), template: Closed("Str", "Str")},
		{context: api, template: Closed("Int", "Cart"), form: Form{NameTrees: true}},
	} {
		o := dfa.DefaultOptions(c.context)
		o.Basic = true
		rules := Basic(c.context, c.template, c.maxLength, c.form).copied()
		expectCount(t, rules, c.template, o, 26)
		if c.maxLength != 0 && countWords(rules, c.maxLength+1).Sign() != 0 {
			t.Errorf("%q derives functions past its bound of %d lexemes", c.template.Text(), c.maxLength)
		}
	}
}

func TestTypedRulesDeriveAsManyFunctionsAsWeCount(t *testing.T) {
	const records = "type Item { size: Int, note: Str? }\ntype Cart { items: List<Item>, tags: Map<Str, Cart> }\n"
	// Each length has room for a binder. A longer function could bind a type that counts leave out.
	for _, test := range []struct {
		source   string
		template Template
		length   int
	}{
		{records + "type Money = Int\nfun Item.price(): Money", Closed("Bool", "Cart"), 20},
		{"syntax cel\nuse core\nval items: List<Item>\n" + records, Template{Result: "Bool", Body: []string{Hole}}, 9},
	} {
		c := fatalIf(grammar.ParseContext("shop", test.source))
		o := dfa.DefaultOptions(c)
		o.PoolOnly, o.Depth = true, 1
		expectCount(t, Typed(c, test.template, LexiconOf(compile(test.template, o)), false), test.template, o, test.length)
	}
}

func TestNotations(t *testing.T) {
	r, flag := newRules(), symbol{text: "flag"}
	r.add(start, "if", flag)
	r.add(flag, oneOf("true", "false"))
	r.add(flag, "(", flag, ")")
	r.separateWords()
	for text, lines := range map[string][]string{
		r.Lark():      {"start: T0 flag_spaced", "T1: / (true|false)/", `T2: / ?(\()/`},
		r.EBNF(false): {`start ::= " "? ("if") flag_spaced`, `flag_spaced ::= " " ("true" | "false")`},
		r.EBNF(true):  {"start ::= run0 flag_spaced", `run0 ::= " "? ("if")`},
	} {
		for _, line := range lines {
			if !slices.Contains(strings.Split(text, "\n"), line) {
				t.Errorf("no line %q in\n%s", line, text)
			}
		}
	}
}
