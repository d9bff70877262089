// Where Ollama keeps its llama-server.

package llamaserver

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"

	"github.com/guided/guided/plugin/internal/fault"
)

// Locate returns the llama-server that [Open] would start. It prefers Ollama's
// own to one on PATH, as that one is patched to load Ollama's conversions of models.
func Locate() (string, error) {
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
