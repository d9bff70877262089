package syntax

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/grammar/types"
)

func TestLexemes(t *testing.T) {
	tests := map[string]string{
		"a<=b==-1&&!c||d!=e":              "a <= b == - 1 && ! c || d != e",
		"1.abs() 1.5.f 10.0":              "1 . abs ( ) 1.5 . f 10.0",
		`"a // _ ... b" // comment`:       `"a // _ ... b"`,
		"\ufeffa\u00a0b\u200b\tc\u3000d":  "a b c d",
		"a // one\rb // two\r\nc":         "a b c",
		"cafe\u0301 caf\u00e9 __ _1 iffy": "café café __ _1 iffy",
	}
	for source, want := range tests {
		if got, err := Std().Lexemes(source); err != nil || strings.Join(got, " ") != want {
			t.Errorf("%q: got %q, %v", source, got, err)
		}
	}
	for _, source := range []string{"_", "a ... b", "[a|b]", "\xff", "\"\t\"", "\"\xff\"", "\"\ufffd\"", `"\u12"`, `"\u+123"`, "1" + strings.Repeat("0", 400) + ".0"} {
		if got, err := Std().Lexemes(source); err == nil {
			t.Errorf("%q: got %q, want an error", source, got)
		}
	}
}

func TestLexCountsLinesAndCharacters(t *testing.T) {
	scanner, err := Std().NewScanner("é \"日本\" b\r\n\r\n\tc\rd", MaxSourceBytes)
	var got []Position
	for token, _ := scanner.Scan(); token.Kind != EndToken; token, _ = scanner.Scan() {
		got = append(got, token.Position)
	}
	if want := "[{1 1} {1 3} {1 8} {3 2} {4 1}]"; err != nil || fmt.Sprint(got) != want {
		t.Errorf("got %v, %v; want %s", got, err, want)
	}
}

func TestBrokenLexemesKeepsWhatIsNoLexeme(t *testing.T) {
	got, err := Std().BrokenLexemes(`x; 007 [ "open`)
	if want := []string{"x", ";", "007", "[", `"open`}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestLexemeClasses(t *testing.T) {
	tests := map[string]*types.Type{
		"0": types.Int, "0.50": types.Float, `"\n"`: types.Str,
		"": nil, "01": nil, "1.": nil, "1 ": nil, "-1": nil, `"`: nil, `"a"b`: nil, "true": nil,
	}
	for lexeme, want := range tests {
		if got := Std().LiteralType(lexeme); got != want {
			t.Errorf("LiteralType(%q) = %v", lexeme, got)
		}
	}
	names := map[string]bool{"x1": true, "_x": true, "имя": true, "type": true, "": false, "_": false, "1x": false, "if": false, "a b": false}
	for lexeme, want := range names {
		if Std().IsName(lexeme) != want {
			t.Errorf("IsName(%q) is not %v", lexeme, want)
		}
	}
}
