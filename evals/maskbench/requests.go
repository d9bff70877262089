// The stream of requests: each has a template that no other has, and one function of it.

package main

import (
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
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
func requestName(number int) string {
	name := verbs[number%len(verbs)] + "By"
	for number /= len(verbs); ; number /= len(nouns) {
		if name += nouns[number%len(nouns)]; number < len(nouns) {
			return name
		}
	}
}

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

func (w workload) requests(count int) ([]request, error) {
	c, err := w.loadContext()
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(sampleSeed, 1))
	var requests []request
	for len(requests) < count {
		t, err := w.writePart(c, w.newSignature(c, random, len(requests)), random)
		if err != nil {
			return nil, err
		}
		samples, err := w.uniform(c, t, random.Uint64(), func(o *dfa.Options) {
			o.MaxLength = min(w.maxLength, len(t.lexemes())+holeLength)
		})
		if err != nil {
			return nil, err
		}
		for _, function := range w.spellSamples(samples, t, 1, random) {
			requests = append(requests, request{t, function})
		}
	}
	return requests, nil
}
