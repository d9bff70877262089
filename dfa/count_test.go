package dfa

import (
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/paperdata"
)

func TestCountsEqualThePapers(t *testing.T) {
	for _, cell := range paperdata.Counts() {
		o := DefaultOptions(grammar.Paper())
		o.Arity, o.Length = cell.Arity, cell.Length
		if got := count(t, Any(), o); got.Cmp(cell.Functions) != 0 {
			t.Errorf("n=%d k=%d: counted %s, want %s", cell.Length, cell.Arity, got, cell.Functions)
		}
	}
}
