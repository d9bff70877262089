package llamaserver

import (
	"context"

	"golang.org/x/sync/semaphore"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/fault"
)

type session struct {
	model  *Model
	prompt []decoder.Token
	slots  int // as many as the cache holds copies of the prompt

	warming *semaphore.Weighted
	warmed  *process // the server that has read the prompt; guarded by warming
}

// Open tokenizes the prompt. The model reads it at the session's first step,
// from where it differs from the last session's.
func (m *Model) Open(ctx context.Context, p decoder.Prompt) (decoder.Session, error) {
	layout, err := m.template.Lay(ctx, p)
	if err != nil {
		return nil, err
	}
	prompt, err := m.client.Encode(ctx, layout)
	if err != nil {
		return nil, err
	}
	window := m.process.Load().window
	if err := fault.CheckRoom(len(prompt), window); err != nil {
		return nil, err
	}
	fitting := cacheShares / cacheShare(len(prompt)+fault.AnswerRoom, window)
	return &session{model: m, prompt: prompt, slots: int(fitting), warming: semaphore.NewWeighted(1)}, nil
}

func (s *session) Slots() int { return s.slots }

func (s *session) Tokenize(ctx context.Context, text string) ([]decoder.Token, error) {
	return s.model.encoder.Tokenize(ctx, text)
}

func (s *session) Next(ctx context.Context, step decoder.Step) (decoder.Distribution, error) {
	if err := s.warm(ctx); err != nil {
		return decoder.Distribution{}, err
	}
	return s.model.client.Next(ctx, s.prompt, step)
}

// warm readies the slots before the session's first step, and again after a restart.
func (s *session) warm(ctx context.Context) error {
	if err := s.warming.Acquire(ctx, 1); err != nil {
		return err
	}
	defer s.warming.Release(1)
	p, err := s.model.running(ctx)
	if err != nil || p == s.warmed {
		return err
	}
	if err := s.model.cache.Acquire(ctx, cacheShares); err != nil {
		return err
	}
	defer s.model.cache.Release(cacheShares)
	if err := p.readPrompt(ctx, s.prompt, s.slots); err != nil {
		return err
	}
	s.warmed = p
	return nil
}
