// Package protobuf makes a CEL context from a protobuf message, with the types that protovalidate gives a rule.
package protobuf

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
	"github.com/guided/guided/plugin/schema"
	"github.com/guided/guided/plugin/schema/internal/declare"
)

// Read takes a descriptor set, such as "buf build -o" and "protoc -o" write, and returns its files. The well-known
// types need not be in it; a field whose type is in another file that it lacks will be skipped.
func Read(descriptorSet []byte) ([]protoreflect.FileDescriptor, error) {
	var set descriptorpb.FileDescriptorSet
	if err := proto.Unmarshal(descriptorSet, &set); err != nil || len(set.File) == 0 {
		return nil, errors.New("found no descriptor set: make one from .proto files with `buf build -o api.binpb` or `protoc --include_imports --include_source_info -o api.binpb`")
	}
	// Sets that were joined by cat repeat the files that they share.
	has := map[string]bool{}
	set.File = slices.DeleteFunc(set.File, func(file *descriptorpb.FileDescriptorProto) (isRepeated bool) {
		isRepeated, has[file.GetName()] = has[file.GetName()], true
		return isRepeated
	})
	own := set.File
	for _, file := range own {
		for _, path := range file.Dependency {
			if known, err := protoregistry.GlobalFiles.FindFileByPath(path); err == nil && !has[path] && known.Package() == "google.protobuf" {
				has[path], set.File = true, append(set.File, protodesc.ToFileDescriptorProto(known))
			}
		}
	}
	registry, err := protodesc.FileOptions{AllowUnresolvable: true}.NewFiles(&set)
	if err != nil {
		return nil, fmt.Errorf("bad descriptor set: %s", wording.AbbreviateMiddle(err.Error()))
	}
	files := make([]protoreflect.FileDescriptor, len(own))
	for i, file := range own {
		if files[i], err = registry.FindFileByPath(file.GetName()); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// Messages lists those of the files, nested ones too.
func Messages(files ...protoreflect.FileDescriptor) (all []protoreflect.MessageDescriptor) {
	var add func(protoreflect.MessageDescriptors)
	add = func(messages protoreflect.MessageDescriptors) {
		for i := range messages.Len() {
			if m := messages.Get(i); !m.IsMapEntry() {
				all = append(all, m)
				add(m.Messages())
			}
		}
	}
	for _, file := range files {
		add(file.Messages())
	}
	return all
}

// Find picks a message by its full name, or by an end of that which no other has. With "", there must be only one.
func Find(files []protoreflect.FileDescriptor, name string) (protoreflect.MessageDescriptor, error) {
	var own, matching []string
	var found protoreflect.MessageDescriptor
	name = strings.TrimPrefix(name, ".")
	for _, m := range Messages(files...) {
		full := string(m.FullName())
		if full == name {
			return m, nil
		} else if strings.HasPrefix(full, "google.protobuf.") || strings.HasPrefix(full, "buf.validate.") {
			continue
		}
		if own = append(own, full); name == "" || strings.HasSuffix(full, "."+name) {
			found, matching = m, append(matching, full)
		}
	}
	switch len(matching) {
	case 0:
		return nil, fmt.Errorf("the descriptor set has no message %q%s", wording.Abbreviate(name), declare.Choices(name, own))
	case 1:
		return found, nil
	}
	return nil, fmt.Errorf("found %d messages, wanted one: name it with --message, among %s", len(matching), declare.List(matching))
}

// Context has the variable this. It is the message if at is "" or ".". Otherwise it is one of the message's
// fields, as in "tags"; each item of that or value of a map, as in "tags[]"; or each key, as in "labels{}".
func Context(message protoreflect.MessageDescriptor, at string) (schema.Context, error) {
	steps, err := types.ParseSteps(at)
	if err != nil {
		return schema.Context{}, err
	}
	c := newConverter()
	var this types.Field
	if len(steps) == 0 {
		this.Schema = new(types.Schema)
		this.Type, err = c.message(message, this.Schema)
	} else if field, isPart, fault := walk(message, steps); fault != nil {
		return schema.Context{}, fault
	} else if this, err = c.field(field); isPart && err == nil && field.IsList() {
		this.Type = this.Type.Elem
	}
	if err != nil {
		return schema.Context{}, fmt.Errorf("this would have no static type: %w", err)
	}
	for i := 0; i < len(c.records) && !c.IsFull(); i++ {
		c.addFields(c.records[i])
	}
	c.Variable("this", this.Type, this.Doc, types.Schema{
		Enum: this.Schema.Enum, Proto: this.Schema.Proto, Presence: this.Schema.Presence, Nullable: this.Schema.Nullable,
		Place: &types.Place{Message: string(message.FullName()), Steps: steps},
	})
	return c.Finish("name a smaller message")
}

// walk finds the field that has the rule, or its map's key or value. It reports whether the rule is for each part of a field.
func walk(message protoreflect.MessageDescriptor, steps []types.Step) (field protoreflect.FieldDescriptor, isPart bool, err error) {
	fields, name := message.Fields(), steps[0].Name
	if field = cmp.Or(fields.ByName(protoreflect.Name(name)), fields.ByJSONName(name)); field == nil {
		names := make([]string, fields.Len())
		for i := range names {
			names[i] = string(fields.Get(i).Name())
		}
		return nil, false, fmt.Errorf("%s has no field %q%s", message.FullName(), wording.Abbreviate(name), declare.Choices(name, names))
	}
	steps[0].Name = string(field.Name())
	switch last := &steps[len(steps)-1]; {
	case len(steps) == 1:
		return field, false, nil
	case len(steps) > 2 || last.Kind == types.PropertyStep:
		return nil, false, errors.New("found a path into another message, wanted one field: a rule belongs to the message that has the field, so name that with --message")
	case last.Kind == types.KeysStep && field.IsMap():
		return field.MapKey(), true, nil
	case last.Kind == types.EachStep && field.IsMap():
		last.OfMap = true
		return field.MapValue(), true, nil
	case last.Kind == types.EachStep && field.IsList():
		return field, true, nil
	}
	return nil, false, fmt.Errorf("found %s, wanted [] only after a repeated field or a map, and {} only after a map", types.FormatSteps(steps))
}
