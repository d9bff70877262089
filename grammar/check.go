// The type checker: a plain recursion over the syntax tree. It is the oracle for
// the automata, so it shares no logic with the typed grammar.

package grammar

// unknownType is the type of what a template leaves open. It fits anywhere.
var unknownType = &Type{Name: "_"}

func fits(found, wanted *Type) bool {
	return found == wanted || found == unknownType || wanted == unknownType
}

// receiverName is what a method's body calls its receiver.
const receiverName = "this"

type checker struct {
	context  *Context
	function *Function // nil for a closed expression
	params   map[string]int
	// isOpen tells the names that a template's holes may declare; else it is nil.
	isOpen func(name string) bool
	// inArgument makes NaN and Inf names, so that any printed value reads back.
	inArgument bool
}

// Check parses a function and checks its types. In the result, each expression
// has its type and what it refers to. A fault is an [*Error].
func (c *Context) Check(source string) (*Function, error) {
	p := newParser(source, MaxSourceBytes)
	p.paper = c.paper
	d := p.function()
	if p.err != nil {
		return nil, p.err
	}
	f, err := c.declare(d)
	if err != nil {
		return nil, err
	}
	if err := c.newChecker(f).body(f.Body, f.Result, f.Name); err != nil {
		return nil, err
	}
	return f, nil
}

// declare resolves a signature.
func (c *Context) declare(d definition) (f *Function, err error) {
	f = &Function{Name: d.name.Text, Params: make([]Param, len(d.params)), Body: d.body}
	seen := map[string]bool{}
	for i, param := range d.params {
		if seen[param.name.Text] && param.name.Kind == nameToken {
			return nil, typeErrorf(param.name.Position, "found a second parameter %s, wanted distinct names", describeToken(param.name))
		}
		seen[param.name.Text] = true
		f.Params[i].Name = param.name.Text
		if f.Params[i].Type, err = c.resolveType(param.typeName); err != nil {
			return nil, err
		}
	}
	f.Result, err = c.resolveType(d.result)
	return f, err
}

func (c *Context) resolveType(name sourceToken) (*Type, error) {
	if name.Kind != nameToken {
		return unknownType, nil
	}
	if t := c.Type(name.Text); t != nil {
		return t, nil
	}
	return nil, unknownNameError(name.Position, "type", name.Text, c.typeNames())
}

func (c *Context) newChecker(f *Function) *checker {
	k := &checker{context: c, function: f}
	if f == nil {
		return k
	}
	k.params = make(map[string]int, len(f.Params))
	if f.Receiver != nil {
		k.params[receiverName] = -1
	}
	for i, param := range f.Params {
		k.params[param.Name] = i
	}
	return k
}

func (k *checker) body(e *Expr, result *Type, name string) error {
	if err := k.expr(e); err != nil {
		return err
	}
	if !fits(e.Type, result) {
		return k.mismatch(e, result, "as the result of "+name)
	}
	return nil
}

// expr sets e.Type.
func (k *checker) expr(e *Expr) error {
	switch e.Kind {
	case LiteralExpr:
		e.Value = literalValue(e.Text)
		e.Type = e.Value.typ
		return nil
	case ParamExpr:
		return k.name(e)
	case CallExpr:
		return k.call(e)
	case MethodExpr, FieldExpr:
		return k.member(e)
	case recordExpr:
		return k.record(e)
	}
	if err := k.all(e.Args); err != nil {
		return err
	}
	switch e.Kind {
	case UnaryExpr:
		return k.unary(e)
	case BinaryExpr:
		return k.binary(e)
	case IfExpr:
		return k.conditional(e)
	case openExpr:
		e.Type = unknownType
	default:
		e.Type = e.Args[0].Type
	}
	return nil
}

func (k *checker) all(exprs []*Expr) error {
	for _, e := range exprs {
		if err := k.expr(e); err != nil {
			return err
		}
	}
	return nil
}

// self is the function being checked, if name calls it.
func (k *checker) self(name string) *Function {
	if f := k.function; f != nil && f.Receiver == nil && f.Name == name {
		return f
	}
	return nil
}

func (k *checker) name(e *Expr) error {
	if k.isOpen != nil && k.isOpen(e.Text) {
		e.Type = unknownType
		return nil
	}
	if index, ok := k.params[e.Text]; ok {
		e.Param, e.Type = index, k.function.Receiver
		if index >= 0 {
			e.Type = k.function.Params[index].Type
		}
		return nil
	}
	if k.self(e.Text) != nil || k.context.Function(e.Text) != nil {
		return typeErrorf(e.Position, "found the function %s, wanted a value: call it, as in %[1]s(...)", e.Text)
	}
	if constant := k.context.Constant(e.Text); constant != nil {
		e.Kind, e.Constant, e.Type = ConstantExpr, constant, constant.Type
		return nil
	}
	if k.context.Type(e.Text) != nil {
		return typeErrorf(e.Position, "found the type %s, wanted a value", e.Text)
	}
	if value, ok := nonFiniteFloat(e.Text); ok && k.inArgument {
		e.Kind, e.Value, e.Type = LiteralExpr, value, Float
		return nil
	}
	return unknownNameError(e.Position, "name", e.Text, k.valueNames())
}

