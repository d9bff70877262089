// A grammar can bound the length only by having a nonterminal for each length.
// To spare the peers' Earley parsers, a length is split only once the lexemes
// before the split are read, and the last part takes "at most" what is left.

package peergrammar

import (
	"fmt"
	"slices"
)

// A span is a number of lexemes.
type span struct {
	length int
	exact  bool // if false, length is an upper bound
}

type bounder struct {
	*Rules
	made map[string]symbol // the zero symbol where nothing fits
}

// withinLength returns symbols for the words of the given ones that have at most
// length lexemes. Every alternative under them must hold a terminal.
func (r *Rules) withinLength(symbols []symbol, length int) []symbol {
	sized, _ := bounder{r, map[string]symbol{}}.fit(symbols, span{length, false})
	return sized
}

// define makes one nonterminal for each key, and reports whether it derives anything.
func (b bounder) define(key string, alternatives func() [][]symbol) (symbol, bool) {
	head, known := b.made[key]
	if !known {
		for i, symbols := range alternatives() {
			if i == 0 {
				head = symbol{text: fmt.Sprint("sized", len(b.names))}
			}
			b.add(head, symbols)
		}
		b.made[key] = head
	}
	return head, head.text != ""
}

func (b bounder) nonterminal(s symbol, size span) (symbol, bool) {
	return b.define(fmt.Sprint(s, size), func() (fitting [][]symbol) {
		for _, a := range b.alternatives[s.text] {
			if symbols, ok := b.fit(a.symbols, size); ok {
				fitting = append(fitting, symbols)
			}
		}
		return fitting
	})
}

// fit returns symbols that derive the words of the given ones that have the size.
func (b bounder) fit(symbols []symbol, size span) ([]symbol, bool) {
	isNonterminal := func(s symbol) bool { return s.kind == nonterminal }
	first := slices.IndexFunc(symbols, isNonterminal)
	if len(symbols) > size.length {
		return nil, false
	}
	if first < 0 {
		return symbols, !size.exact || len(symbols) == size.length
	}
	before, after := symbols[:first], symbols[first+1:]
	if !slices.ContainsFunc(after, isNonterminal) {
		only, ok := b.nonterminal(symbols[first], span{size.length - len(before) - len(after), size.exact})
		return sequence(before, only, after), ok
	}

	size.length -= len(before)
	splits, ok := b.define(fmt.Sprint(symbols[first:], size), func() (fitting [][]symbol) {
		for length := 1; length <= size.length-len(after); length++ {
			left, leftFits := b.nonterminal(symbols[first], span{length, true})
			right, rightFits := b.fit(after, span{size.length - length, size.exact})
			if leftFits && rightFits {
				fitting = append(fitting, sequence(left, right))
			}
		}
		return fitting
	})
	return sequence(before, splits), ok
}
