// Package hosted is guided as a guest in another program's process: what the C library
// does, in plain Go. Its objects are safe for concurrent use, since it cannot know its callers.
package hosted

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/internal/textfile"
	"github.com/guided/guided/plugin"
)

// A Host keeps contexts and compiled languages warm for all callers.
type Host struct{ service *plugin.Service }

// NewHost returns a Host. It does no work until it is asked for some.
func NewHost() *Host { return &Host{plugin.NewService(plugin.Config{})} }

// A Reply is an operation's answer, and what a user should know about it.
type Reply struct {
	Value any      `json:"value"`
	Notes []string `json:"notes"`
}

// parseRequest reads a [plugin.Request], whose context may also be a file's name and bytes.
func parseRequest(text string, note func(string)) (_ plugin.Request, err error) {
	var r struct {
		plugin.Request
		Name string `json:"context_name"`
		File []byte `json:"context_file"`
	}
	reader := json.NewDecoder(strings.NewReader(text))
	reader.DisallowUnknownFields()
	if err := reader.Decode(&r); err != nil {
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
			return r.Request, fmt.Errorf("%s: want %s, not the %s", strings.TrimPrefix(wrong.Field, "Request."), wrong.Type, wrong.Value)
		}
		return r.Request, fmt.Errorf("the request cannot be read: %w", err)
	}
	if r.ContextName, r.Note = r.Name, note; r.File != nil {
		if r.Context, err = textfile.ReadFrom(bytes.NewReader(r.File), syntax.MaxContextBytes, note); err != nil {
			return r.Request, fmt.Errorf("%s: %w", r.Name, err)
		}
		r.Context += "\n" // or an empty file would be std, and one word a context's name
	}
	return r.Request, nil
}

// Call runs an operation that needs no vocabulary on a [plugin.Request] in JSON.
func (h *Host) Call(operation, request string) (reply Reply, err error) {
	reply.Notes = []string{}
	r, err := parseRequest(request, func(note string) { reply.Notes = append(reply.Notes, note) })
	if err != nil {
		return reply, err
	}
	switch operation {
	case "check":
		reply.Value, err = h.check(r)
	case "count":
		reply.Value, err = h.count(r)
	case "sample":
		reply.Value, err = h.sample(r)
	case "prompt":
		reply.Value, err = h.prompt(r)
	case "compile":
		err = h.compile(r)
	default:
		err = fmt.Errorf("the operation is %.40q: want check, count, sample, prompt or compile", operation)
	}
	return reply, err
}

func (h *Host) check(r plugin.Request) (results []plugin.Result, err error) {
	for result, err := range h.service.Check(context.Background(), r) {
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	return results, nil
}

// count answers in hexadecimal, as Python refuses to read a long decimal number.
func (h *Host) count(r plugin.Request) (string, error) {
	count, err := h.service.Count(context.Background(), r)
	if err != nil {
		return "", err
	}
	return count.Text(16), nil
}

func (h *Host) sample(r plugin.Request) ([]string, error) {
	texts := []string{}
	for result, err := range h.service.Sample(context.Background(), r) {
		if err != nil {
			return nil, err
		}
		texts = append(texts, result.Text)
	}
	return texts, nil
}

func (h *Host) compile(r plugin.Request) error {
	_, done, err := h.service.Decoder(context.Background(), r)
	if err == nil {
		done()
	}
	return err
}

type message struct {
	Role    string `json:"role"`
	Content string `json:"content"`
}

func (h *Host) prompt(r plugin.Request) (map[string]any, error) {
	task := decoder.Task{Description: r.Prompt, Examples: r.Examples}
	r.Prompt, r.Examples = "", nil // so the language is the one that a masker has compiled
	d, done, err := h.service.Decoder(context.Background(), r)
	if err != nil {
		return nil, err
	}
	defer done()
	p := d.Prompt(task)
	messages := []message{{"system", p.System}}
	for _, shot := range p.Shots {
		messages = append(messages, message{"user", shot.User}, message{"assistant", shot.Assistant})
	}
	return map[string]any{"messages": append(messages, message{"user", p.User}), "document": p.Document}, nil
}
