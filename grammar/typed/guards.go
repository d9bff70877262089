package typed

// The productions that depend on the signature: parameters, self-calls and the roots.

import (
	"slices"

	"github.com/guided/guided/grammar/types"
)

// Guard is a condition on the signature under which a rule holds. The zero Guard always holds.
type Guard int32

// Verdict is what a signature, perhaps partly read, says of a guard.
type Verdict uint8

// A whole signature leaves no guard Undecided.
const (
	Fails Verdict = iota
	Undecided
	Holds
)

type guardTest uint8

const (
	always        guardTest = iota
	paramTypeIs             // the parameter at position has the type value
	paramNameIs             // the parameter at position has the name value
	arityIs                 // there are exactly position parameters
	arityOver               // there are more than position
	resultIs                // the result has the type value
	callsItselfAs           // the function has the name value, and no parameter hides it
	notDeclared             // the signature does not declare the name value
)

type guard struct {
	test     guardTest
	position int
	value    int32
}

func verdictOf(holds, decided bool) Verdict {
	switch {
	case !decided:
		return Undecided
	case holds:
		return Holds
	}
	return Fails
}

// Decide tests a guard.
func (g *Grammar) Decide(s *Signature, id Guard) Verdict {
	guard := &g.guards[id]
	value, read := Lexeme(guard.value), guard.position < len(s.params)
	switch guard.test {
	case paramTypeIs:
		return verdictOf(read && s.params[guard.position].typ == typeID(value), read || s.closed())
	case paramNameIs:
		return verdictOf(read && s.params[guard.position].name == value, read || s.closed() || s.hasParam(value))
	case arityIs:
		return verdictOf(guard.position == len(s.params), read || s.closed())
	case arityOver:
		return verdictOf(read, read || s.closed())
	case resultIs:
		return verdictOf(s.result == typeID(value), s.result != 0)
	case callsItselfAs:
		other := s.name != 0 && s.name != value || s.hasParam(value)
		return verdictOf(!other, other || s.closed())
	case notDeclared:
		declared := s.name == value || s.hasParam(value)
		return verdictOf(!declared, declared || s.closed())
	}
	return Holds
}

// Needs returns a lexeme that a signature must have at some stage for the guard to hold, if there is one.
func (g *Grammar) Needs(id Guard) (stage Stage, lexeme Lexeme, ok bool) {
	guard, words := &g.guards[id], g.Syntax.Header
	if words == nil {
		return 0, 0, false
	}
	parameter := firstParameter + Stage(guard.position)*parameterStages
	switch guard.test {
	case paramTypeIs:
		stage, lexeme = g.header.lastEdge(guard.position, typeID(guard.value))
		return stage, lexeme, true
	case paramNameIs:
		return parameter + atParameterName, Lexeme(guard.value), true
	case arityIs:
		return max(parameter-1, firstParameter), g.lexemeOf[words.Close], true
	case arityOver:
		return parameter - 1, g.lexemeOf[words.Comma], guard.position > 0
	case resultIs:
		stage, lexeme = g.header.lastEdge(len(g.header.holeNames), typeID(guard.value))
		return stage, lexeme, true
	}
	return 0, 0, false
}

func (b *builder) guard(g guard) Guard {
	b.guards = append(b.guards, g)
	return Guard(len(b.guards) - 1)
}

func (b *builder) addSignatureRules() {
	macro := func(role string) Symbol { return b.nonterminal(Nonterminal{Role: role, Inline: true}) }
	if b.Syntax.Header == nil {
		b.addBareRoot()
		return
	}
	marks, signable := &b.Syntax.Punctuation, b.AllTypes[:b.signable]
	call, arguments := macro("self-call"), macro("arguments")
	for _, name := range b.Names {
		named := b.guard(guard{test: callsItselfAs, value: int32(name)})
		b.guarded(named, call, name.Terminal(!b.options.Recursion), b.terminal(marks.Open), arguments)
	}
	for i, t := range signable {
		b.guarded(b.guard(guard{test: resultIs, value: int32(i + 1)}), b.primary(t), call)
		b.addRoot(t, t, b.emptyOf(t))
	}
	for position := 0; ; position++ {
		b.guarded(b.guard(guard{test: arityIs, position: position}), arguments, b.terminal(marks.Close))
		if position == b.options.Arity {
			return
		}
		parameter, argument, rest := macro("parameter"), macro("argument"), macro("arguments")
		for _, name := range b.Names {
			b.guarded(b.guard(guard{paramNameIs, position, int32(name)}), parameter, name.Terminal(false))
			b.unlessBound()
		}
		for i, t := range signable {
			hasType := b.guard(guard{paramTypeIs, position, int32(i + 1)})
			b.guarded(hasType, b.primary(t), parameter)
			b.guarded(hasType, argument, b.orEmpty(t))
		}
		more := b.guard(guard{test: arityOver, position: position})
		if position == 0 {
			b.guarded(more, arguments, argument, rest)
		} else {
			b.guarded(more, arguments, b.terminal(marks.Comma), argument, rest)
		}
		arguments = rest
	}
}

// orEmpty derives a t, or the empty literal that may stand for one.
func (b *builder) orEmpty(t *types.Type) Symbol {
	empty := b.emptyOf(t)
	if empty == nil || b.options.Untyped {
		return b.expression(t)
	}
	either, isNew := b.shared(sharedKey{role: "argument", first: b.expression(t)}, t)
	if isNew {
		b.rule(either, b.expression(t))
		b.rule(either, b.expression(empty))
	}
	return either
}

// addRoot adds the root for a result type, whose body has any of the types that are not nil.
func (b *builder) addRoot(result *types.Type, bodies ...*types.Type) {
	root := b.nonterminal(Nonterminal{Role: "body", Type: result})
	for _, t := range bodies {
		if t != nil {
			b.rule(root, b.expression(t), End.Terminal(false))
		}
	}
	b.roots = append(b.roots, root)
}

// addBareRoot adds the one root of a syntax that has no header.
func (b *builder) addBareRoot() {
	if t := b.context.Result; t != types.Unknown {
		b.addRoot(t, t, b.emptyOf(t))
	} else {
		b.addRoot(t, slices.DeleteFunc(slices.Clone(b.AllTypes), (*types.Type).IsBottom)...)
	}
}
