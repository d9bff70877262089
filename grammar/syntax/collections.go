// What lists, maps and macros add to a syntax, and how to tell from its lexemes that a text uses them.

package syntax

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar/types"
)

// Macro spells an operator as a call: has(a.b), or xs.all(x, x > 0) if it binds a variable.
// Its name is not reserved, and a function that a context declares comes first.
type Macro struct {
	Op   types.Op
	Name string
}

// Macro finds a macro by its name and the number of its operands, or returns NoOp.
func (s *Syntax) Macro(name string, operands int) types.Op {
	for _, m := range s.Macros {
		if m.Name == name && m.Op.Arity() == operands {
			return m.Op
		}
	}
	return types.NoOp
}

// MacroName spells a macro, or gives "".
func (s *Syntax) MacroName(op types.Op) string {
	if i := slices.IndexFunc(s.Macros, func(m Macro) bool { return m.Op == op }); i >= 0 {
		return s.Macros[i].Name
	}
	return ""
}

// Binds reports whether a name is that of a macro which binds a variable.
func (s *Syntax) Binds(name string) bool {
	return slices.ContainsFunc(s.Macros, func(m Macro) bool { return m.Name == name && m.Op != types.Has })
}

// Has reports whether the syntax has a feature. All have the feature 0.
func (s *Syntax) Has(feature types.Feature) bool { return s.Features&feature == feature }

// IsOwnWord reports whether the syntax has a use for a name that it does not reserve.
func (s *Syntax) IsOwnWord(name string) bool {
	return s.Infix(name) != nil || slices.ContainsFunc(s.Macros, func(m Macro) bool { return m.Name == name }) ||
		s.Has(types.Collections) && s.Header != nil && types.KindNamed(name) != types.Plain
}

// CanBind reports whether a name may be that of a variable.
func (s *Syntax) CanBind(name string) bool {
	isForeign := func(r rune) bool { return r >= 0x80 }
	return s.IsName(name) && !slices.Contains(s.Reserved, name) && (!s.IsCEL() || !strings.ContainsFunc(name, isForeign))
}

// The brackets of a type, as in Map<Str, Int>. Types are written alike in every syntax.
const (
	TypeOpen  = "<"
	TypeComma = ","
	TypeClose = ">"
)

// AppendType appends the lexemes of a type's name.
func AppendType(dst []string, name string) []string {
	for {
		i := strings.IndexAny(name, TypeOpen+TypeComma+TypeClose)
		if i < 0 {
			return append(dst, name)
		}
		if i > 0 {
			dst = append(dst, name[:i])
		}
		if dst, name = append(dst, name[i:i+1]), strings.TrimPrefix(name[i+1:], " "); name == "" {
			return dst
		}
	}
}

// CutType gives the name of the type that lexemes start with, and its length. That is 0 if it is not whole.
func CutType(lexemes []string) (name string, length int) {
	depth := 0
	for i, lexeme := range lexemes {
		switch {
		case lexeme == TypeOpen:
			depth++
		case lexeme == TypeClose:
			depth--
		case i+1 < len(lexemes) && lexemes[i+1] == TypeOpen:
			continue
		}
		if depth <= 0 && i == 0 {
			return lexeme, 1
		} else if depth <= 0 {
			return strings.ReplaceAll(strings.Join(lexemes[:i+1], ""), TypeComma, TypeComma+" "), i + 1
		}
	}
	return "", 0
}

// written gives each item's lexeme, or "" where it leaves a choice.
func written(items []Item) []string {
	lexemes := make([]string, len(items))
	for i, item := range items {
		lexemes[i] = item.Written()
	}
	return lexemes
}

