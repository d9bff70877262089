package plugin

import (
	"context"
	"fmt"
	"iter"
	"math"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/grammar/syntax"
)

// Complete fills the holes of r's template with r's model. It yields at least one
// result or an error, and an error ends the sequence.
func (s *Service) Complete(ctx context.Context, r Request) iter.Seq2[Result, error] {
	return sequence(func(emit func(Result) bool) error {
		if err := r.Validate("complete"); err != nil {
			return err
		}
		r, err := s.withExamples(ctx, r)
		if err != nil {
			return err
		}
		emit = r.reviewing(r.questioning(emit))
		r.onlyLists = r.All && len(r.examples) == 0 || r.Model == Uniform // examples call for literals from outside the pool
		if !r.All && r.Model != Uniform {
			r.extraLength = decoder.ExtraLength
		}
		c, done, err := s.compile(ctx, r)
		if err != nil {
			return err
		}
		defer done()
		s.noteUnreadPrompt(ctx, r)
		if r.Model == Uniform {
			return s.drawUniform(ctx, c.language, r.seeded(), emit)
		}
		return s.decode(ctx, c, r.seeded(), decoder.Options{}, emit)
	})
}

// smallSynthesisBytes lets a search by examples fit under the least ceiling that a server has.
const smallSynthesisBytes = 64 << 20

// decode adds what r asks for to options, and emits the results.
func (s *Service) decode(ctx context.Context, c compiled, r Request, options decoder.Options, emit func(Result) bool) error {
	options.Task.Description, options.Task.Examples = r.Prompt, r.Examples[:len(r.Examples)-r.answered]
	options.Temperature, options.Particles, options.Seed = r.Temperature, r.Particles, *r.Seed
	options.N, options.All = int(min(r.N, math.MaxInt)), r.All
	options.Budget, options.MaxTokens, options.Note = r.Budget, r.MaxTokens, r.note
	options.Ask, options.Skip = r.Ask, r.Skip
	if r.Ask {
		options.Interpreter = r.interpreter
	}
	if len(r.examples) > 0 {
		options.Examples, options.Interpreter = r.examples, r.interpreter
		if bound := s.config.MemoryBytes; bound > 0 && bound < DefaultMemoryBytes {
			options.SynthesisMemory = smallSynthesisBytes
		}
	}

	var steps []Step
	if r.Steps {
		options.Trace = func(traced decoder.TraceStep) { steps = append(steps, stepOf(traced)) }
	}
	engine, release := Builtin, func() {}
	defer func() { release() }()
	if r.usesServer() {
		engine = "none"
		options.Model = func(ctx context.Context) (decoder.Model, error) {
			model, releaseModel, err := s.acquire(ctx, r)
			if err != nil {
				return nil, err
			}
			engine, release = model.Engine(), releaseModel
			r.reportDecoded(0)
			return model, nil
		}
	}

	var count int64
	r.reportDecoded(count)
	for decoded, err := range c.decoder.Decode(ctx, options) {
		if err != nil {
			return err
		}
		result := resultOf(c.language.Syntax(), decoded, r, engine)
		result.Steps, steps = steps, nil
		if result.FallbackSteps > 0 {
			r.note(fmt.Sprintf("the %s engine showed no legal token at %d of the steps, where the builtin model chose", engine, result.FallbackSteps))
		}
		if !emit(result) {
			break
		}
		count++
		r.reportDecoded(count)
	}
	return nil
}

func (r Request) reportDecoded(count int64) {
	total := r.N
	if total < 2 {
		total = -1
	}
	r.progress("decoding", count, total)
}

func resultOf(s *syntax.Syntax, decoded decoder.Result, r Request, engine string) Result {
	decoding := &Decoding{
		Engine:        engine,
		Method:        string(decoded.Method),
		Seed:          *r.Seed,
		ModelCalls:    decoded.ModelCalls,
		FallbackSteps: decoded.FallbackSteps,
		Tokens:        len(decoded.Tokens),
		Warning:       r.promptWarning(),
	}
	decoding.MetLengthBound, decoding.Guarded = decoded.MetLengthBound, decoded.Guarded
	if decoded.Scored && !math.IsInf(decoded.LogProb, 0) && !math.IsNaN(decoded.LogProb) {
		decoding.LogProb = &decoded.LogProb
	}
	return Result{
		Text: s.Format(decoded.Lexemes, r.style()), Lexemes: decoded.Lexemes, Decoding: decoding,
		Question: questionOf(s, decoded.Question, r.style()),
	}
}
