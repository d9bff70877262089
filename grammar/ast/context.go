// Package ast has the declarations of a context and the syntax trees of
// functions, and prints both. Most programs reach them through package grammar.
package ast

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/literal"
)

// ReceiverName is what a method's body calls its receiver.
const ReceiverName = "this"

// Function is a function or method of a context, or a checked function.
type Function struct {
	Name     string
	Receiver *types.Type // nil for a free function
	Params   []types.Param
	Result   *types.Type
	Doc      string
	Body     *Expr // nil if only declared
	Go       *types.GoBinding
	// Native runs a function of the library, which may read files under root. It fails by a panic.
	Native func(root string, args []types.Value) types.Value

	// TypeParams are the variables in a generic signature.
	TypeParams []*types.Type
	// Checks is what a literal must be as the first argument, such as a regular expression.
	Checks literal.Class
}

// Operands are the types of the receiver, if there is one, and of the parameters.
func (f *Function) Operands() []*types.Type {
	operands := make([]*types.Type, 0, len(f.Params)+1)
	if f.Receiver != nil {
		operands = append(operands, f.Receiver)
	}
	for _, param := range f.Params {
		operands = append(operands, param.Type)
	}
	return operands
}

// FullName is "name" for a free function and "Type.name" for a method.
func (f *Function) FullName() string {
	if f.Receiver != nil {
		return f.Receiver.Name + "." + f.Name
	}
	return f.Name
}

// Constant is a named value of a context.
type Constant struct {
	Name   string
	Type   *types.Type
	Doc    string
	Body   *Expr // nil if only declared
	Go     *types.GoBinding
	Native types.Value   // for a constant of the library
	Schema *types.Schema // nil without annotations
}

// Skip is a name that an importer left out, so that an error can say why it is missing.
type Skip struct {
	Owner  *types.Type // nil for a free name
	Name   string
	Reason string
	Dyn    bool // CEL has the name, but with no static type
}

// Context is what a function may use. It must not be changed once it is made,
// and is then safe for concurrent use.
type Context struct {
	Name      string
	Types     []*types.Type // the primitive types too
	Functions []*Function   // methods too
	Constants []*Constant
	Skipped   []Skip

	// Builtins come with the syntax or a library that a file names, as size does. They are not
	// written out, and a declaration of the same name and types comes first.
	Builtins     *Builtins
	BuiltInTypes int      // how many of Types, from the first, the file did not declare
	Libraries    []string // what a CEL context uses
	// Extended says that it has something of format version 2: a collection, a field that may be absent, or an overload.
	Extended bool

	// Params are those of every function, if the syntax has no header. In CEL they are the Constants that have no value.
	Params    []types.Param
	Result    *types.Type // of every function, if the syntax has no header; Unknown for any
	UsesStd   bool        // it holds the declarations of std
	IsLibrary bool        // it holds only the library's

	syntax          *syntax.Syntax // nil for std
	engine          *lazyEngine
	typesByName     map[string]*types.Type
	functionsByName map[memberName][]*Function
	constantsByName map[string]*Constant
	isMember        map[string]bool
}

// memberName names a method, or with a nil receiver a free function.
type memberName struct {
	receiver *types.Type
	name     string
}

// NewContext returns a context in std's syntax, with room for so many functions.
func NewContext(name string, builtIn []*types.Type, functions int) *Context {
	c := &Context{
		Name:            name,
		Types:           make([]*types.Type, 0, len(builtIn)),
		Functions:       make([]*Function, 0, functions),
		typesByName:     make(map[string]*types.Type, len(builtIn)),
		functionsByName: make(map[memberName][]*Function, functions),
		BuiltInTypes:    len(builtIn),
		Builtins:        &Builtins{},
		constantsByName: map[string]*Constant{},
		isMember:        map[string]bool{},
	}
	for _, t := range builtIn {
		c.AddType(t)
	}
	return c
}

// Syntax is how the context's functions are written.
func (c *Context) Syntax() *syntax.Syntax {
	if c.syntax == nil {
		return syntax.Std()
	}
	return c.syntax
}

// WithSyntax returns a context with c's declarations, another syntax and another Result.
func (c Context) WithSyntax(s *syntax.Syntax, result *types.Type) *Context {
	if s != c.Syntax() {
		if c.Builtins, c.engine = new(Builtins), nil; s.IsCEL() {
			c.engine = new(lazyEngine)
		}
	}
	c.syntax, c.Result = s, result
	return &c
}

// AddType adds a type to a context that is being made.
func (c *Context) AddType(t *types.Type) {
	c.Types = append(c.Types, t)
	c.typesByName[t.Name] = t
}

// AddField adds a field to a type of a context that is being made.
func (c *Context) AddField(t *types.Type, f types.Field) {
	t.AddField(f)
	c.isMember[f.Name] = true
}

// addDotted notes the parts of a name such as a.b.
func (c *Context) addDotted(name string) {
	if strings.Contains(name, ".") {
		for part := range strings.SplitSeq(name, ".") {
			c.isMember[part] = true
		}
	}
}

// IsNamespace reports whether some name with dots starts with this one.
func (c *Context) IsNamespace(name string) bool {
	starts := func(f *Function) bool { return strings.HasPrefix(f.Name, name+".") }
	return slices.ContainsFunc(c.Functions, starts) || slices.ContainsFunc(c.Builtins.Functions, starts) ||
		slices.ContainsFunc(c.Constants, func(k *Constant) bool { return strings.HasPrefix(k.Name, name+".") })
}

