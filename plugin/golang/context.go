package golang

// From a Go package's declarations to a context's.

import (
	"context"
	"errors"
	"fmt"
	"go/constant"
	"go/types"
	"math"
	"slices"
	"strconv"

	"github.com/guided/guided/grammar"
)

// Skipped is an exported Go name that a context cannot express.
type Skipped struct {
	Name   string // such as "strings.Split" or "url.URL.MarshalBinary"
	Reason string
}

func (s Skipped) String() string {
	return s.Name + ": " + s.Reason
}

// Context returns a context file with the exported API of the Go package that
// pattern names, as the go command reads it from the current folder. Types of
// other packages that the API mentions come with their fields, methods and
// constants.
func Context(ctx context.Context, pattern string) (source string, skipped []Skipped, err error) {
	root, err := loadPackage(ctx, pattern)
	if err != nil {
		return "", nil, err
	}
	t := newTranslator(root)
	t.translatePackage()
	docs, err := loadDocs(ctx, append(t.otherPackages(), pattern))
	if err != nil {
		return "", nil, err
	}
	for doc, at := range t.docs {
		*doc = docs[at]
	}
	source = t.context.String()
	if _, err := grammar.ParseContext(root.Path(), source); err != nil {
		return "", nil, fmt.Errorf("the context of %s: %w", pattern, err)
	}
	return source, t.skipped, nil
}

type translator struct {
	root    *types.Package
	context grammar.Context
	skipped []Skipped
	// names holds types, free functions and constants: a type's name is also its conversion.
	names    *namespace
	declared map[*types.TypeName]*declaredType
	order    []*declaredType
	// docs says which comment each Doc field waits for.
	docs map[*string]declaredAt
}

func newTranslator(root *types.Package) *translator {
	t := &translator{
		root:     root,
		context:  grammar.Context{Name: root.Path()},
		names:    newContextNamespace(),
		declared: map[*types.TypeName]*declaredType{},
		docs:     map[*string]declaredAt{},
	}
	t.names.reserve("Int", "Float", "Bool", "Str")
	return t
}

func (t *translator) translatePackage() {
	objects := exportedObjects(t.root)
	// The package's own types go first, so that they keep their names.
	for _, object := range objects {
		if name, ok := object.(*types.TypeName); ok && !name.IsAlias() {
			t.report(object, "", t.addType(name))
		}
	}
	for _, object := range objects {
		switch object := object.(type) {
		case *types.TypeName:
			if object.IsAlias() {
				t.report(object, "", t.addAlias(object))
			}
		case *types.Func:
			t.report(object, "", t.addFunction(object, nil))
		case *types.Const, *types.Var:
			t.report(object, "", t.addConstant(object))
		}
	}
	// A member may mention a new type, so the list grows as it is read.
	for i := 0; i < len(t.order); i++ {
		t.addMembers(t.order[i])
	}
}

// exportedObjects lists a package's exported names in alphabetical order.
func exportedObjects(p *types.Package) []types.Object {
	var objects []types.Object
	for _, name := range p.Scope().Names() {
		if object := p.Scope().Lookup(name); object.Exported() {
			objects = append(objects, object)
		}
	}
	return objects
}

func (t *translator) otherPackages() []string {
	var paths []string
	for _, at := range t.docs {
		if at.importPath != t.root.Path() && !slices.Contains(paths, at.importPath) {
			paths = append(paths, at.importPath)
		}
	}
	return paths
}

// report lists an object, or its member, as skipped if there is a reason.
func (t *translator) report(object types.Object, member string, reason error) {
	if reason == nil {
		return
	}
	name := object.Pkg().Name() + "." + object.Name()
	if member != "" {
		name += "." + member
	}
	t.skipped = append(t.skipped, Skipped{name, reason.Error()})
}

func (t *translator) addType(name *types.TypeName) error {
	if err := t.expressible(name.Type(), t.root); err != nil {
		return err
	}
	t.slotOf(name.Type())
	return nil
}

func (t *translator) addAlias(name *types.TypeName) error {
	if err := t.addType(name); err != nil {
		return err
	}
	if target := t.slotOf(name.Type()).typ; target.Name != name.Name() {
		return fmt.Errorf("it is an alias; use %s", target.Name)
	}
	return nil
}

func (t *translator) addMembers(owner *declaredType) {
	object := owner.named.Obj()
	fields := exportedFields(owner.named)
	owner.typ.Fields = slices.Grow(owner.typ.Fields, len(fields))
	for _, field := range fields {
		t.report(object, field.Name(), t.addField(field, owner))
	}
	for method := range methodSet(owner.named).Methods() {
		if function := method.Obj().(*types.Func); function.Exported() {
			t.report(object, function.Name(), t.addFunction(function, owner))
		}
	}
	if object.Pkg() == t.root {
		return
	}
	for _, other := range exportedObjects(object.Pkg()) {
		if _, ok := other.(*types.Const); ok && types.Identical(other.Type(), owner.named) {
			t.report(other, "", t.addConstant(other))
		}
	}
}

