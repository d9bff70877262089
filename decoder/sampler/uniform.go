// Package sampler draws a language's functions uniformly, with no model.
//
// This is the paper's baseline: a linear feedback shift register visits each
// number below the language's count once, and each number is unranked into
// its function.
package sampler

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"math/big"
	"runtime"
	"slices"
	"sync"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/internal/lfsr"
)

// Uniform draws a language's functions uniformly and without replacement, with
// literals from the pool. It is safe for concurrent use.
type Uniform struct {
	index *dfa.Index
	order *lfsr.Permutation
}

// A Shard is one of Count disjoint parts of a seed's order. Shards 0 to Count-1,
// one after another, give the whole order, and so does the zero Shard.
type Shard struct{ Index, Count int }

func (s Shard) isValid() bool { return s == Shard{} || 0 <= s.Index && s.Index < s.Count }

// NewUniform counts the language, and returns the seed's order of its functions.
// Counting and drawing stop with the language's context: see [dfa.Language.WithContext].
func NewUniform(l *dfa.Language, seed uint64) (*Uniform, error) {
	index, err := l.Index()
	if err != nil {
		return nil, err
	}
	return &Uniform{index, lfsr.New(index.Count(), seed)}, nil
}

// All yields the lexemes of each function of the shard. A shard that does not exist has none.
func (u *Uniform) All(shard Shard) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		if !shard.isValid() {
			return
		}
		cursor, number, length := u.order.Cursor(shard.Index, max(shard.Count, 1)), new(big.Int), 32
		for cursor.Next(number) {
			lexemes, err := u.index.AppendUnrank(make([]string, 0, length+8), number)
			if length = len(lexemes); err != nil || !yield(lexemes) {
				return
			}
		}
	}
}

const (
	largestBatch = 2048
	batchBytes   = 512 << 10 // fewer lines go in a batch where they are long
)

// A batch is a run of the permutation, which one goroutine turns into text.
type batch struct {
	numbers []big.Int
	text    []byte
	ready   chan error
}

// Write writes the shard's first n functions, or all if n is negative, in the
// order of [Uniform.All] but on all cores. The function line appends one
// function's text; it runs concurrently, and must not keep the lexemes.
// progress, unless nil, is told how many have been written.
func (u *Uniform) Write(ctx context.Context, w io.Writer, shard Shard, n int64,
	line func(dst []byte, lexemes []string) []byte, progress func(done int64),
) error {
	if !shard.isValid() {
		return fmt.Errorf("there is no shard %d of %d: they are numbered from 0", shard.Index, shard.Count)
	}
	var workers sync.WaitGroup
	defer workers.Wait()
	cursor := u.order.Cursor(shard.Index, max(shard.Count, 1))
	drawn := int64(0)
	mostLines := int64(largestBatch)
	// start reuses b for the next numbers, and reports whether there were any.
	// The first batches are small, so that the first line comes soon.
	start := func(b *batch) bool {
		size := min(drawn/4+1, mostLines)
		if n >= 0 {
			size = min(size, n-drawn)
		}
		b.numbers = slices.Grow(b.numbers[:0], int(size))[:size]
		count := 0
		for count < len(b.numbers) && cursor.Next(&b.numbers[count]) {
			count++
		}
		if b.numbers, drawn = b.numbers[:count], drawn+int64(count); count == 0 {
			return false
		}
		workers.Go(func() {
			var lexemes []string
			text := b.text[:0]
			var err error
			for i := 0; i < count && err == nil; i++ {
				if lexemes, err = u.index.AppendUnrank(lexemes[:0], &b.numbers[i]); err == nil {
					text, err = line(text, lexemes), ctx.Err()
				}
			}
			b.text = text
			b.ready <- err
		})
		return true
	}

	var running []*batch // in the order in which they are written
	for range 2 * runtime.GOMAXPROCS(0) {
		if b := (&batch{ready: make(chan error, 1)}); start(b) {
			running = append(running, b)
		}
	}
	for written := int64(0); len(running) > 0; running = running[1:] {
		b := running[0]
		if err := cmp.Or(<-b.ready, ctx.Err()); err != nil {
			return err
		}
		if _, err := w.Write(b.text); err != nil {
			return err
		}
		if written += int64(len(b.numbers)); progress != nil {
			progress(written)
		}
		mostLines = min(int64(1+batchBytes*len(b.numbers)/(len(b.text)+1)), largestBatch)
		if start(b) {
			running = append(running, b)
		}
	}
	return nil
}
