// Package googlecel makes a context from an environment of github.com/google/cel-go, which is cel-go's
// module path up to v0.31 and the one that Kubernetes uses. Only a program that imports it links that module.
package googlecel

import (
	"errors"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/decls"
	celtypes "cel.dev/cel-go/common/types"
	google "github.com/google/cel-go/cel"
	googletypes "github.com/google/cel-go/common/types"

	"github.com/guided/guided/plugin/schema"
	"github.com/guided/guided/plugin/schema/celenv"
)

// File is [celenv.File]. Rules are then checked against env's declarations, but not by env itself.
func File(env *google.Env) (schema.Context, error) {
	if env == nil {
		return schema.Context{}, errors.New("found no environment")
	}
	registry, err := celtypes.NewRegistry()
	if err != nil {
		return schema.Context{}, err
	}
	_, issues := env.Compile("1 < 1.5")
	options := []cel.EnvOption{cel.CustomTypeProvider(provider{registry, env.CELTypeProvider()}), cel.CrossTypeNumericComparisons(issues.Err() == nil)}
	for _, m := range env.Macros() {
		options = append(options, cel.Macros(cel.ReceiverMacro(m.Function(), m.ArgCount(), nil))) // only listed, never expanded
	}
	for _, v := range env.Variables() {
		if v.Type().Kind() == googletypes.TypeKind {
			continue
		} else if v.Value() != nil {
			options = append(options, cel.Constant(v.Name(), convert(v.Type()), registry.NativeToValue(v.Value().Value())))
		} else {
			options = append(options, cel.VariableWithDoc(v.Name(), convert(v.Type()), v.Description()))
		}
	}
	for name, f := range env.Functions() {
		parts := []cel.FunctionOpt{cel.FunctionDocs(f.Description()), decls.DisableDeclaration(f.IsDeclarationDisabled())}
		for _, o := range f.OverloadDecls() {
			overload := cel.Overload
			if o.IsMemberFunction() {
				overload = cel.MemberOverload
			}
			parts = append(parts, overload(o.ID(), convertAll(o.ArgTypes()), convert(o.ResultType())))
		}
		options = append(options, cel.Function(name, parts...))
	}
	declared, err := cel.NewCustomEnv(options...)
	if err != nil {
		return schema.Context{}, err
	}
	return celenv.File(declared)
}

// provider has the structs of the older module's.
type provider struct {
	celtypes.Provider
	structs googletypes.Provider
}

func (p provider) FindStructFieldNames(name string) ([]string, bool) {
	return p.structs.FindStructFieldNames(name)
}

func (p provider) FindStructFieldType(owner, name string) (*celtypes.FieldType, bool) {
	field, ok := p.structs.FindStructFieldType(owner, name)
	if !ok {
		return nil, false
	}
	return &celtypes.FieldType{Type: convert(field.Type)}, true
}

func convertAll(all []*google.Type) (converted []*cel.Type) {
	for _, t := range all {
		converted = append(converted, convert(t))
	}
	return converted
}

var plain = map[googletypes.Kind]*cel.Type{
	googletypes.BoolKind: cel.BoolType, googletypes.IntKind: cel.IntType, googletypes.UintKind: cel.UintType, googletypes.DoubleKind: cel.DoubleType,
	googletypes.StringKind: cel.StringType, googletypes.BytesKind: cel.BytesType, googletypes.DurationKind: cel.DurationType,
	googletypes.TimestampKind: cel.TimestampType,
}

func convert(t *google.Type) *cel.Type {
	parts := convertAll(t.Parameters())
	switch t.Kind() {
	case googletypes.ListKind:
		return cel.ListType(parts[0])
	case googletypes.MapKind:
		return cel.MapType(parts[0], parts[1])
	case googletypes.OpaqueKind:
		return cel.OpaqueType(t.TypeName(), parts...)
	case googletypes.StructKind:
		return cel.ObjectType(t.TypeName())
	case googletypes.TypeParamKind:
		return cel.TypeParamType(t.TypeName())
	case googletypes.NullTypeKind:
		return cel.NullType
	case googletypes.TypeKind:
		return cel.TypeType
	}
	switch scalar := plain[t.Kind()]; {
	case scalar == nil:
		return cel.DynType
	case t.IsAssignableType(google.NullType):
		return cel.NullableType(scalar)
	default:
		return scalar
	}
}
