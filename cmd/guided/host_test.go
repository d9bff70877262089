//go:build unix

// GUIDED_HOST against a real `guided serve` that stays warm, and against what is not one.

package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/guided/guided/internal/stacktest"
	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/server"
)

const openTemplate = "fun f(x: Int): Int = ..."

func (o outcome) want(t *testing.T, status int, inStderr string) outcome {
	t.Helper()
	if o.status != status || !strings.Contains(o.stderr, inStderr) {
		t.Errorf("got %v\nwant status %d with %q", o, status, inStderr)
	}
	return o
}

func TestHostRefusals(t *testing.T) {
	serve := guided(t, "serve", "--context", "paper", "--model", "uniform", "--style", "paper", "--template", "fun g(): Int = _")
	url := startServe(t, withEnv(serve, "GUIDED_API_KEY=key"))
	run := func(key string, args ...string) outcome {
		return outcomeOf(withEnv(guided(t, args...), "GUIDED_HOST="+strings.TrimPrefix(url, "http://"), "GUIDED_API_KEY="+key))
	}
	args := []string{"complete", "--json", "--seed", "1", "-n", "3", openTemplate}
	local := outcomeOf(guided(t, args...)).want(t, 0, "")
	for _, when := range []string{"cold", "warm"} {
		if remote := run("key", args...); remote != local {
			t.Errorf("%s: got %v\nwant %v", when, remote, local)
		}
	}
	if got := run("key", "__complete", "complete", "--model", ""); !strings.HasPrefix(got.stdout, "uniform\nbuiltin\ntiny:1m\n") {
		t.Errorf("the shell is offered %q, not the server's models", got.stdout)
	}

	run("", args...).want(t, 3, "set GUIDED_API_KEY")
	run("wrong", args...).want(t, 3, "set GUIDED_API_KEY")
	for _, flags := range [][]string{
		{"--root", ".", "--example", "1 => 1"},
		{"--tokenizer", "tokenizer.json", "--model", "m"},
		{"--base-url", url, "--engine", "openai", "--model", "m"},
		{"--concurrency", "2", "--engine", "openai", "--model", "m"},
	} {
		run("key", append([]string{"complete", openTemplate}, flags...)...).want(t, 2, flags[0]+" cannot be sent to a server")
	}
	run("key", "complete", "--engine", "openai", "--model", "m", openTemplate).want(t, 2, "started without --engine openai")
	run("key", "complete", "--prompt", "caf\xe9", openTemplate).want(t, 2, "not UTF-8")
	run("key", "complete", "--budget", "100001", openTemplate).want(t, 2, "limit of 100000; unset GUIDED_HOST")
	run("key", "complete", "-n", "10001", openTemplate).want(t, 2, "limit of 10000; unset GUIDED_HOST")

	large := withEnv(guided(t, "check"), "GUIDED_HOST="+url, "GUIDED_API_KEY=key")
	large.Stdin = strings.NewReader(strings.Repeat("fun f(): Int = 1\n", 1<<19))
	outcomeOf(large).want(t, 2, "8 MiB; unset GUIDED_HOST")
}

func TestHostThatIsNoUse(t *testing.T) {
	listen := func(handler http.HandlerFunc) string {
		listener := httptest.NewServer(handler)
		t.Cleanup(listener.Close)
		return listener.URL
	}
	answering := func(body string) string {
		return listen(func(w http.ResponseWriter, r *http.Request) {
			if r.Method != http.MethodGet || r.Header.Get("Authorization") != "" {
				t.Errorf("a stranger was sent the key or the request: %s %s", r.Method, r.URL)
			}
			_, _ = fmt.Fprintln(w, body)
		})
	}
	run := func(host string) outcome {
		return outcomeOf(withEnv(guided(t, "count", "--context", "paper", "--length", "10"), "GUIDED_HOST="+host, "GUIDED_API_KEY=key"))
	}
	for host, want := range map[string]string{
		stoppedServer():              "start it with `guided serve`",
		fakeOllama(t):                "is not guided serve",
		answering("<html>"):          "is not guided serve",
		answering(`{"status":"ok"}`): "older release",
	} {
		if got := run(host).want(t, 3, want); got.stdout != "" {
			t.Errorf("printed %q", got.stdout)
		}
	}
	run("ftp://localhost").want(t, 2, "GUIDED_HOST: want HOST:PORT")

	other := server.New(plugin.NewService(plugin.Config{}), server.Options{Version: "v0.0.1"})
	if got := run(listen(other.ServeHTTP)).want(t, 0, "is version v0.0.1"); got.stdout != "7\n" {
		t.Errorf("printed %q", got.stdout)
	}
}

func TestHostThatStopsMidway(t *testing.T) {
	for signal, want := range map[syscall.Signal]string{syscall.SIGKILL: "broke off its answer", syscall.SIGTERM: "is shutting down"} {
		t.Run(signal.String(), func(t *testing.T) {
			serve := guided(t, "serve")
			var stderr strings.Builder
			cmd := withEnv(guided(t, "complete", "--context", "paper", "--length", "40", "--all"), "GUIDED_HOST="+startServe(t, serve))
			cmd.Stderr = &stderr
			_, stdout := startAndRead(t, cmd, cmd.StdoutPipe)
			must(t, serve.Process.Signal(signal))
			_, _ = io.Copy(io.Discard, stdout)
			status := exitStatus(cmd.Wait())
			outcome{stderr: stderr.String(), status: status}.want(t, 3, want)
		})
	}
}

// live has cmd use the real Ollama.
func live(t *testing.T, cmd *exec.Cmd) *exec.Cmd {
	stacktest.Ollama(t)
	return withEnv(cmd, "OLLAMA_HOST="+os.Getenv("OLLAMA_HOST"))
}

func TestLiveHost(t *testing.T) {
	for engine, variables := range map[string][]string{"exact": nil, "topk": {"GUIDED_LLAMA_SERVER=" + t.TempDir() + "/absent"}} {
		t.Run(engine, func(t *testing.T) {
			url := startServe(t, withEnv(live(t, guided(t, "serve")), variables...))
			for _, model := range []string{stacktest.SmolLM2, "absent"} {
				args := []string{"complete", "--model", model, "--temperature", "0", "--prompt", "the square of x", "fun f(x: Int): Int = x _ x"}
				local := outcomeOf(withEnv(live(t, guided(t, args...)), variables...))
				if model == "absent" {
					local.want(t, 3, "ollama pull absent")
				} else if local.want(t, 0, ""); strings.Contains(local.stderr, "using engine topk") != (engine == "topk") {
					t.Errorf("engine %s: %v", engine, local)
				}
				// These have only a fake Ollama of their own, so the answer must be the server's.
				for _, when := range []string{"cold", "warm"} {
					if remote := outcomeOf(withEnv(guided(t, args...), "GUIDED_HOST="+url)); remote != local {
						t.Errorf("%s, %s: got %v\nwant %v", model, when, remote, local)
					}
				}
			}
		})
	}
}
