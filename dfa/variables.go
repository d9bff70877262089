package dfa

// Bound variables in the LR automaton. The variables in scope belong to a state's table, so
// the stack pops them by itself. A binder enters its scope in two steps: its range, which is
// `xs.all(`, tells the type, and the next lexeme tells the name. How a hole spells that name is left
// to the walker's scope, so all spellings share their states.

import (
	"iter"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
	"github.com/guided/guided/internal/memo"
)

// variable is the innermost of those in scope. Nil is the scope outside all binders.
type variable struct {
	name     grammar.Lexeme // one that the template writes, typed.Variable, or unnamed
	spelling grammar.Lexeme
	typ      symbol // the head of the rules that read it
	holes    int32  // how many of those in scope a hole has named
	outer    *variable
}

// unnamed is the name of a variable between its range and its name.
const unnamed = grammar.End

// open adds an unnamed variable.
func (v *variable) open(typ symbol) *variable {
	return &variable{name: unnamed, typ: typ, holes: v.depth(), outer: v}
}

// named names the unnamed variable v.
func (v *variable) named(name, spelling grammar.Lexeme) *variable {
	named := variable{name, spelling, v.typ, v.holes, v.outer}
	if name == typed.Variable {
		named.holes++
	}
	return &named
}

func (v *variable) depth() int32 {
	if v == nil {
		return 0
	}
	return v.holes
}

// typeOf is none if no variable is spelled so.
func (v *variable) typeOf(spelling grammar.Lexeme) symbol {
	for ; v != nil; v = v.outer {
		if v.spelling == spelling {
			return v.typ
		}
	}
	return none
}

// anonymous yields those of a type that holes have named. No other variable ever hides one.
func (v *variable) anonymous(typ symbol) iter.Seq[*variable] {
	return func(yield func(*variable) bool) {
		for ; v != nil; v = v.outer {
			if v.name == typed.Variable && v.typ == typ && !yield(v) {
				return
			}
		}
	}
}

// inner is the table one step further into a binder: with a type from t, and then with a name from that table.
func (l *Language) inner(t *table, typ symbol, name grammar.Lexeme) *table {
	if t.weights.isLoose && name != unnamed { // it forgets the type, which the walker's scope has
		t = t.outer
	}
	key := memo.Key{A: t.id, B: pairKey(typ, name)}
	inner := l.innerTables.Get(key)
	if inner != nil {
		return inner
	}
	inner = l.newTable(t.weights, t.rules, t.shared)
	switch inner.outer = t; {
	case name == unnamed:
		inner.variables = t.variables.open(typ)
	case t.weights.isLoose:
		inner.variables = t.variables.open(none).named(name, name)
	default:
		inner.variables = t.variables.named(name, name)
	}
	if t.weights.isLoose && int(inner.variables.depth()) < l.grammar.Depth {
		inner.like = t.like
	}
	l.charge(256)
	l.innerTables.Put(key, inner)
	return inner
}

// As a lexeme's meaning, these stand for the variables that holes name. A closure's moves may have the first.
const (
	newVariable    grammar.Lexeme = -2
	oldestVariable grammar.Lexeme = -3 // the one at each further depth is one less
)

// mayStart is for a rule with a scoping. Reading a variable that a hole has named is left to the scope.
func (l *Language) mayStart(t *table, r *rule) bool {
	name := l.grammar.firstLexeme(r.body)
	if name == typed.Variable {
		return r.scoping == typed.Binds && int(t.variables.depth()) < l.grammar.Depth
	}
	typ := t.variables.typeOf(name)
	return r.scoping == typed.Binds || r.scoping == typed.Reads && typ == r.head || r.scoping == typed.Unbound && typ == none
}

// appendRangeGoals is appendGoals for a binder's rule, where the cost of the lambda depends on the range.
// For most pairs it does not, so those that need no type share one goal, and the work stays linear in the types.
func (l *Language) appendRangeGoals(goals []goal, t *table, at position, ranges, lambda symbol, end position, outside int32) []goal {
	g := l.grammar
	if t.weights.isLoose {
		if int(t.variables.depth()) == g.Depth {
			return goals
		}
		return l.appendGoals(goals, t, at, ranges, lambda, end, outside)
	}
	if l.shortest > 0 { // there are no labels, but lengths for each scope
		for _, r := range g.byHead.of(ranges) {
			rng := g.rules[r].body
			for _, middle := range l.targets(t, rng, at) {
				if length := l.span(l.inner(t, g.binds(rng), unnamed), lambda, middle.at, end); length < unreachable {
					goals = append(goals, goal{rng, middle.at, length + outside})
				}
			}
		}
		return goals
	}
	// A goal that this scope cannot reach does no harm, so the choice's own length is not asked.
	for choice := l.forest.from.get(pairKey(at, ranges)); choice != none; choice = l.forest.nodes[choice].nextFrom {
		middle := l.forest.nodes[choice].to
		n := l.forest.find(lambda, middle, end)
		if n == none {
			continue
		}
		for label := range l.labelsOf(t.weights).of(n) {
			typ, needs := label.needs.cutRange()
			first := ranges
			if typ != none {
				first = g.rangeOf.get(pairKey(ranges, typ))
			}
			if first != none && needs.holdIn(t.variables, g.Depth) {
				goals = append(goals, goal{first, middle, label.length + outside})
			}
		}
	}
	return goals
}
