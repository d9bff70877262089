package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestOutsideTextCannotSteerTheTerminal(t *testing.T) {
	const hostile = "\x1b[31mred\x1b[0m\x1b]0;title\a\u009b2J\u202e\r"
	const hostileJSON = `"\u001b[31mred\u001b[0m\u001b]0;title\u0007\u009b2J\u202e\r"`
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/healthz":
			w.Header().Set("Guided-Version", "other")
		case "/v1/command":
			_, _ = fmt.Fprintf(w, `{"note": %s}{"error": {"code": "bad_input", "message": %[1]s}}`, hostileJSON)
		default:
			http.Error(w, `{"error": `+hostileJSON+`}`, http.StatusInternalServerError)
		}
	}))
	defer server.Close()

	const template = "fun f(n: Int): Int = ..."
	for _, test := range [][]string{
		{"OLLAMA_HOST=" + server.URL, "complete", "--model", "m", template},
		{"OPENAI_BASE_URL=" + server.URL, "complete", "--engine", "openai", "--model", "m", template},
		{"GUIDED_HOST=" + server.URL, "count", template},
		{"GUIDED_MODEL=" + hostile, "complete", template},
		{"GUIDED_HOST=", "check", "--file", hostile},
		{"GUIDED_HOST=", "check", "--" + hostile},
		{"GUIDED_HOST=", "check", "fun f(): Int = true // " + hostile},
	} {
		got := outcomeOf(withEnv(guided(t, test[1:]...), test[0]))
		if got.status == 0 || !strings.Contains(got.stderr, "red") || strings.ContainsAny(got.stderr, "\x1b\a\u009b\u202e\r") {
			t.Errorf("%q: %v", test, got)
		}
	}
}