func (t *translator) addField(field exportedField, owner *declaredType) error {
	if err := t.expressible(field.Type(), owner.named.Obj().Pkg()); err != nil {
		return err
	}
	s := t.slotOf(field.Type())
	binding := memberBinding{symbol: symbol{name: field.Name()}, result: s.form}
	owner.typ.Fields = append(owner.typ.Fields, grammar.Field{
		Name: owner.members.claim(lowerCamel(field.Name()), field.Name()),
		Type: s.typ,
		Go:   annotation(binding),
	})
	// Fields has room for all, so the address stays good.
	added := &owner.typ.Fields[len(owner.typ.Fields)-1]
	t.docs[&added.Doc] = declaredAt{field.Pkg().Path(), field.owner, field.Name()}
	return nil
}

func (t *translator) addConstant(object types.Object) error {
	goType := types.Default(object.Type())
	if err := t.expressible(goType, object.Pkg()); err != nil {
		return err
	}
	s := t.slotOf(goType)
	if c, ok := object.(*types.Const); ok && goType != object.Type() {
		if err := fitsItsType(c.Val(), s.typ); err != nil {
			return err
		}
		s.form = formSame
	}
	name := lowerCamel(object.Name())
	added := &grammar.Constant{
		Name: t.names.claim(name, object.Name(), object.Pkg().Name()+object.Name()),
		Type: s.typ,
		Go:   annotation(memberBinding{symbol: symbolOf(object), result: s.form}),
	}
	t.context.Constants = append(t.context.Constants, added)
	t.docs[&added.Doc] = declaredAt{object.Pkg().Path(), "", object.Name()}
	return nil
}

// fitsItsType checks an untyped constant, which may be of any size.
func fitsItsType(value constant.Value, typ *grammar.Type) error {
	switch typ {
	case grammar.Int:
		if _, exact := constant.Int64Val(value); !exact {
			return errors.New("its value does not fit an Int")
		}
	case grammar.Float:
		if f, _ := constant.Float64Val(value); math.IsInf(f, 0) {
			return errors.New("its value does not fit a Float")
		}
	}
	return nil
}

// addFunction adds a free function, or a method of owner.
func (t *translator) addFunction(function *types.Func, owner *declaredType) error {
	from := t.root
	if owner != nil {
		from = owner.named.Obj().Pkg()
	}
	signature := function.Signature()
	result, fails, err := t.resultOf(signature, from)
	if err != nil {
		return err
	}
	params, err := t.paramsOf(signature, from)
	if err != nil {
		return err
	}
	added := &grammar.Function{}
	binding := memberBinding{symbol: symbolOf(function), fails: fails}
	names := t.names
	if owner != nil {
		added.Receiver, names = owner.typ, owner.members
		binding.symbol = symbol{name: function.Name()}
		binding.params = []form{owner.receiverForm(function)}
	}
	added.Name = names.claim(lowerCamel(function.Name()), function.Name())
	paramNames := newContextNamespace()
	for _, param := range params {
		s := t.slotOf(param.typ)
		added.Params = append(added.Params, grammar.Param{Name: paramNames.claim(param.name), Type: s.typ})
		binding.params = append(binding.params, s.form)
	}
	s := t.slotOf(result)
	added.Result, binding.result = s.typ, s.form
	added.Go = annotation(binding)
	t.context.Functions = append(t.context.Functions, added)
	t.docs[&added.Doc] = declaredAt{function.Pkg().Path(), receiverName(signature), function.Name()}
	return nil
}

func (t *translator) resultOf(signature *types.Signature, from *types.Package) (result types.Type, fails bool, err error) {
	results := signature.Results()
	count := results.Len()
	fails = count > 0 && isError(results.At(count-1).Type())
	switch {
	case signature.TypeParams().Len() > 0:
		return nil, false, errors.New("it is generic")
	case count == 0:
		return nil, false, errors.New("it returns nothing")
	case count == 1 && fails:
		return nil, false, errors.New("it returns only an error")
	case count > 2 || count == 2 && !fails:
		return nil, false, fmt.Errorf("it returns %d values", count)
	}
	result = results.At(0).Type()
	if err := t.expressible(result, from); err != nil {
		return nil, false, fmt.Errorf("its result: %w", err)
	}
	return result, fails, nil
}

type goParam struct {
	name string
	typ  types.Type
}

func (t *translator) paramsOf(signature *types.Signature, from *types.Package) ([]goParam, error) {
	var params []goParam
	count := signature.Params().Len()
	for i := range count {
		variable := signature.Params().At(i)
		param := goParam{variable.Name(), variable.Type()}
		if param.name == "" || param.name == "_" {
			param.name = "p" + strconv.Itoa(i+1)
		}
		variadic := signature.Variadic() && i == count-1
		if variadic {
			param.typ = param.typ.(*types.Slice).Elem()
		}
		err := t.expressible(param.typ, from)
		switch {
		case err != nil && variadic:
			// Options and the like may be left out.
		case err != nil:
			return nil, fmt.Errorf("parameter %s: %w", param.name, err)
		case variadic && count == 1:
			// path.Join and strings.NewReplacer are no use with one argument.
			params = append(params, goParam{param.name + "1", param.typ}, goParam{param.name + "2", param.typ})
		default:
			params = append(params, param)
		}
	}
	return params, nil
}

func annotation(binding fmt.Stringer) *grammar.GoBinding {
	return &grammar.GoBinding{Spec: binding.String()}
}
