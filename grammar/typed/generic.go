package typed

// One grammar for many templates. A generic grammar has placeholders, which are lexemes without
// a text, where a template would bring its names, literals and keys. Spelling it for a template
// adds those lexemes and copies no rule.

import (
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// Role says what a lexeme may stand for, beside itself.
type Role struct {
	Lexeme      Lexeme
	Placeholder Lexeme // of a name or a literal; End if it is neither
	IsKey       bool   // it also stands for [Grammar.Key]
	IsVariable  bool   // it is one of [Grammar.HoleVariables]

	order int64
}

// placeholders is what a generic grammar knows of them.
type placeholders struct {
	literals     map[literalKind]Lexeme
	firstLiteral Lexeme
	startsRule   []bool // by lexeme
}

// literalKind is all that the rules ask of a literal.
type literalKind struct {
	typ    *types.Type
	passes int // has a bit for each of checkedArguments
}

// Role returns nil for a lexeme that stands only for itself.
func (g *Grammar) Role(l Lexeme) *Role {
	if int(l) >= len(g.roleOf) || g.roleOf[l] == 0 {
		return nil
	}
	return &g.Roles[g.roleOf[l]-1]
}

// Order is the lexeme's place among the others. Spelling a generic grammar gives the order of [New].
func (g *Grammar) Order(l Lexeme) int64 {
	if r := g.Role(l); r != nil {
		return r.order
	}
	return int64(l) << 32
}

// role adds one if there is none, and moves the lexeme to just after anchor, unless it comes before.
func (b *builder) role(l, anchor Lexeme) *Role {
	b.roleOf = append(b.roleOf, make([]int32, len(b.Lexemes)-len(b.roleOf))...)
	if b.roleOf[l] == 0 {
		b.Roles = append(b.Roles, Role{Lexeme: l, order: int64(l) << 32})
		b.roleOf[l] = int32(len(b.Roles))
	}
	r := b.Role(l)
	r.order = min(r.order, int64(anchor)<<32|int64(b.roleOf[l]))
	return r
}

// NewGeneric returns a grammar for all options that differ from o only in their names, literals
// and keys, or nil if the context allows none. Either all of them have keys, or none has.
func NewGeneric(c *ast.Context, o Options) *Grammar {
	o.Declared, o.Literals, o.Written = make([]string, o.Arity+1), nil, nil
	for i := range o.Declared {
		o.Declared[i] = " " + strconv.Itoa(i) // which nothing else is
	}
	if o.Reserved = nil; len(o.Keys) > 0 {
		o.Keys = []string{" key"}
	}
	b := build(c, o, &placeholders{literals: map[literalKind]Lexeme{}})
	if b.Shadows {
		return nil
	}
	b.Key = b.lexemeOf[" key"]
	for _, l := range append(slices.Clone(b.Names), b.Key) {
		delete(b.lexemeOf, b.Lexemes[l])
		b.Lexemes[l] = ""
	}
	b.placeholders.startsRule = make([]bool, len(b.Lexemes))
	for _, r := range b.Rules {
		if first := r.Body[0]; first >= 0 {
			b.placeholders.startsRule[first.Lexeme()] = true
		}
	}
	b.BySpelling = b.sortedFrom(End)
	return b.Grammar
}

// addLiteralPlaceholders adds one for each kind.
func (b *builder) addLiteralPlaceholders() {
	b.placeholders.firstLiteral = Lexeme(len(b.Lexemes))
	for _, t := range b.Syntax.Literals.Types {
		for passes := 0; passes == 0 || t == types.Str && passes < 1<<len(b.checkedArguments); passes++ {
			kind, l := literalKind{t, passes}, Lexeme(len(b.Lexemes))
			b.Lexemes, b.placeholders.literals[kind] = append(b.Lexemes, ""), l
			b.addLiteral(kind, l.Terminal(false))
		}
	}
}

// Spell returns what [New] would for c and o, given the generic grammar for those, but with g's own rules and
// header: see [Grammar.Roles]. It fails if a name would change the rules, as one that hides a function does.
func (g *Grammar) Spell(c *ast.Context, o Options) (*Grammar, bool) {
	spelled := *g
	b := &builder{Grammar: &spelled, context: c}
	b.options, b.generic, b.lexemeOf = o, g, map[string]Lexeme{}
	b.Lexemes, b.Pool = append(make([]string, 0, len(g.Lexemes)+16), g.Lexemes...), slices.Clip(g.Pool)
	b.Names, b.HoleVariables, b.Roles, b.roleOf = nil, make([]Lexeme, 0, len(g.HoleVariables)), make([]Role, 0, len(g.Roles)+8), make([]int32, 0, cap(b.Lexemes))
	if !b.spellNames() || !b.spellLiterals() {
		return nil, false
	}
	for i := 0; i < len(o.Keys) && b.Key != End; i++ {
		b.role(b.lexeme(o.Keys[i]), b.Key).IsKey = true
	}
	if b.HasCollections {
		b.addHoleVariables()
	}

	old, added := g.BySpelling, b.sortedFrom(Lexeme(len(g.Lexemes)))
	b.BySpelling = make([]Lexeme, 0, len(b.Lexemes))
	for _, l := range added {
		i, _ := slices.BinarySearchFunc(old, b.Lexemes[l], func(other Lexeme, text string) int { return strings.Compare(b.Lexemes[other], text) })
		b.BySpelling, old = append(append(b.BySpelling, old[:i]...), l), old[i:]
	}
	b.BySpelling = append(b.BySpelling, old...)
	return b.Grammar, true
}

func (b *builder) spellNames() bool {
	if b.Syntax.Header == nil {
		return true
	}
	b.header.holeNames = nil
	declared := b.addNames()
	if b.header = b.generic.header; len(declared) > b.options.Arity+1 {
		return false
	}
	for i, name := range declared {
		if int(name) < len(b.generic.Lexemes) && b.placeholders.startsRule[name] {
			return false
		}
		b.role(name, b.generic.Names[i]).Placeholder = b.generic.Names[i]
	}
	return true
}

func (b *builder) spellLiterals() bool {
	for _, text := range b.options.Literals {
		if kind, isNew := b.kindOf(text); isNew {
			if !b.Syntax.Literals.Open { // no hole may take it
				return false
			}
			b.Pool = append(b.Pool, text)
			b.role(b.lexeme(text), b.placeholders.firstLiteral).Placeholder = b.placeholders.literals[kind]
		}
	}
	return true
}
