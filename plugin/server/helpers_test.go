package server

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/plugin"
)

const (
	untyped = "fun size(s: Str) = len(s)"
	typed   = "fun size(s: Str): Int = len(s)"
	open    = "fun f(x: Int): Int = ..."
)

type object = map[string]any

// A fakeOllama lists one model and fails at everything else.
type fakeOllama struct {
	url     string
	stalled chan *http.Request // if not nil, other requests are sent here and never answered

	mu    sync.Mutex
	paths []string
}

func startFakeOllama(t testing.TB, stalls bool) *fakeOllama {
	fake := new(fakeOllama)
	if stalls {
		fake.stalled = make(chan *http.Request, 16)
	}
	listener := httptest.NewServer(fake)
	t.Cleanup(listener.Close)
	t.Setenv("OLLAMA_HOST", listener.URL)
	fake.url = listener.URL
	return fake
}

func (f *fakeOllama) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	f.mu.Lock()
	f.paths = append(f.paths, r.URL.Path)
	f.mu.Unlock()
	_, _ = io.Copy(io.Discard, r.Body)
	switch {
	case r.URL.Path == "/api/tags":
		writeJSON(w, http.StatusOK, object{"models": []object{{"name": "tiny:latest", "model": "tiny:latest"}}})
	case f.stalled != nil:
		f.stalled <- r
		<-r.Context().Done()
	default:
		writeJSON(w, http.StatusInternalServerError, object{"error": "out of memory"})
	}
}

func newHandler(t testing.TB, c plugin.Config, o Options) *server {
	service := plugin.NewService(c)
	t.Cleanup(func() {
		if err := service.Close(); err != nil {
			t.Error(err)
		}
	})
	return New(service, o).(*server)
}

func listen(t testing.TB, handler http.Handler) string {
	listener := httptest.NewServer(handler)
	t.Cleanup(listener.Close)
	return listener.URL
}

// start returns the address of a new server, with a fake Ollama behind it.
func start(t testing.TB, o Options) string {
	startFakeOllama(t, false)
	return listen(t, newHandler(t, plugin.Config{}, o))
}

type reply struct {
	nativeReply
	Error  failure
	status int
	header http.Header
	body   string
}

// newRequest posts body, as it is if it is a string and else as JSON. With no body it gets.
func newRequest(t testing.TB, url string, body any) *http.Request {
	t.Helper()
	method := http.MethodPost
	text, isText := body.(string)
	if body == nil {
		method = http.MethodGet
	} else if !isText {
		data, err := json.Marshal(body)
		must(t, err)
		text = string(data)
	}
	request, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(text))
	must(t, err)
	request.Header.Set("Content-Type", "application/json")
	return request
}

func exchange(client *http.Client, request *http.Request) (r reply, err error) {
	response, err := client.Do(request)
	if err != nil {
		return r, err
	}
	defer func() { _ = response.Body.Close() }()
	data, err := io.ReadAll(response.Body)
	_ = json.Unmarshal(data, &r) // other shapes are read from the body
	r.status, r.header, r.body = response.StatusCode, response.Header, string(data)
	return r, err
}

func send(t testing.TB, request *http.Request) reply {
	t.Helper()
	r, err := exchange(http.DefaultClient, request)
	must(t, err)
	return r
}

func call(t testing.TB, url string, body any) reply {
	t.Helper()
	return send(t, newRequest(t, url, body))
}

// callInBackground delivers a reply with status 0 if the exchange fails.
func callInBackground(request *http.Request) <-chan reply {
	replies := make(chan reply, 1)
	go func() {
		r, _ := exchange(http.DefaultClient, request)
		replies <- r
	}()
	return replies
}

func (r reply) want(t testing.TB, status int, text string) reply {
	t.Helper()
	if r.status != status || !strings.Contains(r.body, text) {
		t.Fatalf("got %d %.400s\nwant %d with %s", r.status, r.body, status, text)
	}
	return r
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantFunction(t testing.TB, text, prefix string) {
	t.Helper()
	if _, err := grammar.Std().Check(text); err != nil || !strings.HasPrefix(text, prefix) {
		t.Fatalf("got %q (%v), want a well-typed function that starts with %q", text, err, prefix)
	}
}
