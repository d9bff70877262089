package dfa

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/stacktest"
)

// twoWays spells `x` by two paths, and has <eps> arcs and weights.
const twoWays = `7 1 fun
1 2 g
2 3 (
3 4 x 0.5
4 20 <eps>
20 5 :
5 6 Int
5 6 Bool
6 0 )
0 8 :
8 9 Int
9 10 =
10 11 x
10 12 <eps>
12 11 x
12 11 1 1.5
11
`

var twoWaysWords = [][]string{lexemes("fun g(x: Int): Int = x"), lexemes("fun g(x: Int): Int = 1"), lexemes("fun g(x: Bool): Int = 1")}

func TestAutomatonFileIsDeterminizedBeforeCounting(t *testing.T) {
	o := DefaultOptions(grammar.Paper())
	o.Arity = 0
	assertLanguage(t, must(ParseFST("a.fst", twoWays+"10 11 2 Infinity\n")), o, twoWaysWords)
}

func TestAutomatonFileAsFstprintWritesIt(t *testing.T) {
	fstcompile, fstprint := stacktest.Tool(t, "fstcompile"), stacktest.Tool(t, "fstprint")
	symbols, table := filepath.Join(t.TempDir(), "symbols"), ""
	for i, symbol := range strings.Fields("<eps> fun g ( x : Int Bool ) = 1") {
		table += symbol + " " + strconv.Itoa(i) + "\n"
	}
	if err := os.WriteFile(symbols, []byte(table), 0o600); err != nil {
		t.Fatal(err)
	}
	run := func(input string, name string, args ...string) string {
		command := exec.Command(name, append(args, "--isymbols="+symbols, "--osymbols="+symbols)...)
		command.Stdin = strings.NewReader(input)
		return string(must(command.Output()))
	}
	binary := run(twoWays, fstcompile, "--acceptor")
	for _, text := range []string{run(binary, fstprint), run(binary, fstprint, "--acceptor")} {
		assertLanguage(t, must(ParseFST("a.fst", text)), DefaultOptions(grammar.Paper()), twoWaysWords)
	}
}

func TestAutomatonFileErrorsNameTheLine(t *testing.T) {
	for extra, want := range map[string]string{
		"11 10 +":     "line 18: the arc on \"+\" closes a cycle",
		"11 11 <eps>": "line 18: the arc on \"<eps>\" closes a cycle",
		"10 11 y":     "line 18: unknown lexeme \"y\"",
		"10 11 1+1":   "line 18: unknown lexeme \"1+1\"",
		"10 11 x len": "line 18: after the label \"x\"",
		"ten 11 x":    "line 18: found \"ten\"",
	} {
		a, err := ParseFST("a.fst", twoWays+extra)
		if err == nil {
			_, err = Compile(a, DefaultOptions(grammar.Paper()))
		}
		if err == nil || errors.Is(err, ErrEmpty) || !strings.Contains(err.Error(), "a.fst: "+want) {
			t.Errorf("%s: got %v, want %q", extra, err, want)
		}
	}
}

func TestAutomatonFileThatSpellsNoFunctionSaysWhy(t *testing.T) {
	for text, want := range map[string]string{
		"0 1 3 3\n1 2 7 7\n2":               "give fstprint the symbol tables",
		strings.TrimSuffix(twoWays, "11\n"): "no final state",
		"0 1 1\n1 2 +\n2 3 1\n3":            "no arc has the label fun",
	} {
		a, err := ParseFST("a.fst", text)
		if err == nil {
			_, err = Compile(a, DefaultOptions(grammar.Paper()))
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParseFST(f *testing.F) {
	f.Add(twoWays)
	f.Add(strings.Replace(twoWays, "8 9 Int", "8 9 Str\n10 11 \"a b\"\t\"a b\"", 1))
	f.Fuzz(func(t *testing.T, text string) {
		if a, err := ParseFST("a.fst", text); err == nil {
			assertSound(t, a, DefaultOptions(grammar.Std()))
		}
	})
}
