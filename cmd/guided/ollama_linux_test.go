// `guided serve`, judged by the real ollama command.

package main

import (
	"bufio"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/guided/guided/internal/stacktest"
)

type ollamaCLI struct {
	t                 *testing.T
	binary, url, home string
}

func newOllamaCLI(t *testing.T, serve *exec.Cmd) ollamaCLI {
	return ollamaCLI{t, stacktest.File(t, "bin/ollama"), startServe(t, serve), t.TempDir()}
}

func (o ollamaCLI) command(args ...string) *exec.Cmd {
	return withEnv(exec.CommandContext(o.t.Context(), o.binary, args...), "OLLAMA_HOST="+o.url, "HOME="+o.home, "OLLAMA_NO_CLOUD=1")
}

// want runs a command that must succeed and print something that matches pattern.
func (o ollamaCLI) want(pattern string, args ...string) {
	o.t.Helper()
	if got := outcomeOf(o.command(args...)); got.status != 0 || !regexp.MustCompile(pattern).MatchString(got.stdout) {
		o.t.Errorf("ollama %q: %v\nwant %s", args, got, pattern)
	}
}

const nothingLoaded = `\ANAME .*\n\z`

func TestOllamaCommand(t *testing.T) {
	const function = "fun size(s: Str): Int = len(s)"
	ollama := newOllamaCLI(t, guided(t, "serve", "--template", "fun size(s: Str) = len(s)", "--hole", "type"))
	ollama.want(`ollama version is \d+\.\d+\.\d+`, "--version")
	ollama.want(`\nbuiltin +[0-9a-f]{12} .*\nuniform .*\ntiny:1m `, "list")
	ollama.want(`architecture +builtin(?s:.*)completion`, "show", "builtin")
	ollama.want(`\A`+regexp.QuoteMeta(function)+`\s*\z`, "run", "builtin", "the size of s")
	ollama.want(nothingLoaded, "ps")
	ollama.want(`\A\z`, "stop", "builtin")
	outcomeOf(ollama.command("show", "absent")).want(t, 1, `model "absent" not found`)
	outcomeOf(ollama.command("stop", "absent")).want(t, 1, `couldn't find model "absent"`)
	ollama.converse("builtin", function)
}

// converse asks twice in an interactive `ollama run`, and waits each time for the answer.
func (o ollamaCLI) converse(model, answer string) {
	screen, device := openTerminal(o.t)
	cmd := o.command("run", "--nowordwrap", model)
	cmd.Stdin, cmd.Stdout = device, device
	var stderr strings.Builder // kept off the screen, where its spinner would cut the answer up
	cmd.Stderr = &stderr
	must(o.t, cmd.Start())
	must(o.t, device.Close())
	defer time.AfterFunc(3*time.Minute, func() { _ = cmd.Process.Kill() }).Stop()

	shown := bufio.NewReader(screen)
	await := func(text string) {
		for seen := ""; !strings.HasSuffix(seen, text); {
			next, _, err := shown.ReadRune()
			if err != nil {
				o.t.Fatalf("ollama run ended (%v) before %q, after %q and %q", cmd.Wait(), text, seen, &stderr)
			}
			seen += string(next)
		}
	}
	say := func(line string) {
		await("Send a message")
		_, err := fmt.Fprint(screen, line+"\r")
		must(o.t, err)
	}
	for _, line := range []string{"the square of x", "now twice x"} {
		say(line)
		await(answer)
	}
	say("/bye")
	_, _ = io.Copy(io.Discard, shown) // ends in an error when the command closes the terminal
	must(o.t, cmd.Wait())
}

func TestLiveOllamaCommand(t *testing.T) {
	const model, prefix = stacktest.SmolLM2, "fun f(x: Int): Int = x "
	ollama := newOllamaCLI(t, live(t, guided(t, "serve", "--template", prefix+"_ x")))
	loadedOnce := func(until string) string {
		return `\ANAME .*\n` + model + ` +[0-9a-f]{12} +\d+ MB .* exact +` + until + ` *\n\z`
	}
	ollama.want(model+` +[0-9a-f]{12} +\d+ MB`, "list")
	ollama.want(`architecture +llama(?s:.*)context length +\d+`, "show", model)
	ollama.want(nothingLoaded, "ps")

	ollama.want(regexp.QuoteMeta(prefix)+`. x`, "run", model, "the square of x")
	ollama.want(loadedOnce("4 minutes from now"), "ps")
	ollama.want(regexp.QuoteMeta(prefix), "run", "--keepalive", "-1s", "library/"+strings.ToUpper(model), "twice x")
	ollama.converse(model, prefix)
	exact := guided(t, "complete", "--model", model, "--engine", "exact", prefix+"_ x")
	outcomeOf(withEnv(exact, "GUIDED_HOST="+ollama.url)).want(t, 0, "")
	ollama.want(loadedOnce("Forever"), "ps")
	ollama.want(`\A\z`, "stop", model)
	ollama.want(nothingLoaded, "ps")

	ollama.want(`\A\s*\z`, "run", "--keepalive", "3s", model) // no prompt: it only loads
	ollama.want(loadedOnce(`.*second.*`), "ps")
	time.Sleep(3 * time.Second)
	ollama.want(nothingLoaded, "ps")
}
