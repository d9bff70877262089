package decoder

import (
	"context"
	"errors"

	"github.com/guided/guided/decoder/internal/prompt"
	"github.com/guided/guided/tokenizer"
)

// Token is a token's id in a model's vocabulary.
type Token = tokenizer.Token

// A Model gives next-token probabilities. The packages under plugin implement
// it for model servers.
type Model interface {
	Vocabulary() *tokenizer.Vocabulary

	// Open prepares to continue the prompt. If the prompt leaves too little
	// of the model's window, the error wraps [ErrPromptTooLong].
	Open(ctx context.Context, p Prompt) (Session, error)
}

// A Session is a model with one prompt. It keeps no state between calls that a
// caller could see, and is safe for concurrent use.
type Session interface {
	// Tokenize returns the model's own tokens for text that follows the
	// prompt. Where a server has no tokenizer, any tokens that spell the
	// text will do.
	Tokenize(ctx context.Context, text string) ([]Token, error)

	// Next returns the probabilities of the token after s.Tokens. It must
	// neither change nor keep the step's slices.
	Next(ctx context.Context, s Step) (Distribution, error)

	// Slots is how many calls of Next can usefully run side by side.
	Slots() int
}

// A Batcher is a [Session] that answers several steps in one pass of the model.
// Search and particles use it where a session has it.
type Batcher interface {
	// NextBatch is [Session.Next] for each of the steps, however many.
	NextBatch(ctx context.Context, steps []Step) ([]Distribution, error)
}

// A Drafter is a [Session] that can run ahead of the mask. Greedy decoding uses
// it where a session has it, and keeps only the steps that the mask agrees with.
type Drafter interface {
	// Draft continues tokens greedily and with no mask, by up to n tokens. For
	// each it lists the likeliest few, starting with the one that it took.
	Draft(ctx context.Context, tokens []Token, n int) ([][]Choice, error)
}

// A Prompt is what a model reads before it writes a function. A chat model
// gets its fields System, Shots and User; a model with no chat template gets
// the field Document.
type Prompt = prompt.Prompt

// A Shot is one worked example in a chat prompt, with the fields User and Assistant.
type Shot = prompt.Shot

// A Step asks for the probabilities of one token.
type Step struct {
	Tokens  []Token // written so far, after the prompt
	Allowed []Token // the mask, in any order; nil allows every token
	Top     int     // only this many of the likeliest allowed tokens are wanted; 0 is all
}

// A Distribution answers a [Step].
type Distribution struct {
	Tokens   []Token   // allowed tokens, in any order
	LogProbs []float64 // natural log of each one's probability without the mask
	LogKept  float64   // log of the total probability of all allowed tokens, as far as it is known
	Partial  bool      // the server shows only its likeliest tokens, so allowed ones may be missing

	// Wanted optionally lists the model's likeliest tokens without the mask,
	// likeliest first, where the server tells them at no further cost.
	Wanted []Choice
}

// A Choice is a token with the log of its probability without the mask.
type Choice struct {
	Token   Token
	LogProb float64
}

var (
	// ErrModel is wrapped by every failure of a model or its server.
	ErrModel = errors.New("the model failed")

	// ErrPromptTooLong reports a prompt that does not fit the model's window.
	// It wraps [ErrModel].
	ErrPromptTooLong error = modelError("the prompt is too long for the model's window")

	// ErrNoProbability reports a step at which the model gave every allowed
	// token a probability of zero or NaN. It wraps [ErrModel].
	ErrNoProbability error = modelError("the model gave no allowed token a probability")

	// ErrMaskedToken reports a server that answered with a token which the
	// mask forbids or the vocabulary lacks. It wraps [ErrModel].
	ErrMaskedToken error = modelError("the model server returned a token that the mask forbids")
)

// modelError is a kind of ErrModel with a message of its own.
type modelError string

func (e modelError) Error() string { return string(e) }
func (e modelError) Unwrap() error { return ErrModel }
