//go:build unix

package llamaserver

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/internal/stacktest"
	"github.com/guided/guided/plugin/internal/enginetest"
	"github.com/guided/guided/plugin/internal/fault"
)

// ownerVariable makes the test binary a program that owns a server on that model file.
const ownerVariable = "LLAMASERVER_TEST_OWNER"

func TestMain(m *testing.M) {
	if file := os.Getenv(ownerVariable); file != "" {
		model := enginetest.Must(Open(context.Background(), file, Options{}))
		fmt.Println(model.process.Load().cmd.Process.Pid)
		enginetest.Must(io.ReadAll(os.Stdin))
		return // without Close
	}
	os.Exit(m.Run())
}

func isRunning(pid int) bool {
	state, _ := exec.Command("ps", "-o", "stat=", "-p", strconv.Itoa(pid)).Output()
	return len(state) > 0 && !strings.Contains(string(state), "Z")
}

func TestServerDiesWithItsOwner(t *testing.T) {
	stacktest.Ollama(t)
	for name, end := range map[string]func(pid int, stdin io.Closer) error{
		"kill":              func(pid int, _ io.Closer) error { return syscall.Kill(pid, syscall.SIGKILL) },
		"kill of the group": func(pid int, _ io.Closer) error { return syscall.Kill(-pid, syscall.SIGKILL) },
		"Ctrl-C":            func(pid int, _ io.Closer) error { return syscall.Kill(-pid, syscall.SIGINT) },
		"exit":              func(_ int, stdin io.Closer) error { return stdin.Close() },
	} {
		t.Run(name, func(t *testing.T) {
			if name == "Ctrl-C" && signal.Ignored(os.Interrupt) {
				signal.Notify(make(chan os.Signal, 1), os.Interrupt) // else the owner would inherit that
			}
			owner := exec.CommandContext(t.Context(), os.Args[0])
			owner.Env = append(os.Environ(), ownerVariable+"="+stacktest.File(t, "models/smollm2.gguf"))
			owner.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
			stdin, stdout := enginetest.Must(owner.StdinPipe()), enginetest.Must(owner.StdoutPipe())
			enginetest.Must(0, owner.Start())
			server := enginetest.Must(strconv.Atoi(strings.TrimSpace(enginetest.Must(bufio.NewReader(stdout).ReadString('\n')))))
			if !isRunning(server) {
				t.Fatal("the server is not running to begin with")
			}
			enginetest.Must(0, end(owner.Process.Pid, stdin))
			_ = owner.Wait()
			for deadline := time.Now().Add(10 * time.Second); isRunning(server); time.Sleep(20 * time.Millisecond) {
				if time.Now().After(deadline) {
					_ = syscall.Kill(server, syscall.SIGKILL)
					t.Fatal("the server outlived its owner")
				}
			}
		})
	}
}

func TestNextRequestWorksAfterAFault(t *testing.T) {
	m := openReal(t, "smollm2")
	s := enginetest.Must(m.Open(t.Context(), enginetest.Square))
	step := decoder.Step{Tokens: enginetest.Must(s.Tokenize(t.Context(), enginetest.SquareHead)), Top: 1}
	want := enginetest.Must(s.Next(t.Context(), step)).Tokens

	// A stopped server holds the request, so the fault is sure to come in the middle of it.
	freeze := func() *os.Process {
		server := m.process.Load().cmd.Process
		enginetest.Must(0, server.Signal(syscall.SIGSTOP))
		return server
	}
	for name, provoke := range map[string]func(t *testing.T){
		"death": func(t *testing.T) {
			server := freeze()
			time.AfterFunc(200*time.Millisecond, func() { _ = server.Kill() })
			_, err := s.Next(t.Context(), step)
			enginetest.WantModelError(t, err, "llama-server died (signal: killed")
		},
		"death while idle": func(*testing.T) { m.process.Load().stop() },
		"stall": func(t *testing.T) {
			t.Setenv(fault.TimeoutVariable, "200ms")
			freeze()
			_, err := s.Next(t.Context(), step)
			enginetest.WantModelError(t, err, "gave no answer in 200ms")
		},
		"cancellation": func(t *testing.T) {
			server := freeze()
			ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
			defer cancel()
			if _, err := s.Next(ctx, step); !errors.Is(err, context.DeadlineExceeded) || errors.Is(err, decoder.ErrModel) {
				t.Errorf("got %v, want the context's own error", err)
			}
			enginetest.Must(0, server.Signal(syscall.SIGCONT))
		},
	} {
		t.Run(name, provoke)
		if d, err := s.Next(t.Context(), step); err != nil || !slices.Equal(d.Tokens, want) {
			t.Fatalf("after %s: got %v, %v; want %v", name, d.Tokens, err, want)
		}
	}
}

func writeScript(path, body string) string {
	enginetest.Must(0, os.MkdirAll(filepath.Dir(path), 0o700))
	enginetest.Must(0, os.WriteFile(path, []byte("#!/bin/sh\n"+body), 0o700))
	return path
}

func TestFindsOllamasServerFirst(t *testing.T) {
	t.Setenv("GUIDED_LLAMA_SERVER", "")
	for _, folder := range []string{"lib/ollama", "libexec/lib/ollama", "bin"} {
		install, onPath := enginetest.Must(filepath.EvalSymlinks(t.TempDir())), t.TempDir()
		t.Setenv("PATH", onPath)
		enginetest.Must(0, os.Symlink(writeScript(filepath.Join(install, "bin/ollama"), ""), filepath.Join(onPath, "ollama")))
		writeScript(filepath.Join(onPath, "llama-server"), "")
		want := writeScript(filepath.Join(install, folder, "llama-server"), "")
		if got, err := Locate(); got != want {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
	t.Setenv("GUIDED_LLAMA_SERVER", "absent")
	_, err := Locate()
	enginetest.WantModelError(t, err, "GUIDED_LLAMA_SERVER")
}

func TestOnlyHarmlessSettingsArePassedOn(t *testing.T) {
	t.Setenv("LLAMA_ARG_THREADS", "3")
	t.Setenv("LLAMA_ARG_TOOLS", "all")
	env := environment(size{slots: 1, window: 1}, true)
	if !slices.Contains(env, "LLAMA_ARG_THREADS=3") || slices.Contains(env, "LLAMA_ARG_TOOLS=all") {
		t.Errorf("got %q", env)
	}
}
