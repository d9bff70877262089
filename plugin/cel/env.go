// A context's libraries and declarations as an environment of cel-go.

package cel

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	protovalidate "buf.build/go/protovalidate/cel"
	"cel.dev/cel-go/cel"
	celenv "cel.dev/cel-go/common/env"
	"cel.dev/cel-go/common/operators"
	celtypes "cel.dev/cel-go/common/types"
	"cel.dev/cel-go/ext"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/plugin/cel/internal/kubernetes"
)

// libraries has what each name after "use" turns on. Of two versions of one extension, cel-go takes the first.
var libraries = []struct {
	name   string
	option func() cel.EnvOption
}{
	{"standard", func() cel.EnvOption { return cel.StdLib() }},
	{"kubernetes", kubernetes.Library},
	{"protovalidate", func() cel.EnvOption { return cel.Lib(protovalidate.NewLibrary()) }},
	{"mixed_order", func() cel.EnvOption { return cel.CrossTypeNumericComparisons(true) }},
	{"optionals", func() cel.EnvOption { return cel.OptionalTypes() }},
	{"strings", func() cel.EnvOption { return ext.Strings() }},
	{"strings_v2", func() cel.EnvOption { return ext.Strings(ext.StringsVersion(2)) }},
	{"sets", func() cel.EnvOption { return ext.Sets() }},
	{"lists", func() cel.EnvOption { return ext.Lists() }},
	// These macros are outside the subset. They are on so that a rule with them is known to be valid.
	{"extensions", func() cel.EnvOption { return ext.TwoVarComprehensions() }},
	{"extensions", func() cel.EnvOption { return ext.Bindings() }},
}

// baseEnvs holds a function that gives the environment of each set of libraries.
var baseEnvs sync.Map

func baseEnv(c *grammar.Context) (*cel.Env, error) {
	var key string
	var options []func() cel.EnvOption
	if !c.Uses("standard") {
		options = append(options, operatorsOnly)
	}
	for _, library := range libraries {
		if c.Uses(library.name) {
			key, options = key+" "+library.name, append(options, library.option)
		}
	}
	base, _ := baseEnvs.LoadOrStore(key, sync.OnceValues(func() (*cel.Env, error) {
		all := []cel.EnvOption{cel.ASTValidators(cel.ValidateRegexLiterals(), cel.ValidateDurationLiterals(), cel.ValidateTimestampLiterals())}
		for _, option := range options {
			all = append(all, option())
		}
		return cel.NewCustomEnv(all...)
	}))
	return base.(func() (*cel.Env, error))()
}

func operatorsOnly() cel.EnvOption {
	subset := celenv.NewLibrarySubset()
	for _, name := range []string{
		operators.Conditional, operators.LogicalAnd, operators.LogicalOr, operators.LogicalNot, operators.NotStrictlyFalse,
		operators.Equals, operators.NotEquals, operators.Less, operators.LessEquals, operators.Greater, operators.GreaterEquals,
		operators.Add, operators.Subtract, operators.Multiply, operators.Divide, operators.Modulo, operators.Negate, operators.Index, operators.In,
	} {
		subset.AddIncludedFunctions(celenv.NewFunction(name))
	}
	return cel.StdLib(cel.StdLibSubset(subset))
}

// declare adds the context's types, variables and functions to its libraries.
func (e *engine) declare() (*cel.Env, error) {
	c := e.context
	env, err := baseEnv(c)
	if err != nil {
		return nil, fmt.Errorf("cel-go refuses the libraries %s: %w", strings.Join(c.Libraries, ", "), err)
	}
	options := []cel.EnvOption{cel.CustomTypeProvider(e.newProvider(env.CELTypeProvider()))}
	for _, constant := range c.Constants {
		options = append(options, cel.Variable(constant.Name, e.celType(constant.Type)))
	}
	for _, skip := range c.Skipped {
		if skip.Dyn && skip.Owner == nil && c.Constant(skip.Name) == nil {
			options = append(options, cel.Variable(skip.Name, cel.DynType))
		}
	}
	for _, f := range c.Functions {
		if !e.repeatsLibrary(f) {
			options = append(options, e.declareFunction(f))
		}
	}
	if env, err = env.Extend(options...); err != nil {
		return nil, fmt.Errorf("cel-go refuses the declarations of %s: %w", c.Name, err)
	}
	return env, nil
}

