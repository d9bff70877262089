// Package server puts a [plugin.Service] on HTTP: its own JSON routes, those
// of OpenAI and Ollama, and one page to try templates in. The routes are
// described in openapi.yaml, which is served too.
package server

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/server/internal/wire"
)

const (
	headerTimeout = 10 * time.Second
	bodyTimeout   = 30 * time.Second
	idleTimeout   = 2 * time.Minute
	shutdownGrace = 5 * time.Second
)

//go:embed page openapi.yaml
var files embed.FS

// Options configure a server. The zero value is a local server for the builtin model.
type Options struct {
	// Defaults gives the Context, Result, Arity, Depth, MaxLength, Recursion, Style and Model of
	// requests that leave them out, and the Template, Hole and Automaton of
	// completions that bring none.
	Defaults plugin.Request

	// APIKey, if set, must come with each request as a bearer token.
	APIKey string

	// Version is told to clients, so that one of another version can warn of that.
	Version string

	// MemoryBytes, if set, keeps the whole process within four times as much, and 512 MiB at
	// least. It sets the runtime's memory limit, and counts all of the heap against the
	// requests, so it is for a process that does nothing but serve.
	MemoryBytes int64
}

type server struct {
	service *plugin.Service
	options Options
	queue   *queue
}

// A route's handler returns its failure, which is then written in the route's own shape.
type route struct {
	method, path string
	handle       func(http.ResponseWriter, *http.Request) error
	shape        errorShape
	public       bool // needs no API key
}

func (s *server) routes() []route {
	return []route{
		{"GET", "/", serveFile("page/index.html", "text/html"), nativeError, true},
		{"GET", "/page.css", serveFile("page/page.css", "text/css"), nativeError, true},
		{"GET", "/page.js", serveFile("page/page.js", "text/javascript"), nativeError, true},
		{"GET", "/openapi.yaml", serveFile("openapi.yaml", "text/plain"), nativeError, true},
		{"GET", "/healthz", health, nativeError, true},
		{"POST", "/v1/complete", s.native(s.complete), nativeError, false},
		{"POST", "/v1/sample", s.native(s.sample), nativeError, false},
		{"POST", "/v1/count", s.native(s.count), nativeError, false},
		{"POST", "/v1/check", s.native(s.check), nativeError, false},
		{"POST", "/v1/repair", s.native(s.repair), nativeError, false},
		{"POST", wire.Path, s.command, nativeError, false},
		{"GET", "/v1/models", s.openAIModels, openAIError, false},
		{"GET", "/v1/models/{id}", s.openAIModel, openAIError, false},
		{"POST", "/v1/completions", s.openAICompletions, openAIError, false},
		{"POST", "/v1/responses", s.openAIResponses, openAIError, false},
		{"POST", "/v1/chat/completions", s.openAIChat, openAIError, false},
		{"GET", "/api/version", ollamaVersion, ollamaError, false},
		{"GET", "/api/tags", s.ollamaTags, ollamaError, false},
		{"GET", "/api/ps", s.ollamaPS, ollamaError, false},
		{"POST", "/api/show", s.ollamaShow, ollamaError, false},
		{"POST", "/api/chat", s.ollamaChat, ollamaError, false},
		{"POST", "/api/generate", s.ollamaGenerate, ollamaError, false},
	}
}

// New returns the handler of every route. Without an API key it answers only
// requests addressed to a loopback host.
func New(service *plugin.Service, o Options) http.Handler {
	return &server{service: service.WithoutGo(), options: o, queue: newQueue(maxActive, maxWaiting, o.MemoryBytes, service.DropCaches)}
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set(wire.VersionHeader, cmp.Or(s.options.Version, "unknown"))
	found := s.findRoute(r.URL.Path)
	if err := s.serveRoute(found, w, r); err != nil {
		writeError(w, found.shape, err)
	}
}

func (s *server) findRoute(path string) route {
	for _, candidate := range s.routes() {
		// An id takes the rest of the path, slashes included.
		if prefix, hasID := strings.CutSuffix(candidate.path, "{id}"); prefix == path || hasID && strings.HasPrefix(path, prefix) {
			return candidate
		}
	}
	return route{shape: shapeOfPath(path), public: true}
}

func (s *server) serveRoute(found route, w http.ResponseWriter, r *http.Request) error {
	if err := s.checkCaller(r, found.public); err != nil {
		return err
	}
	if r.URL.Path == "/api/pull" { // where `ollama run` goes when it has been told of no such model
		return refuse(http.StatusNotFound, "no such route: this server pulls no models, and runs only those that `ollama list` shows")
	}
	if found.handle == nil {
		return refuse(http.StatusNotFound, "no such route: see /openapi.yaml")
	}
	isHead := r.Method == http.MethodHead && found.method == http.MethodGet
	if r.Method != found.method && !isHead {
		w.Header().Set("Allow", found.method)
		return refuse(http.StatusMethodNotAllowed, "%s takes %s", found.path, found.method)
	}
	if found.method == http.MethodGet {
		return found.handle(w, r)
	}
	return s.serveBounded(found, w, r)
}

func serveFile(name, mediaType string) func(http.ResponseWriter, *http.Request) error {
	return func(w http.ResponseWriter, r *http.Request) error {
		w.Header().Set("Content-Type", mediaType+"; charset=utf-8")
		w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'")
		data, err := files.ReadFile(name)
		if err == nil {
			_, _ = w.Write(data) // fails only if the client has left
		}
		return err
	}
}

func health(w http.ResponseWriter, _ *http.Request) error {
	writeJSON(w, http.StatusOK, map[string]string{"status": "ok"})
	return nil
}

// Listen opens address for [Serve]. It refuses any but a loopback address unless
// o has an API key, and does so before anything is bound.
func Listen(address string, o Options) (net.Listener, error) {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return nil, fmt.Errorf("%w: want HOST:PORT, such as 127.0.0.1:8080", err)
	}
	if o.APIKey == "" && !isLoopback(address) {
		return nil, fmt.Errorf("%s is not a loopback address, so it needs an API key: set GUIDED_API_KEY", address)
	}
	return net.Listen("tcp", address)
}

// Serve answers requests until ctx ends. Requests in progress then get a few
// seconds to finish, after which their work is canceled and they are told so.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	work, cancelWork := context.WithCancel(context.WithoutCancel(ctx))
	defer cancelWork()
	httpServer := &http.Server{
		Handler:           handler,
		BaseContext:       func(net.Listener) context.Context { return work },
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       bodyTimeout,
		WriteTimeout:      maxRequestTime + bodyTimeout,
		IdleTimeout:       idleTimeout,
	}
	failed := make(chan error, 1)
	go func() { failed <- httpServer.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}

	defer time.AfterFunc(shutdownGrace, cancelWork).Stop()
	deadline, cancel := context.WithTimeout(context.Background(), 2*shutdownGrace)
	defer cancel()
	err := httpServer.Shutdown(deadline)
	if errors.Is(err, context.DeadlineExceeded) {
		return httpServer.Close()
	}
	return err
}
