// Finding where a quote is missing or surplus.

package repair

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/guided/guided/internal/foreign"
)

// isClosed reports whether a string that next gave has both its quotes.
func (l lexer) isClosed(t token) bool {
	return foreign.Lexer{}.Next(l.source[:t.end], t.start).Kind == foreign.String
}

// lacksQuote reports whether a string is unclosed or out of place, and its line has no partner for some quote.
func (l lexer) lacksQuote(before []token, t token) bool {
	if !l.isClosed(t) {
		return true
	}
	next, _ := utf8.DecodeRuneInString(l.source[t.end:])
	if next != utf8.RuneError && !unicode.IsSpace(next) && !strings.ContainsRune(closers+",;:=!&|+.?[", next) {
		return true
	}
	line, _, _ := strings.Cut(l.source[t.end:], "\n")
	return l.faults(before, t, 0) > 0 && (strings.Count(line, l.quote)-strings.Count(line, `\`+l.quote))%2 == 1
}

// mendQuotes looks for a missing quote, which turns all later strings inside out.
// Of the places where one could go, it takes that after which the text reads best.
func (l lexer) mendQuotes(before []token, t token) ([]token, token) {
	best, kept, least := t, len(before), l.faults(before, t, quoteReach)+int(when(!l.isClosed(t), 3))
	try := func(keep int, candidate token, extra int) {
		if faults := l.faults(before[:keep], candidate, quoteReach) + extra; faults < least {
			best, kept, least = candidate, keep, faults
		}
	}
	opening := t.start + strings.IndexAny(l.source[t.start:], foreign.Quotes) // after any prefix, as of r'...'
	_, size := utf8.DecodeRuneInString(l.source[opening:])
	from := opening + size
	if next := l.next(from); next.kind != endToken { // the quote may be a stray one, as any is in a header
		next.start = t.start
		h := l.syntax.Header
		if h != nil && len(before) < maxParams && !slices.ContainsFunc(before, func(t token) bool {
			return t.text == h.Equals || t.text == "{" || fillers.Has(t.text) || arrows.Has(t.text)
		}) {
			return before, next
		}
		try(len(before), next, 2)
	}
	if l.isClosed(t) && strings.HasPrefix(l.source[t.end:], l.quote) {
		try(len(before), token{kind: literalToken, text: t.text, start: t.start, end: t.end + 1}, 0)
	}
	if opening > t.start {
		try(len(before), l.text(t.start, t.start, opening, from), 1)
	}
	for i, r := range l.source[from:min(t.end, from+quoteReach)] + " " {
		switch at := from + i; {
		case at > t.end:
		case strings.ContainsRune(foreign.Quotes, r): // "text' has two kinds
			try(len(before), l.text(t.start, from, at, at+utf8.RuneLen(r)), 0)
		case strings.HasPrefix(l.source[at:], " ,"), strings.HasPrefix(l.source[at:], " )"): // that space is the text's
		case unicode.IsSpace(r) || strings.ContainsRune(closers+",:", r):
			try(len(before), l.text(t.start, from, at, at), 1+int(when(r == ':', 1)))
		}
	}
	for keep := len(before) - 1; keep >= 0 && t.start-before[keep].start < quoteReach && !l.isString(before[keep]); keep-- {
		if start := before[keep].start; keep > 0 && (before[keep-1].end < start || isOpener(before[keep-1].text) || before[keep-1].text == ",") {
			try(keep, l.text(start, start, opening, from), 1)
		}
	}
	return before[:kept], best
}

// faults counts what looks wrong around t, up to reach bytes after it: operands
// that stand side by side, symbols against a string, strings that do not end, and brackets that do not match.
func (l lexer) faults(before []token, t token, reach int) (faults int) {
	const lookBack = 24
	isLast := t.end+4*quoteReach >= len(l.source)
	l.source = l.source[:min(t.end+4*quoteReach, len(l.source))]
	tokens := append(slices.Clone(before[max(len(before)-lookBack, 0):]), t)
	first := len(tokens) - 1
	last := t
	for last.kind != endToken && last.end <= t.end+reach {
		last = l.next(last.end)
		if tokens = append(tokens, last); l.isString(last) && !l.isClosed(last) && reach > 0 {
			faults += 3
		}
	}
	depth := 0
	for i, t := range tokens {
		depth += int(when(isOpener(t.text), 1) - when(isCloser(t.text), 1))
		if i == 0 || reach == 0 && i < first {
			continue
		}
		previous := tokens[i-1]
		ends, starts := previous.isValue() || isCloser(previous.text), t.isValue()
		isStray := previous.kind == symbolToken && previous.end == t.start && l.isString(t) && !isOpener(previous.text) && previous.text != "," &&
			(l.syntax.Infix(previous.text) == nil || i < 2 || !tokens[i-2].isValue() && !isCloser(tokens[i-2].text))
		if ends && starts || isStray || previous.text == "," && (t.text == "," || isCloser(t.text)) {
			faults += 2
		}
	}
	if isLast && last.kind == endToken && len(before) <= lookBack && reach > 0 {
		faults += max(depth, -depth)
	}
	return faults
}
