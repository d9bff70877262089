// What `guided doctor` tells of Ollama and a model, in words for people.

package ollama

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ollama/ollama/format"

	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/plugin/llamaserver"
)

// Version returns Ollama's version, or "" if it does not tell, and its address.
func Version(ctx context.Context) (version, address string) {
	ctx, cancel := context.WithTimeout(ctx, fault.QueryTimeout)
	defer cancel()
	c := newClient("")
	version, _ = c.api.Version(ctx)
	return version, c.address
}

// A Description tells of an installed model, in words for people.
type Description struct {
	Build    string // family, size, quantization and format
	File     string // its GGUF file, or why there is none to read
	Template string // what writes its prompts
}

// Describe tells of the build that [Open] would use, without loading it.
func Describe(ctx context.Context, name string) (Description, error) {
	b, err := newClient(name).describe(ctx)
	if err != nil {
		return Description{}, err
	}
	facts := []string{b.Details.Family, b.Details.ParameterSize, b.Details.QuantizationLevel, b.Details.Format}
	d := Description{Build: strings.Join(slices.DeleteFunc(facts, func(fact string) bool { return fact == "" }), ", ")}
	if d.File, err = b.file(); err != nil {
		d.File = "none, as " + err.Error()
	}
	switch {
	case b.renderer() != "":
		d.Template = "Ollama's renderer " + b.renderer()
	case b.ownRenderer() != nil:
		d.Template = "the Go template in its Modelfile"
	case b.hasTemplate():
		d.Template = "the Jinja template in its file"
	default:
		d.Template = "none in Ollama"
	}
	return d, nil
}

// Reason tells why the model has its engine, in words for people.
func (m *Model) Reason() string { return m.reason }

// A Setup tells how a model runs, in words for people.
type Setup struct {
	Vocabulary string // where that came from
	Device     string

	// Server is the llama-server of "exact", and nil for "topk".
	Server *llamaserver.Setup
}

// Setup tells how the model runs. For "topk", the device is known once Ollama has read a prompt.
func (m *Model) Setup(ctx context.Context) Setup {
	var s Setup
	switch engine := m.model.(type) {
	case *llamaserver.Model:
		s.Server = new(engine.Setup())
		s.Vocabulary, s.Device = "the model's file", s.Server.Device+": "+s.Server.DeviceReason
	case *topK:
		s.Vocabulary, s.Device = engine.source, "unknown: Ollama does not list the model as loaded"
		for _, loaded := range engine.client.loaded(ctx) {
			if sameModel(loaded.Name, engine.build.name) {
				s.Device = fmt.Sprintf("Ollama's choice: %s of %s on the GPU", format.HumanBytes(loaded.SizeVRAM), format.HumanBytes(loaded.Size))
			}
		}
	}
	return s
}