// repeatsLibrary reports whether a library has f too. CEL allows no second overload for the same types.
func (e *engine) repeatsLibrary(f *ast.Function) bool {
	return e.context.Builtins.Has(f.Name) && slices.ContainsFunc(e.context.Builtins.Functions, func(own *ast.Function) bool {
		return own.Name == f.Name && (own.Receiver == nil) == (f.Receiver == nil) &&
			slices.EqualFunc(own.Operands(), f.Operands(), func(pattern, t *types.Type) bool {
				_, ok := types.Substitution(nil).Match(pattern, t)
				return ok
			})
	})
}

func (e *engine) declareFunction(f *ast.Function) cel.EnvOption {
	var operands []*cel.Type
	for _, t := range f.Operands() {
		operands = append(operands, e.celType(t))
	}
	overload := cel.Overload
	if f.Receiver != nil {
		overload = cel.MemberOverload
	}
	return cel.Function(f.Name, overload((*ast.Context)(e.context).Alias(f), operands, e.celType(f.Result)))
}

var scalars = map[*types.Type]*cel.Type{
	types.Int: cel.IntType, types.Uint: cel.UintType, types.Float: cel.DoubleType, types.Bool: cel.BoolType, types.Str: cel.StringType,
	types.Bytes: cel.BytesType, types.Duration: cel.DurationType, types.Timestamp: cel.TimestampType, types.Null: cel.NullType,
}

func (e *engine) celType(t *types.Type) *cel.Type {
	switch t = t.Underlying(); {
	case t.Kind == types.List:
		return cel.ListType(e.celType(t.Elem))
	case t.Kind == types.Map:
		return cel.MapType(e.celType(t.Key), e.celType(t.Elem))
	case t.Kind == types.Optional:
		return cel.OptionalType(e.celType(t.Elem))
	case t.Kind == types.Variable:
		return cel.TypeParamType(t.Name)
	case scalars[t] != nil:
		return scalars[t]
	case e.named[t] != nil:
		return e.named[t]
	}
	return cel.DynType
}

// provider tells cel-go's checker of the context's records.
type provider struct {
	celtypes.Provider
	engine  *engine
	records map[string]*types.Type
}

func (e *engine) newProvider(base celtypes.Provider) *provider {
	p := &provider{base, e, make(map[string]*types.Type, len(e.named))}
	for t, named := range e.named {
		if named.Kind() == celtypes.StructKind {
			p.records[named.TypeName()] = t
		}
	}
	return p
}

func (p *provider) FindStructType(name string) (*cel.Type, bool) {
	if t := p.records[name]; t != nil {
		return celtypes.NewTypeTypeWithParam(p.engine.named[t]), true
	}
	return p.Provider.FindStructType(name)
}

func (p *provider) FindStructFieldType(owner, name string) (*celtypes.FieldType, bool) {
	t := p.records[owner]
	if t == nil {
		return p.Provider.FindStructFieldType(owner, name)
	}
	if field := t.Field(name); field != nil {
		fieldType := p.engine.celType(field.Type)
		if field.Schema != nil && field.Schema.Nullable {
			fieldType = cel.NullableType(fieldType)
		}
		return &celtypes.FieldType{Type: fieldType}, true
	}
	isDyn := slices.ContainsFunc(p.engine.context.Skipped, func(s ast.Skip) bool {
		return s.Dyn && s.Owner == t && (s.Name == name || escapes.Replace(s.Name) == name || "__"+s.Name+"__" == name)
	})
	return &celtypes.FieldType{Type: cel.DynType}, isDyn
}

// escapes make a field's name of a key in the data, as Kubernetes does.
var escapes = strings.NewReplacer("__", "__underscores__", ".", "__dot__", "-", "__dash__", "/", "__slash__")
