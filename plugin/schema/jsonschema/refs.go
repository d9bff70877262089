// Finding a schema in a document: the one that was asked for, and the target of each $ref.

package jsonschema

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/guided/guided/internal/textfile"
	"github.com/guided/guided/internal/wording"
	"github.com/guided/guided/plugin/data"
	"github.com/guided/guided/plugin/schema"
	"github.com/guided/guided/plugin/schema/internal/declare"
	"github.com/guided/guided/plugin/schema/internal/tree"
)

// A document is a file, or a part of one that has an $id. Pointers start at its root.
type document struct {
	root    *data.Node
	path    string // of the file; "" if the text came from none
	id      *url.URL
	anchors map[string]*data.Node
}

type resolver struct {
	reader tree.Reader
	main   *document
	files  map[string]func() (*document, error) // by path
	byID   map[string]*document
	homes  map[*data.Node]*document
	nodes  map[*Schema]*data.Node
	keys   map[*data.Node]map[string]*data.Node // of each object that a pointer has gone through
	names  map[*Schema]string                   // the last part of the pointer that led to it
	room   int64                                // the bytes that more files may have
}

func newResolver() *resolver {
	r := &resolver{
		files: map[string]func() (*document, error){}, byID: map[string]*document{}, homes: map[*data.Node]*document{},
		nodes: map[*Schema]*data.Node{}, keys: map[*data.Node]map[string]*data.Node{}, names: map[*Schema]string{}, room: schema.MaxBytes,
	}
	r.reader.OnRef = func(s *Schema, n *data.Node) { r.nodes[s] = n }
	return r
}

func (r *resolver) parse(text, path string) (*document, error) {
	documents, err := data.ParseUpTo(text, schema.MaxBytes)
	switch {
	case err != nil:
		return nil, err
	case len(documents) > 0 && slices.ContainsFunc(documents, func(n *data.Node) bool { return n.Get("kind").Text() == "CustomResourceDefinition" }):
		return nil, errors.New("found a CustomResourceDefinition, which --from-crd reads, wanted a JSON Schema or OpenAPI document")
	case len(documents) != 1:
		return nil, fmt.Errorf("found %s, wanted one JSON Schema or OpenAPI document", wording.Count(len(documents), "document"))
	}
	d := &document{root: documents[0], path: path, id: new(url.URL), anchors: map[string]*data.Node{}}
	r.index(d.root, d)
	return d, nil
}

// index notes each $id and $anchor, and the document in which each $ref stands.
func (r *resolver) index(n *data.Node, d *document) {
	text := n.Get("$id").Text()
	if text == "" && n == d.root {
		text = n.Get("id").Text() // of draft 4
	}
	if id, err := url.Parse(text); err == nil && strings.HasPrefix(text, "#") {
		d.anchors[id.Fragment] = n
	} else if err == nil && text != "" {
		if n != d.root {
			d = &document{root: n, path: d.path, id: d.id, anchors: map[string]*data.Node{}}
		}
		d.id = d.id.ResolveReference(id)
		d.id.Fragment = ""
		r.byID[d.id.String()] = cmp.Or(r.byID[d.id.String()], d)
	}
	for key, value := range n.Entries() {
		switch key {
		case "$anchor", "$dynamicAnchor":
			d.anchors[value.Text()] = n
		case "$ref", "$dynamicRef", "$recursiveRef":
			r.homes[n] = d
		}
		r.index(value, d)
	}
	items, _ := n.Items()
	for _, item := range items {
		r.index(item, d)
	}
}

// root reads the main document, and finds the schema that the options ask for.
func (r *resolver) root(text string, o Options) (s *Schema, err error) {
	if r.main, err = r.parse(text, o.Path); err != nil {
		return nil, err
	}
	r.files[filepath.Clean(o.Path)] = func() (*document, error) { return r.main, nil }
	root, name := r.main.root, o.Component
	names, nodes := r.components()
	switch isOpenAPI := cmp.Or(root.Get("openapi"), root.Get("swagger")) != nil; {
	case strings.HasPrefix(name, "#") || strings.HasPrefix(name, "/"):
		if s, err = r.read(r.main, strings.TrimPrefix(name, "#")); err != nil {
			err = fmt.Errorf("the component %s %w", wording.AbbreviateMiddle(name), err)
		}
		return s, err
	case name != "":
	case hasKeyword(root) && !isOpenAPI:
		return r.reader.Read(root)
	case len(names) == 0 && isOpenAPI:
		return nil, errors.New("found an OpenAPI document with no named schemas: point at one with --component '#/paths/...'")
	case len(names) == 0:
		return nil, root.Unexpected("a JSON Schema, with a keyword such as type or properties, or an OpenAPI document")
	case len(names) == 1:
		name = names[0]
	case find(names, o.As) != nil:
		name = o.As
	default:
		return nil, severalComponents(names)
	}
	switch found := find(names, name); len(found) {
	case 0:
		return nil, fmt.Errorf("the document has no component %q%s", wording.Abbreviate(name), declare.Choices(name, names))
	case 1:
		s, err = r.reader.Read(nodes[slices.Index(names, found[0])])
		r.names[s] = found[0]
		return s, err
	default:
		return nil, severalComponents(found)
	}
}

