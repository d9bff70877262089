// Bottom-up enumeration. The bank keeps, for each type and cost, one expression
// for each row of values on the examples. A level is built only when something
// asks for it, so the last and largest level of a search is tested but never kept.

package synth

import (
	"encoding/binary"
	"slices"

	"github.com/guided/guided/grammar"
)

// The bank's estimates of what it holds.
const (
	bytesPerTerm    = 110
	bytesPerValue   = 170
	bytesPerElement = 64
)

type (
	termID  int32
	valueID int32 // 0 is a failure
)

// term is an operator applied to earlier terms.
type term struct {
	operator *operator
	uses     uses
	operands int32 // where they start in bank.operands
	cost     int32
}

type bank struct {
	*search
	Examples  []grammar.Example // the core, or a scope's items
	signature *grammar.Function
	depth     int                 // of the macros around its terms
	spurious  int                 // bodies that passed the core and failed another example
	parts     grammar.Interpreter // with limits fit for one node
	operators map[*grammar.Type][]*operator
	levels    map[*grammar.Type][][]termID // by cost, as far as built

	terms    []term
	operands []termID
	rows     []valueID // for each term, its value on each example
	byRow    map[uint64]termID
	values   []grammar.Value
	valueIDs map[grammar.Value]valueID
	byParts  map[partsKey]valueID // collections, which are equal by their contents
	bytes    *int                 // shared with the banks of its scopes

	args []grammar.Value
	row  []valueID
}

type partsKey struct {
	t     *grammar.Type
	parts string
}

// newBank makes a bank for the bodies of a signature. Outer is nil unless they are a macro's.
func newBank(s *search, signature *grammar.Function, examples []grammar.Example, outer *bank) *bank {
	b := &bank{
		search:    s,
		Examples:  examples,
		signature: signature,
		parts:     s.runner,
		operators: s.listOperators(signature),
		levels:    map[*grammar.Type][][]termID{},
		byRow:     map[uint64]termID{},
		values:    []grammar.Value{{}},
		valueIDs:  map[grammar.Value]valueID{{}: 0},
		byParts:   map[partsKey]valueID{},
		bytes:     new(int),
		row:       make([]valueID, len(examples)),
	}
	if outer != nil {
		b.parts, b.bytes, b.depth = outer.parts, outer.bytes, outer.depth+1
	} else {
		// A value much larger than any in the examples is of no use for making theirs.
		largest := 0
		for _, example := range examples {
			largest = max(largest, len(example.String()), example.Result.Bytes())
			for _, arg := range example.Args {
				largest = max(largest, arg.Bytes())
			}
		}
		b.parts.Limits.ValueBytes = min(b.parts.Limits.ValueBytes, 64+4*largest)
	}
	if s.isWide {
		b.addMacros()
	}
	return b
}

// source is the bank that holds an operator's operands.
func (b *bank) source(op *operator) *bank {
	if op.scope != nil {
		return op.scope.bank()
	}
	return b
}

func (b *bank) operandsOf(t *term) []termID {
	return b.operands[t.operands:][:len(t.operator.operands)]
}

func (b *bank) rowOf(id termID) []valueID {
	return b.rows[int(id)*len(b.Examples):][:len(b.Examples)]
}

// level gives the terms of a type and cost. Once the bank is full, a level holds
// only what fitted.
func (b *bank) level(t *grammar.Type, cost int) []termID {
	for len(b.levels[t]) <= cost {
		next := len(b.levels[t])
		var level []termID
		for _, op := range b.operators[t] {
			if *b.bytes > b.Memory {
				break
			}
			b.combine(op, next, func(operands []termID) bool {
				if id, isNew := b.add(op, operands, next); isNew {
					level = append(level, id)
				}
				return *b.bytes <= b.Memory
			})
		}
		b.levels[t] = append(b.levels[t], level)
	}
	return b.levels[t][cost]
}

// combine visits each choice of operands that gives op the cost, while visit returns true.
func (b *bank) combine(op *operator, cost int, visit func([]termID) bool) {
	operands := make([]termID, len(op.operands))
	choices := make([][]termID, len(op.operands))
	costs := make([]int, len(op.operands))
	var split, choose func(i, rest int) bool
	split = func(i, rest int) bool {
		b.work++
		if i == len(costs) {
			return rest != 0 || !b.gather(op, costs, choices) || choose(0, 0)
		}
		least := 1
		if i == len(costs)-1 {
			least = max(1, rest)
		}
		for costs[i] = rest - (len(costs) - 1 - i); costs[i] >= least; costs[i]-- {
			if !b.goesOn() || !split(i+1, rest-costs[i]) {
				return false
			}
		}
		return true
	}
	choose = func(i, from int) bool {
		if i == len(operands) {
			return b.goesOn() && visit(operands)
		}
		for j := from; j < len(choices[i]); j++ {
			operands[i] = choices[i][j]
			next := 0
			if op.isSymmetric && costs[0] == costs[1] {
				next = j
			}
			if !choose(i+1, next) {
				return false
			}
		}
		return true
	}
	split(0, cost-op.cost)
}

