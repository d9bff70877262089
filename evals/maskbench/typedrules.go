// The peers' typed rules for a language with lists, maps and fields: std or CEL.
// They have each operator and function for each type. Binders are in binderrules.go.

package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// The levels of precedence, loosest first.
const (
	conditional = iota
	disjunction
	conjunction
	relation
	addition
	multiplication
	unary
	primary
)

// A lexicon has the lexemes that a language makes up for its holes. They are choices of ours, not rules of typing.
type lexicon struct {
	variables []string
	depth     int
	pool      []string // if not nil, the only literals
}

type typedWriter struct {
	*ruleSet
	lexicon
	context             *grammar.Context
	isCEL, hasOptionals bool
	hasKeys             bool // the context itself names a map with text for keys
	types               []*grammar.Type
	number              map[*grammar.Type]int // from 1
}

// typedRules derives just the functions of a template whose result is Bool.
func typedRules(c *grammar.Context, t template, words lexicon) *ruleSet {
	r := &typedWriter{ruleSet: newRuleSet(), lexicon: words, context: c, number: map[*grammar.Type]int{},
		isCEL: c.Syntax().IsCEL(), hasOptionals: c.Syntax().Has(types.Optionals)}
	r.listTypes()
	for _, p := range t.params {
		r.add(r.named(c.Type(p.typeName)), p.name)
	}
	for _, constant := range c.Constants {
		r.addChoice(r.named(constant.Type), nil, constant.Name, nil)
	}
	r.addLiterals()
	r.addCalls()
	for _, each := range r.types {
		r.addLevels(each)
		r.addArithmetic(each)
		r.addComparisons(each)
		r.addConditionals(each)
		r.addCollection(each)
		r.addMembers(each, r.writtenKeys(t))
	}
	r.addBinders()
	r.addStart(fill(t.lexemes(), r.expression(types.Bool)))
	r.addEndingsInMarks()
	r.simplify()
	r.separateWords()
	return r.ruleSet
}

// listTypes takes those that the context names, their parts, a list and an optional of each, and maps of primitives.
func (r *typedWriter) listTypes() {
	var add func(t *grammar.Type)
	add = func(t *grammar.Type) {
		if t != nil && t != types.Nothing && r.number[t] == 0 && !t.IsGeneric() {
			r.types = append(r.types, t)
			r.number[t] = len(r.types)
			add(t.Elem)
		}
	}
	for _, t := range r.context.Types {
		add(t)
		add(t.Base)
		for _, f := range t.Fields {
			add(f.Type)
		}
	}
	for _, c := range r.context.Constants {
		add(c.Type)
	}
	for _, f := range r.context.Functions {
		for _, t := range append(f.Operands(), f.Result) {
			add(t)
		}
	}
	r.hasKeys = slices.ContainsFunc(r.types, func(t *grammar.Type) bool { return t.Key == types.Str })
	for _, f := range r.context.Builtins.Functions {
		add(f.Result)
	}
	for _, t := range r.types {
		if t.Kind != types.Optional {
			if add(types.ListOf(t)); r.hasOptionals {
				add(types.OptionalOf(t))
			}
		}
	}
	for _, t := range []*grammar.Type{types.Int, types.Float, types.Bool, types.Str} {
		add(types.MapOf(types.Str, t))
	}
	add(types.EmptyList)
	if add(types.EmptyMap); r.isCEL {
		add(types.Null)
	}
}

// role names a nonterminal. A type that is not listed has none.
func (r *typedWriter) role(name string, t *grammar.Type) symbol {
	if r.number[t] == 0 {
		return nothing
	}
	return symbol{text: fmt.Sprint(name, r.number[t])}
}

func (r *typedWriter) at(level int, t *grammar.Type) symbol {
	return r.role(fmt.Sprintf("level%d_", level), t)
}

func (r *typedWriter) expression(t *grammar.Type) symbol { return r.at(conditional, t) }

// A primary is either named, and ends in a word or number, or bracketed, and ends in a mark.
func (r *typedWriter) named(t *grammar.Type) symbol     { return r.role("named", t) }
func (r *typedWriter) bracketed(t *grammar.Type) symbol { return r.role("bracketed", t) }

func (r *typedWriter) addLevels(t *grammar.Type) {
	for level := range primary {
		r.add(r.at(level, t), r.at(level+1, t))
	}
	r.add(r.at(primary, t), r.named(t))
	r.add(r.at(primary, t), r.bracketed(t))
	r.add(endingInMark(r.at(primary, t)), r.bracketed(t))
	r.add(r.bracketed(t), "(", r.expression(t), ")")
}

