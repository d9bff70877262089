// A command's reply: a line of JSON for each event.

package server

import (
	"context"
	"encoding/json"
	"iter"
	"net/http"
	"sync"
	"time"

	"github.com/guided/guided/internal/admission"
	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/server/internal/wire"
)

// flushDelay is how long events gather, so that a flood of results does not cost a packet each.
const flushDelay = 20 * time.Millisecond

// An eventStream is safe for concurrent use. Its writes fail once the client has left.
type eventStream struct {
	job      context.Context
	mu       sync.Mutex
	w        http.ResponseWriter // nil once closed
	latest   *wire.Progress      // not yet sent
	flushDue bool
}

func startEvents(job context.Context, w http.ResponseWriter) *eventStream {
	w.Header().Set("Content-Type", "application/x-ndjson")
	return &eventStream{job: job, w: w}
}

func appendEvent(dst []byte, event wire.Event) []byte {
	line, err := json.Marshal(event)
	if err != nil {
		panic(err) // events hold only text and finite numbers
	}
	return append(append(dst, line...), '\n')
}

// Write sends events that are encoded already.
func (e *eventStream) Write(lines []byte) (int, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.w == nil {
		return 0, http.ErrAbortHandler
	}
	admission.Commit(e.job) // unlike progress, these must not be sent twice
	e.flushSoon()
	return e.w.Write(lines)
}

func (e *eventStream) send(event wire.Event) error {
	_, err := e.Write(appendEvent(nil, event))
	return err
}

func (e *eventStream) results(results iter.Seq2[plugin.Result, error]) error {
	for result, err := range results {
		if err == nil {
			err = e.send(wire.ResultEvent(result))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (e *eventStream) note(text string) { _ = e.send(wire.Event{Note: text}) }

func (e *eventStream) progress(stage string, done, total int64) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.latest = &wire.Progress{Stage: stage, Done: done, Total: total}
	e.flushSoon()
}

func (e *eventStream) flushSoon() {
	if !e.flushDue {
		e.flushDue = true
		time.AfterFunc(flushDelay, e.flush)
	}
}

func (e *eventStream) flush() {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.w == nil {
		return
	}
	if e.latest != nil {
		_, _ = e.w.Write(appendEvent(nil, wire.Event{Progress: e.latest}))
	}
	e.latest, e.flushDue = nil, false
	_ = http.NewResponseController(e.w).Flush()
}

// close must come before the handler returns, as a timer may still want to flush.
func (e *eventStream) close() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.w = nil
}

// textEvents sends what is written to it as the text of events.
type textEvents struct{ events *eventStream }

func (t textEvents) Write(lines []byte) (int, error) {
	if err := t.events.send(wire.Event{Text: string(lines)}); err != nil {
		return 0, err
	}
	return len(lines), nil
}
