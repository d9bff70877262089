package kubernetes

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	celgo "github.com/google/cel-go/cel"
	celtypes "github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/judge/celtable"
	"github.com/guided/guided/plugin/data"
	"github.com/guided/guided/plugin/schema/crd"
)

func library() *grammar.Context {
	return must(grammar.ParseContext("test", "syntax cel\nuse kubernetes")).WithResult(types.Unknown)
}

func TestTableIsKubernetes(t *testing.T) {
	var signatures []celtable.Signature
	for name, f := range baseEnv.NewExpressionsEnv().Functions() {
		for _, o := range f.OverloadDecls() {
			// A CRD's rule has no authorizer to call these on.
			if s := celtable.NewSignature(name, o.IsMemberFunction(), o.ArgTypes(), o.ResultType()); !f.IsDeclarationDisabled() && !strings.Contains(string(s), ".authorization.") {
				signatures = append(signatures, s)
			}
		}
	}
	want := []string{"dyn(T) dyn", "list(dyn).flatten(int) list(dyn)", "matches(string, string) bool", "string.format(list(dyn)) string", "type(T) type(T)"}
	if got := celtable.Differences(library(), signatures); !slices.Equal(got, want) {
		t.Errorf("got the differences\n%s", strings.Join(got, "\n"))
	}
}

var texts = append(strings.Fields(`a a-b ab- -a A a.b a..b 1a a_b a.b/c /c a/b/c a-b.- 0 -0 +1 . 007 1.5 1.0 1000m 500m 1.5k 1k 1K 2Gi 1.5Gi 2048Mi 8Ei 9Ei
	100Ti 1e3 1E-3 1e 1E 1e-10 1n 0.1n -0.1n 9223372036854775807 9223372036854775808 1e19 Ki 1Mi1 1.2.3 v1.2.3 1.2 01.2.3 1.2.3-rc.1 1.2.3+b 1.2-rc 1.2.03
	10.0.0.1 10.0.0.0/8 10.1.0.1/16 127.0.0.1 ::1 ::ffff:1.2.3.4 fe80::1%eth0 2001:DB8::1 2001:db8::/32 224.0.0.1 010.0.0.1 [a-z]+ ( uuid
	https://example.com:80/a%20b?k=1&k=2#f http://[::1]/ /path ../up mailto:x YQ== YQ= YWJj 2024-02-29 2023-02-29 2024-02-29T23:59:59.5+01:00 2024-02-29t24:00:00z
	123e4567-e89b-12d3-a456-426614174000 123E4567E89B12D3A456426614174000`), "", " 1", "1.2.3 ", strings.Repeat("a", 64))

// operands lists expressions of a type.
func operands(c *grammar.Context, t *types.Type) (all []string) {
	switch {
	case t == types.Str:
		for _, text := range texts {
			all = append(all, strconv.Quote(text))
		}
	case t.Kind == types.List:
		e := operands(c, t.Elem)
		return []string{"[" + e[0] + "].filter(x, false)", "[" + e[0] + ", " + e[1] + ", " + e[0] + "]", "[" + e[1] + ", " + e[0] + "]", "[" + e[0] + ", " + e[1] + "]"}
	case t.Kind == types.Optional:
		return []string{"optional.of(1)", "[1][?1]"}
	case scalars[t.Name] != "" || t.Kind == types.Variable:
		return strings.Fields(cmp.Or(scalars[t.Name], scalars["Int"]))
	case t.Name == "Format":
		for _, f := range c.Builtins.Functions {
			if f.Result == t {
				all = append(all, f.Name+"()")
			}
		}
	default:
		for _, text := range operands(c, types.Str) {
			call := strings.ToLower(t.Name) + "(" + text + ")"
			if _, err := grammar.NewInterpreter(c).Run(must(c.Check(call))); err == nil {
				all = append(all, call)
			}
		}
	}
	return all
}

var scalars = map[string]string{
	"Int": "1 2 0 -1 9223372036854775807", "Uint": "1u 2u", "Float": "0.5 2.0", "Bool": "false true", "Bytes": "b'a' b'b'",
	"Duration": "duration('1s') duration('1h')", "Timestamp": "timestamp(0) timestamp(1700000000)",
}

func call(f *grammar.Function, args []string) string {
	if f.Receiver != nil {
		return "(" + args[0] + ")." + f.Name + "(" + strings.Join(args[1:], ", ") + ")"
	}
	return f.Name + "(" + strings.Join(args, ", ") + ")"
}

// calls has each operand of the first two with one of the other's, or for a named format all of them.
func calls(c *grammar.Context, f *grammar.Function) (all []string) {
	var choices [][]string
	n := 1
	for _, t := range f.Operands() {
		choices = append(choices, operands(c, t))
		n = max(n, len(choices[len(choices)-1]))
	}
	if len(choices) == 2 && (f.Name == "validate" || len(choices[1]) == 2) {
		n = len(choices[0]) * len(choices[1])
	}
	for i := range n {
		args := make([]string, len(choices))
		for j, choice := range choices {
			args[j] = choice[(i+j*(i/len(choices[0])+1))%len(choice)]
		}
		all = append(all, call(f, args))
	}
	return all
}

