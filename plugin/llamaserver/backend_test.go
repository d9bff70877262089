//go:build unix

package llamaserver

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/internal/stacktest"
	"github.com/guided/guided/plugin/internal/enginetest"
)

// The real server runs behind a script that plays the GPUs: it lists devices, and fails where a driver would.
func TestBackendsAreTriedInTurn(t *testing.T) {
	const (
		card    = `echo "  CUDA0: Card (8000 MiB, 7000 MiB free)"`
		oldCard = `echo "  Device 0: Card, compute capability 6.1, VMM: yes" >&2; ` + card
		vulkan  = `echo "ggml_vulkan: 0 = Chip (driver) | uma: 1 | fp16: 1" >&2; echo "  Vulkan0: Chip (900 MiB, 900 MiB free)"`
		both    = vulkan + `; echo "  Vulkan1: Card (8000 MiB, 7000 MiB free)"`
		metal   = `echo "  MTL0: Apple M4 (9000 MiB, 9000 MiB free)"; echo "  BLAS: Accelerate (0 MiB, 0 MiB free)"`
	)
	for name, test := range map[string]struct {
		libraries      string // Ollama's folders
		list, fails    string // shell: what lists a library's devices, and the pattern of the starts that fail
		device, reason string
		noted          bool
	}{
		"the newest works":       {"cuda_v12 cuda_v13", card, "never", "Card (cuda_v13)", "first", false},
		"the newest fails":       {"cuda_v12 cuda_v13", card, "*cuda_v13*", "Card (cuda_v12)", "no kernel image", true},
		"an old card":            {"cuda_v12 cuda_v13", oldCard, "never", "Card (cuda_v12)", "too old for cuda_v13", false},
		"all fail":               {"cuda_v12 cuda_v13", card, "*cuda*", "the CPU", "cuda_v12 failed", true},
		"an integrated GPU":      {"vulkan", vulkan, "never", "the CPU", "OLLAMA_IGPU_ENABLE", false},
		"a card beside it":       {"vulkan", both, "*Vulkan0*|*/", "Card (vulkan)", "integrated", false},
		"Metal's tensor API":     {"", metal, "//", "Apple M4 (Metal without its tensor API)", "no kernel image", true},
		"Metal fails altogether": {"", metal, "*/", "the CPU", "tensor API failed", true},
	} {
		t.Run(name, func(t *testing.T) {
			stacktest.Ollama(t)
			folder := t.TempDir()
			for library := range strings.FieldsSeq(test.libraries) {
				kind, _, _ := strings.Cut(library, "_")
				writeScript(filepath.Join(folder, library, "libggml-"+kind+".so"), "")
				if library == "cuda_v12" || library == "vulkan" {
					test.list = `[ -z "$GGML_BACKEND_PATH" ] || { ` + test.list + "; }"
				}
			}
			t.Setenv("GUIDED_LLAMA_SERVER", writeScript(filepath.Join(folder, "llama-server"), fmt.Sprintf(`
case $* in *--list-devices*) %s; exit 0;; esac
case $GGML_BACKEND_PATH/$GGML_METAL_TENSOR_DISABLE/$LLAMA_ARG_DEVICE in %s) echo "error: no kernel image"; exit 1;; esac
unset GGML_BACKEND_PATH LLAMA_ARG_DEVICE
exec '%s' "$@"`, test.list, test.fails, stacktest.File(t, "lib/ollama/llama-server"))))
			for _, setting := range []string{"GGML_BACKEND_PATH", "LLAMA_ARG_DEVICE", "OLLAMA_IGPU_ENABLE", "OLLAMA_VULKAN"} {
				t.Setenv(setting, "")
				enginetest.Must(0, os.Unsetenv(setting))
			}

			var note string
			m := openFile(t, slidingWindowModel().write(t, 1), Options{Note: func(text string) { note += text }})
			enginetest.Must(openTask(t, m, "", "fun").Next(t.Context(), decoder.Step{Top: 1}))
			setup := m.Setup()
			if setup.Device != test.device || !strings.Contains(setup.DeviceReason, test.reason) || strings.Contains(note, test.device) != test.noted {
				t.Errorf("got %q because %q, with the note %q", setup.Device, setup.DeviceReason, note)
			}
		})
	}
}
