// Package typed writes a context's type system as a grammar, from the forms of
// its syntax and the overloads of their operators.
//
// The paper copies every production once for each signature. Here there is one
// set of productions, and the few that depend on the signature carry a guard, so
// the grammar's size is linear in the context.
package typed

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/literal"
)

// Lexeme is an index into [Grammar.Lexemes].
type Lexeme int32

// These lexemes have no fixed spelling.
const (
	End       Lexeme = iota // the end of the function
	OpenInt                 // any Int literal that has no lexeme of its own
	OpenFloat               // likewise for Float
	OpenStr                 // likewise for Str
	OpenUint
	OpenBytes
	OpenRegex // a string that is checked: see [Grammar.Checked]
	OpenDuration
	OpenTimestamp
	// Variable is one that a hole names. A walker spells it by one of [Grammar.HoleVariables].
	Variable
)

// openTypes is in the order of the lexemes, which is also that of package literal's classes.
var openTypes = []*types.Type{nil, types.Int, types.Float, types.Str, types.Uint, types.Bytes, types.Str, types.Str, types.Str}

// IsOpen reports whether l stands for a whole class of literals.
func (l Lexeme) IsOpen() bool { return OpenInt <= l && l <= OpenTimestamp }

// Type is the type of an open lexeme's literals.
func (l Lexeme) Type() *types.Type { return openTypes[l] }

// OpenLexeme returns the lexeme for the open literals of a type.
func OpenLexeme(t *types.Type) Lexeme { return Lexeme(max(slices.Index(openTypes, t), 0)) }

// Symbol is a terminal, or if negative the nonterminal with the index ^s.
// Every lexeme has two terminals: one that a hole may take, and one that only
// matches where a template writes it.
type Symbol int32

// Terminal returns one of the lexeme's two terminals.
func (l Lexeme) Terminal(writtenOnly bool) Symbol {
	if writtenOnly {
		return Symbol(l)<<1 | 1
	}
	return Symbol(l) << 1
}

// Lexeme returns the lexeme of a terminal.
func (s Symbol) Lexeme() Lexeme { return Lexeme(s >> 1) }

// WrittenOnly reports whether no hole may take the terminal.
func (s Symbol) WrittenOnly() bool { return s&1 == 1 }

// Rule is a production. Its body is never empty.
type Rule struct {
	Head  Symbol
	Body  []Symbol
	Guard Guard

	Scoping Scoping
}

// Nonterminal describes the symbol ^i, where i is its index in [Grammar.Nonterminals].
type Nonterminal struct {
	Role string      // such as "sum" or "argument"
	Type *types.Type // nil where the role has no one type
	// Inline marks a macro: under a whole signature, at most one of its rules holds.
	Inline bool
	// Binds is set for a range, which says what a variable runs over. It is the head of the rules that read the variable.
	Binds Symbol
	// IsRanges marks a choice of ranges, each a rule of one symbol.
	IsRanges bool
}

// Options says which functions a typed grammar derives.
type Options struct {
	Arity     int      // the most parameters
	Recursion bool     // a hole may call the function itself
	Declared  []string // names that a signature may declare, beside the ones that holes give
	Reserved  []string // names that holes must not give
	Literals  []string // literals beside the standard pool
	PoolOnly  bool     // no open literals
	Untyped   bool     // keep the syntax and the names, but erase the types

	// Collections adds lists, maps and all that came with them, if the syntax has them. An extended context always has them.
	Collections    bool
	Types          []*types.Type // collections to have, beside the context's
	Bound          []string      // names that a template binds
	Keys           []string      // names that it may write as a map's keys
	Written        []string      // all its lexemes, which holes do not give to variables
	TrailingCommas bool          // [a,] is a list too, if the syntax allows that
	Rebinds        bool          // a hole may bind one of Bound too
	Depth          int           // how deep the binders nest that holes name; 0: DefaultDepth; negative: there are none
	// FewVariables keeps counts cheap: a hole names a variable only of a primitive type, or
	// of one that is an element or key of some collection that the context or Types names.
	FewVariables bool
}

