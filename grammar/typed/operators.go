package typed

// The productions of operators, and the levels of precedence that they need.

import (
	"slices"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// An instance is a form with the types of one overload.
type instance struct {
	form     *syntax.Form
	operands [3]*types.Type
	result   *types.Type
}

// instances lists, type by type, those that have only the grammar's types.
func (b *builder) instances() []instance {
	perType := 8
	if b.options.Collections {
		perType = 18
	}
	all := make([]instance, 0, perType*len(b.AllTypes)+32)
	for _, t := range b.AllTypes {
		for i := range b.Syntax.Forms {
			f := &b.Syntax.Forms[i]
			overloads := f.Op.Overloads()
			for j := range overloads {
				if o := &overloads[j]; o.Takes(t) && b.has(o.Feature) && (f.Only == nil || f.Only == t) {
					all = b.appendInstances(all, f, o, t)
				}
			}
		}
	}
	return all
}

func (b *builder) has(feature types.Feature) bool {
	return feature == 0 || b.options.Collections && b.Syntax.Has(feature)
}

// appendInstances adds two more where two operands are a T, since either may then be an empty literal.
func (b *builder) appendInstances(all []instance, f *syntax.Form, o *types.Overload, t *types.Type) []instance {
	in, own := instance{form: f, result: o.Instantiate(o.Result, t)}, make([]int, 0, 3)
	for i, declared := range o.Operands {
		if in.operands[i] = o.Instantiate(declared, t); declared == types.T {
			own = append(own, i)
		} else if !b.knows(in.operands[i]) {
			return all
		}
	}
	if in.result != t && !b.knows(in.result) {
		return all
	}
	all = append(all, in)
	if empty := b.emptyOf(t); empty != nil && len(own) == 2 {
		for _, i := range own {
			all = append(all, in)
			all[len(all)-1].operands[i] = empty
		}
	}
	return all
}

// addLevels gives a type a nonterminal only for the levels at which an
// operator makes it, which keeps chains of unit reductions short.
func (b *builder) addLevels() []instance {
	count, primary := len(b.Syntax.Levels), b.Syntax.Primary()
	slab := make([]Symbol, count*len(b.AllTypes))
	for i, t := range b.AllTypes {
		if b.levels[t] = slab[i*count:][:count]; b.options.Untyped {
			b.levels[t] = slab[:count]
		}
	}
	const wanted = 1 // no nonterminal is positive
	instances := b.instances()
	for _, in := range instances {
		b.levels[in.result][in.form.Precedence] = wanted
	}
	for i, t := range b.AllTypes {
		if b.options.Untyped && i > 0 {
			break
		}
		levels := b.levels[t]
		for level := primary; level >= 0; level-- {
			if level < primary && levels[level] != wanted {
				levels[level] = levels[level+1]
				continue
			}
			levels[level] = b.nonterminal(Nonterminal{Role: b.Syntax.Levels[level].Name, Type: t})
			if level < primary {
				b.rule(levels[level], levels[level+1])
			}
		}
	}
	return instances
}

func (b *builder) addOperators(instances []instance) {
	open, closing := b.terminal(b.Syntax.Punctuation.Open), b.terminal(b.Syntax.Punctuation.Close)
	body := make([]Symbol, 0, 16)
	for _, in := range instances {
		f := in.form
		if body = body[:0]; f.Parenthesized {
			body = append(body, open)
		}
		operands, last, chainsAt := 0, 0, 0
		for _, part := range f.Parts {
			if part.Word == "" {
				last, body, operands = len(body), append(body, b.levels[in.operands[operands]][part.Precedence]), operands+1
			} else if body = append(body, b.member(part.Word)); part.Word == f.ChainsAfter && b.options.Collections {
				chainsAt = len(body)
			}
		}
		if f.Parenthesized {
			body = append(body, closing)
		}
		head := b.headOf(in)
		if chainsAt > 0 {
			head = b.chain(f, in.result)
			b.rule(head, append(slices.Clone(body[:chainsAt]), b.chain(f, in.operands[operands-1]))...)
		}
		b.rule(head, body...)
		// The right operand of a named type may be a bare literal of its base, as in price > 100.
		if literal, ok := b.literals[in.operands[operands-1].Base]; ok && operands == 2 && !b.options.Untyped {
			body[last] = literal
			b.rule(head, body...)
		}
		if in.result == types.Str && f.Precedence < b.Syntax.Primary() {
			for _, argument := range b.checkedArguments {
				b.rule(argument.symbol, body...)
			}
		}
	}
}

func (b *builder) headOf(in instance) Symbol {
	if in.form.Precedence == b.Syntax.Primary() && in.form.Op != types.Group {
		return b.atom(in.result)
	}
	return b.levels[in.result][in.form.Precedence]
}

// chain is the nonterminal of a form that may follow its own word, as in else if.
func (b *builder) chain(f *syntax.Form, t *types.Type) Symbol {
	head := b.headOf(instance{form: f, result: t})
	chain, isNew := b.shared(sharedKey{role: f.Word, first: head}, t)
	if isNew {
		b.rule(head, chain)
	}
	return chain
}
