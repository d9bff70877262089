// Package stacktest gives tests the real model stack that scripts/install-stack
// installs. Each helper skips the test, with the reason, where its part is
// missing. With GUIDED_REQUIRE_STACK=1 it fails the test instead, so that CI
// cannot pass by skipping.
package stacktest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// The models that scripts/with-ollama provides.
const (
	SmolLM2 = "smollm2:135m"
	Gemma3  = "gemma3:270m"
)

// File returns the path of a file of the stack, such as "vocab/qwen3.json".
func File(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(directory(t), filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		missing(t, "%s is not installed: run scripts/install-stack", path)
	}
	return path
}

// Ollama requires the Ollama that scripts/with-ollama starts. Tests never use
// a developer's own server.
func Ollama(t testing.TB) {
	t.Helper()
	host := os.Getenv("GUIDED_TEST_OLLAMA")
	if host == "" || host != os.Getenv("OLLAMA_HOST") {
		missing(t, "needs a real Ollama: run the tests under scripts/with-ollama")
	}
}

// Tool returns the path of a program on PATH.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		missing(t, "%s is not on PATH", name)
	}
	return path
}

// directory follows scripts/install-stack's choice of folder.
func directory(t testing.TB) string {
	t.Helper()
	if stack := os.Getenv("GUIDED_STACK"); stack != "" {
		return stack
	}
	if cache := os.Getenv("XDG_CACHE_HOME"); cache != "" {
		return filepath.Join(cache, "guided-stack")
	}
	home, err := os.UserHomeDir()
	if err != nil {
		missing(t, "GUIDED_STACK is not set: %v", err)
	}
	return filepath.Join(home, ".cache", "guided-stack")
}

func missing(t testing.TB, format string, args ...any) {
	t.Helper()
	reason := fmt.Sprintf(format, args...)
	if os.Getenv("GUIDED_REQUIRE_STACK") == "1" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}
