package plugin

import (
	"cmp"
	"errors"
	"time"

	"github.com/guided/guided/dfa"
	_ "github.com/guided/guided/plugin/cel" // the last check on CEL, and its runs
)

// DefaultMemoryBytes is the default of [Config.MemoryBytes].
const DefaultMemoryBytes = 256 << 20

// Config holds what the owner of a [Service] decides and no [Request] can:
// every file and address. The zero value uses Ollama, found through OLLAMA_HOST.
type Config struct {
	Engine      string // "auto" (the default), "exact", "topk" or "openai"
	BaseURL     string // for the openai engine
	APIKey      string // for the openai engine
	Tokenizer   string // a tokenizer.json or GGUF file, for a server that does not tell its vocabulary
	Concurrency int    // for the openai engine: the most requests at once

	Root        string // the folder whose files `read` may read when a function is run; empty: none
	RunGo       bool   // runs and examples call the Go package that a context was made from; a server ignores it
	MemoryBytes int64  // the bound on contexts, languages and masks kept warm

	// KeepAlive is how long an idle model stays loaded. Nil or negative: until another needs its place.
	KeepAlive *time.Duration

	// Note, if set, is told of what a user should know about a model.
	Note func(string)
}

// A Service answers requests, keeping models and compiled languages warm between
// them. It is safe for concurrent use.
type Service struct {
	config  Config
	cache   *cache
	models  *modelPool
	runners runners
}

// NewService returns a Service. It does no work until it is asked for some.
func NewService(c Config) *Service {
	s := &Service{config: c, cache: newCache(cmp.Or(c.MemoryBytes, DefaultMemoryBytes))}
	// Compiled languages keep masks for each model's vocabulary, which must go with the model.
	s.models = newModelPool(s.openModel, func() { s.DropCaches() }, c.KeepAlive)
	return s
}

// WithoutGo returns a Service that shares s's models and caches, and runs no Go code whatever its [Config] says. Close s, not it.
func (s *Service) WithoutGo() *Service {
	config := s.config
	config.RunGo = false
	return &Service{config: config, cache: s.cache, models: s.models}
}

// DropCaches forgets the contexts, languages and masks that are kept warm, and returns their estimated bytes.
func (s *Service) DropCaches() int64 { return s.cache.clear() + int64(dfa.DropShared()) }

// Close stops the model servers and Go programs that s started.
func (s *Service) Close() error { return errors.Join(s.models.close(), s.runners.close()) }
