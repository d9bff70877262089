// Loading and unloading a Service's models.

package plugin

import (
	"cmp"
	"context"
	"time"

	"github.com/guided/guided/plugin/ollama"
)

// A LoadedModel is a model that a [Service] holds open.
type LoadedModel struct {
	Name, Engine, Digest string
	Expires              time.Time // when it will be unloaded, if no request comes first

	model Model
}

// Placement tells whether the engine "exact" runs the model on a GPU, and its
// window in tokens. The first call can take seconds. Other engines give zeros.
func (m LoadedModel) Placement(ctx context.Context) (gpu bool, window int) {
	if model, ok := m.model.(*ollama.Model); ok && m.Engine == exactEngine {
		server := model.Setup(ctx).Server
		return server.GPU, server.Window
	}
	return false, 0
}

// Loaded lists the models that s holds open, the last used first.
func (s *Service) Loaded() []LoadedModel { return s.models.loaded() }

// Warm compiles r's language and loads r's model, so that a mistake in either shows before the first request.
func (s *Service) Warm(ctx context.Context, r Request) error {
	if _, err := s.LanguageContext(ctx, r); err != nil {
		return err
	}
	return s.Load(ctx, r)
}

// Load loads r's model, or starts its idle time anew. The built-in models need no loading.
func (s *Service) Load(ctx context.Context, r Request) error {
	if !r.usesServer() {
		return nil
	}
	_, release, err := s.acquire(ctx, r)
	if err == nil {
		release()
	}
	return err
}

// Unload closes the named model at once, or else when the requests that use it have ended.
func (s *Service) Unload(name string) {
	s.models.unload(func(loaded modelKey) bool { return loaded.hasName(name) })
}

// acquire returns r's model, which stays open until it is released.
func (s *Service) acquire(ctx context.Context, r Request) (model Model, release func(), err error) {
	r.progress("loading "+r.Model, 0, -1)
	key, err := s.modelKey(ctx, r)
	if err != nil {
		return nil, nil, err
	}
	entry, err := s.models.acquire(ctx, key, r.KeepAlive)
	tellNotes := func() {
		if entry != nil && r.ModelNote != nil {
			for _, note := range entry.notesFor(key) {
				r.ModelNote(note)
			}
		}
	}
	if tellNotes(); err != nil {
		return nil, nil, err
	}
	if model = entry.model; r.Ask {
		model = rememberingModel{model, &entry.steps}
	}
	return model, func() {
		tellNotes() // some are made only when the model is used
		s.models.release(entry)
	}, nil
}

// modelKey asks Ollama what r's model is now, so that one that was pulled again is loaded again.
func (s *Service) modelKey(ctx context.Context, r Request) (modelKey, error) {
	key := modelKey{name: r.Model, engine: cmp.Or(r.Engine, s.config.Engine, autoEngine)}
	if key.engine == openAIEngine || !s.UsesOllama() {
		return key, nil
	}
	installed, unanswered := s.Installed(ctx)
	if row, ok := installed.Find(key.name); ok {
		key.name, key.digest = row.Name, installed.digests(row.Name)
		return key, nil
	}
	if unanswered == nil { // it may have been removed since it was loaded
		s.models.unload(func(loaded modelKey) bool { return loaded.digest != "" && loaded.hasName(key.name) })
	}
	if !s.models.isFullFor(key) {
		return key, nil
	}
	// The name is likely mistyped. topk finds that out with no weights loaded, so no model has to make room.
	model, err := s.openModel(ctx, modelKey{name: key.name, engine: topKEngine}, func(string) {})
	if err != nil {
		return key, err
	}
	return key, model.Close()
}

func (s *Service) openModel(ctx context.Context, key modelKey, note func(string)) (Model, error) {
	config := s.config
	config.Engine = key.engine
	config.Note = func(text string) {
		if note(text); s.config.Note != nil {
			s.config.Note(text)
		}
	}
	return OpenModel(ctx, key.name, nil, config)
}
