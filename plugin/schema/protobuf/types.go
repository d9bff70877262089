// From messages, fields and enums to declarations.

package protobuf

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/plugin/schema/internal/declare"
)

var scalars = map[protoreflect.Kind]*types.Type{
	protoreflect.BoolKind: types.Bool, protoreflect.StringKind: types.Str, protoreflect.BytesKind: types.Bytes,
	protoreflect.FloatKind: types.Float, protoreflect.DoubleKind: types.Float,
	protoreflect.Int32Kind: types.Int, protoreflect.Sint32Kind: types.Int, protoreflect.Sfixed32Kind: types.Int,
	protoreflect.Int64Kind: types.Int, protoreflect.Sint64Kind: types.Int, protoreflect.Sfixed64Kind: types.Int,
	protoreflect.Uint32Kind: types.Uint, protoreflect.Fixed32Kind: types.Uint,
	protoreflect.Uint64Kind: types.Uint, protoreflect.Fixed64Kind: types.Uint,
}

type converter struct {
	*declare.Builder
	types   map[protoreflect.FullName]*types.Type
	enums   map[protoreflect.FullName]bool
	records []protoreflect.MessageDescriptor
}

func newConverter() *converter {
	return &converter{Builder: declare.New("protovalidate"), types: map[protoreflect.FullName]*types.Type{}, enums: map[protoreflect.FullName]bool{}}
}

func comment(d protoreflect.Descriptor) string {
	at := d.ParentFile().SourceLocations().ByDescriptor(d)
	return strings.TrimSpace(at.LeadingComments + at.TrailingComments)
}

// message gives the type of a message, and notes in the annotations if it is a wrapper.
func (c *converter) message(m protoreflect.MessageDescriptor, annotations *types.Schema) (*types.Type, error) {
	name := m.FullName()
	switch name {
	case "google.protobuf.Duration":
		return types.Duration, nil
	case "google.protobuf.Timestamp":
		return types.Timestamp, nil
	case "google.protobuf.Any", "google.protobuf.Value", "google.protobuf.Struct", "google.protobuf.ListValue":
		return nil, declare.Dyn("it holds a " + string(name))
	}
	switch value := m.Fields().ByName("value"); {
	case m.IsPlaceholder():
		return nil, missing(name)
	case name.Parent() == "google.protobuf" && strings.HasSuffix(string(name), "Value") && value != nil && scalars[value.Kind()] != nil:
		annotations.Nullable = true
		return scalars[value.Kind()], nil
	case c.types[name] == nil:
		c.types[name] = c.NewType(comment(m), types.Schema{Proto: string(name)}, string(m.Name()), string(name.Parent().Name()+"."+m.Name()), string(name))
		c.records = append(c.records, m)
	}
	return c.types[name], nil
}

func missing(name protoreflect.FullName) error {
	return fmt.Errorf("the descriptor set lacks its type %s: make the set with its imports", name)
}

func (c *converter) addFields(m protoreflect.MessageDescriptor) {
	owner := c.types[m.FullName()]
	for i := range m.Fields().Len() {
		descriptor := m.Fields().Get(i)
		if field, err := c.field(descriptor); err != nil {
			c.Skip(owner, string(descriptor.Name()), err)
		} else {
			c.Field(owner, field)
		}
	}
	for i := range m.Enums().Len() {
		c.addEnum(m.Enums().Get(i))
	}
}

func (c *converter) field(d protoreflect.FieldDescriptor) (f types.Field, err error) {
	f = types.Field{Name: string(d.Name()), Doc: comment(d), Schema: &types.Schema{Presence: d.HasPresence()}}
	if d.JSONName() != f.Name {
		f.Schema.Name = d.JSONName()
	}
	if oneof := d.ContainingOneof(); oneof != nil && !oneof.IsSynthetic() {
		f.Doc = strings.TrimSpace(f.Doc + "\nOne of " + string(oneof.Name()) + ", of which at most one is set.")
	}
	element := d
	if d.IsMap() {
		element = d.MapValue()
	}
	switch f.Type = scalars[element.Kind()]; {
	case element.Enum() != nil && element.Enum().IsPlaceholder():
		err = missing(element.Enum().FullName())
	case element.Enum() != nil:
		f.Type, f.Schema.Proto, f.Schema.Enum = types.Int, string(element.Enum().FullName()), numbers(element.Enum())
		c.addEnum(element.Enum())
	case element.Message() != nil:
		f.Type, err = c.message(element.Message(), f.Schema)
	}
	switch {
	case err != nil:
	case d.IsMap():
		f.Type, f.Schema.Nullable = types.MapOf(scalars[d.MapKey().Kind()], f.Type), false
	case d.IsList():
		f.Type, f.Schema.Nullable = types.ListOf(f.Type), false
	default:
		f.MayBeAbsent, f.Schema.Default = f.Schema.Nullable, defaultOf(d)
	}
	return f, err
}

// defaultOf is what a proto2 field reads as if it is not set, unless that is zero.
func defaultOf(d protoreflect.FieldDescriptor) string {
	if !d.HasDefault() && (d.Enum() == nil || d.Default().Enum() == 0) {
		return ""
	}
	text, _ := json.Marshal(d.Default().Interface())
	return string(text)
}

// numbers lists the first values of an enum. Its constants have them all.
func numbers(enum protoreflect.EnumDescriptor) (values []types.Value) {
	const most = 32
	for i := range min(enum.Values().Len(), most) {
		values = append(values, types.Box(int64(enum.Values().Get(i).Number())))
	}
	return values
}

// addEnum declares each value under the name that CEL has for it, such as shop.Status.OPEN.
func (c *converter) addEnum(enum protoreflect.EnumDescriptor) {
	if c.enums[enum.FullName()] {
		return
	}
	c.enums[enum.FullName()] = true
	for i := range enum.Values().Len() {
		value := enum.Values().Get(i)
		name := string(enum.FullName().Append(value.Name()))
		if first, _, _ := strings.Cut(name, "."); declare.IsGlobal(name) && first != "this" && first != "now" {
			c.Literal(name, types.Int, comment(value), strconv.Itoa(int(value.Number())))
		} else {
			c.Skip(nil, name, declare.Hidden("a rule cannot spell this name, so write its number, "+strconv.Itoa(int(value.Number()))))
		}
	}
}
