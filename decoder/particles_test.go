package decoder_test

import (
	"math"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/grammar"
)

func TestParticlesApproachTheConditionedModel(t *testing.T) {
	// Nearly all that begins with `a` is ill typed, which masking alone cannot see.
	const head, draws = "fun f(a: Int, b: Int): Int = ", 400
	s := newSubject(t, grammar.Std(), head+"[a|b] + [a|b]")
	model := believingBodies(t, head, map[string]float64{"a + true": 0.4, "a && b": 0.35, "a + a": 0.025, "a + b": 0.025, "b + a": 0.15, "b + b": 0.05})
	conditioned := map[string]float64{"a + a": 0.1, "a + b": 0.1, "b + a": 0.6, "b + b": 0.2}

	var distances []float64
	for _, particles := range []int{1, 4, 64} {
		shares := map[string]float64{}
		for _, body := range s.bodies(t, decoder.Options{Model: model.load, Particles: particles, N: draws, Replace: true}) {
			shares[body] += 1.0 / draws
		}
		distance := 0.0
		for body, probability := range conditioned {
			distance += math.Abs(shares[body]-probability) / 2
		}
		distances = append(distances, distance)
	}
	t.Logf("total variation with 1, 4 and 64 particles: %.3f", distances)
	// One particle is plain masking, which starts with `a` in 0.8 of draws instead of 0.2.
	if math.Abs(distances[0]-0.6) > 0.06 || distances[1] > distances[0]-0.1 || distances[2] > 0.07 {
		t.Errorf("total variation with 1, 4 and 64 particles is %.3f", distances)
	}
}

func TestParticlesSurviveADeadBranch(t *testing.T) {
	const head = "fun f(a: Int, b: Int): Int = "
	model := believingBodies(t, head, map[string]float64{"a?": 0.5, "b + 1": 0.5})
	rule := model.logit
	model.logit = func(text, piece string) float64 {
		if logit := rule(text, piece); logit > -10 {
			return logit
		}
		return math.Inf(-1)
	}
	got := newSubject(t, grammar.Std(), head+"[a|b] + 1").bodies(t, decoder.Options{Model: model.load, Particles: 32})
	if got[0] != "b + 1" {
		t.Errorf("got %s", got[0])
	}
	if len(model.asked) > 8 {
		t.Errorf("particles with the same text did not share calls: %q", model.asked)
	}
}
