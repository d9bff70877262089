// What one request may cost, and how many may be in hand at once.

package server

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"runtime/debug"
	"strings"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/guided/guided/internal/admission"
	"github.com/guided/guided/plugin"
)

const (
	maxBodyBytes   = 8 << 20
	smallBodyBytes = 64 << 10 // a larger body waits for room before it is read
	maxActive      = 32
	maxWaiting     = 224
	maxRequestTime = 5 * time.Minute
	maxResults     = 10_000
	maxStepResults = 20 // with steps, each token of each result costs model calls
	maxBudget      = 100_000
	maxParticles   = 1_000

	runtimeBytes     = 128 << 20 // mapped before any request: thread stacks, and the runtime's tables
	leastMemoryBytes = 128 << 20 // a lower bound applies only to the caches

	// Estimates of the memory for a byte of text, in steps that cannot be stopped.
	bytesToReply = 4
	bytesToEmit  = 100
)

var errTooSlow = refuse(http.StatusUnprocessableEntity, "the request took longer than the limit of %v: ask for less", maxRequestTime)

// A queue admits a bounded number of requests, and lets those work for which there is memory.
type queue struct {
	admitted, active chan struct{}
	bodies           *semaphore.Weighted // the bytes of those that are not small
	memory           *admission.Controller
}

func newQueue(active, waiting int, memoryBytes int64, dropCaches func() int64) *queue {
	unit := max(cmp.Or(memoryBytes, plugin.DefaultMemoryBytes), leastMemoryBytes)
	limits := admission.Limits{Shared: unit / 4}
	if memoryBytes > 0 {
		// Most of what is left of the cap is for the gaps between large objects, and for what a request allocates until it stops.
		limits.Ceiling = (4*unit - runtimeBytes) * 3 / 8
		limits.Crowded = limits.Ceiling * 5 / 8
		debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), limits.Ceiling))
	}
	return &queue{
		admitted: make(chan struct{}, active+waiting), active: make(chan struct{}, active),
		bodies: semaphore.NewWeighted(unit / 8), memory: admission.New(limits, dropCaches),
	}
}

func (s *server) serveBounded(found route, w http.ResponseWriter, r *http.Request) error {
	select {
	case s.queue.admitted <- struct{}{}:
		defer func() { <-s.queue.admitted }()
	default:
		return refuse(http.StatusTooManyRequests, "the queue is full: the limit is %d requests at once", cap(s.queue.admitted))
	}

	ctx, cancel := context.WithTimeout(r.Context(), maxRequestTime)
	defer cancel()
	return explainLimit(ctx, s.queue.serve(ctx, found, w, r))
}

func (q *queue) serve(ctx context.Context, found route, w http.ResponseWriter, r *http.Request) error {
	// net/http notices that a client has left only once the body is read, so read it before waiting.
	body, release, err := q.readBody(ctx, w, r)
	defer release()
	if err != nil {
		return err
	}
	return q.memory.Run(ctx, func(ctx context.Context) error {
		select {
		case q.active <- struct{}{}:
			defer func() { <-q.active }()
		case <-ctx.Done():
			return ctx.Err()
		}
		if err := admission.Reserve(ctx, bytesToRead(body)); err != nil {
			return err
		}
		r := r.WithContext(ctx)
		r.Body = io.NopCloser(bytes.NewReader(body))
		return found.handle(w, r)
	})
}

// bytesToRead estimates what it takes to parse the texts in a body, from the marks that
// begin a node of a syntax tree or a declaration. The parser has a limit on the nodes.
func bytesToRead(body []byte) int64 {
	count := func(marks ...string) (n int64) {
		for _, mark := range marks {
			n += int64(bytes.Count(body, []byte(mark)))
		}
		return n
	}
	operators := count(strings.Fields(`+ - * / % < > = ! & | . , ( [ ? \u00`)...)
	declarations := count(":", "type", `\u003a`, `\u003A`)
	return 12*int64(len(body)) + min(300*operators, 160<<20) + 300*declarations
}

// explainLimit words the failure of a request that the queue has stopped.
func explainLimit(ctx context.Context, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, admission.ErrTooLarge):
		return refuse(http.StatusUnprocessableEntity, "%v: ask for less, or start the server with a higher --memory", err)
	case errors.Is(err, admission.ErrBusy):
		return refuse(http.StatusTooManyRequests, "%v: try again", err)
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return errTooSlow
	}
	return err
}

// readBody returns the body, and a function that gives up its room.
func (q *queue) readBody(ctx context.Context, w http.ResponseWriter, r *http.Request) (body []byte, release func(), err error) {
	reader, room := http.MaxBytesReader(w, r.Body, maxBodyBytes), int64(0)
	release = func() { q.bodies.Release(room) }
	if body, err = io.ReadAll(io.LimitReader(reader, smallBodyBytes)); err != nil || len(body) < smallBodyBytes {
		return body, release, err
	}
	size := int64(maxBodyBytes)
	if r.ContentLength > 0 {
		size = min(size, r.ContentLength)
	}
	if err := q.bodies.Acquire(ctx, size); err != nil {
		return nil, release, admission.ErrBusy
	}
	room = size
	_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(bodyTimeout)) // the wait was not the client's
	whole := bytes.NewBuffer(append(make([]byte, 0, size+bytes.MinRead), body...))
	_, err = whole.ReadFrom(reader)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		err = refuse(http.StatusRequestEntityTooLarge, "the request body is over the limit of %d MiB", maxBodyBytes>>20)
	}
	return whole.Bytes(), release, err
}

// textBytes is about the size of the results' texts and steps.
func textBytes(results []plugin.Result) (size int64) {
	const bytesPerToken = 64
	for _, result := range results {
		size += int64(len(result.Text))
		if result.Decoding == nil {
			continue
		}
		for _, step := range result.Steps {
			size += bytesPerToken * int64(1+len(step.Allowed)+len(step.Wanted))
		}
	}
	return size
}

func checkWork(r plugin.Request) error {
	switch {
	case r.N > maxResults:
		return overLimit("n", maxResults)
	case r.Steps && (r.All || r.N > maxStepResults):
		return overLimit("with steps, the number of results", maxStepResults)
	case r.Budget > maxBudget:
		return overLimit("budget", maxBudget)
	case r.Particles > maxParticles:
		return overLimit("particles", maxParticles)
	}
	return nil
}

func overLimit(what string, limit int) error {
	return refuse(http.StatusUnprocessableEntity, "%s is over this server's limit of %d", what, limit)
}
