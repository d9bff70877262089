// The connection to the server: retries, the concurrency limit, and the two
// things that go-openai lacks for completions: extra fields, and the reply as
// it was sent.

package openai

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/go-retryablehttp"
	goopenai "github.com/sashabaranov/go-openai"
	"github.com/tidwall/gjson"
	"golang.org/x/sync/semaphore"

	"github.com/guided/guided/plugin/internal/fault"
)

const (
	maxRetries    = 5
	firstBackoff  = 200 * time.Millisecond // doubled at each retry
	maxRetryAfter = 45 * time.Second       // a server that asks for a longer wait is given up on
	maxReplyBytes = 64 << 20
)

// fields are members of a JSON request.
type fields = map[string]any

type transport struct {
	api      *goopenai.Client
	http     *http.Client
	pool     *http.Transport
	inFlight *semaphore.Weighted
	root     string // the base URL without /v1, where servers keep their own routes
	server   string // for messages; holds no password
	key      string
}

// A refusal is a reply with a failure status.
type refusal struct {
	status  int
	message string
}

func (r *refusal) Error() string { return r.message }

func isRefusal(err error, statuses ...int) (*refusal, bool) {
	r, ok := errors.AsType[*refusal](err)
	return r, ok && slices.Contains(statuses, r.status)
}

func newTransport(base *url.URL, key string, concurrency int) *transport {
	retrying := retryablehttp.NewClient()
	retrying.Logger = nil
	retrying.RetryMax, retrying.RetryWaitMin = maxRetries, firstBackoff
	retrying.CheckRetry = shouldRetry
	retrying.ErrorHandler = retryablehttp.PassthroughErrorHandler
	pool := http.DefaultTransport.(*http.Transport).Clone()
	pool.MaxIdleConnsPerHost = concurrency
	retrying.HTTPClient = &http.Client{
		Transport:     pool,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}

	address := strings.TrimRight(base.String(), "/")
	t := &transport{
		http:     retrying.StandardClient(),
		pool:     pool,
		inFlight: semaphore.NewWeighted(int64(concurrency)),
		root:     strings.TrimSuffix(address, "/v1"),
		server:   "the server at " + base.Host,
		key:      key,
	}
	config := goopenai.DefaultConfig(key)
	config.BaseURL, config.HTTPClient = address, t
	t.api = goopenai.NewClientWithConfig(config)
	return t
}

func shouldRetry(ctx context.Context, response *http.Response, err error) (bool, error) {
	if response != nil && retryablehttp.DefaultBackoff(0, 0, 0, response) > maxRetryAfter {
		return false, nil
	}
	if isDialError(err) {
		return false, nil // a wrong address should fail at once
	}
	return retryablehttp.DefaultRetryPolicy(ctx, response, err)
}

func isDialError(err error) bool {
	network, ok := errors.AsType[*net.OpError](err)
	return ok && network.Op == "dial"
}

// An exchange travels in a request's context, past go-openai to Do.
type exchange struct {
	extra fields
	reply gjson.Result
}

type exchangeKey struct{}

// Do implements go-openai's HTTPDoer.
func (t *transport) Do(request *http.Request) (*http.Response, error) {
	x := request.Context().Value(exchangeKey{}).(*exchange)
	if x.extra != nil {
		if err := addFields(request, x.extra); err != nil {
			return nil, err
		}
	}
	response, err := t.http.Do(request)
	if err != nil {
		return nil, err
	}
	defer func(body io.Closer) { _ = body.Close() }(response.Body)
	data, err := io.ReadAll(io.LimitReader(response.Body, maxReplyBytes))
	if err != nil {
		return nil, err
	}
	x.reply = gjson.ParseBytes(data)
	if response.StatusCode != http.StatusOK {
		return nil, &refusal{status: response.StatusCode, message: t.hideKey(errorMessage(response, data))}
	}
	response.Body = io.NopCloser(bytes.NewReader(data))
	return response, nil
}

func addFields(request *http.Request, extra fields) error {
	body := fields{}
	if request.Body != nil {
		if err := json.NewDecoder(request.Body).Decode(&body); err != nil {
			return err
		}
	}
	maps.Copy(body, extra)
	data, err := json.Marshal(body)
	request.Body, request.GetBody, request.ContentLength = io.NopCloser(bytes.NewReader(data)), nil, int64(len(data))
	return err
}

