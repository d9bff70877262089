// The calls that a document stands for: one for a value, and one for each place of a whole resource.

package data

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
)

// An Input holds the arguments of one call.
type Input struct {
	Path string // as in spec.rules[0].matches[1].path; empty if the document is the value itself
	Args []types.Value
}

// ErrOtherKind is wrapped by the error for a Kubernetes resource that the context is not about.
var ErrOtherKind = errors.New("is of another kind")

// OldSelf is the variable that has a value's state before an update.
const OldSelf = "oldSelf"

// Inputs gives the values of a CEL context's variables at each place where its rules apply. The
// document is the value itself, a whole resource, or an object that has variables by name.
// Old, which may be nil, is the same before an update. A variable that gets no value is the
// zero Value, or none if it is optional. A resource may have no place at all.
func Inputs(c *grammar.Context, n, old *Node) ([]Input, error) {
	return InputsFor(c, c.Params, n, old)
}

// InputsFor is [Inputs] for the parameters of any function.
func InputsFor(c *grammar.Context, params []types.Param, n, old *Node) ([]Input, error) {
	if len(params) == 0 {
		return nil, errors.New("there is no variable or parameter to give data to")
	}
	w := walker{decoder: decoder{context: c}, params: params, place: placeOf(c), subject: Subject(c, params), oldIndex: -1}
	if c.Syntax().IsCEL() {
		w.oldIndex = w.index(OldSelf)
	}
	if old != nil && w.oldIndex < 0 {
		return nil, fmt.Errorf("an old value was given, but the context has no %s", OldSelf)
	}
	w.shared = make([]types.Value, len(params))
	for i, param := range params {
		if param.Type.Kind == types.Optional {
			w.shared[i] = types.Zero(param.Type)
		}
	}
	if !w.hasVariables(n) {
		err := w.document(n, old)
		return w.inputs, err
	}
	for i, key := range n.keys {
		var err error
		if p := w.index(key); p < 0 {
			err = n.items[i].errorf("there is no such variable or parameter%s", wording.DidYouMean(key, w.names()))
		} else if p != w.subject && p != w.oldIndex {
			w.shared[p], err = w.variable(n.items[i], p)
		}
		if err != nil {
			return nil, under(n.step(i), err)
		}
	}
	name := params[w.subject].Name
	if n.Get(name) == nil {
		return []Input{{Args: w.shared}}, nil
	}
	if w.oldIndex >= 0 {
		old = cmp.Or(n.Get(OldSelf), old)
	}
	err := w.document(n.Get(name), old)
	return w.inputs, under(name, err)
}

// RejectedDefault gives the path of the first of a CRD's own defaults that a rule does not pass. Kubernetes refuses such a CRD.
func RejectedDefault(c *grammar.Context, rule *grammar.Function) (path string, found bool) {
	interpreter := grammar.NewInterpreter(c)
	for _, input := range defaultInputs(c) {
		if verdict, err := interpreter.Run(rule, input.Args...); err != nil || !verdict.Bool() {
			return input.Path, true
		}
	}
	return "", false
}

// defaultInputs gives the inputs that lie in a CRD's own defaults, at the context's place or above it.
// As in Kubernetes' check of those, each is also its own old value.
func defaultInputs(c *grammar.Context) []Input {
	w := walker{decoder: decoder{context: c}, params: c.Params, place: placeOf(c), subject: Subject(c, c.Params), shared: make([]types.Value, len(c.Params))}
	w.oldIndex = w.index(OldSelf)
	for i, step := range w.place.Steps {
		n, err := ParseOne(step.Default)
		if err != nil || w.place.Kind == "" {
			continue
		}
		old := n
		if w.oldIndex < 0 {
			old = nil
		}
		_ = w.walk(n, old, types.FormatSteps(w.place.Steps[:i+1]), w.place.Steps[i+1:]) // a default of the wrong type is no fault of a rule
	}
	return w.inputs
}

