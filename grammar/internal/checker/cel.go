// What a context file with the line "syntax cel" has of its own: libraries, and variables.

package checker

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/library"
	"github.com/guided/guided/grammar/internal/parser"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
)

// celBases holds the context of each set of libraries, by their names.
var celBases sync.Map

// celBase returns a context that has only the libraries which a file uses, all as builtins.
func celBase(uses []syntax.Token) (*ast.Context, error) {
	var names []string
	for _, use := range uses {
		if _, ok := library.CEL[use.Text]; !ok {
			return nil, unknownNameError(use.Position, "library", use.Text, slices.Sorted(maps.Keys(library.CEL)))
		}
		names = append(names, use.Text)
	}
	names = library.CELClosure(names)
	base, ok := celBases.Load(strings.Join(names, " "))
	if !ok {
		base, _ = celBases.LoadOrStore(strings.Join(names, " "), newCELBase(names))
	}
	return base.(*ast.Context), nil
}

func newCELBase(names []string) *ast.Context {
	var source strings.Builder
	var features types.Feature
	var macros []types.Op
	for _, name := range names {
		l := library.CEL[name]
		source.WriteString(l.Declarations())
		features, macros = features|l.Features, append(macros, l.Macros...)
	}
	builtIn := []*types.Type{types.Int, types.Bool, types.Str, types.Float, types.Uint, types.Bytes, types.Duration, types.Timestamp}
	file, err := parser.Context("syntax cel\n" + source.String())
	r := newResolver(ast.NewContext("", builtIn, 0).WithSyntax(syntax.CEL(features, macros...), types.Bool), file)
	r.isLibrary = true
	if err == nil {
		err = r.resolveTypes(file.Types)
	}
	var functions []*ast.Function
	if err == nil {
		functions, err = resolveEach(file.Functions, r.resolveFunction)
	}
	if err != nil {
		panic("the CEL libraries " + strings.Join(names, ", ") + ": " + err.Error())
	}
	r.Builtins = ast.NewBuiltins(functions)
	return r.Context
}

// celTypeNames are CEL's own names, which a file and --result may use too.
var celTypeNames = map[string]*types.Type{
	"int": types.Int, "uint": types.Uint, "double": types.Float, "bool": types.Bool, "string": types.Str,
	"bytes": types.Bytes, "duration": types.Duration, "timestamp": types.Timestamp,
}

// addVariables makes a parameter of each val that has no value.
func (r resolver) addVariables(declarations []*parser.Declaration) error {
	for i, constant := range r.Constants {
		at, parts := declarations[i].Name.Position, strings.Split(constant.Name, ".")
		if !r.Syntax().CanBind(parts[0]) || len(parts) > maxNameParts {
			return syntax.TypeError.At(at, "found %q, wanted a name that CEL allows for a variable", wording.Abbreviate(constant.Name))
		}
		for n := 1; n < len(parts); n++ {
			if prefix := strings.Join(parts[:n], "."); r.Constant(prefix) != nil {
				return syntax.TypeError.At(at, "found %s, which could also be a field of %s, wanted one of the two", constant.Name, prefix)
			}
		}
		if constant.Body == nil {
			r.Params = append(r.Params, types.Param{Name: constant.Name, Type: constant.Type})
		}
	}
	if slices.Contains(r.Libraries, "protovalidate") && !r.HasGlobal(library.Now.Name) {
		r.AddConstant(library.Now)
	}
	return nil
}
