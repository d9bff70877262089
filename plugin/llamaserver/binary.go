// Where Ollama keeps its llama-server, and what that needs in its environment.

package llamaserver

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/plugin/internal/fault"
)

// findBinary prefers Ollama's own llama-server to one on PATH, as that one is
// patched to load Ollama's conversions of models.
func findBinary() (string, error) {
	if chosen := os.Getenv("GUIDED_LLAMA_SERVER"); chosen != "" {
		path, err := exec.LookPath(chosen)
		if err != nil {
			return "", fault.Errorf("GUIDED_LLAMA_SERVER names no program: %w", err)
		}
		return path, nil
	}
	var candidates []string
	for _, home := range ollamaFolders() {
		for _, folder := range []string{"../lib/ollama", "lib/ollama", "../libexec/lib/ollama", "."} {
			candidates = append(candidates, filepath.Join(home, folder, "llama-server"))
		}
	}
	for _, candidate := range append(candidates, "llama-server") {
		if path, err := exec.LookPath(candidate); err == nil {
			return path, nil
		}
	}
	return "", fault.Errorf("no llama-server was found beside ollama or on PATH: update Ollama, or set GUIDED_LLAMA_SERVER")
}

func ollamaFolders() []string {
	var folders []string
	if path, err := exec.LookPath("ollama"); err == nil {
		if resolved, err := filepath.EvalSymlinks(path); err == nil {
			folders = append(folders, filepath.Dir(resolved))
		}
	}
	if runtime.GOOS == "darwin" {
		folders = append(folders, "/Applications/Ollama.app/Contents/Resources")
	}
	if local := os.Getenv("LOCALAPPDATA"); runtime.GOOS == "windows" && local != "" {
		folders = append(folders, filepath.Join(local, "Programs", "Ollama"))
	}
	return folders
}

// tunable lists the llama-server settings that a user's environment may
// change. The rest could open routes or alter probabilities.
var tunable = []string{
	"LLAMA_ARG_THREADS", "LLAMA_ARG_CTX_SIZE", "LLAMA_ARG_N_GPU_LAYERS", "LLAMA_ARG_DEVICE", "LLAMA_ARG_FLASH_ATTN",
}

// environment holds the server's settings. They are variables and not flags,
// because a server skips a variable that it is too old to know.
func environment(ctx context.Context, binary string) []string {
	env := []string{
		"LLAMA_ARG_CTX_SIZE=" + strconv.Itoa(defaultWindow),
		"LLAMA_ARG_N_PARALLEL=" + strconv.Itoa(slots),
		"LLAMA_ARG_KV_UNIFIED=1", // one long prompt may fill the whole cache
		"LLAMA_ARG_SWA_FULL=1",   // a sliding-window cache can be cut back too
		"LLAMA_ARG_CACHE_RAM=0",  // else idle slots are saved and cleared at every request
		"LLAMA_ARG_JINJA=1",
		"LLAMA_ARG_LOG_VERBOSITY=1", // errors only
		"LLAMA_ARG_UI=0",
		"LLAMA_ARG_ENDPOINT_SLOTS=0",
		"LLAMA_ARG_OFFLINE=1",
		"GOMP_SPINCOUNT=300", // threads that spin for long are many times slower on a busy machine
	}
	for _, setting := range os.Environ() {
		name, _, _ := strings.Cut(setting, "=")
		if !strings.HasPrefix(name, "LLAMA_") || slices.Contains(tunable, name) {
			env = append(env, setting)
		}
	}
	folder := filepath.Dir(binary)
	if os.Getenv("GGML_BACKEND_PATH") == "" {
		for _, backend := range gpuBackends(folder) {
			withGPU := append(slices.Clone(env), "GGML_BACKEND_PATH="+backend, libraryPath(folder, filepath.Dir(backend)))
			if findsDevice(ctx, binary, withGPU) {
				return withGPU
			}
		}
	}
	return append(env, libraryPath(folder))
}

// gpuBackends lists the libraries in Ollama's folders such as cuda_v13, rocm
// and vulkan: the vendors' own first, and the newest of each first.
func gpuBackends(folder string) []string {
	var backends []string
	for _, kind := range []string{"cuda", "hip", "vulkan"} {
		found, _ := filepath.Glob(filepath.Join(folder, "*", "*ggml-"+kind+".*"))
		slices.Reverse(found)
		backends = append(backends, found...)
	}
	return backends
}

var deviceLine = regexp.MustCompile(`(?m)^\s+(CUDA|ROCm|Vulkan)\d+: `)

func findsDevice(ctx context.Context, binary string, env []string) bool {
	ctx, cancel := context.WithTimeout(ctx, fault.QueryTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, binary, "--list-devices")
	cmd.Env = env
	output, err := cmd.Output()
	return err == nil && deviceLine.Match(output)
}

func libraryPath(folders ...string) string {
	name := "LD_LIBRARY_PATH"
	switch runtime.GOOS {
	case "darwin":
		name = "DYLD_LIBRARY_PATH"
	case "windows":
		name = "PATH"
	}
	folders = append(folders, filepath.SplitList(os.Getenv(name))...)
	return name + "=" + strings.Join(folders, string(filepath.ListSeparator))
}
