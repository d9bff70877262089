// What the API server does with a CRD and with its resources.

package kubernetes

import (
	"encoding/json"
	"math"
	"math/bits"
	"os"
	"slices"
	"testing"

	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions"
	v1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/validation"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	schemacel "k8s.io/apiextensions-apiserver/pkg/apiserver/schema/cel"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/defaulting"
	utiljson "k8s.io/apimachinery/pkg/util/json"
	"k8s.io/apimachinery/pkg/util/validation/field"
	celconfig "k8s.io/apiserver/pkg/apis/cel"
	"k8s.io/apiserver/pkg/cel/environment"
	"sigs.k8s.io/yaml"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/plugin/schema/crd"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var baseEnv = environment.MustBaseEnvSet(environment.DefaultCompatibilityVersion())

// definition is one version of a CRD, as each side reads it.
type definition struct {
	ours   *crd.Version
	theirs *apiextensions.CustomResourceDefinition
}

func readFile(t *testing.T, name, version string) definition {
	t.Helper()
	return read(t, must(os.ReadFile(name)), version)
}

// read takes a text with one CRD. The version "" is the stored one.
func read(t *testing.T, text []byte, version string) definition {
	t.Helper()
	d := definition{must(must(crd.Read(text))[0].Version(version)), new(apiextensions.CustomResourceDefinition)}
	var external v1.CustomResourceDefinition
	if err := yaml.Unmarshal(text, &external); err != nil {
		t.Fatal(err)
	}
	external.Spec.Versions = slices.DeleteFunc(external.Spec.Versions, func(v v1.CustomResourceDefinitionVersion) bool { return v.Name != d.ours.Name })
	external.Spec.Versions[0].Storage, external.Status = true, v1.CustomResourceDefinitionStatus{}
	v1.SetDefaults_CustomResourceDefinition(&external)
	if err := v1.Convert_v1_CustomResourceDefinition_To_apiextensions_CustomResourceDefinition(&external, d.theirs, nil); err != nil {
		t.Fatal(err)
	}
	return d
}

// withSpec is a CRD whose resources have a spec of this schema.
func withSpec(t *testing.T, spec any) definition {
	t.Helper()
	return read(t, []byte(`{"apiVersion": "apiextensions.k8s.io/v1", "kind": "CustomResourceDefinition", "metadata": {"name": "things.example.com"},
		"spec": {"group": "example.com", "scope": "Namespaced", "names": {"kind": "Thing", "plural": "things"}, "versions": [{"name": "v1", "served": true,
		"storage": true, "schema": {"openAPIV3Schema": {"type": "object", "properties": {"spec": `+string(must(json.Marshal(spec)))+`}}}}]}}`), "")
}

func (d definition) context(o crd.Options) (*grammar.Context, error) {
	imported, err := d.ours.Context(o)
	if err != nil {
		return nil, err
	}
	return grammar.ParseContext("test", imported.Text)
}

// with copies the CRD, and gives one place these rules instead of its own. It also returns what the validator knows there.
func (d definition) with(o crd.Options, rules ...string) (*apiextensions.CustomResourceDefinition, *validation.CELSchemaContext) {
	copied := d.theirs.DeepCopy()
	var place *validation.CELSchemaContext
	var descend func(s *apiextensions.JSONSchemaProps, steps []types.Step)
	descend = func(s *apiextensions.JSONSchemaProps, steps []types.Step) {
		switch {
		case len(steps) == 0:
			s.XValidations = nil
			for _, rule := range rules {
				s.XValidations = append(s.XValidations, apiextensions.ValidationRule{Rule: rule, Message: "is refused"})
				if o.OptionalOldSelf {
					s.XValidations[len(s.XValidations)-1].OptionalOldSelf = new(true)
				}
			}
		case steps[0].Kind == types.PropertyStep:
			property := s.Properties[steps[0].Name]
			place = place.ChildPropertyContext(&property, steps[0].Name)
			descend(&property, steps[1:])
			s.Properties[steps[0].Name] = property
		case s.Items != nil:
			place = place.ChildItemsContext(s.Items.Schema)
			descend(s.Items.Schema, steps[1:])
		default:
			place = place.ChildAdditionalPropertiesContext(s.AdditionalProperties.Schema)
			descend(s.AdditionalProperties.Schema, steps[1:])
		}
	}
	root := copied.Spec.Validation.OpenAPIV3Schema
	for range 2 { // the validator keeps types only for a place that has rules when it gets there
		place = validation.RootCELContext(root)
		descend(root, must(types.ParseSteps(o.At)))
	}
	return copied, place
}

func (d definition) install(t *testing.T, o crd.Options, rule string) field.ErrorList {
	t.Helper()
	changed, _ := d.with(o, rule)
	return validation.ValidateCustomResourceDefinition(t.Context(), changed)
}

// compile is the part of install that is about the rules. Each MaxCost is over all the places in a resource.
func (d definition) compile(o crd.Options, rules ...string) []schemacel.CompilationResult {
	_, place := d.with(o, rules...)
	info := must(place.TypeInfo())
	structural := *info.Schema
	structural.XValidations = nil
	for _, rule := range rules {
		structural.XValidations = append(structural.XValidations, v1.ValidationRule{Rule: rule, OptionalOldSelf: &o.OptionalOldSelf})
	}
	results := must(schemacel.Compile(&structural, info.DeclType, celconfig.PerCallLimit, baseEnv, schemacel.NewExpressionsEnvLoader()))
	for i, result := range results {
		if place.MaxCardinality != nil {
			result.MaxCardinality = *place.MaxCardinality
		}
		if high, low := bits.Mul64(result.MaxCost, result.MaxCardinality); high == 0 {
			results[i].MaxCost = low
		} else {
			results[i].MaxCost = math.MaxUint64
		}
	}
	return results
}

// validate runs the rules, with this one at its place, on a resource that is being created.
func (d definition) validate(t *testing.T, o crd.Options, rule string, resource []byte) field.ErrorList {
	t.Helper()
	changed, _ := d.with(o, rule)
	structural := must(schema.NewStructural(changed.Spec.Validation.OpenAPIV3Schema))
	var object any
	if err := utiljson.Unmarshal(must(yaml.YAMLToJSON(resource)), &object); err != nil {
		t.Fatal(err)
	}
	defaulting.Default(object, structural)
	errs, _ := schemacel.NewValidator(structural, true, celconfig.PerCallLimit).Validate(t.Context(), nil, structural, object, nil, celconfig.RuntimeCELCostBudget)
	return errs
}
