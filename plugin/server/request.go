// From a JSON body to a request that is safe to run: nothing in it is ever taken
// as a path or an address, and its model is one that this server lists.

package server

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/guided/guided/internal/admission"
	"github.com/guided/guided/plugin"
)

func decodeBody(body io.Reader, into any) error {
	data, err := io.ReadAll(body)
	if err != nil {
		return err
	}
	return explainJSON(json.Unmarshal(bytes.TrimPrefix(data, []byte("\ufeff")), into))
}

// decodeFields refuses fields that it does not know, and takes a flag's own
// spelling (max-length) for the field's (max_length).
func decodeFields(fields map[string]json.RawMessage, into any) error {
	renamed := make(map[string]json.RawMessage, len(fields))
	for name, value := range fields {
		renamed[strings.ReplaceAll(name, "-", "_")] = value
	}
	for _, name := range []string{"example", "accept", "reject", "answer", "skip"} {
		if value, ok := renamed[name]; ok {
			renamed[name] = asTexts(value)
		}
	}
	if old, ok := renamed["old"]; ok {
		renamed["old"] = asText(old)
	}
	data, err := json.Marshal(renamed)
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	return explainJSON(decoder.Decode(into))
}

// asText lets data stand in a request as it is, in place of its text.
func asText(value json.RawMessage) json.RawMessage {
	if !bytes.HasPrefix(value, []byte("{")) && !bytes.HasPrefix(value, []byte("[")) {
		return value
	}
	quoted, _ := json.Marshal(string(value)) // any string can be written
	return quoted
}

// asTexts takes one text or object, or a list of them.
func asTexts(value json.RawMessage) json.RawMessage {
	var items []json.RawMessage
	if bytes.HasPrefix(value, []byte(`"`)) || bytes.HasPrefix(value, []byte("{")) {
		items = append(items, value)
	} else if json.Unmarshal(value, &items) != nil {
		return value
	}
	for i, item := range items {
		items[i] = asText(item)
	}
	list, _ := json.Marshal(items) // each is valid JSON
	return list
}

// embeddedTypes drops the Go names that encoding/json puts in a field's path.
var embeddedTypes = strings.NewReplacer("Request.", "", "openAISettings.", "", "message.", "")

// explainJSON words a decoding error for someone who has not seen our Go types.
func explainJSON(err error) error {
	if err == nil {
		return nil
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field := embeddedTypes.Replace(wrong.Field)
		return fmt.Errorf("%s cannot be a JSON %s: see /openapi.yaml", cmp.Or(field, "the request"), wrong.Value)
	}
	return fmt.Errorf("bad JSON request: %s", strings.TrimPrefix(err.Error(), "json: "))
}

// withContext fills in the server's context, and the result type that goes with it.
func (s *server) withContext(r plugin.Request) plugin.Request {
	if r.Context == "" {
		if r.Context = s.options.Defaults.Context; r.Hole != "type" {
			r.Result = cmp.Or(r.Result, s.options.Defaults.Result)
		}
	}
	return r
}

// withLanguage fills in the server's defaults for what makes a language.
func (s *server) withLanguage(r plugin.Request) plugin.Request {
	defaults := s.options.Defaults
	r = s.withContext(r)
	r.Depth = cmp.Or(r.Depth, defaults.Depth)
	r.Arity = cmp.Or(r.Arity, defaults.Arity)
	r.Recursion = cmp.Or(r.Recursion, defaults.Recursion)
	if r.Length == 0 {
		r.MaxLength = cmp.Or(r.MaxLength, defaults.MaxLength)
	}
	return r
}

// withModel fills in the rest of the defaults for a request that a model answers.
func (s *server) withModel(ctx context.Context, r plugin.Request) (_ plugin.Request, err error) {
	r = s.withLanguage(r)
	r.Style = cmp.Or(r.Style, s.options.Defaults.Style)
	r.Model, err = s.resolveModel(ctx, r.Model)
	return r, err
}

func (s *server) completions(ctx context.Context, r plugin.Request) ([]plugin.Result, error) {
	if defaults := s.options.Defaults; r.Template == "" && r.Automaton == "" {
		r.Template, r.Automaton, r.Hole = defaults.Template, defaults.Automaton, cmp.Or(r.Hole, defaults.Hole)
	}
	r, err := s.withModel(ctx, r)
	if err != nil {
		return nil, err
	}
	if asksToUnload(r) { // also if the answer turns out not to need the model
		defer s.service.Unload(r.Model)
	}
	return collect(ctx, s.service.Complete, r)
}

type operation func(context.Context, plugin.Request) iter.Seq2[plugin.Result, error]

func collect(ctx context.Context, run operation, r plugin.Request) ([]plugin.Result, error) {
	if err := checkWork(r); err != nil {
		return nil, err
	}
	results := []plugin.Result{}
	for result, err := range run(ctx, r) {
		if err != nil {
			return nil, err
		}
		if len(results) == maxResults {
			return nil, overLimit("the number of results", maxResults)
		}
		results = append(results, result)
	}
	return results, admission.Reserve(ctx, bytesToReply*textBytes(results))
}
