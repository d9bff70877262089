// The values of other languages' numbers, strings, durations and times.

package foreign

import (
	"encoding/json"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/internal/literal"
)

// Literal spells a Number or a String as std's literal of the same value, or gives "". It is
// not certain of a number such as 010, which C reads as 8, nor of an escape that languages read differently.
func (t Token) Literal() (lexeme string, isCertain bool) {
	switch t.Kind {
	case Number:
		return number(strings.ToLower(strings.ReplaceAll(t.Raw, "_", "")))
	case String:
		if text, isCertain := unquote(t.Raw); utf8.ValidString(t.Raw) {
			return literal.Quote(text), isCertain
		}
	}
	return "", false
}

// LiteralIn is [Token.Literal] for a dialect. In CEL, a string keeps its kind of
// quote, and one with an escape that only a regular expression has becomes raw.
func (t Token) LiteralIn(dialect literal.Dialect) (lexeme string, isCertain bool) {
	lexeme, isCertain = t.Literal()
	if dialect != literal.CEL || t.Kind != String || lexeme == "" {
		return lexeme, isCertain
	}
	_, opening, inside := cutQuotes(t.Raw)
	quote := "'"
	if strings.ContainsAny(opening, `"“”„`) {
		quote = `"`
	}
	if !isCertain && strings.Contains(inside, `\`) && !strings.Contains(inside, `\\`) && !strings.ContainsAny(inside, quote+"\r\n") {
		return "r" + quote + inside + quote, false
	}
	text, _ := unquote(t.Raw)
	return Quote(text, quote), isCertain
}

// Quote spells a text in double quotes, or in single ones as CEL may.
func Quote(text, quote string) string {
	quoted := literal.Quote(text)
	if quote != "'" {
		return quoted
	}
	return "'" + strings.NewReplacer(`\\`, `\\`, `\"`, `"`, `'`, `\'`).Replace(quoted[1:len(quoted)-1]) + "'"
}

func number(text string) (lexeme string, isCertain bool) {
	if len(text) > 1 && strings.Contains("xbo", text[1:2]) {
		if n, ok := new(big.Int).SetString(strings.TrimSuffix(text, "u"), 0); ok {
			return n.String(), true
		}
		return "", false
	}
	isFloat := strings.ContainsAny(text, ".efd")
	if suffix := strings.IndexAny(text, "lfdiu"); suffix >= 0 {
		text = text[:suffix]
	}
	if !isFloat {
		n, _ := new(big.Int).SetString(text, 10)
		asInC, isOctal := new(big.Int).SetString(text, 0)
		return n.String(), !isOctal || asInC.Cmp(n) == 0
	}
	const mostExponentSize = len("-308")
	_, exponent, _ := strings.Cut(text, "e")
	if _, err := strconv.ParseFloat(text, 64); err != nil || len(exponent) > mostExponentSize {
		return "", false
	}
	x, _ := new(big.Rat).SetString(text)
	digits, _ := x.FloatPrec()
	return x.FloatString(max(digits, 1)), true
}

// cutQuotes parts a String. The prefix is in lower case.
func cutQuotes(quoted string) (prefix, opening, inside string) {
	rest := strings.TrimLeft(quoted, "bBrR")
	_, first := utf8.DecodeRuneInString(rest)
	_, last := utf8.DecodeLastRuneInString(rest)
	if len(rest) >= 6 && (strings.HasPrefix(rest, `"""`) || strings.HasPrefix(rest, "'''")) {
		first, last = 3, 3
	}
	return strings.ToLower(quoted[:len(quoted)-len(rest)]), rest[:first], rest[first : len(rest)-last]
}

func unquote(quoted string) (text string, isCertain bool) {
	if json.Unmarshal([]byte(quoted), &text) == nil { // JSON alone writes a character as two \u escapes
		return text, !strings.ContainsRune(text, utf8.RuneError)
	}
	switch prefix, opening, inside := cutQuotes(quoted); {
	case strings.Contains(prefix, "r"):
		return inside, prefix == "r"
	case opening == "`":
		return inside, !strings.Contains(inside, `\`) && !strings.Contains(inside, "${")
	default:
		text, isCertain = Unescape(inside)
		return text, isCertain && prefix == ""
	}
}

// Unescape reads the inside of a string. A backslash that starts no escape stands for itself, as in Python.
func Unescape(inside string) (text string, isCertain bool) {
	var b strings.Builder
	for isCertain = true; inside != ""; {
		quote := byte(0)
		if strings.HasPrefix(inside, `\'`) || strings.HasPrefix(inside, `\"`) {
			quote = inside[1]
		}
		r, isCharacter, rest, err := strconv.UnquoteChar(inside, quote)
		if err != nil {
			r, rest = rune(inside[0]), inside[1:]
		}
		b.WriteRune(r)
		inside, isCertain = rest, isCertain && err == nil && (isCharacter || r < utf8.RuneSelf)
	}
	return b.String(), isCertain
}

// Respell gives the text of a class that another stands for, as 24h does for 1d, or "".
// The caveat says what it took for granted.
func Respell(class literal.Class, text string) (respelled, caveat string) {
	switch class {
	case literal.Duration:
		respelled, caveat = duration(strings.ToLower(strings.TrimSpace(text)))
	case literal.Timestamp:
		for _, layout := range []string{time.DateOnly, "2006/01/02", time.DateTime, "2006-01-02T15:04:05", "2006-01-02T15:04", "2006-01-02 15:04", "2006-01-02 15:04:05Z07:00"} {
			if t, err := time.Parse(layout, strings.TrimSpace(text)); err == nil {
				respelled, caveat = t.Format(time.RFC3339Nano), "a time with no zone is taken for UTC"
			}
		}
	case literal.Regex:
		respelled, caveat = regex(text)
	}
	if respelled == "" || class.Check(respelled) != nil {
		return "", ""
	}
	return respelled, caveat
}

// notInRE2 finds a lookaround or a backreference.
var notInRE2 = lazy.Regexp(`\(\?<?[=!]|\\[1-9k]`)

func regex(text string) (respelled, caveat string) {
	if notInRE2().MatchString(text) {
		return "", ""
	}
	if rest, ok := strings.CutPrefix(strings.TrimPrefix(text, "^"), "*"); ok && literal.Regex.Check(rest) == nil {
		return text[:len(text)-len(rest)-1] + ".*" + rest, "that takes * for any text"
	}
	body := strings.TrimSuffix(text, "$")
	for _, closing := range []string{")", "]"} {
		if respelled = body + closing + text[len(body):]; len(body) > 1 && literal.Regex.Check(respelled) == nil {
			return respelled, "that takes the " + closing + " to be missing at the end"
		}
	}
	return regexp.QuoteMeta(text), "that takes each character for itself"
}

// IsDuration reports whether a text is a length of time in some spelling.
func IsDuration(text string) bool {
	respelled, _ := Respell(literal.Duration, text)
	return respelled != ""
}

var durationPart = lazy.Regexp(`^(\d+(?:\.\d+)?) *([a-zµ]*)[ ,t]*`)

// units gives each unit of time in the nearest that a duration has.
var units = byWord(map[struct {
	name  string
	times float64
}]string{
	{"ms", 1}: "ms millis millisecond milliseconds", {"s", 1}: "s sec secs second seconds", {"m", 1}: "m min mins minute minutes",
	{"h", 1}: "h hr hrs hour hours", {"h", 24}: "d dt day days", {"h", 7 * 24}: "w week weeks",
})

// duration reads 1d12h, 90 minutes and ISO 8601's PT5M. Months and years have no one length.
func duration(text string) (respelled, caveat string) {
	if _, err := strconv.ParseUint(text, 10, 32); err == nil {
		return text + "s", "that takes the number for seconds"
	}
	if iso, ok := strings.CutPrefix(text, "p"); ok {
		if date, _, _ := strings.Cut(iso, "t"); strings.Contains(date, "m") {
			return "", ""
		}
		text = strings.TrimPrefix(iso, "t")
	}
	if rest, ok := strings.CutPrefix(text, "-"); ok {
		respelled, text = "-", rest
	}
	for text != "" {
		part := durationPart().FindStringSubmatch(text)
		if part == nil || units[part[2]].name == "" {
			return "", ""
		}
		n, _ := strconv.ParseFloat(part[1], 64)
		respelled += strconv.FormatFloat(n*units[part[2]].times, 'f', -1, 64) + units[part[2]].name
		text = text[len(part[0]):]
	}
	return respelled, ""
}
