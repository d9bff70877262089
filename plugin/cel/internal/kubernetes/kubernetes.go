// Package kubernetes has the functions that Kubernetes adds to CEL, and their estimated costs.
// Kubernetes' own are written for cel-go's older module path, and bring in much of its API server.
// The module internal/judge/kubernetes holds these to them.
package kubernetes

import (
	"fmt"
	"reflect"
	"slices"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/cost"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/ext"
)

var (
	urlType      = cel.OpaqueType("kubernetes.URL")
	quantityType = cel.OpaqueType("kubernetes.Quantity")
	formatType   = cel.OpaqueType("kubernetes.NamedFormat")
	semverType   = cel.OpaqueType("kubernetes.Semver")
)

// Types has the library's types by their names in a context.
var Types = map[string]*cel.Type{
	"URL": urlType, "Quantity": quantityType, "Format": formatType, "Semver": semverType, "IP": ext.IPType, "CIDR": ext.CIDRType,
}

// Library is what Kubernetes 1.37 has beyond CEL's standard library when a CRD is installed.
func Library() cel.EnvOption { return cel.Lib(library{}) }

type library struct{}

func (library) CompileOptions() []cel.EnvOption {
	return slices.Concat([]cel.EnvOption{
		cel.HomogeneousAggregateLiterals(),
		cel.CrossTypeNumericComparisons(true),
		cel.OptionalTypes(cel.OptionalTypesVersion(2)),
		ext.Strings(ext.StringsVersion(2)),
		ext.Sets(),
		ext.Lists(ext.ListsVersion(3)),
		ext.TwoVarComprehensions(),
		ext.Network(), // which is Kubernetes' library, but for these additions
		cel.ASTValidators(noValidator("cel.validator.network.ip"), noValidator("cel.validator.network.cidr")),
		cel.Function("isMask", cel.DisableDeclaration(true), cel.MemberOverload("cidr_is_mask", []*cel.Type{ext.CIDRType}, cel.BoolType)),
		cel.CostModelVersion(0),
		cel.CostEstimatorOptions(cost.PresenceTestHasCost(false),
			cost.OverloadCostEstimate("ip_to_string", unsizedCall), cost.OverloadCostEstimate("cidr_to_string", unsizedCall)),
	}, listFunctions(), regexFunctions(), urlFunctions(), quantityFunctions(), formatFunctions(), semverFunctions())
}

func (library) ProgramOptions() []cel.ProgramOption {
	return []cel.ProgramOption{cel.OptimizeRegex(checkedRegex("find"), checkedRegex("findAll"))}
}

// noValidator takes the place of the validator of that name.
type noValidator string

func (v noValidator) Name() string                                                { return string(v) }
func (noValidator) Validate(*cel.Env, cel.ValidatorConfig, *ast.AST, *cel.Issues) {}

// function declares an overload, whose code cel-go calls only with operands of these types.
func function(name string, result *cel.Type, code func(args ...ref.Val) ref.Val, params ...*cel.Type) cel.EnvOption {
	return cel.Function(name, cel.Overload(fmt.Sprint(name, params), params, result, cel.FunctionBinding(code)))
}

// method is function for a receiver, which is the first operand.
func method(name string, result *cel.Type, code func(args ...ref.Val) ref.Val, operands ...*cel.Type) cel.EnvOption {
	return cel.Function(name, cel.MemberOverload(fmt.Sprint(".", name, operands), operands, result, cel.FunctionBinding(code)))
}

func text(v ref.Val) string { return string(v.(types.String)) }

// opaque is a value of one of the library's types.
type opaque struct {
	typ   *cel.Type
	value any
	text  string // the CEL that makes it; equal values have the same
}

func (o *opaque) Type() ref.Type { return o.typ }
func (o *opaque) Value() any     { return o.value }

func (o *opaque) Equal(v ref.Val) ref.Val {
	other, ok := v.(*opaque)
	return types.Bool(ok && other.text == o.text)
}

func (o *opaque) ConvertToNative(t reflect.Type) (any, error) {
	return nil, fmt.Errorf("%s does not convert to %s", o.typ, t)
}

func (o *opaque) ConvertToType(t ref.Type) ref.Val {
	if t == types.TypeType {
		return o.typ
	}
	return types.NewErr("%s does not convert to %s", o.typ, t.TypeName())
}

// Spell writes a value of one of the [Types] as CEL. Any other is shown in angle brackets.
func Spell(v ref.Val) string {
	switch v := v.(type) {
	case *opaque:
		return v.text
	case ext.IP:
		return fmt.Sprintf("ip(%q)", v.Addr)
	case ext.CIDR:
		return fmt.Sprintf("cidr(%q)", v.Prefix)
	}
	return fmt.Sprintf("<%s %v>", v.Type().TypeName(), v.Value())
}

// parsers declares the function that reads a type from text, and the one that tells whether it would succeed.
func parsers(name, test string, t *cel.Type, parse func(args ...ref.Val) ref.Val, params ...*cel.Type) []cel.EnvOption {
	succeeds := func(args ...ref.Val) ref.Val { return types.Bool(!types.IsError(parse(args...))) }
	return []cel.EnvOption{function(name, t, parse, params...), function(test, cel.BoolType, succeeds, params...)}
}

// comparisons declares the methods of a type with an order.
func comparisons[T any](t *cel.Type, compare func(a, b T) int) []cel.EnvOption {
	order := func(args []ref.Val) int { return compare(args[0].Value().(T), args[1].Value().(T)) }
	return []cel.EnvOption{
		method("compareTo", cel.IntType, func(args ...ref.Val) ref.Val { return types.Int(order(args)) }, t, t),
		method("isLessThan", cel.BoolType, func(args ...ref.Val) ref.Val { return types.Bool(order(args) < 0) }, t, t),
		method("isGreaterThan", cel.BoolType, func(args ...ref.Val) ref.Val { return types.Bool(order(args) > 0) }, t, t),
	}
}
