package oracle

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/guided/guided/grammar"
)

// In a word given to [Spellings], these stand for any literal of their type that a model may write.
const (
	AnyInt   = "777"
	AnyFloat = "7.77"
	AnyStr   = `"777"`
)

// Text is a text, and all the ways in which it starts a spelling of one of a list of words.
type Text []reading

// reading has read whole lexemes up to a node, and then the bytes pending.
type reading struct {
	*wordNode
	pending string
}

type wordNode struct {
	children  map[string]*wordNode
	afterWord bool
	final     bool
}

// Spellings returns the empty text over the words.
func Spellings(words [][]string) Text {
	root := &wordNode{children: map[string]*wordNode{}}
	for _, word := range words {
		n := root
		for _, lexeme := range word {
			if n.children[lexeme] == nil {
				n.children[lexeme] = &wordNode{children: map[string]*wordNode{}, afterWord: isWord(lexeme)}
			}
			n = n.children[lexeme]
		}
		n.final = true
	}
	return Text{{root, ""}}
}

func isWord(lexeme string) bool {
	first, _ := utf8.DecodeRuneInString(lexeme)
	return first == '_' || unicode.IsLetter(first) || unicode.IsDigit(first)
}

// IsComplete reports whether the text spells a word.
func (t Text) IsComplete() bool {
	for _, r := range t {
		if r.final && r.pending == "" {
			return true
		}
	}
	return false
}

// Allows reports whether the text may go on with more, which may end it with a line break.
func (t Text) Allows(more string) bool {
	if end := strings.IndexAny(more, "\r\n"); end >= 0 {
		return t.Then(more[:end]).IsComplete()
	}
	return len(t.Then(more)) > 0
}

// Then returns the longer text, which is empty if it starts no spelling.
func (t Text) Then(more string) Text {
	seen := map[reading]bool{}
	var next Text
	var read func(n *wordNode, text string)
	read = func(n *wordNode, text string) {
		alive := text == ""
		spelled, spaced := strings.CutPrefix(text, " ")
		for lexeme, child := range n.children {
			if text == "" || !spaced && n.afterWord && child.afterWord {
				continue
			}
			if spelled != "" && spelled[0] != lexeme[0] && (lexeme[0] != '7' || spelled[0] < '0' || spelled[0] > '9') {
				continue
			}
			alive = alive || starts(lexeme, spelled)
			for end := 1; end <= len(spelled); end++ {
				if spells(lexeme, spelled[:end]) {
					read(child, spelled[end:])
				}
			}
		}
		if r := (reading{n, text}); alive && !seen[r] {
			seen[r], next = true, append(next, r)
		}
	}
	for _, r := range t {
		read(r.wordNode, r.pending+more)
	}
	return next
}

func spells(lexeme, text string) bool {
	switch lexeme {
	case AnyInt, AnyFloat:
		return '0' <= text[0] && text[0] <= '9' && len(strings.ReplaceAll(text, ".", "")) <= 18 &&
			grammar.LiteralType(text) == grammar.LiteralType(lexeme)
	case AnyStr:
		if text[0] != '"' || text[len(text)-1] != '"' || grammar.LiteralType(text) != grammar.Str {
			return false
		}
		value, err := strconv.Unquote(text)
		return err == nil && utf8.RuneCountInString(value) <= 64
	}
	return text == lexeme
}

// endings are enough to finish any literal that can be finished.
var endings = map[string][]string{
	AnyInt:   {""},
	AnyFloat: {"", "0", ".0"},
	AnyStr: {`"`, "", `n"`, `0"`, `00"`, `000"`, `0000"`,
		"\x80\"", "\x80\x80\"", "\xa0\x80\"", "\x80\x80\x80\"", "\x90\x80\x80\""},
}

func starts(lexeme, text string) bool {
	if text == "" || endings[lexeme] == nil {
		return strings.HasPrefix(lexeme, text)
	}
	for _, ending := range endings[lexeme] {
		if spells(lexeme, text+ending) {
			return true
		}
	}
	return false
}
