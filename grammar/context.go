package grammar

// Type is a primitive, named, record or opaque type. Types are compared by pointer.
type Type struct {
	Name   string
	Base   *Type   // for a named type such as Money = Int; else nil
	Fields []Field // for a record
	Doc    string
	Go     *GoBinding

	fieldIndex map[string]int
}

// The primitive types, which every context has.
var (
	Int   = &Type{Name: "Int"}
	Float = &Type{Name: "Float"}
	Bool  = &Type{Name: "Bool"}
	Str   = &Type{Name: "Str"}
)

func (t *Type) String() string { return t.Name }

// Underlying is the base of a named type, and any other type itself.
func (t *Type) Underlying() *Type {
	if t.Base != nil {
		return t.Base
	}
	return t
}

// Field finds a field by name, or returns nil.
func (t *Type) Field(name string) *Field {
	if i, ok := t.fieldIndex[name]; ok {
		return &t.Fields[i]
	}
	return nil
}

func (t *Type) isPrimitive() bool {
	return t == Int || t == Float || t == Bool || t == Str
}

// Field is a part of a record.
type Field struct {
	Name string
	Type *Type
	Doc  string
	Go   *GoBinding
}

// Param is a parameter of a function.
type Param struct {
	Name string
	Type *Type
}

// Function is a function or method of a context, or a checked function.
type Function struct {
	Name     string
	Receiver *Type // nil for a free function
	Params   []Param
	Result   *Type
	Doc      string
	Body     *Expr // nil if only declared
	Go       *GoBinding

	native nativeFunc // for the functions of paper and std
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
	Name string
	Type *Type
	Doc  string
	Body *Expr // nil if only declared
	Go   *GoBinding

	native Value // for the constants of std
}

// Context is what a function may use. It must not be changed once it is made,
// and is then safe for concurrent use.
type Context struct {
	Name      string
	Types     []*Type     // the primitive types too
	Functions []*Function // methods too
	Constants []*Constant

	paper           bool
	usesStd         bool
	typesByName     map[string]*Type
	functionsByName map[memberName]*Function
	constantsByName map[string]*Constant
}

// memberName names a method, or with a nil receiver a free function.
type memberName struct {
	receiver *Type
	name     string
}

func newContext(name string, types []*Type, functions []*Function, constants []*Constant) *Context {
	c := &Context{
		Name:            name,
		Types:           make([]*Type, 0, len(types)),
		Functions:       make([]*Function, 0, len(functions)),
		typesByName:     make(map[string]*Type, len(types)),
		functionsByName: make(map[memberName]*Function, len(functions)),
		constantsByName: make(map[string]*Constant, len(constants)),
	}
	for _, t := range types {
		c.addType(t)
	}
	for _, f := range functions {
		c.addFunction(f)
	}
	for _, constant := range constants {
		c.addConstant(constant)
	}
	return c
}

func (c *Context) addType(t *Type) {
	c.Types = append(c.Types, t)
	c.typesByName[t.Name] = t
}

func (c *Context) addFunction(f *Function) {
	c.Functions = append(c.Functions, f)
	c.functionsByName[memberName{f.Receiver, f.Name}] = f
}

func (c *Context) addConstant(constant *Constant) {
	c.Constants = append(c.Constants, constant)
	c.constantsByName[constant.Name] = constant
}

// IsPaper reports whether functions are written in the paper's syntax.
func (c *Context) IsPaper() bool { return c.paper }

// Type finds a type by name, or returns nil.
func (c *Context) Type(name string) *Type { return c.typesByName[name] }

// Function finds a free function by name, or returns nil.
func (c *Context) Function(name string) *Function { return c.Method(nil, name) }

// Method finds a method of a type by name, or returns nil.
func (c *Context) Method(receiver *Type, name string) *Function {
	return c.functionsByName[memberName{receiver, name}]
}

// Constant finds a constant by name, or returns nil.
func (c *Context) Constant(name string) *Constant { return c.constantsByName[name] }
