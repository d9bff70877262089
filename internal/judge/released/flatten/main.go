// Command flatten writes the API of a module as the export data of one package,
// for apidiff to compare. It is a part of scripts/check-api.
//
//	flatten MODULE_DIR OUTPUT_FILE
//
// Apidiff looks inside a type only if the package under comparison declares it.
// So it calls every type that moved and left an alias a break, and cannot tell
// whether that type has lost a method. With all types in one package, a move is
// only a renaming, which apidiff follows.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"go/token"
	"go/types"
	"log"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/types/typeutil"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: flatten MODULE_DIR OUTPUT_FILE")
	}
	if err := flatten(os.Args[1], os.Args[2]); err != nil {
		log.Fatal("flatten: ", err)
	}
}

func flatten(dir, output string) error {
	loaded, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName | packages.NeedTypes | packages.NeedModule}, "./...")
	if err != nil {
		return err
	}
	if packages.PrintErrors(loaded) > 0 || len(loaded) == 0 {
		return errors.New("no module compiles in " + dir)
	}
	f := &flattener{module: loaded[0].Module.Path, flat: types.NewPackage("api", "api")}
	for _, p := range loaded {
		scope := p.Types.Scope()
		for _, name := range scope.Names() {
			if object := scope.Lookup(name); isPublic(object) {
				f.declare(object)
			}
		}
	}
	data := bytes.NewBufferString(f.flat.Path() + "\n") // apidiff's header
	if err := gcexportdata.Write(data, token.NewFileSet(), f.flat); err != nil {
		return err
	}
	return os.WriteFile(output, data.Bytes(), 0o666)
}

// isPublic reports whether another module can name the object.
func isPublic(object types.Object) bool {
	p := object.Pkg()
	return object.Exported() && p.Name() != "main" && !slices.Contains(strings.Split(p.Path(), "/"), "internal")
}

type flattener struct {
	module string
	flat   *types.Package
	copies typeutil.Map // of named types
}

// name is unique in the flat package, and exported only if the object is public:
// "API grammar.Context", but "hidden internal/cfg.Rule".
func (f *flattener) name(object types.Object) string {
	name := strings.TrimPrefix(object.Pkg().Path(), f.module+"/") + "." + object.Name()
	if isPublic(object) {
		return "API " + name
	}
	return "hidden " + name
}

func (f *flattener) declare(object types.Object) {
	scope, name, t := f.flat.Scope(), f.name(object), f.copy(object.Type())
	switch object := object.(type) {
	case *types.Const:
		scope.Insert(types.NewConst(token.NoPos, f.flat, name, t, object.Val()))
	case *types.Var:
		scope.Insert(types.NewVar(token.NoPos, f.flat, name, t))
	case *types.Func:
		scope.Insert(types.NewFunc(token.NoPos, f.flat, name, t.(*types.Signature)))
	case *types.TypeName:
		if object.IsAlias() { // else copy has declared it
			scope.Insert(types.NewAlias(types.NewTypeName(token.NoPos, f.flat, name, nil), t).Obj())
		}
	}
}

// copy returns t with the module's named types replaced by copies in the flat package.
func (f *flattener) copy(t types.Type) types.Type {
	switch t := types.Unalias(t).(type) {
	case *types.Pointer:
		return types.NewPointer(f.copy(t.Elem()))
	case *types.Slice:
		return types.NewSlice(f.copy(t.Elem()))
	case *types.Array:
		return types.NewArray(f.copy(t.Elem()), t.Len())
	case *types.Map:
		return types.NewMap(f.copy(t.Key()), f.copy(t.Elem()))
	case *types.Chan:
		return types.NewChan(t.Dir(), f.copy(t.Elem()))
	case *types.Signature:
		return f.copySignature(nil, t)
	case *types.Struct:
		return f.copyStruct(t)
	case *types.Interface:
		var methods []*types.Func
		for m := range t.Methods() {
			methods = append(methods, types.NewFunc(token.NoPos, f.flat, m.Name(), f.copySignature(nil, m.Signature())))
		}
		return types.NewInterfaceType(methods, nil).Complete()
	case *types.TypeParam:
		return f.copyNamed(t, f.anonymous(t), nil)
	case *types.Named:
		switch p := t.Obj().Pkg(); {
		case t.TypeArgs().Len() > 0: // apidiff would take iter.Seq[A] for iter.Seq[B]
			return f.copyNamed(t, f.anonymous(t), slices.Collect(t.Methods()))
		case p != nil && strings.HasPrefix(p.Path()+"/", f.module+"/"):
			return f.copyNamed(t, f.name(t.Obj()), slices.Collect(t.Methods()))
		}
	}
	return types.Unalias(t)
}

// anonymous names a type parameter or an instance of a generic type. The number tells one T from another.
func (f *flattener) anonymous(t types.Type) string {
	return fmt.Sprintf("hidden %s#%d", types.TypeString(t, (*types.Package).Name), f.copies.Len())
}

func (f *flattener) copyNamed(t types.Type, name string, methods []*types.Func) types.Type {
	if known := f.copies.At(t); known != nil {
		return known.(types.Type)
	}
	named := types.NewNamed(types.NewTypeName(token.NoPos, f.flat, name, nil), nil, nil)
	f.flat.Scope().Insert(named.Obj())
	f.copies.Set(t, named)
	named.SetUnderlying(f.copy(t.Underlying()))
	for _, m := range methods {
		var receiver types.Type = named
		if _, isPointer := m.Signature().Recv().Type().(*types.Pointer); isPointer {
			receiver = types.NewPointer(named)
		}
		signature := f.copySignature(types.NewParam(token.NoPos, f.flat, "", receiver), m.Signature())
		named.AddMethod(types.NewFunc(token.NoPos, f.flat, m.Name(), signature))
	}
	return named
}

func (f *flattener) copySignature(receiver *types.Var, s *types.Signature) *types.Signature {
	copyTuple := func(tuple *types.Tuple) *types.Tuple {
		var variables []*types.Var
		for v := range tuple.Variables() {
			variables = append(variables, types.NewParam(token.NoPos, f.flat, "", f.copy(v.Type())))
		}
		return types.NewTuple(variables...)
	}
	return types.NewSignatureType(receiver, nil, nil, copyTuple(s.Params()), copyTuple(s.Results()), s.Variadic())
}

func (f *flattener) copyStruct(s *types.Struct) *types.Struct {
	var fields []*types.Var
	for field := range s.Fields() {
		fields = append(fields, types.NewField(token.NoPos, f.flat, field.Name(), f.copy(field.Type()), field.Embedded()))
	}
	return types.NewStruct(fields, nil)
}
