// From a document to a value of the type that is wanted.

package data

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/internal/stdlib"
	"github.com/guided/guided/internal/wording"
)

// maxSlots bounds the values of one document, counting each field of a record whether it is given or not.
const maxSlots = 1 << 20

// Decode reads a text that is one document as a value of type t.
func Decode(c *grammar.Context, text string, t *types.Type) (types.Value, error) {
	n, err := ParseOne(text)
	if err != nil {
		return types.Value{}, err
	}
	return n.Value(c, t)
}

// Value gives n the type t, and fills in the schema's defaults. For [types.Unknown], n must
// be made of lists, maps and scalars that tell their types. A fault in n is an [*Error].
func (n *Node) Value(c *grammar.Context, t *types.Type) (types.Value, error) {
	if t == types.Unknown {
		t = n.ownType()
	}
	return (&decoder{context: c}).value(n, t, nil)
}

// ownType is the type that a node would have as an expression. If its parts differ, reading it will say where.
func (n *Node) ownType() *types.Type {
	switch n.kind {
	case boolean:
		return types.Bool
	case number:
		if _, err := strconv.ParseInt(n.text, 0, 64); errors.Is(err, strconv.ErrSyntax) {
			return types.Float
		}
		return types.Int
	case list, mapping:
		elem := types.Nothing
		for _, item := range n.items {
			if t := item.ownType(); elem == types.Nothing || elem.Innermost() == types.Nothing || elem == types.Int && t == types.Float {
				elem = t
			}
		}
		if n.kind == list {
			return types.ListOf(elem)
		} else if elem == types.Nothing {
			return types.EmptyMap
		}
		return types.MapOf(types.Str, elem)
	}
	return types.Str
}

type decoder struct {
	context      *grammar.Context
	defaults     map[string]*Node
	depth, slots int
	inGo         bool // inside a value of a type that was made from Go
}

// value reads the whole of a field or a variable, or an element of it. The field may be nil.
func (d *decoder) value(n *Node, t *types.Type, field *types.Field) (v types.Value, err error) {
	defer func(inGo bool) { d.depth, d.inGo = d.depth-1, inGo }(d.inGo)
	d.depth, d.slots, d.inGo = d.depth+1, d.slots+1+len(t.Fields), d.inGo || t.Go != nil
	if err := n.checkDepth(d.depth - 1); err != nil { // defaults may hold each other
		return v, err
	} else if d.slots > maxSlots {
		return v, n.errorf("the data is over the limit of %d values and fields", maxSlots)
	}
	if v, ok, err := d.goValue(n, t, field); ok || err != nil {
		return v, err
	}
	switch u := t.Underlying(); {
	case u.Kind == types.Optional && n.kind == null, u.Empty() != nil && n.kind == null && d.depth > 1:
		return types.Zero(t), nil
	case u.Kind == types.Optional:
		v, err = d.value(n, u.Elem, field)
		if err != nil {
			return v, err
		}
		return types.Some(v), nil
	case u.IsList() && n.kind == list, u.IsMap() && n.kind == mapping:
		return d.collection(n, t, field)
	case n.kind == mapping && isRecord(t):
		return d.record(n, t)
	case u == types.Pair && n.kind == list && len(n.items) == 2:
		v, err = d.collection(n, types.ListOf(types.Int), nil)
		if err != nil {
			return v, err
		}
		return types.Box(stdlib.Pair{First: v.Elems()[0].Int(), Second: v.Elems()[1].Int()}), nil
	}
	if v, err = d.scalar(n, t, field); err != nil {
		return v, err
	}
	return types.Convert(v, t), nil
}

// isRecord also holds for a schema's object that has no properties.
func isRecord(t *types.Type) bool { return len(t.Fields) > 0 || t.Schema != nil }

func (d *decoder) collection(n *Node, t *types.Type, field *types.Field) (_ types.Value, err error) {
	u := t.Underlying()
	keys, elems := make([]types.Value, len(n.keys)), make([]types.Value, len(n.items))
	for i, item := range n.items {
		if u.IsMap() {
			keys[i], err = d.key(n, i, u.Key)
		}
		if err == nil {
			elems[i], err = d.value(item, u.Elem, field)
		}
		if err != nil {
			return types.Value{}, under(n.step(i), err)
		}
	}
	if u.IsList() {
		return types.NewList(t, elems), nil
	}
	v, err := types.NewMap(t, keys, elems)
	if err != nil {
		return v, n.errorf("%v", err)
	}
	return v, nil
}

// key reads a key of a mapping. JSON puts each in quotes, so only the type tells what it is.
func (d *decoder) key(n *Node, i int, t *types.Type) (types.Value, error) {
	return d.value(keyNode(n, i, t), t, nil)
}

