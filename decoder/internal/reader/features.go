// How a node is scored: by the words around its operands, by what they are, and by the tokens that it accounts for.

package reader

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"strconv"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// A label is what the weights know an operator or a leaf by.
type label struct {
	name   string
	family string   // the labels with which it shares how its operands lie
	groups []string // those with which it shares its words
	hash   uint64
	index  int
	bit    uint64  // 0 if it counts each time, not once for a function
	topic  float32 // how much the sentence as a whole speaks for it
	tables [orders]*table
}

// A table has the rows that speak of a label in one order, and remembers their sum for each clue.
type table struct {
	names  []string
	rows   []map[string]float32
	scores [clueKinds * clueValues]float32
}

func (r *Reader) label(name, family string, groups ...string) *label {
	l := r.labels[name]
	if l == nil {
		l = &label{name: name, family: family, groups: append(groups, name), hash: hashText(name), index: min(len(r.labelList), clueValues-1)}
		if family != pathFamily && len(r.bitLabels) < 64 {
			l.bit, r.bitLabels = 1<<len(r.bitLabels), append(r.bitLabels, l)
		}
		l.topic = r.topic(l)
		r.labels[name], r.labelList = l, append(r.labelList, l)
	}
	return l
}

// weigh adds up the weights of a row. While a gradient is taken, it also reports them.
func (r *Reader) weigh(row string, columns ...string) (sum float32) {
	weights := r.weights[row]
	for _, column := range columns {
		if sum += weights[column]; r.visit != nil {
			r.visit(feature{row, column})
		}
	}
	return sum
}

func (r *Reader) topic(l *label) (sum float32) {
	if l.family == pathFamily {
		return 0
	}
	for _, group := range l.groups {
		sum += r.weigh(group+" topic", r.bag...)
	}
	return sum
}

// known is a stem that has weights, or else the class of all other words.
func (r *Reader) known(stem string) string {
	if _, ok := r.weights[vocabularyRow][stem]; ok {
		return stem
	}
	return wordClass
}

// word is what features call the token i, which may lie outside the sentence.
func (r *Reader) word(i int) string {
	switch {
	case i < 0 || i >= len(r.tokens):
		return "|"
	case r.tokens[i].class == wordClass:
		return r.known(r.tokens[i].stem)
	}
	return r.tokens[i].class
}

// forms has a name's own stem too, since "total" may be an operator as well.
func (r *Reader) forms(prefix string, i int) []string {
	if r.word(i) == nameClass {
		return []string{prefix + nameClass, prefix + r.known(r.tokens[i].stem)}
	}
	return []string{prefix + r.word(i)}
}

// newBag lists what is true of the task as a whole.
func (r *Reader) newBag() (bag []string) {
	bag = []string{"", r.flavor, r.flavor + " opens " + r.word(0)}
	for i, t := range r.tokens {
		if bag = append(bag, r.word(i), r.known(t.stem)); r.word(i) != wordClass && r.word(i+1) != wordClass {
			bag = append(bag, r.word(i)+" "+r.word(i+1))
		}
	}
	for _, part := range r.nameStems {
		bag = append(bag, "named "+r.known(part))
	}
	slices.Sort(bag)
	return slices.Compact(bag)
}

// cover is the gain of accounting for the token i.
func (r *Reader) cover(i int) float32 {
	t := r.tokens[i]
	class := t.class
	if r.negations&at(i) != 0 {
		class = "not"
	}
	columns := []string{class, class + " is " + r.known(t.stem), class + " after " + r.word(i-1), class + " before " + r.word(i+1)}
	for _, earlier := range r.tokens[:i] {
		switch {
		case earlier.stem == t.stem && earlier.text == t.text:
			columns = append(columns, class+" again")
		case earlier.class == wordClass && earlier.stem != "" && !earlier.isFiller():
			columns = append(columns, class+" somewhere after "+r.known(earlier.stem))
		}
	}
	slices.Sort(columns)
	return r.weigh("cover", slices.Compact(columns)...)
}