func theirValue(source string) (ref.Val, error) {
	env := baseEnv.NewExpressionsEnv()
	checked, issues := env.Compile(source)
	if issues.Err() != nil {
		return nil, issues.Err()
	}
	program, err := env.Program(checked)
	if err != nil {
		return nil, err
	}
	v, _, err := program.Eval(celgo.NoVars())
	return v, err
}

func TestFunctionsGiveKubernetesValues(t *testing.T) {
	c, extensions, total := library(), must(grammar.ParseContext("test", "syntax cel")), 0
	for _, f := range c.Builtins.Functions {
		if slices.ContainsFunc(extensions.Builtins.Functions, func(g *grammar.Function) bool { return g.String() == f.String() }) {
			continue // cel-go's
		}
		for _, source := range calls(c, f) {
			switch f.Name {
			case "validate": // the messages are our own
				source += ".hasValue()"
			case "add", "sub":
				source = fmt.Sprintf("[%s].map(q, [q.compareTo(quantity('1k')), sign(q), q.isInteger() ? q.asInteger() : 0])", source)
			}
			total++
			want, wantedErr := theirValue(source)
			rule, err := c.Check(source)
			var got grammar.Value
			if err == nil {
				got, err = grammar.NewInterpreter(c).Run(rule)
			}
			if (err == nil) != (wantedErr == nil) || err == nil && !isSame(got, want) {
				t.Errorf("%s: got %s, %v, want %v, %v", source, got, err, want, wantedErr)
			}
		}
	}
	t.Logf("%d calls", total)
}

func isSame(got grammar.Value, want ref.Val) bool {
	if x, ok := want.(celtypes.Double); ok {
		return math.Abs(got.Float()-float64(x)) <= 1e-12*math.Abs(float64(x))
	}
	printed, err := theirValue(got.String())
	return err == nil && printed.Equal(want) == celtypes.True
}

func TestFunctionsHaveKubernetesCost(t *testing.T) {
	list := func(items map[string]any) map[string]any {
		return map[string]any{"type": "array", "maxItems": 30, "items": items}
	}
	text, number := map[string]any{"type": "string", "maxLength": 50}, map[string]any{"type": "integer"}
	d := withSpec(t, map[string]any{"type": "object", "properties": map[string]any{"s": text, "n": number, "texts": list(text), "numbers": list(number)}})
	spellings := map[string][]string{
		"Str": {"self.s", "'ab'", "self.s.trim()"}, "Int": {"self.n", "2"}, "E": {"self.s"}, "T": {"self.s"}, "Bool": {"true"},
		"List<Str>": {"self.texts", "self.s.split('a')"}, "List<Int>": {"self.numbers"}, "List<E>": {"self.texts", "self.texts.map(x, x)"},
		"Optional<T>": {"self.?s"}, "List<List<E>>": {"[self.texts]"}, "URL": {"url(self.s)"}, "Quantity": {"quantity(self.s)"},
		"IP": {"ip(self.s)"}, "CIDR": {"cidr(self.s)"}, "Semver": {"semver(self.s)"}, "Format": {"format.uuid()"},
	}
	var rules []string
	for _, f := range library().Builtins.Functions {
		for variant := range 1 << len(f.Operands()) {
			var args []string
			for i, t := range f.Operands() {
				if choice := spellings[t.Name]; choice != nil {
					args = append(args, choice[(variant>>i)%len(choice)])
				}
			}
			if source := call(f, append(args, "")[:max(len(args), 1)]); len(args) == len(f.Operands()) {
				rules = append(rules, source+" == "+source)
			}
		}
	}
	var n tally
	n.compare(t, d, crd.Options{At: "spec"}, slices.Compact(rules)...)
	t.Logf("%+v", n)
}

func TestRulesSeeResourcesAsKubernetesDoes(t *testing.T) {
	d, o := readFile(t, example+"crd.yaml", ""), crd.Options{At: "spec"}
	c := must(d.context(o))
	const resource = `{"apiVersion": "example.com/v1", "kind": "Backup", "spec": {"minCopies": 0, "maxCopies": 7, "volumes": [{"name": "b"}, {"name": "a", "path": ""}]}}`
	args := must(data.Inputs(c, must(data.ParseOne(resource)), nil))[0].Args
	for _, rule := range []string{
		"has(self.minCopies)", "has(self.mode)", "self.mode == 'Full'", "has(self.fullEvery)", "self.fullEvery > duration('0s')",
		"self.volumes.exists(v, v.path == '')", "self.volumes.all(v, v.path == '')", "self.volumes[0] == self.volumes[1]",
		"self.volumes == self.volumes.reverse()", "self.volumes.reverse() == self.volumes", "size(self.volumes + self.volumes) == 2",
		"self.volumes[0].?path.hasValue()", "self == self",
	} {
		got, err := grammar.NewInterpreter(c).Run(must(c.Check(rule)), args...)
		errs := d.validate(t, o, rule, []byte(resource))
		if fails := len(errs) > 0 && errs[0].Detail != "is refused"; fails != (err != nil) || err == nil && got.Bool() != (len(errs) == 0) {
			t.Errorf("%s: got %s, %v, and Kubernetes %v", rule, got, err, errs)
		}
	}
}
