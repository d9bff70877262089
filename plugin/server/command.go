// The route for commands that are run with GUIDED_HOST. It differs from the native
// routes where those would change a command's output: it adds no defaults, names
// files in errors, and sends each result and note as it comes.

package server

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"

	"github.com/ollama/ollama/types/model"

	"github.com/guided/guided/internal/admission"
	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/server/internal/wire"
)

func (s *server) command(w http.ResponseWriter, r *http.Request) error {
	var fields map[string]json.RawMessage
	if err := decodeBody(r.Body, &fields); err != nil {
		return err
	}
	var command wire.Command
	if err := decodeFields(fields, &command); err != nil {
		return err
	}
	// A stream holds no results, so their number matters only where a model has to find them all first.
	limited := command.Request
	if command.Operation == "sample" || limited.Model == plugin.Uniform {
		limited.N = 0
	}
	if err := checkWork(limited); err != nil {
		return err
	}

	events := startEvents(r.Context(), w)
	defer events.close()
	last := wire.Event{Done: true}
	if err := s.runCommand(r.Context(), command, events); err != nil {
		if admission.WillRetry(r.Context()) {
			return err
		}
		if limit, ok := errors.AsType[*refusal](explainLimit(r.Context(), context.Cause(r.Context()))); ok {
			err = plugin.OverLimit.Errorf("%w, or unset GUIDED_HOST", limit)
		}
		last = wire.Event{Error: wire.FailureOf(err)}
	}
	_ = events.send(last) // the status is out, so there is no other way to tell of a failure
	return nil
}

func (s *server) runCommand(ctx context.Context, command wire.Command, events *eventStream) error {
	r := command.Request
	r.ContextName, r.AutomatonName = command.ContextName, command.AutomatonName
	r.Note, r.Progress = events.note, events.progress
	var told sync.Map // the command would have loaded the model itself, and heard each note once
	r.ModelNote = func(note string) {
		if _, again := told.LoadOrStore(note, true); !again {
			events.note(note)
		}
	}

	switch command.Operation {
	case "complete":
		return s.streamDecoded(ctx, s.service.Complete, r, events)
	case "repair":
		return s.streamDecoded(ctx, s.service.Repair, r, events)
	case "check":
		return events.results(s.service.Check(ctx, r))
	case "sample":
		if command.AsText {
			return s.service.WriteSamples(ctx, textEvents{events}, r, nil)
		}
		return s.service.WriteSamples(ctx, events, r, func(dst []byte, result plugin.Result) []byte {
			return appendEvent(dst, wire.ResultEvent(result))
		})
	case "count":
		count, err := s.service.Count(ctx, r)
		if err != nil {
			return err
		}
		return events.send(wire.Event{Count: count.String()})
	}
	return fmt.Errorf("operation is %q: want one of complete, repair, check, sample, count", command.Operation)
}

func (s *server) streamDecoded(ctx context.Context, run operation, r plugin.Request, events *eventStream) error {
	r.Engine = cmp.Or(r.Engine, "auto")
	if r.Engine == "openai" && s.service.UsesOllama() {
		return errors.New("the server was started without --engine openai: start it with that, or unset GUIDED_HOST")
	}
	// A command hears of a missing model from Ollama, and only if it needs the model.
	ollamaDecides := s.service.UsesOllama() && staysInOllama(r.Model)
	if r.Model != "" && !ollamaDecides {
		var err error
		if r.Model, err = s.resolveModel(ctx, r.Model); err != nil {
			return err
		}
	}
	return events.results(run(ctx, r))
}

// staysInOllama reports whether a name can mean only a model that Ollama has
// installed under it: not one of another host, in the cloud, or chosen by its digest.
func staysInOllama(name string) bool {
	lower := strings.ToLower(name)
	return model.ParseNameBare(name).Host == "" && !strings.Contains(lower, "cloud") && !strings.Contains(lower, "sha256")
}
