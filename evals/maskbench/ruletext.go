// Text in the shapes that people's rules have: tests of fields, guarded by has, joined by && and ||,
// and nested in macros over lists. A uniform sample has none of that.

package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/guided/guided/evals/maskbench/internal/peergrammar"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// The shapes and their words are model-written. In a shape, @ is the value, and S, N, F and P are a
// text, an integer, a float and a pattern. Only CEL has the shapes after the first so many.
var (
	ruleWords = map[string][]string{
		"S": strings.Split(`'Exact','PathPrefix','system','user','https','/api/v1','example.com','kube-','app.kubernetes.io/name','not ready'`, ","),
		"N": strings.Fields("0 1 2 8 16 63 100 253 4096 65535"),
		"F": strings.Fields("0.0 0.5 0.95 100.0"),
		"P": strings.Fields(`'^[a-z0-9-]+$' '^v[0-9]+(alpha|beta)?[0-9]*$' '^/[A-Za-z0-9/._-]{0,200}$'`),
	}
	textShapes    = []string{"@ == S", "@ == S", "@ != S", "@ in [S, S]", "size(@) <= N", "@.matches(P)"}
	celTextShapes = []string{"@.startsWith(S)", "!@.contains(S)", "@.lowerAscii().endsWith(S)"}
	intShapes     = []string{"@ > N", "@ <= N", "@ != N", "@ >= N && @ <= N", "@ % N == 0", "@ in [N, N, N]"}
	listShapes    = []string{"size(@) > 0", "@.size() <= N"}
	mapShapes     = []string{"S in @", "size(@) <= N"}
)

// maxRuleBytes is about the length of the longest rules that people write on one line.
const maxRuleBytes = 300

// A value is an expression that a rule may test.
type value struct {
	text        string
	typ         *grammar.Type
	mayBeAbsent bool
}

type ruleGenerator struct {
	peergrammar.Lexicon
	context *grammar.Context
	random  *rand.Rand
	bound   []string // the variables in scope
}

func pick[T any](random *rand.Rand, choices []T) T { return choices[random.IntN(len(choices))] }

// rule joins one to three tests of some roots.
func (g ruleGenerator) rule(roots []value) string {
	next := func() string { return g.test(pick(g.random, roots)) }
	switch shape := g.random.IntN(8); {
	case shape < 3:
		return next()
	case shape < 5:
		return next() + " && " + next()
	case shape < 6:
		return "!(" + next() + ") || " + next()
	case shape < 7 || !g.context.Syntax().IsCEL():
		return "(" + next() + " || " + next() + ") && " + next()
	}
	return next() + " ? " + next() + " : true"
}

// test gives an expression of type Bool that can stand beside && as it is.
func (g ruleGenerator) test(v value) string {
	if v.mayBeAbsent {
		v.mayBeAbsent = false
		return fmt.Sprintf(pick(g.random, []string{"(!has(%s) || %s)", "has(%s) && %s"}), v.text, g.test(v))
	}
	isNamed := v.typ.Base != nil // which takes only a bare literal
	switch t := v.typ.Underlying(); {
	case t == types.Str && isNamed:
		return g.spell(v, "@ == S", "@ != S")
	case t == types.Str && g.context.Syntax().IsCEL() && g.Pool == nil:
		return g.spell(v, slices.Concat(textShapes, celTextShapes)...)
	case t == types.Str:
		return g.spell(v, textShapes...)
	case t == types.Int && isNamed:
		return g.spell(v, "@ > N", "@ <= N")
	case t == types.Int:
		return g.spell(v, intShapes...)
	case t == types.Float:
		return g.spell(v, "@ > F", "@ <= F")
	case v.typ == types.Bool:
		return g.spell(v, "@", "!@")
	case t.Kind == types.Map:
		if t.Key != types.Str {
			return g.spell(v, listShapes...)
		}
		return g.spell(v, mapShapes...)
	case t.Kind == types.List:
		if len(g.bound) >= g.Depth || g.random.IntN(5) == 0 {
			return g.spell(v, listShapes...)
		}
		return g.comprehension(v, t.Elem)
	}
	if members := g.members(v); len(members) > 0 && strings.Count(v.text, ".") < 5 {
		return g.test(pick(g.random, members))
	}
	return g.spell(v, "@ == @")
}