// Grammar is an unambiguous LR(1) grammar of the well-typed functions of a
// context. A function is a signature, read from [Grammar.Start] by
// [Grammar.Header] and [Grammar.Extend], and then a word of that signature's root.
type Grammar struct {
	Syntax       *syntax.Syntax
	Lexemes      []string
	BySpelling   []Lexeme // all of them, sorted by their texts
	Nonterminals []Nonterminal
	Rules        []Rule
	Pool         []string // the literals that a hole takes when counting
	Names        []Lexeme // what a signature may declare
	Shadows      bool     // one of Names also means something in the context

	AllTypes       []*types.Type // all that an expression may have
	HasCollections bool
	Bound          []Lexeme // the variables that a template names
	Depth          int      // of the binders that holes name
	// HoleVariables are the names that a hole may give a variable. The first Depth are those that are counted, one for each depth.
	HoleVariables []Lexeme
	// Checked maps the name of a function such as duration to the open lexeme of a string that starts right after its parenthesis.
	Checked map[Lexeme]Lexeme

	// Roles are those of the lexemes that stand for something else in the rules.
	Roles []Role
	// Key is the placeholder for a map's key in a generic grammar that has one, or End.
	Key Lexeme

	generic          *Grammar // from which this one was spelled, or nil
	placeholders     *placeholders
	roleOf           []int32 // by lexeme: one more than its index in Roles, or 0
	checkedArguments []checkedArgument
	firstVariable    Lexeme // the first that only a variable has
	variableNames    *variableNames

	options  Options
	lexemeOf map[string]Lexeme
	guards   []guard
	roots    []Symbol // by type, of those that a signature may have; each derives a body and then End
	header   headerTable
}

// Lookup returns the lexeme that is spelled text. It knows nothing of open literals.
func (g *Grammar) Lookup(text string) (Lexeme, bool) {
	lexeme, ok := g.lexemeOf[text]
	if !ok && g.generic != nil {
		lexeme, ok = g.generic.lexemeOf[text]
	}
	return lexeme, ok
}

// OpenAfter returns the open lexeme of a literal that follows two lexemes, or End if it can be none.
func (g *Grammar) OpenAfter(name, mark Lexeme, text string) Lexeme {
	open := OpenLexeme(g.Syntax.LiteralType(text))
	checked, ok := g.Checked[name]
	switch {
	case !ok || open != OpenStr || g.Lexemes[mark] != g.Syntax.Punctuation.Open:
		return open
	case literal.Class(checked).Check(g.Syntax.Value(text).Str()) != nil:
		return End
	}
	return checked
}

// Rebinds is [Options.Rebinds].
func (g *Grammar) Rebinds() bool { return g.options.Rebinds }

// HasOpenLiterals reports whether a hole may take literals from outside the pool.
func (g *Grammar) HasOpenLiterals() bool { return g.Syntax.Literals.Open && !g.options.PoolOnly }

// New returns the grammar of a context.
func New(c *ast.Context, o Options) *Grammar {
	b := build(c, o, nil)
	b.BySpelling = b.sortedFrom(End)
	return b.Grammar
}

func build(c *ast.Context, o Options, p *placeholders) *builder {
	if c.Syntax().Header == nil {
		o.Arity, o.Declared = 0, nil
	}
	o.Collections = (o.Collections || c.Extended) && c.Syntax().Has(types.Collections)
	size := len(c.Functions) + len(c.Types) + len(o.Declared) + 32
	if o.Collections {
		size += 64
	}
	b := &builder{
		Grammar: &Grammar{
			Lexemes:  make([]string, Variable+1, size),
			Syntax:   c.Syntax(),
			options:  o,
			lexemeOf: make(map[string]Lexeme, size),
			guards:   make([]guard, 1, 64),

			placeholders: p,
		},
		context: c,
	}
	b.addTypes()
	perType := 2*o.Arity + 8
	if o.Collections {
		perType += 30
	}
	if b.Syntax.IsCEL() { // its libraries have many generic functions
		perType += 10
	}
	b.Nonterminals = make([]Nonterminal, 0, perType*len(b.AllTypes)/4+16)
	b.Rules, b.levels = make([]Rule, 0, len(c.Functions)+perType*len(b.AllTypes)+16), make(map[*types.Type][]Symbol, len(b.AllTypes))
	b.addHeader()
	if b.HasCollections = o.Collections; o.Collections {
		b.Depth, b.known = max(cmp.Or(o.Depth, DefaultDepth), 0), make(map[[4]Symbol]Symbol, 12*len(b.AllTypes))
		for _, name := range o.Bound {
			b.Bound = append(b.Bound, b.lexeme(name))
		}
	}
	instances := b.addLevels()
	b.addCheckedArguments()
	b.addLiterals()
	b.addOperators(instances)
	b.addMembers()
	if o.Collections {
		b.addCollections()
		b.addBinders()
		b.firstVariable = Lexeme(len(b.Lexemes))
		b.addHoleVariables()
	}
	b.addSignatureRules()
	if o.Untyped {
		b.dropRepeatedRules()
	}
	return b
}

