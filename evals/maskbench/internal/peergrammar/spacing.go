// Our spacing in the peers' rules: one space may stand before any lexeme, and must between two words or numbers.

package peergrammar

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

func isWordRune(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// Lexemes that are one symbol start alike and end alike.

func (s symbol) startsWord() bool {
	first, _ := utf8.DecodeRuneInString(s.text)
	return s.kind == lexemes && isWordRune(first) || s.isWord || s.hoistsSpace
}

func (s symbol) endsWord() bool {
	last, _ := utf8.DecodeLastRuneInString(s.text)
	return s.kind == lexemes && isWordRune(last) || s.isWord && !s.isQuoted
}

// separateWords demands a space between two words or numbers, as in "if true".
// It sees only a first word that is outside any nonterminal; for the others there is [endingInMark].
func (r *Rules) separateWords() {
	// afterWord appends rules to r.names, and this loop must reach them too.
	for n := 0; n < len(r.names); n++ {
		for _, a := range r.alternatives[r.names[n]] {
			for i := 1; i < len(a.symbols); i++ {
				if a.symbols[i-1].endsWord() {
					a.symbols[i] = r.afterWord(a.symbols[i])
				}
			}
		}
	}
}

// afterWord returns the symbol that derives what s does, with a space before a leading word.
func (r *Rules) afterWord(s symbol) symbol {
	if s.kind != nonterminal || s.hoistsSpace {
		s.needsSpace = s.startsWord()
		return s
	}
	spaced := symbol{text: strings.TrimSuffix(s.text, "_spaced") + "_spaced", argument: s.argument}
	if _, begun := r.alternatives[spaced.text]; begun {
		return spaced
	}
	r.alternatives[spaced.text] = nil // left recursion comes back here
	for _, a := range r.alternatives[s.text] {
		r.addIf(a.tests, spaced, r.afterWord(a.symbols[0]), a.symbols[1:])
	}
	return spaced
}

const markSuffix = "_marked"

// endingInMark derives the words of a nonterminal that end in no word or number, once [Rules.addEndingsInMarks] has run.
func endingInMark(s symbol) symbol {
	s.text += markSuffix
	return s
}

// addEndingsInMarks defines each nonterminal of [endingInMark] that is used and has no rules yet.
func (r *Rules) addEndingsInMarks() {
	var define func(s symbol)
	define = func(s symbol) {
		plain, isEnding := strings.CutSuffix(s.text, markSuffix)
		if _, begun := r.alternatives[s.text]; begun || !isEnding || s.kind != nonterminal {
			return
		}
		r.alternatives[s.text] = nil
		for _, a := range r.alternatives[plain] {
			before, last := a.symbols[:len(a.symbols)-1], a.symbols[len(a.symbols)-1]
			if last.kind == nonterminal {
				last = endingInMark(last)
				define(last)
			}
			if !last.endsWord() {
				r.addIf(a.tests, s, before, last)
			}
		}
	}
	for _, name := range r.names {
		for _, a := range r.alternatives[name] {
			define(a.symbols[0])
		}
	}
}
