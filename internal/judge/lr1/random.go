package lr1

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/guided/guided/grammar"
)

// names are few, so that fields, methods, functions, constants and parameters collide.
var names = []string{"a", "b", "c", "d", "f0", "p1"}

// RandomContext returns a small context with every kind of declaration.
func RandomContext(random *rand.Rand) *grammar.Context {
	types := []string{"Int", "Float", "Bool", "Str", "T0", "T1", "T2"}[:5+random.IntN(3)]
	anyType := func() string { return types[random.IntN(len(types))] }
	var source strings.Builder
	declare := func(owner, name string) {
		params := make([]string, random.IntN(3))
		for i := range params {
			params[i] = names[i] + ": " + anyType()
		}
		fmt.Fprintf(&source, "fun %s%s(%s): %s\n", owner, name, strings.Join(params, ", "), anyType())
	}
	for i, t := range types {
		members := random.Perm(len(names))
		switch kind := random.IntN(5); {
		case i < 4:
		case kind < 2:
			fmt.Fprintf(&source, "type %s = %s\n", t, types[random.IntN(4)])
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
		Declared: []string{"a", "b", "T0", "len"}, Literals: []string{"7", "1.5", `"a"`},
	}
	g := c.Typed(o)
	s := g.Start()
	for s.Stage() != grammar.InBody {
		edges := g.Header(s.Stage())
		if next, ok := g.Extend(s, edges[random.IntN(len(edges))]); ok {
			s = next
		}
	}
	if err := Check(g, &s); err != nil {
		return fmt.Errorf("%w\nunder %v and %+v in\n%s", err, g.AppendSignature(nil, &s), o, c)
	}
	return nil
}
