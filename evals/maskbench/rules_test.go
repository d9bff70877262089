package main

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/dfa"
)

func workloadNamed(name string) workload {
	return allWorkloads()[slices.Index(workloadNames(), name)]
}

// smallWorkloads has all, but with the contexts that are judged.
func smallWorkloads(t *testing.T) (all []workload) {
	for _, w := range allWorkloads() {
		all = append(all, fatalIf(judged(w, llguidance).withPackage(t.Context(), "")))
	}
	return all
}

// counter counts derivations by length, with the pool's literals for the open ones.
type counter struct {
	*ruleSet
	known map[string]*big.Int
}

var poolSizes = map[string]int64{intLiteral.text: 3, floatLiteral.text: 2, strLiteral.text: 1}

func (c counter) count(symbols []symbol, length int) *big.Int {
	if len(symbols) > length {
		return new(big.Int)
	}
	key := fmt.Sprint(symbols, length)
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
	case length == 1 && s.kind == lexemes:
		total.SetInt64(int64(len(s.choices())))
	case length == 1:
		total.SetInt64(poolSizes[s.text])
	}
	c.known[key] = total
	return total
}

// Equal counts show too that the peers' rules are unambiguous.
func TestPeerRulesDeriveAsManyFunctionsAsWeCount(t *testing.T) {
	shortBound := workloadNamed("bounded")
	shortBound.maxLength = 26
	for _, w := range []workload{workloadNamed("fixed"), shortBound, workloadNamed("open1"), workloadNamed("strings"), workloadNamed("large")} {
		context := fatalIf(w.loadContext())
		c := counter{peerRules(context, w.template, w.maxLength, ruleForm{nameTrees: w.manyNames}), map[string]*big.Int{}}
		for _, length := range []int{22, 26} {
			language, err := w.compile(context, w.template.text(), func(o *dfa.Options) { o.Length, o.MaxLength = length, length })
			if err != nil {
				t.Fatal(err)
			}
			index, err := language.Index()
			if err != nil {
				t.Fatal(err)
			}
			if got := c.count([]symbol{start}, length); got.Cmp(index.Count()) != 0 {
				t.Errorf("%s has %v functions of %d lexemes, but its rules derive %v", w.name, index.Count(), length, got)
			}
		}
		if beyond := c.count([]symbol{start}, 27); (beyond.Sign() == 0) != (w.maxLength < 27) {
			t.Errorf("%s, bounded by %d, derives %v functions of 27 lexemes", w.name, w.maxLength, beyond)
		}
	}
}

func TestNotations(t *testing.T) {
	r, flag := newRuleSet(), symbol{text: "flag"}
	r.add(start, "if", flag)
	r.add(flag, oneOf("true", "false"))
	r.add(flag, "(", flag, ")")
	r.separateWords()
	for text, lines := range map[string][]string{
		r.lark():      {"start: T0 flag_spaced", "T1: / (true|false)/", `T2: / ?(\()/`},
		r.ebnf(false): {`start ::= " "? ("if") flag_spaced`, `flag_spaced ::= " " ("true" | "false")`},
		r.ebnf(true):  {"start ::= run0 flag_spaced", `run0 ::= " "? ("if")`},
	} {
		for _, line := range lines {
			if !slices.Contains(strings.Split(text, "\n"), line) {
				t.Errorf("no line %q in\n%s", line, text)
			}
		}
	}
}

func TestSamplesAreDistinctAndWellTyped(t *testing.T) {
	for _, w := range smallWorkloads(t) {
		functions, err := w.sample(30)
		if err != nil {
			t.Fatal(err)
		}
		if distinct := len(slices.Compact(slices.Sorted(slices.Values(functions)))); distinct != 30 {
			t.Errorf("%s gave %d distinct functions", w.name, distinct)
		}
		context, err := w.loadContext()
		if err != nil {
			t.Fatal(err)
		}
		for _, function := range functions {
			if _, err := context.Check(function); err != nil {
				t.Errorf("%s: %v", function, err)
			}
			lexemes := fatalIf(context.Syntax().Lexemes(function))
			if !w.isRules && w.longText != slices.ContainsFunc(lexemes, func(lexeme string) bool { return len(lexeme) > 30 }) {
				t.Errorf("%s: a long literal is missing or unwanted in %s", w.name, function)
			}
		}
	}
}

func TestRequestsAreNewAndMatchTheirTemplates(t *testing.T) {
	vocabulary, _ := toyInput(t)
	for _, w := range smallWorkloads(t) {
		context, seen := fatalIf(w.loadContext()), map[string]bool{}
		for _, r := range fatalIf(w.requests(4)) {
			header, body := strings.Join(r.template.header(), " "), strings.Join(r.template.body, " ")
			if seen[r.template.name] || seen[body] || body == hole {
				t.Errorf("%s: %s %s is not new", w.name, header, body)
			}
			seen[r.template.name], seen[body] = r.template.name != "", !r.template.hasOpenTypes()
			matcher := fatalIf(w.newMatcher(context, r.template.text(), vocabulary))
			if err := matcher.AcceptText(r.function); err != nil || !matcher.IsComplete() {
				t.Errorf("%s: %s is no function of %s: %v", w.name, r.function, r.template.text(), err)
			}
		}
	}
}