func (k *checker) call(e *Expr) error {
	if k.isOpen != nil && k.isOpen(e.Text) {
		e.Type = unknownType
		return k.all(e.Args)
	}
	if _, ok := k.params[e.Text]; ok {
		return typeErrorf(e.Position, "found the parameter %s, wanted a function", e.Text)
	}
	if f := k.self(e.Text); f != nil {
		return k.arguments(e, f, e.Args)
	}
	if f := k.context.Function(e.Text); f != nil {
		return k.arguments(e, f, e.Args)
	}
	if t := k.context.Type(e.Text); t != nil {
		return k.conversion(e, t)
	}
	if k.context.Constant(e.Text) != nil {
		return typeErrorf(e.Position, "found the constant %s, wanted a function", e.Text)
	}
	return unknownNameError(e.Position, "function", e.Text, k.functionNames())
}

func (k *checker) arguments(e *Expr, f *Function, args []*Expr) error {
	e.Function, e.Type = f, f.Result
	if len(args) > len(f.Params) || (len(args) < len(f.Params) && !e.unfinished) {
		return typeErrorf(e.Position, "found %s, wanted %d for %s", countOf(len(args), "argument"), len(f.Params), f)
	}
	for i, arg := range args {
		if err := k.expr(arg); err != nil {
			return err
		}
		if param := f.Params[i]; !fits(arg.Type, param.Type) {
			return k.mismatch(arg, param.Type, "for the parameter "+param.Name+" of "+f.FullName())
		}
	}
	return nil
}

func (k *checker) conversion(e *Expr, to *Type) error {
	e.Kind, e.Type = ConversionExpr, to
	if !to.Underlying().isPrimitive() {
		return typeErrorf(e.Position, "found the type %s, wanted a function: only named types have conversions", to)
	}
	if e.unfinished {
		return k.all(e.Args)
	}
	if len(e.Args) != 1 {
		return typeErrorf(e.Position, "found %s, wanted 1 for the conversion to %s", countOf(len(e.Args), "argument"), to)
	}
	arg := e.Args[0]
	if err := k.expr(arg); err != nil {
		return err
	}
	switch {
	case arg.Type == unknownType, arg.Type == to.Base, arg.Type.Base == to:
		return nil
	case to.Base != nil:
		return k.mismatch(arg, to.Base, "for the conversion to "+to.Name)
	}
	return typeErrorf(arg.start(), "found %s, wanted a type declared as = %s for the conversion%s", arg.Type, to, k.conversionHint(arg, to))
}

func (k *checker) member(e *Expr) error {
	if err := k.expr(e.Args[0]); err != nil {
		return err
	}
	receiver := e.Args[0].Type
	if receiver == unknownType {
		e.Type = unknownType
		return k.all(e.Args[1:])
	}
	field, method := receiver.Field(e.Text), k.context.Method(receiver, e.Text)
	switch {
	case e.Kind == FieldExpr && field != nil:
		e.Field, e.Type = field, field.Type
		return nil
	case e.Kind == MethodExpr && method != nil:
		return k.arguments(e, method, e.Args[1:])
	case field != nil:
		return typeErrorf(e.Position, "found a call, wanted the field %s.%s without parentheses", receiver, e.Text)
	case method != nil:
		return typeErrorf(e.Position, "found the method %s, wanted a call: write .%s(...)", method.FullName(), e.Text)
	}
	return k.context.unknownMemberError(e.Position, receiver, e.Text)
}

func (k *checker) conditional(e *Expr) error {
	condition, then, otherwise := e.Args[0], e.Args[1], e.Args[2]
	if !fits(condition.Type, Bool) {
		return k.mismatch(condition, Bool, "as the condition of if")
	}
	if !fits(otherwise.Type, then.Type) {
		return k.mismatch(otherwise, then.Type, "in the else branch, as in the first")
	}
	if e.Type = then.Type; e.Type == unknownType {
		e.Type = otherwise.Type
	}
	return nil
}

// record checks Type{field: value, ...}. As in Go, a type made from Go may leave fields out.
func (k *checker) record(e *Expr) error {
	t := k.context.Type(e.Text)
	e.Type = t
	if len(t.Fields) == 0 {
		return typeErrorf(e.Position, "found %s, which has no fields, wanted a record type", t)
	}
	given := map[string]bool{}
	for _, init := range e.Args {
		if init.Field = t.Field(init.Text); init.Field == nil {
			return k.context.unknownMemberError(init.Position, t, init.Text)
		}
		if given[init.Text] {
			return typeErrorf(init.Position, "found the field %s again, wanted each field once", init.Text)
		}
		given[init.Text] = true
		if err := k.expr(init); err != nil {
			return err
		}
		if init.Type != init.Field.Type {
			return k.mismatch(init.Args[0], init.Field.Type, "for the field "+init.Text)
		}
	}
	for _, field := range t.Fields {
		if !given[field.Name] && t.Go == nil {
			return typeErrorf(e.Position, "found %s without %s, wanted a value for each field", t, field.Name)
		}
	}
	return nil
}
