// The models that a request may name, and the routes that tell of them.

package server

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/envconfig"
	"github.com/ollama/ollama/types/model"

	"github.com/guided/guided/plugin"
)

// ollamaAPIVersion is the release of Ollama whose API is served. Clients parse
// /api/version and compare it with Ollama's releases, so it cannot be our own.
const ollamaAPIVersion = "0.40.4"

const (
	showTimeout = 30 * time.Second
	psTimeout   = 2 * time.Second
)

func (s *server) defaultModel() string {
	return cmp.Or(s.options.Defaults.Model, plugin.Builtin)
}

// catalog lists what a request may name, the default first. If Ollama does not
// answer, the list is still good as far as it goes.
func (s *server) catalog(ctx context.Context) (plugin.Catalog, error) {
	installed, err := s.service.Installed(ctx)
	all := append(plugin.Catalog{ownRow(plugin.Builtin), ownRow(plugin.Uniform)}, installed...)
	first, listed := all.Find(s.defaultModel())
	if !listed {
		first = ownRow(s.defaultModel())
	}
	others := slices.DeleteFunc(all, func(m api.ListModelResponse) bool { return m.Name == first.Name && m.Digest == first.Digest })
	return append(plugin.Catalog{first}, others...), err
}

// ownRow describes a model that Ollama does not list. Its clients need a digest, so the name's stands in.
func ownRow(name string) api.ListModelResponse {
	return api.ListModelResponse{Name: name, Model: name, Digest: fmt.Sprintf("%x", sha256.Sum256([]byte(name)))}
}

// findModel lets through only listed models, since an Ollama name can point to
// another host ("host/user/model", "model:cloud").
func (s *server) findModel(ctx context.Context, name string) (api.ListModelResponse, error) {
	catalog, err := s.catalog(ctx)
	if row, ok := catalog.Find(name); ok {
		return row, nil
	}
	message := fmt.Sprintf("model %q not found: this server has %s", name, strings.Join(catalog.Names(), ", "))
	if err != nil {
		message += fmt.Sprintf(" (%v)", err)
	}
	return api.ListModelResponse{}, plugin.NoSuchModel.Errorf("%s", message)
}

// resolveModel is findModel for a name alone, which spares the commonest ones a question to Ollama.
func (s *server) resolveModel(ctx context.Context, name string) (string, error) {
	name = cmp.Or(name, s.defaultModel())
	if name == s.defaultModel() || name == plugin.Builtin || name == plugin.Uniform {
		return name, nil
	}
	row, err := s.findModel(ctx, name)
	return row.Name, err
}

func openAIModelOf(row api.ListModelResponse) map[string]any {
	return map[string]any{"id": row.Name, "object": "model", "created": max(row.ModifiedAt.Unix(), 0), "owned_by": "guided"}
}

func (s *server) openAIModels(w http.ResponseWriter, r *http.Request) error {
	catalog, _ := s.catalog(r.Context()) // without Ollama there are still the built-in ones
	var models []map[string]any
	for _, name := range catalog.Names() {
		row, _ := catalog.Find(name)
		models = append(models, openAIModelOf(row))
	}
	writeJSON(w, http.StatusOK, map[string]any{"object": "list", "data": models})
	return nil
}

func (s *server) openAIModel(w http.ResponseWriter, r *http.Request) error {
	row, err := s.findModel(r.Context(), strings.TrimPrefix(r.URL.Path, "/v1/models/"))
	if err == nil {
		writeJSON(w, http.StatusOK, openAIModelOf(row))
	}
	return err
}

func ollamaVersion(w http.ResponseWriter, _ *http.Request) error {
	writeJSON(w, http.StatusOK, map[string]string{"version": ollamaAPIVersion})
	return nil
}

