package syntax_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/typed"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/literal"
)

func read(s literal.State, text string) literal.State {
	for i := range len(text) {
		s = s.Next(text[i])
	}
	return s
}

// Wherever a walk through the automaton stops, it can be finished, and the lexer and Go's own parsers take the result.
func TestEveryLiteralThatAModelMayWriteIsLegal(t *testing.T) {
	random, cel := rand.New(rand.NewPCG(1, 1)), syntax.CEL(0)
	for class, pieces := range map[literal.Class][]string{
		literal.NoClass:   strings.Fields(`0 1 9 . e - + u r b ' " ''' \ \\ \x \u d8 00 n é 😀 a`),
		literal.Regex:     strings.Fields(`( ( ) ) (? i : | ^ $ * + ? { {1 {30} {2, 0 1 9 } , [ [^ ] - a z ~ . \ \\ \\ d b p {L} é ' " r`),
		literal.Duration:  strings.Fields(`0 9 99999 . - h m s n u ' " r`),
		literal.Timestamp: strings.Fields(`0 1 2 3 9 02 29 9999 000 - : T Z + . ' " r`),
	} {
		for range 5000 {
			text := ""
			if class != literal.NoClass {
				text = []string{"'", `"`, "r'", `r"""`}[random.IntN(4)]
			}
			state := read(literal.CEL.Start(class), text)
			for range random.IntN(1 << random.IntN(11)) {
				piece := pieces[random.IntN(len(pieces))]
				if next := read(state, piece); next.Place != literal.None && (next.InString() || class == literal.NoClass) {
					state, text = next, text+piece
				}
			}
			if text == "" || state.Place == literal.None {
				continue
			}
			state, text = read(state, state.Finish()), text+state.Finish()
			if !state.IsWhole() || cel.LiteralType(text) != typed.Lexeme(state.Classes()[0]).Type() {
				t.Fatalf("%s is whole: %v, and lexes as %v", text, state.IsWhole(), cel.LiteralType(text))
			}
			if err := class.Check(cel.Value(text).Str()); err != nil {
				t.Fatalf("%s: %v", text, err)
			}
		}
	}
}

func TestAModelMayWriteTheUsualLiterals(t *testing.T) {
	for class, texts := range map[literal.Class][]string{
		literal.NoClass: {"0", "12u", "1e3", "2.5e-10", `'it\'s'`, `"a'b"`, `r'\d'`, `'''a"b'''`, `b'\xff'`, `''`},
		literal.Regex: {
			`'^[a-z]([-a-z0-9]{0,61}[a-z0-9])?$'`, `r"""^(?i)\.?(?:[\w!$&'()*-]|%[0-9a-f]{2})+?$"""`, `'^(\\d{1,3}\\.){3}\\d{1,3}$'`,
			`'^([0-9]{1,5}(h|m|s|ms)){1,4}$'`, `'[^/]+\\b|\\p{L}{2,}'`, `''`,
		},
		literal.Duration:  {"'1h30m'", `"-0.5s"`, "'31536000s'", "'10ms'"},
		literal.Timestamp: {"'2024-02-29T23:59:59Z'", "'0001-01-01T00:00:00Z'", `"1999-12-31T10:00:00.25+05:30"`},
	} {
		for _, text := range texts {
			if !read(literal.CEL.Start(class), text).IsWhole() {
				t.Errorf("%s is refused", text)
			}
		}
	}
}

func TestCELLiterals(t *testing.T) {
	cel := syntax.CEL(0)
	for text, want := range map[string]string{
		"007": "7", "0x1F": "31", "0xFu": "15u", ".5": "0.5", "1e3": "1000.0", `'\101\x42\u0043\?'`: `"ABC?"`, `R'\n'`: `"\\n"`,
		"'''a\nb'c'''": `"a\nb'c"`, `b'\377é'`: `b"\xff\xc3\xa9"`, `'\xff'`: `"ÿ"`,
	} {
		if cel.LiteralType(text) == nil || cel.Value(text).String() != want {
			t.Errorf("%s: got %v, want %s", text, cel.Value(text), want)
		}
	}
	for _, text := range []string{`'\d'`, `'\ud800'`, `'\400'`, `b'\u0041'`, "1e999", "9223372036854775808", "'a\nb'", "0X1F", "1.", `rb''`} {
		if cel.LiteralType(text) != nil {
			t.Errorf("%s is taken", text)
		}
	}
}

func TestNaturalStyleOfCollections(t *testing.T) {
	for s, texts := range map[*syntax.Syntax][]string{
		syntax.Std(): {
			`fun in(m: Map<Str, List<Int>>, in: Int): List<Int> = if in in m["a"] { [in - 1, -2] } else if m == {} { [] } else { {"k": [1]}["k"] }`,
			`fun f(a: Int): Bool = a < 1 && a > -1 && a in [(a)][0].map(x, x)`,
		},
		syntax.CEL(types.Optionals): {`self.?a[?0].orValue({'k': c ? 1 : 2, 'l': 3}) == {} ? !has(a.b) : x in ['y']`},
	} {
		for _, text := range texts {
			lexemes, err := s.Lexemes(text)
			if got := s.Format(lexemes, syntax.Natural); err != nil || got != text {
				t.Errorf("got %s and %v, want %s", got, err, text)
			}
			if spaced, _ := s.Lexemes(s.Format(lexemes, syntax.Spaced)); !slices.Equal(spaced, lexemes) {
				t.Errorf("spaced, %s has the lexemes %q", text, spaced)
			}
		}
	}
}
