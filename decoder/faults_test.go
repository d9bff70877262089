// Faults that users of other constrained decoders have met, each provoked by a toy model.

package decoder_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/grammar"
)

func TestNoTokenLimitCutsAFunctionOff(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(x: Int): Str = ...")
	everyMethod(t, func(t *testing.T, o decoder.Options) {
		model := newToy(t, loving(`(+"a `), "fun", " Int", " Str", "((", " concat(")
		o.Model, o.MaxTokens, o.Budget = model.load, 1, 12
		_, err := s.try(t, o)
		var tooFew *decoder.MaxTokensError
		if !errors.As(err, &tooFew) || len(model.prompts) > 0 {
			t.Fatalf("got %v after %d prompts", err, len(model.prompts))
		}
		o.MaxTokens = tooFew.Least - 1
		if _, err := s.try(t, o); !errors.As(err, &tooFew) {
			t.Errorf("below the least limit: got %v", err)
		}
		for o.MaxTokens = tooFew.Least; o.MaxTokens < tooFew.Least+16; o.MaxTokens++ {
			result := s.results(t, o)[0]
			spelled, err := grammar.Lexemes(model.spell(result.Tokens))
			if len(result.Tokens) > o.MaxTokens || err != nil || !slices.Equal(spelled, result.Lexemes) {
				t.Errorf("limit %d: %s has the %d tokens %q", o.MaxTokens, result.Text, len(result.Tokens), model.spell(result.Tokens))
			}
		}
	})
}

func TestTokenLimitAppliesToTheOnlyResult(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(): Int = 1")
	model := newToy(t, indifferent, "fun f(): Int")
	s.results(t, decoder.Options{Model: model.load, MaxTokens: 5})
	var tooFew *decoder.MaxTokensError
	if _, err := s.try(t, decoder.Options{Model: model.load, MaxTokens: 4}); !errors.As(err, &tooFew) || tooFew.Least != 5 {
		t.Errorf("got %v", err)
	}
}

func TestModelsThatNeverStopStillEnd(t *testing.T) {
	for name, c := range map[string]struct{ characters, template string }{
		"spaces":      {" \t", "fun f(x: Int): Int = ..."},
		"digits":      {"0123456789", "fun f(x: Int): Int = _{1,3}"},
		"parentheses": {"(", "fun f(x: Int): Int = ..."},
		"operators":   {"+x", "fun f(x: Int): Int = ..."},
		"text":        {"a", "fun f(): Str = _"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSubject(t, grammar.Std(), c.template)
			everyMethod(t, func(t *testing.T, o decoder.Options) {
				o.Model = newToy(t, loving(c.characters), "  ", "000", "aaaa").load
				if result := s.results(t, o)[0]; strings.Contains(result.Text, "\t") {
					t.Errorf("got %q", result.Text)
				}
			})
		})
	}
}

func TestNoProbabilityIsAnErrorAndNeverAToken(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(x: Int): Int = ...")
	everyMethod(t, func(t *testing.T, o decoder.Options) {
		for _, bad := range []float64{math.NaN(), math.Inf(-1)} {
			model := newToy(t, indifferent)
			o.Model = model.load
			model.tamper = func(d *decoder.Distribution) { d.LogProbs = slices.Repeat([]float64{bad}, len(d.Tokens)) }
			if results, err := s.try(t, o); len(results) > 0 || !errors.Is(err, decoder.ErrNoProbability) || !errors.Is(err, decoder.ErrModel) {
				t.Errorf("%v: got %v and %v", bad, results, err)
			}
		}
	})
}

