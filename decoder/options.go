package decoder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/guided/guided/grammar"
)

// MaxParticles is the largest [Options.Particles].
const MaxParticles = 1 << 16

// Options say how [Decoder.Decode] chooses among a language's functions.
// The zero value searches for the builtin model's best one.
type Options struct {
	// Model loads the model. It is called at most once, and not at all where
	// only one function is left to give. Nil means the builtin model.
	Model func(context.Context) (Model, error)

	// Task is what the model is asked for. Every result passes its examples.
	Task Task

	// Examples, if there are any, stand for the task's own, which are then not parsed.
	Examples []grammar.Example

	// Interpreter runs functions on the examples. Nil means one with no
	// bindings. It must be for the language's context.
	Interpreter *grammar.Interpreter

	// Temperature, if set, draws tokens left to right instead of searching.
	// Zero is greedy.
	Temperature *float64

	// Particles, if positive, draws each result from that many particles, at
	// temperature 1 unless Temperature is set.
	Particles int

	Seed uint64

	// N is how many distinct results are wanted. Zero means one.
	N int

	// All asks for every function over the language's literal pool. A model
	// ranks as many as the budget reaches; the rest follow.
	All bool

	// Replace lets draws repeat. It needs Temperature or Particles.
	Replace bool

	// Exclude lists functions, as lexemes, that must not be given.
	Exclude [][]string

	// Budget bounds the model calls of a search, and stops further draws that
	// must pass examples. Zero picks one to suit the template and N.
	Budget int

	// MaxTokens, if positive, bounds each result's tokens, the end token
	// aside. A token is taken only while a known way to finish still fits.
	MaxTokens int

	// SynthesisMemory bounds, in bytes, the expressions that a search by examples
	// keeps. Zero means 160 MiB. With less, it reaches only shorter bodies.
	SynthesisMemory int

	// Ask says that the caller will answer [Result.Question]. There may then be one with no
	// examples too, and code that is bound to the Interpreter runs on inputs that no example has.
	Ask bool

	// Skip lists the inputs of questions that got no answer, which are not asked again.
	Skip []string

	// NoCues leaves the description to the model alone: it is not read for names,
	// literals or operators. It is for measuring what that reading is worth.
	NoCues bool

	// Trace is called for each step of a result, in order, just before that
	// result is yielded.
	Trace func(TraceStep)

	// Note receives remarks for the user that are no errors.
	Note func(string)
}

func (o Options) validate() error {
	switch {
	case o.Temperature != nil && (!(*o.Temperature >= 0) || math.IsInf(*o.Temperature, 1)):
		return fmt.Errorf("the temperature is %v; it must be a finite number, 0 or more", *o.Temperature)
	case o.Particles < 0 || o.Particles > MaxParticles:
		return fmt.Errorf("the number of particles is %d; it must be from 1 to %d", o.Particles, MaxParticles)
	case o.Particles > 0 && o.temperature() == 0:
		return errors.New("particles need a temperature above 0")
	case o.N < 0:
		return fmt.Errorf("the number of results is %d; it cannot be negative", o.N)
	case o.Budget < 0:
		return fmt.Errorf("the budget is %d model calls; it cannot be negative", o.Budget)
	case o.MaxTokens < 0:
		return fmt.Errorf("the token limit is %d; it cannot be negative", o.MaxTokens)
	case o.SynthesisMemory < 0:
		return fmt.Errorf("the memory for synthesis is %d bytes; it cannot be negative", o.SynthesisMemory)
	case o.Replace && (o.All || o.searches()):
		return errors.New("drawing with replacement needs a temperature or particles, and a number of results")
	}
	return nil
}

func (o Options) searches() bool {
	return o.Temperature == nil && o.Particles == 0
}

func (o Options) temperature() float64 {
	if o.Temperature == nil {
		return 1
	}
	return *o.Temperature
}

// Method names how a result was found.
type Method string

const (
	Forced    Method = "forced"    // it was the only function left
	Search    Method = "search"    // by search for the likeliest whole function
	Sample    Method = "sample"    // token by token, at a temperature
	Particles Method = "particles" // by sequential Monte Carlo
	Synthesis Method = "synthesis" // from the examples or the description
	Listing   Method = "listing"   // by going through the whole language
)

// A Result is a whole function that has passed the type checker.
type Result struct {
	Text    string // in natural style
	Lexemes []string
	Method  Method

	// Tokens spell the function as it was decoded, without an end token.
	// They are nil for a result that was not decoded token by token.
	Tokens []Token

	// LogProb sums the unmasked log-probabilities of the tokens that were put
	// to the model. Scored is false where the model did not see the result
	// to its end, and LogProb then means little.
	LogProb float64
	Scored  bool

	// ModelCalls counts the steps that the model answered since the previous
	// result. A search makes all of its calls before its first result.
	ModelCalls int

	// FallbackSteps counts the steps at which the server showed no legal
	// token, so that the builtin model chose.
	FallbackSteps int

	// MetLengthBound says that the bound on the length narrowed what the model could write.
	MetLengthBound bool

	// Guarded says that has() tests were added, so that the rule reads no field that may be absent.
	Guarded bool

	// Question is set on the first result if other plausible functions pass the examples, and differ from it.
	Question *Question
}

// A MaxTokensError reports an [Options.MaxTokens] in which no known function fits.
type MaxTokensError struct {
	Given, Least int
}

func (e *MaxTokensError) Error() string {
	return fmt.Sprintf("a limit of %d tokens cannot hold a whole function; the least that can is %d", e.Given, e.Least)
}

// An ExamplesError reports that no function was found which passes every example.
type ExamplesError struct {
	Nearest       string // the function that passed the most; empty if none could be run
	Passed, Total int
	ModelCalls    int
	// Exhaustive says that no function of the template passes. If it is false, one
	// may, and the message says what was searched and how to search more.
	Exhaustive bool

	verdict, failure string
}

func (e *ExamplesError) Error() string {
	message := cmp.Or(e.verdict, "the search ended before it found a match for the examples")
	if e.Nearest != "" {
		message += fmt.Sprintf("\nnearest miss, passing %d of %d: %s", e.Passed, e.Total, e.Nearest)
	}
	if e.failure != "" {
		message += "\n" + e.failure
	}
	return message
}
