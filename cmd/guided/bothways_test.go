// In the scripts, "guided" runs each command twice, in its own process and on a
// server, and fails unless the two print the same bytes and end with the same status.

package main

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/server"
)

const (
	bothWaysVariable = "GUIDED_TEST_BOTH_WAYS"
	differentStatus  = 99
)

type outcome struct {
	stdout, stderr string
	status         int
}

func (o outcome) String() string {
	return fmt.Sprintf("status %d, standard output %.400q, standard error %q", o.status, o.stdout, o.stderr)
}

func outcomeOf(cmd *exec.Cmd) outcome {
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	status := exitStatus(cmd.Run())
	return outcome{stdout.String(), stderr.String(), status}
}

func withEnv(cmd *exec.Cmd, variables ...string) *exec.Cmd {
	cmd.Env = append(cmd.Environ(), variables...)
	return cmd
}

// oddDefaults would change nearly any answer that they leaked into.
var oddDefaults = plugin.Request{
	Context: "type Odd { odd: Int }", Template: "fun odd(o: Odd) = o._", Hole: "type",
	Arity: new(1), MaxLength: 16, Recursion: new(true), Style: "paper", Model: plugin.Uniform,
}

func runBothWays(args []string) int {
	if slices.Contains([]string{"complete", "repair", "sample"}, args[0]) && !hasFlag(args, "seed", "shard") {
		args = append(args, "--seed", "1")
	}
	input, _ := io.ReadAll(os.Stdin)
	run := func(host string) outcome {
		cmd := withEnv(exec.Command("guided", args...), bothWaysVariable+"=", "GUIDED_HOST="+host)
		cmd.Stdin = bytes.NewReader(input)
		return outcomeOf(cmd)
	}
	local := run("")
	fmt.Print(local.stdout)
	fmt.Fprint(os.Stderr, local.stderr)
	isRefused := hasFlag(args, ownerFlags...) || slices.Contains(args, "openai") // see TestHostRefusals
	if !slices.Contains([]string{"complete", "repair", "sample", "count", "check"}, args[0]) || hasFlag(args, "help") || isRefused {
		return local.status
	}

	// The server is made here so that it has the script's OLLAMA_HOST of the moment.
	handler := server.New(plugin.NewService(plugin.Config{Engine: "topk"}), server.Options{Defaults: oddDefaults, Version: buildVersion()})
	var asked atomic.Bool
	listener := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked.Store(r.Method == http.MethodPost)
		handler.ServeHTTP(w, r)
	}))
	defer listener.Close()
	if remote := run(listener.URL); remote != local || remote.status == 0 && !asked.Load() {
		fmt.Fprintf(os.Stderr, "with GUIDED_HOST (server asked: %v): %v\n", asked.Load(), remote)
		return differentStatus
	}
	return local.status
}

func hasFlag(args []string, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(args, "--"+name) })
}
