package typed

// The productions of macros that bind a variable. Copying the grammar for each scope would
// grow as types^depth, so there is one copy, and a few rules say what they do with the scope:
//
//	List<R>  -> ranges lambda<R>          for each R
//	ranges   -> range<E>                  for each E
//	range<E> -> List<E> . map (           tells the variable's type
//	lambda<R> -> x , R )                  Binds: tells its name
//	E        -> x                         Reads: holds where x is an E
//
// The type passes from a range to the lambda beside it, so the rules are linear in the types.

import (
	"slices"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// DefaultDepth is how deep the binders nest that holes name.
const DefaultDepth = 3

// Scoping says what a rule has to do with the variable that its first lexeme names.
type Scoping uint8

// The zero Scoping is nothing.
const (
	// Reads holds where the variable is bound by a range whose Binds is the rule's head.
	Reads Scoping = iota + 1
	// Binds binds it for the rest of the rule, to the type of the range before the rule.
	Binds
	// Unbound holds where no variable of that name hides the parameter or constant.
	Unbound
)

// unlessBound marks the last rule, if a template binds its first lexeme somewhere.
func (b *builder) unlessBound() {
	if r := &b.Rules[len(b.Rules)-1]; slices.Contains(b.Bound, r.Body[0].Lexeme()) {
		r.Scoping = Unbound
	}
}

func (b *builder) scoped(scoping Scoping, head Symbol, body ...Symbol) {
	b.rule(head, body...)
	b.Rules[len(b.Rules)-1].Scoping = scoping
}

func (b *builder) addBinders() {
	for _, m := range b.Syntax.Macros {
		if m.Op == types.Has {
			continue
		}
		family := b.familyOf(m)
		for _, t := range b.AllTypes {
			if m.Op.Overload(t) != nil && !t.IsBottom() && len(b.context.Overloads(t, m.Name)) == 0 {
				b.addBinder(m, family, t)
			}
		}
	}
}

// familyOf is the first macro of the same name or the same types, as all is for exists. A family shares its ranges.
func (b *builder) familyOf(m syntax.Macro) syntax.Macro {
	own := m.Op.Overloads()[0]
	return b.Syntax.Macros[slices.IndexFunc(b.Syntax.Macros, func(other syntax.Macro) bool {
		o := other.Op.Overloads()[0]
		return other.Name == m.Name || o.On == own.On && o.Result == own.Result && slices.Equal(o.Operands, own.Operands)
	})]
}

// addBinder is for a macro on a t. Its overloads for one t differ only in their bodies.
func (b *builder) addBinder(m, family syntax.Macro, t *types.Type) {
	first, marks := m.Op.Overload(t), &b.Syntax.Punctuation
	element, result := first.Instantiate(types.E, t), first.Instantiate(first.Result, t)
	if !result.IsGeneric() && !b.knows(result) {
		return
	}
	read := b.atom(element)
	rng, _ := b.shared(sharedKey{role: "range", first: read, second: Symbol(family.Op)}, element)
	b.Nonterminals[^rng].Binds = read
	if word := b.member(m.Name); b.once(sharedKey{role: "receiver", first: b.primary(t), second: word, third: rng}) {
		b.rule(rng, b.primary(t), b.terminal(marks.Dot), word, b.terminal(marks.Open))
	}
	for _, isWritten := range []bool{false, true} {
		if isWritten && len(b.Bound) == 0 || !isWritten && (b.Depth == 0 || b.options.FewVariables && !b.isElement[element]) {
			continue
		}
		key := sharedKey{role: "ranges", second: Symbol(family.Op), isWritten: isWritten}
		if !result.IsGeneric() {
			key.first = b.atom(result)
		}
		ranges, _ := b.shared(key, nil)
		b.Nonterminals[^ranges].IsRanges = true
		if b.once(sharedKey{role: "range in", first: rng, second: ranges}) {
			b.rule(ranges, rng)
			b.addReads(read, isWritten)
		}
		if !b.once(sharedKey{role: "lambdas", first: ranges, second: Symbol(len(first.Operands)), bodies: first.Operands[len(first.Operands)-1]}) {
			continue
		}
		for _, o := range m.Op.Overloads() {
			if o.Takes(t) {
				b.addLambdas(ranges, o.Operands[1:], result, isWritten)
			}
		}
	}
}

func (b *builder) variables(isWritten bool) []Lexeme {
	if isWritten {
		return b.Bound
	}
	return []Lexeme{Variable}
}

func (b *builder) addReads(head Symbol, isWritten bool) {
	if b.once(sharedKey{role: "reads", first: head, isWritten: isWritten}) {
		for _, name := range b.variables(isWritten) {
			b.scoped(Reads, head, name.Terminal(false))
		}
	}
}

// addLambdas adds what follows the ranges: for each type R, if the result has that variable.
func (b *builder) addLambdas(ranges Symbol, bodies []*types.Type, result *types.Type, isWritten bool) {
	choices := b.AllTypes
	if !result.IsGeneric() {
		choices = choices[:1]
	}
	comma, closing := b.terminal(b.Syntax.Punctuation.Comma), b.terminal(b.Syntax.Punctuation.Close)
	for _, r := range choices {
		s, _ := make(types.Substitution, 0, 1).Match(types.R, r)
		if !b.knows(s.Apply(result)) {
			continue
		}
		body := make([]Symbol, 1, 8)
		for _, t := range bodies {
			body = append(body, comma, b.expression(s.Apply(t)))
		}
		key := sharedKey{role: "lambda", first: body[2], second: body[len(body)-1], third: Symbol(len(body)), isWritten: isWritten}
		lambda, isNew := b.shared(key, s.Apply(bodies[len(bodies)-1]))
		b.rule(b.atom(s.Apply(result)), ranges, lambda)
		for _, name := range b.variables(isWritten) {
			if body[0] = name.Terminal(isWritten && !b.options.Rebinds); isNew {
				b.scoped(Binds, lambda, append(body, closing)...)
			}
		}
	}
}
