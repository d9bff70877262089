// Package syntax says how functions are spelled. A [Syntax] is a value: [Std],
// [Paper] and [CEL] are three, and [New] makes others. The lexer, the parser, the
// printer, the typed grammar and synthesis all read its tables.
//
// What an operator means is in package types.
package syntax

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/types"
)

// Syntax is one way to write functions. It must come from [New], and is then
// never changed.
type Syntax struct {
	Name string
	// Levels of precedence, loosest first. The last holds names, literals and calls.
	Levels []Level
	// Forms has at most one for each Op. Their order settles the order of seeded samples.
	Forms       []Form
	Macros      []Macro
	Features    types.Feature // the overloads that it has beyond the basic ones
	Punctuation Punctuation
	Literals    Literals
	// Reserved names are no keywords, so a field may have one, but a variable may not.
	Reserved []string
	// Header is nil if a function is a bare expression.
	Header *Header
	// Spacing gives a lexeme's role in natural style, where that is not what New
	// would choose: by the punctuation, and by the first word of each operator.
	Spacing map[string]Role
	// Recursion says whether a hole may call the function itself by default.
	Recursion bool
	// Superset, if set, is a syntax in which all of this one is legal. Text is lexed
	// and spaced as there, so that what this one lacks is refused by name.
	Superset *Syntax
	// Shots show a model how to write a function that is described, and RepairShots
	// how to mend a broken one. A prompt has those that are well typed in its context.
	Shots, RepairShots []Shot
	// RecordShots are for tasks that have records, and CollectionShots for lists or maps. They are written in ShotContext, the
	// text of a small context of their own. So are the other shots of CEL, whose rules are all about one.
	RecordShots, CollectionShots []Shot
	ShotContext                  string
	// Hint may say better than the parser what was wanted. It gives "" otherwise.
	Hint func(Mistake) string

	*lexicon
	byOp          [types.Ops]*Form
	prefix, infix buckets[*Form] // by Word
	parenthesized []string       // the words of such forms
}

// Level is a level of precedence.
type Level struct {
	Name          string // also names its nonterminals in an exported grammar
	Associativity Associativity
}

// Associativity says on which side an operand may be of its operator's own level.
type Associativity uint8

// Prefix operators that may repeat, as in !!b, associate to the right.
const (
	Left Associativity = iota
	Right
	NonAssociative
)

// Form is the spelling of an operator.
type Form struct {
	Op types.Op
	// Pattern has words, and "_" for each operand, parted by spaces: "_ + _",
	// "- _", "_ ? _ : _". Operands are parted by words.
	Pattern string
	Level   string      // "" for the last
	Inner   string      // the level of the operands between two words; "" for the first
	Only    *types.Type // if set, the one type that it is for, of those that Op takes
	// Unreserved says that the form's word may also be a name.
	Unreserved bool
	// ChainsAfter is a word after which the form itself may stand for the rest of it, as in else if.
	ChainsAfter string

	// New sets the rest.

	Word       string // the first, which stands for the form in a syntax tree
	Parts      []Part
	Precedence int // Level, as an index
	// Parenthesized marks a binary operator with parentheses of its own, as in
	// "( _ + _ )". Parts leaves them out. A syntax with such forms has no Group.
	Parenthesized bool

	features types.Feature
}

// Part is a word of a form, or an operand.
type Part struct {
	Word       string // "" for an operand
	Precedence int    // of the loosest operand that needs no parentheses here
}

// Punctuation spells calls, members and collections, as in f(a, b), a.b, [a, b] and {k: v}.
type Punctuation struct {
	Open, Comma, Close string
	Dot                string // "" if there are no fields and methods
	// These are needed with the feature [types.Collections].
	ListOpen, ListClose, MapOpen, Colon, MapClose string
	// TrailingComma allows one before ListClose and MapClose.
	TrailingComma bool
	// Optional follows Dot in a.?b, with the feature [types.Optionals].
	Optional string
}

// Shot is a worked example: a description or a broken function, and the function that answers it.
type Shot struct{ Request, Function string }

// Mistake is a lexeme that the parser cannot take.
type Mistake struct {
	After  string // the lexeme before it
	Found  Token
	Wanted string // one of the constants below, or the words that would do
}

// What a parser may have wanted.
const (
	WantExpression  = "an expression"
	WantEnd         = "an operator or the end of the function"
	WantParentheses = "parentheses: these operators do not chain"
	WantOneOf       = "one of " // and the operators
)

