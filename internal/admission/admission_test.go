package admission

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

func noCaches() int64 { return 0 }

func TestJobsThatReserveTooMuchRunOneAtATime(t *testing.T) {
	c := New(Limits{Shared: 4 << 20}, noCaches)
	var working, done atomic.Int32
	var group sync.WaitGroup
	for range 16 {
		group.Go(func() {
			err := c.Run(t.Context(), func(ctx context.Context) error {
				if err := Reserve(ctx, 8<<20); err != nil {
					return err
				}
				defer working.Add(-1)
				if working.Add(1) > 1 {
					t.Error("two at once")
				}
				runtime.Gosched()
				done.Add(1)
				return nil
			})
			if err != nil {
				t.Error(err)
			}
		})
	}
	if group.Wait(); done.Load() != 16 || c.reserved != 0 {
		t.Errorf("%d jobs were done, and %d bytes are still reserved", done.Load(), c.reserved)
	}
}

// hoard allocates, without reserving, until it is stopped.
func hoard(ctx context.Context) error {
	var held [][]byte
	for len(held) < 256 && ctx.Err() == nil {
		held = append(held, make([]byte, 1<<20))
		runtime.GC()
	}
	return ctx.Err()
}

func TestTheHeapStopsAJobThatReservesNothing(t *testing.T) {
	c := New(Limits{Crowded: 16 << 20, Ceiling: 32 << 20}, noCaches)
	if err := c.Run(t.Context(), hoard); !errors.Is(err, ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestACommittedJobIsNotRunAgain(t *testing.T) {
	c, runs := New(Limits{Crowded: 16 << 20, Ceiling: 32 << 20}, noCaches), 0
	err := c.Run(t.Context(), func(ctx context.Context) error {
		runs++
		Commit(ctx)
		return hoard(ctx)
	})
	if !errors.Is(err, ErrBusy) || runs != 1 {
		t.Errorf("got %v after %d runs", err, runs)
	}
}
