package hosted

import (
	"fmt"
	"math"
	"math/bits"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/guided/guided/decoder/mask"
)

// A Batch has a matcher for each row of logits, or nil for a row that is left alone.
//
// Its masks may be given a history, all that the engine has written in each row, to which each matcher is first
// brought. A row that fails allows only end tokens, and the others are masked all the same.
type Batch []*Matcher

// Accept appends a token to each matcher. After an error all are unchanged.
func (b Batch) Accept(tokens []mask.Token) error {
	for i, m := range b {
		if m == nil {
			continue
		}
		if err := m.Accept(tokens[i]); err != nil {
			for _, earlier := range b[:i] {
				if earlier != nil {
					_ = earlier.Rollback(1) // it has just taken one
				}
			}
			return b.inRow(i, err)
		}
	}
	return nil
}

// FillBitmasks writes each row's mask. The history may be nil.
func (b Batch) FillBitmasks(history [][]mask.Token, bitmasks [][]uint32) error {
	for i, m := range b {
		if m != nil && len(bitmasks[i]) < m.vocabulary.words() {
			return fmt.Errorf("the bitmask has %d words; %d tokens need %d", len(bitmasks[i]), m.vocabulary.Size(), m.vocabulary.words())
		}
	}
	return b.eachRow(func(row int) error { return b.fill(row, history, bitmasks[row]) })
}

var scratchBitmasks = sync.Pool{New: func() any { return new([]uint32) }}

// Apply masks each row's logits in place. The history may be nil.
func (b Batch) Apply(history [][]mask.Token, logits [][]float32) error {
	for i, m := range b {
		// A tokenizer may have a few added tokens that its model cannot write.
		if m != nil && len(logits[i]) < m.vocabulary.Size()-m.vocabulary.Size()/256 {
			return fmt.Errorf("there are %d logits for a vocabulary of %d tokens: is it the model's own?", len(logits[i]), m.vocabulary.Size())
		}
	}
	return b.eachRow(func(row int) error {
		scratch, words := scratchBitmasks.Get().(*[]uint32), b[row].vocabulary.words()
		defer scratchBitmasks.Put(scratch)
		*scratch = slices.Grow((*scratch)[:0], words)[:words]
		err := b.fill(row, history, *scratch)
		if history != nil {
			revive(logits[row], *scratch)
		}
		mask.ApplyBitmask(logits[row], *scratch)
		return err
	})
}

// rowsForAWorker is about how many rows repay waking a thread. One core cannot write logits as fast as memory takes them.
const rowsForAWorker = 8

// eachRow calls do for every row that has a matcher, and returns the first row's error.
func (b Batch) eachRow(do func(row int) error) error {
	errs := make([]error, len(b))
	var next atomic.Int64
	var unfinished sync.WaitGroup // of rows, so that on a busy machine nobody waits for a helper to start
	unfinished.Add(len(b))
	work := func() {
		for row := int(next.Add(1)) - 1; row < len(b); row = int(next.Add(1)) - 1 {
			if b[row] != nil {
				errs[row] = Recover(func() error { return do(row) })
			}
			unfinished.Done()
		}
	}
	for i := 1; i < len(b)/rowsForAWorker && i < runtime.GOMAXPROCS(0); i++ {
		go work()
	}
	work()
	unfinished.Wait()
	for row, err := range errs {
		if err != nil {
			return b.inRow(row, err)
		}
	}
	return nil
}

func (b Batch) fill(row int, history [][]mask.Token, dst []uint32) error {
	err := Recover(func() error {
		if history == nil {
			return b[row].fill(dst)
		}
		return b[row].fillAfter(history[row], dst)
	})
	if err != nil {
		b[row].allowOnlyStops(dst)
	}
	return err
}

func (b Batch) inRow(row int, err error) error {
	if len(b) == 1 {
		return err
	}
	return fmt.Errorf("row %d: %w", row, err)
}

// revive gives the allowed tokens an even chance if an engine's own rules, such as a least
// length, have banned them all. It would otherwise take any token, or crash on NaN.
func revive(logits []float32, bitmask []uint32) {
	allowed := func(yield func(*float32) bool) {
		for i, word := range bitmask {
			for ; word != 0; word &= word - 1 {
				if t := 32*i + bits.TrailingZeros32(word); t >= len(logits) || !yield(&logits[t]) {
					return
				}
			}
		}
	}
	for logit := range allowed {
		if *logit >= -math.MaxFloat32 {
			return
		}
	}
	for logit := range allowed {
		*logit = 0
	}
}
