// What one request may cost, and how many may be in hand at once.

package server

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/guided/guided/plugin"
)

const (
	maxBodyBytes   = 8 << 20
	maxActive      = 32
	maxWaiting     = 224
	maxRequestTime = 5 * time.Minute
	maxResults     = 10_000
	maxStepResults = 20 // with steps, each token of each result costs model calls
	maxBudget      = 100_000
	maxParticles   = 1_000
)

var errTooSlow = refuse(http.StatusUnprocessableEntity, "the request took longer than the limit of %v: ask for less", maxRequestTime)

// A queue admits a bounded number of requests and lets fewer of them work at once.
type queue struct {
	admitted, active chan struct{}
}

func newQueue(active, waiting int) *queue {
	return &queue{admitted: make(chan struct{}, active+waiting), active: make(chan struct{}, active)}
}

func (s *server) serveBounded(found route, w http.ResponseWriter, r *http.Request) error {
	select {
	case s.queue.admitted <- struct{}{}:
		defer func() { <-s.queue.admitted }()
	default:
		w.Header().Set("Retry-After", "1")
		return refuse(http.StatusTooManyRequests, "the queue is full: the limit is %d requests at once", cap(s.queue.admitted))
	}

	// net/http notices that a client has left only once the body is read, so read it before waiting.
	body, err := readBody(w, r)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(r.Context(), maxRequestTime)
	defer cancel()
	r = r.WithContext(ctx)
	r.Body = io.NopCloser(bytes.NewReader(body))

	select {
	case s.queue.active <- struct{}{}:
		defer func() { <-s.queue.active }()
		err = found.handle(w, r)
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return errTooSlow
	}
	return err
}

func readBody(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyBytes))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, refuse(http.StatusRequestEntityTooLarge, "the request body is over the limit of %d MiB", maxBodyBytes>>20)
	}
	return body, err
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
