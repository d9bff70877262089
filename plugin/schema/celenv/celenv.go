// Package celenv makes a context from a program's own environment of cel-go (cel.dev/cel-go).
// Package googlecel does so for the older module path.
package celenv

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/decls"
	celtypes "cel.dev/cel-go/common/types"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	engine "github.com/guided/guided/plugin/cel"
	"github.com/guided/guided/plugin/schema"
	"github.com/guided/guided/plugin/schema/internal/declare"
)

// Context has env's variables, constants and functions, and the structs that they lead to. Env
// itself is the last check on each rule, and runs it. The context's String method gives a file
// for a plugin.Request, in which the functions of env are only declared.
func Context(env *cel.Env) (*grammar.Context, []schema.Skipped, error) {
	file, names, err := convert(env)
	if err != nil {
		return nil, nil, err
	}
	c, err := file.Parse("the environment")
	if err != nil {
		return nil, nil, err
	}
	byType := make(map[*types.Type]string, len(names))
	for name, t := range names {
		byType[c.Type(t.Name)] = name
	}
	return engine.WithEnv(c, env, byType), file.Skipped, nil
}

// File is [Context] as a context file.
func File(env *cel.Env) (schema.Context, error) {
	file, _, err := convert(env)
	return file, err
}

type converter struct {
	*declare.Builder
	env         *cel.Env
	functions   map[string]*decls.FunctionDecl
	library     *grammar.Context
	inLibraries map[string]bool        // the IDs of the overloads that cel-go has in those, outside the subset too
	types       map[string]*types.Type // by their names in env
	structs     []string
}

func convert(env *cel.Env) (schema.Context, map[string]*types.Type, error) {
	if env == nil {
		return schema.Context{}, nil, errors.New("found no environment")
	}
	c := converter{env: env, functions: env.Functions(), inLibraries: map[string]bool{}, types: map[string]*types.Type{}}
	if err := c.chooseLibraries(); err != nil {
		return schema.Context{}, nil, err
	}
	c.Builder = declare.New(c.library.Libraries...)
	variables := slices.DeleteFunc(env.Variables(), func(v *decls.VariableDecl) bool { return v.Type().Kind() == celtypes.TypeKind })
	for name := range c.functions {
		c.Reserve(firstPart(name))
	}
	for _, v := range variables {
		c.Reserve(firstPart(v.Name()))
	}
	// Those with fewer dots come first, so that a is known before a.b.
	for _, v := range slices.SortedStableFunc(slices.Values(variables), func(a, b *decls.VariableDecl) int {
		return strings.Count(a.Name(), ".") - strings.Count(b.Name(), ".")
	}) {
		if c.Constant(v.Name()) != nil {
			continue
		} else if err := c.addVariable(v); err != nil {
			c.Skip(nil, v.Name(), err)
		}
	}
	c.addFunctions()
	for i := 0; i < len(c.structs) && !c.IsFull(); i++ {
		c.addFields(c.structs[i])
	}
	file, err := c.Finish("declare less in the environment")
	return file, c.types, err
}

func firstPart(name string) string {
	first, _, _ := strings.Cut(name, ".")
	return first
}

func (c *converter) addVariable(v *decls.VariableDecl) error {
	name := v.Name()
	if !declare.IsGlobal(name) || c.library.Type(name) != nil {
		return declare.Hidden("a context cannot have a variable of this name")
	}
	for i, r := range name {
		if r == '.' && c.Constant(name[:i]) != nil {
			return declare.Hidden("it could also be a field of " + name[:i])
		}
	}
	t, err := c.typeOf(v.Type(), nil)
	if err != nil {
		return err
	} else if v.Value() == nil {
		c.Variable(name, t, v.Description(), types.Schema{Nullable: isWrapper(v.Type())})
		return nil
	}
	text, hasCalls := "", c.library.Uses("standard")
	switch value := v.Value().Value().(type) {
	case bool, int64:
		text = fmt.Sprint(value)
	case string:
		text = types.Box(value).String()
	case float64:
		if !math.IsInf(value, 0) && !math.IsNaN(value) {
			text = types.Box(value).String()
		}
	case uint64:
		if hasCalls {
			text = "uint(" + strconv.Quote(strconv.FormatUint(value, 10)) + ")"
		}
	case time.Duration:
		if hasCalls {
			text = types.NewDuration(value).String()
		}
	case time.Time:
		if hasCalls {
			text = types.NewTimestamp(value).String()
		}
	}
	if text == "" {
		return errors.New("a context file has no literal for its value")
	}
	c.Literal(name, t, v.Description(), text)
	return nil
}

