// Which device runs the model. Ollama ships a library for each kind of GPU, and
// one that lists a device may still fail on it, so there is a list to try in turn.

package llamaserver

import (
	"cmp"
	"context"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/ollama/ollama/envconfig"

	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/plugin/internal/fault"
)

// A backend is one way to start the server.
type backend struct {
	name    string   // for messages
	env     []string // what selects it
	devices string   // the ids of the devices to use, or "none"; empty for all
}

func (b backend) environment() []string {
	if b.devices == "" {
		return b.env
	}
	return append(slices.Clip(b.env), "LLAMA_ARG_DEVICE="+b.devices)
}

// backends yields the backends to try, fastest first. Listing devices can take
// seconds, so none is looked at before those ahead of it have failed. passOver
// is told why a GPU is left out.
func backends(ctx context.Context, binary string, passOver func(why string)) iter.Seq[backend] {
	return func(yield func(backend) bool) {
		folder := filepath.Dir(binary)
		for _, library := range gpuLibraries(folder) {
			b := backend{
				name: filepath.Base(filepath.Dir(library)),
				env:  []string{"GGML_BACKEND_PATH=" + library, libraryPath(folder, filepath.Dir(library))},
			}
			if b.chooseDevices(ctx, binary, passOver) && !yield(b) {
				return
			}
		}

		builtIn := backend{name: "the built-in backend", env: []string{libraryPath(folder)}}
		if !yield(builtIn) {
			return
		}
		devices, err := builtIn.listDevices(ctx, binary)
		hasMetal := slices.ContainsFunc(devices, device.isMetal) || err != nil && runtime.GOOS == "darwin"
		// Some releases of macOS fail to compile the shaders that use this API.
		plainMetal := backend{name: "Metal without its tensor API", env: append(slices.Clip(builtIn.env), "GGML_METAL_TENSOR_DISABLE=1")}
		if hasMetal && !yield(plainMetal) {
			return
		}
		if hasMetal || len(devices) > 0 {
			yield(backend{name: cpu, env: plainMetal.env, devices: "none"}) // Metal is set up even then
		}
	}
}

// gpuLibraries lists the libraries in Ollama's folders such as cuda_v13, rocm
// and vulkan: the vendors' own first, and the newest of each first.
func gpuLibraries(folder string) []string {
	if os.Getenv("GGML_BACKEND_PATH") != "" || os.Getenv("LLAMA_ARG_DEVICE") == "none" {
		return nil
	}
	kinds := []string{"cuda", "hip"}
	if envconfig.EnableVulkan(true) {
		kinds = append(kinds, "vulkan")
	}
	var libraries []string
	for _, kind := range kinds {
		found, _ := filepath.Glob(filepath.Join(folder, "*", "*ggml-"+kind+".*"))
		slices.Reverse(found)
		libraries = append(libraries, found...)
	}
	return libraries
}

// chooseDevices limits b to the GPUs that Ollama would use, and reports whether there are any.
func (b *backend) chooseDevices(ctx context.Context, binary string, passOver func(string)) bool {
	devices, err := b.listDevices(ctx, binary)
	if err != nil {
		passOver(b.name + " could not list its devices (" + err.Error() + ")")
	}
	if os.Getenv("LLAMA_ARG_DEVICE") != "" {
		return len(devices) > 0
	}
	var usable []string
	for _, d := range devices {
		switch {
		case b.name == "cuda_v13" && d.capability > 0 && d.capability < cuda13Capability:
			passOver(d.description + " is too old for cuda_v13")
		case d.integrated && !envconfig.EnableIntegratedGPU(false):
			passOver(d.description + " is an integrated GPU, which OLLAMA_IGPU_ENABLE=1 would admit")
		default:
			usable = append(usable, d.id)
		}
	}
	if len(usable) < len(devices) {
		b.devices = strings.Join(usable, ",")
	}
	return len(usable) > 0
}

// cuda13Capability is the least compute capability that CUDA 13 compiles for.
const cuda13Capability = 7.5

type device struct {
	id, description string  // such as "CUDA0" and "NVIDIA GeForce RTX 4060"
	capability      float64 // CUDA's compute capability; 0 if it was not told
	integrated      bool    // a Vulkan device that shares the CPU's memory
}

func (d device) isMetal() bool {
	return strings.HasPrefix(d.id, "MTL") || strings.HasPrefix(d.id, "Metal")
}

var (
	// A maths library such as BLAS is listed too, with no memory.
	deviceLine     = lazy.Regexp(`(?m)^\s+(\w+): (.+) \([1-9]\d* MiB, \d+ MiB free\)`)
	capabilityLine = lazy.Regexp(`Device (\d+): .*compute capability (\d+\.\d+)`)
	integratedLine = lazy.Regexp(`ggml_vulkan: (\d+) = .*\| uma: 1 \|`)
)

func (b backend) listDevices(ctx context.Context, binary string) ([]device, error) {
	ctx, cancel := context.WithTimeout(ctx, fault.QueryTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, binary, "--verbose", "--list-devices")
	cmd.Env, cmd.WaitDelay = append(inheritedEnvironment(), b.env...), deathGrace
	printed, err := cmd.CombinedOutput()
	if err != nil {
		return nil, err
	}
	output := string(printed)
	var devices []device
	for _, line := range deviceLine().FindAllStringSubmatch(output, -1) {
		d := device{id: line[1], description: line[2]}
		for _, found := range capabilityLine().FindAllStringSubmatch(output, -1) {
			if d.id == "CUDA"+found[1] {
				d.capability, _ = strconv.ParseFloat(found[2], 64) // the pattern admits only numbers
			}
		}
		for _, found := range integratedLine().FindAllStringSubmatch(output, -1) {
			d.integrated = d.integrated || d.id == "Vulkan"+found[1]
		}
		devices = append(devices, d)
	}
	return devices, nil
}

// usedDevices leaves out those that LLAMA_ARG_DEVICE does not name.
func (b backend) usedDevices(ctx context.Context, binary string) ([]device, error) {
	devices, err := b.listDevices(ctx, binary)
	if chosen := cmp.Or(b.devices, os.Getenv("LLAMA_ARG_DEVICE")); chosen != "" {
		devices = slices.DeleteFunc(devices, func(d device) bool { return !slices.Contains(strings.Split(chosen, ","), d.id) })
	}
	return devices, err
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
