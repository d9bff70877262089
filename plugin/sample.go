package plugin

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math/big"
	"strconv"
	"strings"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/decoder/sampler"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/wording"
)

// Count returns the exact number of functions that r matches, over the pool of
// literals. If there are none, r.Note is told why; but a name that nothing declares is an error.
func (s *Service) Count(ctx context.Context, r Request) (*big.Int, error) {
	if err := errors.Join(ctx.Err(), r.Validate("count")); err != nil {
		return nil, err
	}
	r.progress("counting", 0, -1)
	r.onlyLists = true
	c, done, err := s.compile(ctx, r)
	if err != nil {
		class := Classify(err)
		fault, _ := errors.AsType[*grammar.Error](err)
		if class == NoMatch || class == IllTyped && !fault.Undeclared {
			r.note(err.Error())
			return new(big.Int), nil
		}
		return nil, err
	}
	defer done()
	index, err := c.language.WithContext(ctx).Index()
	if err != nil {
		return nil, err
	}
	return new(big.Int).Set(index.Count()), nil
}

// Sample draws functions that r matches, uniformly and without replacement.
func (s *Service) Sample(ctx context.Context, r Request) iter.Seq2[Result, error] {
	return sequence(func(emit func(Result) bool) error {
		return s.withSampled(ctx, r, func(l *dfa.Language) error { return s.drawUniform(ctx, l, r.seeded(), emit) })
	})
}

// WriteSamples writes what [Service.Sample] yields to w, in the same order, using
// all cores. appendLine adds one result's line to dst, and must be safe for
// concurrent use; if it is nil, a line is the result's text.
func (s *Service) WriteSamples(ctx context.Context, w io.Writer, r Request, appendLine func(dst []byte, r Result) []byte) error {
	return s.withSampled(ctx, r, func(l *dfa.Language) error {
		r := r.seeded()
		if l.Syntax().IsCEL() {
			return s.writeChecked(ctx, w, l, r, appendLine)
		}
		uniform, shard, err := uniformOf(ctx, l, r)
		if err != nil {
			return err
		}
		style := r.style()
		line := func(dst []byte, lexemes []string) []byte {
			return append(l.Syntax().AppendFormat(dst, lexemes, style), '\n')
		}
		if appendLine != nil {
			line = func(dst []byte, lexemes []string) []byte { return appendLine(dst, uniformResult(l, lexemes, r)) }
		}
		total, n := samplesToCome(l, shard, r), r.wanted()
		if r.All {
			n = -1
		}
		return uniform.Write(ctx, w, shard, n, line, func(done int64) { r.progress("sampling", done, total) })
	})
}

// writeChecked writes rules one by one, since cel-go may turn any down.
func (s *Service) writeChecked(ctx context.Context, w io.Writer, l *dfa.Language, r Request, appendLine func([]byte, Result) []byte) error {
	out := bufio.NewWriter(w)
	var line []byte
	err := s.drawUniform(ctx, l, r, func(result Result) bool {
		if line = append(append(line[:0], result.Text...), '\n'); appendLine != nil {
			line = appendLine(line[:0], result)
		}
		_, err := out.Write(line)
		return err == nil
	})
	return cmp.Or(out.Flush(), err)
}

func (s *Service) withSampled(ctx context.Context, r Request, use func(*dfa.Language) error) error {
	if err := r.Validate("sample"); err != nil {
		return err
	}
	if shard, err := parseShard(r.Shard); err != nil {
		return err
	} else if shard.Count > 1 && r.Seed == nil {
		return errors.New("--shard needs --seed: shards are disjoint only if they split the same seed's stream")
	}
	r.progress("counting", 0, -1)
	r.onlyLists = true
	c, done, err := s.compile(ctx, r)
	if err != nil {
		return err
	}
	defer done()
	o := c.language.Options()
	if r.Arity != nil || !o.Context.Extended || o.Context.Syntax().Header == nil {
		return use(c.language)
	}
	// Collections triple a context's types, and its open signatures may then be too many to count.
	_, refusal := c.language.WithContext(ctx).Index()
	if !errors.Is(refusal, dfa.ErrLimit) {
		return use(c.language)
	}
	for arity := o.Arity - 1; arity > 0; arity-- {
		r.Arity = &arity
		err := s.withSampled(ctx, r, func(l *dfa.Language) error {
			if _, err := l.WithContext(ctx).Index(); err != nil {
				return err
			}
			r.note(fmt.Sprintf("sampling with --arity %d, as more parameters give too many signatures to count", arity))
			return use(l)
		})
		if !errors.Is(err, dfa.ErrLimit) && !errors.Is(err, dfa.ErrEmpty) {
			return err
		}
	}
	return refusal
}

func (s *Service) drawUniform(ctx context.Context, l *dfa.Language, r Request, emit func(Result) bool) error {
	uniform, shard, err := uniformOf(ctx, l, r)
	if err != nil {
		return err
	}
	left, declared := r.wanted(), l.Options().Context
	var refusal error
	for lexemes := range uniform.All(shard) {
		if err := ctx.Err(); err != nil {
			return err
		}
		result := uniformResult(l, lexemes, r)
		if l.Syntax().IsCEL() {
			function, err := declared.Check(result.Text)
			if err != nil {
				if refusal == nil {
					refusal = NoMatch.Errorf("cel-go refuses %s: %v", wording.Abbreviate(result.Text), err)
					r.note("passing over rules that are well typed but cannot be installed; " + refusal.Error())
				}
				continue
			}
			result.Type = openType(declared, function)
		}
		left--
		if !emit(result) || left == 0 {
			return nil
		}
	}
	if left == r.wanted() {
		return cmp.Or(ctx.Err(), refusal)
	}
	return ctx.Err()
}

func uniformOf(ctx context.Context, l *dfa.Language, r Request) (*sampler.Uniform, sampler.Shard, error) {
	shard, err := parseShard(r.Shard)
	if err != nil {
		return nil, shard, err
	}
	uniform, err := sampler.NewUniform(l.WithContext(ctx), *r.Seed)
	return uniform, shard, err
}

func uniformResult(l *dfa.Language, lexemes []string, r Request) Result {
	decoding := &Decoding{Engine: Uniform, Method: string(decoder.Sample), Seed: *r.Seed, Warning: r.promptWarning()}
	return Result{Text: l.Syntax().Format(lexemes, r.style()), Lexemes: lexemes, Decoding: decoding}
}

// samplesToCome estimates the length of a run for its progress, or returns -1.
func samplesToCome(l *dfa.Language, shard sampler.Shard, r Request) int64 {
	index, err := l.Index()
	if err != nil {
		return -1
	}
	share := new(big.Int).Div(index.Count(), big.NewInt(int64(max(shard.Count, 1))))
	switch {
	case share.IsInt64():
		return min(share.Int64(), r.wanted())
	case r.All:
		return -1
	}
	return r.wanted()
}

func parseShard(text string) (sampler.Shard, error) {
	if text == "" {
		return sampler.Shard{}, nil
	}
	indexText, countText, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(indexText)
	count, countErr := strconv.Atoi(countText)
	if indexErr != nil || countErr != nil || index < 0 || index >= count {
		return sampler.Shard{}, fmt.Errorf("--shard is %q: want I/N with I from 0 to N-1, such as 0/4", text)
	}
	return sampler.Shard{Index: index, Count: count}, nil
}
