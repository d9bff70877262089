package kubernetes

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions"
	"sigs.k8s.io/yaml"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/judge/celsample"
	"github.com/guided/guided/plugin/cel"
	"github.com/guided/guided/plugin/data"
	"github.com/guided/guided/plugin/schema/crd"
)

var (
	schemas = flag.Int("schemas", 3, "how many random schemas to draw 250 rules for")
	crds    = flag.String("crds", "", "a folder of CRDs, one to a file, to judge beside the example")
	results = flag.String("results", "", `a file of {"file", "version", "at", "rule"}, one to a line`)
)

const example = "../../../docs/examples/backup/"

func realCRDs(t *testing.T) []definition {
	t.Helper()
	all := []definition{readFile(t, example+"crd.yaml", "")}
	if *crds != "" {
		for _, name := range must(filepath.Glob(filepath.Join(*crds, "*.yaml"))) {
			all = append(all, readFile(t, name, ""))
		}
	}
	return all
}

// tally counts the rules that compare has seen.
type tally struct{ compiled, refused, sameCost, tooCostly int }

// compare wants Kubernetes to compile just the rules that Check passes, and to find the same cost.
func (n *tally) compare(t *testing.T, d definition, o crd.Options, rules ...string) {
	t.Helper()
	c := must(d.context(o))
	for i, theirs := range d.compile(o, rules...) {
		f, err := c.Check(rules[i])
		fault, _ := err.(*grammar.Error)
		if isValid := err == nil || fault.OutsideSubset(); isValid != (theirs.Error == nil) {
			t.Errorf("%s at %s: we say %v, and Kubernetes %v", rules[i], o.At, err, theirs.Error)
		}
		if err != nil || theirs.Error != nil {
			n.refused++
			continue
		}
		n.compiled++
		switch ours := must(cel.EstimateCost(c, rules[i])); {
		case ours == theirs.MaxCost:
			n.sameCost++
		case min(ours, theirs.MaxCost) > 100*cel.CostLimit: // far beyond the limit, the two round differently
		case ours > theirs.MaxCost && ours-theirs.MaxCost <= 2*optionalFields(f): // for which our newer cel-go charges
		default:
			t.Errorf("%s at %s: we estimate %d, and Kubernetes %d", rules[i], o.At, ours, theirs.MaxCost)
		}
		if theirs.MaxCost > cel.CostLimit {
			n.tooCostly++
		}
	}
}

// optionalFields counts the fields that are read from inside an Optional.
func optionalFields(f *grammar.Function) (n uint64) {
	grammar.Walk(f.Body, func(e *grammar.Expr) {
		if e.Kind == grammar.FieldExpr && e.Args[0].Type.Kind == types.Optional {
			n++
		}
	})
	return n
}

func TestUniformSamples(t *testing.T) {
	var n tally
	sample := func(d definition, o crd.Options, seed uint64) {
		n.compare(t, d, o, celsample.Rules(t, must(d.context(o)), seed, 250)...)
	}
	for seed := range uint64(*schemas) {
		sample(withSpec(t, celsample.Schema(seed)), crd.Options{At: []string{"spec", "spec", "."}[seed%3], OptionalOldSelf: seed%4 == 1}, seed)
	}
	for i, d := range realCRDs(t) {
		rules := d.ours.Rules()
		if len(rules) > 0 {
			sample(d, crd.Options{At: rules[len(rules)/2].At}, uint64(i))
		}
	}
	if t.Logf("%+v", n); n.compiled < 100**schemas {
		t.Error("too few samples compiled")
	}
}

func TestRealRules(t *testing.T) {
	var n tally
	for _, d := range realCRDs(t) {
		for _, rule := range d.ours.Rules() {
			n.compare(t, d, crd.Options{At: rule.At, OptionalOldSelf: rule.OptionalOldSelf}, rule.Rule)
		}
	}
	if t.Logf("%+v", n); n.compiled == 0 {
		t.Error("no rule compiled")
	}
}