func keyNode(n *Node, i int, t *types.Type) *Node {
	key := &Node{kind: text, text: n.keys[i], line: n.items[i].line, plain: true}
	if u := t.Underlying(); u == types.Int || u == types.Uint {
		key.kind = number
	}
	return key
}

func (d *decoder) record(n *Node, t *types.Type) (types.Value, error) {
	r, given := types.NewRecord(t), make([]*Node, len(t.Fields))
	for i, key := range n.keys {
		matches := d.fieldsFor(t, key)
		if len(matches) == 0 && !d.ignores(t, key) {
			return r, under(n.step(i), n.items[i].errorf("%s has no such field%s", t, wording.DidYouMean(key, keysOf(t))))
		}
		for _, f := range matches {
			if given[f] != nil {
				return r, under(n.step(i), n.items[i].errorf("found the field %s again, wanted each field once", t.Fields[f].Name))
			}
			given[f] = n.items[i]
		}
	}
	for i, item := range given {
		field := &t.Fields[i]
		item, err := d.orDefault(item, schemaOf(field).Default, n.line)
		if err == nil && item == nil && !field.MayBeAbsent && t.Go == nil && !isProto(t) {
			if item = given[i]; item == nil {
				return r, n.errorf("found %s without %s, which is required", t, field.Key())
			}
		}
		if err == nil && item != nil {
			err = d.setField(r, field, item)
		}
		if err != nil {
			return r, under(propertyStep(field.Key()), err)
		}
	}
	return r, nil
}

func (d *decoder) setField(r types.Value, field *types.Field, n *Node) error {
	v, err := d.value(n, field.Type, field)
	if err != nil {
		return err
	}
	if err := types.SetField(r, field.Name, v); err != nil {
		return n.errorf("%v", err)
	}
	return nil
}

// orDefault gives n, or for a missing or null one the default, which is JSON. With neither it gives nil.
func (d *decoder) orDefault(n *Node, fallback string, line int) (_ *Node, err error) {
	switch {
	case n != nil && n.kind != null:
		return n, nil
	case fallback == "":
		return nil, nil
	case d.defaults == nil:
		d.defaults = map[string]*Node{}
	}
	if d.defaults[fallback] == nil {
		if d.defaults[fallback], err = ParseOne(fallback); err != nil {
			return nil, &Error{Line: line, Message: "in the context's default: " + err.Error()}
		}
	}
	return d.defaults[fallback], nil
}

// fieldsFor finds the fields that a key stands for. Kubernetes has two for a reserved word.
// Only a schema's keys are exact: encoding/json ignores case, and protobuf has two spellings.
func (d *decoder) fieldsFor(t *types.Type, key string) (found []int) {
	for i := range t.Fields {
		if t.Fields[i].Key() == key {
			found = append(found, i)
		}
	}
	if found != nil {
		return found
	}
	i := slices.IndexFunc(t.Fields, func(f types.Field) bool { return f.Name == key })
	if i < 0 && t.Go != nil {
		i = slices.IndexFunc(t.Fields, func(f types.Field) bool { return strings.EqualFold(f.Key(), key) || fold(f.Name) == fold(key) })
	}
	if i < 0 {
		return nil
	}
	return []int{i}
}

// ignores reports whether the context says that data may have a key which is no field.
func (d *decoder) ignores(t *types.Type, key string) bool {
	return t.Schema != nil && t.Schema.Open || slices.ContainsFunc(d.context.Skipped, func(skip ast.Skip) bool {
		return skip.Owner == t && (skip.Name == key || (t.Go != nil || isProto(t)) && fold(skip.Name) == fold(key))
	})
}

// fold keeps a name's letters and digits, in lower case.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

func keysOf(t *types.Type) (keys []string) {
	for i := range t.Fields {
		keys = append(keys, t.Fields[i].Key())
	}
	return keys
}

func isProto(t *types.Type) bool { return t.Schema != nil && t.Schema.Proto != "" }

var noSchema types.Schema

func schemaOf(field *types.Field) *types.Schema {
	if field == nil {
		return &noSchema
	}
	return cmp.Or(field.Schema, &noSchema)
}

var isPlainKey = lazy.Regexp(`^[\pL_$][\pL\d_$-]*$`)

// step spells the way to a part of a list or a mapping.
func (n *Node) step(i int) string {
	if n.kind == list {
		return fmt.Sprintf("[%d]", i)
	}
	return propertyStep(n.keys[i])
}

func propertyStep(key string) string {
	if isPlainKey().MatchString(key) {
		return key
	}
	return fmt.Sprintf("[%q]", key)
}

func joinPath(first, rest string) string {
	if first == "" || rest == "" || rest[0] == '[' {
		return first + rest
	}
	return first + "." + rest
}

// under puts a path in front of that of an error.
func under(path string, err error) error {
	if fault, ok := errors.AsType[*Error](err); ok {
		fault.Path = joinPath(path, fault.Path)
	}
	return err
}
