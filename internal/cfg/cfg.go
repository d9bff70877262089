// Package cfg holds a context-free grammar written out in full, its normal
// forms, and the file formats that other tools read. It knows nothing of types.
package cfg

import "slices"

// Symbol is a terminal's index, or if negative the nonterminal with the index ^s.
type Symbol int32

// Start is every grammar's first nonterminal.
const Start = ^Symbol(0)

// IsTerminal reports whether s is a terminal.
func (s Symbol) IsTerminal() bool { return s >= 0 }

// Terminal is one lexeme, or a class of lexemes.
type Terminal struct {
	Text string // for a class, its name
	// Pattern is a class's regular expression, in the syntax that GBNF and Lark
	// share: character classes, groups, | and repetition. Spaces mean nothing.
	Pattern string
	// NeedsSpace marks a word that another may follow, and would join.
	NeedsSpace bool
	// FollowsWord marks one that may also come after another, so that it needs a space on both sides.
	FollowsWord bool
}

// spaced is the text of a terminal that needs a space.
func (t Terminal) spaced() string {
	if t.FollowsWord {
		return " " + t.Text + " "
	}
	return t.Text + " "
}

// Grammar is a set of productions. Only [Grammar.WithoutLeftRecursion] makes empty ones.
type Grammar struct {
	Terminals []Terminal
	Names     []string     // by nonterminal
	Bodies    [][][]Symbol // by nonterminal

	terminalOf map[Terminal]Symbol
}

// New returns a grammar with only the nonterminal [Start].
func New() *Grammar {
	g := &Grammar{terminalOf: map[Terminal]Symbol{}}
	g.Nonterminal("start")
	return g
}

// derived returns a grammar with g's symbols and no productions.
func (g *Grammar) derived() *Grammar {
	return &Grammar{Terminals: g.Terminals, Names: slices.Clone(g.Names), Bodies: make([][][]Symbol, len(g.Names))}
}

// Lexeme returns the terminal that is spelled text.
func (g *Grammar) Lexeme(text string) Symbol {
	return g.Terminal(Terminal{Text: text})
}

// Terminal returns t's symbol. It is for a grammar that came from [New].
func (g *Grammar) Terminal(t Terminal) Symbol {
	s, ok := g.terminalOf[t]
	if !ok {
		s = Symbol(len(g.Terminals))
		g.Terminals = append(g.Terminals, t)
		g.terminalOf[t] = s
	}
	return s
}

// Nonterminal adds a nonterminal. Its name must be new and have no spaces, or
// be empty, which gets a number.
func (g *Grammar) Nonterminal(name string) Symbol {
	g.Names = append(g.Names, name)
	g.Bodies = append(g.Bodies, nil)
	return ^Symbol(len(g.Names) - 1)
}

// Add adds a production, and keeps body.
func (g *Grammar) Add(head Symbol, body ...Symbol) {
	g.Bodies[^head] = append(g.Bodies[^head], body)
}

// Size is the number of symbols in all productions, heads included.
func (g *Grammar) Size() int {
	size := 0
	for _, bodies := range g.Bodies {
		for _, body := range bodies {
			size += 1 + len(body)
		}
	}
	return size
}

// Pruned returns g without unproductive and unreachable nonterminals.
func (g *Grammar) Pruned() *Grammar {
	productive := g.productive()
	pruned := &Grammar{Terminals: g.Terminals}
	renamed := make([]Symbol, len(g.Names)) // 0 until reached
	var reached []Symbol
	rename := func(s Symbol) Symbol {
		if s.IsTerminal() {
			return s
		}
		if renamed[^s] == 0 {
			renamed[^s] = pruned.Nonterminal(g.Names[^s])
			reached = append(reached, s)
		}
		return renamed[^s]
	}
	rename(Start)
	for i := 0; i < len(reached); i++ {
		for _, body := range g.Bodies[^reached[i]] {
			if !allProductive(body, productive) {
				continue
			}
			kept := make([]Symbol, len(body))
			for j, s := range body {
				kept[j] = rename(s)
			}
			pruned.Add(^Symbol(i), kept...)
		}
	}
	return pruned
}

// productive finds the nonterminals that derive some word. Later nonterminals
// go first, since a body mostly mentions those.
func (g *Grammar) productive() []bool {
	productive := make([]bool, len(g.Names))
	derivesWord := func(body []Symbol) bool { return allProductive(body, productive) }
	for changed := true; changed; {
		changed = false
		for i, bodies := range slices.Backward(g.Bodies) {
			if !productive[i] && slices.ContainsFunc(bodies, derivesWord) {
				productive[i], changed = true, true
			}
		}
	}
	return productive
}

func allProductive(body []Symbol, productive []bool) bool {
	for _, s := range body {
		if !s.IsTerminal() && !productive[^s] {
			return false
		}
	}
	return true
}
