// The slots hold one session's prompt at a time, and changing it costs as much
// as dozens of steps. So sessions take turns: one that keeps asking keeps the
// server for a while, and the others wait in line.

package llamaserver

import (
	"context"
	"time"

	"golang.org/x/sync/semaphore"
)

const (
	turnLength = 5 * time.Second       // after this long, a turn ends if another session waits
	turnPause  = 20 * time.Millisecond // a session that asks nothing for this long has done
)

// turns is a lock that favours its last holder.
type turns struct {
	lock, line *semaphore.Weighted // locks that a cancelled request can stop waiting for

	// Guarded by lock.
	holder       *session
	since, until time.Time // the ends of the holder's first and last requests
}

func newTurns() *turns {
	return &turns{lock: semaphore.NewWeighted(1), line: semaphore.NewWeighted(1)}
}

// take waits until s may use the server. Unless it fails, release must follow.
func (t *turns) take(ctx context.Context, s *session) error {
	inLine := false
	for {
		if err := t.lock.Acquire(ctx, 1); err != nil {
			return err
		}
		if t.holder == s {
			return nil
		}
		wait := min(turnPause-time.Since(t.until), turnLength-time.Since(t.since))
		if inLine && wait <= 0 {
			t.holder, t.since = s, time.Time{}
			return nil
		}
		t.lock.Release(1)

		if !inLine {
			if err := t.line.Acquire(ctx, 1); err != nil {
				return err
			}
			defer t.line.Release(1)
			inLine = true
		} else {
			time.Sleep(wait)
		}
	}
}

func (t *turns) release() {
	if t.until = time.Now(); t.since.IsZero() {
		t.since = t.until
	}
	t.lock.Release(1)
}
