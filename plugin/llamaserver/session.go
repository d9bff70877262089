package llamaserver

import (
	"context"
	"slices"

	"github.com/tidwall/gjson"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/plugin/internal/llamaapi"
)

// minShared is the length under which a prompt's shared part is not worth a file.
const minShared = 32

type session struct {
	model  *Model
	prompt []decoder.Token
	shared []decoder.Token // the start of the prompt, which other tasks have too
}

var _ interface {
	decoder.Batcher
	decoder.Drafter
} = (*session)(nil)

// Open tokenizes the prompt. The model reads it at the session's first step.
func (m *Model) Open(ctx context.Context, p decoder.Prompt) (decoder.Session, error) {
	prompt, err := m.encode(ctx, p)
	if err != nil {
		return nil, err
	}
	if err := fault.CheckRoom(len(prompt), m.maxWindow); err != nil {
		return nil, err
	}
	// The same prompt with no real task shows which tokens are shared.
	p.User, p.Document = "", p.Document[:min(max(p.SharedBytes, 0), len(p.Document))]+"\x01"
	other, err := m.encode(ctx, p)
	if err != nil {
		return nil, err
	}
	// Two tokens must follow, so that neither a step nor a copy cuts back into the shared ones.
	s := &session{model: m, prompt: prompt, shared: commonPrefix(prompt[:max(len(prompt)-2, 0)], other)}
	if len(s.shared) < minShared {
		s.shared = nil
	}
	return s, nil
}

func (m *Model) encode(ctx context.Context, p decoder.Prompt) ([]decoder.Token, error) {
	layout, err := m.template.Lay(ctx, p)
	if err != nil {
		return nil, err
	}
	return m.client.Encode(ctx, layout)
}

// Slots is 1, as calls of Next run one after another. NextBatch uses the server's slots.
func (s *session) Slots() int { return 1 }

func (s *session) Tokenize(ctx context.Context, text string) ([]decoder.Token, error) {
	return s.model.encoder.Tokenize(ctx, text)
}

func (s *session) Next(ctx context.Context, step decoder.Step) (d decoder.Distribution, err error) {
	err = s.inTurn(ctx, len(step.Tokens)+1, func(p *process) (err error) {
		d, err = s.client(p).Next(ctx, s.prompt, step)
		return err
	})
	return d, err
}

func (s *session) Draft(ctx context.Context, tokens []decoder.Token, n int) (draft [][]decoder.Choice, err error) {
	err = s.inTurn(ctx, len(tokens)+n, func(p *process) (err error) {
		draft, err = s.client(p).Draft(ctx, s.prompt, tokens, n)
		return err
	})
	return draft, err
}

func (s *session) NextBatch(ctx context.Context, steps []decoder.Step) (answers []decoder.Distribution, err error) {
	for batch := range slices.Chunk(steps, maxSlots) {
		var prompts [][]decoder.Token
		longest := 0
		for _, step := range batch {
			prompts, longest = append(prompts, slices.Concat(s.prompt, step.Tokens)), max(longest, len(step.Tokens))
		}
		err := s.inTurn(ctx, longest+1, func(p *process) error {
			if err := p.spread(ctx, prompts); err != nil {
				return err
			}
			more, err := s.client(p).NextBatch(ctx, s.prompt, batch)
			answers = append(answers, more...)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return answers, nil
}

// inTurn runs work on a server that is ready for this session, with room for so many tokens after the prompt.
func (s *session) inTurn(ctx context.Context, room int, work func(*process) error) error {
	if err := s.model.turns.take(ctx, s); err != nil {
		return err
	}
	defer s.model.turns.release()
	p, err := s.model.running(ctx, len(s.prompt)+max(room, fault.AnswerRoom))
	if err != nil {
		return err
	}
	if p.contents.session != s {
		if err := p.begin(ctx, s); err != nil {
			return err
		}
	}
	return work(p)
}

// client sends steps to the slots that can run them.
func (s *session) client(p *process) *llamaapi.Client {
	client := s.model.client
	client.Complete = func(ctx context.Context, r *llamaapi.Request) ([]gjson.Result, error) {
		if base := p.contents.copied; base == nil || !allExtend(r.Prompts, base) {
			r.Slot, p.contents.copied = new(0), nil
		}
		return p.complete(ctx, r)
	}
	return &client
}
