// Choosing the probe to ask about, and making it small.

package question

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

const (
	// mostMeanings bounds the rivals that a question is weighed against.
	mostMeanings = 48
	// Each odd part of an input takes this share of its worth. So do so many bytes of it, and so many made-up texts.
	oddDiscount   = 0.4
	discountSize  = 200
	discountTexts = 3
	// shortInput is the size in bytes up to which a question shows all that its example had.
	shortInput  = 72
	longInput   = 200
	mostShrinks = 120
	// mostTries bounds the probes that turn out to be skipped, or not to be writable.
	mostTries = 24
)

// A Candidate passes the examples. Its weight is in proportion to the chance that it was meant.
type Candidate struct {
	Function *grammar.Function
	Weight   float64
}

// A Question is an input on which candidates differ.
type Question struct {
	Args    []grammar.Value
	Input   string // as an example writes it
	Named   string // with the parameters' names
	Choices []Choice
}

// A Choice is a value that some candidates give. The first candidate's comes first, and the others by weight.
type Choice struct {
	Value     grammar.Value
	Candidate int // the index of the heaviest that gives it
	Weight    float64
}

// A meaning stands for the candidates that behave alike.
type meaning struct {
	Candidate
	index    int
	outcomes []uint64
}

// Best returns the question whose answer tells most about which candidate was meant, among those on which the
// first differs from another and whose Input is not in skip. It is nil if there is none.
func (p *Probes) Best(ctx context.Context, candidates []Candidate, skip []string) *Question {
	meanings := p.meanings(ctx, candidates)
	if len(meanings) < 2 {
		return nil
	}
	worths := make([]float64, len(p.probes))
	for i, probe := range p.probes {
		if worths[i] = information(meanings, func(m meaning) uint64 { return m.outcomes[i] }); worths[i] > 0 {
			madeUp := slices.DeleteFunc(p.sites(probe.args), func(s site) bool { return !p.isMadeUp(s) })
			worths[i] *= math.Pow(1-oddDiscount, float64(len(probe.odd))+float64(probe.size)/discountSize+float64(len(madeUp))/discountTexts)
		}
	}
	for range mostTries + len(skip) {
		best := slices.Index(worths, slices.Max(worths))
		if worths[best] == 0 || ctx.Err() != nil {
			break
		}
		q := p.question(meanings, p.shrunk(meanings, p.probes[best].args))
		if q != nil && !slices.Contains(skip, q.Input) {
			return q
		}
		// What makes no sense in one input likely makes none in those like it.
		for i, probe := range p.probes {
			if slices.ContainsFunc(probe.odd, func(name part) bool { return slices.Contains(p.probes[best].odd, name) }) {
				worths[i] /= 16
			} else if slices.Equal(probe.changed, p.probes[best].changed) {
				worths[i] /= 2
			}
		}
		worths[best] = 0
	}
	return nil
}

// meanings groups the candidates that could be run. The first candidate's comes first, and the others by weight.
func (p *Probes) meanings(ctx context.Context, candidates []Candidate) (meanings []meaning) {
	indexOf := map[uint64]int{}
	for i, c := range candidates {
		if !slices.EqualFunc(c.Function.Params, p.params, func(a, b grammar.Param) bool { return a.Type == b.Type }) || c.Function.Result != candidates[0].Function.Result {
			continue // with no example, an open signature may be filled in many ways
		}
		b := p.Behavior(ctx, c.Function)
		at, isKnown := indexOf[b.Key]
		switch {
		case b.IsUnknown && i == 0:
			return nil
		case b.IsUnknown:
		case !isKnown:
			indexOf[b.Key], meanings = len(meanings), append(meanings, meaning{c, i, b.outcomes})
		default:
			m := &meanings[at]
			if m.Weight += c.Weight; at > 0 && c.Weight > candidates[m.index].Weight {
				m.Function, m.index = c.Function, i
			}
		}
	}
	if len(meanings) > 1 {
		slices.SortStableFunc(meanings[1:], func(a, b meaning) int { return cmp.Compare(b.Weight, a.Weight) })
	}
	return meanings[:min(len(meanings), mostMeanings)]
}

// information is the entropy of an input's answer, much less if likely meanings fail on it. It is 0 if the first does.
func information(meanings []meaning, outcome func(meaning) uint64) float64 {
	var answers []uint64
	var weights []float64
	total, answered := 0.0, 0.0
	for i, m := range meanings {
		answer := outcome(m)
		if total += m.Weight; answer <= overLimit && i == 0 {
			return 0
		} else if answer <= overLimit {
			continue
		}
		at := slices.Index(answers, answer)
		if at < 0 {
			at, answers, weights = len(answers), append(answers, answer), append(weights, 0)
		}
		weights[at] += m.Weight
		answered += m.Weight
	}
	entropy := 0.0
	for _, weight := range weights {
		if share := weight / answered; share > 0 {
			entropy -= share * math.Log2(share)
		}
	}
	if entropy <= 0 {
		return 0
	}
	return entropy * math.Pow(answered/total, 4)
}

