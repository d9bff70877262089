// One way to read the tokens so far: the stack of an operator-precedence parser.
// Stacks are immutable, so that the many ways share their frames and phrases.

package repair

import (
	"hash/maphash"
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// A frame is a form that has been read up to parts[at].
type frame struct {
	below    *frame
	form     *form
	at       int
	operands []*phrase
	name     string   // of a call
	advance  cost     // paid for that name before the call is whole
	bound    *binding // the variables in scope, its own too once that has been read
	unpaired bool     // a branch's opening bracket was not written, so the closing one may not be either

	paired, loose int    // how many brackets are open down to the bottom: written ones, and others
	shape         uint64 // a hash of all that matters to the rest of the parse
}

type state struct {
	top     *frame
	operand *phrase // that has just been read; nil if one is wanted
	cost    cost    // of the edits, and of each phrase's cheapest reading
}

// awaited is the word that has to come next, if any.
func (s state) awaited() string {
	if s.top == nil {
		return ""
	}
	return s.top.form.parts[s.top.at]
}

func (s state) bound() *binding {
	if s.top == nil {
		return nil
	}
	return s.top.bound
}

func (s state) plus(c cost) state {
	s.cost += c
	return s
}

func (f *frame) isAtLastOperand() bool {
	return f.at == len(f.form.parts)-1 && f.form.parts[f.at] == ""
}

// closing is the word after the operand that f waits for.
func (f *frame) closing() string { return f.form.parts[f.at+1] }

func mix(hash, value uint64) uint64 {
	hash = (hash ^ value) * 0x9e3779b97f4a7c15
	return hash ^ hash>>29
}

var hashSeed = maphash.MakeSeed()

// shape is equal for phrases that any continuation treats alike.
func (p *phrase) shape() uint64 {
	if p == nil {
		return 0
	}
	hash := maphash.String(hashSeed, p.name)
	if p.form != nil && (p.form.isComparison || p.isGroup()) {
		hash = mix(hash, p.form.id)
	}
	for i, r := range p.readings {
		if r.cost-p.cost() < costConversion && (i == 0 || r.Type != p.readings[0].Type) {
			hash = mix(mix(hash, maphash.Comparable(hashSeed, r.Type)), uint64(r.cost-p.cost()))
		}
	}
	return hash
}

func (s state) shape() uint64 {
	if s.top == nil {
		return s.operand.shape()
	}
	return mix(s.top.shape, s.operand.shape())
}

// push puts f on the stack, or if it is whole makes it the operand.
func (p *parser) push(f frame, c cost) (state, bool) {
	if f.at == len(f.form.parts) {
		if f.form == p.conditional && f.unpaired {
			f.form = p.chained
		}
		p.scope.bound = state{top: f.below}.bound()
		made := p.build(f.form, f.name, f.operands)
		return state{f.below, made, c + made.cost() - costOf(f.operands) - f.advance}, made.cost() < never
	}
	f.paired, f.loose, f.shape = 0, 0, 0
	if f.below != nil {
		f.paired, f.loose, f.shape = f.below.paired, f.below.loose, f.below.shape
	}
	if f.bound == nil {
		f.bound = state{top: f.below}.bound()
	}
	open := 0
	for _, part := range f.form.parts[:f.at] {
		open += int(when(isOpener(part), 1) - when(isCloser(part), 1))
	}
	if f.unpaired {
		f.loose += open
	} else {
		f.paired += open
	}
	f.shape = mix(mix(f.shape, f.form.id<<8|uint64(f.at)<<1|uint64(when(f.unpaired, 1))), maphash.String(hashSeed, f.name))
	for _, operand := range f.operands {
		f.shape = mix(f.shape, operand.shape())
	}
	return state{top: &f, cost: c}, true
}

// filled is the top frame with the operand that has been read.
func (s state) filled() frame {
	f := *s.top
	f.operands = append(slices.Clip(f.operands), s.operand)
	f.at++
	return f
}

// reduce finishes the operators that bind more tightly than next, or all of them if that is nil.
func (p *parser) reduce(s state, next *form) (state, bool) {
	for s.top != nil && s.top.isAtLastOperand() {
		if f := s.top.form; next != nil && (f.level < next.level || f.level == next.level && next.toRight) {
			break
		}
		var ok bool
		if s, ok = p.push(s.filled(), s.cost); !ok {
			return s, false
		}
	}
	return s, true
}

type phraseKey struct {
	form     *form
	name     string
	bound    *binding
	operands [4]*phrase
}

// build makes a phrase once for all the stacks that need it.
func (p *parser) build(f *form, name string, operands []*phrase) *phrase {
	key := phraseKey{form: f, name: name, bound: p.scope.bound}
	isKept := copy(key.operands[:], operands) == len(operands)
	if made := p.phrases[key]; made != nil && isKept {
		return made
	}
	made := &phrase{form: f, operands: operands, size: int(when(name != "", 1))}
	for _, operand := range operands {
		made.size += operand.size
	}
	switch s := p.scope; {
	case f.read != nil:
		f.read(made, operands)
	case f.style == ast.ListExpr || f.style == ast.MapExpr:
		s.collection(made, f.style, operands)
	case f.style == ast.BinderExpr:
		s.macroNamed(made, name, operands)
	case f.style != 0:
		s.invocation(made, name, f.style, operands)
	case f.op == types.Group:
		s.group(made, operands[0], f == p.implied)
	case f.op == types.Conditional:
		s.conditional(made, operands, f != p.conditional, f.cost > 0 && !f.isInfix())
	case f.isComparison && operands[0].form != nil && operands[0].form.isComparison:
		s.chain(made, f.op, operands[0], operands[1])
		fallthrough
	default:
		s.operation(made, f.op, operands)
	}
	adjustment := when(made.isGroup(), costNeedless) + p.style(f, operands)
	for i := range made.readings {
		made.readings[i].cost += adjustment
	}
	if isKept {
		p.phrases[key] = made
	}
	p.work += len(operands) + 4
	return made.trimmed()
}

// style tells apart the places where a missing bracket could go. It pays back
// costNeedless for parentheses that f needs, and charges for what looks odd.
func (p *parser) style(f *form, operands []*phrase) (c cost) {
	last := len(operands) - 1
	for i, operand := range operands {
		if !operand.isGroup() {
			continue
		}
		inner := operand.operands[0].form
		switch {
		case !operand.operands[0].isOperation():
		case f.style == ast.FieldExpr || f.style == ast.MethodExpr || f.style == ast.BinderExpr:
			c -= when(i == 0, costNeedless)
		case f.op == types.Conditional:
			c -= when(f.isInfix() && f.cost == 0 && inner.op == types.Conditional && i < last, costNeedless)
		case f.style == 0 && f.op != types.Group:
			// a * (b * c) and a + (b - c) say nothing that a * b * c and a + b - c do not.
			regroups := inner.level == f.level && i == last && (f.op.Mirror() != f.op || f.op == types.Multiply && inner.op != f.op)
			c -= when(inner.level < f.level || regroups || inner.isComparison && f.isComparison, costNeedless)
		}
	}
	if f.op == types.Not && operands[0].form != nil && operands[0].form.op == types.Not {
		c += costOdd
	}
	if f.style == 0 && len(operands) == 2 && f.read == nil {
		left, right := operands[0].readings[0], operands[1].readings[0]
		isZero := left.Kind == ast.LiteralExpr && left.Text == "0" && !f.isComparison
		c += when(isZero || left.Kind == ast.LiteralExpr && right.Kind == ast.LiteralExpr, costOdd)
	}
	return c
}
