package main

import (
	"bufio"
	"io"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/guided/guided/internal/stacktest"
)

// The template takes up standard input, so the answers come from the terminal.
func TestAskOnATerminalLosesNothingToCtrlC(t *testing.T) {
	screen, device := openTerminal(t)
	// After sending the signal, the kernel drops unread output, which on a busy machine may already be the examples.
	modes, err := unix.IoctlGetTermios(int(device.Fd()), unix.TCGETS)
	must(t, err)
	modes.Lflag |= unix.NOFLSH
	must(t, unix.IoctlSetTermios(int(device.Fd()), unix.TCSETS, modes))
	var stdout strings.Builder
	cmd := guided(t, "complete", "--ask", "--example", "30, 30 => true", "--example", "12, 12 => false")
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader("fun f(a: Int, b: Int): Bool = a [>|>=] 18 && b [>|>=] 21"), &stdout, device
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true, Ctty: 2}
	must(t, cmd.Start())
	must(t, device.Close())

	shown := bufio.NewReader(screen)
	for _, keys := range []string{"true\n", "\x03"} {
		for line := ""; !strings.HasSuffix(line, "to quit:"); {
			var err error
			line, err = shown.ReadString(':')
			must(t, err)
		}
		_, err := screen.WriteString(keys)
		must(t, err)
	}
	rest, _ := io.ReadAll(shown) // ends in an error when the command closes the terminal
	if status := exitStatus(cmd.Wait()); status != 130 || strings.Count(string(rest), "--example") != 3 || !strings.Contains(stdout.String(), ">=") {
		t.Errorf("status %d and the result %q, then on the screen:\n%s\nwant 130, a result with >=, and three examples", status, &stdout, rest)
	}
}

func TestKeptExamplesPasteIntoAShell(t *testing.T) {
	const template = `fun f(s: Str): Str = if len(s) [>|>=] 5 { s } else { "it's" }`
	const awkward = `"'$(exit 1)' \\ \"; ! \u001b\u202e\n"`
	cmd := guided(t, "complete", "--ask", "--example", awkward+" => "+awkward, template)
	cmd.Stdin = strings.NewReader("b\n")
	asked := outcomeOf(cmd)
	_, flags, found := strings.Cut(asked.stderr, "the examples to keep:\n")
	if !found || strings.Count(flags, "--example") != 2 {
		t.Fatal(asked)
	}
	shell := exec.CommandContext(t.Context(), stacktest.Tool(t, "bash"), "-c", `guided complete "$0" `+flags, template)
	shell.Env = cmd.Env
	if pasted := outcomeOf(shell); pasted != (outcome{stdout: asked.stdout}) {
		t.Errorf("with the flags\n%s got %v, want only %q", flags, pasted, asked.stdout)
	}
}
