// An environment's functions: the libraries that it has whole, and a declaration for each of the rest.

package celenv

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/decls"
	"cel.dev/cel-go/common/overloads"
	celtypes "cel.dev/cel-go/common/types"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/literal"
	engine "github.com/guided/guided/plugin/cel"
	"github.com/guided/guided/plugin/schema/internal/declare"
)

// macroNeeds has the macros that come with each library, as name/arguments.
var macroNeeds = map[string][]string{
	"core":      {"has/1", "all/2", "exists/2", "exists_one/2", "filter/2", "map/2", "map/3"},
	"optionals": {"optMap/2", "optFlatMap/2"},
	"lists":     {"sortBy/2"},
}

func macroKey(m cel.Macro) string { return fmt.Sprint(m.Function(), "/", m.ArgCount()) }

func withLibraries(names ...string) (*grammar.Context, error) {
	return grammar.ParseContext("libraries", "syntax cel\nuse "+strings.Join(names, ", "))
}

// chooseLibraries goes by what the environment declares, since it may have an older version of a library, or a subset.
func (c *converter) chooseLibraries() (err error) {
	lacks := func(key string) bool {
		return !slices.ContainsFunc(c.env.Macros(), func(m cel.Macro) bool { return macroKey(m) == key })
	}
	if i := slices.IndexFunc(macroNeeds["core"], lacks); i >= 0 {
		return fmt.Errorf("the environment lacks the macro %s, which every context has: add cel.Macros(cel.StandardMacros...)", firstOf(macroNeeds["core"][i]))
	}
	for _, operator := range strings.Fields("_?_:_ _&&_ _||_ !_ _==_ _!=_ _<_ _<=_ _>_ _>=_ _+_ _-_ _*_ _/_ _%_ -_ _[_] @in") {
		if c.functions[operator] == nil || c.functions[operator].IsDeclarationDisabled() {
			return fmt.Errorf("the environment lacks the operator %s, which every context has", strings.Trim(operator, "_@"))
		}
	}
	names := []string{"core"}
	for _, name := range []string{"standard", "optionals", "strings", "strings_v2", "sets", "lists"} {
		library, err := withLibraries(name)
		if err != nil {
			return err
		}
		isIncluded := name == "strings_v2" && slices.Contains(names, "strings")
		if !isIncluded && !slices.ContainsFunc(macroNeeds[name], lacks) && !slices.ContainsFunc(library.Builtins.Functions, c.lacksFunction) {
			names = append(slices.DeleteFunc(names, func(name string) bool { return name == "core" }), name)
		}
	}
	if _, issues := c.env.Compile("1 < 1.5"); issues.Err() == nil {
		names = append(names, "mixed_order")
	}
	if c.library, err = withLibraries(names...); err != nil {
		return err
	}
	base, err := engine.Env(c.library)
	if err != nil {
		return err
	}
	for _, f := range base.Functions() {
		for _, o := range f.OverloadDecls() {
			c.inLibraries[o.ID()] = true
		}
	}
	return nil
}

func firstOf(macroKey string) string {
	name, _, _ := strings.Cut(macroKey, "/")
	return name
}

func (c *converter) lacksFunction(f *ast.Function) bool {
	declared := c.functions[f.Name]
	return declared == nil || declared.IsDeclarationDisabled() ||
		!slices.ContainsFunc(declared.OverloadDecls(), func(o *decls.OverloadDecl) bool { return covers(o, f) })
}

// covers reports whether an overload takes all that a library's function takes.
func covers(o *decls.OverloadDecl, f *ast.Function) bool {
	return o.IsMemberFunction() == (f.Receiver != nil) && slices.EqualFunc(o.ArgTypes(), f.Operands(), takes)
}

func takes(wanted *cel.Type, t *types.Type) bool {
	switch parts := wanted.Parameters(); {
	case wanted.Kind() == celtypes.DynKind, wanted.Kind() == celtypes.TypeParamKind:
		return true
	case wanted.Kind() == celtypes.ListKind:
		return t.Kind == types.List && takes(parts[0], t.Elem)
	case wanted.Kind() == celtypes.MapKind:
		return t.Kind == types.Map && takes(parts[0], t.Key) && takes(parts[1], t.Elem)
	case isOptional(wanted):
		return t.Kind == types.Optional && takes(parts[0], t.Elem)
	}
	return scalars[wanted.Kind()] == t
}