func TestAMaskedOrUnknownTokenIsCaught(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(x: Int): Int = _")
	everyMethod(t, func(t *testing.T, o decoder.Options) {
		model := newToy(t, indifferent)
		o.Model = model.load
		for _, token := range []decoder.Token{0, 2, 3 + '#', -1, 1 << 20} { // an early end, control, masked, out of range
			model.tamper = func(d *decoder.Distribution) { d.Tokens[0] = token }
			if results, err := s.try(t, o); len(results) > 0 || !errors.Is(err, decoder.ErrMaskedToken) {
				t.Errorf("token %d: got %v and %v", token, results, err)
			}
		}
		model.tamper = func(d *decoder.Distribution) { d.LogProbs = d.LogProbs[1:] }
		if _, err := s.try(t, o); !errors.Is(err, decoder.ErrModel) {
			t.Errorf("too few probabilities: got %v", err)
		}
		model.tamper = nil
		s.results(t, o) // the next request works
	})
}

func TestEachEndTokenAndALineBreakEnd(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(x: Int): Int = abs(x ...")
	for name, last := range map[string]string{"end tokens": toyEnd, "line break": "\n", "inside a token": ")\n"} {
		for _, end := range []decoder.Token{0, 1} {
			model := newToy(t, func(_, piece string) float64 {
				return map[string]float64{last: 9, ")": 6, "+": 3}[piece]
			}, ")\n")
			model.tamper = func(d *decoder.Distribution) {
				if model.vocabulary.IsEnd(d.Tokens[0]) {
					d.Tokens[0] = end
				}
			}
			if got := s.bodies(t, decoder.Options{Model: model.load, Temperature: new(0.0)}); got[0] != "abs(x)" {
				t.Errorf("%s, end token %d: got %s", name, end, got[0])
			}
		}
	}
}

func TestStringsHoldWholeCharactersAndNoControlToken(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(): Str = _")
	everyMethod(t, func(t *testing.T, o decoder.Options) {
		// The model loves the control token, the halves of "é" and of an emoji, and U+FFFD.
		liked := map[string]float64{"": 20, "\ufffd": 19, "\xc3": 12, "\xf0\x9f": 12}
		o.Model = newToy(t, func(_, piece string) float64 { return liked[piece] }, "\xf0\x9f", "\ufffd").load
		o.Budget = 7
		o.Trace = func(step decoder.TraceStep) {
			if !utf8.ValidString(step.Before) || !utf8.ValidString(step.Taken) {
				t.Errorf("the trace shows %q then %q", step.Before, step.Taken)
			}
		}
		result := s.results(t, o)[0]
		if !utf8.ValidString(result.Text) || strings.Contains(result.Text, "\ufffd") || slices.Contains(result.Tokens, 2) {
			t.Errorf("got %q from %v", result.Text, result.Tokens)
		}
	})
}

// spacePrefixing tokenizes as SentencePiece does, with a space before the text.
type spacePrefixing struct{ *toy }

func (m spacePrefixing) Open(context.Context, decoder.Prompt) (decoder.Session, error) { return m, nil }

func (m spacePrefixing) Tokenize(ctx context.Context, text string) ([]decoder.Token, error) {
	return m.toy.Tokenize(ctx, " "+text)
}

func TestATokenizerThatAddsASpaceLosesNoByte(t *testing.T) {
	const want = "fun f(s: Str): Bool = startsWith(s, s)"
	model := spacePrefixing{newToy(t, believing(map[string]float64{want: 1}), " fun")}
	result := newSubject(t, grammar.Std(), "fun f(s: Str): Bool = ...").results(t, decoder.Options{
		Model:       func(context.Context) (decoder.Model, error) { return model, nil },
		Temperature: new(0.0),
	})[0]
	if result.Text != want || model.spell(result.Tokens) != want {
		t.Errorf("got %s, spelled %q", result.Text, model.spell(result.Tokens))
	}
}

func TestANameThatIsAPrefixOfAnother(t *testing.T) {
	const head = "fun f(iffy: Str, i: Str): Int = "
	s := newSubject(t, grammar.Std(), head+"...")
	for _, body := range []string{"len(iffy)", "length(i)", "if iffy == i { 1 } else { 10 }"} {
		model := newToy(t, believing(map[string]float64{head + body: 1}), " len", " length", " if", "if")
		if got := s.bodies(t, decoder.Options{Model: model.load, Temperature: new(0.0)}); got[0] != body {
			t.Errorf("got %s, want %s", got[0], body)
		}
	}
}
