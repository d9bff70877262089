package golang

// Random well-typed functions that read their arguments. Uniform samples of a large context mostly do not.

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

type phrase struct {
	text string
	typ  *grammar.Type // nil if none was found
}

func phrasef(t *grammar.Type, format string, args ...any) phrase {
	for _, arg := range args {
		if part, ok := arg.(phrase); ok && part.typ == nil {
			return phrase{}
		}
	}
	return phrase{fmt.Sprintf(format, args...), t}
}

func (p phrase) String() string { return p.text }

type generator struct {
	*rand.Rand
	context   *grammar.Context
	functions map[*grammar.Type][]*grammar.Function // those that it may call, by receiver
	scope     []phrase
}

func pick[T any](g *generator, choices ...T) (choice T) {
	if len(choices) == 0 {
		return choice
	}
	return choices[g.IntN(len(choices))]
}

var literalsByType = map[*grammar.Type][]string{
	grammar.Int:   {"0", "0", "1", "1", "2", "100", "300", "(-1)", "9223372036854775807"},
	grammar.Float: {"0.0", "0.1", "0.8", "12.34"},
	grammar.Bool:  {"true", "false"},
	grammar.Str:   {`""`, `"a"`, `"a"`, `"b"`, `"system"`, `"Cookie"`, `"("`, `"a=b"`},
}

func (g *generator) function(name string) string {
	paramTypes := slices.Concat(g.context.Types, (*ast.Context)(g.context).Mentioned())
	records := slices.DeleteFunc(slices.Clone(paramTypes), func(t *grammar.Type) bool { return len(t.Fields) == 0 })
	for {
		first := pick(g, pick(g, paramTypes...), pick(g, records...), pick(g, records...))
		g.scope = []phrase{{"a", first}, {"b", pick(g, first, pick(g, paramTypes...))}}
		if body := g.any(3); body.typ != nil && len(body.text) < 600 {
			return fmt.Sprintf("fun %s(a: %s, b: %s): %s = %s", name, first, g.scope[1].typ, body.typ, body)
		}
	}
}

// any starts from a variable, a constant or a call, and takes some steps from it.
func (g *generator) any(depth int) phrase {
	p := pick(g, g.scope[len(g.scope)-1], pick(g, g.scope...))
	if c := pick(g, g.context.Constants...); c != nil && g.IntN(12) == 0 && (c.Body != nil || c.Go == nil || strings.Contains(c.Go.Spec, awkwardPath)) {
		p = phrase{c.Name, c.Type}
	} else if f := pick(g, g.functions[nil]...); f != nil && depth > 0 && g.IntN(4) == 0 {
		p = g.call(f, f.Name, depth-1)
	}
	for steps := 1 + g.IntN(4); steps > 0 && p.typ != nil; steps-- {
		if next := g.step(p, depth-1); next.typ != nil {
			p = next
		}
	}
	return p
}

func (g *generator) call(f *grammar.Function, callee string, depth int) phrase {
	var args []string
	for _, param := range f.Params {
		arg := g.of(param.Type, depth)
		if args = append(args, arg.text); arg.typ == nil {
			return phrase{}
		}
	}
	return phrasef(f.Result, "%s(%s)", callee, strings.Join(args, ", "))
}

func (g *generator) of(t *grammar.Type, depth int) phrase {
	for range 3 {
		if p := g.any(depth); p.typ == t {
			return p
		}
	}
	switch {
	case t.Base != nil && depth > -3:
		return phrasef(t, "%s(%s)", t, g.of(t.Base, depth-1))
	case t.Key != nil:
		return phrasef(t, "{%s: %s}", g.of(t.Key, -1), g.of(t.Elem, min(depth, 0)-1))
	case t.Elem != nil:
		return phrasef(t, "[%s, %s]", g.of(t.Elem, min(depth, 0)-1), g.of(t.Elem, min(depth, 0)-1))
	case t.IsPrimitive():
		return phrase{pick(g, literalsByType[t]...), t}
	}
	return pick(g, slices.DeleteFunc(slices.Clone(g.scope), func(p phrase) bool { return p.typ != t })...)
}

