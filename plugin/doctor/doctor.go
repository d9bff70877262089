// Package doctor reports what would run a model on this machine and why, and
// tries one step. The report is meant to be sent to others, so it holds no secret.
package doctor

import (
	"cmp"
	"context"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/llamaserver"
	"github.com/guided/guided/plugin/ollama"
)

// Options say what [Run] examines.
type Options struct {
	Version string        // guided's own
	Model   string        // as in [plugin.Request]
	Config  plugin.Config // its notes go into the report
}

// settings are the variables that bear on a model and hold no address or key.
var settings = []string{
	"GUIDED_MODEL", "GUIDED_LLAMA_SERVER", "GUIDED_MODEL_TIMEOUT", "GUIDED_CACHE", "GUIDED_CACHE_MIB", "OLLAMA_MODELS", "GGML_BACKEND_PATH",
	"LLAMA_ARG_CTX_SIZE", "LLAMA_ARG_THREADS", "LLAMA_ARG_N_GPU_LAYERS", "LLAMA_ARG_DEVICE", "LLAMA_ARG_FLASH_ATTN",
}

// Run writes the report, each line as soon as it is known. It makes every check
// that does not depend on a failed one. The error then has the [plugin.Class] of the first failure.
func Run(ctx context.Context, w io.Writer, o Options) error {
	r := &report{w: w, key: strings.TrimSpace(o.Config.APIKey)}
	r.say("guided", "%s on %s/%s with %d CPUs", o.Version, runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	for _, name := range settings {
		if value := os.Getenv(name); value != "" {
			r.say("setting", "%s=%s", name, value)
		}
	}
	if os.Getenv("GUIDED_HOST") != "" {
		r.say("note", "GUIDED_HOST sends other commands to a guided serve, but this report is of what would run here")
	}

	if o.Config.Engine == "openai" {
		showOpenAI(r, o)
		tryModel(ctx, r, o)
	} else if checkOllama(ctx, r, o.Model) {
		tryModel(ctx, r, o)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return r.outcome()
}

func showOpenAI(r *report, o Options) {
	key := "no key"
	if r.key != "" {
		key = "a key"
	}
	if address, _, _ := strings.Cut(o.Config.BaseURL, "?"); address != "" {
		r.say("server", "%s, with %s", address, key)
	}
	r.say("model", "%s", o.Model)
}

// checkOllama reports whether there is a model to try. It picks none by itself,
// as loading one may take minutes and fill the memory.
func checkOllama(ctx context.Context, r *report, name string) bool {
	installed, err := ollama.Installed(ctx)
	answers := r.check("ollama", err)
	if answers {
		version, address := ollama.Version(ctx)
		r.say("ollama", "%s at %s", cmp.Or(version, "an unknown version"), address)
	}
	if path, err := llamaserver.Locate(); err != nil { // no failure, as topk needs none
		r.say("llama-server", "none, so engine exact cannot run: %v", err)
	} else {
		r.say("llama-server", "%s", path)
	}

	switch {
	case !answers:
	case !slices.Contains([]string{"", plugin.Builtin, plugin.Uniform}, name):
		return checkModel(ctx, r, name)
	case len(installed) == 0:
		r.say("model", "a built-in one, which needs no server; get another with `ollama pull NAME`, and give --model NAME")
	default:
		r.say("model", "a built-in one, which needs no server; give --model NAME to try one of %s", strings.Join(installed, ", "))
	}
	return false
}

func checkModel(ctx context.Context, r *report, name string) bool {
	d, err := ollama.Describe(ctx, name)
	if !r.check("model", err) {
		return false
	}
	r.say("model", "%s (%s)", name, d.Build)
	r.say("model file", "%s", d.File)
	r.say("template", "%s", d.Template)
	return true
}
