package doctor

import (
	"strings"
	"testing"
)

func TestReportIsSafeToSend(t *testing.T) {
	for finding, want := range map[string]string{
		"bad key sk-very-secret":           "bad key [key]",
		"http://me:p@ss@host/v1":           "http://host/v1",
		"https://token@host/v1":            "https://host/v1",
		"Ollama at [me:pass@host:1]:11434": "Ollama at [host:1]:11434",
		"/opt/ollama@0.40/bin, qwen3:4b":   "/opt/ollama@0.40/bin, qwen3:4b",
		`"C:\models\n"`:                    `"C:\models\n"`,
		"a\x1b[2J\n\u200b｜":                `a\x1b[2J\n\u200b｜`,
	} {
		var out strings.Builder
		(&report{w: &out, key: "sk-very-secret"}).say("topic", "%s", finding)
		if got := out.String(); got != "topic         "+want+"\n" {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