// Subject is the index of the parameter that a document is the value of, unless it names them.
func Subject(c *grammar.Context, params []types.Param) int {
	name := "self"
	if subject := c.Subject(); subject != nil {
		name = subject.Name
	}
	return max(slices.IndexFunc(params, func(p types.Param) bool { return p.Name == name }), 0)
}

func placeOf(c *grammar.Context) *types.Place {
	if subject := c.Subject(); subject != nil {
		return subject.Schema.Place
	}
	return &types.Place{}
}

type walker struct {
	decoder
	params            []types.Param
	place             *types.Place
	subject, oldIndex int           // in params
	shared            []types.Value // the other variables, which are the same at each place
	inputs            []Input
}

func (w *walker) index(name string) int { return slices.Index(w.names(), name) }

func (w *walker) names() (names []string) {
	for _, param := range w.params {
		names = append(names, param.Name)
	}
	return names
}

func (w *walker) variable(n *Node, i int) (types.Value, error) {
	field := &types.Field{Name: w.params[i].Name, Type: w.params[i].Type}
	if constant := w.context.Constant(field.Name); constant != nil {
		field.Schema = constant.Schema
	}
	if field.Type == types.Unknown {
		field.Type = n.ownType()
	}
	return w.value(n, field.Type, field)
}

// reads reports whether n can be the subject's value.
func (w *walker) reads(n *Node) bool {
	trial := *w
	_, err := trial.variable(n, w.subject)
	return err == nil
}

// mayHold reports whether the subject's own value may have a key.
func (w *walker) mayHold(key string) bool {
	t := w.params[w.subject].Type
	return t.IsMap() || len(w.fieldsFor(t, key)) > 0
}

// hasVariables reports whether n gives variables by name. Where it could as well be the subject's value, it is that.
func (w *walker) hasVariables(n *Node) bool {
	named := slices.DeleteFunc(slices.Clone(n.keys), func(key string) bool { return w.index(key) < 0 })
	switch {
	case len(named) == 0, len(named) < len(n.keys) && (len(w.params) == 1 || w.context.Subject() != nil):
		return false
	case len(w.place.Steps) > 0 && w.property(n, w.place.Steps[0].Name) != nil:
		return false
	}
	return slices.ContainsFunc(named, func(key string) bool { return !w.mayHold(key) }) || !w.reads(n)
}

func (w *walker) document(n, old *Node) error {
	isResource, err := w.isResource(n)
	if err != nil {
		return err
	} else if !isResource {
		return w.walk(n, old, "", nil)
	}
	return w.walk(n, old, "", w.place.Steps)
}

// isResource reports whether the place's steps are to be taken from n, or n is the value at their end.
func (w *walker) isResource(n *Node) (bool, error) {
	steps, t := w.place.Steps, w.params[w.subject].Type
	hasFirst := len(steps) > 0 && w.property(n, steps[0].Name) != nil
	// A reference to a resource has an apiVersion and a kind too.
	if kind, group := n.Kind(); w.place.Kind != "" && kind != "" && (len(steps) == 0 || !w.mayHold("apiVersion") || hasFirst && !w.reads(n) || n.Get("metadata") != nil && !w.reads(n)) {
		if wanted := groupOf(w.place.APIVersion); kind != w.place.Kind || group != wanted {
			return false, fmt.Errorf("the resource %w: found %s of %q, wanted %s of %q", ErrOtherKind, wording.Abbreviate(kind), wording.Abbreviate(group), w.place.Kind, wanted)
		}
		return true, nil
	}
	switch {
	case len(steps) == 0 || n.kind < list:
		return false, nil
	case steps[0].Kind != types.PropertyStep:
		return !w.reads(n), nil
	case hasFirst:
		return !w.mayHold(steps[0].Name) || !w.reads(n), nil
	}
	return n.kind == mapping && !isRecord(t) && !t.IsMap(), nil
}

