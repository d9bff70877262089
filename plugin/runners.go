package plugin

import (
	"context"
	"errors"
	"sync"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/plugin/golang"
)

// runners holds the program that runs each context's Go code. Values that Go made live in
// it, so it stays until the Service is closed.
type runners struct {
	mu        sync.Mutex
	byContext map[*grammar.Context]*golang.Runner
}

func (r *runners) bind(ctx context.Context, in *grammar.Interpreter) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.byContext[in.Context()] == nil {
		runner, err := golang.Start(ctx, in.Context(), golang.RunOptions{})
		if err != nil {
			return err
		}
		if r.byContext == nil {
			r.byContext = map[*grammar.Context]*golang.Runner{}
		}
		r.byContext[in.Context()] = runner
	}
	r.byContext[in.Context()].Bind(in)
	return nil
}

func (r *runners) close() (err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, runner := range r.byContext {
		err = errors.Join(err, runner.Close())
	}
	clear(r.byContext)
	return err
}
