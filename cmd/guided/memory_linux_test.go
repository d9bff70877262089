package main

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

type fields = map[string]any

type heavyRequest struct {
	name, operation string
	fields          func(client int) fields // each client's differs, so that no cache answers it
}

func repeated(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i, i+1)
	}
	return text.String()
}

func heavyRequests() []heavyRequest {
	with := func(template string, more fields) func(int) fields {
		return func(client int) fields {
			f := fields{"template": strings.Replace(template, "fun f", fmt.Sprint("fun f", client), 1)}
			maps.Copy(f, more)
			return f
		}
	}
	const open = "fun f(s: Str, n: Int): Int = ..."
	long := "fun f(a: Int, b: Int): Bool = " + strings.Repeat("a + 1 > b && ", 120) + "a > _{1,5} && b < _{1,5}"
	functions := "use std\n" + repeated(200_000, "fun g%d(a: Int, b%d: Str): Int\n")
	bodies := "use std\n" + repeated(500, "fun g%d(a: Int): Int = %d"+strings.Repeat("+a", 1000)+"\n")
	types := "use std\n" + repeated(3000, "type T%d { x%d: Int }\n")
	inContext := func(text string, more fields) func(int) fields {
		return func(client int) fields {
			f := with(open, more)(client)
			f["context"] = fmt.Sprintf("%sfun h%d(): Int\n", text, client)
			return f
		}
	}
	automaton := repeated(190_000, "%d %d +\n")
	return []heavyRequest{
		{"search", "complete", with(open, fields{"n": 100})},
		{"long search", "complete", with(long, fields{"n": 100})},
		{"listing", "complete", with(long, fields{"all": true})},
		{"synthesis", "complete", with(open, fields{"example": []string{`"ab", 3 => 7919`, `"", 5 => -104729`, `"xyz", 0 => 611953`}})},
		{"signatures", "count", with("fun f ...", fields{"arity": 5, "max_length": 60})},
		{"long count", "count", with(open, fields{"max_length": 1000})},
		{"intersection", "count", with("fun f(): Int = _{300,300} + _{300,300} + _", nil)},
		{"samples", "sample", with(long, fields{"n": 10_000})},
		{"repair", "repair", func(client int) fields {
			return fields{"function": fmt.Sprintf("fun f%d(s: Str, n: Int): Int = if len(s) > n { len(s) - n } else { abs(n) }", client), "edits": 4, "all": true}
		}},
		{"functions", "complete", inContext(functions, nil)},
		{"bodies", "complete", inContext(bodies, nil)},
		{"types", "complete", inContext(types, fields{"arity": 64})},
		{"automaton", "count", func(client int) fields {
			return fields{"automaton": fmt.Sprint(automaton, client, "\n"), "max_length": 100}
		}},
	}
}

var errorCode = regexp.MustCompile(`"code":"(\w+)"`)

// send returns the reply's status and its error's code, or "left" if ctx ends first.
func (h heavyRequest) send(ctx context.Context, url string, client int, asCommand bool) (string, error) {
	path, body := "/v1/"+h.operation, h.fields(client)
	if asCommand {
		path, body = "/v1/command", fields{"operation": h.operation, "request": body}
	}
	data, err := json.Marshal(body)
	if err != nil {
		return "", err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url+path, bytes.NewReader(data))
	if err != nil {
		return "", err
	}
	response, err := http.DefaultClient.Do(request)
	if err == nil {
		defer func() { _ = response.Body.Close() }()
		data, err = io.ReadAll(io.LimitReader(response.Body, 4<<20)) // some streams have no end
	}
	switch code := errorCode.FindSubmatch(data); {
	case ctx.Err() != nil:
		return "left", nil
	case err != nil:
		return "", err
	case code != nil:
		return fmt.Sprintf("%d %s", response.StatusCode, code[1]), nil
	}
	return fmt.Sprint(response.StatusCode), nil
}

// burst sends the requests at once to a server under the cap that --memory promises to keep.
func burst(t *testing.T, requests []heavyRequest, patience time.Duration) (outcomes map[string]int) {
	cmd := guided(t, "serve", "--memory", "64")
	cmd.Args = slices.Concat([]string{"sh", "-c", `ulimit -d 524288 && exec "$@"`, "sh", cmd.Path}, cmd.Args[1:])
	cmd.Path, cmd.Err = exec.LookPath("sh")
	url := startServe(t, cmd)

	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	var clients sync.WaitGroup
	var mu sync.Mutex
	outcomes = map[string]int{}
	for client, h := range requests {
		clients.Go(func() {
			outcome, err := h.send(ctx, url, client, client%2 == 1)
			if !slices.Contains([]string{"200", "left", "429 queue_full", "422 over_limit", "200 over_limit", "422 no_match", "200 no_match"}, outcome) {
				t.Errorf("%s: got %q, %v", h.name, outcome, err)
			}
			mu.Lock()
			defer mu.Unlock()
			outcomes[h.name+": "+outcome]++
		})
	}
	clients.Wait()
	// A server that has crashed hangs in writing its trace, which is read only when the test ends.
	after, cancelAfter := context.WithTimeout(t.Context(), time.Minute)
	defer cancelAfter()
	if outcome, err := heavyRequests()[0].send(after, url, len(requests), false); outcome != "200" {
		t.Fatalf("after the burst: got %q, %v", outcome, err)
	}
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", cmd.Process.Pid))
	must(t, err)
	t.Logf("%v\n%s", outcomes, bytes.Join(regexp.MustCompile(`Vm(HWM|Data).*`).FindAll(status, -1), []byte("\n")))
	return outcomes
}

// With -patience 5m, the clients wait for every answer.
var patience = flag.Duration("patience", 20*time.Second, "how long the clients of a burst wait before they leave")

func TestServeKeepsToItsMemory(t *testing.T) {
	requests := heavyRequests()
	t.Run("searches", func(t *testing.T) {
		if outcomes := burst(t, slices.Repeat(requests[:1], 32), 5*time.Minute); outcomes["search: 200"] != 32 {
			t.Error("not all were answered")
		}
	})
	t.Run("mixed", func(t *testing.T) { burst(t, slices.Repeat(requests, 4), *patience) })
}
