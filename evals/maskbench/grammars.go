// Which grammar each engine is given for a template.

package main

import (
	"errors"
	"strings"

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

// writeGrammars leaves the templates for the engine's workers, in its notation, and tells how many.
func (b *bench) writeGrammars(w workload, engine string, templates []template) (int, error) {
	c, err := w.loadContext()
	if err != nil {
		return 0, err
	}
	var texts []string
	for size := 0; len(texts) < len(templates) && (len(texts) < 2 || size < maxStreamBytes); {
		text, err := b.grammarText(w, c, templates[len(texts)], engine)
		if err != nil {
			return 0, err
		}
		texts, size = append(texts, text), size+len(text)
	}
	quotes := `"`
	if c.Syntax().IsCEL() {
		quotes += "'"
	}
	return len(texts), errors.Join(b.write("quotes", []byte(quotes)), b.write("grammars", []byte(strings.Join(texts, grammarSeparator))))
}
