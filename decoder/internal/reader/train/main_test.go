package main

import (
	"slices"
	"testing"

	"github.com/guided/guided/decoder/internal/reader"
)

func TestLearningReadsDescriptionsOfOtherContexts(t *testing.T) {
	sections, err := readCorpus()
	if err != nil {
		t.Fatal(err)
	}
	// The shortest functions are the quickest to learn.
	short := func(sections [][]reader.Sample) []reader.Sample {
		return slices.DeleteFunc(slices.Concat(sections...), func(s reader.Sample) bool { return len(s.Function.Body.Lexemes()) > 5 })
	}
	taught, held := short(sections[:110]), short(sections[110:135])[:40]
	before, after := countRead(reader.Learn(taught[:2]), held), countRead(reader.Learn(taught), held)
	if after <= 2*before || after < len(held)/10 {
		t.Errorf("of %d descriptions, %d are read right after two samples and %d after %d", len(held), before, after, len(taught))
	}
}
