// What the server's slots hold. Reading a prompt takes seconds and restoring it
// from a file milliseconds. So slot 0 gets the part that all tasks share from
// the cache and reads the rest, and for batches the other slots get copies. The
// server then gives each step to the slot that shares the longest prefix with it.
//
// Two rules keep this exact:
//
//   - A file leaves out what lies behind a sliding window, and the server does
//     not notice. So no slot is ever cut back into tokens that came from a file.
//   - The server's rounding depends on how tokens are batched. So every session
//     starts from the same state, whatever the cache held and whoever came before.

package llamaserver

import (
	"context"
	"fmt"
	"slices"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/plugin/internal/llamaapi"
)

// slotContents is known to be true of a server's slots.
type slotContents struct {
	session *session        // whose steps they are ready for
	shared  []decoder.Token // what slot 0 starts with
	copied  []decoder.Token // what all slots start with; nil while only slot 0 is in use
	stepped bool            // the session's whole prompt has been read
}

// begin readies slot 0 for a session's first step.
func (p *process) begin(ctx context.Context, s *session) error {
	held := p.contents.shared
	p.contents = slotContents{}
	var err error
	if len(s.shared) > 0 && slices.Equal(s.shared, held) {
		// With a token that the prompt does not have there, the first step cuts the slot back to the shared ones.
		other := (s.prompt[len(s.shared)] + 1) % decoder.Token(s.model.Vocabulary().Size())
		err = p.read(ctx, append(slices.Clip(s.shared), other))
	} else {
		err = p.load(ctx, s.shared)
	}
	if err == nil {
		p.contents = slotContents{session: s, shared: s.shared}
	}
	return err
}

// load leaves exactly these tokens in slot 0.
func (p *process) load(ctx context.Context, tokens []decoder.Token) error {
	key := p.keyOf(tokens)
	if name, found := p.cache.Get(key); found {
		if err := p.act(ctx, "restore", 0, name); err == nil || p.isFatal(ctx, err) {
			return err
		}
		p.cache.Remove(name)
	}
	if err := p.act(ctx, "erase", 0, ""); err != nil || len(tokens) == 0 {
		return err
	}
	if err := p.read(ctx, tokens); err != nil {
		return err
	}
	// Restoring at once lays the slot out as in a later run. If it fails, the first step reads the whole prompt.
	err := p.cache.Put(key, func(name string) error { return p.copyThrough(ctx, name, 0, 1) })
	if p.isFatal(ctx, err) {
		return err
	}
	return nil
}

// spread gives every slot the tokens that all these prompts start with, unless
// the slots can run the prompts as they are.
func (p *process) spread(ctx context.Context, prompts [][]decoder.Token) error {
	base := p.contents.copied
	if base != nil && allExtend(prompts, base) {
		return nil
	}
	if base == nil {
		base = prompts[0]
	}
	for _, prompt := range prompts {
		base = commonPrefix(base, prompt[:len(prompt)-1])
	}
	p.contents.copied = nil
	if p.slots == 1 || len(base) == 0 {
		return nil
	}
	if err := p.read(ctx, base); err != nil {
		return err
	}
	// Without the copies, as on a full disk, slot 0 runs the steps one by one.
	err := p.cache.Scratch(func(name string) error { return p.copyThrough(ctx, name, 1, p.slots) })
	if err == nil {
		p.contents.copied = base
	} else if p.isFatal(ctx, err) {
		return err
	}
	return nil
}

// copyThrough saves slot 0 in a file, and restores that into the slots from first up to end.
func (p *process) copyThrough(ctx context.Context, file string, first, end int) error {
	err := p.act(ctx, "save", 0, file)
	for slot := first; slot < end && err == nil; slot++ {
		err = p.act(ctx, "restore", slot, file)
	}
	return err
}

// read has slot 0 hold these tokens. It reads those that it lacks.
func (p *process) read(ctx context.Context, tokens []decoder.Token) error {
	request := llamaapi.Greedy(tokens)
	request.Slot, request.Fields = new(0), []string{"id_slot"}
	_, err := p.post(ctx, fault.LoadTimeout, "/completion", request)
	return err
}

func (p *process) act(ctx context.Context, action string, slot int, file string) error {
	_, err := p.post(ctx, fault.StepTimeout, fmt.Sprintf("/slots/%d?action=%s", slot, action), map[string]string{"filename": file})
	return err
}

// isFatal tells an error that ends the request from one of a file, which only costs time.
func (p *process) isFatal(ctx context.Context, err error) bool {
	return err != nil && (ctx.Err() != nil || !p.alive())
}

// allExtend reports whether each prompt is base and at least one token more.
// The server computes a prompt's last token again even if it holds it.
func allExtend(prompts [][]decoder.Token, base []decoder.Token) bool {
	return !slices.ContainsFunc(prompts, func(prompt []decoder.Token) bool {
		return len(prompt) <= len(base) || !slices.Equal(prompt[:len(base)], base)
	})
}

func commonPrefix(a, b []decoder.Token) []decoder.Token {
	n := 0
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return a[:n]
}
