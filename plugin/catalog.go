// Which models there are, and which names mean the same one.

package plugin

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/envconfig"
	"github.com/ollama/ollama/types/model"

	"github.com/guided/guided/plugin/internal/fault"
)

const listTimeout = 2 * time.Second

// A Catalog lists models as Ollama does: a name has a row for each of its builds.
type Catalog []api.ListModelResponse

// Find returns the first row of the model that Ollama would take name for.
func (c Catalog) Find(name string) (api.ListModelResponse, bool) {
	i := slices.IndexFunc(c, func(m api.ListModelResponse) bool { return m.Name == name })
	if i < 0 {
		// The suffix ":local" is no tag: it rules out a model that runs elsewhere.
		base, localOnly := strings.CutSuffix(strings.ToLower(name), ":local")
		i = slices.IndexFunc(c, func(m api.ListModelResponse) bool {
			return sameOllamaName(m.Name, base) && (!localOnly || m.RemoteHost == "")
		})
	}
	if i < 0 {
		return api.ListModelResponse{}, false
	}
	return c[i], true
}

// Names returns each name once, in the catalog's order.
func (c Catalog) Names() []string {
	var names []string
	for _, m := range c {
		if !slices.Contains(names, m.Name) {
			names = append(names, m.Name)
		}
	}
	return names
}

// digests joins those of a model's builds, so it changes when any build is pulled or removed.
func (c Catalog) digests(name string) string {
	var digests []string
	for _, m := range c {
		if m.Name == name {
			digests = append(digests, m.Digest)
		}
	}
	slices.Sort(digests)
	return strings.Join(digests, "")
}

// sameOllamaName holds for m, M:latest and library/m.
func sameOllamaName(a, b string) bool {
	parsed := model.ParseName(a)
	return parsed.IsValid() && parsed.EqualFold(model.ParseName(b))
}

// UsesOllama reports whether s takes its models from Ollama, as it does unless its engine is openai.
func (s *Service) UsesOllama() bool { return s.config.Engine != openAIEngine }

// Installed lists Ollama's models by name, if s uses Ollama.
func (s *Service) Installed(ctx context.Context) (Catalog, error) {
	if !s.UsesOllama() {
		return nil, nil
	}
	ctx, cancel := context.WithTimeout(ctx, listTimeout)
	defer cancel()
	host := envconfig.Host()
	list, err := api.NewClient(host, http.DefaultClient).List(ctx)
	if err != nil {
		return nil, fault.Errorf("Ollama at %s does not list its models (%w): start it with `ollama serve`, or set OLLAMA_HOST", host.Host, err)
	}
	slices.SortStableFunc(list.Models, func(a, b api.ListModelResponse) int { return strings.Compare(a.Name, b.Name) })
	return list.Models, nil
}

// Models lists the built-in models, then those that Ollama has installed, unless
// the engine is openai. If Ollama does not answer, the former come with the error.
func (s *Service) Models(ctx context.Context) ([]string, error) {
	installed, err := s.Installed(ctx)
	return append([]string{Builtin, Uniform}, installed.Names()...), err
}

// readsPrompt also holds for the builtin model given examples, as synthesis then goes by the words.
func (r Request) readsPrompt() bool {
	return r.usesServer() || len(r.examples) > 0 && r.context.Syntax().Literals.Open && r.model() == Builtin
}

// promptWarning is empty unless r has words that would go unread.
func (r Request) promptWarning() string {
	if r.Prompt == "" || r.readsPrompt() {
		return ""
	}
	return fmt.Sprintf("the prompt was IGNORED, so the result may do something else: the %s model reads no prompt", r.model())
}

// noteUnreadPrompt tells a user whose words would go unread how to get a model that reads them.
func (s *Service) noteUnreadPrompt(ctx context.Context, r Request) {
	warning := r.promptWarning()
	if warning == "" || r.Note == nil {
		return
	}
	note := "WARNING: " + warning + "; name an Ollama model with --model NAME or GUIDED_MODEL"
	if installed, _ := s.Installed(ctx); len(installed) > 0 {
		note += " (installed: " + strings.Join(installed.Names(), ", ") + ")"
	}
	r.Note(note)
}
