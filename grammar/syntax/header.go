// The header is the part of a function before its body. The parser reads whole
// ones. The readers here take what it cannot: a beginning, a template, a broken
// function, or a graph of lexemes.

package syntax

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar/types"
)

// Header spells a signature as Keyword name Open a Colon T Comma ... Close Colon T Equals.
// Its methods take nil for a syntax that has none.
type Header struct {
	Keyword, Open, Comma, Close, Colon, Equals string
	// Holes name the function FunctionStem and 0, and the parameters ParamStem and 1, 2, ...
	FunctionStem, ParamStem string
}

// Param is a parameter as it is written.
type Param struct{ Name, Type string }

// Append appends the lexemes of a header.
func (h *Header) Append(dst []string, name string, params []Param, result string) []string {
	if h == nil {
		return dst
	}
	dst = append(dst, h.Keyword, name, h.Open)
	for i, p := range params {
		if i > 0 {
			dst = append(dst, h.Comma)
		}
		dst = AppendType(append(dst, p.Name, h.Colon), p.Type)
	}
	return append(AppendType(append(dst, h.Close, h.Colon), result), h.Equals)
}

// IsHoleName reports whether a hole might give the name, as it does f0 and p1.
func (h *Header) IsHoleName(name string) bool {
	stem := strings.TrimRight(name, "0123456789")
	return h != nil && stem != name && (stem == h.FunctionStem || stem == h.ParamStem)
}

// Outline is a function, or the beginning of one, cut into its parts.
type Outline struct {
	Name   string
	Params []Param
	Result string
	Body   []string
	InBody bool // the header is whole
}

// Outline reads the lexemes that a legal function begins with. It costs little
// enough for every node of a search.
func (h *Header) Outline(lexemes []string) Outline {
	if h == nil {
		return Outline{Body: lexemes, InBody: true}
	}
	var o Outline
	if i := slices.Index(lexemes, h.Equals); i >= 0 {
		lexemes, o.Body, o.InBody = lexemes[:i], lexemes[i+1:], true
		if closing := slices.Index(lexemes, h.Close); closing >= 0 && closing+2 < i {
			o.Result, _ = CutType(lexemes[closing+2:])
		}
	}
	if len(lexemes) > 1 {
		o.Name = lexemes[1]
	}
	for i := 3; i+2 < len(lexemes) && lexemes[i] != h.Close && lexemes[i-1] != h.Close; {
		name, length := CutType(lexemes[i+2:])
		if length == 0 {
			break
		}
		o.Params, i = append(o.Params, Param{lexemes[i], name}), i+3+length
	}
	return o
}

// Cut parts a template's items after the header's last lexeme. If that is not written, all are the header's.
func (h *Header) Cut(items []Item) (header, body []Item, found bool) {
	if h == nil {
		return nil, items, true
	}
	if i := indexOfWritten(items, h.Equals); i >= 0 {
		return items[:i+1], items[i+1:], true
	}
	return items, nil, false
}

// IsTypeHole reports whether a template's item is a "_" in place of a whole type. It then also stands for one of several lexemes.
func (h *Header) IsTypeHole(items []Item, i int) bool {
	if h == nil || items[i].Choices != nil || !items[i].IsSingle() || i == 0 || i+1 == len(items) || items[i-1].Written() != h.Colon {
		return false
	}
	next := items[i+1].Written()
	return (next == h.Comma || next == h.Close || next == h.Equals) && indexOfWritten(items[:i], h.Equals) < 0
}

// MaxNames bounds [Declarations]. Its lists stop one past this, which is enough to refuse them.
const MaxNames = 1024

// Declarations is what the written parts of some functions declare.
type Declarations struct {
	Names []string // written where a header declares one
	// Perhaps has names written somewhere in a header, which are declared unless the context has them.
	Perhaps []string
	Arity   int // the most parameters written

	Bound []string // written where a macro binds a variable
	Keys  []string // written after a dot, where they may be a map's keys
	Types []string // the collection types in headers
	// HasCollections says that a list, a map or the type of one is written.
	HasCollections   bool
	HasTrailingComma bool
}

// Merge adds what another text declares.
func (d *Declarations) Merge(other Declarations) {
	for list, more := range map[*[]string][]string{&d.Names: other.Names, &d.Bound: other.Bound, &d.Keys: other.Keys, &d.Types: other.Types} {
		for _, name := range more {
			*list = appendName(*list, name)
		}
	}
	d.Arity, d.HasCollections = max(d.Arity, other.Arity), d.HasCollections || other.HasCollections
	d.HasTrailingComma = d.HasTrailingComma || other.HasTrailingComma
}

func appendName(names []string, name string) []string {
	if len(names) <= MaxNames && !slices.Contains(names, name) {
		return append(names, name)
	}
	return names
}

func (s *Syntax) declare(d *Declarations, name string) {
	if s.IsName(name) {
		d.Names = appendName(d.Names, name)
	}
}