// shrunk takes from an input all that it can lose and still tell as much, and be as ordinary.
func (p *Probes) shrunk(meanings []meaning, args []grammar.Value) []grammar.Value {
	tells := func(args []grammar.Value) float64 {
		return information(meanings, func(m meaning) uint64 { return p.outcome(m.Function, args) })
	}
	enough, odd, tries := 0.95*tells(args), len(p.oddParts(args)), 0
	take := func(smaller []grammar.Value) bool {
		if tries++; smaller == nil || tries > mostShrinks || len(p.oddParts(smaller)) > odd || tells(smaller) < enough {
			return false
		}
		args = smaller
		return true
	}
	if len(spell(args)) > shortInput || !p.isWritable(args...) {
		if take(p.pruned(args, toRun)); !p.isWritable(args...) {
			return args
		}
	}
	sites, isLong := p.sites(args), len(spell(args)) > shortInput
	for i := 0; i < len(sites) && tries < mostShrinks; {
		if slices.ContainsFunc(p.smaller(sites[i], isLong), func(v grammar.Value) bool { return take(replace(args, sites[i].path, v)) }) {
			sites, isLong = p.sites(args), len(spell(args)) > shortInput
		} else {
			i++
		}
	}
	return args
}

// smaller lists what a site's value may shrink to, or return to. Only a long input loses fields.
func (p *Probes) smaller(s site, isLong bool) (values []grammar.Value) {
	if s.value.Type() == nil {
		return nil
	}
	if isLong && s.mayBeLeft && !p.isRead(s.part) && s.value != types.Zero(s.t) {
		values = append(values, grammar.Value{})
	}
	if elems := s.value.Elems(); len(elems) > 1 {
		for i := range slices.Backward(elems) {
			values = append(values, without(s.value, i))
		}
	}
	if p.isMadeUp(s) {
		values = append(values, slices.DeleteFunc(slices.Clone(p.seen[s.slot]), func(v grammar.Value) bool { return v.Type() == nil || len(v.Str()) > shortInput/2 })...)
	}
	if runes := []rune(s.value.Str()); isText(s.t) && s.enum() == nil && len(runes) > shortInput/2 {
		quarter := len(runes) / 4
		values = append(values, text(s.t, string(runes[:2*quarter])), text(s.t, string(runes[2*quarter:])), text(s.t, string(runes[:quarter])+string(runes[3*quarter:])))
	}
	return values
}

// isWritable reports whether an example can hold values: their texts read back as themselves.
func (p *Probes) isWritable(values ...grammar.Value) bool {
	for i, v := range values {
		if v.Type() == nil {
			return spell(values[i:]) == "" // only the last variables may be left out
		}
		read, err := p.task.Interpreter.ParseArgument(v.String(), v.Type())
		if err != nil || read.String() != v.String() {
			return false
		}
	}
	return true
}

// question runs the meanings on an input. It is nil if that cannot be asked.
func (p *Probes) question(meanings []meaning, args []grammar.Value) *Question {
	if !p.isWritable(args...) {
		return nil
	}
	q := &Question{Args: args, Input: spell(args)}
	for i, m := range meanings {
		v, err := p.interpreter.Run(m.Function, args...)
		if err == nil && v.Type().Underlying() == grammar.Float {
			v = types.Convert(types.Box(rounded(v.Float())), v.Type())
		}
		switch at := slices.IndexFunc(q.Choices, func(c Choice) bool { return err == nil && p.interpreter.Matches(v, c.Value) }); {
		case at >= 0:
			q.Choices[at].Weight += m.Weight
		case err == nil && hash(v) != failed && p.isWritable(v):
			q.Choices = append(q.Choices, Choice{v, m.index, m.Weight})
		case i == 0:
			return nil
		}
	}
	if len(q.Choices) < 2 {
		return nil
	}
	slices.SortStableFunc(q.Choices[1:], func(a, b Choice) int { return cmp.Compare(b.Weight, a.Weight) })
	q.Named = p.named(meanings[0].Function.Params, args)
	return q
}

// named writes an input for a person. One that is still long is shown without the required fields that nothing reads.
func (p *Probes) named(params []grammar.Param, args []grammar.Value) string {
	shown, remark := args, ""
	if len(spell(args)) > longInput && !p.readsAll {
		if shown = p.pruned(args, toRead); spell(shown) != spell(args) {
			remark = " (with other fields that no candidate reads)"
		}
	}
	var named []string
	for i, arg := range shown {
		if arg.Type() != nil {
			named = append(named, params[i].Name+" = "+arg.String())
		}
	}
	return strings.Join(named, ", ") + remark
}
