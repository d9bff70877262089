// Package llamaserver runs a GGUF model in a llama-server of its own, which
// takes a full token mask at every step. It is the engine "exact".
//
// The server listens on loopback with a random key, is started again after it
// dies, and never outlives this process. The program is the one that
// GUIDED_LLAMA_SERVER names, else Ollama's own, else the one on PATH.
package llamaserver

import (
	"context"
	"os"
	"sync"
	"sync/atomic"

	"github.com/ollama/ollama/fs/gguf"
	"github.com/tidwall/gjson"
	"golang.org/x/sync/semaphore"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/chat"
	"github.com/guided/guided/plugin/internal/diskcache"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/plugin/internal/llamaapi"
	"github.com/guided/guided/plugin/internal/spell"
	"github.com/guided/guided/tokenizer"
)

// A Message is one turn of a conversation: a Role ("system", "user" or
// "assistant") and its Content.
type Message = chat.Message

// Options say how a model's prompts are written. With the zero value, a file
// that has a chat template is a chat model, and any other is a base model.
type Options struct {
	// Render replaces the file's chat template. It returns the conversation
	// with the assistant's turn left open.
	Render func(context.Context, []Message) (string, error)

	// Note, if set, is told in one line each what a user should know, such as
	// that a GPU failed.
	Note func(string)
}

// A Model is a [decoder.Model] that owns a llama-server. It is safe for concurrent use.
type Model struct {
	binary, file string
	options      Options
	dimensions   dimensions
	maxWindow    int
	cache        diskcache.Cache
	backend      backend
	device       func() string
	passedOver   []string // why the backends ahead of it were not taken

	client   llamaapi.Client // for all but steps, which sessions send
	encoder  *spell.Encoder
	template *chat.Template
	turns    *turns

	starting *semaphore.Weighted // a lock that a cancelled request can stop waiting for
	process  atomic.Pointer[process]
	closed   bool // guarded by starting
}

// Open starts a server on a GGUF file and waits until the model is loaded.
// The context bounds only that wait. Every error wraps [decoder.ErrModel],
// except the context's own.
func Open(ctx context.Context, file string, o Options) (*Model, error) {
	binary, err := Locate()
	if err != nil {
		return nil, err
	}
	if o.Note == nil {
		o.Note = func(string) {}
	}
	m := &Model{binary: binary, file: file, options: o, dimensions: readDimensions(file), turns: newTurns(), starting: semaphore.NewWeighted(1)}
	m.maxWindow, m.client.Post, m.device = m.dimensions.maxWindow(), m.post, sync.OnceValue(m.findDevice)
	if m.cache, err = openCache(o.Note); err != nil {
		return nil, err
	}

	// Reading a large vocabulary takes about as long as loading a small model.
	loading, cancel := context.WithCancel(ctx)
	defer cancel()
	awaitFile := sync.OnceValue(m.readFile)
	go func() {
		if awaitFile() != nil {
			cancel()
		}
	}()
	if err := m.startFirst(loading, awaitFile); err != nil {
		_ = m.Close()
		return nil, err
	}
	return m, nil
}

func (m *Model) readFile() error {
	vocabulary, err := tokenizer.FromGGUF(m.file)
	if err != nil {
		return fault.Errorf("cannot read the model's vocabulary: %w", err)
	}
	vocabulary.Trie() // the masks need it next, and the server is still loading
	m.client.Vocabulary = vocabulary
	m.encoder = spell.NewEncoder(vocabulary, m.client.Tokenize)
	if m.options.Render != nil {
		m.template = &chat.Template{Render: m.options.Render}
		return nil
	}
	isChat, err := hasChatTemplate(m.file)
	if isChat {
		m.template = &chat.Template{Render: m.client.Render}
	}
	return err
}

// hasChatTemplate asks the file, because the server makes up a template where there is none.
func hasChatTemplate(file string) (bool, error) {
	metadata, err := gguf.ReadFileMetadata(file, 0)
	if err != nil {
		return false, fault.Errorf("cannot read the model's file: %w", err)
	}
	return metadata.ChatTemplate() != "", nil
}

// Vocabulary returns the model's tokens.
func (m *Model) Vocabulary() *tokenizer.Vocabulary { return m.client.Vocabulary }

// Rendered returns the text that the model reads for a prompt.
func (m *Model) Rendered(ctx context.Context, p decoder.Prompt) (string, error) {
	layout, err := m.template.Lay(ctx, p)
	return layout.Fill(layout.Frame), err
}

// Close stops the server. Later requests fail.
func (m *Model) Close() error {
	_ = m.starting.Acquire(context.Background(), 1) // fails only with its context
	defer m.starting.Release(1)
	m.closed = true
	if p := m.process.Load(); p != nil {
		p.stop()
	}
	if m.cache.Limit == 0 {
		return os.RemoveAll(m.cache.Dir)
	}
	return nil
}

// post sends a request that runs no model, and so needs no turn.
func (m *Model) post(ctx context.Context, path string, body map[string]any) (gjson.Result, error) {
	for {
		p, err := m.running(ctx, 0)
		if err != nil {
			return gjson.Result{}, err
		}
		if reply, err := p.post(ctx, fault.QueryTimeout, path, body); err == nil || !p.outgrown.Load() {
			return reply, err
		}
	}
}

var _ decoder.Model = (*Model)(nil)