func places(s *apiextensions.JSONSchemaProps, steps ...types.Step) []string {
	all := []string{types.FormatSteps(steps)}
	for name, property := range s.Properties {
		all = append(all, places(&property, append(slices.Clip(steps), types.Step{Name: name})...)...)
	}
	if each := append(slices.Clip(steps), types.Step{Kind: types.EachStep}); s.Items != nil {
		all = append(all, places(s.Items.Schema, each...)...)
	} else if s.AdditionalProperties != nil {
		all = append(all, places(s.AdditionalProperties.Schema, each...)...)
	}
	return all
}

func TestOldSelfAndCostAtEachPlace(t *testing.T) {
	var n tally
	for seed := range uint64(3 * *schemas) {
		d := withSpec(t, celsample.Schema(seed))
		for _, at := range places(d.theirs.Spec.Validation.OpenAPIV3Schema) {
			o := crd.Options{At: at}
			c, err := d.context(o)
			if err != nil { // self would be dyn
				continue
			}
			n.compare(t, d, o, "self == self", "size(self) > 0", "self.all(x, x == x)", "self.all(k, self[k] == self[k])", "self.contains('a')")
			f, err := c.Check("self == oldSelf")
			if errs := d.install(t, o, "self == oldSelf"); (err == nil && !isCostly(c, f)) != (len(errs) == 0) {
				t.Errorf("schema %d at %s: we say %v, and Kubernetes %v", seed, at, err, errs)
			}
		}
	}
	if t.Logf("%+v", n); n.tooCostly == 0 {
		t.Error("no rule passed the limit")
	}
}

func isCostly(c *grammar.Context, f *grammar.Function) bool {
	return slices.ContainsFunc(c.Warnings(f), func(w grammar.Warning) bool { return w.Kind == ast.Costly })
}

func rejectsDefault(c *grammar.Context, f *grammar.Function) bool {
	_, found := data.RejectedDefault(c, f)
	return found
}

func TestTheRuleInTheREADME(t *testing.T) {
	block := regexp.MustCompile("(?s)--accept [^`]*?\n\\s*(- rule: [^\n]*)").FindSubmatch(must(os.ReadFile("../../../README.md")))
	var entries []struct{ Rule string }
	if block == nil || yaml.Unmarshal(block[1], &entries) != nil {
		t.Fatal("found no command with --accept that prints a rule as YAML")
	}
	d, o, rule := readFile(t, example+"crd.yaml", ""), crd.Options{At: "spec"}, entries[0].Rule
	if errs := d.install(t, o, rule); len(errs) > 0 {
		t.Errorf("%s does not install: %v", rule, errs)
	}
	if errs := d.validate(t, o, rule, must(os.ReadFile(example+"ok.yaml"))); len(errs) > 0 {
		t.Errorf("%s refuses ok.yaml: %v", rule, errs)
	}
	if errs := d.validate(t, o, rule, must(os.ReadFile(example+"bad.yaml"))); len(errs) != 1 || errs[0].Detail != "is refused" {
		t.Errorf("%s on bad.yaml: got %v, want the rule's message", rule, errs)
	}
}

// A result must compile. It must also install, unless check warns of its cost or of a default.
func TestResults(t *testing.T) {
	lines := `{"file": "` + example + `crd.yaml", "at": "spec.volumes[]", "rule": "self.name != ''"}`
	if *results != "" {
		lines = string(must(os.ReadFile(*results)))
	}
	var n tally
	for decoder := json.NewDecoder(strings.NewReader(lines)); decoder.More(); {
		var result struct{ File, Version, At, Rule string }
		if err := decoder.Decode(&result); err != nil {
			t.Fatal(err)
		}
		d, o := readFile(t, result.File, result.Version), crd.Options{At: result.At}
		n.compare(t, d, o, result.Rule)
		c := must(d.context(o))
		if f, err := c.Check(result.Rule); err != nil {
			t.Errorf("%s: %v", result.Rule, err)
		} else if errs := d.install(t, o, result.Rule); (len(errs) > 0) != (isCostly(c, f) || rejectsDefault(c, f)) {
			t.Errorf("%s: we warn %v, and Kubernetes says %v", result.Rule, c.Warnings(f), errs)
		}
	}
	t.Logf("%+v", n)
}
