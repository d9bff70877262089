// Package schematest has what the importers' tests share.
package schematest

import (
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	_ "github.com/guided/guided/plugin/cel" // the last check
	"github.com/guided/guided/plugin/schema"
)

// Parse reads a context that an importer has made, and wants it to print as it was written.
func Parse(t testing.TB, file schema.Context, err error) *grammar.Context {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	c, err := file.Parse("imported")
	if err != nil {
		t.Fatalf("%v in\n%s", err, file.Text)
	}
	if again := c.String(); again != file.Text {
		t.Errorf("the context\n%s\ncame back as\n%s", file.Text, again)
	}
	return c
}

// Types wants each expression to have a type, or where that starts with "!", an error that holds the rest.
func Types(t testing.TB, c *grammar.Context, wanted map[string]string) {
	t.Helper()
	c = c.WithResult(types.Unknown)
	for source, want := range wanted {
		f, err := c.Check(source)
		if part, fails := strings.CutPrefix(want, "!"); fails {
			Fails(t, source, err, part)
		} else if err != nil {
			t.Errorf("%s: %v", source, err)
		} else if f.Result.Name != want {
			t.Errorf("%s has the type %s, want %s", source, f.Result, want)
		}
	}
}

// Fails wants an error that holds a text.
func Fails(t testing.TB, what string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.200s: got %v, want an error with %q", what, err, want)
	}
}

// Holds wants a text to hold each of the parts.
func Holds(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in\n%s", part, text)
		}
	}
}
