package grammar

import (
	"fmt"
	"slices"
	"strconv"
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
type Template struct{ Items []Item }

func writtenItem(lexeme string, at Position) Item {
	return Item{Choices: []string{lexeme}, Min: 1, Max: 1, Position: at}
}

func anyLexemeItem(at Position) Item { return Item{Min: 1, Max: 1, Position: at} }

func anyRunItem(at Position) Item { return Item{Max: -1, Position: at} }

// written is the item's lexeme, or "" if the item leaves a choice.
func (item Item) written() string {
	if len(item.Choices) == 1 && item.isSingle() {
		return item.Choices[0]
	}
	return ""
}

func (item Item) isSingle() bool { return item.Min == 1 && item.Max == 1 }

// ParseTemplate reads a function in which "_" stands for one lexeme, "_{2,9}"
// for two to nine, "..." for any run and "[a|b]" for one of those lexemes. Then it
// opens the part that hole names.
func ParseTemplate(source string, hole Hole) (*Template, error) {
	s, err := newScanner(source, MaxSourceBytes)
	if err != nil {
		return nil, err
	}
	items, err := scanItems(&s)
	if err != nil {
		return nil, err
	}
	if len(items) == 0 {
		return nil, syntaxErrorf(s.at, "found no text, wanted a template such as: fun f(x: Int): Int = ...")
	}
	switch hole {
	case NoHole:
	case TypeHole:
		items, err = openResultType(items, s.at)
	case ParamsHole:
		items, err = openParamTypes(items)
	case BodyHole:
		items = openBody(items, s.at)
	default:
		err = fmt.Errorf("unknown hole %q, wanted type, params or body", string(hole))
	}
	if err != nil {
		return nil, err
	}
	return &Template{Items: items}, nil
}

func scanItems(s *scanner) ([]Item, error) {
	items := make([]Item, 0, min(len(s.rest)/2, 64))
	for {
		token, err := s.scan()
		if err != nil || token.Kind == endToken {
			return items, err
		}
		var item Item
		switch {
		case token.Kind != markToken:
			item = writtenItem(token.Text, token.Position)
		case token.Text == "...":
			item = anyRunItem(token.Position)
		case token.Text == "_":
			item, err = scanRepetition(s, token.Position)
		case token.Text == "[":
			item, err = scanChoices(s, token.Position)
		default:
			err = syntaxErrorf(token.Position, "found %s, wanted a lexeme, _, ... or [a|b]", describeToken(token))
		}
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
}

// scanRepetition reads what follows "_". Only an adjacent "{m," starts a
// repetition, so that "if _{1} else {2}" keeps its block.
func scanRepetition(s *scanner, at Position) (Item, error) {
	if s.rest == "" || s.rest[0] != '{' {
		return anyLexemeItem(at), nil
	}
	ahead := *s
	var tokens [5]sourceToken // { m , n }
	for i := range tokens {
		tokens[i], _ = ahead.scan() // a faulty token is either reported below or scanned again
	}
	if tokens[1].Kind != intToken || tokens[2].Text != "," {
		return anyLexemeItem(at), nil
	}
	*s = ahead
	if tokens[3].Kind != intToken || tokens[4].Text != "}" {
		return Item{}, syntaxErrorf(at, "found an unfinished repetition, wanted two bounds as in _{2,9}")
	}
	least, leastErr := strconv.Atoi(tokens[1].Text)
	most, mostErr := strconv.Atoi(tokens[3].Text)
	if leastErr != nil || mostErr != nil || most > MaxSourceBytes {
		return Item{}, limitErrorf(at, "the repetition is over the length limit of %d lexemes", MaxSourceBytes)
	}
	if least > most {
		return Item{}, syntaxErrorf(at, "found _{%d,%d}, wanted the smaller bound first", least, most)
	}
	return Item{Min: least, Max: most, Position: at}, nil
}

// scanChoices reads what follows "[".
func scanChoices(s *scanner, at Position) (Item, error) {
	item := Item{Min: 1, Max: 1, Position: at}
	seen := map[string]bool{}
	for {
		choice, err := s.scan()
		if err != nil {
			return item, err
		}
		if choice.Kind == markToken || choice.Kind == endToken {
			return item, syntaxErrorf(choice.Position, "found %s, wanted a lexeme to choose", describeToken(choice))
		}
		if !seen[choice.Text] {
			seen[choice.Text] = true
			item.Choices = append(item.Choices, choice.Text)
		}
		next, err := s.scan()
		if err != nil || next.Text == "]" {
			return item, err
		}
		if next.Text != "|" {
			return item, syntaxErrorf(next.Position, `found %s, wanted "|" or "]": a choice is one lexeme, and [&& | ||] needs its spaces`, describeToken(next))
		}
	}
}

func indexOfWritten(items []Item, lexeme string) int {
	return slices.IndexFunc(items, func(item Item) bool { return item.written() == lexeme })
}

// findParams finds the parentheses of the signature, and the "=" after it or -1.
func findParams(items []Item, hole Hole) (open, closing, equals int, err error) {
	header := items
	if equals = indexOfWritten(items, "="); equals >= 0 {
		header = items[:equals]
	}
	open, closing = indexOfWritten(header, "("), indexOfWritten(header, ")")
	if open < 0 || closing < open {
		err = syntaxErrorf(items[0].Position, "found no parameter list, wanted one for --hole %s, as in: fun f(x: Int) = x", hole)
	}
	return open, closing, equals, err
}

func openResultType(items []Item, end Position) ([]Item, error) {
	_, closing, equals, err := findParams(items, TypeHole)
	if err != nil {
		return nil, err
	}
	if equals < 0 {
		return nil, syntaxErrorf(end, `found the end of the text, wanted "=" and a body for --hole type`)
	}
	at := items[closing+1].Position
	return slices.Replace(items, closing+1, equals, writtenItem(":", at), anyLexemeItem(at)), nil
}

func openParamTypes(items []Item) ([]Item, error) {
	open, closing, _, err := findParams(items, ParamsHole)
	if err != nil {
		return nil, err
	}
	opened := slices.Clone(items[:open+1])
	start := open + 1
	for i := start; i <= closing; i++ {
		if i == closing || items[i].written() == "," {
			opened = append(opened, openParamType(items[start:i])...)
			opened = append(opened, items[i])
			start = i + 1
		}
	}
	return append(opened, items[closing+1:]...), nil
}

// openParamType turns "x", "x:" and "x: T" into "x: _", and keeps any other form.
func openParamType(param []Item) []Item {
	if len(param) == 0 || len(param) > 3 || !param[0].isSingle() {
		return param
	}
	if len(param) > 1 && param[1].written() != ":" {
		return param
	}
	at := param[len(param)-1].Position
	return []Item{param[0], writtenItem(":", at), anyLexemeItem(at)}
}

func openBody(items []Item, end Position) []Item {
	equals := indexOfWritten(items, "=")
	if equals < 0 {
		return append(items, writtenItem("=", end), anyRunItem(end))
	}
	return append(items[:equals+1], anyRunItem(items[equals].Position))
}