func (r *Reader) gain(used span) (sum float32) {
	for ; used != 0; used &= used - 1 {
		sum += r.covers[used.first()]
	}
	return sum
}

func (r *Reader) topics(labels uint64) (sum float32) {
	for ; labels != 0; labels &= labels - 1 {
		sum += r.bitLabels[bits.TrailingZeros64(labels)].topic
	}
	return sum
}

// An order says how an operator's operands lie in the sentence.
type order uint8

const (
	forward order = iota
	backward
	mixed
	onlyFirst // the second operand is not said, or there is none
	onlySecond
	unsaid
	orders
)

var orderNames = [orders]string{"ab", "ba", "mixed", "a", "b", "none"}

// A clue is a kind of fact about a node, times clueValues, plus a token's index or another small number.
type clue uint16

const clueValues = 128

const (
	typeClue clue = iota * clueValues
	firstChildClue
	secondChildClue
	beforeEarlierClue
	afterEarlierClue
	beforeLaterClue
	afterLaterClue
	gapClue
	anchorClue
	relationClue // it and those after it are about layout, which a family shares
	gapLengthClue
	sharedClue
	anchorPlaceClue
	repeatClue
	clueKinds = iota
)

var typeClasses = []string{"other", "Int", "Float", "Str", "Bool", "list", "map", "time"}

func typeClass(t *grammar.Type) int {
	switch u := t.Underlying(); {
	case u == types.Date || u == types.Timestamp || u == types.Duration:
		return slices.Index(typeClasses, "time")
	case u.IsList():
		return slices.Index(typeClasses, "list")
	case u.IsMap():
		return slices.Index(typeClasses, "map")
	default:
		return max(slices.Index(typeClasses, u.Name), 0)
	}
}

// columns spells a clue out.
func (r *Reader) columns(c clue) []string {
	if r.spelled[c] != nil {
		return r.spelled[c]
	}
	i := int(c % clueValues)
	window := func(name string, step int) []string {
		columns := append(r.forms(name+"1 ", i+step), name+"2 "+r.word(i+2*step)+" "+r.word(i+step))
		for j := i + step; j != i+4*step && j >= 0 && j < len(r.tokens); j += step {
			columns = append(columns, name+" "+r.word(j))
		}
		return columns
	}
	var columns []string
	switch c - clue(i) {
	case typeClue:
		columns = []string{"", "on " + typeClasses[i]}
	case firstChildClue:
		columns = []string{"a is " + r.labelList[i].name, "a among " + r.labelList[i].family}
	case secondChildClue:
		columns = []string{"b is " + r.labelList[i].name, "b among " + r.labelList[i].family}
	case beforeEarlierClue:
		columns = window("lead", -1)
	case afterEarlierClue:
		columns = window("next", 1)[:2]
	case beforeLaterClue:
		columns = window("before", -1)
	case afterLaterClue:
		columns = window("after", 1)
	case gapClue:
		columns = append(r.forms("gap ", i), "gap2 "+r.word(i)+" "+r.word(i+1))
	case anchorClue:
		columns = []string{"by " + r.known(r.tokens[i].stem), "by2 " + r.word(i) + " " + r.word(i+1)}
	default:
		columns = []string{[]string{"relation", "distance", "shared", "anchor", "repeat"}[(c-relationClue)/clueValues] + " " + strconv.Itoa(i)}
	}
	r.spelled[c] = columns
	return columns
}

// rate adds up what some clues say for a label.
func (r *Reader) rate(l *label, o order, clues ...clue) (sum float32) {
	t := l.tables[o]
	if t == nil {
		t = &table{names: append(slices.Clip(l.groups), l.name+" "+orderNames[o], l.family+"* "+orderNames[o], "any")}
		for _, name := range t.names {
			t.rows = append(t.rows, r.weights[name])
		}
		l.tables[o] = t
	}
	for _, c := range clues {
		if t.scores[c] == 0 || r.visit != nil {
			r.fill(t, c)
		}
		sum += t.scores[c]
	}
	return sum
}

