package syntax

import (
	"strings"
	"testing"
)

func TestFormat(t *testing.T) {
	const natural = `fun f(o: Order, iffy: Int): Bool = if (iffy != -1) { !o.isGift() } else { 2 - -abs(i2s(1).size) <= 0.5 || "if" == "" }`
	lexemes, err := Std().Lexemes(natural)
	if err != nil {
		t.Fatal(err)
	}
	if got := Std().Format(lexemes, Natural); got != natural {
		t.Errorf("got  %s\nwant %s", got, natural)
	}
	if got, want := string(Std().AppendFormat([]byte(">"), lexemes, Spaced)), ">"+strings.Join(lexemes, " "); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
