package golang

// Functions, constants and fields. Each comes from the library, from the Go
// code that its annotation names, from its body, or else from the file's user.

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/gobind"
)

// allParams puts a method's receiver before its parameters.
func allParams(f *grammar.Function) []grammar.Param {
	if f.Receiver == nil {
		return f.Params
	}
	return slices.Concat([]grammar.Param{{Name: "this", Type: f.Receiver}}, f.Params)
}

// signature spells a function's parameters and result, and returns the parameters' names.
func (e *emitter) signature(f *grammar.Function) (text string, names []string) {
	params := allParams(f)
	// The types go first, so that their packages keep their names.
	list := make([]string, len(params))
	for i, param := range params {
		list[i] = e.typeOf(param.Type).spell()
	}
	result := e.typeOf(f.Result).spell()
	names = e.claimParams(params)
	for i, name := range names {
		list[i] = name + " " + list[i]
	}
	return "(" + strings.Join(list, ", ") + ") " + result, names
}

func (e *emitter) writeFunction(name string, f *grammar.Function) {
	signature, params := e.signature(f)
	b := &body{emitter: e, params: params, receivers: len(params) - len(f.Params)}
	statements := b.returning(f.Body, func(value code) code { return e.toGo(value, f.Result, gobind.Same) })
	e.printf("func %s%s {\n%s}\n\n", name, signature, statements)
}

// functionName names a function that has no annotation, and sees that it is declared.
func (e *emitter) functionName(f *grammar.Function) string {
	if name := e.functions[f]; name != "" {
		return name
	}
	if grammar.Std().Function(f.Name) == f {
		return e.fromLibrary(upperFirst(f.Name))
	}
	name := f.Name
	if f.Receiver != nil {
		name = lowerCamel(strings.NewReplacer("<", "", ">", "", ", ", "").Replace(f.Receiver.Name)) + upperFirst(name)
	}
	if f.Body == nil {
		name = exportedName(name)
	}
	name = e.claimGlobal(name)
	e.functions[f] = name
	e.pending = append(e.pending, func() {
		if f.Body != nil {
			e.printf("// %s is the context's %s.\n", name, f.FullName())
			e.writeFunction(name, f)
			return
		}
		signature, _ := e.signature(f)
		e.printf("// %s is the context's %s. Set it before use.\n", name, f.FullName())
		e.printf("var %s = func%s {\npanic(%s)\n}\n\n", name, signature, strconv.Quote(f.FullName()+" is not bound: set "+name))
	})
	return name
}

func (e *emitter) call(f *grammar.Function, args []code) code {
	params := allParams(f)
	b := gobind.Member{Result: gobind.Same}
	if f.Go != nil {
		b = e.binding(f.FullName(), f.Go, params, f.Result)
	}
	for i, param := range params {
		args[i] = e.toGo(args[i], param.Type, b.Param(i))
	}
	var value code
	switch {
	case f.Go == nil:
		return e.fromGo(call(e.functionName(f), args...), f.Result, gobind.Same)
	case b.ImportPath != "":
		value = call(e.qualified(b.Symbol), args...)
	case len(args) > 0:
		value = call(selector(args[0], b.Name), args[1:]...)
	}
	if f.Receiver == nil && b.ImportPath == "" {
		e.fail(f.Name, f.Go, errNoImportPath)
	}
	if b.Fails {
		value = call(e.fromLibrary("must"), value)
	}
	return e.rounded(e.fromGo(e.checked(value, b.Result, f.FullName()), f.Result, b.Result), f.Result)
}

// checked makes a nil pointer fail at once, as it does in the interpreter.
func (e *emitter) checked(value code, f gobind.Form, name string) code {
	if _, isPointer := f.Pointee(); isPointer && e.checksPointers {
		return e.helper("present", value, operand(strconv.Quote("the value of "+name)))
	}
	return value
}

var errNoImportPath = errors.New("the name needs its import path before it")

func (e *emitter) constant(c *grammar.Constant) code {
	if grammar.Std().Constant(c.Name) == c {
		return operand(e.fromLibrary(upperFirst(c.Name)))
	}
	if c.Go == nil {
		// As a function it is computed only when needed, and fails when it is not bound.
		if e.constants[c] == nil {
			e.constants[c] = &grammar.Function{Name: c.Name, Result: c.Type, Body: c.Body}
		}
		return e.call(e.constants[c], nil)
	}
	b := e.binding(c.Name, c.Go, nil, c.Type)
	if b.ImportPath == "" {
		e.fail(c.Name, c.Go, errNoImportPath)
	}
	value := operand(e.qualified(b.Symbol))
	value.constant = true
	return e.fromGo(e.checked(value, b.Result, c.Name), c.Type, b.Result)
}

func (e *emitter) field(record code, t *grammar.Type, field *grammar.Field) code {
	value, form := e.selectField(record, t, field)
	if field.MayBeAbsent {
		value = e.helper("present", value, operand(strconv.Quote(t.Name+"."+field.Name)))
	}
	return e.fromGo(value, field.Type, form)
}

// selectField gives a field as Go holds it, and its form.
func (e *emitter) selectField(record code, t *grammar.Type, field *grammar.Field) (code, gobind.Form) {
	b := e.fieldBinding(t, field)
	// A selector follows a pointer by itself.
	if record.original != nil {
		record = *record.original
	}
	return operand(selector(record, b.Name)), b.Result
}

func (e *emitter) fieldBinding(t *grammar.Type, field *grammar.Field) gobind.Member {
	b := gobind.Member{Symbol: gobind.Symbol{Name: exportedName(field.Name)}, Result: gobind.Same}
	declared := e.typeOf(t).fields
	if declared != nil {
		b.Name = declared[field.Name]
	} else if field.Go != nil {
		b = e.binding(t.Name+"."+field.Name, field.Go, nil, field.Type)
	}
	// What may be absent is a pointer, unless a Go package has it as something else that can be nil.
	_, isPointer := b.Result.Pointee()
	isOpaque := field.Type.Go != nil && field.Type.Base == nil && len(field.Type.Fields) == 0
	canBeNil := e.typeOf(field.Type).pointer && b.Result == gobind.Same || declared == nil && (isOpaque || field.Type.Empty() != nil)
	if field.MayBeAbsent && !isPointer && !canBeNil {
		b.Result = gobind.PointerTo(b.Result)
	}
	return b
}

// binding reads a member's annotation and checks it against the declaration.
func (e *emitter) binding(name string, annotation *grammar.GoBinding, params []grammar.Param, result *grammar.Type) gobind.Member {
	b, err := gobind.ParseMember(annotation.Spec)
	if err == nil && b.Params != nil && len(b.Params) != len(params) {
		err = fmt.Errorf("it has %d parameters, want %d (a receiver counts)", len(b.Params), len(params))
	}
	for i := 0; err == nil && i < len(params); i++ {
		err = e.checkForm(b.Param(i), params[i].Type)
	}
	if err == nil {
		err = e.checkForm(b.Result, result)
	}
	if err != nil {
		e.fail(name, annotation, err)
		return gobind.Member{Result: gobind.Same}
	}
	return b
}
