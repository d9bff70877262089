// The forms that the parser reads: those of the syntax, and some of other languages.

package repair

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// notIn is the one word that tidy makes of two.
const notIn = "not in"

// variableWord stands in a form for the name that a macro binds.
const variableWord = "a name"

// A form is a sequence of words and operands.
type form struct {
	parts []string // "" for an operand
	op    types.Op
	cost  cost // of taking this form for what is written
	// level is ten times a precedence of the syntax, which leaves room between.
	level        int
	toRight      bool // it associates to the right
	isComparison bool // it does not associate at all

	style ast.ExprKind // for a call, whose operands repeat
	// read gives a foreign form its readings.
	read func(into *phrase, operands []*phrase)
	id   uint64
}

func (f *form) isInfix() bool { return f.parts[0] == "" }

// mostOperands bounds a form whose operands repeat.
func (f *form) mostOperands() int {
	const maxElements = 2048
	switch f.style {
	case ast.BinderExpr:
		return 3 // with the receiver and the variable, and before the last
	case ast.ListExpr, ast.MapExpr:
		return maxElements
	}
	return maxParams
}

// word is the first word.
func (f *form) word() string { return f.parts[when(f.isInfix(), 1)] }

type forms struct {
	prefix, infix map[string][]*form // by word
	words         []string           // all of the syntax's own, in order
	binary        []*form            // of the syntax's own
	count         uint64

	group, implied, call, method, field, dot *form
	list, entries, macro                     *form // nil if the syntax has no collections
	conditional                              *form // one that starts with a word, as if does
	chained                                  *form // the same, where the last branch has no brackets
	elseWord                                 string
}

func (t *forms) number(f form) *form {
	t.count++
	f.id = t.count
	return &f
}

func (t *forms) add(f form) *form {
	added, table := t.number(f), t.prefix
	if f.isInfix() {
		table = t.infix
	}
	table[f.word()] = append(table[f.word()], added)
	return added
}

func pattern(text string) []string {
	parts := strings.Fields(text)
	for i := range parts {
		parts[i] = strings.Trim(parts[i], "_")
	}
	return parts
}

func newForms(s *scope) *forms {
	t := &forms{prefix: map[string][]*form{}, infix: map[string][]*form{}}
	wide, marks := s.syntax.Widest(), s.syntax.Punctuation
	tightest := 10 * wide.Primary()
	t.words = []string{marks.Open, marks.Comma, marks.Close}
	for _, own := range wide.Forms {
		if own.Op >= types.Index && !s.syntax.Has(types.Collections) {
			continue
		}
		associativity := wide.Levels[own.Precedence].Associativity
		f := form{op: own.Op, level: 10 * own.Precedence, toRight: associativity == syntax.Right, isComparison: associativity == syntax.NonAssociative}
		f.isComparison = f.isComparison || own.Op.Arity() == 2 && own.Op.Gives(types.Bool)
		for _, part := range own.Parts {
			if f.parts = append(f.parts, part.Word); part.Word != "" && !slices.Contains(t.words, part.Word) {
				t.words = append(t.words, part.Word)
			}
		}
		switch {
		case own.Op == types.Group:
		case own.Op == types.Conditional && !f.isInfix():
			t.addConditional(f)
		case own.Op.Arity() == 2:
			t.binary = append(t.binary, t.add(f))
		default:
			t.add(f)
		}
	}
	list := []string{marks.Open, "", marks.Close}
	t.group = t.add(form{parts: list, op: types.Group})
	t.implied = t.number(form{parts: list, op: types.Group})
	t.call = t.number(form{parts: list, style: ast.CallExpr})
	t.method = t.number(form{parts: list, style: ast.MethodExpr})
	t.field = t.number(form{style: ast.FieldExpr})
	t.dot = t.number(form{parts: []string{"", marks.Dot, ""}})
	if s.syntax.Has(types.Collections) {
		t.list = t.add(form{parts: []string{marks.ListOpen, "", marks.ListClose}, style: ast.ListExpr})
		t.entries = t.add(form{parts: []string{marks.MapOpen, "", marks.Colon, "", marks.MapClose}, style: ast.MapExpr})
		t.macro = t.number(form{parts: []string{marks.Open, variableWord, marks.Comma, "", marks.Close}, style: ast.BinderExpr})
		// A tuple or a set stands for a list.
		t.add(form{parts: []string{marks.Open, "", marks.Comma, "", marks.Close}, style: ast.ListExpr, cost: costNamed})
		t.add(form{parts: []string{marks.MapOpen, "", marks.Comma, "", marks.MapClose}, style: ast.ListExpr, cost: costNamed})
	}
	t.addForeign(s, tightest)
	return t
}

