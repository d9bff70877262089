package distribution

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/evals/internal/evaltest"
	"github.com/guided/guided/evals/internal/stats"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/plugin"
)

func compile(t *testing.T, r plugin.Request) (*dfa.Language, []string) {
	t.Helper()
	language := evaltest.Must(counted(plugin.NewService(plugin.Config{}), r))
	texts := evaltest.Must(listAll(evaltest.Must(language.Index())))
	slices.Sort(texts)
	return language, texts
}

const handOpening = "fun f(x: Bool): Bool = "

// byHand is the language x, !x, !true, !false under a model small enough to work out on paper.
//
// The first step keeps x (0.2) and ! (0.4). After x the model ends with 0.5, in
// two ways. After ! it keeps x (0.1) and true (0.1), and never writes false.
// So the masked model gives x, !x and !true a third each, while their own
// probabilities 0.1, 0.04 and 0.04 make 5/9, 2/9 and 2/9.
func byHand(t *testing.T) (*trie, *dfa.Language) {
	language, _ := compile(t, plugin.Request{Template: handOpening + "[x|!] _{0,1}"})
	model := evaltest.NewToy(evaltest.Reciting(map[string]float64{
		handOpening + "x": 0.05, handOpening + "x\n": 0.05, handOpening + "x;": 0.1,
		handOpening + "!x": 0.04, handOpening + "!true": 0.04, handOpening + "!y": 0.32,
		handOpening + "?": 0.4,
	}))
	return newTrie(language, model.Vocabulary(), model), language
}

func TestSolvingAToyModel(t *testing.T) {
	paths, _ := byHand(t)
	solved, _, err := paths.solve(t.Context())
	if err != nil || len(solved.Functions) != 4 {
		t.Fatalf("%v, %v", solved.Functions, err)
	}
	want := map[string][2]float64{"x": {1.0 / 3, 5.0 / 9}, "!x": {1.0 / 3, 2.0 / 9}, "!true": {1.0 / 3, 2.0 / 9}}
	for _, f := range solved.Functions {
		evaltest.Near(t, "masked "+f.Text, f.Masked, want[f.Text[len(handOpening):]][0], 1e-12)
		evaltest.Near(t, "conditioned "+f.Text, f.Conditioned, want[f.Text[len(handOpening):]][1], 1e-12)
	}
	evaltest.Near(t, "entropy", solved.EntropyBits, math.Log2(3), 1e-12)
	evaltest.Near(t, "uniform to masked", solved.TVUniformMasked, 1.0/4, 1e-12)
	evaltest.Near(t, "uniform to conditioned", solved.TVUniformConditioned, 11.0/36, 1e-12)
	evaltest.Near(t, "masked to conditioned", solved.TVMaskedConditioned, 2.0/9, 1e-12)
	evaltest.Near(t, "removed first", solved.RemovedMass[0], 0.4, 1e-12)
	evaltest.Near(t, "removed second", solved.RemovedMass[1], 0.5/3+0.8*2/3, 1e-12)
	evaltest.Near(t, "removed third", solved.RemovedMass[2], 0, 1e-12)
}

func TestDrawsOfAToyModel(t *testing.T) {
	paths, _ := byHand(t)
	random := rand.New(rand.NewPCG(1, 2))
	var draws []Draw
	shares := map[string]float64{}
	for range 600 {
		drawn := evaltest.Must(paths.draw(t.Context(), random))
		draws = append(draws, drawn)
		shares[drawn.Text] += 1.0 / 600
	}
	for text, share := range shares {
		evaltest.Near(t, "the share of "+text, share, 1.0/3, 0.06)
	}
	evaltest.Near(t, "KL", FromEntropy(entropyOf(draws, 2), 2, Shape{}).KLBits, 2-math.Log2(3), 1e-9)
}

func TestParticlesApproachTheConditionedModel(t *testing.T) {
	paths, language := byHand(t)
	solved, replay, err := paths.solve(t.Context())
	if err == nil {
		err = measureParticles(t.Context(), &solved, language, replay, rand.New(rand.NewPCG(1, 2)))
	}
	if err != nil {
		t.Fatal(err)
	}
	evaltest.Near(t, "one particle's distance", solved.Particles[0].TV, 2.0/9, 0.07)
	evaltest.Near(t, "64 particles' distance", solved.Particles[3].TV, 0, 0.07)
	evaltest.Near(t, "the noise", solved.TVNoise, 0.022, 0.007)
}

// A model that is uniform by construction must be found so, through all the token machinery.
func TestUniformAgainstItself(t *testing.T) {
	language, texts := compile(t, plugin.Request{Template: "fun f(l: Str): [Int|Float] = _{1,4}"})
	weights := map[string]float64{}
	for _, text := range texts {
		weights[text] = 1
	}
	model := evaltest.NewToy(evaltest.Reciting(weights))
	paths := newTrie(language, model.Vocabulary(), model)
	bits := math.Log2(float64(len(texts)))

	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		evaltest.Near(t, "a draw's surprisal", evaltest.Must(paths.draw(t.Context(), random)).Bits, bits, 1e-9)
	}
	solved, _, err := paths.solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	evaltest.Near(t, "entropy", solved.EntropyBits, bits, 1e-9)
	evaltest.Near(t, "uniform to masked", solved.TVUniformMasked, 0, 1e-9)
	evaltest.Near(t, "uniform to conditioned", solved.TVUniformConditioned, 0, 1e-9)
}

const celContext = "version 2\nsyntax cel\nuse core\ntype Pod {\n  flags: List<Bool>,\n  on: Bool?,\n}\nval self: Pod\n"

