package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestEvalGoesOnAfterAKill(t *testing.T) {
	args := func(dir string) []string {
		return []string{"eval", "--tasks", "none", "--draws", "500", "--seed", "5", "--out", dir, "fun f(x: Int): Int = _{1,9}"}
	}
	read := func(dir, name string) []byte {
		data, _ := os.ReadFile(filepath.Join(dir, name))
		return data
	}
	unbroken, killed := t.TempDir(), t.TempDir()
	outputLines(t, args(unbroken)...)

	cmd := guided(t, args(killed)...)
	must(t, cmd.Start())
	for deadline := time.Now().Add(time.Minute); len(read(killed, "draws.jsonl")) == 0 && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	must(t, cmd.Process.Kill())
	if cmd.Wait() == nil {
		t.Skip("the run ended before the kill")
	}
	outputLines(t, args(killed)...)

	for _, name := range []string{"draws.jsonl", "results.json", "report.html"} {
		if want := read(unbroken, name); len(want) == 0 || !bytes.Equal(read(killed, name), want) {
			t.Errorf("%s differs from an unbroken run's", name)
		}
	}
}
