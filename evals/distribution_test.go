package evals

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/plugin"
)

const handOpening = "fun f(x: Bool): Bool = "

// byHand is the language x, !x, !true, !false under a model small enough to work out on paper.
//
// The first step keeps x (0.2) and ! (0.4). After x the model ends with 0.5, in
// two ways. After ! it keeps x (0.1) and true (0.1), and never writes false.
// So the masked model gives x, !x and !true a third each, while their own
// probabilities 0.1, 0.04 and 0.04 make 5/9, 2/9 and 2/9.
func byHand(t *testing.T) (*speller, *dfa.Language) {
	language, _ := compile(t, plugin.Request{Template: handOpening + "[x|!] _{0,1}"})
	model := newToy(reciting(map[string]float64{
		handOpening + "x": 0.05, handOpening + "x\n": 0.05, handOpening + "x;": 0.1,
		handOpening + "!x": 0.04, handOpening + "!true": 0.04, handOpening + "!y": 0.32,
		handOpening + "?": 0.4,
	}))
	return newSpeller(language, model.vocabulary, model), language
}

func TestSolvingAToyModel(t *testing.T) {
	speller, _ := byHand(t)
	solved, _, err := speller.solve(t.Context())
	if err != nil || len(solved.Functions) != 4 {
		t.Fatalf("%v, %v", solved.Functions, err)
	}
	want := map[string][2]float64{"x": {1.0 / 3, 5.0 / 9}, "!x": {1.0 / 3, 2.0 / 9}, "!true": {1.0 / 3, 2.0 / 9}}
	for _, f := range solved.Functions {
		near(t, "masked "+f.Text, f.Masked, want[f.Text[len(handOpening):]][0], 1e-12)
		near(t, "conditioned "+f.Text, f.Conditioned, want[f.Text[len(handOpening):]][1], 1e-12)
	}
	near(t, "entropy", solved.EntropyBits, math.Log2(3), 1e-12)
	near(t, "uniform to masked", solved.TVUniformMasked, 1.0/4, 1e-12)
	near(t, "uniform to conditioned", solved.TVUniformConditioned, 11.0/36, 1e-12)
	near(t, "masked to conditioned", solved.TVMaskedConditioned, 2.0/9, 1e-12)
	near(t, "removed first", solved.RemovedMass[0], 0.4, 1e-12)
	near(t, "removed second", solved.RemovedMass[1], 0.5/3+0.8*2/3, 1e-12)
	near(t, "removed third", solved.RemovedMass[2], 0, 1e-12)
}

func TestDrawsOfAToyModel(t *testing.T) {
	speller, _ := byHand(t)
	random := rand.New(rand.NewPCG(1, 2))
	var draws []draw
	shares := map[string]float64{}
	for range 600 {
		drawn := must(speller.draw(t.Context(), random))
		draws = append(draws, drawn)
		shares[drawn.Text] += 1.0 / 600
	}
	for text, share := range shares {
		near(t, "the share of "+text, share, 1.0/3, 0.06)
	}
	near(t, "KL", newDistribution(entropyOf(draws, 2), 2, Shape{}).KLBits, 2-math.Log2(3), 1e-9)
}

func TestParticlesApproachTheConditionedModel(t *testing.T) {
	speller, language := byHand(t)
	solved, replay, err := speller.solve(t.Context())
	if err == nil {
		err = measureParticles(t.Context(), &solved, language, replay, rand.New(rand.NewPCG(1, 2)))
	}
	if err != nil {
		t.Fatal(err)
	}
	near(t, "one particle's distance", solved.Particles[0].TV, 2.0/9, 0.07)
	near(t, "64 particles' distance", solved.Particles[3].TV, 0, 0.07)
	near(t, "the noise", solved.TVNoise, 0.022, 0.007)
}

// A model that is uniform by construction must be found so, through all the token machinery.
func TestUniformAgainstItself(t *testing.T) {
	language, texts := compile(t, plugin.Request{Template: "fun f(l: Str): [Int|Float] = _{1,4}"})
	weights := map[string]float64{}
	for _, text := range texts {
		weights[text] = 1
	}
	model := newToy(reciting(weights))
	speller := newSpeller(language, model.vocabulary, model)
	bits := math.Log2(float64(len(texts)))

	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		near(t, "a draw's surprisal", must(speller.draw(t.Context(), random)).Bits, bits, 1e-9)
	}
	solved, _, err := speller.solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	near(t, "entropy", solved.EntropyBits, bits, 1e-9)
	near(t, "uniform to masked", solved.TVUniformMasked, 0, 1e-9)
	near(t, "uniform to conditioned", solved.TVUniformConditioned, 0, 1e-9)
}

