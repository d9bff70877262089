package cel_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// randomRule is about records with the optional fields a and b. Half of its tests are guards.
func randomRule(r *rand.Rand, depth int, records ...string) string {
	inner := func(more ...string) string {
		return randomRule(r, depth-1, append(records[:len(records):len(records)], more...)...)
	}
	record, field := records[max(r.IntN(len(records)), r.IntN(len(records)))], "ab"[r.IntN(3)/2:][:1]
	if depth == 0 {
		forms := []string{"has(R.F)", "!has(R.F)", "has(R.F)", "R.?F.orValue(0) == 0", "R.F > 0", "R.F > 1", "R.?F.value() > 0"}
		return strings.NewReplacer("R", record, "F", field).Replace(forms[r.IntN(len(forms))])
	}
	x := fmt.Sprint("x", depth)
	switch r.IntN(10) {
	case 0:
		return "!(" + inner() + ")"
	case 1:
		return fmt.Sprintf("(%s ? %s : %s)", inner(), inner(), inner())
	case 2, 3:
		return fmt.Sprintf("items.%s(%s, %s)", []string{"all", "exists", "exists_one"}[r.IntN(3)], x, inner(x))
	case 4:
		return fmt.Sprintf("items.filter(%s, %s).all(%[1]s, %[3]s)", x, inner(x), inner(x))
	}
	return fmt.Sprintf("((%s) %s (%s))", inner(), []string{"&&", "||", "&&", "||", "=="}[r.IntN(5)], inner())
}

func randomArguments(r *rand.Rand, item *types.Type) []grammar.Value {
	records := make([]grammar.Value, 1+r.IntN(3))
	for i := range records {
		records[i] = types.NewRecord(item)
		for _, field := range item.Fields {
			if r.IntN(2) == 0 {
				_ = types.SetField(records[i], field.Name, types.Box(r.Int64N(3)))
			}
		}
	}
	return []grammar.Value{records[0], types.NewList(types.ListOf(item), records[1:])}
}

// A rule without a warning never fails in cel-go. A mended one has no warning, never fails, and keeps each value that the rule had.
func TestGuardsAgreeWithRuns(t *testing.T) {
	c := parse(t, "syntax cel\ntype Item { a: Int?, b: Int? }\nval it: Item\nval items: List<Item>")
	in, r, guarded := grammar.NewInterpreter(c), rand.New(rand.NewPCG(1, 2)), 0
	for range 100 * *schemas {
		f, err := c.CheckTypes(randomRule(r, 1+r.IntN(3), "it"))
		if err != nil {
			t.Fatal(err)
		}
		safe := []*grammar.Function{f}
		if c.Unguarded(f) == nil {
			guarded++
		} else {
			safe = nil
			for _, text := range c.Guarded(f, nil) {
				mended, err := c.CheckTypes(text)
				if err != nil || c.Unguarded(mended) != nil {
					t.Fatalf("%s is mended as %s: %v", f.Body, text, err)
				}
				safe = append(safe, mended)
			}
		}
		if len(safe) == 0 {
			t.Errorf("%s is not mended", f.Body)
		}
		for range 20 {
			args := randomArguments(r, c.Type("Item"))
			want, fails := in.Run(f, args...)
			for _, g := range safe {
				if got, err := in.Run(g, args...); err != nil || fails == nil && got.Bool() != want.Bool() {
					t.Fatalf("%s, from %s, on %v: got %s, %v, want %s", g.Body, f.Body, args, got, err, want)
				}
			}
		}
	}
	if guarded == 0 {
		t.Error("no rule was guarded")
	}
}
