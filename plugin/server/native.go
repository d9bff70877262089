// The server's own routes: one for each command, with JSON fields for flags.

package server

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"

	"github.com/guided/guided/internal/admission"
	"github.com/guided/guided/plugin"
)

type nativeRequest struct {
	plugin.Request
	Emit string `json:"emit"`
}

type nativeReply struct {
	Results []plugin.Result `json:"results"`
	Count   string          `json:"count,omitempty"`
	Go      string          `json:"go,omitempty"`
	Notes   []string        `json:"notes,omitempty"`
}

type nativeOperation func(context.Context, plugin.Request) (nativeReply, error)

func (s *server) native(run nativeOperation) func(http.ResponseWriter, *http.Request) error {
	return func(w http.ResponseWriter, r *http.Request) error {
		var fields map[string]json.RawMessage
		if err := decodeBody(r.Body, &fields); err != nil {
			return err
		}
		var request nativeRequest
		if err := decodeFields(fields, &request); err != nil {
			return err
		}
		if request.Emit != "" && request.Emit != "go" {
			return fmt.Errorf("emit is %q: want go", request.Emit)
		}

		var notes notebook
		request.Note = notes.add
		reply, err := run(r.Context(), request.Request)
		if err == nil && request.Emit != "" {
			reply.Go, err = s.emitGo(r.Context(), request.Request, reply)
		}
		if err != nil {
			return &notedError{err, notes.all()}
		}
		reply.Notes = notes.all()
		writeJSON(w, http.StatusOK, reply)
		return nil
	}
}

func (s *server) complete(ctx context.Context, r plugin.Request) (nativeReply, error) {
	results, err := s.completions(ctx, r)
	return nativeReply{Results: results}, err
}

func (s *server) sample(ctx context.Context, r plugin.Request) (nativeReply, error) {
	r.Style = cmp.Or(r.Style, s.options.Defaults.Style)
	results, err := collect(ctx, s.service.Sample, s.withLanguage(r))
	return nativeReply{Results: results}, err
}

func (s *server) count(ctx context.Context, r plugin.Request) (nativeReply, error) {
	count, err := s.service.Count(ctx, s.withLanguage(r))
	if err != nil {
		return nativeReply{}, err
	}
	digits := count.String()
	return nativeReply{Count: digits, Results: []plugin.Result{{Text: digits}}}, nil
}

func (s *server) check(ctx context.Context, r plugin.Request) (nativeReply, error) {
	r.Context = cmp.Or(r.Context, s.options.Defaults.Context)
	r.Style = cmp.Or(r.Style, s.options.Defaults.Style)
	results, err := collect(ctx, s.service.Check, r)
	return nativeReply{Results: results}, err
}

func (s *server) repair(ctx context.Context, r plugin.Request) (nativeReply, error) {
	r, err := s.withModel(ctx, r)
	if err != nil {
		return nativeReply{}, err
	}
	results, err := collect(ctx, s.service.Repair, r)
	return nativeReply{Results: results}, err
}

func (s *server) emitGo(ctx context.Context, r plugin.Request, reply nativeReply) (string, error) {
	if reply.Count != "" {
		return "", errors.New("count does not take emit")
	}
	if err := admission.Reserve(ctx, bytesToEmit*textBytes(reply.Results)); err != nil {
		return "", err
	}
	source, err := s.service.EmitGo(s.withLanguage(r), reply.Results, "")
	return string(source), err
}

// A notebook gathers a request's notes, which may come from several goroutines.
type notebook struct {
	mu    sync.Mutex
	notes []string
}

func (n *notebook) add(note string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.notes = append(n.notes, note)
}

func (n *notebook) all() []string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(n.notes)
}
