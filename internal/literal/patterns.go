package literal

import "fmt"

// Pattern is a regular expression for exported grammars, in the syntax that GBNF and Lark share, in which
// spaces mean nothing. In std it matches the class's literals within the bounds, and in CEL the plainest of them.
func (d Dialect) Pattern(class Class) string {
	const (
		integer = `[0] | [1-9] [0-9]{0,%d}`
		escape  = `[\\] ["\\nrt] | [\\] [u] ([0-9a-cefA-CEF] [0-9a-fA-F] | [dD] [0-7]) [0-9a-fA-F]{2}`
		quoted  = `[%s] ([^%[1]s\\\x00-\x1f\x7f\uFFFD] | %s){0,%d} [%[1]s]`
	)
	eitherQuote := func(text string) string { return `['] ` + text + ` ['] | ["] ` + text + ` ["]` }
	switch class {
	case Int:
		return fmt.Sprintf(integer, MaxDigits-1)
	case Uint:
		return "(" + fmt.Sprintf(integer, MaxDigits-1) + ") [u]"
	case Float: // the bound is on the digits of both parts together
		pattern := fmt.Sprintf(`[0-9] [.] [0-9]{1,%d}`, MaxDigits-1)
		for whole := 2; whole < MaxDigits; whole++ {
			pattern += fmt.Sprintf(` | [1-9] [0-9]{%d} [.] [0-9]{1,%d}`, whole-1, MaxDigits-whole)
		}
		return pattern
	case Bytes:
		return `[b] (` + eitherQuote(`[0-9a-zA-Z]{0,64}`) + `)`
	case Regex:
		const atom = `([0-9a-zA-Z_.:@-] | [\\] [\\] [.dws] | [\x5b] ([a] [-] [z] | [A] [-] [Z] | [0] [-] [9] | [_.]){1,4} [-]? [\x5d])`
		return eitherQuote(`[\x5e]? (` + atom + ` [*+?]?){0,32} [$]?`)
	case Duration:
		return eitherQuote(`([0-9]{1,5} ([hms] | [mun] [s])){1,3}`)
	case Timestamp:
		return eitherQuote(`[12] [0-9]{3} [-] ([0] [1-9] | [1] [0-2]) [-] ([0] [1-9] | [1] [0-9] | [2] [0-8]) [T] ([01] [0-9] | [2] [0-3]) ([:] [0-5] [0-9]){2} [Z]`)
	}
	pattern := fmt.Sprintf(quoted, `"`, escape, MaxCharacters)
	if d == CEL {
		pattern += " | " + fmt.Sprintf(quoted, `'`, escape, MaxCharacters)
	}
	return pattern
}

// String names the class.
func (c Class) String() string {
	return [...]string{"", "int", "float", "str", "uint", "bytes", "regex", "duration", "timestamp"}[c]
}
