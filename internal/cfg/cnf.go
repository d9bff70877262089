package cfg

// CNF returns g in Chomsky normal form, pruned: each body is one terminal or
// two nonterminals. A word keeps its number of derivations. g must have no
// empty body and no cycle of unit productions.
func (g *Grammar) CNF() *Grammar {
	return g.binarized().withoutUnits().Pruned()
}

// binarized splits long bodies from the right. Equal tails share a nonterminal.
func (g *Grammar) binarized() *Grammar {
	out := g.derived()
	wrappers := make([]Symbol, len(g.Terminals))
	wrap := func(s Symbol) Symbol {
		if !s.IsTerminal() {
			return s
		}
		if wrappers[s] == 0 {
			wrappers[s] = out.Nonterminal("")
			out.Add(wrappers[s], s)
		}
		return wrappers[s]
	}
	tails := map[[2]Symbol]Symbol{}
	for i, bodies := range g.Bodies {
		for _, body := range bodies {
			if len(body) == 1 {
				out.Add(^Symbol(i), body...)
				continue
			}
			tail := wrap(body[len(body)-1])
			for j := len(body) - 2; j > 0; j-- {
				pair := [2]Symbol{wrap(body[j]), tail}
				var known bool
				if tail, known = tails[pair]; !known {
					tail = out.Nonterminal("")
					tails[pair] = tail
					out.Add(tail, pair[0], pair[1])
				}
			}
			out.Add(^Symbol(i), wrap(body[0]), tail)
		}
	}
	return out
}

// withoutUnits replaces each production A -> B by B's bodies.
func (g *Grammar) withoutUnits() *Grammar {
	out := g.derived()
	var inherit func(head, from Symbol)
	inherit = func(head, from Symbol) {
		for _, body := range g.Bodies[^from] {
			if len(body) == 1 && !body[0].IsTerminal() {
				inherit(head, body[0])
			} else {
				out.Add(head, body...)
			}
		}
	}
	for i := range g.Bodies {
		inherit(^Symbol(i), ^Symbol(i))
	}
	return out
}
