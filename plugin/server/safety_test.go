package server

import (
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/plugin"
)

func TestHostAndOrigin(t *testing.T) {
	url := start(t, Options{})
	for _, test := range []struct {
		host, origin string
		status       int
	}{
		{"localhost:8642", "", 200},
		{"LOCALHOST", "", 200},
		{"[::1]:8642", "http://[::1]:8642", 200},
		{"127.0.0.1:8642", "http://127.0.0.1:8642", 200},
		{"other.test:8642", "", 403},
		{"other.test:8642", "http://other.test:8642", 403},
		{"localhost.other.test", "", 403},
		{"localhost:8642", "http://other.test", 403},
		{"localhost:8642", "http://localhost:3000", 403},
		{"localhost:8642", "null", 403},
	} {
		// Only the headers vary: every request goes to the test's own listener.
		request := newRequest(t, url+"/v1/check", object{"function": typed})
		request.Host = test.host
		if test.origin != "" {
			request.Header.Set("Origin", test.origin)
		}
		if got := send(t, request); got.status != test.status {
			t.Errorf("Host %s, Origin %q: status %d, want %d", test.host, test.origin, got.status, test.status)
		}
	}
}

func TestNoRequestRunsGo(t *testing.T) {
	programs := t.TempDir()
	t.Setenv("GUIDED_CACHE", programs)
	listener := httptest.NewServer(newHandler(t, plugin.Config{RunGo: true}, Options{}))
	defer listener.Close()
	const declarations = `fun shout(s: Str): Str @go("strings.ToUpper")`
	for path, body := range map[string]object{
		"/v1/complete": {"context": declarations, "template": "fun f(s: Str): Str = shout(s)", "example": []string{`"a" => shout("a")`}},
		"/v1/repair":   {"context": declarations, "function": "fun f(s: Str): Str = shuot(s)", "example": []string{`"a" => shout("a")`}},
	} {
		if got := send(t, newRequest(t, listener.URL+path, body)); !strings.Contains(string(got.body), "is not bound to Go code") {
			t.Errorf("%s: status %d, %s", path, got.status, got.body)
		}
	}
	if built, _ := os.ReadDir(programs); len(built) > 0 {
		t.Errorf("the server built %v", built)
	}
}

func TestAPIKey(t *testing.T) {
	const key, wrongKey = "the-right-key", "a-wrong-key"
	url := start(t, Options{APIKey: key})
	for _, r := range new(server).routes() {
		var body any
		if r.method == http.MethodPost {
			body = object{"context": "bad", "messages": hello}
		}
		for _, sent := range []string{"", wrongKey, key} {
			request := newRequest(t, url+r.path, body)
			request.Header.Set("Authorization", "Bearer "+sent)
			got := send(t, request)
			needsKey := strings.HasPrefix(r.path, "/v1/") || strings.HasPrefix(r.path, "/api/")
			if refused := got.status == http.StatusUnauthorized; refused != (needsKey && sent != key) {
				t.Errorf("%s with key %q: status %d", r.path, sent, got.status)
			}
			if strings.Contains(got.body, key) || strings.Contains(got.body, wrongKey) {
				t.Errorf("%s: a key is in the reply: %s", r.path, got.body)
			}
		}
	}
}

func TestOnlyLoopbackWithoutKey(t *testing.T) {
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0"} {
		if _, err := Listen(address, Options{}); err == nil || !strings.Contains(err.Error(), "API key") {
			t.Errorf("%s: got %v, want a refusal that asks for an API key", address, err)
		}
	}
}

func TestRequestsNameNoFile(t *testing.T) {
	url, folder := start(t, Options{}), t.TempDir()
	path := filepath.Join(folder, "private.guided")
	must(t, os.WriteFile(path, []byte("type Private"), 0o600))

	call(t, url+"/v1/count", object{"context": path, "length": 8}).want(t, http.StatusBadRequest, "not its name")
	call(t, url+"/v1/count", object{"automaton": path}).want(t, http.StatusBadRequest, "automaton")
	for _, field := range []string{"file", "root", "tokenizer", "from-go", "base-url", "ContextName"} {
		call(t, url+"/v1/complete", object{field: folder}).want(t, http.StatusBadRequest, "unknown field")
		call(t, url+"/api/chat", object{"guided": object{field: folder}}).want(t, http.StatusBadRequest, "unknown field")
	}
	reads := object{"template": "fun f(p: Path): Str = read(p)", "example": `toPath(` + grammar.Quote(path) + `) => "type Private"`}
	call(t, url+"/v1/complete", reads).want(t, http.StatusUnprocessableEntity, "no_match")
}

