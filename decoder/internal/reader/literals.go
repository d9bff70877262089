// The leaves that are values: those that the sentence says, and the few that go without saying.

package reader

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// mostUnsaidTexts bounds the texts that are proposed only because an enum or an example has them.
const mostUnsaidTexts = 8

// These may go unsaid, as 0 does in "is positive" and 60 in "minutes to seconds".
var (
	commonNumbers = []float64{0, 1, -1, 2, 3, 7, 10, 12, 24, 60, 100, 1000, 1024, 3600}
	commonTexts   = []string{"", " ", ",", ", ", "-", "/", "@", ".", ":", "_"}
)

// A literal is a leaf that has yet to get a type: a number may be an Int, a Float or of a named type.
type literal struct {
	leaf
	label string
	span  span
}

func (l *literal) meaning() meaning {
	if l.value.Type() == types.Float {
		return numberMeaning(l.value.Float())
	}
	if l.function != "" {
		return atom(hashText(l.function), hashText(l.value.Str()))
	}
	return atom(hashText(l.value.Str()))
}

// fits reports whether a literal can be written in a type.
func (l *literal) fits(t *grammar.Type) bool {
	switch u, x := t.Underlying(), l.value.Float(); {
	case l.function != "":
		return u == literalMakers[l.function]
	case l.value.Type() != types.Float:
		return u == l.value.Type()
	default:
		return u == types.Float || x == math.Trunc(x) && math.Abs(x) < 1e15 && (u == types.Int || u == types.Uint && x >= 0)
	}
}

// literalMakers are the functions that make a value of a text.
var literalMakers = map[string]*grammar.Type{"duration": types.Duration, "timestamp": types.Timestamp, "parseDate": types.Date}

func (r *Reader) typed(l *literal, t *grammar.Type) *node {
	copied := l.leaf
	copied.features = slices.Clip(copied.features)
	family := pathFamily // it has no topic
	if l.span == 0 {
		family = "constant"
	}
	return r.newLeaf(&copied, r.label(l.label, family), t, l.meaning(), l.span, l.span, 0)
}

func (r *Reader) addLiteral(label string, value grammar.Value, said span, features ...string) *literal {
	l := &literal{leaf{value: value}, label, said}
	if l.note(label, features...); said != 0 {
		l.note(label, "after "+r.word(said.first()-1), "before "+r.word(said.last()+1))
	}
	r.literals = append(r.literals, l)
	return l
}

// findLiterals needs the paths, for their units and their known texts.
func (r *Reader) findLiterals(units []unit) {
	for i, t := range r.tokens {
		r.addNumbers(i, units)
		if t.whole.first() == i {
			r.addTexts(t)
		}
	}
	unsaid := 0
	for _, text := range r.knownTexts {
		isSaid := false
		for _, m := range r.mentions(text) {
			if t := r.tokens[m.first()]; m.count() == len(words(text)) && m.flaws <= 1 && (t.chunk == text || t.class != quoteClass && !strings.ContainsAny(text, "0123456789./:@")) {
				r.addLiteral("text", types.Box(text), m.span, append(slices.Clip(m.features), "known")...)
				isSaid = true
			}
		}
		isSaid = isSaid || slices.ContainsFunc(r.tokens, func(t token) bool { return t.chunk == text })
		if !isSaid && unsaid < mostUnsaidTexts && text != "" {
			unsaid++
			r.addLiteral("known text", types.Box(text), 0, "initials "+strconv.FormatBool(r.abbreviates(text)))
		}
	}
	for _, x := range commonNumbers {
		r.addLiteral("number "+formatNumber(x), types.Box(x), 0)
	}
	for _, text := range commonTexts {
		r.addLiteral("text "+strconv.Quote(text), types.Box(text), 0)
	}
}

// abbreviates reports whether a text starts as some capitalized word does, as "FR" and "France".
func (r *Reader) abbreviates(text string) bool {
	return slices.ContainsFunc(r.tokens[min(1, len(r.tokens)):], func(t token) bool { return t.text != "" && t.text[0] == text[0] && unicode.IsUpper(rune(text[0])) })
}

