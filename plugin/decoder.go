package plugin

import (
	"context"

	"github.com/guided/guided/decoder"
)

// Decoder returns the decoder that [Service.Complete] would use for r, whose prompts and masks serve an
// engine's own loop. Its language grows with use, so call done afterwards to have the cache measure it.
func (s *Service) Decoder(ctx context.Context, r Request) (d *decoder.Decoder, done func(), err error) {
	if err := r.Validate("complete"); err != nil {
		return nil, nil, err
	}
	if r, err = s.withExamples(ctx, r); err != nil {
		return nil, nil, err
	}
	r.extraLength = decoder.ExtraLength
	c, done, err := s.compile(ctx, r)
	return c.decoder, done, err
}