func (t *forms) addConditional(f form) {
	t.conditional, t.chained = t.add(f), t.number(f)
	for _, part := range f.parts[1:] {
		if part != "" && !isOpener(part) && !isCloser(part) {
			t.elseWord = part
		}
	}
}

func (t *forms) addForeign(s *scope, tightest int) {
	const loosest = -10
	levelOf := func(op types.Op) int {
		if f := s.syntax.Widest().Form(op); f != nil {
			return 10 * f.Precedence
		}
		return 0
	}
	comparison := levelOf(types.Equal)
	add := func(f form) {
		if f.cost == 0 {
			f.cost = costNotation
		}
		t.add(f)
	}
	// Python's `not a == b` negates the comparison, and so may a `!` that fits nothing else.
	add(form{parts: pattern("not _"), op: types.Not, level: comparison - 5})
	if not := s.syntax.Operator(types.Not); not != "" {
		add(form{parts: []string{not, ""}, op: types.Not, level: comparison - 5, cost: costInsert})
	}
	add(form{parts: pattern("+ _"), level: tightest - 5, read: func(into *phrase, o []*phrase) { s.offerAll(into, o[0], costDoubled) }})
	if s.syntax.Widest().Infix("?") == nil {
		add(form{parts: pattern("_ ? _ : _"), op: types.Conditional, level: loosest, toRight: true})
	} else if t.conditional == nil {
		t.addConditional(form{parts: pattern("if _ { _ } else { _ }"), op: types.Conditional, level: tightest, cost: costNotation})
		for _, text := range []string{"if _ then _", "if _ : _", "if _ { _ }", "_ ? _"} { // a rule with no else holds where it does not apply
			add(form{parts: pattern(text), level: loosest, toRight: true, cost: costInsert + costNeedless, read: func(into *phrase, o []*phrase) {
				s.conditional(into, []*phrase{o[0], o[1], s.exactly(s.syntax.Literals.True)}, false, text[0] != '_')
			}})
		}
	}
	add(form{parts: pattern("_ if _ else _"), level: loosest, toRight: true, read: func(into *phrase, o []*phrase) {
		s.operation(into, types.Conditional, []*phrase{o[1], o[0], o[2]})
	}})
	for _, word := range []string{"**", "^"} {
		add(form{parts: []string{"", word, ""}, level: tightest - 2, toRight: true, read: func(into *phrase, o []*phrase) { s.power(into, o, 0) }})
	}
	idiom := func(word, name string, level int, c cost) {
		add(form{parts: []string{"", word, ""}, level: level, cost: c, read: func(into *phrase, o []*phrase) { s.otherOperator(into, name, o) }})
	}
	for _, word := range []string{"contains", "startsWith", "endsWith", "matches", "=~", "!~", "??"} {
		idiom(word, word, comparison+5, costNotation+costRewrite)
	}
	for _, word := range []string{"&", "<<", ">>"} {
		idiom(word, word, comparison+7, costDoubled)
	}
	for _, word := range []string{"implies", "=>", "->", "==>"} {
		idiom(word, "implies", loosest, costNotation-1)
	}
	if t.infix["in"] == nil {
		idiom("in", "in", comparison, costNotation)
	}
	add(form{parts: []string{"", notIn, ""}, level: comparison, read: func(into *phrase, o []*phrase) {
		s.offerAll(into, s.derived(types.Not, s.derived(types.In, o...)), 0)
	}})
	index := func(text string, read func(*phrase, []*phrase)) {
		add(form{parts: pattern(text), level: tightest, read: read})
	}
	index("_ [ _ : _ ]", func(into *phrase, o []*phrase) { s.slice(into, o[0], o[1], o[2]) })
	index("_ [ : _ ]", func(into *phrase, o []*phrase) { s.slice(into, o[0], nil, o[1]) })
	index("_ [ _ : ]", func(into *phrase, o []*phrase) { s.slice(into, o[0], o[1], nil) })
	if t.list == nil {
		index("_ [ _ ]", func(into *phrase, o []*phrase) { s.index(into, o[0], o[1]) })
	}
}