// gather finds the terms for each operand, and reports whether each has any. The
// cheap operands go first, so that a dear level is not built for nothing.
func (b *bank) gather(op *operator, costs []int, choices [][]termID) bool {
	if op.isSymmetric && costs[0] < costs[1] {
		return false
	}
	for cost, left := 1, len(costs); left > 0; cost++ {
		for i := range costs {
			if costs[i] != cost {
				continue
			}
			left--
			if op.wantsLiteral && i == 1 {
				choices[i] = b.literalsOf(op.operands[i], cost)
			} else {
				choices[i] = b.source(op).level(op.operands[i], cost)
			}
			if len(choices[i]) == 0 {
				return false
			}
		}
	}
	return true
}

// literalsOf gives bare literals as terms of their own, as a level may have dropped them for an equal.
func (b *bank) literalsOf(t *grammar.Type, cost int) []termID {
	var literals []termID
	for _, op := range b.operators[t] {
		if op.cost == cost && op.function.Body.Kind == grammar.LiteralExpr {
			b.fillRow(op, nil)
			literals = append(literals, b.store(op, nil, cost))
		}
	}
	return literals
}

// apply gives an operator's value on one example.
func (b *bank) apply(op *operator, operands []termID, example int) grammar.Value {
	switch node := op.function.Body; {
	case op.scope != nil:
		return op.scope.apply(node, operands, example)
	case b.syntax.IsCEL() && node.Kind == grammar.ParamExpr && op.sketch == nil: // cel-go would copy it
		return b.Examples[example].Args[node.Param]
	case b.syntax.IsCEL() && node.Kind == grammar.FieldExpr && op.sketch == nil:
		b.work += runWork
		v, _ := b.values[b.rowOf(operands[0])[example]].Field(node.Text) // the zero Value if it fails
		return v
	}
	in, args := &b.parts, b.args[:0]
	if op.takesParams {
		in, args = &b.runner, append(args, b.Examples[example].Args...)
	}
	for _, operand := range operands {
		args = append(args, b.values[b.rows[int(operand)*len(b.Examples)+example]])
	}
	b.args = args
	return b.call(in, op.function, args)
}

// fillRow sets b.row, and gives its hash and whether any example has a value.
// A term that fails on some is kept, as a condition may guard it.
func (b *bank) fillRow(op *operator, operands []termID) (hash uint64, hasValue bool) {
	var paid meter
	for i := range b.row {
		if i == firstCore {
			paid = b.meter()
		}
		b.work += storeWork
		b.row[i] = b.intern(b.apply(op, operands, i))
		hash = (hash + uint64(b.row[i]) + 1) * 0x9e3779b97f4a7c15
		hash ^= hash >> 29
		hasValue = hasValue || b.row[i] != 0
	}
	if len(b.row) > firstCore && b.depth == 0 {
		b.refund(paid)
	}
	return hash, hasValue
}

func (b *bank) intern(v grammar.Value) valueID {
	if len(v.Elems()) > 0 {
		return b.internCollection(v)
	}
	id, ok := b.valueIDs[v]
	if !ok {
		id = b.keep(v)
		b.valueIDs[v] = id
	}
	return id
}

func (b *bank) internCollection(v grammar.Value) valueID {
	var parts []byte
	for _, part := range slices.Concat(v.Keys(), v.Elems()) {
		b.work += storeWork
		parts = binary.AppendUvarint(parts, uint64(b.intern(part)))
	}
	key := partsKey{v.Type(), string(parts)}
	id, ok := b.byParts[key]
	if !ok {
		id = b.keep(v)
		b.byParts[key] = id
	}
	return id
}

func (b *bank) keep(v grammar.Value) valueID {
	b.values = append(b.values, v)
	*b.bytes += bytesPerValue + len(v.Str()) + bytesPerElement*len(v.Elems())
	return valueID(len(b.values) - 1)
}

func (b *bank) usesOf(op *operator, operands []termID) uses {
	u, terms := op.uses, b.source(op).terms
	for _, operand := range operands {
		u = u.with(terms[operand].uses)
	}
	if op.scope != nil { // its variable is no parameter out here
		variable := uint64(1) << (len(b.signature.Params) % 64)
		u.detours += unlikelyCost * int32(oneIf(u.params&variable == 0))
		u.params &^= variable
	}
	return u
}

// add keeps a term if its row is new. An equal of the same cost and more merit
// takes the place of the one that is kept.
func (b *bank) add(op *operator, operands []termID, cost int) (id termID, isNew bool) {
	hash, hasValue := b.fillRow(op, operands)
	if !hasValue {
		return 0, false
	}
	id, isTaken := b.byRow[hash]
	if !isTaken || !slices.Equal(b.rowOf(id), b.row) {
		id = b.store(op, operands, cost)
		b.byRow[hash] = id
		return id, true
	}
	if kept := &b.terms[id]; int(kept.cost) == cost && b.usesOf(op, operands).merit() > kept.uses.merit() {
		*kept = b.newTerm(op, operands, cost)
	}
	return id, false
}

func (b *bank) newTerm(op *operator, operands []termID, cost int) term {
	t := term{op, b.usesOf(op, operands), int32(len(b.operands)), int32(cost)}
	b.operands = append(b.operands, operands...)
	return t
}

func (b *bank) store(op *operator, operands []termID, cost int) termID {
	b.terms = append(b.terms, b.newTerm(op, operands, cost))
	b.rows = append(b.rows, b.row...)
	*b.bytes += bytesPerTerm + 8*len(b.row)
	return termID(len(b.terms) - 1)
}
