package client

import (
	"context"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/server"
)

const open = "fun f(x: Int): Int = ..."

func newHandler() http.Handler {
	return server.New(plugin.NewService(plugin.Config{}), server.Options{})
}

func clientOf(t *testing.T, handler http.HandlerFunc) *Client {
	listener := httptest.NewServer(handler)
	t.Cleanup(listener.Close)
	client, err := New(listener.URL, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return client
}

func collect(results iter.Seq2[plugin.Result, error]) (all []plugin.Result, err error) {
	for result, err := range results {
		if err != nil {
			return all, err
		}
		all = append(all, result)
	}
	return all, nil
}

func TestHosts(t *testing.T) {
	for host, want := range map[string]string{
		"localhost": "http://localhost:8642", ":9000": "http://127.0.0.1:9000", "[::1]": "http://[::1]:8642",
		" localhost:9000/ ": "http://localhost:9000/", "https://localhost/guided": "https://localhost/guided",
		"localhost:port": "", "ftp://localhost": "", "http://": "", "http://user:secret@localhost": "",
	} {
		got := ""
		if client, err := New(host, Options{}); err == nil {
			got = client.base.String()
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", host, got, want)
		}
	}
}

// The commands' scripts compare what is printed. This compares the fields that are not.
func TestResultsAreTheServices(t *testing.T) {
	r := plugin.Request{Template: open, Temperature: new(1.0), Seed: new(uint64(1)), N: 3, Steps: true}
	want, _ := collect(plugin.NewService(plugin.Config{}).Complete(t.Context(), r))
	got, err := collect(clientOf(t, newHandler().ServeHTTP).Complete(t.Context(), r))
	if err != nil || len(got) != 3 || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
}

// stallOllama makes loading any model wait until it is canceled, and tells of both moments.
func stallOllama(t *testing.T) (asked, canceled chan struct{}) {
	asked, canceled = make(chan struct{}), make(chan struct{})
	tellAsked, tellCanceled := sync.OnceFunc(func() { close(asked) }), sync.OnceFunc(func() { close(canceled) })
	ollama := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/api/tags" {
			_, _ = io.WriteString(w, "{}")
			return
		}
		_, _ = io.Copy(io.Discard, r.Body)
		tellAsked()
		<-r.Context().Done()
		tellCanceled()
	}))
	t.Cleanup(ollama.Close)
	t.Setenv("OLLAMA_HOST", ollama.URL)
	t.Setenv("GUIDED_MODEL_TIMEOUT", "1h")
	return asked, canceled
}

func TestProgressComesAtOnceAndCancelingStopsTheServersWork(t *testing.T) {
	asked, canceled := stallOllama(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r := plugin.Request{Template: open, Model: "m", Progress: func(stage string, _, _ int64) {
		if stage == "loading m" {
			<-asked
			cancel()
		}
	}}
	if _, err := collect(clientOf(t, newHandler().ServeHTTP).Complete(ctx, r)); plugin.Classify(err) != plugin.Canceled {
		t.Errorf("got %v", err)
	}
	<-canceled
}

func TestTheServersTimeLimitIsAnError(t *testing.T) {
	stallOllama(t)
	handler := newHandler()
	client := clientOf(t, func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), 300*time.Millisecond)
		defer cancel()
		handler.ServeHTTP(w, r.WithContext(ctx))
	})
	_, err := collect(client.Complete(t.Context(), plugin.Request{Template: open, Model: "m"}))
	if plugin.Classify(err) != plugin.OverLimit || !strings.Contains(err.Error(), "took longer") {
		t.Errorf("got %v", err)
	}
}
