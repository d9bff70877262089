// Package ast has the declarations of a context and the syntax trees of
// functions, and prints both. Most programs reach them through package grammar.
package ast

import (
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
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
	Native types.Value // for a constant of the library
}

// Context is what a function may use. It must not be changed once it is made,
// and is then safe for concurrent use.
type Context struct {
	Name      string
	Types     []*types.Type // the primitive types too
	Functions []*Function   // methods too
	Constants []*Constant

	Result    *types.Type // of every function, if the syntax has no header
	UsesStd   bool        // it holds the declarations of std
	IsLibrary bool        // it holds only the library's

	syntax          *syntax.Syntax // nil for std
	typesByName     map[string]*types.Type
	functionsByName map[memberName]*Function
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
		functionsByName: make(map[memberName]*Function, functions),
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

// AddFunction adds a function or a method to a context that is being made.
func (c *Context) AddFunction(f *Function) {
	c.Functions = append(c.Functions, f)
	c.functionsByName[memberName{f.Receiver, f.Name}] = f
	if f.Receiver != nil {
		c.isMember[f.Name] = true
	}
}

// AddConstant adds a constant to a context that is being made.
func (c *Context) AddConstant(constant *Constant) {
	c.Constants = append(c.Constants, constant)
	c.constantsByName[constant.Name] = constant
}

// Type finds a type by name, or returns nil.
func (c *Context) Type(name string) *types.Type { return c.typesByName[name] }

// Function finds a free function by name, or returns nil.
func (c *Context) Function(name string) *Function { return c.Method(nil, name) }

// Method finds a method of a type by name, or returns nil.
func (c *Context) Method(receiver *types.Type, name string) *Function {
	return c.functionsByName[memberName{receiver, name}]
}

// Constant finds a constant by name, or returns nil.
func (c *Context) Constant(name string) *Constant { return c.constantsByName[name] }

// HasGlobal reports whether a name is that of a type, a free function or a constant.
func (c *Context) HasGlobal(name string) bool {
	return c.Type(name) != nil || c.Function(name) != nil || c.Constant(name) != nil
}

// HasMember reports whether some type has a field or a method of this name.
func (c *Context) HasMember(name string) bool { return c.isMember[name] }

// Members lists the names of a type's fields and methods, or for nil those of the free functions.
func (c *Context) Members(receiver *types.Type) []string {
	var names []string
	if receiver != nil {
		for _, field := range receiver.Fields {
			names = append(names, field.Name)
		}
	}
	for _, f := range c.Functions {
		if f.Receiver == receiver {
			names = append(names, f.Name)
		}
	}
	return names
}
