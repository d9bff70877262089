// The values that a term may be compared with: the sentence's, and failing those the examples'.

package rule

import (
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/lazy"
)

const (
	oddWordCost   = 1.0              // for taking GET or /api for a text, with no quotes
	plainWordCost = wordWeight + 1.0 // for taking any other word for one
	unsaidCost    = 3.0              // for a value that only the examples have
	mostUnsaid    = 4
)

// A literal is a value as the syntax writes it.
type literal struct {
	expr *grammar.Expr
	evidence
	isKnown bool // the term has it in some example, or in its enum
}

var numberPattern = lazy.Regexp(`^[$€£]?(-?\d+(?:,\d{3})*(?:\.\d+)?)%?$`)

// number reads the token i as one, or gives "".
func (s *sentence) number(i int) string {
	t := s.tokens[i]
	if n := slices.Index(numberWords, strings.ToLower(t.written)); n >= 0 && !t.isQuoted && s.phrased&at(i) == 0 {
		return strconv.Itoa(n)
	}
	if match := numberPattern().FindStringSubmatch(t.written); match != nil {
		return strings.ReplaceAll(match[1], ",", "")
	}
	return ""
}

// duration reads 30s or "2 hours" at the token i.
func (s *sentence) duration(i int) (string, span) {
	if d, err := time.ParseDuration(s.tokens[i].written); err == nil && d != 0 {
		return s.tokens[i].written, at(i)
	}
	n, err := strconv.ParseFloat(s.number(i), 64)
	if err != nil || i+1 == len(s.tokens) || units[s.tokens[i+1].stem] == 0 {
		return "", 0
	}
	text := time.Duration(n * float64(units[s.tokens[i+1].stem])).String()
	return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(text), at(i) | at(i+1)
}

// literalsFor lists the sentence's values of a term's type, in its order.
func (r *reader) literalsFor(t *term) (found []literal) {
	u := t.typ.Underlying()
	if u == types.Str {
		return r.texts(t)
	}
	for i, token := range r.tokens {
		e, used := r.numeral(r.number(i), u), at(i)
		switch u {
		case types.Duration:
			var text string
			if text, used = r.duration(i); text != "" {
				e = r.call("duration", r.text(text))
			}
		case types.Timestamp:
			if _, err := time.Parse(time.DateOnly, token.written); err == nil {
				e = r.call("timestamp", r.text(token.written+"T00:00:00Z"))
			} else if _, err := time.Parse(time.RFC3339, token.written); err == nil {
				e = r.call("timestamp", r.text(token.written))
			}
		case types.Date:
			if _, err := time.Parse(time.DateOnly, token.written); err == nil {
				e = r.call("parseDate", r.text(token.written))
			}
		}
		if e != nil {
			found = append(found, literal{expr: e, evidence: evidence{used: used}})
		}
	}
	return found
}

// numeral writes a number in a type, or gives nil.
func (r *reader) numeral(number string, t *grammar.Type) *grammar.Expr {
	digits, isNegative := strings.CutPrefix(number, "-")
	switch t = t.Underlying(); {
	case digits == "":
		return nil
	case t == types.Float && !strings.Contains(digits, "."):
		digits += ".0"
	case t == types.Uint && !isNegative:
		digits += "u"
	}
	if r.syntax.LiteralType(digits) != t {
		return nil
	}
	e := r.node(grammar.LiteralExpr, digits)
	if isNegative {
		return r.operate(types.Negate, e)
	}
	return e
}

func (r *reader) text(value string) *grammar.Expr {
	return r.node(grammar.LiteralExpr, cue.Quote(r.syntax, value))
}

// texts reads each token as a text. A bare word is spelled as the term's own value is, if it has one like it.
func (r *reader) texts(t *term) (found []literal) {
	known := t.knownTexts()
	for i, token := range r.tokens {
		if token.whole.first() != i {
			continue
		}
		l := literal{expr: r.text(token.written), evidence: evidence{used: token.whole}}
		isLike := func(value string) bool {
			return value == token.written || !token.isQuoted && stem(value) == stem(token.written)
		}
		isPlain := !strings.ContainsFunc(token.written, func(c rune) bool { return !unicode.IsLetter(c) || unicode.IsUpper(c) && i > 0 })
		switch j := slices.IndexFunc(known, isLike); {
		case j >= 0 && (!token.isFiller || token.written == strings.ToUpper(token.written)): // GET is no filler
			l.expr, l.isKnown = r.text(known[j]), true
		case token.isQuoted:
		case characters[token.stem] != "":
			l.expr = r.text(characters[token.stem])
		case token.isFiller || r.phrased&at(i) != 0 && (isPlain || len(token.written) > 1) || r.number(i) != "":
			continue
		case isPlain || r.named&token.whole == token.whole:
			l.cost = plainWordCost * token.whole.count()
		default:
			l.cost = oddWordCost + wordWeight*(token.whole.count()-1)
		}
		found = append(found, l)
	}
	return found
}

// lists finds the runs of literals such as "daily, weekly or monthly". Any word may be in one that has a sure value.
func (r *reader) lists(literals []literal) (found [][]literal) {
	joiners := r.all(and, or, negation)
	for from := 0; from < len(literals); {
		to := from + 1
		for ; to < len(literals); to++ {
			next, gap := literals[to].used, inside(literals[to-1].used, literals[to].used)
			isJoined := gap == 0 && r.commas&next != 0 || gap.count() == 1 && gap&joiners != 0
			if !isJoined || r.named&next != 0 && literals[to].cost >= plainWordCost {
				break
			}
		}
		run := slices.Clone(literals[from:to])
		if from = to; len(run) < 2 || !slices.ContainsFunc(run, func(l literal) bool { return l.cost < plainWordCost }) {
			continue
		}
		for i := range run {
			if run[i].cost = min(run[i].cost, oddWordCost); i > 0 {
				run[i].used |= inside(run[i-1].used, run[i].used)
			}
		}
		found = append(found, run)
	}
	return found
}

// unsaidLiterals are a few of the values that a term has in the examples.
func (r *reader) unsaidLiterals(t *term) (found []literal) {
	var seen []string
	for _, v := range slices.Concat(t.values[:]...) {
		v = types.Convert(v, t.typ.Underlying())
		e := r.numeral(strings.TrimSuffix(v.String(), "u"), t.typ)
		if v.Type() == types.Str {
			e = r.text(v.Str())
		}
		if e != nil && len(found) < mostUnsaid && !slices.Contains(seen, v.String()) {
			seen, found = append(seen, v.String()), append(found, literal{expr: e, evidence: evidence{cost: unsaidCost}})
		}
	}
	return found
}
