// One name in Ollama may stand for several builds of a model: MLX weights, which
// Apple silicon prefers, and a GGUF file, which "exact" needs.

package ollama

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/envconfig"
	"github.com/ollama/ollama/manifest"
	"github.com/ollama/ollama/types/model"

	"github.com/guided/guided/plugin/internal/fault"
)

// ggufRunners are Ollama's names for the GGUF builds, in its order of preference.
var ggufRunners = []string{manifest.RunnerLlamaCPP, manifest.RunnerGGML}

// A build is what Ollama shows of the build that we use.
type build struct {
	*api.ShowResponse
	name   string
	runner string // set if this is not the build that Ollama would choose
}

// describe prefers a name's GGUF build to its MLX build.
func (c *client) describe(ctx context.Context) (*build, error) {
	if !model.ParseName(c.model).IsValid() {
		return nil, fault.Errorf("%q is not the name of an Ollama model: see `ollama list`", c.model)
	}
	info, err := c.show(ctx, "", false)
	if errors.Is(err, errNoSuchModel) {
		if names, _ := c.installed(ctx); len(names) > 0 {
			return nil, fault.Errorf("%w, or name one of %s", err, strings.Join(names[:min(len(names), maxSuggested)], ", "))
		}
	}
	if err != nil {
		return nil, err
	}
	b := &build{ShowResponse: info, name: c.model}
	if b.isGGUF() || b.RemoteHost != "" {
		return b, nil
	}
	for _, runner := range ggufRunners {
		if other, err := c.show(ctx, runner, false); err == nil && other.Details.Format == manifest.FormatGGUF {
			return &build{ShowResponse: other, name: c.model, runner: runner}, nil
		}
	}
	return b, nil
}

func (b *build) isGGUF() bool {
	return b.Details.Format == manifest.FormatGGUF || b.Details.Format == ""
}

// digest finds the build among the installed models. They show only the build
// that Ollama would choose.
func (b *build) digest(installed []api.ListModelResponse) string {
	for _, summary := range b.Manifests {
		if summary.Selected {
			return strings.TrimPrefix(summary.Digest, "sha256:")
		}
	}
	for _, m := range installed {
		if sameModel(m.Name, b.name) {
			return m.Digest
		}
	}
	return ""
}

func sameModel(a, b string) bool { return model.ParseName(a).EqualFold(model.ParseName(b)) }

// file returns the GGUF file of the weights, or why it cannot be read here.
func (b *build) file() (string, error) {
	file := directive(b.Modelfile, "FROM")
	switch {
	case b.RemoteHost != "":
		return "", errors.New("the model runs in the cloud")
	case !b.isGGUF():
		return "", fmt.Errorf("the model is an MLX build (%s): `%s` gets the GGUF build that exact needs", b.Details.Format, b.pullGGUF())
	case file == "":
		return "", errors.New("the model's file is not named by Ollama")
	}
	f, err := os.Open(file)
	if errors.Is(err, os.ErrNotExist) {
		return "", errors.New("the model's file is not on this machine")
	} else if err != nil {
		return "", fmt.Errorf("the model's file cannot be read (%w)", err)
	}
	_ = f.Close() // it was only opened
	return file, nil
}

// directive returns the argument of a Modelfile's first line with this word.
func directive(modelfile, word string) string {
	for line := range strings.Lines(modelfile) {
		if argument, ok := strings.CutPrefix(line, word+" "); ok {
			return strings.TrimSpace(argument)
		}
	}
	return ""
}

// pullGGUF returns the command that installs the name's GGUF build. The stored
// manifest also lists the builds that were not pulled.
func (b *build) pullGGUF() string {
	var list manifest.Manifest
	if checkStore() == nil {
		data, _ := manifest.ReadManifestData(model.ParseName(b.name))
		_ = json.Unmarshal(data, &list) // with no list, the usual runner is named
	}
	offered := slices.IndexFunc(ggufRunners, func(runner string) bool {
		return slices.ContainsFunc(list.Manifests, func(m manifest.Manifest) bool { return m.Runner == runner })
	})
	return fmt.Sprintf("ollama pull --runner %s %s", ggufRunners[max(offered, 0)], b.name)
}

// storedTokenizer returns an MLX build's tokenizer.json and that build's digest.
// Ollama has no route for the file, so it is read from this machine's store.
func (b *build) storedTokenizer() (data []byte, digest string, err error) {
	if err := checkStore(); err != nil {
		return nil, "", err
	}
	stored, err := manifest.ParseNamedManifestForRunner(model.ParseName(b.name), manifest.RunnerMLX)
	if err != nil {
		return nil, "", err
	}
	data, err = stored.ReadConfig("tokenizer.json")
	return data, stored.SelectedDigest(), err
}

// checkStore comes before any use of Ollama's package manifest, which makes a store where there is none.
func checkStore() error {
	_, err := os.Stat(envconfig.Models())
	return err
}
