// The server's slots draw on one cache, but each holds its own copy of the
// prompt. Reading a prompt takes seconds and copying it milliseconds, so one
// slot reads it and the others get copies. From then on the server gives each
// step to the idle slot that shares the longest prefix with it.

package llamaserver

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/plugin/internal/llamaapi"
)

const (
	slots         = 4    // steps that the server can run in one batch
	defaultWindow = 8192 // tokens in the cache

	// cacheShares is the whole cache, in the units of cacheShare.
	cacheShares = 1200
)

// cacheShare is the part of the cache that a request needs: a slot at least.
func cacheShare(tokens, window int) int64 {
	needed := (tokens+1)*cacheShares/max(window, 1) + 1
	return int64(min(max(needed, cacheShares/slots), cacheShares))
}

// readPrompt puts the prompt into this many slots. No step may be under way.
func (p *process) readPrompt(ctx context.Context, prompt []decoder.Token, copies int) error {
	if slices.Equal(prompt, p.lastPrompt) {
		return nil
	}
	request := llamaapi.Greedy(prompt)
	request.Fields = []string{"id_slot"}
	reply, err := p.post(ctx, fault.LoadTimeout, "/completion", request)
	if err != nil {
		return err
	}
	// Without the copies, as on a full disk, steps are only slower.
	err = p.copySlot(ctx, int(reply.Get("id_slot").Int()), copies)
	if err != nil && (ctx.Err() != nil || !p.alive()) {
		return err
	}
	p.lastPrompt = prompt
	return nil
}

// copySlot goes through a file, whose folder exists only meanwhile, so that a
// kill leaves nothing behind.
func (p *process) copySlot(ctx context.Context, from, copies int) error {
	if copies < 2 {
		return nil
	}
	if err := os.Mkdir(p.scratch, 0o700); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(p.scratch) }()

	var err error
	do := func(action string, slot int) {
		if err == nil {
			path := fmt.Sprintf("/slots/%d?action=%s", slot%slots, action)
			_, err = p.post(ctx, fault.StepTimeout, path, map[string]string{"filename": "prompt"})
		}
	}
	do("save", from)
	for i := 1; i < slots; i++ {
		do("erase", from+i)
	}
	for i := 1; i < copies; i++ {
		do("restore", from+i)
	}
	return err
}
