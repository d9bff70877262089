package dfa

// What a phrase needs of the scope that it stands in.

import (
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
)

// A need is a name and a type, packed so that needs sort by name. It asks for:
//
//   - a written name: the variable of that name has the type, or with none, there is no such variable;
//   - typed.Variable: some variable that a hole has named has the type;
//   - unnamed: the range before this lambda has the type;
//   - nesting: holes may still nest as many binders as the type's number says.
type need uint64

const nesting = grammar.OpenInt

func needOf(name grammar.Lexeme, typ symbol) need { return need(pairKey(name, typ)) }

func (n need) name() grammar.Lexeme { return grammar.Lexeme(n >> 32) }
func (n need) typ() symbol          { return symbol(n) }

// needs is a sorted set. It has each lesser nesting too, so that a subset always asks less.
type needs []need

func (ns needs) holdIn(v *variable, depth int) bool {
	for _, n := range ns {
		holds := false
		switch n.name() {
		case nesting:
			holds = int(v.depth()+n.typ()) <= depth
		case typed.Variable:
			for range v.anonymous(n.typ()) {
				holds = true
			}
		default:
			holds = v.typeOf(n.name()) == n.typ()
		}
		if !holds {
			return false
		}
	}
	return true
}

// cutRange parts the type that a lambda needs of its range, or none, from its other needs.
func (ns needs) cutRange() (symbol, needs) {
	if len(ns) > 0 && ns[0].name() == unnamed {
		return ns[0].typ(), ns[1:]
	}
	return none, ns
}

func (ns needs) within(others needs) bool {
	for _, n := range ns {
		for len(others) > 0 && others[0] < n {
			others = others[1:]
		}
		if len(others) == 0 || others[0] != n {
			return false
		}
	}
	return true
}

// union appends to dst. It reports false if no scope of at most depth hole variables meets all the needs.
func union(dst, a, b needs, depth int) (needs, bool) {
	for from := len(dst); len(a)+len(b) > 0; {
		if len(a) == 0 || len(b) > 0 && b[0] < a[0] {
			a, b = b, a
		}
		n, isFirst := a[0], len(dst) == from
		if a = a[1:]; !isFirst && dst[len(dst)-1] == n {
			continue
		}
		if n.name() == nesting || n.name() == typed.Variable {
			depth--
		} else if !isFirst && dst[len(dst)-1].name() == n.name() {
			return dst, false
		}
		dst = append(dst, n)
	}
	return dst, depth >= 0
}
