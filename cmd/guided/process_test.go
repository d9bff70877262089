//go:build unix

package main

import (
	"bufio"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// startAndRead starts cmd, and returns once a line has come through one of its pipes.
func startAndRead(t *testing.T, cmd *exec.Cmd, pipe func() (io.ReadCloser, error)) (string, io.ReadCloser) {
	reader, err := pipe()
	must(t, err)
	must(t, cmd.Start())
	line, err := bufio.NewReader(reader).ReadString('\n')
	must(t, err)
	return strings.TrimSpace(line), reader
}

func TestEndlessOutputStopsQuietly(t *testing.T) {
	for _, command := range []string{"sample", "complete"} {
		for how, want := range map[string]int{"closed pipe": 0, "interrupt": 130} {
			t.Run(command+"/"+how, func(t *testing.T) {
				var stderr strings.Builder
				cmd := guided(t, command, "--context", "paper", "--length", "40", "--all")
				cmd.Stderr = &stderr
				_, stdout := startAndRead(t, cmd, cmd.StdoutPipe)
				if how == "interrupt" {
					must(t, cmd.Process.Signal(os.Interrupt))
					_, _ = io.Copy(io.Discard, stdout)
				}
				must(t, stdout.Close())
				if status := exitStatus(cmd.Wait()); status != want || stderr.Len() > 0 {
					t.Errorf("status %d, want %d; standard error: %q", status, want, &stderr)
				}
			})
		}
	}
}

func TestServeAnswersAndShutsDown(t *testing.T) {
	cmd := guided(t, "serve", "--listen", "127.0.0.1:0", "--context", "paper", "--template", "fun size(s: Str) = len(s)", "--hole", "type")
	line, _ := startAndRead(t, cmd, cmd.StderrPipe)
	response, err := http.Post(strings.TrimPrefix(line, "guided: listening on ")+"/api/generate", "", strings.NewReader(`{"stream": false}`))
	must(t, err)
	body, err := io.ReadAll(response.Body)
	must(t, err)
	must(t, response.Body.Close())
	if !strings.Contains(string(body), `"response":"fun size(s: Str): Int = len(s)"`) {
		t.Errorf("got %s", body)
	}
	must(t, cmd.Process.Signal(syscall.SIGTERM))
	must(t, cmd.Wait())
}

// BenchmarkStartup times whole processes of the real binary, in turns. The target for x-version is 2 or less.
func BenchmarkStartup(b *testing.B) {
	binary := filepath.Join(b.TempDir(), "guided")
	build := exec.Command("go", "build", "-o", binary, ".")
	build.Stderr = os.Stderr
	must(b, build.Run())
	b.Setenv("GUIDED_MODEL", "")
	timed := func(args ...string) time.Duration {
		start := time.Now()
		must(b, exec.Command(binary, args...).Run())
		return time.Since(start)
	}
	for _, context := range []string{"paper", "std"} {
		b.Run(context, func(b *testing.B) {
			var version, hole time.Duration
			for b.Loop() {
				version += timed("--version")
				hole += timed("complete", "--context", context, "--hole", "type", "fun size(s: Str) = len(s)")
			}
			b.ReportMetric(version.Seconds()*1000/float64(b.N), "version-ms")
			b.ReportMetric(hole.Seconds()*1000/float64(b.N), "hole-ms")
			b.ReportMetric(hole.Seconds()/version.Seconds(), "x-version")
		})
	}
}
