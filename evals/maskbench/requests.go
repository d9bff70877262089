// The stream of requests: each has a template that no other has, and one function of it.

package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/guided/guided/dfa"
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
	if w.template.hasOpenTypes() {
		anyType, arity = func() string { return openType }, len(w.template.params)
	}
	t := template{name: requestName(number), result: anyType(), body: []string{hole}}
	for _, i := range random.Perm(len(parameterNames))[:arity] {
		t.params = append(t.params, parameter{parameterNames[i], anyType()})
	}
	return t
}

// requestName is another name for each number.
func requestName(number int) string { return verbs[number%len(verbs)] + "By" + noun(number/len(verbs)) }

// writePart gives the template a body that starts with a random expression.
func (w workload) writePart(c *grammar.Context, t template, random *rand.Rand) (template, error) {
	operator := map[string]string{"Int": "+", "Float": "+", "Bool": "&&"}[t.result]
	part, before, after := t, "", operator+" ..."
	if c.IsPaper() || operator == "" {
		part.result, before, after = "Bool", "if", "{ ... } else { ... }"
	}
	if t.hasOpenTypes() {
		part.params = nil // to use one would settle its type
	}
	header := len(part.header())
	samples, err := w.uniform(c, part, random.Uint64(), func(o *dfa.Options) {
		o.Recursion, o.MaxLength = false, header+writtenLength
	})
	if err != nil {
		return t, err
	}
	for lexemes := range samples {
		t.body = slices.Concat(strings.Fields(before), lexemes[header:], strings.Fields(after))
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
		o.MaxLength = min(w.maxLength, len(t.lexemes())+holeLength)
	})
	if err != nil {
		return t, nil, err
	}
	return t, w.spellSamples(samples, t, 1, random), nil
}

// ruleRequest writes a first test, and leaves the rest of the rule open. A signature takes one or two records with lists.
func (w workload) ruleRequest(c *grammar.Context, random *rand.Rand, number int) (template, []string, error) {
	t := w.template
	if t.name != "" {
		records := slices.DeleteFunc(slices.Clone(c.Types), func(t *grammar.Type) bool {
			return !slices.ContainsFunc(t.Fields, func(f types.Field) bool { return f.Type.IsList() })
		})
		names := slices.DeleteFunc(slices.Clone(parameterNames), c.Declares)
		t.name, t.params = requestName(number), nil
		for _, i := range random.Perm(len(names))[:1+random.IntN(2)] {
			t.params = append(t.params, parameter{names[i], pick(random, records).Name})
		}
	}
	part, err := c.Syntax().Lexemes(ruleGenerator{context: c, random: random}.test(pick(random, rootsOf(c, t))))
	if err != nil {
		return t, nil, err
	}
	t.body = append(part, pick(random, []string{"&&", "||"}), hole)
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
		if len(functions) > 0 && !seen[t.text()] {
			seen[t.text()], requests = true, append(requests, request{t, functions[0]})
		}
	}
	return requests, nil
}
