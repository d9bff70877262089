package dfa

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"
	"sync"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
)

const openTemplate = "fun f(a: _, b: _): _ = a == _{2,4}"

func openLanguage() *Language {
	return must(Compile(template(openTemplate), DefaultOptions(grammar.Std())))
}

// answers uses every cache of l: it counts, draws, walks, and asks for pairs of lexemes at each step.
func answers(l *Language) (all []string, err error) {
	x, err := l.Index()
	if err != nil {
		return nil, err
	}
	word, err := x.Unrank(new(big.Int).Rsh(x.Count(), 1))
	if err != nil {
		return nil, err
	}
	texts := l.Grammar().Lexemes
	anything := l.NewLookahead(func() []Branch { return []Branch{{Labels: []int32{0}}} })
	pairs := l.NewLookahead(func() (branches []Branch) {
		for i := range int32(len(texts)) {
			branches = append(branches, Branch{Lexemes: []grammar.Lexeme{grammar.Lexeme(i)}, Labels: []int32{i}, Then: anything})
		}
		return branches
	})
	w := l.Walk()
	for _, lexeme := range word {
		for _, label := range slices.Compact(slices.Sorted(slices.Values(w.Allowed(nil, pairs)))) {
			all = append(all, texts[label])
		}
		w.Push(lexeme)
	}
	return slices.Concat(all, word, l.Walk().Finish(), []string{x.Count().String()}), l.Err()
}

func TestCompilingStopsWhereverItIsCanceled(t *testing.T) {
	for _, source := range []string{openTemplate, "fun f(a: Int): Int = _{8,8} + _{8,8} &&"} {
		whole := oracle.CancelAfter(t.Context(), math.MaxInt64)
		_, _ = CompileContext(whole, template(source), DefaultOptions(grammar.Std()))
		for polls := int64(0); polls < whole.Polls()-1; polls += whole.Polls()/10 + 1 {
			ctx := oracle.CancelAfter(t.Context(), polls)
			if _, err := CompileContext(ctx, template(source), DefaultOptions(grammar.Std())); !errors.Is(err, context.Canceled) || ctx.Polls() > polls+32 {
				t.Errorf("%s, canceled at poll %d: got %v after %d", source, polls, err, ctx.Polls())
			}
		}
	}
}

func TestCancelingSpoilsNoCache(t *testing.T) {
	whole := oracle.CancelAfter(t.Context(), math.MaxInt64)
	want := must(answers(openLanguage().WithContext(whole)))
	for polls := int64(0); polls < whole.Polls()-1; polls += whole.Polls()/20 + 1 {
		l := openLanguage()
		if _, err := answers(l.WithContext(oracle.CancelAfter(t.Context(), polls))); !errors.Is(err, context.Canceled) {
			t.Fatalf("canceled at poll %d: got %v", polls, err)
		}
		assertSame(t, "language after a cancellation", must(answers(l)), want)
	}
}

func TestGoroutinesShareALanguageWhileSomeAreCanceled(t *testing.T) {
	want, l := must(answers(openLanguage())), openLanguage()
	l.maxBytes = 256 << 10 // so that it is emptied meanwhile
	var group sync.WaitGroup
	for i := range int64(6) {
		group.Go(func() { _, _ = answers(l.WithContext(oracle.CancelAfter(t.Context(), 8<<(2*i)))) })
		group.Go(func() {
			if got, err := answers(l.WithContext(t.Context())); err != nil || !slices.Equal(got, want) {
				t.Errorf("other answers than alone, and the error %v", err)
			}
		})
	}
	group.Wait()
}

func TestOthersWalkDuringASearch(t *testing.T) {
	// The colon leads to a choice of types, and so to a search.
	search := func(l *Language, ctx context.Context) {
		w := l.WithContext(ctx).Walk()
		for _, lexeme := range lexemes("fun f(a:") {
			w.Push(lexeme)
		}
	}
	open := func() *Language {
		return must(Compile(template(openTypes(10, "a == z && z + 1 > 0")), DefaultOptions(grammar.Std())))
	}
	whole := oracle.CancelAfter(t.Context(), math.MaxInt64)
	search(open(), whole)

	l := open()
	var other []string
	search(l, oracle.NewPolled(t.Context(), func(polls int64) bool {
		if polls == whole.Polls()*9/10 {
			other = l.Walk().Finish() // this would wait for ever under the search's lock
		}
		return false
	}))
	if !l.Contains(other) {
		t.Errorf("got %q", other)
	}
}
