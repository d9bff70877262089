package protobuf_test

import (
	"fmt"
	"testing"

	protovalidate "buf.build/go/protovalidate/cel"
	"cel.dev/cel-go/cel"
	"github.com/bufbuild/protocompile"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/plugin/schema"
	"github.com/guided/guided/plugin/schema/internal/schematest"
	"github.com/guided/guided/plugin/schema/protobuf"
)

var sources = map[string]string{
	"money.proto": `syntax = "proto2"; package money;
message Item { optional sint32 cents = 1 [default = 5]; optional Unit unit = 2; }
enum Unit { EURO = 3; }`,
	"shop.proto": `syntax = "proto3"; package shop;
import "buf/validate/validate.proto"; import "money.proto";
import "google/protobuf/duration.proto"; import "google/protobuf/timestamp.proto";
import "google/protobuf/wrappers.proto"; import "google/protobuf/struct.proto";
// What a customer bought.
message Order {
  option (buf.validate.message).cel = {expression: "this.status != shop.Order.Status.OPEN || this.placed_at < now"};
  enum Status { OPEN = 0; LOST = -1; }
  Status status = 1;
  repeated Item items = 2; // In the order of the basket.
  map<fixed64, float> weights = 3 [(buf.validate.field).map.keys.cel = {expression: "this > 0u"}];
  google.protobuf.Timestamp placed_at = 4;
  google.protobuf.Duration hold = 5;
  google.protobuf.UInt32Value limit = 6 [(buf.validate.field).cel_expression = "this < 9u"];
  google.protobuf.Struct extra = 7;
  oneof payment { string card = 8; bytes token = 9; }
  optional bool gift = 10;
  Order parent = 11;
  money.Item price = 12;
  string in = 13;
  repeated string tags = 14 [(buf.validate.field).repeated.items.cel = {expression: "this.isHostname()"}];
}
message Item { string if = 1; }`,
}