// sortedFrom sorts the lexemes from one on by their texts. Those without one keep their order.
func (b *builder) sortedFrom(first Lexeme) []Lexeme {
	// Most texts differ within five bytes, and numbers sort several times faster.
	const lexemeBits = 24
	keys := make([]uint64, len(b.Lexemes)-int(first))
	for i, text := range b.Lexemes[first:] {
		var prefix [8]byte
		copy(prefix[:8-lexemeBits/8], text)
		keys[i] = binary.BigEndian.Uint64(prefix[:]) | uint64(int(first)+i)
	}
	slices.Sort(keys)
	sorted := make([]Lexeme, len(keys))
	for i, from := 0, 0; i < len(keys); i++ {
		if sorted[i] = Lexeme(keys[i] % (1 << lexemeBits)); i+1 == len(keys) || keys[i+1]>>lexemeBits != keys[i]>>lexemeBits {
			if i > from && keys[i]>>lexemeBits != 0 {
				slices.SortFunc(sorted[from:i+1], func(x, y Lexeme) int { return strings.Compare(b.Lexemes[x], b.Lexemes[y]) })
			}
			from = i + 1
		}
	}
	return sorted
}

type builder struct {
	*Grammar
	context  *ast.Context
	levels   map[*types.Type][]Symbol // the nonterminal for each precedence
	literals map[*types.Type]Symbol
	slab     []Symbol              // rule bodies are cut from it
	ofByte   [utf8.RuneSelf]Lexeme // those of one byte, which most rules ask for; End until one has

	signable  int // how many of AllTypes a signature may have
	isElement map[*types.Type]bool
	known     map[[4]Symbol]Symbol // by packed sharedKey
	kinds     []sharedKey          // the roles and bodies that keys have
	textAtom  Symbol               // see atom; 0 if there is none
}

// sharedKey names what several types or macros may ask for. It has symbols rather than types, since an untyped grammar merges those.
type sharedKey struct {
	role                 string
	first, second, third Symbol
	bodies               *types.Type
	isWritten            bool
}

// pack spares hashing the role, of which there are few.
func (b *builder) pack(key sharedKey) [4]Symbol {
	kind := 0
	for kind < len(b.kinds) && (b.kinds[kind].bodies != key.bodies || b.kinds[kind].isWritten != key.isWritten || b.kinds[kind].role != key.role) {
		kind++
	}
	if kind == len(b.kinds) {
		b.kinds = append(b.kinds, key)
	}
	return [4]Symbol{Symbol(kind), key.first, key.second, key.third}
}

// shared returns the nonterminal of a key, and whether it has just been made.
func (b *builder) shared(key sharedKey, t *types.Type) (_ Symbol, isNew bool) {
	packed := b.pack(key)
	s, ok := b.known[packed]
	if !ok {
		s = b.nonterminal(Nonterminal{Role: key.role, Type: t})
		b.known[packed] = s
	}
	return s, !ok
}

// once reports whether a key is new.
func (b *builder) once(key sharedKey) bool {
	size := len(b.known)
	b.known[b.pack(key)] = 0
	return len(b.known) > size
}

func (b *builder) lexeme(text string) Lexeme {
	isByte := len(text) == 1 && text[0] < utf8.RuneSelf
	if isByte && b.ofByte[text[0]] != End {
		return b.ofByte[text[0]]
	}
	lexeme, ok := b.Lookup(text)
	if !ok {
		lexeme = Lexeme(len(b.Lexemes))
		b.Lexemes = append(b.Lexemes, text)
		b.lexemeOf[text] = lexeme
	}
	if isByte {
		b.ofByte[text[0]] = lexeme
	}
	return lexeme
}

func (b *builder) terminal(text string) Symbol { return b.lexeme(text).Terminal(false) }

func (b *builder) nonterminal(n Nonterminal) Symbol {
	b.Nonterminals = append(b.Nonterminals, n)
	return ^Symbol(len(b.Nonterminals) - 1)
}

func (b *builder) rule(head Symbol, body ...Symbol) { b.guarded(0, head, body...) }

func (b *builder) guarded(guard Guard, head Symbol, body ...Symbol) {
	if cap(b.slab)-len(b.slab) < len(body) {
		b.slab = make([]Symbol, 0, max(512, len(b.Rules)/2)+len(body))
	}
	start := len(b.slab)
	b.slab = append(b.slab, body...)
	b.Rules = append(b.Rules, Rule{Head: head, Body: slices.Clip(b.slab[start:]), Guard: guard})
}

func (b *builder) expression(t *types.Type) Symbol { return b.levels[t][0] }
func (b *builder) primary(t *types.Type) Symbol    { return b.levels[t][b.Syntax.Primary()] }

// atom is the head of a primary that is neither a literal nor in parentheses. Only a checked argument tells the two apart.
func (b *builder) atom(t *types.Type) Symbol {
	if t == types.Str && b.textAtom != 0 {
		return b.textAtom
	}
	return b.primary(t)
}

// dropRepeatedRules keeps the grammar unambiguous once the types are erased.
func (b *builder) dropRepeatedRules() {
	seen := map[string]bool{}
	b.Rules = slices.DeleteFunc(b.Rules, func(r Rule) bool {
		key := fmt.Sprint(r.Head, r.Body, b.guards[r.Guard], r.Scoping)
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}
