package plugin

import (
	"iter"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
)

func collect(t *testing.T, results iter.Seq2[Result, error]) (all []Result) {
	t.Helper()
	for result, err := range results {
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, result)
	}
	return all
}

// repairsByBruteForce tries every edit, and lets the type checker judge.
func repairsByBruteForce(broken string, edits int) map[string]int {
	alphabet := strings.Fields("fun f0 p1 ( ) : , = == + * < 1 true false if else { }")
	for _, declared := range grammar.Paper().Types {
		alphabet = append(alphabet, declared.Name)
	}
	for _, declared := range grammar.Paper().Functions {
		alphabet = append(alphabet, declared.Name)
	}
	distances := map[string]int{broken: 0}
	for distance := 1; distance <= edits; distance++ {
		for _, text := range slices.Collect(maps.Keys(distances)) {
			for edited := range oneEditAway(strings.Fields(text), alphabet) {
				if _, nearer := distances[edited]; !nearer {
					distances[edited] = distance
				}
			}
		}
	}
	maps.DeleteFunc(distances, func(text string, _ int) bool {
		function, err := grammar.Paper().Check(text)
		return err != nil || function.Name != "f0"
	})
	return distances
}

func oneEditAway(lexemes, alphabet []string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := range len(lexemes) + 1 {
			before, from, after := lexemes[:i], lexemes[i:], lexemes[min(i+1, len(lexemes)):]
			yield(strings.Join(slices.Concat(before, after), " "))
			for _, lexeme := range alphabet {
				yield(strings.Join(slices.Concat(before, []string{lexeme}, from), " "))
				yield(strings.Join(slices.Concat(before, []string{lexeme}, after), " "))
			}
		}
	}
}

func TestRepairGivesAllWithinTheEditsNearestFirst(t *testing.T) {
	const broken = "fun f0 ( ) : Int = true"
	want := repairsByBruteForce(broken, 2)
	for _, r := range []Request{{All: true}, {N: 1000}, {All: true, Model: Uniform}, {N: 1000, Temperature: new(1.0)}} {
		r.Function, r.Context, r.Style, r.Edits = broken, "paper", "paper", new(2)
		results := collect(t, NewService(Config{}).Repair(t.Context(), r))
		got := map[string]int{}
		for _, result := range results {
			got[result.Text] = *result.Edits
		}
		nearestFirst := slices.IsSortedFunc(results, func(a, b Result) int { return *a.Edits - *b.Edits })
		if len(results) != len(want) || !maps.Equal(got, want) || !nearestFirst {
			t.Errorf("with %q: %d results, nearest first %v\n got %v\nwant %v", r.given(), len(results), nearestFirst, got, want)
		}
	}
}

func TestWriteSamplesMatchesSample(t *testing.T) {
	s := NewService(Config{})
	r := Request{Length: 16, N: 5000, Seed: new(uint64(3)), Shard: "1/3"}
	var want, got strings.Builder
	for _, result := range collect(t, s.Sample(t.Context(), r)) {
		want.WriteString(result.Text + "\n")
	}
	if err := s.WriteSamples(t.Context(), &got, r, nil); err != nil || got.String() != want.String() {
		t.Errorf("WriteSamples differs from Sample: %v", err)
	}
	if lines := strings.Count(got.String(), "\n"); lines != 5000 {
		t.Errorf("got %d lines", lines)
	}
}

func TestRepairRefusesWithAdviceForRepair(t *testing.T) {
	long := "fun f(a: Int): Int = " + strings.Repeat("a * 2 + ", 1000)
	for want, r := range map[string]Request{
		"mend what `guided check` reports": {Function: strings.Repeat("} ", 4090)},
		"leave out --edits and --all":      {Function: long + "+ + + + + + + + +", All: true},
	} {
		var err error
		for _, err = range NewService(Config{}).Repair(t.Context(), r) {
		}
		if err == nil || Classify(err) != OverLimit || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "template") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestChangesReachNoTerminalAsEscapes(t *testing.T) {
	var notes []string
	r := Request{Function: "fun f(a: Int): Int = a \x1b", Note: func(note string) { notes = append(notes, note) }}
	collect(t, NewService(Config{}).Repair(t.Context(), r))
	if want := []string{`1:24: removed "\x1b"`}; !slices.Equal(notes, want) {
		t.Errorf("got %q, want %q", notes, want)
	}
}

const ruleContext = `syntax cel
type Path { type: Str @enum("Exact", "Prefix"), value: Str, parts: List<Str> }
skip Path.port: "it is an integer or a string"
val self: Path`

func TestRepairOfRules(t *testing.T) {
	for want, r := range map[string]Request{
		"self.type == 'Exact'":          {Function: "type = exact"},
		"self.value.startsWith('/')":    {Function: "self.vaule.startswith('/')", Edits: new(2)},
		"self.parts.exists(p, p == '')": {Function: "self.parts.any(p, p == '')", All: true},
	} {
		r.Context = ruleContext
		if results := collect(t, NewService(Config{}).Repair(t.Context(), r)); len(results) == 0 || results[0].Text != want {
			t.Errorf("%s: got %v, want %s first", r.Function, results, want)
		}
	}
}

func TestRepairLeavesAloneWhatItCannotKeep(t *testing.T) {
	for rule, want := range map[string]string{
		"dyn(self.value) == 1":            "outside the supported subset",
		"dyn(self.value) == 1 and true":   "outside the supported subset",
		"self.value.matches('^(?!a)')":    "no lookarounds",
		"self.port > 0 && size(self.type": "an integer or a string",
	} {
		for result, err := range NewService(Config{}).Repair(t.Context(), Request{Function: rule, Context: ruleContext}) {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %q and %v, want %q", rule, result.Text, err, want)
			}
		}
	}
}
