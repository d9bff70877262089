package syntax

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/guided/guided/grammar/types"
)

// Hole names a part of a written function that is to be opened.
type Hole string

// The parts that can be opened.
const (
	NoHole     Hole = ""
	TypeHole   Hole = "type"   // the result type, whether right, wrong or left out
	ParamsHole Hole = "params" // the parameters' types
	BodyHole   Hole = "body"   // all after "="
)

// Item is a part of a template: Min to Max lexemes, each one of Choices.
// A written lexeme has one choice, and Min and Max 1.
type Item struct {
	Choices  []string // nil for any lexeme
	Min, Max int      // Max is -1 for "..."
	Position Position
}

// Template is a function with holes.
type Template struct {
	Items []Item

	syntax *Syntax
	source string
	hole   Hole
	// withLists is the other reading, if the text has a choice of one.
	withLists *Template
}

// WithLists reads each [a] as a list or an index, where t reads it as a choice of one
// lexeme. That older meaning holds wherever it gives a function. It returns t if t has no such choice.
func (t *Template) WithLists() *Template { return cmp.Or(t.withLists, t) }

// WrittenItems makes an item of each lexeme.
func WrittenItems(lexemes []string) []Item {
	items := make([]Item, len(lexemes))
	for i := range lexemes {
		items[i] = Item{Choices: lexemes[i : i+1], Min: 1, Max: 1}
	}
	return items
}

// Source is what the template was read from. It is "" if the template was built from its items.
func (t *Template) Source() (string, Hole) { return t.source, t.hole }

// Syntax is the syntax that the template was read in, or [Std] if it was built from its items.
func (t *Template) Syntax() *Syntax {
	if t.syntax == nil {
		return Std()
	}
	return t.syntax
}

// Hint ends the error for a template that matches nothing, if it has what is
// seldom meant: `_{3}`, which is a hole and then a block, or another language's
// operator, such as `**`. Otherwise it is "".
func (t *Template) Hint() string {
	s := t.Syntax().Widest()
	_, body, _ := s.Header.Cut(t.Items)
	for i, item := range body {
		word, at := item.Written(), item.Position
		if s.Header != nil && word == s.Header.Equals && !s.hasWord(word) {
			return fmt.Sprintf("; the %q at %d:%d cannot stand in a body: to compare, write %s", word, at.Line, at.Column, s.Operator(types.Equal))
		}
		if i > 0 && s.Infix(body[i-1].Written()) != nil && s.Infix(word) != nil && s.Prefix(word) == nil {
			return fmt.Sprintf("; there is no operator %q, which ends at %d:%d", body[i-1].Written()+word, at.Line, at.Column)
		}
	}
	for items := t.Items; len(items) > 3; items = items[1:] {
		if items[0].Choices == nil && items[1].Written() == "{" && len(items[2].Choices) == 1 && items[3].Written() == "}" &&
			items[1].Position.Column == items[0].Position.Column+1 {
			return fmt.Sprintf("; a repeated hole has two bounds, as in _{%[1]s,%[1]s}", items[2].Choices[0])
		}
	}
	return ""
}

func writtenItem(lexeme string, at Position) Item {
	return Item{Choices: []string{lexeme}, Min: 1, Max: 1, Position: at}
}

func anyLexemeItem(at Position) Item { return Item{Min: 1, Max: 1, Position: at} }

func anyRunItem(at Position) Item { return Item{Max: -1, Position: at} }

// Written is the item's lexeme, or "" if the item leaves a choice.
func (item Item) Written() string {
	if len(item.Choices) == 1 && item.IsSingle() {
		return item.Choices[0]
	}
	return ""
}

// IsSingle reports whether the item is exactly one lexeme.
func (item Item) IsSingle() bool { return item.Min == 1 && item.Max == 1 }

