// The ways to spell a list's or a map's type.

package foreign

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/guided/guided/internal/wording"
)

const (
	listWords Set = "list array vec vector seq sequence slice arraylist iterable collection set"
	mapWords  Set = "map dict dictionary hashmap mapping record treemap"

	maxTypeTokens = 128
)

// Constructor gives "List" or "Map" for a word that stands for one, and else "".
func Constructor(word string) string {
	isNear := func(ours string) bool {
		return len(word) < 8 && wording.Typos([]rune(strings.ToLower(word)), []rune(ours)) <= 1 && !wording.IsForeignType(word, "Int")
	}
	switch folded := wording.Fold(word); {
	case listWords.Has(folded) || isNear("list"):
		return "List"
	case mapWords.Has(folded) || isNear("map"):
		return "Map"
	}
	return ""
}

// EndsType reports whether the first character of a symbol closes a type, as in
// List<List<Int>> and List<Int>= x. Before gives the text of an earlier token.
func EndsType(symbol string, before func(back int) string) bool {
	if symbol != ">>" && symbol != ">=" {
		return false
	}
	for back := 1; back < maxTypeTokens; back++ {
		text := before(back)
		if text == "<" && Constructor(before(back+1)) != "" {
			return true
		}
		if first, _ := utf8.DecodeRuneInString(text); !unicode.IsLetter(first) && !Set("< > ,").Has(text) {
			break
		}
	}
	return false
}

// JoinTypes makes one Word of each collection's type in the signature that tokens start with. Its Text is
// spelled as ours, around the names as they are written: []int, list[int] and int[] all give List<int>.
func JoinTypes(source string, tokens []Token) (joined []Token) {
	const resultReach = 3 // tokens after the parameters
	end := len(tokens)
	for i := 0; i < len(tokens); i++ {
		if i >= end || Set("= return").Has(tokens[i].Text) {
			return append(joined, tokens[i:]...)
		}
		t, r := tokens[i], typeReader{tokens: tokens[i:min(i+maxTypeTokens, len(tokens))]}
		isMarked, isName := Set(": -> ) ( ,").Has(textAt(tokens, i-1)), FunctionWords.Has(textAt(tokens, i-1))
		r.isMarked = Set(": ->").Has(textAt(tokens, i-1))
		if name := r.read(); strings.HasSuffix(name, ">") && !isName && (isMarked || i == 0 || tokens[i-1].Kind == Word) {
			i += r.at - 1
			t.Kind, t.Text, t.Raw = Word, name, source[t.Offset:tokens[i].End()]
		}
		if joined = append(joined, t); t.Text == ")" && end == len(tokens) {
			end = min(i+resultReach, end)
		}
	}
	return joined
}

type typeReader struct {
	tokens   []Token
	at       int
	isMarked bool // what comes before says that a type is next
}

func (r *typeReader) text(ahead int) string { return textAt(r.tokens, r.at+ahead) }

func (r *typeReader) isName(ahead int) bool {
	return r.at+ahead < len(r.tokens) && (r.tokens[r.at+ahead].Kind == Word || r.text(ahead) == "_")
}

// touches reports whether no space comes before a token.
func (r *typeReader) touches(ahead int) bool {
	return r.at+ahead < len(r.tokens) && r.tokens[r.at+ahead-1].End() == r.tokens[r.at+ahead].Offset
}

func (r *typeReader) accept(words Set) bool {
	ok := words.Has(r.text(0))
	if ok {
		r.at++
	}
	return ok
}

func spell(parts ...string) string {
	switch {
	case slices.Contains(parts, ""):
		return ""
	case len(parts) == 1:
		return "List<" + parts[0] + ">"
	}
	return "Map<" + strings.Join(parts, ", ") + ">"
}

// read gives "" if no type is next.
func (r *typeReader) read() (name string) {
	switch r.accept("&"); {
	case r.text(0) == "[" && r.text(1) == "]": // Go
		r.at += 2
		return spell(r.read())
	case r.isMarked && r.accept("["): // Swift and Haskell
		parts := []string{r.read()}
		if r.accept(":") {
			parts = append(parts, r.read())
		}
		if !r.accept("]") {
			return ""
		}
		return spell(parts...)
	case r.isName(0):
		name = r.named()
	}
	for name != "" && r.text(0) == "[" && r.text(1) == "]" && r.touches(0) {
		name, r.at = spell(name), r.at+2
	}
	return name
}

// named reads a type that starts with a name. Any of its brackets may be missing or doubled.
func (r *typeReader) named() string {
	name := r.text(0)
	r.at++
	if r.text(0) == name && r.text(1) == "<" {
		r.at++
	}
	constructor, parts := Constructor(name), []string{}
	for _, ours := range []string{"List", "Map"} {
		rest, ok := strings.CutPrefix(name, ours) // as in ListInt> and MapStr, Int>
		if ok && rest != "" && r.isMarked && constructor == "" && (ours == "List" && Set("> <").Has(r.text(0)) || ours == "Map" && r.text(2) == ">") {
			r.at, r.tokens = r.at-1, slices.Clone(r.tokens)
			r.tokens[r.at].Text = rest
			constructor, parts = ours, []string{r.read()}
		}
	}
	isOpened := len(parts) > 0 || r.text(0) == "<" || r.text(0) == "<<"
	switch {
	case constructor == "":
		return name
	case len(parts) > 0:
	case !isOpened && !r.isMarked && (r.text(0) != "[" || !r.touches(0)), r.text(1) == "]":
		return name
	case !r.accept("< << [ ( { of") && (!r.isName(0) || r.text(1) != ">" && r.text(1) != ","):
		return name
	default:
		r.isMarked = true
		parts = append(parts, r.read())
	}
	if constructor == "Map" {
		isGo := r.accept("]")
		for r.accept(", : ; . => -> to") {
		}
		if parts = append(parts, r.read()); isGo {
			return spell(parts...)
		}
	}
	if r.text(0) == ")" && (isOpened || !Set(", )").Has(r.text(1))) { // it ends the parameters
		return spell(parts...)
	}
	r.accept("> ] ) }")
	return spell(parts...)
}