func (c *converter) addFields(name string) {
	provider, owner := c.env.CELTypeProvider(), c.types[name]
	names, _ := provider.FindStructFieldNames(name)
	for _, field := range slices.Sorted(slices.Values(names)) {
		found, ok := provider.FindStructFieldType(name, field)
		if !ok {
			c.Skip(owner, field, declare.Hidden("the environment gives it no type"))
		} else if t, err := c.typeOf(found.Type, nil); err != nil {
			c.Skip(owner, field, err)
		} else {
			isNullable := isWrapper(found.Type)
			c.Field(owner, types.Field{Name: field, Type: t, MayBeAbsent: isNullable, Schema: &types.Schema{Nullable: isNullable}})
		}
	}
}

var scalars = map[celtypes.Kind]*types.Type{
	celtypes.BoolKind: types.Bool, celtypes.IntKind: types.Int, celtypes.UintKind: types.Uint, celtypes.DoubleKind: types.Float,
	celtypes.StringKind: types.Str, celtypes.BytesKind: types.Bytes, celtypes.DurationKind: types.Duration, celtypes.TimestampKind: types.Timestamp,
}

func isWrapper(t *cel.Type) bool { return scalars[t.Kind()] != nil && t.IsAssignableType(cel.NullType) }

func isOptional(t *cel.Type) bool {
	return t.Kind() == celtypes.OpaqueKind && t.TypeName() == celtypes.OptionalType.TypeName()
}

// typeOf adds to variables those that t has. Where that is nil, it may have none.
func (c *converter) typeOf(t *cel.Type, variables map[string]*types.Type) (*types.Type, error) {
	parts := make([]*types.Type, len(t.Parameters()))
	for i, part := range t.Parameters() {
		var err error
		if parts[i], err = c.typeOf(part, variables); err != nil {
			return nil, err
		} else if parts[i].Depth() >= syntax.MaxTypeDepth-1 {
			return nil, declare.ErrTooDeep
		}
	}
	switch kind := t.Kind(); {
	case scalars[kind] != nil:
		return scalars[kind], nil
	case kind == celtypes.ListKind:
		return types.ListOf(parts[0]), nil
	case kind == celtypes.MapKind && (parts[0].IsKey() || parts[0].Kind == types.Variable):
		return types.MapOf(parts[0], parts[1]), nil
	case isOptional(t) && len(parts) == 1 && c.library.Uses("optionals"):
		return types.OptionalOf(parts[0]), nil
	case kind == celtypes.TypeParamKind && variables != nil:
		if variables[t.TypeName()] == nil {
			variables[t.TypeName()] = &types.Type{Name: fmt.Sprint("T_", len(variables)+1), Kind: types.Variable}
		}
		return variables[t.TypeName()], nil
	case kind == celtypes.StructKind, kind == celtypes.OpaqueKind && len(parts) == 0:
		return c.named(t), nil
	case kind == celtypes.DynKind, kind == celtypes.AnyKind:
		return nil, errors.New("its type is dyn, or holds that")
	}
	return nil, fmt.Errorf("a context has no type for %s", t)
}

// named marks a struct as a message, since a field that is not set reads as zero in both.
func (c *converter) named(t *cel.Type) *types.Type {
	name := t.TypeName()
	if c.types[name] == nil {
		var annotations types.Schema
		if t.Kind() == celtypes.StructKind {
			annotations.Proto, c.structs = name, append(c.structs, name)
		}
		c.types[name] = c.NewType("", annotations, name[strings.LastIndexByte(name, '.')+1:], name)
	}
	return c.types[name]
}