func (s *server) ollamaTags(w http.ResponseWriter, r *http.Request) error {
	catalog, _ := s.catalog(r.Context()) // without Ollama there are still the built-in ones
	for i, row := range catalog {
		catalog[i].Capabilities = servedCapabilities(row.Capabilities)
		if row.Digest == "" {
			catalog[i].Digest = ownRow(row.Name).Digest
		}
	}
	writeJSON(w, http.StatusOK, api.ListResponse{Models: catalog})
	return nil
}

// servedCapabilities leaves out tools, vision and the like, or clients would send what is refused here.
func servedCapabilities(own []model.Capability) []model.Capability {
	if len(own) > 0 && !slices.Contains(own, model.CapabilityCompletion) {
		return nil
	}
	return []model.Capability{model.CapabilityCompletion}
}

// ollamaShow passes on what Ollama tells of a model, but not its Modelfile, which
// names this machine's files and holds settings that have no effect here.
func (s *server) ollamaShow(w http.ResponseWriter, r *http.Request) error {
	var request api.ShowRequest
	if err := decodeBody(r.Body, &request); err != nil {
		return err
	}
	row, err := s.findModel(r.Context(), cmp.Or(request.Model, request.Name, s.defaultModel())) //nolint:staticcheck // `ollama show` sends Name
	if err != nil {
		return err
	}
	info := &api.ShowResponse{ModelInfo: map[string]any{"general.architecture": row.Name}}
	if isOllamas := row.Digest != ownRow(row.Name).Digest; isOllamas {
		ctx, cancel := context.WithTimeout(r.Context(), showTimeout)
		defer cancel()
		if info, err = ollamaBehind().Show(ctx, &api.ShowRequest{Model: row.Name, Verbose: request.Verbose}); err != nil {
			return plugin.ModelFailed.Errorf("Ollama does not show %s: %w", row.Name, err)
		}
	}
	writeJSON(w, http.StatusOK, api.ShowResponse{
		License: info.License, Details: info.Details, ModelInfo: info.ModelInfo, Tensors: info.Tensors,
		ModifiedAt: info.ModifiedAt, Capabilities: servedCapabilities(info.Capabilities),
	})
	return nil
}

// ollamaPS lists what this server holds loaded, with the engine as the runner.
func (s *server) ollamaPS(w http.ResponseWriter, r *http.Request) error {
	catalog, _ := s.catalog(r.Context())
	models := []api.ProcessModelResponse{}
	for _, loaded := range s.service.Loaded() {
		var row api.ListModelResponse
		if i := slices.IndexFunc(catalog, func(m api.ListModelResponse) bool { return m.Digest == loaded.Digest }); i >= 0 {
			row = catalog[i]
		}
		process := api.ProcessModelResponse{
			Name: loaded.Name, Model: loaded.Name, Digest: cmp.Or(loaded.Digest, ownRow(loaded.Name).Digest),
			Details: row.Details, ExpiresAt: loaded.Expires, Runner: loaded.Engine,
		}
		switch loaded.Engine {
		case "exact":
			gpu, window := loaded.Placement(r.Context())
			if process.Size, process.ContextLength = row.Size, window; gpu {
				process.SizeVRAM = row.Size
			}
		case "topk": // the weights are in Ollama's memory, if in any
			held := heldByOllama(r.Context(), loaded.Name)
			process.Size, process.SizeVRAM, process.ContextLength = held.Size, held.SizeVRAM, held.ContextLength
		}
		models = append(models, process)
	}
	writeJSON(w, http.StatusOK, api.ProcessResponse{Models: models})
	return nil
}

func heldByOllama(ctx context.Context, name string) api.ProcessModelResponse {
	ctx, cancel := context.WithTimeout(ctx, psTimeout)
	defer cancel()
	if running, err := ollamaBehind().ListRunning(ctx); err == nil {
		for _, process := range running.Models {
			if process.Name == name {
				return process
			}
		}
	}
	return api.ProcessModelResponse{}
}

func ollamaBehind() *api.Client { return api.NewClient(envconfig.Host(), http.DefaultClient) }
