package lr1

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
)

// names are few, so that fields, methods, functions, constants and parameters collide.
var names = []string{"a", "b", "c", "d", "f0", "p1"}

// RandomContext returns a small context with every kind of declaration of format version 1.
func RandomContext(random *rand.Rand) *grammar.Context { return randomContext(random, "") }

// RandomExtended also has collections, fields that may be absent, and overloads.
func RandomExtended(random *rand.Rand) *grammar.Context { return randomContext(random, "version 2\n") }

// RandomCEL is [RandomExtended] in CEL.
func RandomCEL(random *rand.Rand) *grammar.Context {
	return randomContext(random, "syntax cel\nuse core"+[]string{"", ", optionals", ", standard, mixed_order"}[random.IntN(3)]+"\n")
}

func randomContext(random *rand.Rand, head string) *grammar.Context {
	types := []string{"Int", "Float", "Bool", "Str", "T0", "T1", "T2"}[:5+random.IntN(3)]
	isExtended, isCEL := head != "", strings.Contains(head, "cel")
	anyType := func() string {
		t := types[random.IntN(len(types))]
		if isExtended && random.IntN(4) == 0 {
			return fmt.Sprintf([]string{"List<%s>", "List<%s>", "Map<Str, %s>"}[random.IntN(3)], t)
		}
		return t
	}
	var source strings.Builder
	source.WriteString(head)
	declare := func(owner, name string) {
		params := make([]string, random.IntN(3))
		for i := range params {
			params[i] = names[i] + ": " + anyType()
		}
		fmt.Fprintf(&source, "fun %s%s(%s): %s\n", owner, name, strings.Join(params, ", "), anyType())
		if isExtended { // an empty list fits two of these
			for _, t := range []string{"List<Int>", "List<Str>"} {
				fmt.Fprintf(&source, "fun %s%s(a: %s, b: Int, c: Int): %s\n", owner, name, t, anyType())
			}
		}
	}
	for i, t := range types {
		members := random.Perm(len(names))
		switch kind := random.IntN(5); {
		case i < 4:
		case kind < 1 && isExtended && !isCEL:
			fmt.Fprintf(&source, "type %s = List<%s>\n", t, types[random.IntN(len(types))])
		case kind < 2 && !isCEL:
			fmt.Fprintf(&source, "type %s = %s\n", t, types[random.IntN(4)])
		case kind < 4 && isExtended:
			fmt.Fprintf(&source, "type %s { %s: %s?, %s: %s }\n", t, names[members[2]], anyType(), names[members[1]], anyType())
		case kind < 4:
			fmt.Fprintf(&source, "type %s { %s: %s, %s: %s }\n", t, names[members[0]], anyType(), names[members[1]], anyType())
		default:
			fmt.Fprintf(&source, "type %s\n", t)
		}
		if random.IntN(3) == 0 {
			declare(t+".", names[members[2]])
		}
	}
	for _, name := range names {
		switch random.IntN(3) {
		case 0:
			declare("", name)
		case 1:
			fmt.Fprintf(&source, "val %s: %s\n", name, anyType())
		}
	}
	c, err := grammar.ParseContext("random", source.String())
	if err != nil {
		panic(err)
	}
	return c
}

// CheckRandom is [Check] on the context's grammar under random options and a random signature.
func CheckRandom(c *grammar.Context, random *rand.Rand) error {
	o := grammar.TypedOptions{
		Arity: random.IntN(4), Recursion: random.IntN(2) == 0, Untyped: random.IntN(8) == 0,
		Declared: []string{"a", "b", "T0", "len", "in", "has"}, Literals: []string{"7", "1.5", `"a"`},
		Bound: []string{"a", "c", "size"}, Keys: []string{"a", "size"}, FewVariables: random.IntN(2) == 0, TrailingCommas: true,
	}
	g := c.Typed(o)
	s := g.Start()
	for s.Stage() != grammar.InBody {
		edges := g.Header(s.Stage())
		if next, ok := g.Extend(s, edges[random.IntN(len(edges))]); ok {
			s = next
		}
	}
	scope := map[grammar.Lexeme]grammar.Symbol{}
	if g.HasCollections {
		keepFewTypes(g, g.Nonterminals[^g.Roots(&s)[0]].Type, random)
	}
	for _, i := range random.Perm(len(g.Rules)) {
		if r := g.Rules[i]; r.Scoping == typed.Reads && (r.Body[0].Lexeme() == typed.Variable || i%8 == 0) {
			scope[r.Body[0].Lexeme()] = r.Head
		}
	}
	if err := Check(g, &s, scope); err != nil {
		return fmt.Errorf("%w\nunder %v and %+v in\n%s", err, g.AppendSignature(nil, &s), o, c)
	}
	return nil
}

// keepFewTypes drops the rules of all but some related types, since the canonical construction is too slow for dozens.
func keepFewTypes(g *grammar.Typed, result *grammar.Type, random *rand.Rand) {
	kept := map[*grammar.Type]bool{nil: true, grammar.Bool: true}
	var keep func(t *grammar.Type)
	keep = func(t *grammar.Type) {
		if !kept[t] {
			kept[t] = true
			for _, part := range []*grammar.Type{t.Base, t.Key, t.Elem, t.Empty()} {
				keep(part)
			}
		}
	}
	keep(result)
	for _, i := range random.Perm(len(g.AllTypes)) {
		if len(kept) < 8 {
			keep(g.AllTypes[i])
		}
	}
	g.Rules = slices.DeleteFunc(g.Rules, func(r grammar.Rule) bool { return !kept[g.Nonterminals[^r.Head].Type] })
}
