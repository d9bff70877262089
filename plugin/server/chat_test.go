package server

import (
	"net/http"
	"strings"
	"testing"
)

func TestAnIgnoredPromptIsWarnedOfInAHeader(t *testing.T) {
	url := start(t, Options{})
	const words = "the square of n"
	for path, body := range map[string]object{
		"/api/generate":        {"prompt": words},
		"/v1/completions":      {"prompt": words},
		"/v1/responses":        {"input": words},
		"/v1/chat/completions": {"messages": []object{{"role": "user", "content": words}}},
	} {
		body["guided"] = "fun f(n: Int): Int = ..."
		got := call(t, url+path, body).want(t, http.StatusOK, "").header.Get("Guided-Warning")
		if !strings.Contains(got, "IGNORED") {
			t.Errorf("%s: got the warning %q", path, got)
		}
	}
}