// members lists a value's fields, with the lists thrice, and its methods that tell something plain.
func (g ruleGenerator) members(v value) (members []value) {
	for _, f := range v.typ.Fields {
		member := value{v.text + "." + f.Name, f.Type, f.MayBeAbsent}
		if members = append(members, member); f.Type.IsList() {
			members = append(members, member, member)
		}
	}
	for _, f := range g.context.Functions {
		if f.Receiver == v.typ && len(f.Params) == 0 && f.Result.IsPrimitive() {
			members = append(members, value{text: v.text + "." + f.Name + "()", typ: f.Result})
		}
	}
	return members
}

func (g ruleGenerator) comprehension(list value, element *grammar.Type) string {
	free := slices.DeleteFunc(slices.Clone(g.Variables), func(name string) bool { return slices.Contains(g.bound, name) })
	name, last := free[0], list.text[strings.LastIndex(list.text, ".")+1:]
	for _, usual := range []string{last[:1], strings.TrimSuffix(last, "s"), "item"} {
		if slices.Contains(free, usual) && g.random.IntN(2) == 0 {
			name = usual
			break
		}
	}
	g.bound = append(slices.Clip(g.bound), name)
	body := g.test(value{text: name, typ: element})
	if g.random.IntN(3) == 0 {
		body += " && " + g.test(value{text: name, typ: element})
	}
	shapes := []string{"%s.all(%s, %s)", "%s.all(%s, %s)", "%s.exists(%s, %s)", "%s.exists_one(%s, %s)", "%s.filter(%s, %s).size() <= 1"}
	return fmt.Sprintf(pick(g.random, shapes), list.text, name, body)
}

// spell fills in one of the shapes.
func (g ruleGenerator) spell(v value, shapes ...string) string {
	var text strings.Builder
	shape := pick(g.random, shapes)
	for i, character := range shape {
		switch words := ruleWords[string(character)]; {
		case character == '@':
			text.WriteString(v.text)
		case words != nil && strings.ContainsRune(" ([", rune((" " + shape)[i])):
			text.WriteString(quoteFor(g.context, pick(g.random, words)))
		default:
			text.WriteRune(character)
		}
	}
	return text.String()
}

// quoteFor gives a literal the quotes that are usual in the context's syntax.
func quoteFor(c *grammar.Context, literal string) string {
	if c.Syntax().IsCEL() {
		return literal
	}
	return strings.ReplaceAll(literal, "'", `"`)
}

// ruleLiterals lists those that a rule may have.
func ruleLiterals(c *grammar.Context) (literals []string) {
	for _, kind := range slices.Sorted(maps.Keys(ruleWords)) {
		for _, word := range ruleWords[kind] {
			literals = append(literals, quoteFor(c, word))
		}
	}
	return literals
}

// rootsOf lists what a template's rules are about: its parameters, or in CEL the variables.
func rootsOf(c *grammar.Context, t template) (roots []value) {
	for _, p := range t.Params {
		roots = append(roots, value{text: p.Name, typ: c.Type(p.Type)})
	}
	for _, p := range c.Params {
		roots = append(roots, value{text: p.Name, typ: p.Type})
	}
	return roots
}

// rules gives distinct functions of a template whose one hole is its last lexeme.
func (w workload) rules(c *grammar.Context, t template, count int, random *rand.Rand) ([]string, error) {
	words, err := w.lexicon(c, t)
	if err != nil {
		return nil, err
	}
	g, roots, lexemes := ruleGenerator{Lexicon: words, context: c, random: random}, rootsOf(c, t), t.Lexemes()
	written := c.Syntax().Format(lexemes[:len(lexemes)-1], grammar.Natural)
	var functions []string
	for seen, tries := map[string]bool{}, 0; len(functions) < count; tries++ {
		if len(roots) == 0 || tries > 100*count {
			return nil, fmt.Errorf("the context has too little to write %d rules about", count)
		}
		if rule := g.rule(roots); !seen[rule] && len(rule) <= maxRuleBytes {
			seen[rule], functions = true, append(functions, strings.TrimSpace(written+" "+rule))
		}
	}
	return functions, nil
}
