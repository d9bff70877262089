// The values that judge attempts at a rule. They are chosen by the real rule's verdicts
// alone, so the mutants that they tell apart are a fair measure of them.

package rules

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/guided/guided/evals/internal/values"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/plugin/data"
	"github.com/guided/guided/plugin/schema/jsonschema"
)

const (
	// The search grows with the rule: it runs so many values for each lexeme, within these bounds.
	triesPerLexeme, leastTries, mostTries = 12, 300, 1500

	editsPerWalk  = 8
	loneProbes    = 40 // of each verdict
	maxPairs      = 60
	maxProbeBytes = 100_000 // of all pairs
)

// A probe is a value with the real rule's verdict.
type probe struct {
	value     any   // as it was generated
	variables []any // self, and for a transition rule oldSelf
	json      string
	args      []types.Value
	accepted  bool
}

// A pair is two values that differ in one part, of which the rule accepts the first and rejects the second.
type pair [2]probe

func (p pair) size() int { return len(p[0].json) + len(p[1].json) }

// A prober looks for values on both sides of a rule.
type prober struct {
	interpreter *grammar.Interpreter
	rule        *grammar.Function
	variables   *jsonschema.Schema
	generator   *values.Generator
	random      *rand.Rand

	tried     map[string]*probe // by JSON; nil where the rule fails
	byVerdict map[bool][]probe
	pairs     map[string][]pair // by the path of the part
	failure   error
}

func newProber(in *grammar.Interpreter, rule *grammar.Function, s *jsonschema.Schema, random *rand.Rand) *prober {
	// As items of one list, the old value is often the new one, or nearly.
	variables := &jsonschema.Schema{Type: "array", Items: s, MinItems: new(int64(1)), MaxItems: new(int64(1))}
	ast.Walk(rule.Body, func(e *ast.Expr) {
		if e.Kind == ast.ParamExpr && e.Text == oldSelf {
			if *variables.MaxItems = 2; e.Type.Kind != types.Optional {
				*variables.MinItems = 2
			}
		}
	})
	return &prober{
		interpreter: in, rule: rule, variables: variables, generator: values.New(random, values.HintsOf(in.Context().Syntax(), rule.Body)), random: random,
		tried: map[string]*probe{}, byVerdict: map[bool][]probe{}, pairs: map[string][]pair{},
	}
}

const oldSelf = "oldSelf"

// search takes short walks of edits, each from a new value or from one with the rarer verdict, and notes where the verdict turns.
func (p *prober) search(ctx context.Context) error {
	tries := min(max(triesPerLexeme*len(p.rule.Body.Lexemes()), leastTries), mostTries)
	for walk := 0; walk*editsPerWalk < tries && ctx.Err() == nil; walk++ {
		from := p.try(p.generator.Value(p.variables))
		if rarer := p.byVerdict[len(p.byVerdict[true]) < len(p.byVerdict[false])]; len(rarer) > 0 && p.random.IntN(2) == 0 {
			from = &rarer[p.random.IntN(len(rarer))]
		}
		for range editsPerWalk {
			if from == nil || len(p.pairs) == 0 && p.random.IntN(2) == 0 { // until a turn is known, look far and wide
				from = p.try(p.generator.Value(p.variables))
				continue
			}
			value, path := p.generator.Edit(p.variables, from.value)
			switch to := p.try(value); {
			case to == nil:
			case to.accepted == from.accepted:
				from = to
			case to.accepted:
				p.pairs[path] = append(p.pairs[path], pair{*to, *from})
			default:
				p.pairs[path] = append(p.pairs[path], pair{*from, *to})
			}
		}
	}
	return ctx.Err()
}

// try returns nil where the real rule fails, as by reading an absent field: what its writer wanted there is unknown.
func (p *prober) try(value any) *probe {
	text, _ := json.Marshal(value) // it holds only what JSON has
	if known, ok := p.tried[string(text)]; ok {
		return known
	}
	p.tried[string(text)] = nil
	variables := make([]any, *p.variables.MaxItems) // null is an empty optional
	copy(variables, value.([]any))
	args, err := p.arguments(variables)
	var verdict types.Value
	if err == nil {
		verdict, err = p.interpreter.Run(p.rule, args...)
	}
	if err != nil {
		p.failure = err
		return nil
	}
	made := probe{value, variables, string(text), args, verdict.Bool()}
	p.tried[made.json], p.byVerdict[made.accepted] = &made, append(p.byVerdict[made.accepted], made)
	return &made
}

func (p *prober) arguments(variables []any) ([]types.Value, error) {
	args := make([]types.Value, len(p.rule.Params))
	for i, variable := range variables {
		text, err := json.Marshal(variable)
		if err == nil {
			args[i], err = data.Decode(p.interpreter.Context(), string(text), p.rule.Params[i].Type)
		}
		if err != nil {
			return nil, err
		}
	}
	return args, nil
}

// choose returns the smallest pair, to be shown, and the values to be hidden. Those take
// pairs from each path in turn, so that a condition which seldom decides has its share.
func (p *prober) choose() (shown pair, hidden []probe) {
	accepted, rejected := p.byVerdict[true], p.byVerdict[false]
	shorter := func(a, b probe) int { return cmp.Compare(len(a.json), len(b.json)) }
	shown = pair{slices.MinFunc(accepted, shorter), slices.MinFunc(rejected, shorter)}
	paths := slices.Sorted(maps.Keys(p.pairs))
	var all []pair
	for round, before := 0, -1; len(all) > before; round++ {
		before = len(all)
		for _, path := range paths {
			if round < len(p.pairs[path]) {
				all = append(all, p.pairs[path][round])
			}
		}
	}
	if len(all) > 0 {
		shown = slices.MinFunc(all, func(a, b pair) int { return cmp.Compare(a.size(), b.size()) })
	}

	seen, bytes := map[string]bool{}, 0
	add := func(probes ...probe) {
		for _, probe := range probes {
			if !seen[probe.json] {
				seen[probe.json], bytes, hidden = true, bytes+len(probe.json), append(hidden, probe)
			}
		}
	}
	add(shown[:]...)
	for _, pair := range all {
		if len(hidden) < 2*maxPairs && bytes < maxProbeBytes {
			add(pair[:]...)
		}
	}
	for _, probes := range [][]probe{accepted, rejected} {
		add(shuffled(p.random, probes)[:min(len(probes), loneProbes)]...)
	}
	return shown, hidden
}