func (r *Reader) fill(t *table, c clue) {
	rows := t.rows
	if c >= beforeEarlierClue && c < relationClue { // the last row, which all labels share, has no words
		rows = rows[:len(rows)-1]
	}
	score := float32(0)
	for _, column := range r.columns(c) {
		for i, row := range rows {
			if score += row[column]; r.visit != nil {
				r.visit(feature{t.names[i], column})
			}
		}
	}
	t.scores[c] = cmp.Or(score, math.SmallestNonzeroFloat32) // zero stands for not known
}

// A layout is what any operator on two given operands is scored by.
type layout struct {
	order
	clues []clue
	score float32 // of the operands together
}

// layOut reuses l's memory. B may be nil.
func (r *Reader) layOut(l *layout, a, b *node) {
	l.clues, l.score = append(l.clues[:0], typeClue+clue(typeClass(a.typ)), firstChildClue+clue(a.index)), a.score
	earlier, later, used := a.span, span(0), a.used
	if b != nil {
		l.score += b.score - r.gain(a.used&b.used) - r.topics(a.labels&b.labels)
		l.clues = append(l.clues, secondChildClue+clue(b.index), relationClue+clue(relation(a, b)))
		if isIdle := func(a, b *node) bool { return b.b != nil && b.span&^a.span == 0 }; isIdle(a, b) || isIdle(b, a) {
			l.clues = append(l.clues, repeatClue+1)
		}
		if later, used = b.span, used|b.used; a.span&b.span != 0 {
			earlier, later = ownPart(a.span, b.span), ownPart(b.span, a.span)
			l.clues = append(l.clues, repeatClue+1+clue(min((a.span&b.span).count(), 3)), sharedClue+clue(oneIf(a.span&b.span&r.values != 0)+2*oneIf(a.span&^b.span == 0)+4*oneIf(b.span&^a.span == 0)))
		}
	}
	switch {
	case earlier == 0 && later == 0:
		l.order = unsaid
		return
	case later == 0:
		l.order, later = onlyFirst, earlier
	case earlier == 0:
		l.order, earlier = onlySecond, later
	case earlier.last() < later.first():
		l.order = forward
	case later.last() < earlier.first():
		l.order, earlier, later = backward, later, earlier
	default:
		l.order, earlier, later = mixed, earlier|later, earlier|later
	}
	l.clues = append(l.clues, beforeEarlierClue+clue(earlier.first()), afterLaterClue+clue(later.last()))
	gap := earlier.hull() &^ used
	if l.order == forward || l.order == backward {
		gap = between(earlier, later)
		l.clues = append(l.clues, afterEarlierClue+clue(earlier.last()), beforeLaterClue+clue(later.first()), gapLengthClue+clue(bits.Len(uint(gap.count()))))
	}
	for gap &^= used; gap != 0; gap &= gap - 1 {
		l.clues = append(l.clues, gapClue+clue(gap.first()))
	}
}

// ownPart leaves out of a span what it shares with another, as two clauses share their subject.
func ownPart(s, other span) span {
	if s&^other == 0 {
		return s
	}
	return s &^ other
}

// score is that of an operator on operands that are laid out. The anchor, which may be nil, is where the sentence names the operator.
func (r *Reader) score(o *operator, l *layout, a, b *node, anchor *mention) float32 {
	score, placed, used, labels := l.score+r.rate(o.label, l.order, l.clues...), a.span, a.used, a.labels
	if b != nil {
		placed, used, labels = placed|b.span, used|b.used, labels|b.labels
	}
	if labels&o.bit == 0 {
		score += o.topic
	} else {
		score += r.rate(o.label, l.order, repeatClue)
	}
	if anchor != nil {
		place := 1
		if anchor.span&placed.hull() == 0 {
			place = 2 + 2*min(bits.Len(uint(between(anchor.span, placed).count())), 3) + oneIf(anchor.span > placed)
		}
		if o.kind == call && anchor.flaws == 0 && anchor.span&used == 0 && r.tokens[anchor.first()].class == wordClass {
			score += r.naming
		}
		score += r.gain(anchor.span&^used) + r.rate(o.label, l.order, anchorClue+clue(anchor.first()), anchorPlaceClue+clue(place)) + r.weigh("function", anchor.features...)
	} else if o.kind == call || o.is(types.Not) {
		score += r.rate(o.label, l.order, anchorPlaceClue)
	}
	return score
}

