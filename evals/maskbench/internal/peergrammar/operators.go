// The typed rules of operators, conditionals, and lists and maps.

package peergrammar

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// pairs lists the types of two operands that must have one type: either may be an empty literal.
func pairs(t *grammar.Type) [][2]*grammar.Type {
	if empty := t.Empty(); empty != nil && empty != t {
		return [][2]*grammar.Type{{t, t}, {t, empty}, {empty, t}}
	}
	return [][2]*grammar.Type{{t, t}}
}

// leftOperand is of the operator's own level, unless that does not chain.
func (r *typedWriter) leftOperand(level int, t *grammar.Type) symbol {
	if level == relation && !r.isCEL {
		level++
	}
	return r.at(level, t)
}

func (r *typedWriter) addBinary(level int, result, left *grammar.Type, operators string, right *grammar.Type) {
	for operator := range strings.FieldsSeq(operators) {
		for _, operand := range []symbol{r.at(level+1, right), r.role("literal", right.Base)} {
			r.addChoice(r.at(level, result), sequence(r.leftOperand(level, left)), operator, sequence(operand))
		}
	}
}

func (r *typedWriter) addArithmetic(t *grammar.Type) {
	switch base := t.Underlying(); {
	case base == types.Int || base == types.Uint || base == types.Float:
		r.addBinary(addition, t, t, "+ -", t)
		if r.addBinary(multiplication, t, t, "* /", t); base != types.Float {
			r.addBinary(multiplication, t, t, "%", t)
		}
		if base != types.Uint {
			r.add(r.at(unary, t), "-", r.at(unary, t))
		}
	case base == types.Bool:
		r.addBinary(disjunction, t, t, "||", t)
		r.addBinary(conjunction, t, t, "&&", t)
		r.add(r.at(unary, t), "!", r.at(unary, t))
	case base == types.Duration:
		r.addBinary(addition, t, t, "+ -", t)
		r.addBinary(addition, types.Timestamp, t, "+", types.Timestamp)
	case base == types.Timestamp:
		r.addBinary(addition, t, t, "+ -", types.Duration)
		r.addBinary(addition, types.Duration, t, "-", t)
	case base == types.Str || base == types.Bytes || t.IsList():
		for _, pair := range pairs(t) {
			r.addBinary(addition, t, pair[0], "+", pair[1])
		}
	}
}

var (
	numbers = []*grammar.Type{types.Int, types.Uint, types.Float}
	ordered = append([]*grammar.Type{types.Str, types.Date, types.Bytes, types.Duration, types.Timestamp}, numbers...)
)

func (r *typedWriter) addComparisons(t *grammar.Type) {
	const equality, order = "== !=", "< <= > >="
	for _, pair := range pairs(t) {
		r.addBinary(relation, types.Bool, pair[0], equality, pair[1])
	}
	if len(t.Fields) > 0 || t == types.Duration || t == types.Timestamp || t.Kind == types.Optional && t != types.None {
		r.addBinary(relation, types.Bool, t, equality, types.Null)
		r.addBinary(relation, types.Bool, types.Null, equality, t)
	}
	if slices.Contains(ordered, t.Underlying()) || r.isCEL && t == types.Bool {
		r.addBinary(relation, types.Bool, t, order, t)
	}
	for _, other := range numbers {
		if r.context.Syntax().Has(types.MixedOrder) && slices.Contains(numbers, t) {
			r.addBinary(relation, types.Bool, t, order, other)
		}
	}

	left, holders := r.leftOperand(relation, t), r.role("holders", t)
	r.add(holders, r.at(addition, types.EmptyList))
	r.add(holders, r.at(addition, types.EmptyMap))
	if t.IsList() || t.IsMap() {
		r.add(r.role("holders", t.Iterated()), r.at(addition, t))
	}
	r.add(r.at(relation, types.Bool), left, symbol{kind: lexemes, text: "in", needsSpace: true}, holders)
	r.add(r.at(relation, types.Bool), endingInMark(left), symbol{kind: lexemes, text: "in", tight: true}, holders)
}

func (r *typedWriter) addConditionals(t *grammar.Type) {
	for _, pair := range pairs(t) {
		if r.isCEL {
			r.add(r.expression(t), r.at(disjunction, types.Bool), "?", r.at(disjunction, pair[0]), ":", r.expression(pair[1]))
			continue
		}
		first := sequence("if", r.expression(types.Bool), "{", r.expression(pair[0]), "} else")
		r.add(r.role("if", t), first, "{", r.expression(pair[1]), "}")
		r.add(r.role("if", t), first, r.role("if", pair[1]))
	}
	r.add(r.bracketed(t), r.role("if", t))
}

// addCollection adds the literals of a list or a map, and its index.
func (r *typedWriter) addCollection(t *grammar.Type) {
	collection := t.Underlying()
	if t.Kind == types.Optional {
		collection = t.Elem
	}
	if collection.Kind != types.List && collection.Kind != types.Map {
		return
	}
	open, closing, key, index := "[", "]", []symbol(nil), types.Int
	if collection.Kind == types.Map {
		open, closing, key, index = "{", "}", sequence(r.expression(collection.Key), ":"), collection.Key
	}
	element, optional := collection.Elem, types.OptionalOf(collection.Elem)
	if t.Kind == types.Optional {
		element = optional
	}
	for _, inside := range []symbol{r.expression(index), r.role("literal", index.Base)} {
		r.add(r.bracketed(element), r.at(primary, t), "[", inside, "]")
		r.add(r.bracketed(optional), r.at(primary, t), "[ ?", inside, "]")
	}
	switch entries := r.role("entries", t); {
	case t.IsBottom():
		r.add(r.bracketed(t), open, closing)
	case t == collection:
		r.add(r.bracketed(t), open, entries, closing)
		r.add(entries, key, r.expression(t.Elem))
		r.add(entries, entries, ",", key, r.expression(t.Elem))
		r.add(entries, entries, ",", key, r.expression(t.Elem.Empty()))
	}
}
