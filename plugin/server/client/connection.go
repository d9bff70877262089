// Reaching the server, with an error for each way in which that fails.

package client

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/plugin/server/internal/wire"
)

const (
	defaultPort   = "8642"
	greetTimeout  = 10 * time.Second
	maxErrorBytes = 64 << 10
)

// Options configure a [Client].
type Options struct {
	// APIKey is sent as a bearer token.
	APIKey string
	// Version, if set, is compared with the server's. If they differ, each request gets a note.
	Version string
}

// A Client is safe for concurrent use. A failure of the server or of the way to it
// has the class [plugin.ModelFailed], and passing one of its limits [plugin.OverLimit].
type Client struct {
	base    *url.URL
	name    string // for messages
	options Options
	http    *http.Client
}

// New returns a client of the server at host, which is HOST, HOST:PORT, :PORT or a
// URL. The port is 8642 unless a scheme implies another. Nothing is sent yet.
func New(host string, o Options) (*Client, error) {
	address, hasScheme := strings.TrimSpace(host), strings.Contains(host, "://")
	if !hasScheme {
		address = "http://" + address
	}
	base, err := url.Parse(address)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" || base.User != nil {
		return nil, errors.New("want HOST:PORT or an http or https URL with no password, such as 127.0.0.1:" + defaultPort)
	}
	if !hasScheme {
		base.Host = net.JoinHostPort(cmp.Or(base.Hostname(), "127.0.0.1"), cmp.Or(base.Port(), defaultPort))
	}
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{base: base, name: "guided serve at " + base.Host, options: o, http: &http.Client{CheckRedirect: stay}}, nil
}

// greet returns the server's version. It goes first so that no other program is
// sent the key or the user's text, and because only this reply never waits in a queue.
func (c *Client) greet(ctx context.Context) (version string, err error) {
	limited, cancel := context.WithTimeout(ctx, greetTimeout)
	defer cancel()
	response, err := c.exchange(limited, http.MethodGet, "/healthz", nil, "")
	if err != nil {
		return "", c.unreachable(ctx, err)
	}
	defer func() { _ = response.Body.Close() }()
	body, _ := io.ReadAll(io.LimitReader(response.Body, maxErrorBytes))
	if version = response.Header.Get(wire.VersionHeader); version != "" {
		return version, nil
	}
	if strings.TrimSpace(string(body)) == `{"status":"ok"}` {
		return "", c.failf("is of an older release, which takes no commands: restart it with this one, or unset GUIDED_HOST")
	}
	return "", plugin.ModelFailed.Errorf("the server at %s is not guided serve (it answers /healthz with %s): correct or unset GUIDED_HOST",
		c.base.Host, fault.OneLine(response.Status))
}

// send returns the body of a successful reply, for the caller to close.
func (c *Client) send(ctx context.Context, method, path string, body io.Reader) (io.ReadCloser, error) {
	response, err := c.exchange(ctx, method, path, body, c.options.APIKey)
	if err != nil {
		return nil, c.unreachable(ctx, err)
	}
	if response.StatusCode == http.StatusOK {
		return response.Body, nil
	}
	defer func() { _ = response.Body.Close() }()
	var reply struct{ Error wire.Failure }
	_ = json.NewDecoder(io.LimitReader(response.Body, maxErrorBytes)).Decode(&reply) // a proxy's error has only its status
	reason := fault.OneLine(cmp.Or(reply.Error.Message, response.Status))
	switch {
	case response.StatusCode == http.StatusUnauthorized:
		return nil, c.failf("wants its API key: set GUIDED_API_KEY to it")
	case reply.Error.Code == plugin.OverLimit:
		return nil, plugin.OverLimit.Errorf("%s refused the request: %s; unset GUIDED_HOST to run without its limits", c.name, reason)
	}
	return nil, c.failf("refused the request: %s", reason)
}

func (c *Client) exchange(ctx context.Context, method, path string, body io.Reader, key string) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.base.JoinPath(path).String(), body)
	if err != nil {
		return nil, err
	}
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	if key != "" {
		request.Header.Set("Authorization", "Bearer "+key)
	}
	return c.http.Do(request)
}

func (c *Client) unreachable(ctx context.Context, err error) error {
	if detailed, ok := errors.AsType[*url.Error](err); ok {
		err = detailed.Err
	}
	return cmp.Or(ctx.Err(), plugin.ModelFailed.Errorf("cannot reach %s (%w): start it with `guided serve`, or unset GUIDED_HOST", c.name, err))
}

func (c *Client) cutOff(ctx context.Context, err error) error {
	return cmp.Or(ctx.Err(), c.failf("broke off its answer (%v): it has stopped, or the request ran past its time limit", err))
}

func (c *Client) failf(format string, args ...any) error {
	return plugin.ModelFailed.Errorf("%s %s", c.name, fmt.Sprintf(format, args...))
}