// anchored builds a node with its score.
func anchored(o *operator, a, b *node, anchor *mention, score float32) *node {
	n := build(o, a, b)
	n.anchor, n.score, n.span, n.used, n.labels = anchor, score, a.span, a.used, a.labels|o.bit
	if b != nil {
		n.span, n.used, n.labels = n.span|b.span, n.used|b.used, n.labels|b.labels
	}
	if anchor != nil {
		if n.used |= anchor.span; o.kind == call {
			n.span |= anchor.span
		}
	}
	return n
}

// How a second operand suits the first.
const (
	unrelated = iota
	knownValue
	strangeValue // the path has an enum, which lacks it
	sameUnit
	otherUnit
	oldValue
	samePath
	likeNames
	siblings
)

func relation(a, b *node) int {
	for b.kind == pair {
		b = b.b
	}
	p, q := a.path(), b.path()
	if a.isLiteral() {
		b, p, q = a, q, nil
	}
	switch {
	case p == nil:
	case b.isLiteral() && slices.Contains(p.known, b.key):
		return knownValue
	case b.isLiteral() && p.hasEnum && a.leaf != nil:
		return strangeValue
	case b.isLiteral() && b.leaf.unit.size != 0 && p.unit.size != 0:
		return sameUnit + oneIf(b.leaf.unit != p.unit)
	case q == nil:
	case p == q:
		return samePath
	case p.name == q.name || p.root().isOld != q.root().isOld && p.parent == nil && q.parent == nil:
		return oldValue
	case slices.ContainsFunc(p.stems, func(stem string) bool { return slices.Contains(q.stems, stem) }):
		return likeNames
	case p.parent == q.parent:
		return siblings
	}
	return unrelated
}

// rootScore is what a node gains or loses by being the whole body, with its absent fields taken in one way.
func (r *Reader) rootScore(n *node, m mode) float32 {
	score := r.weigh("root "+n.name, "", r.flavor) + r.weigh("root "+n.family+"*", "opens "+r.word(0), r.flavor)
	if n.is(types.Not) {
		score += r.weigh("root denial", r.bag...)
	}
	if m == lenient {
		score += r.leniency + r.weigh("lenient", r.bag...) + r.weigh("lenient", "root "+n.name, r.flavor+" root "+n.family)
	}
	for _, p := range r.roots {
		if p.step == parameter && p.labels&^n.labels != 0 && !p.isOld {
			score += r.weigh("unused", r.flavor, "rule "+strconv.FormatBool(r.syntax.Header == nil))
		}
	}
	return score
}

// features visits those of a whole body, so that their weights add up to its score.
func (r *Reader) features(root *node, m mode, visit func(feature)) {
	r.visit = visit
	defer func() { r.visit = nil }()
	var walk func(n *node)
	walk = func(n *node) {
		if n.leaf != nil {
			for _, f := range n.leaf.features {
				visit(f)
			}
			return
		}
		if walk(n.a); n.b != nil {
			walk(n.b)
		}
		var l layout
		r.layOut(&l, n.a, n.b)
		if r.score(n.operator, &l, n.a, n.b, n.anchor); n.bit == 0 {
			r.topic(n.label)
		}
	}
	walk(root)
	for i := range root.used.all() {
		r.cover(i)
	}
	for i, l := range r.bitLabels {
		if root.labels>>i&1 == 1 {
			r.topic(l)
		}
	}
	r.rootScore(root, m)
}