func (c *converter) addFunctions() {
	for _, name := range slices.Sorted(maps.Keys(c.functions)) {
		declared := c.functions[name]
		if declared.IsDeclarationDisabled() {
			continue
		}
		var skipped error
		for _, o := range declared.OverloadDecls() {
			inLibrary := slices.ContainsFunc(c.library.Builtins.Functions, func(f *ast.Function) bool { return f.Name == name && covers(o, f) })
			switch {
			case inLibrary:
			case declare.IsGlobal(name) || o.IsMemberFunction() && declare.IsField(name):
				skipped = cmp.Or(skipped, c.addOverload(declared, o))
			case slices.ContainsFunc(o.ArgTypes(), isOwnType): // the other odd names are operators, and the macros' helpers
				skipped = errors.New("a context cannot overload an operator, or have a function of this name")
			}
		}
		if skipped != nil {
			c.Skip(nil, name, declare.Hidden(skipped.Error()))
		}
	}
	known := slices.Clone(macroNeeds["core"])
	for _, library := range c.library.Libraries {
		known = append(known, macroNeeds[library]...)
	}
	for _, m := range slices.SortedFunc(slices.Values(c.env.Macros()), func(a, b cel.Macro) int { return cmp.Compare(macroKey(a), macroKey(b)) }) {
		if !slices.Contains(known, macroKey(m)) {
			known = append(known, macroKey(m))
			c.Skip(nil, macroKey(m), declare.Hidden("it is a macro, which has no signature"))
		}
	}
}

func isOwnType(t *cel.Type) bool {
	return t.Kind() == celtypes.StructKind || t.Kind() == celtypes.OpaqueKind && !isOptional(t)
}

// checks names the standard overloads whose literal must be readable.
var checks = map[string]string{overloads.MatchesString: "regex", overloads.StringToDuration: "duration", overloads.StringToTimestamp: "timestamp"}

func (c *converter) addOverload(declared *decls.FunctionDecl, o *decls.OverloadDecl) (err error) {
	f := &ast.Function{Name: declared.Name(), Doc: declare.Doc(declared.Description()), Checks: literal.Checked[checks[o.ID()]]}
	variables := map[string]*types.Type{}
	for i, arg := range o.ArgTypes() {
		t, err := c.typeOf(arg, variables)
		if err != nil {
			return fmt.Errorf("in the overload %s, a parameter has no static type: %w", o.ID(), err)
		} else if i == 0 && o.IsMemberFunction() {
			f.Receiver = t
		} else {
			f.Params = append(f.Params, types.Param{Name: fmt.Sprint("arg", len(f.Params)+1), Type: t})
		}
	}
	f.TypeParams = slices.SortedFunc(maps.Values(variables), func(a, b *types.Type) int { return cmp.Compare(a.Name, b.Name) })
	if f.Result, err = c.typeOf(o.ResultType(), variables); err != nil {
		return fmt.Errorf("in the overload %s, the result has no static type: %w", o.ID(), err)
	}
	first := firstPart(f.Name)
	_, notType := c.library.ParseType(first)
	switch {
	case len(variables) > len(f.TypeParams):
		return fmt.Errorf("in the overload %s, the parameters do not tell the result's type", o.ID())
	case o.ID() == overloads.Matches:
		return errors.New("its pattern would go unchecked, so write text.matches(pattern)")
	case c.inLibraries[o.ID()]:
		return fmt.Errorf("the overload %s is outside the subset", o.ID())
	case f.Receiver == nil && (c.Constant(f.Name) != nil || c.library.Type(f.Name) != nil || first != f.Name && notType == nil):
		return errors.New("a variable or a type has its name")
	case f.Receiver != nil && first != f.Name:
		return errors.New("a method's name cannot hold a dot")
	}
	if !slices.ContainsFunc(c.Overloads(f.Receiver, f.Name), func(other *ast.Function) bool { return slices.Equal(other.Operands(), f.Operands()) }) {
		c.AddFunction(f)
	}
	return nil
}
