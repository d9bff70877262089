// Arguments and examples that are documents, or the names of files.

package data

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/textfile"
	"github.com/guided/guided/internal/wording"
)

// FileMark starts an argument that is the name of a file.
const FileMark = "@"

// A Reader lets a [grammar.Interpreter] take JSON and YAML. It opens no file.
type Reader struct {
	Context *grammar.Context
	// Files holds the text of each file that an argument may name.
	Files map[string]string
	// Old, if set, is the data before an update, or the name of its file.
	Old string
	// Note, if set, is told of data that says nothing about a rule.
	Note func(string)
}

// HasExtension reports whether a name ends as those of JSON and YAML files do.
func HasExtension(name string) bool {
	return slices.Contains([]string{".json", ".jsonl", ".ndjson", ".yaml", ".yml"}, strings.ToLower(path.Ext(name)))
}

// IsFile reports whether an argument is @NAME, or a name with a data file's extension. For a text
// those could be the text itself, so there it takes the mark, the extension, and that the file exists.
func (r Reader) IsFile(source string, wanted *types.Type) bool {
	name, marked := strings.CutPrefix(strings.TrimSpace(source), FileMark)
	_, exists := r.Files[name]
	if u := wanted.Underlying(); u == types.Str || u == types.Path {
		return marked && exists && HasExtension(name)
	}
	return marked || exists || HasExtension(name) && !strings.ContainsAny(name, " \t\n{[(\"'")
}

// Documents parses an argument, or the file that it names. Name is that file's, or empty.
func (r Reader) Documents(source string, wanted *types.Type) (documents []*Node, name string, err error) {
	if r.IsFile(source, wanted) {
		name = strings.TrimPrefix(strings.TrimSpace(source), FileMark)
		text, exists := r.Files[name]
		if !exists {
			return nil, name, fmt.Errorf("there is no file %q (over HTTP or from Go, a request brings its files' texts)", wording.AbbreviateMiddle(name))
		}
		source = text
	}
	if source, err = textfile.DecodeData([]byte(source), r.Note); err != nil {
		return nil, name, InFile(name, err)
	}
	if documents, err = Parse(source); err == nil && len(documents) == 0 {
		err = errNoDocument
	}
	return documents, name, InFile(name, err)
}

// Read gives the value of an argument that is one document, or the file of one.
func (r Reader) Read(source string, wanted *types.Type) (v types.Value, err error) {
	documents, name, err := r.Documents(source, wanted)
	if err != nil {
		return v, err
	}
	n, err := only(documents)
	if err != nil {
		return v, InFile(name, err)
	}
	v, err = n.Value(r.Context, wanted)
	if kind, _ := n.Kind(); err != nil && kind != "" && len(placeOf(r.Context).Steps) > 0 {
		err = fmt.Errorf("%w; a whole resource goes with --input, --accept or --reject", err)
	}
	return v, InFile(name, err)
}

// InFile starts an error, which may be nil, with the name of a file, which may be empty.
func InFile(name string, err error) error {
	if err == nil || name == "" {
		return err
	}
	return fmt.Errorf("%s: %w", name, err)
}

func (r Reader) note(text string) {
	if r.Note != nil {
		r.Note(text)
	}
}

// A Resource is one document, with the places at which a rule applies.
type Resource struct {
	Name   string // its file's, and its line if the file has several; empty for one that was given as text
	Inputs []Input
}

// NoPlace says that a resource has no inputs.
func (r Reader) NoPlace(resource Resource) string {
	return fmt.Sprintf("%s has nothing at %s", cmp.Or(resource.Name, "the resource"), placeOf(r.Context).At())
}

// Resources gives the [Inputs] of each document of a text or a file. It passes over
// Kubernetes resources of other kinds, with a note, unless there is nothing else.
func (r Reader) Resources(params []types.Param, source string) (resources []Resource, err error) {
	documents, file, err := r.subjects(params, source)
	if err != nil {
		return nil, err
	}
	var olds []*Node
	if r.Old != "" {
		if olds, _, err = r.subjects(params, r.Old); err != nil {
			return nil, fmt.Errorf("the old value: %w", err)
		}
	}
	var otherKinds []error
	for _, n := range documents {
		resource := Resource{Name: file}
		if len(documents) > 1 {
			resource.Name = strings.TrimPrefix(fmt.Sprintf("%s: the document on line %d", file, n.line), ": ")
		}
		if resource.Inputs, err = InputsFor(r.Context, params, n, oldOf(n, olds)); errors.Is(err, ErrOtherKind) {
			otherKinds = append(otherKinds, InFile(resource.Name, err))
			continue
		} else if err != nil {
			return nil, InFile(file, err)
		}
		resources = append(resources, resource)
	}
	if resources == nil {
		return nil, otherKinds[0]
	}
	if otherKinds != nil {
		r.note(InFile(file, fmt.Errorf("passed over %s of another kind", wording.Count(len(otherKinds), "resource"))).Error())
	}
	return resources, nil
}

// subjects is [Reader.Documents], with the items of a List as kubectl prints it. One line
// for a rule about a text is that text, even if YAML would read it otherwise, as it does *.example.com.
func (r Reader) subjects(params []types.Param, source string) (documents []*Node, file string, err error) {
	isText := len(params) > 0 && params[Subject(r.Context, params)].Type.Underlying() == types.Str
	if isText && !r.IsFile(source, types.Unknown) && !strings.Contains(source, "\n") && !strings.HasPrefix(source, `"`) && !strings.HasPrefix(source, "{") {
		return []*Node{{kind: text, text: source, line: 1}}, "", nil
	}
	all, file, err := r.Documents(source, types.Unknown)
	for _, n := range all {
		if kind, group := n.Kind(); kind == "List" && group == "" && n.Get("items") != nil && len(n.Get("items").items) > 0 {
			documents = append(documents, n.Get("items").items...)
		} else {
			documents = append(documents, n)
		}
	}
	return documents, file, err
}

// oldOf finds what a document was before: the only old one, or that of the same kind and name.
func oldOf(n *Node, olds []*Node) *Node {
	identity := func(n *Node) (texts [3]string) {
		for i, part := range []*Node{n.Get("kind"), n.Get("metadata").Get("name"), n.Get("metadata").Get("namespace")} {
			texts[i] = cmp.Or(part, &Node{}).text
		}
		return texts
	}
	for _, old := range olds {
		if len(olds) == 1 || identity(old) == identity(n) {
			return old
		}
	}
	return nil
}
