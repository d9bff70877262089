// The literals that a model may write, as regular expressions for the peers.

package peergrammar

import (
	"fmt"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/literal"
)

const (
	unwritable = `\x00-\x1F\x7F\uFFFD`
	hexDigit   = `[0-9a-fA-F]`
	// codePoint may follow a backslash; \uD800 to \uDFFF are left out.
	codePoint = `u([0-9a-cA-CefEF]` + hexDigit + `|[dD][0-7])` + hexDigit + hexDigit
)

func numberMatching(expression string) symbol {
	return symbol{kind: pattern, text: expression, isWord: true}
}

func textMatching(expression string, hasPrefix bool) symbol {
	return symbol{kind: pattern, text: expression, isWord: hasPrefix, isQuoted: true}
}

func either(expressions ...string) string { return "(" + strings.Join(expressions, "|") + ")" }

var (
	intLiteral   = numberMatching(fmt.Sprintf(`(0|[1-9][0-9]{0,%d})`, literal.MaxDigits-1))
	floatLiteral = numberMatching(floatPattern())
	strLiteral   = textMatching(fmt.Sprintf(`"([^"\\%s]|\\(["\\nrt]|%s)){0,%d}"`, unwritable, codePoint, literal.MaxCharacters), false)
	// lineEnd is the line break that may close a function.
	lineEnd = symbol{kind: pattern, text: `[\r\n][ \t\r\n]*`, tight: true}
)

// floatPattern bounds the digits of both parts together.
func floatPattern() string {
	forms := []string{fmt.Sprintf(`[0-9]\.[0-9]{1,%d}`, literal.MaxDigits-1)}
	for whole := 2; whole < literal.MaxDigits; whole++ {
		forms = append(forms, fmt.Sprintf(`[1-9][0-9]{%d}\.[0-9]{1,%d}`, whole-1, literal.MaxDigits-whole))
	}
	return either(forms...)
}

// celString matches a text in either quote, single or tripled. With no escapes it is raw.
func celString(escapes string) string {
	var forms []string
	for _, quote := range []string{`'`, `"`} {
		character := "[^" + quote + unwritable + "]"
		if escapes != "" {
			character = either("[^"+quote+`\\`+unwritable+"]", `\\`+either(escapes))
		}
		for _, quotes := range []string{quote, quote + quote + quote} {
			forms = append(forms, fmt.Sprintf("%s%s{0,%d}%[1]s", quotes, character, literal.MaxCELCharacters))
		}
	}
	return either(forms...)
}

// openLiterals has the symbols for each type.
func openLiterals(isCEL bool) map[*grammar.Type][]symbol {
	if !isCEL {
		return map[*grammar.Type][]symbol{types.Int: {intLiteral}, types.Float: {floatLiteral}, types.Str: {strLiteral}}
	}
	const exponent, escapes = `e[+-]?[0-9]{1,2}`, `['"\\nrt]|x` + hexDigit + hexDigit
	return map[*grammar.Type][]symbol{
		types.Int:   {intLiteral},
		types.Uint:  {numberMatching(intLiteral.text + "u")},
		types.Float: {numberMatching(either(floatLiteral.text+"("+exponent+")?", intLiteral.text+exponent))},
		types.Str:   {textMatching(celString(escapes+"|"+codePoint), false), textMatching("r"+celString(""), true)},
		types.Bytes: {textMatching("b"+either(celString(escapes), "r"+celString("")), true)},
	}
}
