package crd_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/guided/guided/docs/examples"
	"github.com/guided/guided/plugin/schema"
	"github.com/guided/guided/plugin/schema/crd"
	"github.com/guided/guided/plugin/schema/internal/schematest"
)

const widgets = `
kind: CustomResourceDefinition
metadata: {name: widgets.example.com}
spec:
  group: example.com
  names: {kind: Widget}
  versions:
  - {name: v1alpha1, schema: {openAPIV3Schema: {type: object, properties: {old: {type: boolean}}}}}
  - {name: bare}
  - name: v1
    storage: true
    schema:
      openAPIV3Schema:
        type: object
        properties:
          metadata: {type: object, properties: {name: {type: string, maxLength: 20}}}
          spec:
            type: object
            default: {size: 1, note: a}
            required: [size, note]
            properties:
              size: {type: integer, description: "one\rval evil: Int\n\e[31m"}
              note:
                type: string
                nullable: true
                description: |
                  For example:
                  ` + "```\n                  note: a\n                  ```" + `
              ratio: {type: number, default: 0.5}
              a: &point {type: object, properties: {x: {type: integer}}}
              b: *point
              url: {type: object}
              x-y.z/w__v: {type: string, format: byte}
              namespace: {type: string, format: date}
              if: {type: string, format: duration}
              in: {type: string, format: date-time}
              a b: {type: string}
              9lives: {type: string}
              port: {x-kubernetes-int-or-string: true, anyOf: [{type: integer}, {type: string}]}
              limits: {type: object, additionalProperties: {x-kubernetes-int-or-string: true}}
              raw: {x-kubernetes-preserve-unknown-fields: true}
              template: {type: object, x-kubernetes-embedded-resource: true, x-kubernetes-preserve-unknown-fields: true}
              grid: {type: array, items: {type: array, maxItems: 3, items: {type: string, enum: [x, o]}}}
              pools:
                type: object
                maxProperties: 4
                additionalProperties:
                  type: array
                  maxItems: 8
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys: [id]
                  items:
                    type: object
                    required: [id]
                    properties: {id: {type: integer}}
                    x-kubernetes-validations:
                    - {rule: "!oldSelf.hasValue() || self.id == oldSelf.value().id", message: fixed, optionalOldSelf: true}
`

func contextOf(file, kind, version string, o crd.Options) (schema.Context, error) {
	crds, err := crd.Read([]byte(file))
	if err != nil {
		return schema.Context{}, err
	}
	c, err := crd.Find(crds, kind)
	if err != nil {
		return schema.Context{}, err
	}
	v, err := c.Version(version)
	if err != nil {
		return schema.Context{}, err
	}
	return v.Context(o)
}

func TestTypesAreThoseOfKubernetes(t *testing.T) {
	file, err := contextOf(widgets, "", "", crd.Options{})
	schematest.Types(t, schematest.Parse(t, file, err), map[string]string{
		"self.apiVersion + self.kind + self.metadata.name + self.metadata.generateName": "Str",
		"self.metadata.labels": "!no field",
		"self.spec.ratio":      "Float",
		"self.spec.grid":       "List<List<Str>>",
		"self.spec.pools":      "Map<Str, List<Pool>>",
		"self.spec.x__dash__y__dot__z__slash__w__underscores__v": "Bytes",
		"self.spec.namespace == self.spec.__namespace__":         "Bool",
		"self.spec.__in__ + self.spec.if":                        "Timestamp",
		"self.spec.a == oldSelf.spec.a":                          "Bool",
		"self.spec.a == self.spec.b":                             "!wanted",
		"self.spec.template.metadata.name":                       "Str",
		"self.spec.port":                                         "!outside the supported subset",
		"self.spec.limits":                                       "!each element is an integer or a string",
		"self.spec.raw":                                          "!Kubernetes hides it",
		"evil":                                                   "!unknown name",
	})
	schematest.Holds(t, file.Text, `name: Str @default("") @max(20),`, "size: Int,", "note: Str?,", "ratio: Float @default(0.5),", `@format("date")`,
		`@enum("x", "o") @max(null, 3)`, "// note: a", "type Spec @minBytes(21) {")
	schematest.Holds(t, fmt.Sprint(file.Skipped), "Spec.a b: ", "Spec.9lives: ", "Spec.port: ", "Spec.raw: ")
	if strings.ContainsAny(file.Text, "\r\x1b") {
		t.Error("a description's control characters are in the file")
	}
}

