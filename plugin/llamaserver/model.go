// Package llamaserver runs a GGUF model in a llama-server of its own, which
// takes a full token mask at every step. It is the engine "exact".
//
// The server listens on loopback with a random key, is started again after it
// dies, and never outlives this process. The program is the one that
// GUIDED_LLAMA_SERVER names, else Ollama's own, else the one on PATH.
package llamaserver

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/ollama/ollama/fs/gguf"
	"github.com/tidwall/gjson"
	"golang.org/x/sync/semaphore"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/chat"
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
}

// A Model is a [decoder.Model] that owns a llama-server. It is safe for concurrent use.
type Model struct {
	binary, file string
	env          []string
	client       llamaapi.Client
	encoder      *spell.Encoder
	template     *chat.Template

	// cache is shared out among the requests under way, so that together
	// they need neither more tokens nor more slots than the server has.
	cache *semaphore.Weighted

	starting *semaphore.Weighted // a lock that a cancelled request can stop waiting for
	process  atomic.Pointer[process]
	closed   bool // guarded by starting
}

// Open starts a server on a GGUF file and waits until the model is loaded.
// The context bounds only that wait. Every error wraps [decoder.ErrModel],
// except the context's own.
func Open(ctx context.Context, file string, o Options) (*Model, error) {
	binary, err := findBinary()
	if err != nil {
		return nil, err
	}
	m := &Model{
		binary:   binary,
		file:     file,
		env:      environment(ctx, binary),
		cache:    semaphore.NewWeighted(cacheShares),
		starting: semaphore.NewWeighted(1),
	}
	m.client = llamaapi.Client{Post: m.post, Complete: m.complete}

	// Reading a large vocabulary takes about as long as loading a small model.
	loadCtx, cancel := context.WithCancel(ctx)
	defer cancel()
	var loading sync.WaitGroup
	var loadErr error
	loading.Go(func() { _, loadErr = m.running(loadCtx) })
	if err = m.readFile(o); err != nil {
		cancel()
	}
	loading.Wait()
	if err == nil {
		err = loadErr
	}
	if err == nil {
		err = m.probe(ctx)
	}
	if err != nil {
		_ = m.Close()
		return nil, err
	}
	return m, nil
}

func (m *Model) readFile(o Options) error {
	vocabulary, err := tokenizer.FromGGUF(m.file)
	if err != nil {
		return fault.Errorf("cannot read the model's vocabulary: %w", err)
	}
	m.client.Vocabulary = vocabulary
	m.encoder = spell.NewEncoder(vocabulary, m.client.Tokenize)
	if o.Render != nil {
		m.template = &chat.Template{Render: o.Render}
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
	f, err := gguf.Open(file)
	if err != nil {
		return false, fault.Errorf("cannot read the model's file: %w", err)
	}
	defer func() { _ = f.Close() }()
	return f.KeyValue("tokenizer.chat_template").String() != "", nil
}

func (m *Model) probe(ctx context.Context) error {
	prompt, err := m.encoder.Tokenize(ctx, "fun")
	if err != nil {
		return err
	}
	return m.client.Probe(ctx, prompt)
}

// Vocabulary returns the model's tokens.
func (m *Model) Vocabulary() *tokenizer.Vocabulary { return m.client.Vocabulary }

// Close stops the server. Later requests fail.
func (m *Model) Close() error {
	_ = m.starting.Acquire(context.Background(), 1) // fails only with its context
	defer m.starting.Release(1)
	m.closed = true
	if p := m.process.Load(); p != nil {
		p.stop()
	}
	return nil
}

// running returns the server, and starts one if the last has died.
func (m *Model) running(ctx context.Context) (*process, error) {
	if err := m.starting.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer m.starting.Release(1)
	if m.closed {
		return nil, fault.Errorf("the model has been closed")
	}
	if p := m.process.Load(); p != nil && p.alive() {
		return p, nil
	}
	p, err := startProcess(ctx, m.binary, m.file, m.env)
	if err != nil {
		return nil, err
	}
	m.process.Store(p)
	return p, nil
}

func (m *Model) post(ctx context.Context, path string, body map[string]any) (gjson.Result, error) {
	p, err := m.running(ctx)
	if err != nil {
		return gjson.Result{}, err
	}
	return p.post(ctx, fault.QueryTimeout, path, body)
}

func (m *Model) complete(ctx context.Context, r *llamaapi.Request) (gjson.Result, error) {
	p, err := m.running(ctx)
	if err != nil {
		return gjson.Result{}, err
	}
	share := cacheShare(len(r.Prompt), p.window)
	if err := m.cache.Acquire(ctx, share); err != nil {
		return gjson.Result{}, err
	}
	defer m.cache.Release(share)
	r.Fields = []string{"completion_probabilities"} // else the prompt and the bias are echoed
	reply, err := p.post(ctx, fault.StepTimeout, "/completion", r)
	return reply.Get("completion_probabilities.0"), err
}

var _ decoder.Model = (*Model)(nil)
