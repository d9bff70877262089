package cel_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	celgo "cel.dev/cel-go/cel"

	"github.com/guided/guided/internal/judge/celtable"
	"github.com/guided/guided/plugin/cel"
)

// The overloads that cel-go has and the tables lack, by their functions. docs/cel.md lists them.
var (
	standardLeftOut = []string{"dyn(T) dyn", "type(T) type(T)", "matches(string, string) bool"}
	stringsLeftOut  = []string{"string.format(list(dyn)) string"}
	listsLeftOut    = []string{"list(dyn).flatten(int) list(dyn)"}
	recentOptionals = []string{"optional_type(T).hasValue(T) bool"}
	recentLists     = []string{"list(T).hasAll(list(T)) bool", "list(T).hasAny(list(T)) bool", "list(T).hasExactly(list(T)) bool", "list(T).hasOnly(list(T)) bool"}
)

func TestTablesAreTheEnvironments(t *testing.T) {
	for library, leftOut := range map[string][]string{
		"core":          nil,
		"standard":      standardLeftOut,
		"sets":          standardLeftOut,
		"optionals":     slices.Concat(standardLeftOut, recentOptionals),
		"strings":       slices.Concat(standardLeftOut, stringsLeftOut),
		"strings_v2":    slices.Concat(standardLeftOut, stringsLeftOut),
		"lists":         slices.Concat(standardLeftOut, listsLeftOut, recentLists),
		"extensions":    slices.Concat(standardLeftOut, recentOptionals, stringsLeftOut, listsLeftOut, recentLists),
		"kubernetes":    slices.Concat(standardLeftOut, stringsLeftOut, listsLeftOut),
		"protovalidate": slices.Concat(standardLeftOut, stringsLeftOut, []string{"getField(dyn, string) dyn"}),
	} {
		c := parse(t, "syntax cel\nuse "+library)
		env, err := cel.Env(c)
		if err != nil {
			t.Fatal(err)
		}
		if got, want := celtable.Differences(c, signatures(env)), slices.Sorted(slices.Values(leftOut)); !slices.Equal(got, want) {
			t.Errorf("%s: got the differences\n%s", library, strings.Join(got, "\n"))
		}
	}
}

func signatures(env *celgo.Env) (all []celtable.Signature) {
	for f := range maps.Values(env.Functions()) {
		for _, o := range f.OverloadDecls() {
			if !f.IsDeclarationDisabled() {
				all = append(all, celtable.NewSignature(f.Name(), o.IsMemberFunction(), o.ArgTypes(), o.ResultType()))
			}
		}
	}
	return all
}
