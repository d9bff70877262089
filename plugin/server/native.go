// The server's own routes: one for each command, with JSON fields for flags.

package server

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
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
	YAML    string          `json:"yaml,omitempty"`
	Proto   string          `json:"proto,omitempty"`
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
		emitted := s.withLanguage(request.Request)
		if request.Emit != "" {
			if err := s.service.CheckEmit(emitted, request.Emit); err != nil {
				return err
			}
			if request.Emit != "go" && r.URL.Path == "/v1/check" {
				request.Prompt = "" // it is only the message
			}
		}

		var notes notebook
		request.Note = notes.add
		reply, err := run(r.Context(), request.Request)
		if err == nil && request.Emit != "" {
			err = s.emit(r.Context(), emitted, request.Emit, &reply)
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
	r = s.withContext(r)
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

func (s *server) emit(ctx context.Context, r plugin.Request, language string, reply *nativeReply) error {
	if reply.Count != "" {
		return errors.New("count does not take emit")
	}
	if err := admission.Reserve(ctx, bytesToEmit*textBytes(reply.Results)+bytesToReply*int64(len(r.Prompt)*len(reply.Results))); err != nil {
		return err
	}
	file, err := s.service.Emit(r, reply.Results, language)
	*map[string]*string{"go": &reply.Go, "yaml": &reply.YAML, "proto": &reply.Proto}[language] = string(file)
	return err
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
