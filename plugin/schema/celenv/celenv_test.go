package celenv_test

import (
	"fmt"
	"log"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"cel.dev/cel-go/cel"
	stdlib "cel.dev/cel-go/common/env"
	celtypes "cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/ext"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/plugin/schema/celenv"
	"github.com/guided/guided/plugin/schema/internal/schematest"
)

type User struct {
	Name    string
	Joined  time.Time
	Friends []*User
}

var shout = cel.Function("shout", cel.MemberOverload("shout", []*cel.Type{cel.StringType}, cel.StringType,
	cel.UnaryBinding(func(text ref.Val) ref.Val { return celtypes.String(strings.ToUpper(text.Value().(string))) })))

func ExampleContext() {
	env, err := cel.NewEnv(cel.Variable("name", cel.StringType), shout)
	if err != nil {
		log.Fatal(err)
	}
	c, _, err := celenv.Context(env)
	if err != nil {
		log.Fatal(err)
	}
	rule, err := c.Check("name.shout() == 'ADA'")
	if err != nil {
		log.Fatal(err)
	}
	interpreter := grammar.NewInterpreter(c)
	name, _ := interpreter.ParseValue(`"Ada"`)
	fmt.Println(interpreter.Run(rule, name))
	// Output: true <nil>
}

func newEnv(t *testing.T, options ...cel.EnvOption) *cel.Env {
	t.Helper()
	env, err := cel.NewCustomEnv(options...)
	if err != nil {
		t.Fatal(err)
	}
	return env
}

func TestDeclarations(t *testing.T) {
	a, money := cel.TypeParamType("A"), cel.OpaqueType("bank.Money")
	env := newEnv(t, cel.StdLib(), cel.OptionalTypes(), ext.Math(), ext.NativeTypes(reflect.TypeFor[User]()), shout,
		cel.VariableWithDoc("user", cel.ObjectType("celenv_test.User"), "Who asks."), cel.Variable("request.size", cel.UintType),
		cel.Variable("claims", cel.MapType(cel.StringType, cel.DynType)), cel.Variable("price", money), cel.Variable("nick", cel.OptionalType(cel.StringType)),
		cel.Constant("limit", cel.UintType, celtypes.Uint(7)), cel.Constant("low", cel.DoubleType, celtypes.Double(-1e30)),
		cel.Constant("wait", cel.DurationType, celtypes.Duration{Duration: time.Hour}),
		cel.Function("pick", cel.Overload("pick", []*cel.Type{cel.ListType(a)}, a)),
		cel.Function("make", cel.Overload("make", nil, a)),
		cel.Function("size", cel.Overload("size_money", []*cel.Type{money}, cel.IntType)),
	)
	file, err := celenv.File(env)
	fromFile := schematest.Parse(t, file, err)
	c, skipped, err := celenv.Context(env)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []*grammar.Context{c, fromFile} {
		schematest.Types(t, c, map[string]string{
			"pick(user.Friends).Joined + wait": "Timestamp", "request.size + limit": "Uint", "math.abs(low)": "Float", "size(price)": "Int",
			"nick.orValue(user.Name).shout()": "Str", "claims": "!dyn", "make()": "!do not tell the result's type", "'a'.lowerAscii()": "!no field or method",
			"1 < 1.5": "!wanted", "matches('a', '(')": "!unchecked",
		})
	}
	schematest.Holds(t, file.Text, "// Who asks.\nval user: User")
	schematest.Holds(t, fmt.Sprint(skipped), "claims: ", "greatest/0: it is a macro")
}

func TestLibrariesAreThoseThatTheEnvironmentHasWhole(t *testing.T) {
	withoutSize := cel.StdLib(cel.StdLibSubset(stdlib.NewLibrarySubset().AddExcludedFunctions(stdlib.NewFunction("size"))))
	for _, test := range []struct {
		env          *cel.Env
		libraries    []string
		takes, lacks string
	}{
		{newEnv(t, cel.StdLib(), cel.OptionalTypes(), ext.Strings(), ext.Sets(), ext.Lists(), cel.CrossTypeNumericComparisons(true)),
			[]string{"standard", "optionals", "strings", "sets", "lists", "mixed_order"}, "[1].sortBy(x, x)[0] < 1.5", "isURL('a')"},
		{newEnv(t, cel.StdLib(), ext.Strings(ext.StringsVersion(2))), []string{"standard", "strings_v2"}, "'a'.trim() == ''", "'a'.reverse() == ''"},
		{newEnv(t, cel.StdLib(), ext.Strings(ext.StringsVersion(0))), []string{"standard"}, "'a'.trim() == ''", "strings.quote('a') == ''"},
		{newEnv(t, withoutSize), []string{"core"}, "'a'.matches('b')", "size('a') == 1"},
		{newEnv(t, withoutSize), []string{"core"}, "duration('1h') > duration('1s')", "'a'.matches('(')"},
	} {
		c, _, err := celenv.Context(test.env)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(c.Libraries, test.libraries) {
			t.Errorf("got the libraries %v, want %v", c.Libraries, test.libraries)
		}
		if _, err := c.Check(test.takes); err != nil {
			t.Errorf("%s: %v", test.takes, err)
		}
		if _, err := c.CheckTypes(test.lacks); err == nil {
			t.Errorf("%v has %s", test.libraries, test.lacks)
		}
	}
	_, _, err := celenv.Context(newEnv(t, cel.StdLib(), cel.ClearMacros()))
	schematest.Fails(t, "no macros", err, "lacks the macro has")
}
