// Package client has a running `guided serve` do a [plugin.Service]'s work, so that
// a short-lived program finds its model loaded. The server adds none of its own
// defaults to a request, and results, notes and errors are those of a Service.
package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"math/big"
	"net/http"
	"slices"
	"unicode/utf8"

	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/server/internal/wire"
)

var _ plugin.Operations = (*Client)(nil)

// errEnough ends a call whose caller wants no more results.
var errEnough = errors.New("no more results are wanted")

// Complete is [plugin.Service.Complete] on the server.
func (c *Client) Complete(ctx context.Context, r plugin.Request) iter.Seq2[plugin.Result, error] {
	return c.results(ctx, "complete", r)
}

// Repair is [plugin.Service.Repair] on the server.
func (c *Client) Repair(ctx context.Context, r plugin.Request) iter.Seq2[plugin.Result, error] {
	return c.results(ctx, "repair", r)
}

// Check is [plugin.Service.Check] on the server.
func (c *Client) Check(ctx context.Context, r plugin.Request) iter.Seq2[plugin.Result, error] {
	return c.results(ctx, "check", r)
}

// Sample is [plugin.Service.Sample] on the server.
func (c *Client) Sample(ctx context.Context, r plugin.Request) iter.Seq2[plugin.Result, error] {
	return c.results(ctx, "sample", r)
}

// WriteSamples is [plugin.Service.WriteSamples] on the server.
func (c *Client) WriteSamples(ctx context.Context, w io.Writer, r plugin.Request, appendLine func([]byte, plugin.Result) []byte) error {
	var lines []byte
	return c.call(ctx, wire.Command{Operation: "sample", Request: r, AsText: appendLine == nil}, func(event wire.Event) error {
		if lines = append(lines[:0], event.Text...); event.Result != nil && appendLine != nil {
			lines = appendLine(lines, event.Result.Restore())
		}
		_, err := w.Write(lines)
		return err
	})
}

// Count is [plugin.Service.Count] on the server.
func (c *Client) Count(ctx context.Context, r plugin.Request) (*big.Int, error) {
	var digits string
	err := c.call(ctx, wire.Command{Operation: "count", Request: r}, func(event wire.Event) error {
		digits = event.Count
		return nil
	})
	if err != nil {
		return nil, err
	}
	count, ok := new(big.Int).SetString(digits, 10)
	if !ok {
		return nil, c.failf("sent no count")
	}
	return count, nil
}

// Models lists the models that a request may name.
func (c *Client) Models(ctx context.Context) ([]string, error) {
	if _, err := c.greet(ctx); err != nil {
		return nil, err
	}
	body, err := c.send(ctx, http.MethodGet, "/v1/models", nil)
	if err != nil {
		return nil, err
	}
	defer func() { _ = body.Close() }()
	var list struct{ Data []struct{ ID string } }
	if err := json.NewDecoder(body).Decode(&list); err != nil {
		return nil, c.cutOff(ctx, err)
	}
	var names []string
	for _, model := range list.Data {
		names = append(names, model.ID)
	}
	return names, nil
}

func (c *Client) results(ctx context.Context, operation string, r plugin.Request) iter.Seq2[plugin.Result, error] {
	return func(yield func(plugin.Result, error) bool) {
		err := c.call(ctx, wire.Command{Operation: operation, Request: r}, func(event wire.Event) error {
			if event.Result != nil && !yield(event.Result.Restore(), nil) {
				return errEnough
			}
			return nil
		})
		if err != nil && !errors.Is(err, errEnough) {
			yield(plugin.Result{}, err)
		}
	}
}

// call sends a command. It passes on notes and progress, and gives the events that hold output to receive.
func (c *Client) call(ctx context.Context, command wire.Command, receive func(wire.Event) error) error {
	r := command.Request
	note := func(text string) {
		if r.Note != nil {
			r.Note(text)
		}
	}
	data, err := encode(command)
	if err != nil {
		return err
	}
	version, err := c.greet(ctx)
	if err != nil {
		return err
	}
	if ours := c.options.Version; ours != "" && version != ours {
		note(fmt.Sprintf("%s is version %s and this is %s, so its answers may differ", c.name, version, ours))
	}
	body, err := c.send(ctx, http.MethodPost, wire.Path, bytes.NewReader(data))
	if err != nil {
		return err
	}
	defer func() { _ = body.Close() }() // this also stops the server's work

	for events := json.NewDecoder(body); ; {
		var event wire.Event
		switch err := events.Decode(&event); {
		case err != nil || ctx.Err() != nil:
			return c.cutOff(ctx, err)
		case event.Done:
			return nil
		case event.Error != nil && event.Error.Code == plugin.Canceled: // not by our caller
			return c.failf("is shutting down")
		case event.Error != nil:
			return event.Error.Restore()
		case event.Note != "":
			note(event.Note)
		case event.Progress != nil:
			if r.Progress != nil {
				r.Progress(event.Progress.Stage, event.Progress.Done, event.Progress.Total)
			}
		default:
			if err := receive(event); err != nil {
				return err
			}
		}
	}
}

// encode refuses what JSON cannot carry: a temperature that is no number, and broken UTF-8, which it would alter.
func encode(command wire.Command) ([]byte, error) {
	r := command.Request
	if err := r.Validate(command.Operation); err != nil {
		return nil, err
	}
	texts := []string{r.Prompt, r.Model, r.Shard, r.Template, r.Function, r.Context, r.Automaton, r.Result, r.Old}
	for _, text := range slices.Concat(r.Examples, r.Accept, r.Reject, r.Answers, r.Skip, slices.Collect(maps.Values(r.Files)), texts) {
		if !utf8.ValidString(text) {
			return nil, fmt.Errorf("%.60q is not UTF-8, so it cannot be sent to a server", text)
		}
	}
	command.ContextName, command.AutomatonName = r.ContextName, r.AutomatonName
	var data bytes.Buffer
	encoder := json.NewEncoder(&data)
	encoder.SetEscapeHTML(false) // a body's size is limited
	err := encoder.Encode(command)
	return data.Bytes(), err
}
