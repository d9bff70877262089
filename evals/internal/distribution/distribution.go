// Package distribution measures how a model's distribution over the functions
// of a language differs from the uniform one: by drawing from it, and on small
// languages by computing it exactly.
package distribution

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/evals/internal/meter"
	"github.com/guided/guided/evals/internal/stats"
	"github.com/guided/guided/plugin"
)

// AnyFunction is the template that every function matches.
const AnyFunction = "..."

// SmallTemplates are solved in every run, over std. In each, some early choices
// commit the model to more text than others, which is where masking misleads.
var SmallTemplates = []string{
	"fun f0(p1: Bool, p2: Bool): Bool = [p1|!] _{0,2}",
	"fun f0(p1: Str): Str = [p1|upper|lower|trim|i2s] _{0,3}",
	"fun f0(p1: [Int|Float|Str|Date]): Int = _(p1)",
}

// negligibleDistance is rounding error. Below it, particles have no bias to undo.
const negligibleDistance = 1e-9

// A Distribution compares the masked model with the uniform distribution on the same language.
type Distribution struct {
	// KLBits is KL(model‖uniform): log2 of the count, less the entropy.
	KLBits      float64        `json:"kl_bits"`
	KLBitsLow   float64        `json:"kl_bits_low"`
	KLBitsHigh  float64        `json:"kl_bits_high"`
	EntropyBits stats.Estimate `json:"entropy_bits"`
	// EffectiveSupport is 2 to the entropy: so many equally likely functions would vary as much.
	EffectiveSupport stats.Estimate `json:"effective_support"`
	Shape            Shape          `json:"shape"`
}

// A Study measures models on one language. Its methods take a model and its name;
// the model is nil for builtin and uniform.
type Study struct {
	Language *dfa.Language
	Small    []SmallLanguage // Language first, if it is small enough

	service *plugin.Service
	request plugin.Request // for Language, without a prompt
	prompt  string
	index   *dfa.Index
	random  func(purpose string, number int) *rand.Rand
}

// A SmallLanguage is one that can be listed.
type SmallLanguage struct {
	template string // empty for the study's own language
	prompt   string
	language *dfa.Language
}

// New compiles the request's language, and those of the small templates.
func New(service *plugin.Service, r plugin.Request, smallTemplates []string, random func(string, int) *rand.Rand) (_ *Study, err error) {
	s := &Study{service: service, request: r, prompt: r.Prompt, random: random}
	s.request.Prompt, s.request.Seed, s.request.Note = "", nil, nil
	if s.Language, err = counted(service, s.request); err != nil {
		return nil, err
	}
	if s.index, err = s.Language.Index(); err != nil {
		return nil, err
	}
	if s.isSmall() {
		s.Small = append(s.Small, SmallLanguage{prompt: s.prompt, language: s.Language})
	}
	for _, template := range smallTemplates {
		language, err := counted(service, plugin.Request{Template: template, Context: "std"})
		if err != nil {
			return nil, err
		}
		s.Small = append(s.Small, SmallLanguage{template: template, language: language})
	}
	return s, nil
}

// counted leaves out what a model may write but no count has, so that both distributions are over the same functions.
func counted(service *plugin.Service, r plugin.Request) (*dfa.Language, error) {
	language, err := service.Language(r)
	if err != nil {
		return nil, err
	}
	return language.Counted()
}

func (s *Study) isSmall() bool { return s.index.Count().Cmp(big.NewInt(maxSolvedFunctions)) <= 0 }

// Count is the number of functions in the language, and its log2.
func (s *Study) Count() (*big.Int, float64) { return s.index.Count(), log2(s.index.Count()) }

// Sampler returns a function that makes a model's numbered draws. They share one trie, since they begin alike.
func (s *Study) Sampler(name string) func(context.Context, decoder.Model, int) (Draw, error) {
	var paths *trie
	return func(ctx context.Context, model decoder.Model, number int) (_ Draw, err error) {
		random := s.random("draw", number)
		if name == plugin.Uniform {
			return drawUniform(s.index, random)
		}
		if paths == nil {
			if paths, err = openTrie(ctx, model, s.Language, s.prompt); err != nil {
				return Draw{}, err
			}
		}
		return paths.draw(ctx, random)
	}
}

func openTrie(ctx context.Context, model decoder.Model, language *dfa.Language, prompt string) (*trie, error) {
	d := decoder.New(language)
	if model == nil {
		model = d.Builtin()
	} else {
		model = meter.New(model)
	}
	session, err := d.Open(ctx, model, decoder.Task{Description: prompt})
	if err != nil {
		return nil, err
	}
	return newTrie(language, model.Vocabulary(), session), nil
}

// Solve computes a model's distributions on a small language.
func (s *Study) Solve(ctx context.Context, name string, model decoder.Model, small SmallLanguage) (solved Solved, err error) {
	if name == plugin.Uniform {
		solved, err = solveUniform(small.language)
	} else {
		solved, err = s.solveModel(ctx, model, small)
	}
	solved.Template = small.template
	return solved, err
}

func (s *Study) solveModel(ctx context.Context, model decoder.Model, small SmallLanguage) (Solved, error) {
	paths, err := openTrie(ctx, model, small.language, small.prompt)
	if err != nil {
		return Solved{}, err
	}
	solved, replay, err := paths.solve(ctx)
	if err != nil || solved.TVMaskedConditioned < negligibleDistance {
		return solved, err
	}
	err = measureParticles(ctx, &solved, small.language, replay, s.random("particles "+small.template, 0))
	return solved, err
}

func solveUniform(language *dfa.Language) (Solved, error) {
	index, err := language.Index()
	if err != nil {
		return Solved{}, err
	}
	texts, err := listAll(index)
	if err != nil {
		return Solved{}, err
	}
	functions := make([]SolvedFunction, len(texts))
	for i, text := range texts {
		chance := 1 / float64(len(texts))
		functions[i] = SolvedFunction{Text: text, Masked: chance, Conditioned: chance}
	}
	return compare(functions), nil
}

// Summarize takes a model's draws, and its solutions in the order of s.Small.
func (s *Study) Summarize(name string, draws []Draw, solved []Solved) (*Distribution, error) {
	texts := make([]string, len(draws))
	for i, d := range draws {
		texts[i] = d.Text
	}
	shape, err := shapeOf(s.Language.Options().Context, texts, false)
	if err != nil {
		return nil, err
	}
	countBits := log2(s.index.Count())
	entropy := entropyOf(draws, countBits)
	switch {
	case name == plugin.Uniform:
		entropy = stats.Exactly(countBits)
	case s.isSmall():
		entropy = stats.Exactly(min(solved[0].EntropyBits, countBits))
	}
	return FromEntropy(entropy, countBits, shape), nil
}

// FromEntropy fills in the figures that follow from the entropy.
func FromEntropy(entropy stats.Estimate, countBits float64, shape Shape) *Distribution {
	support := func(bits float64) float64 { return min(math.Exp2(bits), math.MaxFloat64) } // JSON has no infinity
	return &Distribution{
		KLBits:      countBits - entropy.Value,
		KLBitsLow:   countBits - entropy.High,
		KLBitsHigh:  countBits - entropy.Low,
		EntropyBits: entropy,
		EffectiveSupport: stats.Estimate{
			Value: support(entropy.Value),
			Low:   support(entropy.Low),
			High:  support(entropy.High),
			Exact: entropy.Exact,
		},
		Shape: shape,
	}
}
