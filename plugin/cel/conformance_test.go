package cel_test

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	celgo "cel.dev/cel-go/cel"
	celtypes "cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/ext"
	"cel.dev/expr/conformance/proto2"
	"cel.dev/expr/conformance/proto3"
	conformance "cel.dev/expr/conformance/test"
	"google.golang.org/protobuf/encoding/prototext"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/judge/celtable"
)

func conformanceCases(t *testing.T) (cases []*conformance.SimpleTest) {
	t.Helper()
	module, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "cel.dev/expr").Output()
	if err != nil {
		t.Fatal(err)
	}
	files, _ := filepath.Glob(filepath.Join(strings.TrimSpace(string(module)), "tests", "simple", "testdata", "*.textproto"))
	for _, name := range files {
		var file conformance.SimpleTestFile
		text, err := os.ReadFile(name)
		if err == nil {
			err = prototext.Unmarshal(text, &file)
		}
		if err != nil {
			t.Fatal(err)
		}
		for _, section := range file.Section {
			cases = append(cases, section.Test...)
		}
	}
	return cases
}

var typeWords = regexp.MustCompile(`[\w.]+|[()]`)

// ourSpelling writes a type of cel-go's as a context file does. A message or a dyn then fails to resolve.
func ourSpelling(t *celgo.Type) string {
	words := map[string]string{
		"(": "<", ")": ">", "list": "List", "map": "Map", "optional_type": "Optional",
		"google.protobuf.Duration": "Duration", "google.protobuf.Timestamp": "Timestamp",
	}
	return typeWords.ReplaceAllStringFunc(t.String(), func(word string) string { return cmp.Or(words[word], word) })
}

// environments gives both sides a case's variables. Ours lacks those that it cannot declare, and has no container.
func environments(t *testing.T, base *celgo.Env, test *conformance.SimpleTest) (*celgo.Env, *grammar.Context) {
	t.Helper()
	options, declarations := []celgo.EnvOption{celgo.Container(test.Container)}, "syntax cel\n"
	for _, declaration := range test.TypeEnv {
		option, err := celgo.ProtoAsDeclaration(declaration)
		if err != nil {
			t.Fatal(err)
		}
		if options = append(options, option); declaration.GetIdent() == nil || test.Container != "" {
			continue
		}
		variable, _ := celtypes.ProtoAsType(declaration.GetIdent().Type)
		more := fmt.Sprintf("%sval %s: %s\n", declarations, declaration.Name, ourSpelling(variable))
		if _, err := grammar.ParseContext("test", more); err == nil {
			declarations = more
		}
	}
	env, err := base.Extend(options...)
	if err != nil {
		t.Fatal(err)
	}
	return env, parse(t, declarations).WithResult(types.Unknown)
}

func TestConformanceCases(t *testing.T) {
	base, err := celgo.NewEnv(celgo.OptionalTypes(), ext.Strings(), ext.Sets(), ext.Lists(), celgo.Types(&proto2.TestAllTypes{}, &proto3.TestAllTypes{}))
	if err != nil {
		t.Fatal(err)
	}
	cases, compiled, inSubset := conformanceCases(t), 0, 0
	for _, test := range cases {
		env, c := environments(t, base, test)
		checked, issues := env.Compile(test.Expr)
		if issues.Err() == nil {
			compiled++
		}
		f, err := c.CheckTypes(test.Expr)
		if err != nil {
			continue
		}
		if inSubset++; issues.Err() != nil {
			t.Errorf("we accept what cel-go refuses: %v", issues.Err())
		} else if got := checked.OutputType().String(); got != celtable.TypeName(f.Result) {
			t.Errorf("%s: cel-go finds %s, and we %s", test.Expr, got, f.Result)
		} else if len(c.Params) == 0 {
			compareValues(t, env, checked, c, f)
		}
	}
	t.Logf("of %d cases, cel-go compiles %d, and %d lie in the subset", len(cases), compiled, inSubset)
	if inSubset < len(cases)/3 {
		t.Errorf("only %d of %d cases lie in the subset", inSubset, len(cases))
	}
}

// compareValues holds a run, with its printing of the rule and of the result, to cel-go's of the case's own text.
func compareValues(t *testing.T, env *celgo.Env, checked *celgo.Ast, c *grammar.Context, f *grammar.Function) {
	t.Helper()
	eval := func(tree *celgo.Ast) (ref.Val, error) {
		program, err := env.Program(tree)
		if err != nil {
			return nil, err
		}
		v, _, err := program.Eval(celgo.NoVars())
		return v, err
	}
	want, wantedErr := eval(checked)
	got, err := grammar.NewInterpreter(c).Run(f)
	if (err == nil) != (wantedErr == nil) {
		t.Errorf("%s: got %s, %v, want %v, %v", f.Body, got, err, want, wantedErr)
	}
	if err != nil || wantedErr != nil || got.Type() == types.Float && fmt.Sprint(got.Float()) == fmt.Sprint(want.Value()) {
		return
	}
	printed, issues := env.Parse(got.String())
	if issues.Err() != nil {
		t.Fatalf("%s: %v", f.Body, issues.Err())
	}
	if back, err := eval(printed); err != nil || back.Equal(want) != celtypes.True {
		t.Errorf("%s: got %s, want %v", f.Body, got, want)
	}
}
