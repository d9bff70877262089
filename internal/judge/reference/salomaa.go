package reference

// Salomaa's intersection has a nonterminal [p, A, q] for the words of A that
// lead from state p to state q, with the productions
//
//	[p, A, q] -> [p, B, r] [r, C, q]    for each A -> B C and each state r
//	[p, A, q] -> t                      for each A -> t with an edge p -t-> q
//
// They are never stored. One pass up finds the productive triples, and one pass
// down counts the words of the reachable ones.

import (
	"errors"
	"fmt"
	"iter"
	"math/big"
	"math/bits"
	"math/rand"

	"github.com/guided/guided/internal/cfg"
)

// maxTriples keeps the tables within a few gigabytes.
const maxTriples = 1 << 30

// Intersection is the language of the words that a grammar and an automaton share.
type Intersection struct {
	grammar   *cfg.Grammar
	automaton *Automaton
	states    int
	words     int       // in a bitset of states
	ends      []uint64  // by (A, p): the bitset of the q for which [p, A, q] is productive
	counts    [][]count // by (A, p), then by q-p; zero until counted
	overflow  bool
	total     *big.Int
}

// Intersect counts the words of g, which is in CNF and unambiguous, that a accepts.
func Intersect(g *cfg.Grammar, a *Automaton) (*Intersection, error) {
	states := len(a.next)
	if len(g.Bodies)*states*states > maxTriples {
		return nil, fmt.Errorf("%d nonterminals and %d states pass the limit of %d triples", len(g.Bodies), states, maxTriples)
	}
	x := &Intersection{grammar: g, automaton: a, states: states, words: (states + 63) / 64, total: new(big.Int)}
	x.ends = make([]uint64, len(g.Bodies)*states*x.words)
	x.counts = make([][]count, len(g.Bodies)*states)
	x.findProductive()
	for q := range x.finalStates() {
		x.total.Add(x.total, x.count(0, cfg.Start, q).big())
	}
	if x.overflow {
		return nil, errors.New("the reference construction counts only to 128 bits")
	}
	return x, nil
}

func (x *Intersection) cell(p int, a cfg.Symbol) int {
	return p*len(x.grammar.Bodies) + int(^a)
}

func (x *Intersection) endsOf(p int, a cfg.Symbol) []uint64 {
	return x.ends[x.cell(p, a)*x.words:][:x.words]
}

func (x *Intersection) productive(p int, a cfg.Symbol, q int) bool {
	return x.ends[x.cell(p, a)*x.words+q/64]>>(q%64)&1 == 1
}

func (x *Intersection) finalStates() iter.Seq[int] {
	return func(yield func(int) bool) {
		for q, final := range x.automaton.final {
			if final && x.productive(0, cfg.Start, q) && !yield(q) {
				return
			}
		}
	}
}

// findProductive takes p from the last state down and r from p up, so that both
// halves of a production are settled before it is applied.
func (x *Intersection) findProductive() {
	type headAndRight struct{ head, right cfg.Symbol }
	byLeft := map[cfg.Symbol][]headAndRight{}
	var lefts []cfg.Symbol
	byTerminal := make([][]cfg.Symbol, len(x.grammar.Terminals))
	for i, bodies := range x.grammar.Bodies {
		for _, body := range bodies {
			first := body[0]
			if first.IsTerminal() {
				byTerminal[first] = append(byTerminal[first], ^cfg.Symbol(i))
				continue
			}
			if byLeft[first] == nil {
				lefts = append(lefts, first)
			}
			byLeft[first] = append(byLeft[first], headAndRight{^cfg.Symbol(i), body[1]})
		}
	}
	for p := x.states - 1; p >= 0; p-- {
		for terminal, q := range x.automaton.next[p] {
			if q == 0 {
				continue
			}
			for _, head := range byTerminal[terminal] {
				x.endsOf(p, head)[q/64] |= 1 << (q % 64)
			}
		}
		for r := p + 1; r < x.states; r++ {
			for _, left := range lefts {
				if !x.productive(p, left, r) {
					continue
				}
				for _, rule := range byLeft[left] {
					ends := x.endsOf(p, rule.head)
					for i, word := range x.endsOf(r, rule.right) {
						ends[i] |= word
					}
				}
			}
		}
	}
}

// splits yields each r for which [p, left, r] and [r, right, q] are productive.
func (x *Intersection) splits(p int, left, right cfg.Symbol, q int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range x.endsOf(p, left) {
			for ; word != 0; word &= word - 1 {
				r := i*64 + bits.TrailingZeros64(word)
				if r >= q || x.productive(r, right, q) && !yield(r) {
					return
				}
			}
		}
	}
}

// count is the number of words of the productive triple [p, a, q].
func (x *Intersection) count(p int, a cfg.Symbol, q int) count {
	cell := x.cell(p, a)
	if len(x.counts[cell]) < q-p {
		x.counts[cell] = append(x.counts[cell], make([]count, q-p-len(x.counts[cell]))...)
	}
	sum := x.counts[cell][q-p-1]
	if sum != (count{}) || x.overflow {
		return sum
	}
	add := func(a, b count) {
		var fits bool
		sum, fits = sum.addProduct(a, b)
		x.overflow = x.overflow || !fits
	}
	for _, body := range x.grammar.Bodies[^a] {
		if len(body) == 2 {
			for r := range x.splits(p, body[0], body[1], q) {
				add(x.count(p, body[0], r), x.count(r, body[1], q))
			}
		} else if x.automaton.next[p][body[0]] == q {
			add(count{low: 1}, count{low: 1})
		}
	}
	x.counts[cell][q-p-1] = sum
	return sum
}

// Count is the number of words.
func (x *Intersection) Count() *big.Int {
	return new(big.Int).Set(x.total)
}

// Sample draws one word uniformly.
func (x *Intersection) Sample(random *rand.Rand) ([]string, error) {
	return x.Word(new(big.Int).Rand(random, x.total))
}

// Word returns the word with the given index. Each has one index below the count.
func (x *Intersection) Word(index *big.Int) ([]string, error) {
	if index.Sign() >= 0 {
		rest := new(big.Int).Set(index)
		for q := range x.finalStates() {
			if within(rest, x.count(0, cfg.Start, q).big()) {
				return x.appendWord(nil, 0, cfg.Start, q, rest), nil
			}
		}
	}
	return nil, fmt.Errorf("no word %v among %v", index, x.total)
}

// within reports whether index is among the next n words, and otherwise skips them.
func within(index, n *big.Int) bool {
	if index.Cmp(n) < 0 {
		return true
	}
	index.Sub(index, n)
	return false
}

func (x *Intersection) appendWord(word []string, p int, a cfg.Symbol, q int, index *big.Int) []string {
	for _, body := range x.grammar.Bodies[^a] {
		if len(body) == 1 {
			if x.automaton.next[p][body[0]] == q && within(index, big.NewInt(1)) {
				return append(word, x.grammar.Terminals[body[0]].Text)
			}
			continue
		}
		for r := range x.splits(p, body[0], body[1], q) {
			left, right := x.count(p, body[0], r).big(), x.count(r, body[1], q).big()
			if within(index, left.Mul(left, right)) {
				leftIndex, rightIndex := index.QuoRem(index, right, new(big.Int))
				word = x.appendWord(word, p, body[0], r, leftIndex)
				return x.appendWord(word, r, body[1], q, rightIndex)
			}
		}
	}
	panic("reference: an index is past its triple's count")
}
