// Package typed writes a context's type system as a grammar, from the forms of
// its syntax and the overloads of their operators.
//
// The paper copies every production once for each signature. Here there is one
// set of productions, and the few that depend on the signature carry a guard, so
// the grammar's size is linear in the context.
package typed

import (
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// Lexeme is an index into [Grammar.Lexemes].
type Lexeme int32

// These lexemes have no fixed spelling.
const (
	End       Lexeme = iota // the end of the function
	OpenInt                 // any Int literal that has no lexeme of its own
	OpenFloat               // likewise for Float
	OpenStr                 // likewise for Str
)

// IsOpen reports whether l stands for a whole class of literals.
func (l Lexeme) IsOpen() bool { return OpenInt <= l && l <= OpenStr }

// OpenLexeme returns the lexeme for the open literals of Int, Float or Str.
func OpenLexeme(t *types.Type) Lexeme {
	return OpenInt + Lexeme(slices.Index([]*types.Type{types.Int, types.Float, types.Str}, t))
}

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
}

// Nonterminal describes the symbol ^i, where i is its index in [Grammar.Nonterminals].
type Nonterminal struct {
	Role string      // such as "sum" or "argument"
	Type *types.Type // nil where the role has no one type
	// Inline marks a macro: under a whole signature, at most one of its rules holds.
	Inline bool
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
}

// Grammar is an unambiguous LR(1) grammar of the well-typed functions of a
// context. A function is a signature, read from [Grammar.Start] by
// [Grammar.Header] and [Grammar.Extend], and then a word of that signature's root.
type Grammar struct {
	Syntax       *syntax.Syntax
	Lexemes      []string
	Nonterminals []Nonterminal
	Rules        []Rule
	Pool         []string // the literals that a hole takes when counting
	Names        []Lexeme // what a signature may declare
	Shadows      bool     // one of Names also means something in the context

	options  Options
	lexemeOf map[string]Lexeme
	guards   []guard
	roots    []Symbol // by type; each derives a body and then End
	header   headerTable
}

// Lookup returns the lexeme that is spelled text. It knows nothing of open literals.
func (g *Grammar) Lookup(text string) (Lexeme, bool) {
	lexeme, ok := g.lexemeOf[text]
	return lexeme, ok
}

// HasOpenLiterals reports whether a hole may take literals from outside the pool.
func (g *Grammar) HasOpenLiterals() bool { return g.Syntax.Literals.Open && !g.options.PoolOnly }

// New returns the grammar of a context.
func New(c *ast.Context, o Options) *Grammar {
	if c.Syntax().Header == nil {
		o.Arity, o.Declared = 0, nil
	}
	size := len(c.Functions) + len(c.Types) + len(o.Declared) + 32
	b := &builder{
		Grammar: &Grammar{
			Lexemes:  make([]string, OpenStr+1, size),
			Rules:    make([]Rule, 0, len(c.Functions)+(2*o.Arity+8)*len(c.Types)+16),
			Syntax:   c.Syntax(),
			options:  o,
			lexemeOf: make(map[string]Lexeme, size),
			guards:   make([]guard, 1, 64),
		},
		context: c,
		levels:  make(map[*types.Type][]Symbol, len(c.Types)),
	}
	b.addHeader()
	b.addLevels()
	b.addLiterals()
	b.addOperators()
	b.addMembers()
	b.addSignatureRules()
	if o.Untyped {
		b.dropRepeatedRules()
	}
	return b.Grammar
}

type builder struct {
	*Grammar
	context  *ast.Context
	levels   map[*types.Type][]Symbol // the nonterminal for each precedence
	literals map[*types.Type]Symbol
	slab     []Symbol // rule bodies are cut from it
}

func (b *builder) lexeme(text string) Lexeme {
	lexeme, ok := b.lexemeOf[text]
	if !ok {
		lexeme = Lexeme(len(b.Lexemes))
		b.Lexemes = append(b.Lexemes, text)
		b.lexemeOf[text] = lexeme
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
		b.slab = make([]Symbol, 0, 512+len(body))
	}
	start := len(b.slab)
	b.slab = append(b.slab, body...)
	b.Rules = append(b.Rules, Rule{Head: head, Body: slices.Clip(b.slab[start:]), Guard: guard})
}

func (b *builder) expression(t *types.Type) Symbol { return b.levels[t][0] }
func (b *builder) primary(t *types.Type) Symbol    { return b.levels[t][b.Syntax.Primary()] }
