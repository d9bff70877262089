package cel_test

import (
	"encoding/json"
	"flag"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/judge/celsample"
	"github.com/guided/guided/internal/judge/celtable"
	"github.com/guided/guided/plugin/cel"
	"github.com/guided/guided/plugin/schema/jsonschema"
)

var schemas = flag.Int("schemas", 4, "how many schemas to draw 250 rules for")

// sampleContext has a random schema, each library in turn, and now and then any result type.
func sampleContext(t *testing.T, seed uint64) *grammar.Context {
	t.Helper()
	schema, _ := json.Marshal(celsample.Schema(seed))
	imported, err := jsonschema.Context(string(schema), jsonschema.Options{As: "it"})
	if err != nil {
		t.Fatal(err)
	}
	library := []string{"extensions", "protovalidate", "kubernetes", "standard"}[seed%4]
	c := parse(t, strings.Replace(imported.Text, "syntax cel\n", "syntax cel\nuse "+library+"\n", 1))
	if seed%3 == 0 {
		return c.WithResult(types.Unknown)
	}
	return c
}

func TestUniformSamplesCompileWithOurType(t *testing.T) {
	total := 0
	for seed := range uint64(*schemas) {
		c := sampleContext(t, seed)
		env, err := cel.Env(c)
		if err != nil {
			t.Fatal(err)
		}
		for _, rule := range celsample.Rules(t, c, seed, 250) {
			total++
			f, err := c.CheckTypes(rule)
			if err != nil {
				t.Errorf("schema %d: %s: %v", seed, rule, err)
			} else if checked, issues := env.Compile(rule); issues.Err() != nil {
				t.Errorf("schema %d: %v", seed, issues.Err())
			} else if got := strings.ReplaceAll(checked.OutputType().String(), "object ", ""); got != celtable.TypeName(f.Result) {
				t.Errorf("schema %d: %s: cel-go finds %s, and we %s", seed, rule, got, f.Result)
			}
		}
	}
	if t.Logf("%d samples", total); total < 100**schemas {
		t.Errorf("drew only %d samples", total)
	}
}
