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
	"unicode/utf8"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	meaning "github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/gobind"
	"github.com/guided/guided/internal/gosupport"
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
	// What version 1 could express is named first, so that rules over an older context keep their meaning.
	plain := newTranslator(root, newNamer())
	plain.plainOnly = true
	plain.translatePackage()
	t := newTranslator(root, plain.names)
	t.plainTypes = plain.declared
	t.translatePackage()
	docs, err := loadDocs(ctx, append(t.otherPackages(), pattern))
	if err != nil {
		return "", nil, err
	}
	for doc, at := range t.docs {
		*doc = docs[at]
	}
	t.context.Extended = true
	read, err := grammar.ParseContext(root.Path(), t.context.String())
	if err != nil {
		return "", nil, fmt.Errorf("the context of %s: %w", pattern, err)
	}
	return read.String(), t.skipped, nil // in the oldest version that has all of it
}

type translator struct {
	root    *types.Package
	context grammar.Context
	skipped []Skipped
	names   *namer
	// declared goes by a type's name, or by the struct itself if it has none.
	declared map[any]*declaredType
	order    []*declaredType // those whose members are translated
	// docs says which comment each Doc field waits for.
	docs map[*string]declaredAt

	plainOnly  bool                  // it leaves out what format version 1 lacks
	plainTypes map[any]*declaredType // what such a translator declared
}

func newTranslator(root *types.Package, names *namer) *translator {
	return &translator{
		root:     root,
		context:  grammar.Context{Name: root.Path()},
		names:    names,
		declared: map[any]*declaredType{},
		docs:     map[*string]declaredAt{},
	}
}