// HasKeys reports whether a name after a dot may be the key of a map.
func (c *Context) HasKeys() bool {
	var hasKeys func(t *types.Type) bool
	hasKeys = func(t *types.Type) bool { return t != nil && (t.Key == types.Str || hasKeys(t.Elem)) }
	return c.Syntax().IsCEL() && slices.ContainsFunc(c.Mentioned(), hasKeys)
}

// Mentioned lists the collections that declarations name, some perhaps more than once.
func (c *Context) Mentioned() (found []*types.Type) {
	add := func(t *types.Type) {
		if t != nil && t.Elem != nil && !t.IsGeneric() {
			found = append(found, t)
		}
	}
	for _, t := range c.Types {
		add(t.Base)
		for _, field := range t.Fields {
			add(field.Type)
		}
	}
	for _, constant := range c.Constants {
		add(constant.Type)
	}
	for _, f := range c.Functions {
		add(f.Receiver)
		add(f.Result)
		for _, param := range f.Params {
			add(param.Type)
		}
	}
	return found
}

// AddFunction adds a function or a method to a context that is being made.
func (c *Context) AddFunction(f *Function) {
	c.Functions = append(c.Functions, f)
	c.addDotted(f.Name)
	key := memberName{f.Receiver, f.Name}
	if f.Receiver != nil && f.Receiver.IsGeneric() {
		key.receiver = types.T
	}
	c.functionsByName[key] = append(c.functionsByName[key], f)
	if f.Receiver != nil {
		c.isMember[f.Name] = true
	}
}

// AddConstant adds a constant to a context that is being made.
func (c *Context) AddConstant(constant *Constant) {
	c.Constants = append(c.Constants, constant)
	c.constantsByName[constant.Name] = constant
	c.addDotted(constant.Name)
}

// Type finds a type by name, or returns nil. The name may be a collection's, spelled as it prints.
func (c *Context) Type(name string) *types.Type {
	if t := c.typesByName[name]; t != nil || !strings.HasSuffix(name, syntax.TypeClose) {
		return t
	}
	t, _ := ResolveType(c.Syntax(), name, func(name string) *types.Type { return c.typesByName[name] })
	return t
}

// Function finds a free function by name, or returns nil. Of overloads, it gives the first.
func (c *Context) Function(name string) *Function { return c.Method(nil, name) }

// Method finds a method of a type by name, or returns nil.
func (c *Context) Method(receiver *types.Type, name string) *Function {
	if overloads := c.functionsByName[memberName{receiver, name}]; overloads != nil {
		return overloads[0]
	}
	return nil
}

// Overloads lists what a call of a method, or for nil of a free function, may mean, builtins
// included. The first that takes the arguments is meant. The list must not be changed.
func (c *Context) Overloads(receiver *types.Type, name string) []*Function {
	overloads := slices.Clip(c.functionsByName[memberName{receiver, name}])
	var generic []*Function
	if receiver != nil {
		generic = c.functionsByName[memberName{types.T, name}]
	}
	for _, more := range [][]*Function{generic, c.Builtins.byName[name]} {
		for _, f := range more {
			if takesReceiver(f, receiver) {
				overloads = append(overloads, f)
			}
		}
	}
	return overloads
}

func takesReceiver(f *Function, receiver *types.Type) bool {
	if f.Receiver == nil || receiver == nil {
		return f.Receiver == receiver
	}
	_, ok := types.Substitution(nil).Match(f.Receiver, receiver)
	return ok
}

// Builtins are the functions of a library, which many contexts share.
type Builtins struct {
	Functions []*Function
	byName    map[string][]*Function
}

// NewBuiltins indexes a library.
func NewBuiltins(functions []*Function) *Builtins {
	b := &Builtins{functions, map[string][]*Function{}}
	for _, f := range functions {
		b.byName[f.Name] = append(b.byName[f.Name], f)
		for part := range strings.SplitSeq(f.Name, ".") {
			if b.byName[part] == nil {
				b.byName[part] = []*Function{}
			}
		}
	}
	return b
}

// Has reports whether a name is that of a function, a method, or a part of a name with dots.
func (b *Builtins) Has(name string) bool { return b.byName[name] != nil }

// Constant finds a constant by name, or returns nil.
func (c *Context) Constant(name string) *Constant { return c.constantsByName[name] }

// Subject is the variable that rules are about, which has a [types.Place], or nil.
func (c *Context) Subject() *Constant {
	for _, constant := range c.Constants {
		if constant.Schema != nil && constant.Schema.Place != nil {
			return constant
		}
	}
	return nil
}

// SkipReason says why a member of a type, or for nil a free name, was left out. It is "" if it was not.
func (c *Context) SkipReason(owner *types.Type, name string) string {
	for _, skip := range c.Skipped {
		if skip.Owner == owner && skip.Name == name {
			return skip.Reason
		}
	}
	return ""
}

// HasGlobal reports whether a name is that of a type, a free function or a constant.
func (c *Context) HasGlobal(name string) bool {
	return c.Type(name) != nil || c.Function(name) != nil || c.Constant(name) != nil
}

// HasMember reports whether some type has a field or a method of this name, or some name with dots has it as a part.
func (c *Context) HasMember(name string) bool { return c.isMember[name] }

// Members lists the names of a type's fields and methods, or for nil those of the free functions.
func (c *Context) Members(receiver *types.Type) []string {
	var names []string
	if receiver != nil {
		for _, field := range receiver.Fields {
			names = append(names, field.Name)
		}
	}
	for _, f := range slices.Concat(c.Functions, c.Builtins.Functions) {
		if takesReceiver(f, receiver) {
			names = append(names, f.Name)
		}
	}
	return names
}