func TestEachFunctionHasOnePath(t *testing.T) {
	for _, r := range []plugin.Request{
		{Template: "fun f(t: Bool): Bool = [!|(] [!|(] [!|(|t] _{0,4}"},
		{Template: "fun f(l: Str): [Int|Float] = _{1,4}"},
		{Context: "paper", MaxLength: 14, Arity: new(1)},
	} {
		language, want := compile(t, r)
		model := decoder.New(language).Builtin()
		session := must(model.Open(t.Context(), decoder.Prompt{}))
		solved, _, err := newSpeller(language, model.Vocabulary(), session).solve(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		total := 0.0
		for _, f := range solved.Functions {
			got = append(got, f.Text)
			total += f.Masked
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("%+v: %d paths for %d functions", r, len(got), len(want))
		}
		near(t, "the total probability", total, 1, 1e-9)
	}
}

func TestEntropyIntervalsCoverTheExactValue(t *testing.T) {
	language, texts := compile(t, plugin.Request{Template: "fun f(): Int = _{1,2}"})
	weights, total, want := map[string]float64{}, 0.0, 0.0
	for i, text := range texts {
		weights[text] = float64(i + 1)
		total += float64(i + 1)
	}
	for _, weight := range weights {
		want -= weight / total * math.Log2(weight/total)
	}
	model := newToy(reciting(weights))
	speller := newSpeller(language, model.vocabulary, model)
	random := rand.New(rand.NewPCG(1, 2))
	covered := 0.0
	for range 100 {
		draws := make([]draw, 50)
		for i := range draws {
			draws[i] = must(speller.draw(t.Context(), random))
		}
		entropy := entropyOf(draws, math.Log2(float64(len(texts))))
		covered += indicator(entropy.Low <= want && want <= entropy.High)
	}
	near(t, "intervals of 100 that cover it", covered, 94, 5)
}

func TestAModelWithNoProbabilityIsAnError(t *testing.T) {
	_, language := byHand(t)
	model := newToy(func(string, string) float64 { return 0 })
	_, err := newSpeller(language, model.vocabulary, model).draw(t.Context(), rand.New(rand.NewPCG(1, 2)))
	if !errors.Is(err, decoder.ErrNoProbability) {
		t.Errorf("got %v", err)
	}
}

func TestFeatures(t *testing.T) {
	f := must(featuresOf(grammar.Std(), "fun f(a: Int, b: Str): Bool = if (a > 0) { f(abs(a), \"\") } else { !true }"))
	if f.length != 36 || f.depth != 4 || f.returnType != "Bool" || f.usesAllParameters || !f.callsItself {
		t.Errorf("got %+v", f)
	}
	if len(f.functions) != 1 || !f.functions["abs"] || len(f.constructs) != 7 {
		t.Errorf("functions %v, constructs %v", f.functions, f.constructs)
	}
}

func TestUniformsCountedSharesEqualThoseOfTheList(t *testing.T) {
	e := &evaluation{Options: Options{Request: plugin.Request{Context: "paper", MaxLength: 17, Arity: new(1)}}.withDefaults()}
	e.service = plugin.NewService(e.Config)
	var texts []string
	e.language, texts = compile(t, e.Request)
	e.index = must(e.language.Index())
	listed := must(shapeOf(grammar.Paper(), texts, true))

	var counted Shape
	if err := errors.Join(e.countLengths(t.Context(), &counted), e.countReturnTypes(&counted), e.countSelfCalls(t.Context(), &counted)); err != nil {
		t.Fatal(err)
	}
	near(t, "mean length", counted.MeanLength.Value, listed.MeanLength.Value, 1e-9)
	near(t, "self-calls", counted.CallsItself.Value, listed.CallsItself.Value, 1e-9)
	for length, share := range listed.Lengths {
		near(t, "length "+length, counted.Lengths[length].Value, share.Value, 1e-9)
	}
	for name, share := range listed.ReturnTypes {
		near(t, "return type "+name, counted.ReturnTypes[name].Value, share.Value, 1e-9)
	}
}