// noteCollections adds to d what the items write of lists, maps and macros.
func (s *Syntax) noteCollections(d *Declarations, items []Item) {
	if !s.Has(types.Collections) {
		return
	}
	p, braces := &s.Punctuation, 0
	at := func(i int) string {
		if 0 <= i && i < len(items) {
			return items[i].Written()
		}
		return ""
	}
	mayBe := func(i int, lexeme string) bool {
		return i >= 0 && items[i].IsSingle() && (items[i].Choices == nil || slices.Contains(items[i].Choices, lexeme))
	}
	for i, item := range items {
		// Of `.all(x,` either the macro is written, or all else but perhaps the dot.
		mayBind := i >= 2 && mayBe(i-1, p.Open) && slices.ContainsFunc(items[i-2].Choices, s.Binds) ||
			at(i-1) == p.Open && at(i+1) == p.Comma && mayBe(i-2, "") && mayBe(i-3, p.Dot)
		for _, lexeme := range item.Choices {
			if mayBind && s.CanBind(lexeme) {
				d.Bound = appendName(d.Bound, lexeme)
			}
			if s.IsCEL() && (at(i-1) == p.Dot || at(i-2) == p.Dot && at(i-1) == p.Optional) && s.IsName(lexeme) && at(i+1) != p.Open {
				d.Keys = appendName(d.Keys, lexeme)
			}
			d.HasCollections = d.HasCollections || lexeme == p.ListOpen || lexeme == p.ListClose
		}
		d.HasTrailingComma = d.HasTrailingComma || at(i) == p.Comma && (at(i+1) == p.ListClose || at(i+1) == p.MapClose)
		switch lexeme := at(i); {
		case lexeme == p.MapOpen:
			braces++
			d.HasCollections = d.HasCollections || at(i+1) == p.MapClose
		case lexeme == p.MapClose:
			braces--
		case lexeme == p.Colon && braces > 0:
			d.HasCollections = true
		case types.KindNamed(lexeme) != types.Plain && at(i+1) == TypeOpen && s.Header != nil && at(i-1) == s.Header.Colon:
			d.HasCollections = true
			if name, length := CutType(written(items[i:min(len(items), i+maxTypeLexemes)])); length > 0 {
				d.Types = appendName(d.Types, name)
			}
		}
	}
}

// MaxTypeDepth bounds the nesting of types, as in List<List<Int>>.
const MaxTypeDepth = 16

const maxTypeLexemes = 5*MaxTypeDepth + 1

// MayUseCollections reports whether a lexeme has a meaning that came with [types.Collections], as + has on Str.
func (s *Syntax) MayUseCollections(lexeme string) bool {
	if f := s.Infix(lexeme); f != nil {
		return slices.ContainsFunc(f.Op.Overloads(), func(o types.Overload) bool { return o.Feature == types.Collections })
	}
	f := s.Form(types.Conditional)
	return s.IsOwnWord(lexeme) || f != nil && f.ChainsAfter == lexeme
}

// noteGraphCollections is noteCollections for each short path of an automaton that starts where such a form may.
func (s *Syntax) noteGraphCollections(d *Declarations, arcs [][]Arc) {
	if !s.Has(types.Collections) {
		return
	}
	budget := 1 << 20
	var follow func(path []string, q int32, more int)
	follow = func(path []string, q int32, more int) {
		if budget--; more == 0 || len(arcs[q]) == 0 {
			s.noteCollections(d, WrittenItems(path))
			return
		}
		for _, arc := range arcs[q] {
			if budget > 0 && arc.Lexeme == "" {
				follow(path, arc.To, more)
			} else if budget > 0 {
				follow(append(path, arc.Lexeme), arc.To, more-1)
			}
		}
	}
	p := &s.Punctuation
	for _, out := range arcs {
		for _, arc := range out {
			switch lexeme := arc.Lexeme; {
			case s.Binds(lexeme), lexeme == p.MapOpen, lexeme == p.ListOpen, (lexeme == p.Dot || lexeme == p.Comma) && s.IsCEL():
				follow([]string{lexeme}, arc.To, 2)
			case types.KindNamed(lexeme) != types.Plain:
				follow([]string{p.Colon, lexeme}, arc.To, 11)
			}
		}
	}
}