func TestPlaces(t *testing.T) {
	for at, parts := range map[string][]string{
		".":                 {`val self: Widget @resource("example.com/v1", "Widget") @at(".")`, "val oldSelf: Widget"},
		".spec.size":        {`val self: Int`, `@defaultAt("spec", {"note":"a","size":1})`},
		"spec.pools[][]":    {"@occurs(32)", `@mapAt("spec.pools[]")`, `@keysAt("spec.pools[][]", "id")`, "val oldSelf: Pool"},
		"spec.grid[][]":     {`val self: Str @enum("x", "o")`, "@occurs(1048576)", `skip oldSelf: "Kubernetes cannot pair the old and new items of spec.grid,`},
		"metadata.name":     {"@max(20)"},
		`spec."x-y.z/w__v"`: {"val self: Bytes"},
	} {
		file, err := contextOf(widgets, "", "", crd.Options{At: at})
		schematest.Parse(t, file, err)
		schematest.Holds(t, file.Text, parts...)
	}
}

func TestErrors(t *testing.T) {
	both := widgets + "---\nkind: Namespace\n---\n" + examples.BackupCRD
	for _, test := range []struct{ file, kind, version, at, want string }{
		{widgets, "", "", "spec.pols", `spec has no property "pols"; did you mean "pools"?`},
		{widgets, "", "", "spec.pools.id", "wanted [] for its elements"},
		{widgets, "", "", "spec.size[]", "no list or map"},
		{widgets, "", "", "spec.grid[0]", "wanted a dot and a property"},
		{widgets, "", "", "spec.port", "an integer or a string"},
		{widgets, "", "v2", "", "it has v1alpha1, bare, v1"},
		{widgets, "", "bare", "", "no openAPIV3Schema"},
		{widgets, "", "v1alpha1", "spec", `no property "spec"`},
		{both, "", "", "", "Widget (widgets.example.com), Backup (backups.example.com)"},
		{both, "Gadget", "", "", `no CRD "Gadget"`},
		{both, "backups", "", "spec.size", "it has minCopies"},
		{"", "", "", "", "0 documents"},
		{"kind: Pod", "", "", "", "a resource of kind Pod"},
		{`{"properties": {}}`, "", "", "", "--from-schema"},
		{"kind: CustomResourceDefinition", "", "", "", "spec.names.kind"},
		{strings.Replace(widgets, "type: number", "type: float", 1), "", "", "", `found "float", wanted object`},
		{"a: &a [*a]", "", "", "", "alias"},
	} {
		_, err := contextOf(test.file, test.kind, test.version, crd.Options{At: test.at})
		schematest.Fails(t, fmt.Sprintf("%.20q %s %s %s", test.file, test.kind, test.version, test.at), err, test.want)
	}
	_, err := contextOf(widgets, "", "", crd.Options{At: "spec.grid[]", OptionalOldSelf: true})
	schematest.Fails(t, "an optional oldSelf", err, "cannot pair")
}

func TestOtherLayouts(t *testing.T) {
	const beta = `{"kind": "CustomResourceDefinition", "spec": {"group": "a.b", "version": "v3", "names": {"kind": "Old"},
		"validation": {"openAPIV3Schema": {"properties": {"n": {"type": "integer"}}}}}}`
	file, err := contextOf(`{"kind": "List", "items": [`+beta+`]}`, "", "", crd.Options{At: "n"})
	schematest.Parse(t, file, err)
	schematest.Holds(t, file.Text, `val self: Int @resource("a.b/v3", "Old")`)
}

func TestRulesOfAFolderPassInTheirContexts(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{
		"a.yaml": widgets, "b.yml": examples.BackupCRD, "chart.yaml": "kind: CustomResourceDefinition\n{{ end }}: [", "notes.txt": widgets, "pod.yaml": "kind: Pod",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	crds, err := crd.ReadFolder(folder)
	schematest.Fails(t, "a template", err, "chart.yaml")
	var places []string
	for _, c := range crds {
		v, _ := c.Version("")
		for _, r := range v.Rules() {
			file, err := r.Context()
			schematest.Types(t, schematest.Parse(t, file, err), map[string]string{r.Rule: "Bool"})
			places = append(places, r.At)
		}
	}
	if got, want := fmt.Sprint(places), "[spec.pools[][] spec spec.volumes[].name]"; got != want {
		t.Errorf("found rules at %s, want %s", got, want)
	}
}

func TestExampleContextIsCurrent(t *testing.T) {
	if file, err := contextOf(examples.BackupCRD, "", "", crd.Options{At: "spec"}); err != nil || file.Text != examples.BackupContext {
		t.Errorf("run go generate in docs/examples (%v)", err)
	}
}

func FuzzContextReadsBack(f *testing.F) {
	f.Add(widgets, "spec")
	f.Add(examples.BackupCRD, "spec.volumes[]")
	f.Fuzz(func(t *testing.T, text, at string) {
		if file, err := contextOf(text, "", "", crd.Options{At: at}); err == nil {
			schematest.Parse(t, file, nil)
		}
	})
}