func (r *typedWriter) addLiterals() {
	add := func(t *grammar.Type, s symbol) {
		r.add(r.role("literal", t), s)
		if s.endsWord() {
			r.add(r.named(t), s)
		} else {
			r.add(r.bracketed(t), s)
		}
	}
	add(types.Bool, oneOf("true", "false"))
	add(types.Null, oneOf("null"))
	for _, text := range r.pool {
		add(r.context.Syntax().LiteralType(text), oneOf(text))
	}
	open := openLiterals(r.isCEL)
	for _, t := range r.types {
		for _, s := range open[t] {
			if r.pool == nil {
				add(t, s)
			}
		}
	}
}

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

// writtenKeys are the names that a CEL template writes after a dot. A hole may then write them as a map's keys too.
func (r *typedWriter) writtenKeys(t template) (keys []string) {
	for i := 1; i+1 < len(t.body) && r.isCEL && r.hasKeys; i++ {
		if t.body[i-1] == "." && t.body[i+1] != "(" {
			keys = append(keys, t.body[i])
		}
	}
	return keys
}

// addMembers adds a type's fields and conversions.
func (r *typedWriter) addMembers(t *grammar.Type, keys []string) {
	fields := slices.Clip(t.Fields)
	for _, key := range keys {
		if t.Key == types.Str {
			fields = append(fields, types.Field{Name: key, Type: t.Elem})
		}
	}
	for _, f := range fields {
		owner, optionalOwner := r.at(primary, t), r.at(primary, types.OptionalOf(t))
		r.addChoice(r.named(f.Type), sequence(owner, "."), f.Name, nil)
		for _, before := range [][]symbol{sequence(owner, ". ?"), sequence(optionalOwner, ". ?"), sequence(optionalOwner, ".")} {
			r.addChoice(r.named(types.OptionalOf(f.Type)), before, f.Name, nil)
		}
		for _, each := range []symbol{owner, optionalOwner} {
			if f.MayBeAbsent || r.isCEL {
				r.addChoice(r.bracketed(types.Bool), sequence("has (", each, "."), f.Name, sequence(")"))
			}
		}
	}
	if t.Base == nil {
		return
	}
	r.add(r.bracketed(t), t.Name, "(", r.expression(t.Base), ")")
	if empty := t.Empty(); empty != nil {
		r.add(r.bracketed(t), t.Name, "(", r.expression(empty), ")")
	} else {
		r.add(r.bracketed(t.Base), t.Base.Name, "(", r.expression(t), ")")
	}
}

// addCalls adds each function for all the types that its operands may have. Of two overloads, the first counts.
func (r *typedWriter) addCalls() {
	taken := map[string]bool{}
	var try func(f *grammar.Function, operands []*grammar.Type, s types.Substitution)
	try = func(f *grammar.Function, operands []*grammar.Type, s types.Substitution) {
		declared := f.Operands()
		if len(operands) == len(declared) {
			if key := fmt.Sprint(f.Name, f.Receiver == nil, operands); !taken[key] {
				taken[key] = true
				r.addCall(f, operands, s.Apply(f.Result))
			}
			return
		}
		next := declared[len(operands)]
		if wanted := s.Apply(next); !wanted.IsGeneric() {
			try(f, append(operands, wanted), s)
			if empty := wanted.Empty(); empty != nil && (len(operands) > 0 || f.Receiver == nil) {
				try(f, append(operands, empty), s)
			}
			return
		}
		for _, t := range r.types {
			if wider, ok := slices.Clip(s).Match(next, t); ok {
				try(f, append(operands, t), wider)
			}
		}
	}
	for _, f := range slices.Concat(r.context.Functions, r.context.Builtins.Functions) {
		try(f, nil, nil)
	}
}

func (r *typedWriter) addCall(f *grammar.Function, operands []*grammar.Type, result *grammar.Type) {
	var before, arguments []symbol
	if f.Receiver != nil {
		before, operands = sequence(r.at(primary, operands[0]), "."), operands[1:]
	}
	parts := strings.Split(f.Name, ".")
	for _, namespace := range parts[:len(parts)-1] {
		before = sequence(before, namespace, ".")
	}
	for _, t := range operands {
		arguments = append(arguments, r.expression(t))
	}
	symbols := call(oneOf(parts[len(parts)-1]), arguments)
	r.addChoice(r.bracketed(result), before, symbols[0].text, symbols[1:])
}
