// The peers' typed rules for binders. The parameter of the rules holds the scope: a
// name and a type for each depth. Between a macro's receiver and its variable's name, it
// also holds what must follow the name, so that no rule is needed for each pair of types.

package peergrammar

import (
	"fmt"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// Three depths and the sequel fill the parameter's 64 bits. Names and types count from 1, and 0 is none.
const typeBits, nameBits = 10, 8

var sequelField = field{0, typeBits}

func typeField(depth int) field { return field{typeBits + depth*(typeBits+nameBits), typeBits} }
func nameField(depth int) field { return field{typeField(depth).low + typeBits, nameBits} }

func (r *typedWriter) addBinders() {
	// Only a type that has expressions may be asked for, or a walk could enter a dead end.
	productive := r.productive()
	inhabited := slices.DeleteFunc(slices.Clone(r.types), func(t *grammar.Type) bool { return !productive[r.expression(t).text] })
	hasRoom := []test{nameField(r.Depth - 1).is(0)}
	sequels := 0
	// sequel returns the number for some ways to go on after the variable, each a list of operands' types.
	sequel := func(ways ...[]*grammar.Type) int {
		sequels++
		for _, operands := range ways {
			var symbols []symbol
			for _, t := range operands {
				symbols = sequence(symbols, ",", r.expression(t).without(sequelField))
			}
			r.addIf([]test{sequelField.is(sequels)}, symbol{text: "sequel"}, symbols)
		}
		return sequels
	}
	type list = []*grammar.Type
	predicate, sortKey := sequel(list{types.Bool}), 0
	if r.context.Syntax().Macro("sortBy", 2) != types.NoOp {
		var ways []list
		for _, t := range append(list{types.Bool}, ordered...) {
			ways = append(ways, list{t})
		}
		sortKey = sequel(ways...)
	}

	mapped, optMapped, optFlatMapped := symbol{text: "mapped"}, symbol{text: "opt_mapped"}, symbol{text: "opt_flat_mapped"}
	for _, t := range inhabited {
		if r.number[types.ListOf(t)] != 0 {
			ways := []list{{t}}
			if r.isCEL {
				ways = append(ways, list{types.Bool, t})
			}
			r.addIf(hasRoom, r.bracketed(types.ListOf(t)), mapped.with(sequelField, sequel(ways...)), ")")
		}
		if optional := types.OptionalOf(t); r.number[optional] != 0 {
			r.addIf(hasRoom, r.bracketed(optional), optMapped.with(sequelField, sequel(list{t})), ")")
			r.addIf(hasRoom, r.bracketed(optional), optFlatMapped.with(sequelField, sequel(list{optional})), ")")
		}
		lambda, iterable := r.role("lambda", t), r.role("iterable", t)
		r.addVariable(t, lambda)
		r.addIf(hasRoom, r.bracketed(types.Bool), iterable, ".", oneOf("all", "exists", "exists_one"), "(", lambda.with(sequelField, predicate), ")")
		r.addIf(hasRoom, r.bracketed(types.ListOf(t)), iterable, ". filter (", lambda.with(sequelField, predicate), ")")
		if sortKey != 0 {
			r.addIf(hasRoom, r.bracketed(types.ListOf(t)), r.at(primary, types.ListOf(t)), ". sortBy (", lambda.with(sequelField, sortKey), ")")
		}
		optional := r.at(primary, types.OptionalOf(t)).without(sequelField)
		r.add(mapped, iterable.without(sequelField), ". map (", lambda)
		r.add(optMapped, optional, ". optMap (", lambda)
		r.add(optFlatMapped, optional, ". optFlatMap (", lambda)
		if t.IsList() || t.IsMap() {
			r.add(r.role("iterable", t.Iterated()), r.at(primary, t))
		}
	}
	r.addVariableNames()
}

func binding(depth int) symbol  { return symbol{text: fmt.Sprint("binding", depth)} }
func variable(depth int) symbol { return symbol{text: fmt.Sprint("variable", depth)} }

// addVariable lets lambda bind a variable of the type at the first free depth, and an expression read it.
func (r *typedWriter) addVariable(t *grammar.Type, lambda symbol) {
	for depth := range r.Depth {
		isNext := []test{nameField(depth).is(0)}
		if depth > 0 {
			isNext = append(isNext, nameField(depth-1).isNot(0))
		}
		r.addIf(isNext, lambda, binding(depth).with(typeField(depth), r.number[t]))
		r.addIf([]test{typeField(depth).is(r.number[t])}, r.named(t), variable(depth))
	}
}

func (r *typedWriter) addVariableNames() {
	for depth := range r.Depth {
		for i, name := range r.Variables {
			var isFree []test
			for outer := range depth {
				isFree = append(isFree, nameField(outer).isNot(i+1))
			}
			r.addIf(isFree, binding(depth), name, symbol{text: "sequel"}.with(nameField(depth), i+1))
			r.addIf([]test{nameField(depth).is(i + 1)}, variable(depth), name)
		}
	}
}
