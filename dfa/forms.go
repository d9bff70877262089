package dfa

// Which forms a language has. A model may write lists and maps anywhere, as it may write any
// literal. But a count or a seeded sample must not change when the syntax grows, so those have
// collections only where the context or the automaton uses them.

import (
	"context"
	"errors"
	"slices"

	"github.com/guided/guided/grammar/types"
)

// compile leaves [ErrEmpty] unexplained.
func compile(ctx context.Context, a *Automaton, o Options) (*Language, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	c := o.Context
	// A least length takes a count for each scope of variables. Where that is dear, a few holes are better spelled out.
	if c.Extended && !o.CountedForms && !o.PoolOnly && o.Length == 0 && a.hasFewHolesBeforeLoop() {
		l, err := compileForms(ctx, fromTemplate(a.template.WithLists(), c), o, true)
		if err == nil {
			l.source = a
		}
		return l, err
	}
	o.CountedForms = o.CountedForms || o.PoolOnly || a.renames || max(o.Length, a.shortest) > 0
	switch {
	case !c.Syntax().Has(types.Collections) || o.Basic && !c.Extended:
		return compileForms(ctx, a, o, false)
	case c.Extended || a.usesCollections(o):
		return compileForms(ctx, a.withCollections(c, true), o, true)
	}
	if o.CountedForms || a.hasChoiceOfOne() {
		basic, err := compileForms(ctx, a, o, false)
		switch {
		case err == nil && o.CountedForms, err != nil && !errors.Is(err, ErrEmpty):
			return basic, err
		case err != nil && (a.hasChoiceOfOne() || a.mayUseCollections(o)): // as s + "!" does
			return compileForms(ctx, a.withCollections(c, true), o, true)
		case err != nil:
			return nil, err
		}
	}
	l, err := compileForms(ctx, a.withCollections(c, false), o, true)
	if errors.Is(err, ErrLimit) { // what fitted the limits without collections still does
		return compileForms(ctx, a, o, false)
	}
	if err == nil {
		l.source = a
	}
	return l, err
}

// hasFewHolesBeforeLoop reports whether a least length comes only from a few holes beside `...`, as in `a _ ...`.
func (a *Automaton) hasFewHolesBeforeLoop() bool {
	if a.template == nil || a.shortest == 0 || a.longest > 0 {
		return false
	}
	holes := 0
	for _, item := range a.template.Items {
		if item.Choices == nil {
			holes += max(item.Min, item.Max)
		}
	}
	return holes <= 2
}

// usesCollections reports whether a lexeme is written that has no meaning without them.
func (a *Automaton) usesCollections(o Options) bool {
	c, d := o.Context, &a.written
	return d.HasCollections || slices.ContainsFunc(o.Types, func(t *types.Type) bool { return t.Elem != nil }) || a.writes(func(lexeme string) bool {
		return (c.Syntax().IsOwnWord(lexeme) && c.Syntax().IsName(lexeme) || c.Builtins.Has(lexeme)) &&
			!c.Declares(lexeme) && !slices.Contains(d.Names, lexeme) && !slices.Contains(d.Perhaps, lexeme)
	})
}

// mayUseCollections is false for edits, where a text that needs more of them is no sign that it meant a new form.
func (a *Automaton) mayUseCollections(o Options) bool {
	hasHoles := slices.ContainsFunc(a.states, func(s nfaState) bool { return len(s.holes) > 0 })
	return (!a.renames || !hasHoles) && a.writes(func(lexeme string) bool {
		return o.Context.Syntax().MayUseCollections(lexeme) || o.Context.Builtins.Has(lexeme)
	})
}

func (a *Automaton) writes(matches func(lexeme string) bool) bool {
	return slices.ContainsFunc(a.states, func(s nfaState) bool {
		return slices.ContainsFunc(s.edges, func(e nfaEdge) bool { return matches(e.label) })
	})
}

// HasCollections reports whether l has lists, maps and all that came with them.
func (l *Language) HasCollections() bool { return l.grammar.HasCollections }

// Counted returns the language that [Language.Index] numbers. It is l, unless l lets a model write forms that are not counted.
// It is then compiled on first use, and may be empty or pass a limit.
func (l *Language) Counted() (*Language, error) {
	if l.options.CountedForms || !l.HasCollections() && !l.isGeneric {
		return l, nil
	}
	counted, err := l.counted.Get(l.ctx, func() (*Language, error) {
		o := l.options
		o.CountedForms = true
		counted, err := CompileContext(l.ctx, l.source, o)
		if err != nil || l.prefix == nil {
			return counted, err
		}
		return counted.WithPrefix(l.prefix)
	})
	if err != nil {
		return nil, err
	}
	return &Language{counted.intersection, counted.instance, l.binding}, nil
}
