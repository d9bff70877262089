package plugin

import (
	"context"
	"io"
	"iter"
	"math/big"
)

// Operations are what a [Service] does in this process, and what a client of the
// HTTP server has done in another, with the same results, notes and errors.
type Operations interface {
	Complete(context.Context, Request) iter.Seq2[Result, error]
	Repair(context.Context, Request) iter.Seq2[Result, error]
	Check(context.Context, Request) iter.Seq2[Result, error]
	Sample(context.Context, Request) iter.Seq2[Result, error]
	WriteSamples(ctx context.Context, w io.Writer, r Request, appendLine func(dst []byte, r Result) []byte) error
	Count(context.Context, Request) (*big.Int, error)
	Models(context.Context) ([]string, error)
}

var _ Operations = (*Service)(nil)
