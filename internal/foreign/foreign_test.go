package foreign

import (
	"strings"
	"testing"

	"github.com/guided/guided/internal/literal"
)

func texts(tokens []Token) string {
	var all []string
	for _, t := range tokens {
		if !t.Implied {
			all = append(all, t.Text)
		}
	}
	return strings.Join(all, " ")
}

func TestTokens(t *testing.T) {
	for source, want := range map[string]string{
		`a≤0xFFu//c` + "\n" + `r'\d' '''a'b'''`: `a <= 0xFFu r'\d' '''a'b'''`,
		"List<List<Int>>= a >> 1.":              "List < List < Int > > = a >> 1.",
		"[a|b] [a || b] it's":                   "[a|b] [ a || b ] it ' s",
	} {
		if got := texts(Tokens(source)); got != want {
			t.Errorf("%s: got %s", source, got)
		}
	}
}

func TestMacros(t *testing.T) {
	for source, want := range map[string]string{
		"xs.some((x: Int) => x > 0)":            "xs . some ( x , x > 0 )",
		"xs.any(|x| x > 0":                      "xs . any ( x , x > 0 )",
		"xs.map(function(x) { return x + 1; })": "xs . map ( x , x + 1 )",
		"filter(lambda x: x, xs)":               "xs . filter ( x , x )",
		"all(x in xs: x)":                       "xs . all ( x , x )",
		"any(y for x in xs for y in x)":         "xs . any ( x , x . any ( y , y ) )",
		"[y for x in xs for y in x]":            "[ y for x in xs for y in x ]", // which no macro can flatten
		"xs.get(n => 1)":                        "xs . get ( n => 1 )",
	} {
		if got := texts(Macros(Tokens(source), Set("xs n").Has)); got != want {
			t.Errorf("%s: got %s", source, got)
		}
	}
}

func TestRespell(t *testing.T) {
	for class, cases := range map[literal.Class]map[string]string{
		literal.Duration:  {"1d12h": "24h12h", "90 minutes": "90m", "PT5M": "5m", "-1.5d": "-36h", "30": "30s", "P1M": "", "1y": "", "soon": ""},
		literal.Timestamp: {"2024-02-29": "2024-02-29T00:00:00Z", "2024-01-01 10:00:00+02:00": "2024-01-01T10:00:00+02:00", "2023-02-29": ""},
		literal.Regex:     {"*.com": ".*.com", "^(a|b$": "^(a|b)$", "[": `\[`, "^(?!a)": "", `(a)\1`: ""},
	} {
		for text, want := range cases {
			if got, _ := Respell(class, text); got != want {
				t.Errorf("%s: got %q, want %q", text, got, want)
			}
		}
	}
}