func (g *generator) step(p phrase, depth int) phrase {
	t := p.typ
	methods := g.functions[t]
	switch choice := g.IntN(10); {
	case choice < 7 && len(t.Fields) > 0:
		// A second draw favours the fields that lead further.
		field := pick(g, t.Fields...)
		if other := pick(g, t.Fields...); other.MayBeAbsent || !other.Type.IsPrimitive() {
			field = other
		}
		if field.MayBeAbsent && g.IntN(3) == 0 {
			return phrasef(grammar.Bool, "has(%s.%s)", p, field.Name)
		}
		return phrasef(field.Type, "%s.%s", p, field.Name)
	case depth < 0:
		return phrase{}
	case (choice < 3 || choice == 7) && len(methods) > 0:
		f := pick(g, methods...)
		return g.call(f, p.text+"."+f.Name, depth)
	case choice < 8 && t.Empty() != nil:
		return g.collectionStep(p, depth)
	case choice < 7:
		return g.scalarStep(p, depth)
	}
	other := g.of(t, depth)
	return pick(g,
		phrasef(grammar.Bool, "(%s %s %s)", p, pick(g, "==", "!="), other),
		phrasef(grammar.Bool, "(%s == %[1]s)", p),
		phrasef(types.ListOf(t), "[%s, %s]", p, other),
		phrasef(types.MapOf(grammar.Str, t), "{%s: %s, %s: %s}", g.of(grammar.Str, -1), p, g.of(grammar.Str, -1), other),
		phrasef(grammar.Bool, "(%s in %s)", p, pick(g, "[]", "{}")),
		phrasef(t, "(if %s { %s } else if %s { %s } else { %[2]s })", g.of(grammar.Bool, 0), p, g.of(grammar.Bool, -1), other))
}

func (g *generator) scalarStep(p phrase, depth int) phrase {
	t := p.typ
	other, order := g.of(t, depth), pick(g, "<", "<=", ">", ">=")
	switch compared := phrasef(grammar.Bool, "(%s %s %s)", p, order, other); t.Underlying() {
	case grammar.Int, grammar.Float:
		return pick(g, compared, phrasef(t, "(%s %s %s)", p, pick(g, "+", "-", "*", "/"), other), phrasef(t, "(-%s)", p))
	case grammar.Bool:
		return phrasef(t, "(%s %s %s)", p, pick(g, "&&", "||", "&& !"), other)
	case grammar.Str:
		return pick(g, compared, phrasef(t, "(%s + %s)", p, other), phrasef(grammar.Int, "%s.size()", p),
			phrasef(grammar.Bool, "%s.matches(%s)", p, g.of(grammar.Str, -1)), phrasef(types.ListOf(grammar.Str), "%s.split(%s)", p, g.of(grammar.Str, -1)))
	}
	return phrase{}
}

func (g *generator) collectionStep(p phrase, depth int) phrase {
	u := p.typ.Underlying()
	item, key := u.Elem, grammar.Int
	if u.IsMap() {
		item, key = u.Key, u.Key
	}
	switch base := u.Elem.Underlying(); g.IntN(9) {
	case 0:
		return pick(g, phrasef(grammar.Int, "%s.size()", p), phrasef(grammar.Bool, "(%s == %s)", p, map[bool]string{true: "{}", false: "[]"}[u.IsMap()]))
	case 1, 2:
		return phrasef(u.Elem, "%s[%s]", p, g.of(key, -1))
	case 3:
		return phrasef(grammar.Bool, "(%s in %s)", g.of(item, depth), p)
	case 4:
		if u.IsList() && (base == grammar.Int || base == grammar.Float) && g.IntN(2) == 0 {
			return phrasef(u.Elem, "%s.sum()", p)
		} else if u.IsList() {
			return phrasef(p.typ, "(%s + %s)", p, pick(g, g.of(p.typ, depth), phrase{"[]", p.typ}))
		}
	}
	// The variable may hide a parameter, another variable, or a name that emitted code needs.
	name, outer := pick(g, "x", "x", "y", "a", "slices", "len", "present"), g.scope
	defer func() { g.scope = outer }()
	g.scope = append(slices.DeleteFunc(slices.Clone(outer), func(p phrase) bool { return p.text == name }), phrase{name, item})
	switch macro := pick(g, "all", "exists", "exists_one", "filter", "map", "map"); macro {
	case "map":
		if body := g.any(depth); body.typ != nil {
			return phrasef(types.ListOf(body.typ), "%s.map(%s, %s)", p, name, body)
		}
		return phrase{}
	case "filter":
		return phrasef(types.ListOf(item), "%s.filter(%s, %s)", p, name, g.of(grammar.Bool, depth))
	default:
		return phrasef(grammar.Bool, "%s.%s(%s, %s)", p, macro, name, g.of(grammar.Bool, depth))
	}
}
