// From a parsed context file to a Context: types first, then signatures, then
// bodies. Each name is one map look-up, so time is linear in the file.

package grammar

import "slices"

type resolver struct {
	*Context
	// declared has the place of each name. A type shares the free functions'
	// names, because it may be called as a conversion.
	declared map[memberName]Position
}

func (file *contextFile) resolve(name string) (*Context, error) {
	types := []*Type{Int, Bool, Str, Float}
	if file.usesStd {
		types = libraryTypes
	}
	r := resolver{newContext(name, types, nil, nil), map[memberName]Position{}}
	r.usesStd = file.usesStd
	if err := r.resolveTypes(file.types); err != nil {
		return nil, err
	}
	constants, err := resolveEach(file.constants, r.resolveConstant)
	if err != nil {
		return nil, err
	}
	functions, err := resolveEach(file.functions, r.resolveFunction)
	if err != nil {
		return nil, err
	}
	if file.usesStd {
		r.addStd()
	}
	for _, constant := range constants {
		r.addConstant(constant)
	}
	for _, f := range functions {
		r.addFunction(f)
	}
	return r.Context, r.checkBodies()
}

func resolveEach[T any](declarations []declaration, resolve func(declaration) (T, error)) ([]T, error) {
	resolved := make([]T, len(declarations))
	for i, d := range declarations {
		var err error
		if resolved[i], err = resolve(d); err != nil {
			return nil, err
		}
	}
	return resolved, nil
}

// claim reserves a name among a type's members, or with nil among the free names.
func (r resolver) claim(receiver *Type, name sourceToken) error {
	key := memberName{receiver, name.Text}
	if other, ok := r.declared[key]; ok {
		at := name.Position
		if other.Line > at.Line {
			at, other = other, at
		}
		return typeErrorf(at, "%s is already declared on line %d", describeToken(name), other.Line)
	}
	if receiver == nil && r.Type(name.Text) != nil {
		return typeErrorf(name.Position, "%s is already declared as a built-in type", describeToken(name))
	}
	r.declared[key] = name.Position
	return nil
}

// mayRepeatStd tells a declaration that adds nothing to a name and its types.
// If those are std's, it stands for std's own, so that a printed std reads back.
func (r resolver) mayRepeatStd(d declaration) bool {
	return r.usesStd && d.body == nil && d.binding == nil && d.receiver.Kind != nameToken
}

func (r resolver) resolveTypes(declarations []typeDeclaration) error {
	for _, d := range declarations {
		isOpaque := d.result.Kind != nameToken && d.fields == nil
		if t := r.Type(d.name.Text); isOpaque && r.mayRepeatStd(d.declaration) && slices.Contains(libraryTypes, t) && !t.isPrimitive() {
			continue
		}
		if err := r.claim(nil, d.name); err != nil {
			return err
		}
		r.addType(&Type{Name: d.name.Text, Doc: d.doc, Go: d.binding})
	}
	for _, d := range declarations {
		if err := r.resolveStructure(r.Type(d.name.Text), d); err != nil {
			return err
		}
	}
	return nil
}

func (r resolver) resolveStructure(t *Type, d typeDeclaration) error {
	if d.result.Kind == nameToken {
		base, err := r.resolveType(d.result)
		if err != nil {
			return err
		}
		if !base.isPrimitive() {
			return typeErrorf(d.result.Position, "found %s, wanted Int, Float, Bool or Str as the base of %s", base, t)
		}
		t.Base = base
	}
	for i, field := range d.fields {
		if err := r.claim(t, field.name); err != nil {
			return err
		}
		fieldType, err := r.resolveType(field.result)
		if err != nil {
			return err
		}
		if i == 0 {
			t.fieldIndex = make(map[string]int, len(d.fields))
		}
		t.fieldIndex[field.name.Text] = i
		t.Fields = append(t.Fields, Field{Name: field.name.Text, Type: fieldType, Doc: field.doc, Go: field.binding})
	}
	return nil
}

func (r resolver) resolveConstant(d declaration) (*Constant, error) {
	if err := r.claim(nil, d.name); err != nil {
		return nil, err
	}
	t, err := r.resolveType(d.result)
	if err != nil {
		return nil, err
	}
	if r.mayRepeatStd(d) {
		if own := Std().Constant(d.name.Text); own != nil && own.Type == t {
			return own, nil
		}
	}
	return &Constant{Name: d.name.Text, Type: t, Doc: d.doc, Body: d.body, Go: d.binding}, nil
}

func (r resolver) resolveFunction(d declaration) (*Function, error) {
	f, err := r.declare(d.definition)
	if err != nil {
		return nil, err
	}
	f.Doc, f.Go = d.doc, d.binding
	if d.receiver.Kind == nameToken {
		if f.Receiver, err = r.resolveType(d.receiver); err != nil {
			return nil, err
		}
	}
	if r.mayRepeatStd(d) {
		if own := Std().Function(f.Name); own != nil && haveSameTypes(own, f) {
			f = own
		}
	}
	return f, r.claim(f.Receiver, d.name)
}

func haveSameTypes(f, g *Function) bool {
	return f.Result == g.Result && slices.EqualFunc(f.Params, g.Params, func(a, b Param) bool { return a.Type == b.Type })
}

// addStd adds what the file does not declare itself, so that a function that
// std gains later breaks no file.
func (r resolver) addStd() {
	for _, constant := range Std().Constants {
		if _, ok := r.declared[memberName{nil, constant.Name}]; !ok {
			r.addConstant(constant)
		}
	}
	for _, f := range Std().Functions {
		if _, ok := r.declared[memberName{nil, f.Name}]; !ok {
			r.addFunction(f)
		}
	}
}

func (r resolver) checkBodies() error {
	for _, constant := range r.Constants {
		if constant.Body == nil {
			continue
		}
		if err := r.newChecker(nil).body(constant.Body, constant.Type, constant.Name); err != nil {
			return err
		}
	}
	for _, f := range r.Functions {
		if f.Body == nil {
			continue
		}
		if err := r.newChecker(f).body(f.Body, f.Result, f.FullName()); err != nil {
			return err
		}
	}
	return nil
}