func TestRequestsNameNoHost(t *testing.T) {
	other := startFakeOllama(t, false)
	ollama := startFakeOllama(t, false)
	url := listen(t, newHandler(t, plugin.Config{}, Options{}))
	for _, model := range []string{other.url, strings.TrimPrefix(other.url, "http://") + "/user/tiny", "tiny:cloud"} {
		call(t, url+"/v1/complete", object{"template": open, "model": model}).want(t, http.StatusNotFound, "model_not_found")
		call(t, url+"/v1/command", object{"operation": "complete", "request": object{"model": model}}).want(t, http.StatusOK, "model_not_found")
		call(t, url+"/api/show", object{"model": model}).want(t, http.StatusNotFound, "not found")
		call(t, url+"/api/generate", object{"model": model}).want(t, http.StatusNotFound, "not found")
	}
	call(t, url+"/v1/complete", object{"template": open, "model": "tiny", "engine": "openai"}).want(t, http.StatusBadRequest, "--base-url")
	if len(other.paths) > 0 || !slices.Equal(slices.Compact(ollama.paths), []string{"/api/tags"}) {
		t.Errorf("the named host got %q and Ollama got %q; want nothing but listings at Ollama", other.paths, ollama.paths)
	}
}

func TestBodyAndWorkAreBounded(t *testing.T) {
	url := start(t, Options{})
	large := object{"prompt": strings.Repeat("x", maxBodyBytes)}
	call(t, url+"/v1/complete", large).want(t, http.StatusRequestEntityTooLarge, "8 MiB")
	call(t, url+"/api/generate", large).want(t, http.StatusRequestEntityTooLarge, `{"error":"the request body`)
	for _, body := range []object{
		{"n": maxResults + 1},
		{"n": maxStepResults + 1, "steps": true},
		{"budget": maxBudget + 1},
		{"particles": maxParticles + 1},
		{"max_length": 1 << 30},
		{"arity": 1 << 30},
	} {
		call(t, url+"/v1/complete", body).want(t, http.StatusUnprocessableEntity, "over_limit")
	}
}

var needsModel = object{"template": open, "model": "tiny"}

func TestFullQueueRefusesAndALeavingClientFreesIt(t *testing.T) {
	ollama := startFakeOllama(t, true)
	handler := newHandler(t, plugin.Config{}, Options{})
	handler.queue = newQueue(1, 1, 0, nil)
	url := listen(t, handler)

	ctx, leave := context.WithCancel(t.Context())
	defer leave()
	callInBackground(newRequest(t, url+"/v1/complete", needsModel).WithContext(ctx))
	atModel := <-ollama.stalled
	waiting := callInBackground(newRequest(t, url+"/v1/check", object{"function": typed}))
	for len(handler.queue.admitted) < 2 {
		time.Sleep(time.Millisecond)
	}

	refused := call(t, url+"/v1/check", object{"function": typed}).want(t, http.StatusTooManyRequests, "queue_full")
	if refused.header.Get("Retry-After") == "" {
		t.Error("429 without Retry-After")
	}
	call(t, url+"/healthz", nil).want(t, http.StatusOK, "ok")

	leave()
	<-atModel.Context().Done()
	(<-waiting).want(t, http.StatusOK, typed)
}

func TestShutdownAnswersRequestsInProgress(t *testing.T) {
	ollama := startFakeOllama(t, true)
	listener, err := Listen("127.0.0.1:0", Options{})
	must(t, err)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	handler, served := newHandler(t, plugin.Config{}, Options{}), make(chan error, 1)
	go func() { served <- Serve(ctx, listener, handler) }()

	stuck := callInBackground(newRequest(t, "http://"+listener.Addr().String()+"/v1/complete", needsModel))
	<-ollama.stalled
	stop()
	(<-stuck).want(t, http.StatusServiceUnavailable, "shutting down")
	must(t, <-served)
}