func (r *Reader) addTexts(t token) {
	if t.class == quoteClass {
		r.addLiteral("text", types.Box(t.chunk), t.whole, "quoted")
	}
	for _, layout := range []string{time.DateOnly, time.RFC3339} {
		if moment, err := time.Parse(layout, t.chunk); err == nil {
			r.addLiteral("date", types.Box(moment.Format(time.DateOnly)), t.whole).function = "parseDate"
			r.addLiteral("date", types.Box(moment.Format(time.RFC3339)), t.whole).function = "timestamp"
		}
	}
	if t.chunk == "" || t.class != quoteClass && (t.whole.count() == 1 && (t.isFiller() && t.text == t.stem || r.negations&t.whole != 0 && t.stem != "none") || strings.Contains(",;()", t.chunk)) {
		return
	}
	features := []string{"quoted"}
	if t.class != quoteClass {
		features = []string{"bare", "bare " + r.shape(t), "bare " + r.word(t.whole.first())}
		r.addLiteral("text", types.Box(t.chunk), t.whole, features...)
		if lower := strings.ToLower(t.chunk); lower != t.chunk {
			r.addLiteral("text", types.Box(lower), t.whole, "bare", "lowered "+r.shape(t))
		}
		if next := t.whole.last() + 1; next < len(r.tokens) && r.tokens[next].chunk == "" { // the mark that followed may be a part of it
			r.addLiteral("text", types.Box(t.chunk+r.tokens[next].stem), t.whole, "bare", "with its "+r.tokens[next].stem+" "+r.shape(t))
		}
		if singular, ok := strings.CutSuffix(strings.ToLower(t.chunk), "s"); ok && len(singular) > 2 && t.class == wordClass {
			r.addLiteral("text", types.Box(singular), t.whole, "bare", "singular")
		}
		if mark, ok := characters[t.stem]; ok {
			r.addLiteral("text", types.Box(mark), t.whole, "named character")
		}
		if next := t.whole.last() + 1; next < len(r.tokens) && r.shape(t) == "Title" && r.shape(r.tokens[next]) == "Title" {
			r.addLiteral("text", types.Box(t.chunk+" "+r.tokens[next].chunk), t.whole|r.tokens[next].whole, "bare", "two words")
		}
	}
	if r.result.Underlying() == types.Str { // it may be joined to other texts
		for _, spaced := range []string{" " + t.chunk, t.chunk + " "} {
			r.addLiteral("spaced text "+strconv.Itoa(strings.Index(spaced, t.chunk)), types.Box(spaced), t.whole, features[:min(len(features), 2)]...)
		}
	}
}

// shape tells a plain word from one that is plainly a value, such as GET or /api.
func (r *Reader) shape(t token) string {
	switch {
	case t.class == numberClass && t.whole.count() == 1:
		return "number"
	case strings.ContainsFunc(t.chunk, func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) && c != '-' }):
		return "marks"
	case strings.ContainsFunc(t.chunk, unicode.IsDigit):
		return "digits"
	case t.chunk == strings.ToLower(t.chunk):
		return "lower"
	case t.chunk == strings.ToUpper(t.chunk):
		return "UPPER"
	case t.whole.count() > 1:
		return "camel"
	case t.whole.first() == 0 || r.tokens[t.whole.first()-1].chunk == "":
		return "opening"
	}
	return "Title"
}

// addNumbers adds the number that starts at the token i, also as a share and in the units that the paths have.
func (r *Reader) addNumbers(i int, units []unit) {
	x, said, form := r.numberAt(i)
	if said == 0 {
		return
	}
	add := func(x float64, features ...string) *literal {
		return r.addLiteral("number", types.Box(round(x)), said, append(features, form)...)
	}
	next, previous := token{}, token{}
	if said.last()+1 < len(r.tokens) {
		next = r.tokens[said.last()+1]
	}
	if i > 0 {
		previous = r.tokens[i-1]
	}
	if form == "word" || next.whole&said != 0 || previous.whole&said != 0 {
		form += " " + r.word(i) + " " + strconv.FormatBool(next.whole&said != 0)
	}
	r.values |= said
	unit := unitOf(next.text)
	if previous.whole&said != 0 {
		unit = cmp.Or(unitOf(previous.text), unit)
	}
	add(x).unit = unit
	if next.stem == "%" || strings.HasPrefix(next.stem, "percent") {
		for i, share := range []float64{x / 100, 1 - x/100, 1 + x/100, 100 - x, 100 + x} {
			r.addLiteral([]string{"share", "share off", "share on", "percent off", "percent on"}[i], types.Box(round(share)), said)
		}
	}
	if x > 0 && x < 1 {
		add(1/x, "inverted")
	}
	for _, target := range units {
		for _, factor := range conversions(unit, target) {
			add(x*factor, "converted").unit = target
		}
	}
	if unit.dimension == timeDimension {
		r.addLiteral("duration", types.Box(formatDuration(time.Duration(x*unit.size*float64(time.Second)))), said).function = "duration"
	}
}

// round drops the error of a conversion in binary, as in 1 - 0.07.
func round(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 15, 64), 64) // it reads what it wrote
	return rounded
}

func formatNumber(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func formatDuration(d time.Duration) string {
	text := d.String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}
