// Which grammar each engine is given for a template.

package main

import (
	"github.com/guided/guided/evals/maskbench/internal/peergrammar"
	"github.com/guided/guided/grammar"
)

// maxStreamBytes bounds the grammars that are written for a peer's stream. None has had the time to compile so much.
const maxStreamBytes = 8 << 20

// isUntyped tells whether a peer gets a grammar without types.
func (b *bench) isUntyped(w workload, engine string) bool {
	return w.isRules && !b.judge && engine != guided && (engine == xgrammar || !b.otherGrammars)
}

func (b *bench) grammarText(w workload, c *grammar.Context, t template, engine string) (string, error) {
	if engine == guided {
		return t.Text(), nil
	}
	rules, err := b.peerRules(w, c, t, engine)
	switch {
	case err != nil:
		return "", err
	case engine == llguidance:
		return rules.Lark(), nil
	}
	return rules.EBNF(w.manyRules != b.otherGrammars), nil
}

func (b *bench) peerRules(w workload, c *grammar.Context, t template, engine string) (*peergrammar.Rules, error) {
	if !w.isRules {
		bound := w.maxLength
		if bound == unbounded {
			bound = 0
		}
		return peergrammar.Basic(c, t, bound, peergrammar.Form{
			Parametric: engine == llguidance && !b.otherGrammars,
			NameTrees:  engine == xgrammar && w.manyNames,
		}), nil
	}
	words, err := w.lexicon(c, t)
	switch {
	case err != nil:
		return nil, err
	case b.isUntyped(w, engine):
		return peergrammar.Untyped(c, t, words), nil
	}
	return peergrammar.Typed(c, t, words, engine == llguidance), nil
}

// inNotation returns the job for an engine, with as many of its templates as are written out.
func (b *bench) inNotation(w workload, engine string, j job) (job, error) {
	c, err := w.loadContext()
	if err != nil {
		return j, err
	}
	for size := 0; len(j.grammars) < len(j.templates) && (len(j.grammars) < 2 || size < maxStreamBytes); {
		text, err := b.grammarText(w, c, j.templates[len(j.grammars)], engine)
		if err != nil {
			return j, err
		}
		j.grammars, size = append(j.grammars, text), size+len(text)
	}
	if len(j.grammars) < len(j.templates) {
		j.sequences = j.sequences[:len(j.grammars)]
	}
	if j.quotes = `"`; c.Syntax().IsCEL() {
		j.quotes += "'"
	}
	return j, nil
}
