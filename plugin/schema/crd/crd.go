// Package crd makes CEL contexts from Kubernetes' CustomResourceDefinitions,
// with the types that the API server gives a rule, and lists the rules they have.
package crd

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/textfile"
	"github.com/guided/guided/internal/wording"
	"github.com/guided/guided/plugin/data"
	"github.com/guided/guided/plugin/schema"
	"github.com/guided/guided/plugin/schema/internal/declare"
	"github.com/guided/guided/plugin/schema/internal/tree"
	"github.com/guided/guided/plugin/schema/jsonschema"
)

const crdKind = "CustomResourceDefinition"

// ErrNoCRD is wrapped by the error for documents of which none is a CRD.
var ErrNoCRD = errors.New("wanted a " + crdKind)

// CRD is a CustomResourceDefinition.
type CRD struct {
	Name, Group, Kind string
	Versions          []*Version
}

// Version is one version of a CRD.
type Version struct {
	Name, APIVersion, Kind string
	IsStored               bool
	Schema                 *jsonschema.Schema // nil if it has none
}

// Read finds the CRDs among the documents of a YAML or JSON file, and in the lists that kubectl prints.
func Read(file []byte) ([]*CRD, error) {
	text, err := textfile.DecodeData(file, nil)
	if err != nil {
		return nil, err
	}
	documents, err := data.ParseUpTo(text, schema.MaxBytes)
	if err != nil {
		return nil, err
	}
	var crds []*CRD
	for i := 0; i < len(documents); i++ {
		switch kind := documents[i].Get("kind").Text(); kind {
		case "List", crdKind + "List":
			items, _ := documents[i].Get("items").Items()
			documents = append(documents, items...)
		case crdKind:
			c, err := readCRD(documents[i])
			if err != nil {
				return nil, err
			}
			crds = append(crds, c)
		}
	}
	if crds == nil {
		return nil, fmt.Errorf("found %s, %w", describe(documents), ErrNoCRD)
	}
	return crds, nil
}

func describe(documents []*data.Node) string {
	if len(documents) != 1 {
		return wording.Count(len(documents), "document") + " and no CRD"
	}
	switch d := documents[0]; {
	case d.Get("kind").Text() != "":
		return "a resource of kind " + wording.Abbreviate(d.Get("kind").Text())
	case cmp.Or(d.Get("$schema"), d.Get("openapi"), d.Get("properties")) != nil:
		return "a JSON Schema or OpenAPI document, which --from-schema reads"
	default:
		return d.String()
	}
}

func readCRD(n *data.Node) (*CRD, error) {
	spec := n.Get("spec")
	c := &CRD{Name: n.Get("metadata").Get("name").Text(), Group: spec.Get("group").Text(), Kind: spec.Get("names").Get("kind").Text()}
	versions, _ := spec.Get("versions").Items()
	if len(versions) == 0 && spec.Get("version") != nil { // as apiextensions.k8s.io/v1beta1 may have it
		versions = []*data.Node{spec}
	}
	if c.Kind == "" || len(versions) == 0 {
		return nil, n.Unexpected("spec.names.kind and spec.versions in a " + crdKind)
	}
	var reader tree.Reader
	for _, entry := range versions {
		name := cmp.Or(entry.Get("name"), spec.Get("version")).Text()
		v := &Version{Name: name, APIVersion: c.Group + "/" + name, Kind: c.Kind, IsStored: entry.Get("storage").Plain() == true}
		if root := cmp.Or(entry.Get("schema"), spec.Get("validation")).Get("openAPIV3Schema"); root != nil {
			var err error
			if v.Schema, err = reader.Read(root); err != nil {
				return nil, err
			}
		}
		c.Versions = append(c.Versions, v)
	}
	return c, nil
}

// ReadFolder reads the CRDs of one file, or of all the YAML and JSON files below a folder, in the order of their paths.
// The error names each file that mentions a CRD and cannot be read; the CRDs of the others come with it.
func ReadFolder(root string) (crds []*CRD, err error) {
	var faults []error
	root, err = filepath.EvalSymlinks(root)
	if err != nil {
		return nil, err
	}
	err = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || path != root && !slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(path))) {
			return err
		}
		text, err := textfile.ReadData(path, schema.MaxBytes, nil)
		if err != nil || !strings.Contains(text, crdKind) {
			faults = append(faults, err)
			return nil
		}
		found, err := Read([]byte(text))
		if crds = append(crds, found...); err != nil && !errors.Is(err, ErrNoCRD) {
			faults = append(faults, fmt.Errorf("%s: %w", path, err))
		}
		return nil
	})
	if err = errors.Join(append(faults, err)...); err == nil && crds == nil {
		err = fmt.Errorf("found no CRD in %s, %w", root, ErrNoCRD)
	}
	return crds, err
}

// Find picks a CRD by its kind or its name, in any case. With "", there must be only one.
func Find(crds []*CRD, name string) (*CRD, error) {
	var names []string
	var found []*CRD
	for _, c := range crds {
		plural, _, _ := strings.Cut(c.Name, ".")
		if name == "" || slices.ContainsFunc([]string{c.Kind, c.Name, plural}, func(own string) bool { return strings.EqualFold(own, name) }) {
			found = append(found, c)
		}
		names = append(names, c.Kind)
	}
	switch len(found) {
	case 0:
		return nil, fmt.Errorf("the file has no CRD %q%s", wording.Abbreviate(name), declare.Choices(name, names))
	case 1:
		return found[0], nil
	}
	names = nil
	for _, c := range found {
		names = append(names, c.Kind+" ("+c.Name+")")
	}
	return nil, fmt.Errorf("found %d CRDs, wanted one: name it with --crd-kind, among %s", len(found), declare.List(names))
}

// Version finds a version by name, or with "" the stored one.
func (c *CRD) Version(name string) (*Version, error) {
	var names []string
	for _, v := range c.Versions {
		if v.Name == name || name == "" && (v.IsStored || len(c.Versions) == 1) {
			return v, nil
		}
		names = append(names, v.Name)
	}
	if name == "" {
		return nil, fmt.Errorf("%s has no stored version: name one with --crd-version, among %s", c.Kind, declare.List(names))
	}
	return nil, fmt.Errorf("%s has no version %q; it has %s", c.Kind, wording.Abbreviate(name), declare.List(names))
}

// Rule is an entry of x-kubernetes-validations.
type Rule struct {
	At                               string
	Rule, Message, MessageExpression string
	OptionalOldSelf                  bool
	Schema                           *jsonschema.Schema // at that place
	Version                          *Version
}

// Context is what the rule may use.
func (r Rule) Context() (schema.Context, error) {
	return r.Version.Context(Options{At: r.At, OptionalOldSelf: r.OptionalOldSelf})
}

// Rules lists the version's rules, those of each place before those inside it.
func (v *Version) Rules() (rules []Rule) {
	var visit func(s *tree.Schema, steps []types.Step)
	visit = func(s *tree.Schema, steps []types.Step) {
		if s == nil {
			return
		}
		for _, r := range s.Validations {
			rules = append(rules, Rule{types.FormatSteps(steps), r.Rule, r.Message, r.MessageExpression, r.OptionalOldSelf, s, v})
		}
		for _, name := range s.Order {
			visit(s.Properties[name], append(steps, types.Step{Name: name}))
		}
		visit(tree.Element(s), append(steps, types.Step{Kind: types.EachStep}))
	}
	visit(v.Schema, nil)
	return rules
}