func (t *translator) translatePackage() {
	objects := exportedObjects(t.root)
	// The package's own types go first, so that they keep their names.
	for _, object := range objects {
		if name, ok := object.(*types.TypeName); ok && !name.IsAlias() {
			t.report(nil, object, t.addType(name))
		}
	}
	for _, object := range objects {
		switch object := object.(type) {
		case *types.TypeName:
			if object.IsAlias() {
				t.report(nil, object, t.addAlias(object))
			}
		case *types.Func:
			t.report(nil, object, t.addFunction(object, nil))
		case *types.Const, *types.Var:
			t.report(nil, object, t.addConstant(object))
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
		if at.importPath != t.root.Path() && at.importPath != "" && !slices.Contains(paths, at.importPath) {
			paths = append(paths, at.importPath)
		}
	}
	return paths
}

// report lists a member of owner, or for nil a name of a package, as skipped if there is a reason.
func (t *translator) report(owner *declaredType, object types.Object, reason error) {
	if reason == nil {
		return
	}
	skip := ast.Skip{Name: object.Name(), Reason: reason.Error()}
	if _, isType := object.(*types.TypeName); !isType {
		skip.Name = lowerCamel(skip.Name)
	}
	name := symbolOf(object).PackageName
	if owner != nil {
		skip.Owner, name = owner.typ, owner.name
	}
	name += "." + object.Name()
	t.skipped, t.context.Skipped = append(t.skipped, Skipped{name, skip.Reason}), append(t.context.Skipped, skip)
}

func (t *translator) addType(name *types.TypeName) error {
	if err := t.expressible(name.Type(), site{from: t.root}); err != nil {
		return err
	}
	t.slotOf(name.Type(), site{from: t.root})
	return nil
}

func (t *translator) addAlias(name *types.TypeName) error {
	if err := t.addType(name); err != nil {
		return err
	}
	// To its users, os.FileInfo is a type of os.
	if named, _ := namedOf(name.Type()); named != nil && t.declared[named.Obj()] != nil && !t.plainOnly {
		t.declared[named.Obj()].from = t.root
	}
	if target := t.slotOf(name.Type(), site{from: t.root}).typ; target.Name != name.Name() {
		return fmt.Errorf("it is an alias; use %s", target.Name)
	}
	return nil
}

func (t *translator) addMembers(owner *declaredType) {
	fields := exportedFields(owner.goType)
	owner.typ.Fields = slices.Grow(owner.typ.Fields, len(fields))
	for _, field := range fields {
		t.report(owner, field, t.addField(field, owner))
	}
	named, ok := owner.goType.(*types.Named)
	if !ok {
		return
	}
	for method := range methodSet(named).Methods() {
		if function := method.Obj().(*types.Func); function.Exported() {
			t.report(owner, function, t.addFunction(function, owner))
		}
	}
	if named.Obj().Pkg() == t.root {
		return
	}
	for _, other := range exportedObjects(named.Obj().Pkg()) {
		if _, ok := other.(*types.Const); ok && types.Identical(other.Type(), named) {
			t.report(nil, other, t.addConstant(other))
		}
	}
}

func (t *translator) addField(field exportedField, owner *declaredType) error {
	at := site{from: owner.from, field: owner.typ.Name + field.Name()}
	var s slot
	switch err := t.expressible(field.Type(), at); {
	case err == nil:
		s = t.slotOf(field.Type(), at)
	case isBasic(field.Type()) && !t.plainOnly: // its name is private, but its value is not
		s = basicSlot(field.Type().Underlying().(*types.Basic))
		if s.form == gobind.Same {
			s.form = gobind.Unexported
		}
	default:
		return err
	}
	binding := gobind.Member{Symbol: gobind.Symbol{Name: field.Name()}, Result: s.form, Embedded: field.embedded}
	if _, isUnnamed := owner.goType.(*types.Struct); isUnnamed {
		binding.Tag = field.tag
	}
	_, isPointer := pointee(field.Type())
	owner.typ.Fields = append(owner.typ.Fields, grammar.Field{
		Name:        t.names.claim(owner.goType, field.Var, lowerCamel(field.Name()), field.Name()),
		Type:        s.typ,
		Go:          annotation(binding),
		MayBeAbsent: isPointer || isError(field.Type()),
	})
	// Fields has room for all, so the address stays good.
	added := &owner.typ.Fields[len(owner.typ.Fields)-1]
	if key := field.jsonName(); key != "" && key != added.Name {
		added.Schema = &meaning.Schema{Name: key}
	}
	t.docs[&added.Doc] = declaredAt{field.Pkg().Path(), field.owner, field.Name()}
	return nil
}

func (t *translator) addConstant(object types.Object) error {
	goType, at := types.Default(object.Type()), site{from: object.Pkg()}
	if err := t.expressible(goType, at); err != nil {
		return err
	}
	s := t.slotOf(goType, at)
	added := &grammar.Constant{Type: s.typ}
	if c, ok := object.(*types.Const); ok {
		var err error
		if added.Body, err = constantBody(c, s.typ); err != nil {
			return err
		}
		if goType != object.Type() {
			s.form = gobind.Same
		}
	}
	added.Name = t.names.claim(nil, object, lowerCamel(object.Name()), object.Name(), object.Pkg().Name()+object.Name())
	added.Go = annotation(gobind.Member{Symbol: symbolOf(object), Result: s.form})
	t.context.Constants = append(t.context.Constants, added)
	t.docs[&added.Doc] = declaredAt{object.Pkg().Path(), "", object.Name()}
	return nil
}

// constantBody spells a constant's value, which may be of any size. It is nil for a string that is not UTF-8.
func constantBody(c *types.Const, typ *grammar.Type) (*grammar.Expr, error) {
	var text string
	switch typ.Underlying() {
	case grammar.Int:
		n, exact := constant.Int64Val(constant.ToInt(c.Val()))
		if !exact {
			return nil, errors.New("its value does not fit an Int")
		}
		if text = strconv.FormatInt(n, 10); n == math.MinInt64 {
			text = strconv.FormatInt(n+1, 10) + " - 1"
		}
	case grammar.Float:
		x, _ := constant.Float64Val(c.Val())
		if math.IsInf(x, 0) {
			return nil, errors.New("its value does not fit a Float")
		}
		if c.Type().Underlying() == types.Typ[types.Float32] {
			x = gosupport.Decimal(float32(x))
		}
		text = meaning.Box(x).String()
	case grammar.Str:
		if text = constant.StringVal(c.Val()); !utf8.ValidString(text) {
			return nil, nil
		}
		text = grammar.Quote(text)
	default:
		text = c.Val().String()
	}
	if typ.Base != nil {
		text = typ.Name + "(" + text + ")"
	}
	// The context is printed and read back before anything looks into this.
	return &grammar.Expr{Kind: grammar.LiteralExpr, Text: text}, nil
}

// addFunction adds a free function, or a method of owner.
func (t *translator) addFunction(function *types.Func, owner *declaredType) error {
	at := site{from: t.root}
	if owner != nil {
		at.from = owner.from
	}
	signature := function.Signature()
	result, fails, err := t.resultOf(signature, at)
	if err != nil {
		return err
	}
	params, err := t.paramsOf(signature, at)
	if err != nil {
		return err
	}
	added := &grammar.Function{}
	binding := gobind.Member{Symbol: symbolOf(function), Fails: fails}
	var scope types.Type
	if owner != nil {
		added.Receiver, scope = owner.typ, owner.goType
		binding.Symbol = gobind.Symbol{Name: function.Name()}
		binding.Params = []gobind.Form{owner.receiverForm(function)}
	}
	usual := lowerCamel(function.Name())
	added.Name = t.names.claim(scope, function, usual, function.Name())
	paramNames := newContextNamespace()
	for _, param := range params {
		s := t.slotOf(param.typ, at)
		added.Params = append(added.Params, grammar.Param{Name: paramNames.claim(param.name), Type: s.typ})
		binding.Params = append(binding.Params, s.form)
	}
	s := t.slotOf(result, at)
	added.Result, binding.Result = s.typ, s.form
	added.Go = annotation(binding)
	spellings := []*grammar.Function{added}
	if owner != nil && !t.plainOnly && t.names.share(scope, usual) {
		shared := *added
		shared.Name, spellings = usual, append(spellings, &shared)
	}
	for _, f := range spellings {
		t.context.Functions = append(t.context.Functions, f)
		t.docs[&f.Doc] = declaredAt{symbolOf(function).ImportPath, receiverName(signature), function.Name()}
	}
	return nil
}

func (t *translator) resultOf(signature *types.Signature, at site) (result types.Type, fails bool, err error) {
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
	if err := t.expressible(result, at); err != nil {
		return nil, false, fmt.Errorf("its result: %w", err)
	}
	return result, fails, nil
}

type goParam struct {
	name string
	typ  types.Type
}

func (t *translator) paramsOf(signature *types.Signature, at site) ([]goParam, error) {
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
		err := t.expressible(param.typ, at)
		switch {
		case variadic && (err != nil || !isPlain(param.typ)):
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
