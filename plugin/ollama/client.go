// The requests that we send to Ollama, each with a time-out and with errors
// that say what to do.

package ollama

import (
	"context"
	"encoding/json"
	"errors"
	"net"
	"net/http"
	"slices"
	"time"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/envconfig"

	"github.com/guided/guided/plugin/internal/chat"
	"github.com/guided/guided/plugin/internal/fault"
)

const (
	// topLogprobs is the most tokens that Ollama shows at a step.
	topLogprobs = 20
	// maxSuggested bounds the installed models that an error lists.
	maxSuggested = 10
)

var (
	errNoFinalMessage = errors.New("the reply has no final message")
	errNoSuchModel    = errors.New("has no model")
)

type client struct {
	api     *api.Client
	address string
	server  string // for messages
	model   string
}

func newClient(name string) *client {
	host := envconfig.Host()
	return &client{api: api.NewClient(host, http.DefaultClient), address: host.Host, server: "Ollama at " + host.Host, model: name}
}

func (c *client) call(ctx context.Context, limit time.Duration, request func(context.Context) error) error {
	return fault.Within(ctx, limit, c.server, func(ctx context.Context) error {
		if err := request(ctx); err != nil {
			return c.explain(err)
		}
		return nil
	})
}

func (c *client) explain(err error) error {
	var network *net.OpError
	var status api.StatusError
	var unauthorized api.AuthorizationError
	errors.As(err, &status)
	switch {
	case errors.As(err, &network) && network.Op == "dial":
		return fault.Errorf("cannot reach %s (%w): start it with `ollama serve`, or set OLLAMA_HOST", c.server, network.Err)
	case errors.As(err, &unauthorized):
		return fault.Errorf("%s wants you to sign in: run `ollama signin`", c.server)
	case status.StatusCode == http.StatusNotFound && c.model != "":
		return fault.Errorf("%s %w %q: get it with `ollama pull %s`", c.server, errNoSuchModel, c.model, c.model)
	case fault.SaysTooLong(err.Error()):
		return fault.TooLong(err.Error() + "; OLLAMA_CONTEXT_LENGTH sets Ollama's window")
	}
	return fault.Errorf("%s failed (%s): see its log, and try again", c.server, fault.OneLine(err.Error()))
}

func (c *client) show(ctx context.Context, runner string, verbose bool) (info *api.ShowResponse, err error) {
	err = c.call(ctx, fault.QueryTimeout, func(ctx context.Context) (err error) {
		info, err = c.api.Show(ctx, &api.ShowRequest{Model: c.model, Runner: runner, Verbose: verbose})
		return err
	})
	return info, err
}

func (c *client) list(ctx context.Context) (models []api.ListModelResponse, err error) {
	err = c.call(ctx, fault.QueryTimeout, func(ctx context.Context) error {
		reply, err := c.api.List(ctx)
		if err == nil {
			models = reply.Models
		}
		return err
	})
	return models, err
}

func (c *client) installed(ctx context.Context) ([]string, error) {
	models, err := c.list(ctx)
	var names []string
	for _, m := range models {
		names = append(names, m.Name)
	}
	slices.Sort(names)
	return slices.Compact(names), err
}

// loaded returns the models in Ollama's memory, or none if it does not tell them.
func (c *client) loaded(ctx context.Context) []api.ProcessModelResponse {
	ctx, cancel := context.WithTimeout(ctx, fault.QueryTimeout)
	defer cancel()
	running, err := c.api.ListRunning(ctx)
	if err != nil {
		return nil
	}
	return running.Models
}

// window returns the loaded model's window, or 0 if Ollama does not tell it.
func (c *client) window(ctx context.Context) int {
	for _, m := range c.loaded(ctx) {
		if sameModel(m.Name, c.model) {
			return m.ContextLength
		}
	}
	return 0
}

// render has Ollama apply the model's chat template.
func (c *client) render(ctx context.Context, b *build, messages []chat.Message) (prompt string, err error) {
	request := &api.ChatRequest{
		Model:           c.model,
		Runner:          b.runner,
		Messages:        apiMessages(messages),
		Stream:          new(false),
		Think:           b.think(),
		Truncate:        new(false),
		DebugRenderOnly: true,
		Options:         map[string]any{"num_predict": 1}, // in case the debug field is ignored
	}
	err = c.call(ctx, fault.LoadTimeout, func(ctx context.Context) error {
		return c.api.Chat(ctx, request, func(reply api.ChatResponse) error {
			if reply.DebugInfo != nil {
				prompt = reply.DebugInfo.RenderedTemplate
			}
			return nil
		})
	})
	if err == nil && prompt == "" {
		return "", fault.Errorf("%s does not show the model's chat template: update it, or use a model that it runs itself", c.server)
	}
	return prompt, err
}

// generate asks for the n likeliest tokens after the text, one after another, each with its rivals.
func (c *client) generate(ctx context.Context, b *build, limit time.Duration, text string, n int, format json.RawMessage) (final api.GenerateResponse, err error) {
	request := &api.GenerateRequest{
		Model:       c.model,
		Runner:      b.runner,
		Prompt:      text,
		Raw:         true,
		Format:      format,
		Stream:      new(false),
		Think:       &api.ThinkValue{Value: false},
		Truncate:    new(false), // else a long prompt is cut in silence
		Logprobs:    true,
		TopLogprobs: topLogprobs,
		Options: map[string]any{
			"num_predict": n, "temperature": 0, "top_k": 1, "repeat_penalty": 1,
			"stop": []string{}, // else the Modelfile's apply
		},
	}
	err = c.call(ctx, limit, func(ctx context.Context) error {
		err := c.api.Generate(ctx, request, func(reply api.GenerateResponse) error {
			reply.Response = final.Response + reply.Response
			reply.Logprobs = append(final.Logprobs, reply.Logprobs...)
			final = reply
			return nil
		})
		if err == nil && !final.Done {
			return errNoFinalMessage
		}
		return err
	})
	return final, err
}