// descriptorSet has the files that are named, without their imports.
func descriptorSet(t *testing.T, paths ...string) []byte {
	t.Helper()
	compiler := protocompile.Compiler{SourceInfoMode: protocompile.SourceInfoStandard, Resolver: protocompile.CompositeResolver{
		&protocompile.SourceResolver{Accessor: protocompile.SourceAccessorFromMap(sources)},
		protocompile.ResolverFunc(func(path string) (protocompile.SearchResult, error) {
			file, err := protoregistry.GlobalFiles.FindFileByPath(path)
			return protocompile.SearchResult{Desc: file}, err
		}),
	}}
	files, err := compiler.Compile(t.Context(), paths...)
	if err != nil {
		t.Fatal(err)
	}
	var set descriptorpb.FileDescriptorSet
	for _, file := range files {
		set.File = append(set.File, protodesc.ToFileDescriptorProto(file))
	}
	encoded, err := proto.Marshal(&set)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func find(set []byte, name string) (protoreflect.MessageDescriptor, error) {
	files, err := protobuf.Read(set)
	if err != nil {
		return nil, err
	}
	return protobuf.Find(files, name)
}

func contextOf(set []byte, name, at string) (schema.Context, error) {
	message, err := find(set, name)
	if err != nil {
		return schema.Context{}, err
	}
	return protobuf.Context(message, at)
}

func TestTypesAreThoseOfProtovalidate(t *testing.T) {
	set := descriptorSet(t, "shop.proto", "money.proto")
	file, err := contextOf(set, "Order", "")
	c := schematest.Parse(t, file, err)
	schematest.Types(t, c, map[string]string{
		"this.status == shop.Order.Status.LOST": "Bool", "this.parent.parent": "Order", "this.items[0].if": "Str", "this.weights": "Map<Uint, Float>",
		"this.price.cents + money.Unit.EURO": "Int", "this.price": "MoneyItem", "this.extra": "!google.protobuf.Struct", "this.placedAt": "!no field",
	})
	schematest.Holds(t, file.Text, "// What a customer bought.\ntype Order @proto(\"shop.Order\")", "// In the order of the basket.", "// One of payment",
		"limit: Uint? @presence @nullable,", "gift: Bool @presence,", `@name("placedAt")`, "cents: Int @default(5)", "unit: Int @enum(3) @default(3)", "skip Order.in:")

	// The judge is cel-go on the descriptors themselves.
	message, _ := find(set, "Order")
	env, err := cel.NewEnv(cel.Lib(protovalidate.NewLibrary()), cel.Types(dynamicpb.NewMessage(message)), cel.TypeDescs(message.ParentFile().Imports().Get(1).FileDescriptor),
		cel.Variable("this", cel.ObjectType("shop.Order")))
	if err != nil {
		t.Fatal(err)
	}
	for _, field := range c.Type("Order").Fields {
		checked, issues := env.Compile("this." + field.Name)
		if issues.Err() != nil {
			t.Error(issues.Err())
		} else if want := celType(field.Type); !checked.OutputType().IsAssignableType(want) {
			t.Errorf("%s has the type %s, where cel-go has %s", field.Name, want, checked.OutputType())
		}
	}
}

func celType(t *types.Type) *cel.Type {
	switch {
	case t.IsList():
		return cel.ListType(celType(t.Elem))
	case t.IsMap():
		return cel.MapType(celType(t.Key), celType(t.Elem))
	case t.Schema != nil:
		return cel.ObjectType(t.Schema.Proto)
	}
	return map[*types.Type]*cel.Type{
		types.Int: cel.IntType, types.Uint: cel.UintType, types.Float: cel.DoubleType, types.Bool: cel.BoolType, types.Str: cel.StringType,
		types.Bytes: cel.BytesType, types.Duration: cel.DurationType, types.Timestamp: cel.TimestampType,
	}[t]
}

func TestFieldAsThis(t *testing.T) {
	set := descriptorSet(t, "shop.proto")
	for at, want := range map[string]string{"items": "List<Item>", "items[]": "Item", "weights[]": "Float", "weights{}": "Uint", "placedAt": "Timestamp", "limit": "Uint"} {
		file, err := contextOf(set, ".shop.Order", at)
		schematest.Types(t, schematest.Parse(t, file, err), map[string]string{"this": want})
	}
	message, _ := find(set, "Order")
	var places []string
	for _, r := range protobuf.Rules(message) {
		file, err := protobuf.Context(message, r.At)
		schematest.Types(t, schematest.Parse(t, file, err), map[string]string{r.Rule: "Bool"})
		places = append(places, r.At)
	}
	if got, want := fmt.Sprint(places), "[. weights{} limit tags[]]"; got != want {
		t.Errorf("found rules at %s, want %s", got, want)
	}
}

func TestErrors(t *testing.T) {
	shop := descriptorSet(t, "shop.proto")
	joined := append(descriptorSet(t, "shop.proto", "money.proto"), shop...)
	for _, test := range []struct {
		set               []byte
		message, at, want string
	}{
		{nil, "", "", "found no descriptor set"},
		{[]byte(sources["shop.proto"]), "", "", "buf build"},
		{shop[:len(shop)/2], "", "", "found no descriptor set"},
		{shop, "", "", "among shop.Order, shop.Item"},
		{joined, "Item", "", "among shop.Item, money.Item"},
		{shop, "shop.Ordre", "", `did you mean "shop.Order"?`},
		{shop, "Order", "itmes", `did you mean "items"?`},
		{shop, "Order", "parent.status", "name that with --message"},
		{shop, "Order", "items{}", "{} only after a map"},
		{shop, "Order", "extra", "dyn"},
		{shop, "Order", "price", "lacks its type money.Item"},
	} {
		_, err := contextOf(test.set, test.message, test.at)
		schematest.Fails(t, test.message+" "+test.at, err, test.want)
	}
}