// New completes a definition. It panics if a form does not fit its Op or names no level.
func New(definition Syntax) *Syntax {
	s := &definition
	s.Forms = slices.Clone(s.Forms)
	for i := range s.Forms {
		f := &s.Forms[i]
		s.complete(f)
		s.byOp[f.Op] = f
		if f.IsInfix() {
			s.infix.add(f.Word, f)
		} else {
			s.prefix.add(f.Word, f)
		}
		if f.Parenthesized {
			s.parenthesized = append(s.parenthesized, f.Word)
		}
	}
	if s.Superset != nil {
		s.lexicon = s.Superset.lexicon
	} else {
		s.lexicon = newLexicon(s)
	}
	return s
}

func (s *Syntax) complete(f *Form) {
	level := func(name string, otherwise int) int {
		if name == "" {
			return otherwise
		}
		return slices.IndexFunc(s.Levels, func(l Level) bool { return l.Name == name })
	}
	words, inner := strings.Fields(f.Pattern), level(f.Inner, 0)
	if f.Precedence = level(f.Level, s.Primary()); f.Precedence < 0 || inner < 0 || strings.Count(f.Pattern, "_") != f.Op.Arity() {
		panic(fmt.Sprintf("syntax %s: the form %q has an unknown level, or not the operands of its Op", s.Name, f.Pattern))
	}
	if f.Parenthesized = f.Op.Arity() == 2 && words[0] == s.Punctuation.Open; f.Parenthesized {
		words = words[1 : len(words)-1]
	}
	f.Parts, f.features = make([]Part, len(words)), s.Features
	for i, word := range words {
		isFirst, isLast, associativity := i == 0, i == len(words)-1, s.Levels[f.Precedence].Associativity
		switch {
		case word != "_":
			f.Parts[i].Word, f.Word = word, cmp.Or(f.Word, word)
		case f.Parenthesized || !isFirst && !isLast:
			f.Parts[i].Precedence = inner
		case isFirst && associativity == Left, isLast && associativity == Right:
			f.Parts[i].Precedence = f.Precedence
		default:
			f.Parts[i].Precedence = f.Precedence + 1
		}
	}
}

// Widest is the superset if there is one, and else s.
func (s *Syntax) Widest() *Syntax { return cmp.Or(s.Superset, s) }

// Primary is the precedence of the last level.
func (s *Syntax) Primary() int { return len(s.Levels) - 1 }

// Form returns the spelling of an operator, or nil.
func (s *Syntax) Form(op types.Op) *Form { return s.byOp[op] }

// Operator returns the word that stands for an operator in the widest syntax, or "".
// It is "" for Group too, whose parenthesis also opens a call.
func (s *Syntax) Operator(op types.Op) string {
	if f := s.Widest().Form(op); f != nil && op != types.Group {
		return f.Word
	}
	return ""
}

// Prefix returns the form that starts with a word, or nil.
func (s *Syntax) Prefix(word string) *Form { return s.prefix.get(word) }

// Infix returns the first form that starts with an operand and then a word, or nil.
func (s *Syntax) Infix(word string) *Form { return s.infix.get(word) }

// Parenthesized lists the operators that have parentheses of their own.
func (s *Syntax) Parenthesized() []string { return s.parenthesized }

// IsInfix reports whether the form starts with an operand.
func (f *Form) IsInfix() bool { return f.Parts[0].Word == "" }

// Overload returns the first of what the form takes and gives for the type t, or nil.
func (f *Form) Overload(t *types.Type) *types.Overload {
	if o := f.Op.Overload(t); o != nil && (f.Only == nil || f.Only == t) && f.features&o.Feature == o.Feature {
		return o
	}
	return nil
}

// buckets maps a few short words to values. The lexer and the parser ask at
// every lexeme, and a Go map takes several times as long to say no.
type buckets[V any] [32][]entry[V]

type entry[V any] struct {
	word  string
	value V
}

// like lists the entries that may start with the same byte as text, which is not empty.
func (b *buckets[V]) like(text string) []entry[V] { return b[text[0]%32] }

func (b *buckets[V]) add(word string, value V) {
	b[word[0]%32] = append(b.like(word), entry[V]{word, value})
}

func (b *buckets[V]) get(word string) (value V) {
	if word != "" {
		for _, e := range b.like(word) {
			if e.word[0] == word[0] && e.word == word {
				return e.value
			}
		}
	}
	return value
}
