// The commands are tested as whole processes, by the scripts in testdata/script.

package main

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/guided/guided/internal/judge/paperdata"
	"github.com/guided/guided/internal/stacktest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"guided": func() {
		if os.Getenv(bothWaysVariable) != "" {
			os.Exit(runBothWays(os.Args[1:]))
		}
		main()
	}})
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fakeOllama returns the address of a server that lists one model and has none.
func fakeOllama(t testing.TB) string {
	routes := http.NewServeMux()
	routes.HandleFunc("/api/tags", func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprint(w, `{"models": [{"name": "tiny:1m", "model": "tiny:1m"}]}`)
	})
	routes.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, `{"error": "model not found"}`, http.StatusNotFound)
	})
	server := httptest.NewServer(routes)
	t.Cleanup(server.Close)
	return server.URL
}

func runScripts(t *testing.T, dir string, setup func(*testscript.Env)) {
	testscript.Run(t, testscript.Params{
		Dir:                 dir,
		RequireExplicitExec: true,
		Cmds:                map[string]func(*testscript.TestScript, bool, []string){"status": wantStatus, "distinct": wantDistinct},
		Setup: func(env *testscript.Env) error {
			setup(env)
			return nil
		},
	})
}

func stoppedServer() string {
	server := httptest.NewServer(nil)
	server.Close()
	return server.URL
}

// TestScripts runs each command both with GUIDED_HOST and without: see runBothWays.
func TestScripts(t *testing.T) {
	ollama, stopped := fakeOllama(t), stoppedServer()
	runScripts(t, "testdata/script", func(env *testscript.Env) {
		env.Setenv("OLLAMA_HOST", ollama)
		env.Setenv("STOPPED_SERVER", stopped)
		env.Setenv(bothWaysVariable, "yes")
	})
}

func TestLiveScripts(t *testing.T) {
	stacktest.Ollama(t)
	runScripts(t, "testdata/live", func(env *testscript.Env) {
		env.Setenv("OLLAMA_HOST", os.Getenv("OLLAMA_HOST"))
	})
}

// wantStatus is the script command "status N PROGRAM ARG...".
func wantStatus(ts *testscript.TestScript, _ bool, args []string) {
	if got := exitStatus(ts.Exec(args[1], args[2:]...)); strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

func exitStatus(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	} else if err != nil {
		return -1
	}
	return 0
}

// wantDistinct is the script command "distinct N FILE...": the files hold N lines in all, no two alike.
func wantDistinct(ts *testscript.TestScript, _ bool, args []string) {
	var lines []string
	for _, file := range args[1:] {
		lines = slices.AppendSeq(lines, strings.Lines(ts.ReadFile(file)))
	}
	slices.Sort(lines)
	all := len(lines)
	if distinct := len(slices.Compact(lines)); distinct != all || strconv.Itoa(all) != args[0] {
		ts.Fatalf("%d lines, %d distinct; want %s", all, distinct, args[0])
	}
}

func guided(t *testing.T, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), "guided", args...)
	cmd.Env = append(os.Environ(), "GUIDED_MODEL=", "GUIDED_HOST=", "GUIDED_API_KEY=", "OLLAMA_HOST="+fakeOllama(t))
	return cmd
}

func outputLines(t *testing.T, args ...string) []string {
	t.Helper()
	output, err := guided(t, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("guided %q: %v\n%s", args, err, output)
	}
	return strings.Split(strings.TrimSuffix(string(output), "\n"), "\n")
}

func TestThePapersSamples(t *testing.T) {
	samples := paperdata.Samples()
	if got := outputLines(t, "check", "--context", "paper", "--style", "paper", strings.Join(samples, "\n")); !slices.Equal(got, samples) {
		t.Errorf("check printed %q", got)
	}
	samplesByAnswers := map[int]int{}
	for _, sample := range samples {
		answers := outputLines(t, "complete", "--context", "paper", "--style", "paper", "--hole", "type", "--all", sample)
		if !slices.Contains(answers, sample) {
			t.Errorf("%s is not among its own answers %q", sample, answers)
		}
		samplesByAnswers[len(answers)]++
	}
	if samplesByAnswers[1] != 38 || samplesByAnswers[7] != 14 {
		t.Errorf("samples by their number of answers: %v, want 38 with one and 14 with seven", samplesByAnswers)
	}
}
