// Many examples cost little more than a few. Candidates are built and sifted on
// a core of them, and only one that passes those is run on the rest. An example
// that it fails joins the core: counterexample-guided synthesis.

package synth

import (
	"cmp"
	"hash/crc32"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

const (
	// Up to fewExamples are all in the core. Of more, it starts with firstCore.
	fewExamples = 6
	firstCore   = 4
	// The enumeration takes the examples' literals if there are at most
	// fewLiterals, and otherwise half as many, from the core.
	fewLiterals = 24
)

// arrange drops repeats, and puts many examples in an order that does not depend
// on the one given. It is as good as random, so a counterexample tends to halve
// what is left to choose from, where a sorted list would shave off one value.
func arrange(given []grammar.Example) (examples []grammar.Example, core int) {
	type keyed struct {
		hash uint32
		text string
		grammar.Example
	}
	var all []keyed
	seen := map[string]bool{}
	for _, e := range given {
		// Opaque values all print alike, and a record may hold one.
		mayDiffer := slices.ContainsFunc(e.Types(), func(t *grammar.Type) bool { return t != nil && !t.Underlying().IsPrimitive() })
		if text := e.String(); !seen[text] || mayDiffer {
			seen[text] = true
			all = append(all, keyed{crc32.ChecksumIEEE([]byte(text)), text, e})
		}
	}
	if core = len(all); core > fewExamples {
		slices.SortFunc(all, func(a, b keyed) int { return cmp.Or(cmp.Compare(a.hash, b.hash), strings.Compare(a.text, b.text)) })
		core = firstCore
	}
	for _, k := range all {
		examples = append(examples, k.Example)
	}
	return examples, core
}

// findContradiction gives two examples with the same arguments and different results, or nil.
func (s *search) findContradiction() []grammar.Example {
	byArgs := map[string]grammar.Example{}
	for _, e := range s.Examples {
		key := grammar.Example{Args: e.Args}.String()
		first, ok := byArgs[key]
		if !ok {
			byArgs[key] = e
		} else if slices.EqualFunc(first.Args, e.Args, func(a, b grammar.Value) bool { return a == b || s.runner.Matches(a, b) }) && !s.runner.Matches(first.Result, e.Result) {
			return []grammar.Example{first, e}
		}
	}
	return nil
}

// countPassed counts the examples of the core whose results valueOn gives.
func (s *search) countPassed(valueOn func(example int) grammar.Value) int {
	passed := 0
	for i := range s.core {
		if s.runner.Matches(valueOn(i), s.Examples[i].Result) {
			passed++
		} else if s.work > thoroughWork && (passed == 0 || passed+s.core-i-1 <= s.mostOfCore) {
			break
		}
	}
	return passed
}

// An outcome is how a function did on the examples.
type outcome struct {
	function *grammar.Function // nil if it is ill typed
	passes   bool
	// counterexample is the first example that it fails, if it passes the core; else 0.
	counterexample int
}

// try checks a function of the language, runs it, and keeps it if it is the nearest miss.
func (s *search) try(lexemes []string) (o outcome) {
	s.work += lexemeWork * len(lexemes)
	if s.syntax.IsCEL() {
		s.work += celCompileWork
	}
	f, err := s.context.CheckTypes(strings.Join(lexemes, " "))
	if err != nil {
		return o
	}
	valueOn := func(i int) grammar.Value { return s.call(&s.runner, f, s.Examples[i].Args) }
	ofCore := s.countPassed(valueOn)
	passed, start := ofCore, s.meter()
	for i := s.core; i < len(s.Examples) && (ofCore == s.core || ofCore > s.mostOfCore); i++ {
		if s.runner.Matches(valueOn(i), s.Examples[i].Result) {
			passed++
			continue
		}
		if passed == i {
			o.counterexample = i
		}
		if passed+len(s.Examples)-i-1 <= s.nearestPassed {
			break
		}
	}
	s.refund(start)
	s.mostOfCore = max(s.mostOfCore, ofCore)
	if s.nearest == nil || passed > s.nearestPassed {
		s.nearest, s.nearestPassed = lexemes, passed
	}
	o.function, o.passes = f, passed == len(s.Examples)
	return o
}

// noteCounterexample moves an example to just after the core, which it will join.
func (s *search) noteCounterexample(i int) {
	if next := s.core + s.joining; i >= next {
		s.Examples[next], s.Examples[i] = s.Examples[i], s.Examples[next]
		s.joining++
	}
}

func (s *search) growCore() {
	s.core, s.joining = s.core+s.joining, 0
	s.mostOfCore = 0
}

// exampleLiterals are those that the enumeration takes from the examples. They
// include what all the results start and end with, if those are texts.
func (s *search) exampleLiterals() (literals []string) {
	add := func(example grammar.Example) {
		for _, literal := range example.Literals {
			if len(literals) <= fewLiterals && !slices.Contains(literals, literal) {
				literals = append(literals, literal)
			}
		}
	}
	for _, example := range s.Examples {
		add(example)
	}
	if len(literals) > fewLiterals {
		literals = nil
		for _, example := range slices.Backward(s.Examples[:s.core]) {
			add(example)
		}
		literals = literals[:min(len(literals), fewLiterals/2)]
	}
	return append(literals, s.prices.affixes...)
}

func (s *search) commonAffixes() (literals []string) {
	if len(s.Examples) < 2 || s.Examples[0].Result.Type() != grammar.Str {
		return nil
	}
	prefix := []rune(s.Examples[0].Result.Str())
	suffix := prefix
	for _, example := range s.Examples {
		text, start, end := []rune(example.Result.Str()), 0, 0
		for start < min(len(prefix), len(text)) && prefix[start] == text[start] {
			start++
		}
		for end < min(len(suffix), len(text)) && suffix[len(suffix)-1-end] == text[len(text)-1-end] {
			end++
		}
		prefix, suffix = prefix[:start], suffix[len(suffix)-end:]
	}
	return []string{types.Box(string(prefix)).String(), types.Box(string(suffix)).String()}
}
