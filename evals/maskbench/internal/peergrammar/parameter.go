// Parametric rules, which only llguidance has: a nonterminal is passed a number, and an
// alternative may hold only for some numbers. For XGrammar they are copied for each number.

package peergrammar

import (
	"fmt"
	"slices"
)

// A field is some bits of the parameter.
type field struct{ low, bits int }

func (f field) mask() uint64 { return (1<<f.bits - 1) << f.low }

// An argument is the caller's parameter, with some bits either cleared or set.
type argument struct{ clear, set uint64 }

// with sets a field that is zero.
func (s symbol) with(f field, value int) symbol {
	s.argument.set |= uint64(value) << f.low
	return s
}

func (s symbol) without(f field) symbol {
	if s != nothing {
		s.argument.clear |= f.mask()
	}
	return s
}

// A test compares a field with a value. An alternative holds if all its tests do.
type test struct {
	field
	value   int
	isEqual bool
}

func (f field) is(value int) test    { return test{f, value, true} }
func (f field) isNot(value int) test { return test{f, value, false} }

// parametric finds the nonterminals that depend on their parameter. A whole function starts with zero.
func (r *Rules) parametric() map[string]bool {
	found := r.closure(func(a alternative, found map[string]bool) bool {
		return len(a.tests) > 0 || slices.ContainsFunc(a.symbols, func(s symbol) bool { return s.kind == nonterminal && found[s.text] })
	})
	delete(found, start.text)
	delete(found, whole.text)
	return found
}

// copied derives the same words with no parameters.
func (r *Rules) copied() *Rules {
	plain, isParametric, made := newRules(), r.parametric(), map[string]bool{}
	var instance func(s symbol, parameter uint64) symbol
	instance = func(s symbol, parameter uint64) symbol {
		if s.kind != nonterminal {
			return s
		}
		name := s.text
		if parameter, s.argument = parameter&^s.argument.clear|s.argument.set, (argument{}); isParametric[name] {
			s.text = fmt.Sprintf("%s_%x", name, parameter)
		}
		if made[s.text] {
			return s
		}
		made[s.text] = true
		fails := func(t test) bool { return t.isEqual != (parameter&t.mask() == uint64(t.value)<<t.low) }
		for _, a := range r.alternatives[name] {
			if slices.ContainsFunc(a.tests, fails) {
				continue
			}
			symbols := make([]symbol, len(a.symbols))
			for i, part := range a.symbols {
				symbols[i] = instance(part, parameter)
			}
			plain.add(s, symbols)
		}
		return s
	}
	instance(start, 0)
	plain.simplify()
	return plain
}

// wrapCalls gives each call that changes the parameter a nonterminal of its own, with a test that always
// holds. llguidance 1.9.1 panics on such a call of a recursive rule, or of one that it can put in place.
func (r *Rules) wrapCalls() {
	isParametric, always := r.parametric(), sequelField.isNot(1<<typeBits-1)
	for _, name := range r.names {
		for _, a := range r.alternatives[name] {
			for i, s := range a.symbols {
				if s.argument != (argument{}) && isParametric[s.text] {
					a.symbols[i].text = fmt.Sprint("call", len(r.names))
					r.addIf([]test{always}, a.symbols[i], symbol{text: s.text})
				}
			}
		}
	}
}
