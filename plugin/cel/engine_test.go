package cel_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	celgo "cel.dev/cel-go/cel"
	celtypes "cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/ext"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/plugin/cel"
)

const order = `syntax cel
type Item { name: Str, price: Float, note: Str? }
type Order {
  id: Uint, items: List<Item>, labels: Map<Str, Str>, tags: List<Str> @unordered,
  placed: Timestamp, wait: Duration?, key: Bytes?,
}
skip Order.port: "it is an integer or a string" @dyn
skip Order.raw: "it is hidden"
val order: Order
val limits.items: Int = 2
fun isCheap(item: Item): Bool = item.price < 5.0
fun Order.count(): Int = this.items.size()
fun answer(): Int = 42
fun forever(n: Int): Int = forever(n + 1)
fun rate(country: Str): Float
`

const anOrder = `Order{id: 7u, items: [Item{name: "tea", price: 3.0}, Item{name: "pot", price: 20.0, note: "gift"}],
	labels: {"b": "2", "a": "1", "c": "3"}, tags: ["x", "y"], placed: timestamp("2024-02-29T12:00:00.5Z"), key: b"\xff\"k"}`

func parse(t testing.TB, declarations string) *grammar.Context {
	t.Helper()
	c, err := grammar.ParseContext("test", declarations)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// run checks a rule of any type, and runs it on the arguments.
func run(t testing.TB, in *grammar.Interpreter, source string, arguments ...string) (grammar.Value, error) {
	t.Helper()
	f, err := in.Context().WithResult(types.Unknown).Check(source)
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	args := make([]grammar.Value, len(f.Params))
	for i, argument := range arguments {
		if args[i], err = in.ParseArgument(argument, f.Params[i].Type); err != nil {
			t.Fatalf("%s: %v", argument, err)
		}
	}
	return in.Run(f, args...)
}

func TestRun(t *testing.T) {
	in := grammar.NewInterpreter(parse(t, order))
	if err := in.Bind("rate", func(country string) float64 { return float64(len(country)) }); err != nil {
		t.Fatal(err)
	}
	for source, want := range map[string]string{
		"order.id + 1u":                                  "8u",
		"order.items.filter(i, has(i.note))":             `[Item{name: "pot", price: 20.0, note: "gift"}]`,
		"order.items.map(i, i.?note)":                    `[optional.none(), optional.of("gift")]`,
		"order.labels.map(k, k + order.labels[k])":       `["a1", "b2", "c3"]`,
		"{order.id: order.labels.a}":                     `{7u: "1"}`,
		"order.tags == ['y', 'x']":                       "true",
		"order.items[0] == order.items[1]":               "false",
		"order.items[1] in order.items":                  "true",
		"order.placed + duration('1h')":                  `timestamp("2024-02-29T13:00:00.5Z")`,
		"order.?wait.orValue(duration('1500ns'))":        `duration("1.5us")`,
		"order.wait > duration('1s') || has(order.key)":  "true",
		"order.key + b'!'":                               `b"\xff\x22k!"`,
		"order.items.sortBy(i, -i.price)[0].name":        `"pot"`,
		"order.items.exists(i, isCheap(i))":              "true",
		"order.count() == limits.items && answer() > 41": "true",
		"order.tags.reverse().slice(0, 1).join()":        `"y"`,
		"rate('DE')":                  "2.0",
		"order.tags.filter(t, false)": "[]",
	} {
		got, err := run(t, in, source, anOrder)
		if err != nil || got.String() != want {
			t.Errorf("%s: got %s, %v, want %s", source, got, err, want)
			continue
		}
		if back, err := in.ParseArgument(want, got.Type()); err != nil || !in.Matches(got, back) {
			t.Errorf("%s reads back as %s, %v", want, back, err)
		}
	}
}

func TestRunErrors(t *testing.T) {
	in := grammar.NewInterpreter(parse(t, order))
	in.Limits = grammar.Limits{Steps: 100_000, ValueBytes: 1 << 20}
	doubled := func(step string) string { return "['aaaaaaaaaaaaaaaa']" + strings.Repeat(".map(s, "+step+")", 30) }
	wide := "[1]" + strings.Repeat(".map(x, [x"+strings.Repeat(", x", 30)+"])", 10)
	for source, want := range map[string]error{
		"order.items[0].note == ''": types.ErrAbsent,
		"rate('DE') > 0.0":          grammar.ErrUnbound,
		"forever(0) > 0 || true":    grammar.ErrRunLimit,

		"lists.range(9999).all(a, lists.range(9999).all(b, true))": grammar.ErrRunLimit,
		"lists.range(9000).distinct()":                             grammar.ErrRunLimit,
		doubled("s + s"):                                           grammar.ErrRunLimit,
		doubled("s.replace('a', s)"):                               grammar.ErrRunLimit,
		doubled("s.split('').join(s)"):                             grammar.ErrRunLimit,
		wide + " == " + wide:                                       grammar.ErrRunLimit,
		wide:                                                       grammar.ErrRunLimit,
	} {
		if got, err := run(t, in, source, anOrder); !errors.Is(err, want) {
			t.Errorf("%.80s: got %.80s, %v, want %v", source, got, err, want)
		}
	}
	if _, err := run(t, in, "9223372036854775807 + 1"); err == nil || !strings.Contains(err.Error(), "overflow") {
		t.Errorf("got %v, want an overflow", err)
	}
	if _, err := run(t, in, "order.id"); !errors.Is(err, grammar.ErrMissingArgument) || !strings.Contains(err.Error(), "order") {
		t.Errorf("got %v, want the missing variable's name", err)
	}
}

// Synthesis runs trees that were never parsed, with parameters that have no names.
func TestRunOfOneNode(t *testing.T) {
	c := parse(t, order)
	param := func(i int) *grammar.Expr { return &grammar.Expr{Kind: ast.ParamExpr, Param: i, Type: types.Uint} }
	body := &grammar.Expr{Kind: ast.BinaryExpr, Op: types.Subtract, Syntax: c.Syntax(), Type: types.Uint, Args: []*grammar.Expr{param(1), param(0)}}
	f := &grammar.Function{Params: []grammar.Param{{Type: types.Uint}, {Type: types.Uint}}, Result: types.Uint, Body: body}
	got, steps, err := grammar.NewInterpreter(c).RunCounted(f, []grammar.Value{types.NewUint(2), types.NewUint(5)})
	if err != nil || got.Uint() != 3 || steps == 0 {
		t.Errorf("got %s in %d steps, %v, want 3u", got, steps, err)
	}
}

func TestProtobufFieldsAreSetUnlessZero(t *testing.T) {
	c := parse(t, `syntax cel
use protovalidate
type User @proto("test.User") { email: Str, age: Int, rank: Int @presence, nick: Str? @nullable, boss: User @presence }
val this: User`)
	user := types.NewRecord(c.Type("User"))
	_ = types.SetField(user, "email", types.Box("a@example.com"))
	_ = types.SetField(user, "age", types.Box(int64(0)))
	_ = types.SetField(user, "rank", types.Box(int64(0)))
	for _, rule := range []string{
		"has(this.email) && this.email.isEmail()", "!has(this.age)", "has(this.rank)", "!has(this.boss) && this.boss.boss.age == 0",
		"this.nick == null", "now == now && now > timestamp('2020-01-01T00:00:00Z')",
	} {
		if got, err := grammar.NewInterpreter(c).RunSource(rule, user); err != nil || !got.Bool() {
			t.Errorf("%s: got %s, %v", rule, got, err)
		}
	}
}

func TestValidCELIsToldFromWrongCEL(t *testing.T) {
	plain, crd := parse(t, order), parse(t, strings.Replace(order, "\n", "\nuse kubernetes\n", 1))
	const neither, plainOnly, crdOnly, both = 0, 1, 2, 3
	for source, validIn := range map[string]int{
		"dyn(order.id) == 7":                    both,
		"type(order.id) == uint":                both,
		"order.port == 80":                      both,
		"'%d'.format([order.id]) == '7'":        both,
		"order.labels.`a-b` == ''":              both,
		"matches(order.tags[0], 'x')":           both,
		"[?order.?wait].size() == 1":            both,
		"Item{name: 'tea'} in order.items":      plainOnly,
		"order.id in [1u, 'one']":               plainOnly,
		"order.port":                            plainOnly,
		"order.tags.all(i, tag, i < size(tag))": both,
		"cel.bind(n, 1, n > 0)":                 plainOnly,
		"isURL(dyn(''))":                        crdOnly,
		"order.raw == 1":                        neither,
		"order.idd == 1u":                       neither,
		"order.id == 1":                         neither,
		"order.id":                              neither,
		"order.id >":                            neither,
		"order.tags[0].matches('(')":            neither,
		"order.wait < duration('1d')":           neither,
		"cidr('10.0.0.0/8').isMask()":           neither,
	} {
		for i, c := range []*grammar.Context{plain, crd} {
			_, err := c.Check(source)
			fault, ok := errors.AsType[*grammar.Error](err)
			want := validIn>>i&1 == 1
			if !ok || fault.OutsideSubset() != want || strings.Contains(err.Error(), "valid CEL") != want {
				t.Errorf("%s with %v: got %v, want valid CEL: %t", source, c.Libraries, err, want)
			}
		}
	}
}

func TestLastCheckRefusesWhatWouldNotInstall(t *testing.T) {
	crd := parse(t, "syntax cel\nuse kubernetes")
	for _, source := range []string{"int('x') > 0", "uint(-1) > 0u", "''.find(string('(')) == ''", strings.Repeat("(", 300) + "true" + strings.Repeat(")", 300)} {
		if _, err := crd.CheckTypes(source); err != nil {
			t.Errorf("%.40s: %v", source, err)
		}
		if _, err := crd.Check(source); err == nil {
			t.Errorf("%.40s passed", source)
		}
	}
}

func TestCostWarning(t *testing.T) {
	c := parse(t, `syntax cel
use kubernetes
type Spec { few: List<Str> @max(16, 64), many: List<Str> }
val self: Spec`)
	for list, wantsWarning := range map[string]bool{"self.few": false, "self.many": true} {
		f, err := c.Check(list + ".all(s, s.contains('a'))")
		if err != nil {
			t.Fatal(err)
		}
		if got := c.Warnings(f); (len(got) == 1 && got[0].Kind == ast.Costly) != wantsWarning {
			t.Errorf("%s: got %v", list, got)
		}
	}
}

type Account struct {
	Name    string
	Friends []Account
}

func TestWithEnvRunsTheUsersFunctions(t *testing.T) {
	account := celgo.ObjectType("cel_test.Account")
	greet := celgo.UnaryBinding(func(v ref.Val) ref.Val { return celtypes.String("Hello, " + v.Value().(*Account).Name) })
	env, err := celgo.NewEnv(ext.NativeTypes(reflect.TypeFor[Account]()), celgo.Variable("user", account),
		celgo.Function("greet", celgo.MemberOverload("greet_account", []*celgo.Type{account}, celgo.StringType, greet)))
	if err != nil {
		t.Fatal(err)
	}
	c := parse(t, `syntax cel
use standard
type Account { Name: Str, Friends: List<Account> }
val user: Account
val stranger: Int = 1
fun Account.greet(): Str`)
	c = cel.WithEnv(c, env, map[*types.Type]string{c.Type("Account"): account.TypeName()})
	in := grammar.NewInterpreter(c)
	const ada = `Account{Name: "Ada", Friends: [Account{Name: "Bo", Friends: []}]}`
	for source, want := range map[string]string{"user.greet()": `"Hello, Ada"`, "user.Friends[0]": `Account{Name: "Bo", Friends: []}`} {
		if got, err := run(t, in, source, ada); err != nil || got.String() != want {
			t.Errorf("%s: got %s, %v, want %s", source, got, err, want)
		}
	}
	if _, err := c.Check("stranger > 0"); err == nil {
		t.Error("a name that the environment lacks passed the last check")
	}
	if unrunnable := in.Unrunnable(); len(unrunnable) > 0 {
		t.Errorf("found %q unrunnable", unrunnable)
	}
}

func BenchmarkRun(b *testing.B) {
	c := parse(b, order)
	in := grammar.NewInterpreter(c)
	f, _ := c.Check("order.items.all(i, !has(i.note) || i.price > 10.0)")
	arg, _ := in.ParseValue(anOrder)
	for b.Loop() {
		if got, err := in.Run(f, arg); err != nil || !got.Bool() {
			b.Fatal(got, err)
		}
	}
}