// ParseTemplate reads a function in which "_" stands for one lexeme, "_{2,9}"
// for two to nine, "..." for any run and "[a|b]" for one of those lexemes. Then it
// opens the part that hole names. Where the syntax has lists, brackets with no "|" are lexemes,
// but see [Template.WithLists].
func (s *Syntax) ParseTemplate(source string, hole Hole) (*Template, error) {
	if !s.Has(types.Collections) {
		return s.parseTemplate(source, hole, func(Scanner) bool { return true })
	}
	hasSingle := false
	t, err := s.parseTemplate(source, hole, func(ahead Scanner) bool {
		hasSingle = hasSingle || secondOf(ahead) == "]"
		return secondOf(ahead) == "|"
	})
	if err != nil || !hasSingle || s.IsCEL() {
		return t, err
	}
	older, err := s.parseTemplate(source, hole, func(Scanner) bool { return true })
	if err != nil || s.Declarations(older.Items).HasCollections {
		return t, nil //nolint:nilerr // the older reading is no template
	}
	older.withLists = t
	return older, nil
}

// secondOf is the lexeme after the next.
func secondOf(ahead Scanner) string {
	_, _ = ahead.Scan() // a faulty token is scanned again
	second, _ := ahead.Scan()
	return second.Text
}

// parseTemplate asks isChoice after each "[".
func (s *Syntax) parseTemplate(source string, hole Hole, isChoice func(Scanner) bool) (*Template, error) {
	scanner, err := s.NewScanner(source, MaxSourceBytes)
	if err != nil {
		return nil, err
	}
	items, err := scanItems(&scanner, isChoice)
	if err != nil {
		return nil, err
	}
	switch h, end := s.Header, scanner.at; {
	case len(items) == 0:
		example := append(h.Append(nil, "f", []Param{{"x", "Int"}}, "Int"), "...")
		err = SyntaxError.At(end, "found no text, wanted a template such as: %s", s.Format(example, Natural))
	case hole == NoHole:
	case hole == BodyHole:
		items = h.openBody(items, end)
	case hole != TypeHole && hole != ParamsHole:
		err = fmt.Errorf("unknown hole %q, wanted type, params or body", string(hole))
	case h == nil && hole == TypeHole: // the result type is the context's, for the caller to open
	case h == nil:
		err = fmt.Errorf("the syntax %s has no signature for --hole %s", s.Name, hole)
	case hole == TypeHole:
		items, err = h.openResultType(items, end)
	default:
		items, err = h.openParamTypes(items)
	}
	if err != nil {
		return nil, err
	}
	return &Template{Items: items, syntax: s, source: source, hole: hole}, nil
}

