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

// startServe runs a serve command on a free port until the test ends, and returns its URL.
func startServe(t *testing.T, cmd *exec.Cmd) string {
	cmd.Args = append(cmd.Args, "--listen", "127.0.0.1:0")
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	line, stderr := startAndRead(t, cmd, cmd.StderrPipe)
	t.Cleanup(func() {
		_, _ = io.Copy(io.Discard, stderr)
		_ = cmd.Wait()
	})
	url, listens := strings.CutPrefix(line, "guided: listening on ")
	if !listens {
		t.Fatal(line)
	}
	return url
}

func TestEndlessOutputStopsQuietly(t *testing.T) {
	t.Run("local", func(t *testing.T) { testEndlessOutput(t, "") })
	t.Run("on a server", func(t *testing.T) { testEndlessOutput(t, startServe(t, guided(t, "serve"))) })
}

func testEndlessOutput(t *testing.T, host string) {
	for _, command := range []string{"sample", "complete"} {
		for how, want := range map[string]int{"closed pipe": 0, "interrupt": 130} {
			t.Run(command+"/"+how, func(t *testing.T) {
				var stderr strings.Builder
				cmd := withEnv(guided(t, command, "--context", "paper", "--length", "40", "--all"), "GUIDED_HOST="+host)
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
	cmd := guided(t, "serve", "--context", "paper", "--template", "fun size(s: Str) = len(s)", "--hole", "type")
	response, err := http.Post(startServe(t, cmd)+"/api/generate", "", strings.NewReader(`{"stream": false}`))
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
	b.Setenv("GUIDED_HOST", "")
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
