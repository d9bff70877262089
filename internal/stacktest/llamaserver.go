package stacktest

import (
	"net"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"testing"
	"time"
)

// LlamaServer starts the stack's llama-server on a model file such as
// "models/smollm2.gguf", as a user would, until the test ends. It returns the
// server's address, without /v1.
func LlamaServer(t testing.TB, model string, args ...string) string {
	t.Helper()
	Ollama(t) // real models run only under scripts/with-ollama
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := listener.Addr().(*net.TCPAddr)
	if err := listener.Close(); err != nil {
		t.Fatal(err)
	}
	args = append([]string{"--model", File(t, model), "--host", "127.0.0.1", "--port", strconv.Itoa(address.Port)}, args...)
	cmd := exec.Command(File(t, "lib/ollama/llama-server"), args...)
	cmd.Env = append(os.Environ(), "LLAMA_ARG_OFFLINE=1")
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait() // the outcome is in ProcessState
		close(exited)
	}()
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		<-exited
	})

	url := "http://" + address.String()
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); {
		if response, err := http.Get(url + "/health"); err == nil {
			_ = response.Body.Close()
			if response.StatusCode == http.StatusOK {
				return url
			}
		}
		select {
		case <-exited:
			t.Fatalf("llama-server ended while loading: %v", cmd.ProcessState)
		case <-time.After(20 * time.Millisecond):
		}
	}
	t.Fatal("llama-server did not load the model in two minutes")
	return ""
}
