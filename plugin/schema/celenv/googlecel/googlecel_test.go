package googlecel_test

import (
	"testing"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/ext"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/guided/guided/plugin/schema/celenv/googlecel"
	"github.com/guided/guided/plugin/schema/internal/schematest"
)

func TestOlderModulePath(t *testing.T) {
	env, err := cel.NewEnv(cel.OptionalTypes(), ext.Strings(), cel.CrossTypeNumericComparisons(true), cel.Types(new(descriptorpb.DescriptorProto)),
		cel.Variable("message", cel.ObjectType("google.protobuf.DescriptorProto")), cel.Variable("any", cel.DynType),
		cel.Constant("limit", cel.IntType, types.Int(7)),
		cel.Function("isShort", cel.MemberOverload("is_short", []*cel.Type{cel.ListType(cel.TypeParamType("A"))}, cel.BoolType)),
	)
	if err != nil {
		t.Fatal(err)
	}
	file, err := googlecel.File(env)
	schematest.Types(t, schematest.Parse(t, file, err), map[string]string{
		"message.field.map(f, f.name.trim())": "List<Str>", "message.?name": "Optional<Str>", "message.field.isShort() && limit < 7.5": "Bool",
		"any": "!dyn", "sets.contains([1], [1])": "!unknown",
	})
}
