package decoder

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar"
)

// maxTaskLiterals bounds the literals taken from a description, and from the
// examples. Each one widens every enumeration.
const maxTaskLiterals = 8

// A Task says which function is wanted.
type Task struct {
	Description string   // the user's words
	Examples    []string // each `ARGS => RESULT`, as in `"ab", 2 => 4`
	Broken      string   // for repair, the function to mend
	Bare        bool     // leave the worked examples out of the prompt
}

// Literals returns the numbers and quoted texts of the description, and then
// those of the examples. Put them in the language's pool, so that the builtin
// model and synthesis can write them.
func (t Task) Literals() []string {
	literals := literalsIn(t.Description)
	limit := len(literals) + maxTaskLiterals
	for _, example := range t.Examples {
		for _, literal := range literalsIn(example) {
			if len(literals) < limit && !slices.Contains(literals, literal) {
				literals = append(literals, literal)
			}
		}
	}
	return literals
}

// literalPattern finds text in double, curly or single quotes, and numbers that
// are not part of a word. An apostrophe within a word opens no quotation.
var literalPattern = regexp.MustCompile(`"(?:[^"\\\n]|\\.)*"|“[^”\n]*”|\B'[^'\n]+'\B|\b\d+(?:,\d{3})*(?:\.\d+)?\b`)

// literalsIn returns the distinct literals that prose mentions, as lexemes.
func literalsIn(prose string) []string {
	var literals []string
	for _, found := range literalPattern.FindAllString(prose, -1) {
		switch {
		case found[0] == '"':
		case isLiteral(found):
			found = strings.ReplaceAll(found, ",", "")
		default:
			inner := []rune(found)
			found = strconv.Quote(string(inner[1 : len(inner)-1]))
		}
		if grammar.LiteralType(found) != nil && !slices.Contains(literals, found) && len(literals) < maxTaskLiterals {
			literals = append(literals, found)
		}
	}
	return literals
}