func severalComponents(names []string) error {
	return fmt.Errorf("found %d schemas, wanted one: name it with --component, among %s", len(names), declare.List(names))
}

// find prefers the exact name to those in another case, and to those that only end with it after a dot.
func find(names []string, name string) (found []string) {
	if slices.Contains(names, name) {
		return []string{name}
	}
	for _, own := range names {
		if strings.HasSuffix("."+wording.Fold(own), "."+wording.Fold(name)) {
			found = append(found, own)
		}
	}
	return found
}

func hasKeyword(n *data.Node) bool {
	keywords := []string{"type", "properties", "items", "prefixItems", "additionalProperties", "patternProperties", "$ref", "allOf", "anyOf", "oneOf", "enum", "const"}
	return slices.ContainsFunc(keywords, func(keyword string) bool { return n.Get(keyword) != nil })
}

func (r *resolver) components() (names []string, nodes []*data.Node) {
	root := r.main.root
	for _, group := range []*data.Node{root.Get("components").Get("schemas"), root.Get("$defs"), root.Get("definitions")} {
		for name, n := range group.Entries() {
			names, nodes = append(names, name), append(nodes, n)
		}
	}
	return names, nodes
}

// componentHint ends the error for a root that has no type.
func (r *resolver) componentHint(o Options) string {
	if names, _ := r.components(); len(names) > 0 && o.Component == "" {
		return "; --component can name one of " + declare.List(names)
	}
	return ""
}

// resolve finds the target of s's $ref.
func (r *resolver) resolve(s *Schema) (*Schema, error) {
	ref, err := url.Parse(s.Ref)
	var target *Schema
	var d *document
	if err != nil {
		err = errors.New("is no URI")
	} else if d, err = r.document(r.homes[r.nodes[s]], ref); err == nil {
		target, err = r.read(d, ref.Fragment)
	}
	if err != nil {
		return nil, fmt.Errorf("its $ref %q %w", wording.AbbreviateMiddle(s.Ref), err)
	}
	if file := path.Base(ref.Path); ref.Path != "" && r.names[target] == "" && d != r.main {
		r.names[target], _, _ = strings.Cut(file, ".")
	}
	return target, nil
}

func (r *resolver) document(from *document, ref *url.URL) (*document, error) {
	address := *ref
	if address.Fragment = ""; address.String() == "" {
		return from, nil
	}
	switch known := r.byID[from.id.ResolveReference(&address).String()]; {
	case known != nil && (known.path == from.path || ref.IsAbs()):
		return known, nil
	case ref.Host != "" || ref.IsAbs():
		return nil, errors.New("is a URL, and none is fetched: save it as a file, and refer to that")
	case from.path == "":
		return nil, errors.New("names another file, and this schema came from none")
	}
	path := filepath.FromSlash(ref.Path)
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(from.path), path)
	}
	if r.files[path] == nil {
		r.files[path] = sync.OnceValues(func() (*document, error) { return r.load(path) })
	}
	d, err := r.files[path]()
	if err != nil {
		return nil, fmt.Errorf("cannot be read: %w", err)
	}
	return d, nil
}

func (r *resolver) load(path string) (*document, error) {
	if info, err := os.Stat(path); err != nil {
		return nil, err
	} else if !info.Mode().IsRegular() || !slices.Contains([]string{".json", ".yaml", ".yml"}, strings.ToLower(filepath.Ext(path))) {
		return nil, errors.New("it is no .json, .yaml or .yml file")
	}
	text, err := textfile.ReadData(path, r.room, nil)
	if err != nil {
		return nil, err
	}
	r.room = max(0, r.room-int64(len(text)))
	return r.parse(text, path)
}

var pointerEscapes = strings.NewReplacer("~1", "/", "~0", "~")

// read follows a JSON pointer or an anchor.
func (r *resolver) read(d *document, fragment string) (*Schema, error) {
	n, name := d.root, fragment
	if pointer, ok := strings.CutPrefix(fragment, "/"); ok {
		for part := range strings.SplitSeq(pointer, "/") {
			name = pointerEscapes.Replace(part)
			n = r.child(n, name)
		}
	} else if fragment != "" {
		n = d.anchors[fragment]
	}
	if n == nil {
		return nil, errors.New("points at nothing")
	}
	s, err := r.reader.Read(n)
	if err != nil {
		return nil, fmt.Errorf("points at a fault: %w", err)
	}
	r.names[s] = cmp.Or(r.names[s], name)
	return s, nil
}

func (r *resolver) child(n *data.Node, name string) *data.Node {
	if items, isList := n.Items(); isList {
		if i, err := strconv.Atoi(name); err == nil && 0 <= i && i < len(items) {
			return items[i]
		}
		return nil
	}
	if r.keys[n] == nil {
		r.keys[n] = maps.Collect(n.Entries())
	}
	return r.keys[n][name]
}
