package sampler

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
)

func succeed[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func paperLanguage(source string, maxLength int) *dfa.Language {
	o := dfa.DefaultOptions(grammar.Paper())
	o.MaxLength = maxLength
	return succeed(dfa.Compile(dfa.FromTemplate(succeed(grammar.ParseTemplate(source, ""))), o))
}

func appendLine(dst []byte, lexemes []string) []byte {
	return append(grammar.AppendFormat(dst, lexemes, grammar.Natural), '\n')
}

func written(u *Uniform, shard Shard, n int64) string {
	var text strings.Builder
	succeed(0, u.Write(context.Background(), &text, shard, n, appendLine, nil))
	return text.String()
}

func TestUniformGivesEachFunctionOnceWhateverTheShardsAndCores(t *testing.T) {
	const signature = "fun f(n: Int): Int ="
	u := succeed(NewUniform(paperLanguage(signature+" ...", 18), 1))
	var drawn, want []string
	for lexemes := range u.All(Shard{}) {
		drawn = append(drawn, string(appendLine(nil, lexemes)))
	}
	for _, word := range oracle.Functions(grammar.Paper(), signature, 8, []string{"1"}, true) {
		want = append(want, string(appendLine(nil, word)))
	}
	if slices.Sort(want); !slices.Equal(slices.Sorted(slices.Values(drawn)), want) {
		t.Fatalf("drew %d functions, want %d", len(drawn), len(want))
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, cores := range []int{1, 5} {
		runtime.GOMAXPROCS(cores)
		if written(u, Shard{0, 3}, -1)+written(u, Shard{1, 3}, -1)+written(u, Shard{2, 3}, -1) != strings.Join(drawn, "") {
			t.Errorf("on %d cores, the shards are not the whole", cores)
		}
		if written(u, Shard{}, 17) != strings.Join(drawn[:17], "") {
			t.Errorf("on %d cores, the first 17 differ", cores)
		}
	}
}

func TestUniformStopsWhenCancelled(t *testing.T) {
	u := succeed(NewUniform(paperLanguage("fun f(): Int = ...", 100), 1))
	ctx, cancel := context.WithCancel(context.Background())
	if err := u.Write(ctx, &strings.Builder{}, Shard{}, -1, appendLine, func(int64) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if u.Write(context.Background(), &strings.Builder{}, Shard{3, 3}, 1, appendLine, nil) == nil {
		t.Error("shard 3 of 3 is taken")
	}
}
