package cfg

// The file formats. GBNF and Lark describe text, so there a lexeme takes one
// optional space after it: no more, or a model could write spaces for ever.

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// WriteText writes one production a line, as "<head> -> lexeme <nonterminal>", starting with <start>.
func (g *Grammar) WriteText(w io.Writer) error {
	spell := func(s Symbol) string {
		switch {
		case s.IsTerminal():
			return g.Terminals[s].Text
		case g.Names[^s] == "":
			return "<" + strconv.Itoa(int(^s)) + ">"
		}
		return "<" + g.Names[^s] + ">"
	}
	out := bufio.NewWriter(w)
	for i, bodies := range g.Bodies {
		head := spell(^Symbol(i))
		for _, body := range bodies {
			if _, err := out.WriteString(head + " -> " + spellBody(body, spell) + "\n"); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

// WriteGBNF writes llama.cpp's format. g must not be left-recursive.
func (g *Grammar) WriteGBNF(w io.Writer) error {
	names := g.identifiers("root", "-")
	terminals := make([]string, len(g.Terminals))
	var definitions strings.Builder
	definitions.WriteString("sp ::= \" \"?\n")
	for i, t := range g.Terminals {
		switch {
		case t.Pattern != "":
			terminals[i] = t.Text + " sp"
			fmt.Fprintf(&definitions, "%s ::= %s\n", t.Text, t.Pattern)
		case t.NeedsSpace:
			terminals[i] = quote(t.spaced())
		default:
			terminals[i] = quote(t.Text) + " sp"
		}
	}
	return g.writeRules(w, " ::= ", " |\n    ", names, terminals, definitions.String())
}

// WriteLark writes the format of the Lark parser and of llguidance.
func (g *Grammar) WriteLark(w io.Writer) error {
	names := g.identifiers("start", "_")
	terminals := make([]string, len(g.Terminals))
	var definitions strings.Builder
	for i, t := range g.Terminals {
		terminals[i] = strings.ToUpper(identifier("t "+t.Text, "_")) + "_" + strconv.Itoa(i)
		switch {
		case t.Pattern != "":
			fmt.Fprintf(&definitions, "%s: /(%s) ?/\n", terminals[i], strings.ReplaceAll(t.Pattern, " ", ""))
		case t.NeedsSpace:
			fmt.Fprintf(&definitions, "%s: %s\n", terminals[i], quote(t.spaced()))
		default:
			fmt.Fprintf(&definitions, "%s: %s \" \"?\n", terminals[i], quote(t.Text))
		}
	}
	return g.writeRules(w, ": ", "\n    | ", names, terminals, definitions.String())
}

func (g *Grammar) writeRules(w io.Writer, defines, or string, names, terminals []string, definitions string) error {
	spell := func(s Symbol) string {
		if s.IsTerminal() {
			return terminals[s]
		}
		return names[^s]
	}
	out := bufio.NewWriter(w)
	for i, bodies := range g.Bodies {
		alternatives := make([]string, len(bodies))
		for j, body := range bodies {
			alternatives[j] = spellBody(body, spell)
		}
		if _, err := out.WriteString(names[i] + defines + strings.Join(alternatives, or) + "\n"); err != nil {
			return err
		}
	}
	if _, err := out.WriteString(definitions); err != nil {
		return err
	}
	return out.Flush()
}

func spellBody(body []Symbol, spell func(Symbol) string) string {
	if len(body) == 0 {
		return `""`
	}
	words := make([]string, len(body))
	for i, s := range body {
		words[i] = spell(s)
	}
	return strings.Join(words, " ")
}

// identifiers spells the nonterminals in lower-case ASCII. Their numbers keep them distinct.
func (g *Grammar) identifiers(start, separator string) []string {
	names := make([]string, len(g.Names))
	for i, name := range g.Names {
		if name == "" {
			name = "rest"
		}
		names[i] = identifier(name, separator) + separator + strconv.Itoa(i)
	}
	names[^Start] = start
	return names
}

func identifier(name, separator string) string {
	isOther := func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') }
	return strings.Join(strings.FieldsFunc(strings.ToLower(name), isOther), separator)
}

var quoteEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// quote escapes what both formats need. A lexeme has no control characters.
func quote(text string) string {
	return `"` + quoteEscapes.Replace(text) + `"`
}
