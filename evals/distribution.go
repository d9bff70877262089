// The first question: how does the model's distribution differ from uniform?

package evals

import (
	"context"
	"math"
	"math/big"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/plugin"
)

// smallTemplates are solved in every run, over std. In each, some early choices
// commit the model to more text than others, which is where masking misleads.
var smallTemplates = []string{
	"fun f0(p1: Bool, p2: Bool): Bool = [p1|!] _{0,2}",
	"fun f0(p1: Str): Str = [p1|upper|lower|trim|i2s] _{0,3}",
	"fun f0(p1: [Int|Float|Str|Date]): Int = _(p1)",
}

// negligibleDistance is rounding error. Below it, particles have no bias to undo.
const negligibleDistance = 1e-9

// A solvable is a language small enough to list.
type solvable struct {
	template string // empty for the run's own language
	language *dfa.Language
}

// isExact reports whether the model gives the probability of every allowed token.
func isExact(model Identity) bool {
	return isBaseline(model.Name) || model.Engine == exactEngine
}

func (e *evaluation) solvableLanguages() ([]solvable, error) {
	var languages []solvable
	if e.isSolvable() {
		languages = append(languages, solvable{language: e.language})
	}
	for _, template := range e.smallTemplates {
		language, err := e.service.Language(plugin.Request{Template: template, Context: "std"})
		if err != nil {
			return nil, err
		}
		languages = append(languages, solvable{template, language})
	}
	return languages, nil
}

func (e *evaluation) isSolvable() bool {
	return e.index.Count().Cmp(big.NewInt(maxSolvedFunctions)) <= 0
}

func (e *evaluation) distributionJobs(identity Identity) []job {
	if !isExact(identity) {
		return nil
	}
	var jobs []job
	var own *speller // shared by the draws, which begin alike
	for number := range e.Draws {
		if e.folder.draws.has(itemKey{identity.Name, number}) {
			continue
		}
		jobs = append(jobs, job{drawWeight, func(ctx context.Context, model decoder.Model) (err error) {
			if own == nil && identity.Name != plugin.Uniform {
				if own, err = e.openSpeller(ctx, model, e.language, e.Request.Prompt); err != nil {
					return err
				}
			}
			return e.addDraw(ctx, own, itemKey{identity.Name, number})
		}})
	}
	for number := range e.solvable {
		if key := (itemKey{identity.Name, number}); !e.folder.solved.has(key) {
			jobs = append(jobs, job{solveWeight, func(ctx context.Context, model decoder.Model) error {
				return e.addSolved(ctx, model, key)
			}})
		}
	}
	return jobs
}

// openSpeller takes a nil model for builtin.
func (e *evaluation) openSpeller(ctx context.Context, model decoder.Model, language *dfa.Language, prompt string) (*speller, error) {
	prompter := decoder.New(language)
	if model == nil {
		model = prompter.Builtin()
	} else {
		model = newMeter(model)
	}
	session, err := prompter.Open(ctx, model, decoder.Task{Description: prompt})
	if err != nil {
		return nil, err
	}
	return newSpeller(language, model.Vocabulary(), session), nil
}

// addDraw takes a nil speller for uniform.
func (e *evaluation) addDraw(ctx context.Context, speller *speller, key itemKey) (err error) {
	var drawn draw
	if random := e.random("draw", key.number); speller == nil {
		drawn, err = drawUniform(e.index, random)
	} else {
		drawn, err = speller.draw(ctx, random)
	}
	if err != nil {
		return err
	}
	drawn.Model, drawn.Draw = key.model, key.number
	return e.folder.draws.add(drawn)
}

func (e *evaluation) addSolved(ctx context.Context, model decoder.Model, key itemKey) (err error) {
	small := e.solvable[key.number]
	var solved Solved
	if key.model == plugin.Uniform {
		solved, err = solveUniform(small.language)
	} else {
		solved, err = e.solveModel(ctx, model, small)
	}
	if err != nil {
		return err
	}
	solved.Template = small.template
	return e.folder.solved.add(solvedRecord{Model: key.model, Language: key.number, Solved: solved})
}

func (e *evaluation) solveModel(ctx context.Context, model decoder.Model, small solvable) (Solved, error) {
	prompt := ""
	if small.language == e.language {
		prompt = e.Request.Prompt
	}
	speller, err := e.openSpeller(ctx, model, small.language, prompt)
	if err != nil {
		return Solved{}, err
	}
	solved, replay, err := speller.solve(ctx)
	if err != nil || solved.TVMaskedConditioned < negligibleDistance {
		return solved, err
	}
	err = measureParticles(ctx, &solved, small.language, replay, e.random("particles "+small.template, 0))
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

// distribution gathers a model's figures from the journals.
func (e *evaluation) distribution(model string) (*Distribution, []Solved, error) {
	var solved []Solved
	for number := range e.solvable {
		record, _ := e.folder.solved.get(itemKey{model, number})
		solved = append(solved, record.Solved)
	}
	draws := make([]draw, e.Draws)
	texts := make([]string, e.Draws)
	for number := range draws {
		draws[number], _ = e.folder.draws.get(itemKey{model, number})
		texts[number] = draws[number].Text
	}
	shape, err := shapeOf(e.language.Options().Context, texts, false)
	if err != nil {
		return nil, nil, err
	}

	countBits := log2(e.index.Count())
	entropy := entropyOf(draws, countBits)
	switch {
	case model == plugin.Uniform:
		entropy = exactly(countBits)
	case e.isSolvable():
		entropy = exactly(min(solved[0].EntropyBits, countBits))
	}
	return newDistribution(entropy, countBits, shape), solved, nil
}

func newDistribution(entropy Estimate, countBits float64, shape Shape) *Distribution {
	support := func(bits float64) float64 { return min(math.Exp2(bits), math.MaxFloat64) } // JSON has no infinity
	return &Distribution{
		KLBits:      countBits - entropy.Value,
		KLBitsLow:   countBits - entropy.High,
		KLBitsHigh:  countBits - entropy.Low,
		EntropyBits: entropy,
		EffectiveSupport: Estimate{
			Value: support(entropy.Value),
			Low:   support(entropy.Low),
			High:  support(entropy.High),
			Exact: entropy.Exact,
		},
		Shape: shape,
	}
}
