// Prints rules in each peer's notation, with our spacing: at most one space
// before each lexeme, and a line break that may close a whole function.

package main

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/guided/guided/internal/literal"
)

const (
	plainCharacter = `[^"\\\x00-\x1F\x7F\uFFFD]`
	hexDigit       = `[0-9a-fA-F]`
	// escape is what may follow a backslash; \uD800 to \uDFFF are left out.
	escape = `(["\\nrt]|u([0-9a-cA-CefEF]` + hexDigit + `|[dD][0-7])` + hexDigit + hexDigit + `)`
)

func literalPattern(kind symbolKind) string {
	switch kind {
	case intLiteral:
		return fmt.Sprintf(`(0|[1-9][0-9]{0,%d})`, literal.MaxDigits-1)
	case floatLiteral:
		forms := []string{fmt.Sprintf(`[0-9]\.[0-9]{1,%d}`, literal.MaxDigits-1)}
		for whole := 2; whole < literal.MaxDigits; whole++ {
			forms = append(forms, fmt.Sprintf(`[1-9][0-9]{%d}\.[0-9]{1,%d}`, whole-1, literal.MaxDigits-whole))
		}
		return "(" + strings.Join(forms, "|") + ")"
	case strLiteral:
		return fmt.Sprintf(`"(%s|\\%s){0,%d}"`, plainCharacter, escape, literal.MaxCharacters)
	}
	return `[\r\n][ \t\r\n]*`
}

func (s symbol) space() string {
	switch {
	case s.kind == lineEnd, s.tight, s.kind == nonterminal && !s.hoistsSpace:
		return ""
	case s.needsSpace:
		return " "
	}
	return " ?"
}

// lark is for llguidance. Each space belongs to the terminal after it, so that
// it costs the lexer a step and the parser nothing.
func (r *ruleSet) lark() string {
	var rules, terminals strings.Builder
	terminalNames := map[symbol]string{}
	spellOne := func(s symbol) string {
		if s.kind == nonterminal && s.argument != "" {
			return s.text + "::" + s.argument
		}
		if s.kind == nonterminal {
			return s.text
		}
		if terminalNames[s] == "" {
			terminalNames[s] = fmt.Sprint("T", len(terminalNames))
			pattern := literalPattern(s.kind)
			if s.kind == lexemes {
				pattern = "(" + strings.NewReplacer("\n", "|", "/", `\/`).Replace(regexp.QuoteMeta(s.text)) + ")"
			}
			fmt.Fprintf(&terminals, "%s: /%s%s/\n", terminalNames[s], s.space(), pattern)
		}
		return terminalNames[s]
	}
	spell := func(symbols []symbol) (parts []string) {
		for _, s := range symbols {
			parts = append(parts, spellOne(s))
		}
		return parts
	}
	for _, name := range r.reachable() {
		head := name
		if r.parametric[name] {
			head += "::_"
		}
		fmt.Fprintf(&rules, "%s: %s\n", head, r.spellAlternatives(name, spell))
	}
	return rules.String() + terminals.String()
}

// ebnf is for XGrammar, which sorts the whole vocabulary for every place in every
// rule. With lexemes in place its steps are fastest. With shared, each run of
// lexemes becomes one rule, so that a large grammar starts in seconds, not minutes.
func (r *ruleSet) ebnf(shared bool) string {
	var rules, runs strings.Builder
	runNames := map[string]string{}
	spell := func(symbols []symbol) (parts []string) {
		for len(symbols) > 0 {
			var run []string
			for ; len(symbols) > 0 && symbols[0].kind == lexemes && !symbols[0].tight; symbols = symbols[1:] {
				run = append(run, symbols[0].ebnf())
			}
			text := strings.Join(run, " ")
			switch {
			case text == "":
				text, symbols = symbols[0].ebnf(), symbols[1:]
			case shared:
				if runNames[text] == "" {
					runNames[text] = fmt.Sprint("run", len(runNames))
					fmt.Fprintf(&runs, "%s ::= %s\n", runNames[text], text)
				}
				text = runNames[text]
			}
			parts = append(parts, text)
		}
		return parts
	}
	for _, name := range r.reachable() {
		fmt.Fprintf(&rules, "%s ::= %s\n", name, r.spellAlternatives(name, spell))
	}
	// A regular expression bounds a string hundreds of times faster than a repeated rule.
	for kind := intLiteral; kind <= lineEnd; kind++ {
		fmt.Fprintf(&rules, "%s ::= Regex(%s)\n", literalNames[kind], strconv.Quote(literalPattern(kind)))
	}
	return rules.String() + runs.String()
}

var literalNames = map[symbolKind]string{intLiteral: "int", floatLiteral: "float", strLiteral: "str", lineEnd: "line_end"}

func (s symbol) ebnf() string {
	text := literalNames[s.kind]
	switch s.kind {
	case nonterminal:
		text = s.text
	case lexemes:
		choices := s.choices()
		for i, choice := range choices {
			choices[i] = strconv.Quote(choice)
		}
		text = "(" + strings.Join(choices, " | ") + ")"
	}
	return strings.TrimSpace(strings.Replace(s.space(), " ", `" "`, 1) + " " + text)
}

func (r *ruleSet) spellAlternatives(name string, spell func([]symbol) []string) string {
	var spelled []string
	for _, a := range r.alternatives[name] {
		parts := spell(a.symbols)
		if a.condition != "" {
			parts = append(parts, "%if", a.condition)
		}
		spelled = append(spelled, strings.Join(parts, " "))
	}
	return strings.Join(spelled, "\n  | ")
}
