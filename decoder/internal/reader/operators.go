// The operators that a context has for operands of given types.

package reader

import (
	"cmp"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// mostFunctions bounds the functions that are tried: those that the sentence speaks for most.
const mostFunctions = 9

const (
	pathFamily = "leaf"
	textFamily = "text"

	callLabel    = "call" // for all of the user's own functions
	convertLabel = "convert"
	sizeLabel    = "size"
	listLabel    = "list"
)

// opLabels gives each operator its name, its family and its groups.
var opLabels = map[types.Op][]string{
	types.Add: {"+", "arithmetic"}, types.Subtract: {"-", "arithmetic"}, types.Multiply: {"*", "arithmetic"},
	types.Divide: {"/", "arithmetic"}, types.Remainder: {"%", "arithmetic"}, types.Negate: {"negate", "function"},
	types.Greater: {">", "test", "more", "strict"}, types.GreaterEqual: {">=", "test", "more", "inclusive"},
	types.Less: {"<", "test", "less", "strict"}, types.LessEqual: {"<=", "test", "less", "inclusive"},
	types.Equal: {"==", "test"}, types.NotEqual: {"!=", "test"}, types.In: {"in", "test"},
	types.And: {"and", "logic"}, types.Or: {"or", "logic"}, types.Not: {"not", "not"}, types.Has: {"has", "has"},
	types.Conditional: {"else", "else"}, types.Index: {"index", "index"},
	types.All: {"all", "macro"}, types.Exists: {"exists", "macro"}, types.ExistsOne: {"one", "macro"},
	types.Filter: {"filter", "macro"}, types.Transform: {"map", "macro"},
}

// aliases give one label to the library functions that do the same.
var aliases = map[string]string{
	"len": sizeLabel, "length": sizeLabel, "lowerAscii": "lower", "upperAscii": "upper", "fabs": "abs", "fmin": "min", "fmax": "max",
	"i2s": "string", "f2s": "string", "i2f": convertLabel, "double": convertLabel, "s2i": "parse", "s2f": "parse",
}

// operatorFunctions are the library functions that an operator also spells.
var operatorFunctions = map[string]types.Op{"concat": types.Add, "eqStr": types.Equal, "choose": types.Conditional, "mux": types.Conditional}

func (r *Reader) operator(op types.Op, result *grammar.Type) *operator {
	names := opLabels[op]
	if op == types.Add && result.Underlying() == types.Str || result.IsList() && op == types.Add {
		names = []string{"join", textFamily}
	} else if names == nil {
		return r.special(opaque, "other", result)
	}
	return &operator{label: r.label(names[0], names[1], slices.Clone(names[2:])...), op: op, result: result}
}

func (r *Reader) special(k kind, name string, result *grammar.Type) *operator {
	family := cmp.Or(map[kind]string{implies: "logic", unique: "macro", call: "function"}[k], name)
	return &operator{label: r.label(name, family), kind: k, result: result}
}

func (r *Reader) functionLabel(f *grammar.Function) string {
	if f.Native == nil && !r.context.Builtins.Has(f.Name) {
		return callLabel
	}
	return cmp.Or(aliases[f.Name], f.Name)
}

func (r *Reader) caller(f *grammar.Function, result *grammar.Type) *operator {
	o := r.special(call, r.functionLabel(f), result)
	if o.function, o.mentions = f, r.mentions(f.Name); o.mentions == nil && o.name == callLabel {
		o.mentions = r.described(f.Doc)
	}
	return o
}

// starter takes the first two operands of an operator that has three. Its result has a type of its own, which only that operator takes.
func (r *Reader) starter(finisher *operator, third *grammar.Type) *operator {
	name := "if"
	if finisher.kind == call {
		name = finisher.name + " start"
	}
	key := finisherKey{finisher.function, finisher.result, third}
	if r.partials[key] == nil {
		r.partials[key] = &grammar.Type{}
		r.operators[[2]*grammar.Type{r.partials[key], third}] = []*operator{finisher}
	}
	return r.special(pair, name, r.partials[key])
}

type finisherKey struct {
	function      *grammar.Function
	result, third *grammar.Type
}

// chooseFunctions keeps those that the sentence names, and the library's that its words suggest.
func (r *Reader) chooseFunctions(unrunnable []string) {
	scores := map[string]float32{}
	var names []string
	all := slices.DeleteFunc(slices.Concat(r.context.Functions, r.context.Builtins.Functions), func(f *grammar.Function) bool {
		operands := len(f.Operands())
		isAtHand := func(n *node) bool { _, ok := types.Substitution(nil).Match(f.Operands()[0], n.typ); return ok }
		return operands == 0 || operands > 3 || !f.Operands()[0].IsPrimitive() && f.Operands()[0].Elem == nil && !slices.ContainsFunc(r.leaves, isAtHand) || operatorFunctions[f.Name] != 0 || literalMakers[f.Name] != nil || slices.Contains(unrunnable, f.FullName())
	})
	nameOf := func(f *grammar.Function) string { return cmp.Or(aliases[f.Name], f.Name) }
	var columns []string
	for i := range r.tokens {
		columns = append(columns, "gap "+r.word(i), "lead "+r.word(i), "before "+r.word(i), "after "+r.word(i))
	}
	for _, f := range all {
		name := r.functionLabel(f)
		if _, ok := scores[nameOf(f)]; ok && len(r.mentions(f.Name)) == 0 {
			continue
		}
		score := r.weigh(name+" topic", r.bag...) + r.weigh(name, "")
		for _, column := range columns {
			score += max(r.weights[name][column], 0)
		}
		if mentions := r.mentions(f.Name); len(mentions) > 0 {
			score += 4 - 2*float32(mentions[0].flaws)
		} else if name == callLabel && r.described(f.Doc) == nil && len(r.context.Functions) > 100 {
			continue
		} else if r.weights[name] == nil {
			score -= 2 // the corpus never has it
		}
		if known, ok := scores[nameOf(f)]; !ok {
			scores[nameOf(f)], names = score, append(names, nameOf(f))
		} else {
			scores[nameOf(f)] = max(known, score)
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(scores[b], scores[a]) })
	names = append(names[:min(len(names), mostFunctions)], sizeLabel, convertLabel, "contains", "sum")
	r.functions = slices.DeleteFunc(all, func(f *grammar.Function) bool { return !slices.Contains(names, nameOf(f)) })
}

// operatorsFor lists those that take a and b, or a alone if b is nil.
func (r *Reader) operatorsFor(a, b *grammar.Type) []*operator {
	found, ok := r.operators[[2]*grammar.Type{a, b}]
	if ok || isPartial(a) || isPartial(b) {
		return found
	}
	operands := []*grammar.Type{a, b}[:1+oneIf(b != nil)]
	for op := range types.Ops {
		if result := r.resultOf(op, operands); result != nil {
			found = append(found, r.operator(op, result))
		}
	}
	for _, f := range r.functions {
		if o := r.callOf(f, operands); o != nil && !slices.ContainsFunc(found, func(other *operator) bool { return other.label == o.label && o.name != callLabel }) {
			found = append(found, o)
		}
	}
	switch {
	case b == nil && a.Base != nil && !a.IsList() && !a.IsMap():
		found = append(found, r.special(call, convertLabel, a.Base))
	case b == nil && a == r.result.Base:
		found = append(found, r.special(call, convertLabel, r.result))
	case b == nil && a == types.ListOf(types.Bool):
		found = append(found, r.special(count, "how many", types.Int))
	case a == types.Bool && b == types.Bool:
		found = append(found, r.special(implies, "implies", types.Bool))
	case a == types.Bool && b == r.result:
		found = append(found, r.starter(r.operator(types.Conditional, b), b))
	case a.IsList() && b != nil && b.Underlying().IsPrimitive() && b != types.Bool:
		found = append(found, r.special(unique, "unique", types.Bool))
	}
	r.operators[[2]*grammar.Type{a, b}] = found
	return found
}

func (r *Reader) callOf(f *grammar.Function, operands []*grammar.Type) *operator {
	patterns := f.Operands()
	if len(operands) != min(len(patterns), 2) {
		return nil
	}
	var s types.Substitution
	for i, t := range operands {
		var ok bool
		if s, ok = s.Match(patterns[i], t); !ok {
			return nil
		}
	}
	result := s.Apply(f.Result)
	if result.IsGeneric() || result == operands[0] && r.functionLabel(f) == convertLabel {
		return nil
	}
	if len(patterns) == 3 {
		return r.starter(r.caller(f, result), s.Apply(patterns[2]))
	}
	return r.caller(f, result)
}

// resultOf gives nil if the syntax has no such operator, or if it is one that a sentence seldom means.
func (r *Reader) resultOf(op types.Op, operands []*grammar.Type) *grammar.Type {
	a, b := operands[0], operands[len(operands)-1]
	switch isOrder := op >= types.Greater && op <= types.LessEqual; {
	case opLabels[op] == nil || op == types.Conditional || isOrder && (a.Underlying() == types.Str || a == types.Bool):
		return nil
	case op == types.Has && len(operands) == 1:
		return types.Bool
	case op.IsMacro() && r.syntax.MacroName(op) == "" || !op.IsMacro() && r.syntax.Form(op) == nil:
		return nil
	case op == types.Transform && b.Elem != nil:
		return nil
	}
	t := a
	if op == types.In {
		t = b
	}
	for _, o := range op.Overloads() {
		if !o.Takes(t) || len(o.Operands) != len(operands) || o.Feature&^types.Collections != 0 {
			continue
		}
		s := types.Substitution(nil)
		for variable, value := range map[*grammar.Type]*grammar.Type{types.T: t, types.E: t.Iterated(), types.V: t.Underlying().Elem, types.R: b} {
			if value != nil {
				s, _ = s.Match(variable, value) // each variable is new
			}
		}
		if slices.EqualFunc(o.Operands, operands, func(pattern, t *grammar.Type) bool { return s.Apply(pattern) == t }) {
			return s.Apply(o.Result)
		}
	}
	return nil
}

func isPartial(t *grammar.Type) bool { return t != nil && t.Name == "" }

// suits reports whether an operator is proposed for these very operands. B may be nil.
func suits(o *operator, a, b *node) bool {
	switch {
	case o.is(types.Has):
		return a.leaf != nil && a.leaf.path != nil && a.leaf.path.mayBeAbsent
	case o.kind == count:
		return a.kind == pair
	case b == nil:
		return !a.isLiteral() && a.label != o.label && a.kind != pair && a.kind != count
	case o.binds():
		v := a.elements()
		return v != nil && (b.family != "logic" || b.a.free&b.b.free&v.bit != 0 || b.kind == implies || b.is(types.Or)) && b.free&v.bit != 0 && b.free&v.inner == 0 && (o.op != types.Transform || b.key != atom(v.key).key) && (o.op != types.Filter || a.leaf != nil)
	case a.kind == count || b.kind == count:
		return o.family == "test" && b.isLiteral()
	case a.name == listLabel || b.name == listLabel:
		return o.is(types.In) && !a.isLiteral() && b.typ != types.ListOf(types.Bool)
	case o.family == "logic" && (a.repeats(b) || b.repeats(a) || a.isGuardOf(b) || b.isGuardOf(a)), o.family == "test" && a.typ == types.Bool && (a.b != nil && b.b != nil || a.family == "logic" || b.family == "logic"):
		return false
	case a.isLiteral() && b.isLiteral() || a.key == b.key && !o.is(types.Multiply) || a.key == b.not().key:
		return false
	}
	return isInOrder(o, a, b)
}

// repeats reports whether a test is among those that n joins.
func (n *node) repeats(test *node) bool {
	if n.family == "logic" {
		return n.a.repeats(test) || n.b.repeats(test)
	}
	return n.key == test.key || n.key == test.not().key
}

// isGuardOf reports whether n tests for a field that another test reads. That is for a [mode] to say.
func (n *node) isGuardOf(test *node) bool {
	if n.is(types.Not) {
		n = n.a
	}
	return n.is(types.Has) && n.a.leaf != nil && test.reads(n.a.leaf.path)
}

func (n *node) reads(p *path) bool {
	if n == nil || n.leaf == nil {
		return n != nil && (n.a.reads(p) || n.b.reads(p))
	}
	for q := n.leaf.path; q != nil; q = q.parent {
		if q == p {
			return true
		}
	}
	return false
}

// isInOrder leaves one of a < b and b > a: the one with a literal last, or else the sentence's own.
func isInOrder(o *operator, a, b *node) bool {
	if o.kind != plain || o.family == textFamily || o.op.Mirror() == types.NoOp && o.op != types.And && o.op != types.Or {
		return true
	}
	if a.isLiteral() != b.isLiteral() {
		return b.isLiteral()
	}
	return ownPart(a.span, b.span).first() <= ownPart(b.span, a.span).first()
}