// Kind gives the kind and the API group of a Kubernetes resource, and else empty texts.
func (n *Node) Kind() (kind, group string) {
	if name, version := n.Get("kind"), n.Get("apiVersion"); name != nil && version != nil {
		return name.text, groupOf(version.text)
	}
	return "", ""
}

func groupOf(apiVersion string) string { return apiVersion[:max(strings.Index(apiVersion, "/"), 0)] }

// property is [Node.Get], and also takes the name that protobuf's JSON has for a field.
func (w *walker) property(n *Node, name string) *Node {
	if found := n.Get(name); found != nil || n == nil || w.place.Message == "" {
		return found
	}
	if i := slices.IndexFunc(n.keys, func(key string) bool { return fold(key) == fold(name) }); i >= 0 {
		return n.items[i]
	}
	return nil
}

// walk adds the inputs that some steps lead to from n. Old is what n was before an update, or nil.
func (w *walker) walk(n, old *Node, path string, steps []types.Step) error {
	if len(steps) == 0 {
		return under(path, w.add(n, old, path))
	}
	step, rest := steps[0], steps[1:]
	if wantsList := step.Kind == types.EachStep && !step.OfMap; wantsList && n.kind != list || !wantsList && n.kind != mapping {
		wanted := &Node{kind: mapping}
		if wantsList {
			wanted.kind = list
		}
		return under(path, n.errorf("found %s, wanted %s", n, wanted))
	}
	if step.Kind == types.PropertyStep {
		return w.walkProperty(n, old, joinPath(path, propertyStep(step.Name)), step, rest)
	}
	olds := w.byIdentity(old, step)
	for i, item := range n.items {
		if step.Kind == types.KeysStep {
			item = keyNode(n, i, w.params[w.subject].Type)
		}
		if item.kind == null {
			continue
		}
		if err := w.walk(item, olds[w.identity(n, i, step)], joinPath(path, n.step(i)), rest); err != nil {
			return err
		}
	}
	return nil
}

func (w *walker) walkProperty(n, old *Node, path string, step types.Step, rest []types.Step) error {
	part, err := w.orDefault(w.property(n, step.Name), step.Default, n.line)
	if err == nil && old != nil {
		old, err = w.orDefault(w.property(old, step.Name), step.Default, old.line)
	}
	if part != nil && err == nil {
		return w.walk(part, old, path, rest)
	}
	// Protobuf's JSON leaves out a zero, and rules apply to it unless the field can tell that it is unset.
	if t := w.params[w.subject].Type; w.place.Message != "" && len(rest) == 0 && !isRecord(t) && !w.context.Subject().Schema.Presence {
		args := slices.Clone(w.shared)
		args[w.subject] = types.Zero(t)
		w.inputs = append(w.inputs, Input{path, args})
	}
	return under(path, err)
}

// identity is what an old and a new part must share to be a pair: their key, the values of a list's keys, or else their index.
func (w *walker) identity(n *Node, i int, step types.Step) string {
	if len(step.Keys) == 0 || n.kind != list {
		return n.step(i)
	}
	var values []string
	for _, key := range step.Keys {
		values = append(values, cmp.Or(n.items[i].Get(key), &Node{}).text)
	}
	return fmt.Sprintf("%q", values)
}

func (w *walker) byIdentity(n *Node, step types.Step) map[string]*Node {
	parts := map[string]*Node{}
	for i := 0; n != nil && i < len(n.items); i++ {
		parts[w.identity(n, i, step)] = n.items[i]
	}
	return parts
}

func (w *walker) add(n, old *Node, path string) (err error) {
	args := slices.Clone(w.shared)
	if args[w.subject], err = w.variable(n, w.subject); err != nil {
		return err
	}
	if old != nil {
		if args[w.oldIndex], err = w.variable(old, w.oldIndex); err != nil {
			if fault, ok := errors.AsType[*Error](err); ok {
				fault.Message += " (in the old value)"
			}
			return err
		}
	}
	w.inputs = append(w.inputs, Input{path, args})
	return nil
}