func scanItems(s *Scanner, isChoice func(Scanner) bool) ([]Item, error) {
	items := make([]Item, 0, min(len(s.rest)/2, 64))
	for {
		token, err := s.Scan()
		if err != nil || token.Kind == EndToken {
			return items, err
		}
		var item Item
		switch {
		case token.Text == "[" && isChoice(*s):
			item, err = scanChoices(s, token.Position)
		case token.Kind != MarkToken:
			item = writtenItem(token.Text, token.Position)
		case token.Text == "...":
			item = anyRunItem(token.Position)
		case token.Text == "_":
			item, err = scanRepetition(s, token.Position)
		default:
			err = SyntaxError.At(token.Position, "found %s, wanted a lexeme, _, ... or [a|b]", token)
		}
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
}

// scanRepetition reads what follows "_". Only an adjacent "{m," starts a
// repetition, so that "if _{1} else {2}" keeps its block.
func scanRepetition(s *Scanner, at Position) (Item, error) {
	if s.rest == "" || s.rest[0] != '{' {
		return anyLexemeItem(at), nil
	}
	ahead := *s
	var tokens [5]Token // { m , n }
	for i := range tokens {
		tokens[i], _ = ahead.Scan() // a faulty token is either reported below or scanned again
	}
	if tokens[1].Kind != IntToken || tokens[2].Text != "," {
		return anyLexemeItem(at), nil
	}
	*s = ahead
	if tokens[3].Kind != IntToken || tokens[4].Text != "}" {
		return Item{}, SyntaxError.At(at, "found an unfinished repetition, wanted two bounds as in _{2,9}")
	}
	least, leastErr := strconv.Atoi(tokens[1].Text)
	most, mostErr := strconv.Atoi(tokens[3].Text)
	if leastErr != nil || mostErr != nil || most > MaxSourceBytes {
		return Item{}, LimitError.At(at, "the repetition is over the length limit of %d lexemes", MaxSourceBytes)
	}
	if least > most {
		return Item{}, SyntaxError.At(at, "found _{%d,%d}, wanted the smaller bound first", least, most)
	}
	return Item{Min: least, Max: most, Position: at}, nil
}

// scanChoices reads what follows "[".
func scanChoices(s *Scanner, at Position) (Item, error) {
	item := Item{Min: 1, Max: 1, Position: at}
	seen := map[string]bool{}
	for {
		choice, err := s.Scan()
		if err != nil {
			return item, err
		}
		if choice.Kind == MarkToken || choice.Kind == EndToken {
			return item, SyntaxError.At(choice.Position, "found %s, wanted a lexeme to choose", choice)
		}
		if !seen[choice.Text] {
			seen[choice.Text] = true
			item.Choices = append(item.Choices, choice.Text)
		}
		next, err := s.Scan()
		if err != nil || next.Text == "]" {
			return item, err
		}
		if next.Text != "|" {
			return item, SyntaxError.At(next.Position, `found %s, wanted "|" or "]": a choice is one lexeme, and [&& | ||] needs its spaces`, next)
		}
	}
}

// findParams finds the parentheses of the signature, and the "=" after it or -1.
func (h *Header) findParams(items []Item, hole Hole) (open, closing, equals int, err error) {
	header := items
	if equals = indexOfWritten(items, h.Equals); equals >= 0 {
		header = items[:equals]
	}
	open, closing = indexOfWritten(header, h.Open), indexOfWritten(header, h.Close)
	if open < 0 || closing < open {
		err = SyntaxError.At(items[0].Position, "found no parameter list, wanted one for --hole %s, as in: %s f%sx%s Int%s %s x",
			hole, h.Keyword, h.Open, h.Colon, h.Close, h.Equals)
	}
	return open, closing, equals, err
}

func (h *Header) openResultType(items []Item, end Position) ([]Item, error) {
	_, closing, equals, err := h.findParams(items, TypeHole)
	if err != nil {
		return nil, err
	}
	if equals < 0 {
		return nil, SyntaxError.At(end, `found the end of the text, wanted %q and a body for --hole type`, h.Equals)
	}
	at := items[closing+1].Position
	return slices.Replace(items, closing+1, equals, writtenItem(h.Colon, at), anyLexemeItem(at)), nil
}

func (h *Header) openParamTypes(items []Item) ([]Item, error) {
	open, closing, _, err := h.findParams(items, ParamsHole)
	if err != nil {
		return nil, err
	}
	opened := slices.Clone(items[:open+1])
	start, inType := open+1, 0
	for i := start; i <= closing; i++ {
		if lexeme := items[i].Written(); lexeme == TypeOpen {
			inType++
		} else if lexeme == TypeClose {
			inType--
		} else if i == closing || lexeme == h.Comma && inType <= 0 {
			opened = append(opened, h.openParamType(items[start:i])...)
			opened = append(opened, items[i])
			start = i + 1
		}
	}
	return append(opened, items[closing+1:]...), nil
}

// openParamType turns "x", "x:" and "x: T" into "x: _", and keeps any other form.
func (h *Header) openParamType(param []Item) []Item {
	if len(param) == 0 || len(param) > 3 && param[3].Written() != TypeOpen || !param[0].IsSingle() {
		return param
	}
	if len(param) > 1 && param[1].Written() != h.Colon {
		return param
	}
	at := param[len(param)-1].Position
	return []Item{param[0], writtenItem(h.Colon, at), anyLexemeItem(at)}
}

func (h *Header) openBody(items []Item, end Position) []Item {
	if h == nil {
		return []Item{anyRunItem(items[0].Position)}
	}
	equals := indexOfWritten(items, h.Equals)
	if equals < 0 {
		return append(items, writtenItem(h.Equals, end), anyRunItem(end))
	}
	return append(items[:equals+1], anyRunItem(items[equals].Position))
}

func indexOfWritten(items []Item, lexeme string) int {
	return slices.IndexFunc(items, func(item Item) bool { return item.Written() == lexeme })
}