func errorMessage(response *http.Response, body []byte) string {
	message := response.Status
	for _, path := range []string{"error.message", "error", "message", "detail"} {
		if found := gjson.GetBytes(body, path); found.Type == gjson.String {
			message += ": " + found.Str
			break
		}
	}
	if wait := response.Header.Get("Retry-After"); wait != "" {
		message += "; Retry-After: " + wait
	}
	return message
}

// hideKey is for servers that quote the key in their errors.
func (t *transport) hideKey(message string) string {
	if t.key == "" {
		return message
	}
	return strings.ReplaceAll(message, t.key, "[key]")
}

// call runs one request, with its retries, within the concurrency limit.
func (t *transport) call(ctx context.Context, limit time.Duration, extra fields, request func(context.Context) error) (gjson.Result, error) {
	if err := t.inFlight.Acquire(ctx, 1); err != nil {
		return gjson.Result{}, err
	}
	defer t.inFlight.Release(1)
	x := &exchange{extra: extra}
	err := fault.Within(context.WithValue(ctx, exchangeKey{}, x), limit, t.server, func(ctx context.Context) error {
		return t.explain(request(ctx))
	})
	return x.reply, err
}

func (t *transport) explain(err error) error {
	if err == nil {
		return nil
	}
	for wrapper, ok := errors.AsType[*url.Error](err); ok; wrapper, ok = errors.AsType[*url.Error](err) {
		err = wrapper.Err // the wrapper quotes the URL, which may hold a secret
	}
	r, refused := errors.AsType[*refusal](err)
	switch {
	case isDialError(err):
		return fault.Errorf("cannot reach %s (%w): start it, or correct --base-url", t.server, err)
	case !refused:
		return fault.Errorf("%s gave no usable answer (%s): check --base-url and the server's log", t.server, fault.OneLine(t.hideKey(err.Error())))
	case fault.SaysTooLong(r.message):
		return fault.TooLong(r.message)
	}
	r.message = fault.OneLine(r.message)
	advice := "see its log"
	switch {
	case r.status == http.StatusUnauthorized || r.status == http.StatusForbidden:
		advice = "check OPENAI_API_KEY"
	case r.status == http.StatusNotFound || r.status/100 == 3:
		advice = "check the model's name, and --base-url, which usually ends in /v1"
	case r.status == http.StatusTooManyRequests:
		advice = "try again later, or with fewer requests at once"
	}
	return fault.Errorf("%s answered %w: %s", t.server, r, advice)
}

// complete returns the first choice of a completion.
func (t *transport) complete(ctx context.Context, limit time.Duration, r goopenai.CompletionRequest, extra fields) (gjson.Result, error) {
	reply, err := t.call(ctx, limit, extra, func(ctx context.Context) error {
		_, err := t.api.CreateCompletion(ctx, r)
		return err
	})
	choice := reply.Get("choices.0")
	if err == nil && !choice.Exists() {
		err = fault.Errorf("%s returned no completion: see its log", t.server)
	}
	return choice, err
}

// models returns the entries of /v1/models.
func (t *transport) models(ctx context.Context) ([]gjson.Result, error) {
	reply, err := t.call(ctx, fault.QueryTimeout, nil, func(ctx context.Context) error {
		_, err := t.api.ListModels(ctx)
		if errors.Is(err, io.EOF) {
			return nil // mlx-lm's server sends an empty page where no model was ever downloaded
		}
		return err
	})
	return reply.Get("data").Array(), err
}

// own calls a route outside the OpenAI API: with POST if there is a body, else with GET.
func (t *transport) own(ctx context.Context, path string, body fields) (gjson.Result, error) {
	method := http.MethodPost
	if body == nil {
		method = http.MethodGet
	}
	return t.call(ctx, fault.QueryTimeout, body, func(ctx context.Context) error {
		request, err := http.NewRequestWithContext(ctx, method, t.root+path, nil)
		if err != nil {
			return err
		}
		request.Header.Set("Content-Type", "application/json")
		if t.key != "" {
			request.Header.Set("Authorization", "Bearer "+t.key)
		}
		response, err := t.Do(request)
		if err != nil {
			return err
		}
		return response.Body.Close()
	})
}

// lacksRoute reports an error from a server, or a gateway, that does not offer a route.
func lacksRoute(err error) bool {
	_, ok := isRefusal(err, http.StatusNotFound, http.StatusMethodNotAllowed, http.StatusForbidden, http.StatusNotImplemented)
	return ok
}