// Declarations reads a template's items. It is cautious: in `... len ...`, len
// is a call and not a name for the function.
func (s *Syntax) Declarations(items []Item) (d Declarations) {
	h := s.Header
	if s.noteCollections(&d, items); h == nil {
		return d
	}
	if s.hasWord(h.Colon) || d.HasCollections { // as in c ? a : b and {k: v}, where the colon declares nothing
		items, _, _ = h.Cut(items)
	}
	is := func(i int, lexeme string) bool {
		return 0 <= i && i < len(items) && len(items[i].Choices) == 1 && items[i].Choices[0] == lexeme
	}
	colons, commas, inType := 0, 0, 0
	// While no item has varied in length, i is the lexeme's place in the header.
	aligned, inParameters := true, is(2, h.Open)
	for i, item := range items {
		aligned = aligned && item.Min == item.Max && !is(i, h.Equals)
		for _, name := range item.Choices {
			switch {
			case is(i-1, h.Keyword) || is(i+1, h.Colon) || aligned && i == 1:
				s.declare(&d, name)
			case aligned && !is(i+1, TypeOpen) && len(d.Perhaps) <= MaxNames && s.IsName(name) && !h.IsHoleName(name):
				d.Perhaps = append(d.Perhaps, name)
			}
		}
		switch {
		case is(i, h.Colon):
			// Each colon but the result type's follows a parameter.
			d.Arity = max(d.Arity, colons)
			if colons++; i > 0 && slices.ContainsFunc(items[i-1].Choices, s.IsName) {
				d.Arity = max(d.Arity, colons)
			}
		case is(i, TypeOpen) && d.HasCollections:
			inType++
		case is(i, TypeClose) && inType > 0:
			inType--
		case is(i, h.Comma) && inType == 0:
			commas++
		case is(i, h.Close) && inParameters && aligned && is(i+1, h.Colon) && i > 3 && (commas > 0 || i == 6):
			d.Arity = max(d.Arity, commas+1)
		}
		inParameters = inParameters && !is(i, h.Close)
	}
	return d
}

func (s *Syntax) hasWord(word string) bool {
	return slices.ContainsFunc(s.Forms, func(f Form) bool { return slices.Contains(f.Parts, Part{Word: word}) })
}

// BrokenDeclarations reads the lexemes of a function that is to be repaired.
func (s *Syntax) BrokenDeclarations(lexemes []string) Declarations {
	d, h, parameters := s.Declarations(WrittenItems(lexemes)), s.Header, 0
	for i := 3; s.Has(types.Collections) && i+1 < len(lexemes); i++ { // the macro's name may be the slip
		if p := &s.Punctuation; lexemes[i-3] == p.Dot && lexemes[i-1] == p.Open && lexemes[i+1] == p.Comma && s.CanBind(lexemes[i]) {
			d.Bound = appendName(d.Bound, lexemes[i])
		}
	}
	for i := 1; h != nil && i+1 < len(lexemes) && lexemes[i] != h.Close && lexemes[i] != h.Equals; i++ {
		if (lexemes[i-1] == h.Open || lexemes[i-1] == h.Comma) && s.IsName(lexemes[i]) && lexemes[i+1] != TypeClose && lexemes[i+1] != TypeOpen {
			parameters++
			if s.IsName(lexemes[i+1]) { // its colon is missing
				s.declare(&d, lexemes[i])
			}
		}
	}
	d.Arity = max(d.Arity, parameters)
	return d
}

// Arc leads to a state of an automaton, by a lexeme or, if that is "", by none.
type Arc struct {
	Lexeme string
	To     int32
}

// GraphDeclarations reads an acyclic automaton, given as the arcs out of each state. State 0 is the start.
func (s *Syntax) GraphDeclarations(arcs [][]Arc) (d Declarations) {
	h := s.Header
	if s.noteGraphCollections(&d, arcs); h == nil {
		return d
	}
	states := make([]struct {
		visited, named, colonIsNext bool
		colons                      int // the most on a path from here
	}, len(arcs))
	var declareNext, visit func(q int32)
	declareNext = func(q int32) {
		if states[q].named {
			return
		}
		states[q].named = true
		for _, arc := range arcs[q] {
			if s.declare(&d, arc.Lexeme); arc.Lexeme == "" {
				declareNext(arc.To)
			}
		}
	}
	visit = func(q int32) {
		state := &states[q]
		if state.visited {
			return
		}
		state.visited = true
		for _, arc := range arcs[q] {
			visit(arc.To)
			next := states[arc.To]
			switch arc.Lexeme {
			case "":
				state.colonIsNext = state.colonIsNext || next.colonIsNext
			case h.Colon:
				state.colonIsNext = true
				next.colons++
			case h.Keyword:
				declareNext(arc.To)
			}
			if next.colonIsNext {
				s.declare(&d, arc.Lexeme)
			}
			state.colons = max(state.colons, next.colons)
		}
	}
	for q := range int32(len(arcs)) {
		visit(q)
	}
	d.Arity = min(max(states[0].colons-1, 0), len(d.Names))
	return d
}

// UndeclaredInTemplate is the error for a name that a template uses, and only a hole could declare.
func (s *Syntax) UndeclaredInTemplate(at Position, name string) error {
	if s.Header == nil {
		return Undeclared(at, "nothing declares %q", name)
	}
	return Undeclared(at, "nothing declares %q, and a hole invents no name: write it in the signature, before its colon", name)
}
