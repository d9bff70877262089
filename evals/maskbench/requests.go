// The stream of requests: each has a template that no other has, and one function of it.

package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/evals/maskbench/internal/peergrammar"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

const (
	writtenLength = 10 // the most lexemes in the expression that a template writes
	holeLength    = 16 // the most that the holes add
)

type request struct {
	template template
	function string
}

// None of these is a name in a context, where it would hide that.
var parameterNames = strings.Fields(`amount base code depth entry first given height input key level margin number
	offset part quota rate source target unit value width a b n s x y`)

// newSignature makes up names and types. The types stay open if the workload's are.
func (w workload) newSignature(c *grammar.Context, random *rand.Rand, number int) template {
	anyType := func() string { return c.Types[random.IntN(len(c.Types))].Name }
	arity := 1 + random.IntN(3)
	if w.template.HasOpenTypes() {
		anyType, arity = func() string { return peergrammar.OpenType }, len(w.template.Params)
	}
	t := template{Name: requestName(number), Result: anyType(), Body: []string{peergrammar.Hole}}
	for _, i := range random.Perm(len(parameterNames))[:arity] {
		t.Params = append(t.Params, peergrammar.Parameter{Name: parameterNames[i], Type: anyType()})
	}
	return t
}

// requestName is another name for each number.
func requestName(number int) string { return verbs[number%len(verbs)] + "By" + noun(number/len(verbs)) }

// writePart gives the template a body that starts with a random expression.
func (w workload) writePart(c *grammar.Context, t template, random *rand.Rand) (template, error) {
	operator := map[string]string{"Int": "+", "Float": "+", "Bool": "&&"}[t.Result]
	part, before, after := t, "", operator+" ..."
	if c.IsPaper() || operator == "" {
		part.Result, before, after = "Bool", "if", "{ ... } else { ... }"
	}
	if t.HasOpenTypes() {
		part.Params = nil // to use one would settle its type
	}
	header := len(part.Header())
	samples, err := w.uniform(c, part, random.Uint64(), func(o *dfa.Options) {
		o.Recursion, o.MaxLength = false, header+writtenLength
	})
	if err != nil {
		return t, err
	}
	for lexemes := range samples {
		t.Body = slices.Concat(strings.Fields(before), lexemes[header:], strings.Fields(after))
		break
	}
	return t, nil
}

// uniformRequest has a uniform sample of its template.
func (w workload) uniformRequest(c *grammar.Context, random *rand.Rand, number int) (template, []string, error) {
	t, err := w.writePart(c, w.newSignature(c, random, number), random)
	if err != nil {
		return t, nil, err
	}
	samples, err := w.uniform(c, t, random.Uint64(), func(o *dfa.Options) {
		o.MaxLength = min(w.maxLength, len(t.Lexemes())+holeLength)
	})
	if err != nil {
		return t, nil, err
	}
	return t, w.spellSamples(samples, t, 1, random), nil
}

// ruleRequest writes a first test, and leaves the rest of the rule open. A signature takes one or two records with lists.
func (w workload) ruleRequest(c *grammar.Context, random *rand.Rand, number int) (template, []string, error) {
	t := w.template
	if t.Name != "" {
		records := slices.DeleteFunc(slices.Clone(c.Types), func(t *grammar.Type) bool {
			return !slices.ContainsFunc(t.Fields, func(f types.Field) bool { return f.Type.IsList() })
		})
		names := slices.DeleteFunc(slices.Clone(parameterNames), c.Declares)
		t.Name, t.Params = requestName(number), nil
		for _, i := range random.Perm(len(names))[:1+random.IntN(2)] {
			t.Params = append(t.Params, peergrammar.Parameter{Name: names[i], Type: pick(random, records).Name})
		}
	}
	part, err := c.Syntax().Lexemes(ruleGenerator{context: c, random: random}.test(pick(random, rootsOf(c, t))))
	if err != nil {
		return t, nil, err
	}
	t.Body = append(part, pick(random, []string{"&&", "||"}), peergrammar.Hole)
	functions, err := w.rules(c, t, 1, random)
	return t, functions, err
}

func (w workload) requests(count int) ([]request, error) {
	c, err := w.loadContext()
	if err != nil {
		return nil, err
	}
	next := w.uniformRequest
	if w.isRules {
		next = w.ruleRequest
	}
	random, seen := rand.New(rand.NewPCG(sampleSeed, 1)), map[string]bool{}
	var requests []request
	for tries := 0; len(requests) < count; tries++ {
		if tries > 100*count {
			return nil, fmt.Errorf("the context has too little for %d templates", count)
		}
		t, functions, err := next(c, random, len(requests))
		if err != nil {
			return nil, err
		}
		if len(functions) > 0 && !seen[t.Text()] {
			seen[t.Text()], requests = true, append(requests, request{t, functions[0]})
		}
	}
	return requests, nil
}
