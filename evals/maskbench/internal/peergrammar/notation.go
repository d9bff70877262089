// Prints rules in each peer's notation.

package peergrammar

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

func (s symbol) space() string {
	switch {
	case s.tight, s.kind == nonterminal && !s.hoistsSpace:
		return ""
	case s.needsSpace:
		return " "
	}
	return " ?"
}

// definitions gives a name to each distinct text, and keeps a line that defines it.
type definitions struct {
	prefix, format string
	names          map[string]string
	lines          strings.Builder
}

func newDefinitions(prefix, format string) *definitions {
	return &definitions{prefix: prefix, format: format, names: map[string]string{}}
}

func (d *definitions) name(text string) string {
	if d.names[text] == "" {
		d.names[text] = fmt.Sprint(d.prefix, len(d.names))
		fmt.Fprintf(&d.lines, d.format, d.names[text], text)
	}
	return d.names[text]
}

var larkEscapes = strings.NewReplacer("\n", "|", "/", `\/`)

// Lark is for llguidance. Each space belongs to the terminal after it, so that
// it costs the lexer a step and the parser nothing.
func (r *Rules) Lark() string {
	var rules strings.Builder
	terminals, isParametric := newDefinitions("T", "%s: /%s/\n"), r.parametric()
	for _, name := range r.reachable() {
		spell := func(symbols []symbol) (parts []string) {
			for _, s := range symbols {
				switch {
				case s.kind == lexemes:
					s.text = terminals.name(s.space() + "(" + larkEscapes.Replace(regexp.QuoteMeta(s.text)) + ")")
				case s.kind == pattern:
					s.text = terminals.name(s.space() + s.text)
				case isParametric[s.text]:
					s.text += "::" + s.argument.lark(isParametric[name])
				}
				parts = append(parts, s.text)
			}
			return parts
		}
		head := name
		if isParametric[name] {
			head += "::_"
		}
		fmt.Fprintf(&rules, "%s: %s\n", head, r.spellAlternatives(name, spell))
	}
	return rules.String() + terminals.lines.String()
}

func (a argument) lark(hasParameter bool) string {
	switch {
	case !hasParameter:
		return fmt.Sprintf("%#x", a.set)
	case a.set != 0:
		return fmt.Sprintf("bit_or(%#x)", a.set)
	case a.clear != 0:
		return fmt.Sprintf("bit_and(%#x)", ^a.clear)
	}
	return "_"
}

func larkCondition(tests []test) string {
	t := tests[0]
	text := fmt.Sprintf("%s([%d:%d], %d)", map[bool]string{true: "eq", false: "ne"}[t.isEqual], t.low, t.low+t.bits, t.value)
	if len(tests) == 1 {
		return text
	}
	return "and(" + text + ", " + larkCondition(tests[1:]) + ")"
}

// EBNF is for XGrammar, which sorts the whole vocabulary for every place in every
// rule. With lexemes in place its steps are fastest. With shared, each run of
// lexemes becomes one rule, so that a large grammar starts in seconds, not minutes.
func (r *Rules) EBNF(shared bool) string {
	var rules strings.Builder
	// A regular expression bounds a string hundreds of times faster than a repeated rule.
	runs, patterns := newDefinitions("run", "%s ::= %s\n"), newDefinitions("pattern", "%s ::= Regex(%q)\n")
	spell := func(symbols []symbol) (parts []string) {
		for len(symbols) > 0 {
			var run []string
			for ; len(symbols) > 0 && symbols[0].kind == lexemes && !symbols[0].tight; symbols = symbols[1:] {
				run = append(run, symbols[0].ebnf(patterns))
			}
			text := strings.Join(run, " ")
			switch {
			case text == "":
				text, symbols = symbols[0].ebnf(patterns), symbols[1:]
			case shared:
				text = runs.name(text)
			}
			parts = append(parts, text)
		}
		return parts
	}
	for _, name := range r.reachable() {
		fmt.Fprintf(&rules, "%s ::= %s\n", name, r.spellAlternatives(name, spell))
	}
	return rules.String() + patterns.lines.String() + runs.lines.String()
}

func (s symbol) ebnf(patterns *definitions) string {
	text := s.text
	switch s.kind {
	case pattern:
		text = patterns.name(s.text)
	case lexemes:
		choices := s.choices()
		for i, choice := range choices {
			choices[i] = strconv.Quote(choice)
		}
		text = "(" + strings.Join(choices, " | ") + ")"
	}
	return strings.TrimSpace(strings.Replace(s.space(), " ", `" "`, 1) + " " + text)
}

func (r *Rules) spellAlternatives(name string, spell func([]symbol) []string) string {
	var spelled []string
	for _, a := range r.alternatives[name] {
		parts := spell(a.symbols)
		if len(a.tests) > 0 {
			parts = append(parts, "%if", larkCondition(a.tests))
		}
		spelled = append(spelled, strings.Join(parts, " "))
	}
	return strings.Join(spelled, "\n  | ")
}
