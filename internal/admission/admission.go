// Package admission keeps the jobs of a process within a bound on memory.
//
// Jobs start side by side. When memory runs short, they are canceled and run again
// one at a time, in the heavy lane. A job is never paused, as it would keep what it
// holds. Two things tell that memory is short: what jobs [Reserve] before a large
// step, and the live heap, which also shows what nobody has estimated.
package admission

import (
	"context"
	"errors"
	"runtime"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"time"
)

const (
	smallStep    = 1 << 20 // needs no reservation
	maxAttempts  = 4
	pollInterval = 2 * time.Millisecond
)

var (
	// ErrBusy ends a job that had to make room for others, and cannot be run again.
	ErrBusy = errors.New("other requests are using the memory")
	// ErrTooLarge ends a job that passes the ceiling on its own.
	ErrTooLarge = errors.New("the request needs too much memory")
)

// Limits are in bytes. Those on the heap are for the whole process, and 0 turns them off.
type Limits struct {
	Shared  int64 // the reservations of all jobs outside the heavy lane
	Crowded int64 // the live heap above which only the heavy lane works
	Ceiling int64 // the live heap above which nothing does
}

// A Controller runs jobs. It is safe for concurrent use.
type Controller struct {
	limits     Limits
	dropCaches func() (freed int64)
	lane       chan struct{}

	mu       sync.Mutex
	jobs     map[*job]bool
	reserved int64
	watching bool
}

type job struct {
	controller *Controller
	cancel     context.CancelCauseFunc
	committed  atomic.Bool
	isLast     bool // of its attempts

	// The controller's lock guards these.
	heavy    bool
	reserved int64
}

type jobKey struct{}

// New returns a controller, which calls dropCaches before it cancels anything.
func New(limits Limits, dropCaches func() (freed int64)) *Controller {
	return &Controller{limits: limits, dropCaches: dropCaches, lane: make(chan struct{}, 1), jobs: map[*job]bool{}}
}

// Run calls work, and again if it was canceled for want of memory before it called [Commit].
func (c *Controller) Run(ctx context.Context, work func(context.Context) error) error {
	for attempt := 1; ; attempt++ {
		j := &job{controller: c, heavy: attempt > 1, isLast: attempt == maxAttempts}
		if j.heavy {
			select {
			case c.lane <- struct{}{}:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		if err := c.run(ctx, j, work); !errors.Is(err, ErrBusy) || !j.mayRetry() {
			return err
		}
	}
}

func (c *Controller) run(ctx context.Context, j *job, work func(context.Context) error) error {
	ctx, j.cancel = context.WithCancelCause(context.WithValue(ctx, jobKey{}, j))
	defer j.cancel(nil)
	if j.heavy && c.isCrowded(heapObjects()) {
		runtime.GC() // or the job would be blamed for what the last one held
	}
	c.mu.Lock()
	c.jobs[j] = true
	if c.limits.Ceiling > 0 && !c.watching {
		c.watching = true
		go c.watch()
	}
	c.mu.Unlock()
	defer c.remove(j)

	err := work(ctx)
	if cause := context.Cause(ctx); err != nil && (errors.Is(cause, ErrBusy) || errors.Is(cause, ErrTooLarge)) {
		return cause
	}
	return err
}

func (c *Controller) remove(j *job) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.jobs, j)
	c.reserved -= j.reserved
	if j.heavy {
		<-c.lane
	}
}

// Commit says that the job of ctx has done what must not be done twice, such as sending a result.
func Commit(ctx context.Context) {
	if j, ok := ctx.Value(jobKey{}).(*job); ok {
		j.committed.Store(true)
	}
}

func (j *job) mayRetry() bool { return !j.isLast && !j.committed.Load() }

// WillRetry reports whether the job of ctx is run again if it fails now.
func WillRetry(ctx context.Context) bool {
	j, ok := ctx.Value(jobKey{}).(*job)
	return ok && j.mayRetry() && errors.Is(context.Cause(ctx), ErrBusy)
}

// Reserve comes before a step that allocates about so many bytes at once. It never
// waits: if there is no room, it cancels the job of ctx. It returns ctx.Err().
func Reserve(ctx context.Context, bytes int64) error {
	if bytes < smallStep {
		return ctx.Err()
	}
	j, ok := ctx.Value(jobKey{}).(*job)
	if !ok {
		return ctx.Err()
	}
	c := j.controller
	if !c.reserve(j, bytes) && !j.committed.Load() {
		j.cancel(ErrBusy)
	} else if c.limits.Ceiling > 0 && bytes > c.limits.Ceiling/8 {
		c.makeRoom(bytes)
	}
	return ctx.Err()
}

// makeRoom judges a step that could pass the ceiling by far before the next collection tells of it.
func (c *Controller) makeRoom(bytes int64) {
	fits := func() bool { return heapObjects()+bytes <= c.limits.Ceiling }
	if fits() {
		return
	}
	if runtime.GC(); fits() {
		return
	}
	if c.dropCaches() > 0 {
		runtime.GC()
	}
	c.shed(liveHeap() + bytes)
}

// reserve holds a job's largest step against it until it ends.
func (c *Controller) reserve(j *job, bytes int64) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	more := bytes - j.reserved
	switch {
	case j.heavy || more <= 0 || !c.jobs[j]:
		return true
	case c.reserved+more <= c.limits.Shared:
		c.reserved, j.reserved = c.reserved+more, bytes
		return true
	}
	return c.promote(j)
}

// promote moves a job to the heavy lane, if that is free. It needs the lock.
func (c *Controller) promote(j *job) bool {
	select {
	case c.lane <- struct{}{}:
		c.reserved -= j.reserved
		j.heavy, j.reserved = true, 0
	default:
	}
	return j.heavy
}

func (c *Controller) isCrowded(live int64) bool {
	return c.limits.Ceiling > 0 && live > c.limits.Crowded
}

// watch looks at what each garbage collection finds, for as long as there are jobs.
func (c *Controller) watch() {
	judged := collections()
	for range time.Tick(pollInterval) {
		if cycle, live := collections(), liveHeap(); cycle != judged && c.isCrowded(live) {
			judged = cycle
			c.shed(live - c.dropCaches())
		} else if all := heapObjects(); all > c.limits.Ceiling+c.limits.Ceiling/3 { // the collector has fallen behind
			c.shed(all - c.dropCaches())
		}
		c.mu.Lock()
		idle := len(c.jobs) == 0
		c.watching = !idle
		c.mu.Unlock()
		if idle {
			return
		}
	}
}

// shed cancels the jobs for which a heap of that size has no room.
func (c *Controller) shed(live int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	full, alone := live > c.limits.Ceiling, len(c.jobs) == 1
	for j := range c.jobs {
		switch {
		case full && alone && j.heavy:
			j.cancel(ErrTooLarge)
		case full:
			j.cancel(ErrBusy)
		case !c.isCrowded(live) || j.heavy || j.committed.Load():
		case !alone || !c.promote(j):
			j.cancel(ErrBusy)
		}
	}
}

// liveHeap is what the last garbage collection found.
func liveHeap() int64 { return readMetric("/gc/heap/live:bytes") }

// heapObjects includes garbage.
func heapObjects() int64 { return readMetric("/memory/classes/heap/objects:bytes") }

func collections() int64 { return readMetric("/gc/cycles/total:gc-cycles") }

func readMetric(name string) int64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