// A walk offers lists anywhere, and several names for a variable. A study must draw only what it counts.
func TestAStudyDrawsFromTheLanguageThatItCounts(t *testing.T) {
	for _, r := range []plugin.Request{
		{Template: "fun f(n: Int): Int = _{1,9}"},
		{Template: "fun f(xs: List<Int>): Bool = xs.all(...)", MaxLength: 24},
		{Template: AnyFunction, Context: celContext, MaxLength: 10},
	} {
		s := evaltest.Must(New(plugin.NewService(plugin.Config{}), r, nil, func(_ string, n int) *rand.Rand { return rand.New(rand.NewPCG(1, uint64(n))) }))
		model := evaltest.NewToy(func(string, string) float64 { return 1.0 / 257 })
		sample := s.Sampler("toy")
		for number := range 20 {
			drawn := evaltest.Must(sample(t.Context(), model, number))
			if _, err := s.index.Rank(evaltest.Must(s.Language.Syntax().Lexemes(drawn.Text))); err != nil {
				t.Errorf("%s is not counted: %v", drawn.Text, err)
			}
		}
	}
}

func TestEachFunctionHasOnePath(t *testing.T) {
	for _, r := range []plugin.Request{
		{Template: "fun f(t: Bool): Bool = [!|(] [!|(] [!|(|t] _{0,4}"},
		{Template: "fun f(l: Str): [Int|Float] = _{1,4}"},
		{Context: "paper", MaxLength: 14, Arity: new(1)},
		{Template: "fun f(xs: List<Bool>): Bool = xs.[all|exists](...)", MaxLength: 23},
		{Context: celContext, Template: "self.flags.all(...)", MaxLength: 12},
		{Context: celContext, MaxLength: 3},
	} {
		language, want := compile(t, r)
		model := decoder.New(language).Builtin()
		session := evaltest.Must(model.Open(t.Context(), decoder.Prompt{}))
		solved, _, err := newTrie(language, model.Vocabulary(), session).solve(t.Context())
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
		evaltest.Near(t, "the total probability", total, 1, 1e-9)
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
	model := evaltest.NewToy(evaltest.Reciting(weights))
	paths := newTrie(language, model.Vocabulary(), model)
	random := rand.New(rand.NewPCG(1, 2))
	covered := 0.0
	for range 100 {
		draws := make([]Draw, 50)
		for i := range draws {
			draws[i] = evaltest.Must(paths.draw(t.Context(), random))
		}
		entropy := entropyOf(draws, math.Log2(float64(len(texts))))
		covered += stats.Indicator(entropy.Low <= want && want <= entropy.High)
	}
	evaltest.Near(t, "intervals of 100 that cover it", covered, 94, 5)
}

func TestAModelWithNoProbabilityIsAnError(t *testing.T) {
	_, language := byHand(t)
	model := evaltest.NewToy(func(string, string) float64 { return 0 })
	_, err := newTrie(language, model.Vocabulary(), model).draw(t.Context(), rand.New(rand.NewPCG(1, 2)))
	if !errors.Is(err, decoder.ErrNoProbability) {
		t.Errorf("got %v", err)
	}
}

func TestFeatures(t *testing.T) {
	f := evaltest.Must(featuresOf(grammar.Std(), "fun f(a: Int, b: Str): Bool = if (a > 0) { f(abs(a), \"\") } else { !true }"))
	if f.length != 36 || f.depth != 4 || f.returnType != "Bool" || f.usesAllParameters || !f.callsItself {
		t.Errorf("got %+v", f)
	}
	if len(f.functions) != 1 || !f.functions["abs"] || len(f.constructs) != 7 {
		t.Errorf("functions %v, constructs %v", f.functions, f.constructs)
	}
}

func TestUniformsCountedSharesEqualThoseOfTheList(t *testing.T) {
	request := plugin.Request{Template: AnyFunction, Context: "paper", MaxLength: 17, Arity: new(1)}
	s := evaltest.Must(New(plugin.NewService(plugin.Config{}), request, nil, nil))
	texts := evaltest.Must(listAll(s.index))
	listed := evaltest.Must(shapeOf(grammar.Paper(), texts, true))

	var counted Shape
	if err := errors.Join(s.countLengths(t.Context(), &counted), s.countReturnTypes(&counted), s.countSelfCalls(t.Context(), &counted)); err != nil {
		t.Fatal(err)
	}
	evaltest.Near(t, "mean length", counted.MeanLength.Value, listed.MeanLength.Value, 1e-9)
	evaltest.Near(t, "self-calls", counted.CallsItself.Value, listed.CallsItself.Value, 1e-9)
	for length, share := range listed.Lengths {
		evaltest.Near(t, "length "+length, counted.Lengths[length].Value, share.Value, 1e-9)
	}
	for name, share := range listed.ReturnTypes {
		evaltest.Near(t, "return type "+name, counted.ReturnTypes[name].Value, share.Value, 1e-9)
	}
}

func TestCountsPastFloat64(t *testing.T) {
	evaltest.Near(t, "log2(3·2^2000)", log2(new(big.Int).Lsh(big.NewInt(3), 2000)), 2000+math.Log2(3), 1e-9)
}

func TestUniformDuplicates(t *testing.T) {
	evaltest.Near(t, "3 draws of 1", uniformDuplicates(big.NewInt(1), 3), 2.0/3, 1e-12)
	evaltest.Near(t, "3 draws of 2", uniformDuplicates(big.NewInt(2), 3), (0.5+0.75)/3, 1e-12)
	evaltest.Near(t, "100 draws of 2^200", uniformDuplicates(new(big.Int).Lsh(big.NewInt(1), 200), 100), 0, 1e-50)
}
