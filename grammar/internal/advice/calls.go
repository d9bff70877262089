// Calls and members.

package advice

import (
	"cmp"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/checker"
	"github.com/guided/guided/grammar/internal/library"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/internal/wording"
)

var toText = []string{"i2s", "f2s", "formatDate", "pathToStr", "string"}

// call calls what the context means by a name.
func (m *mender) call(name string, args ...*ast.Expr) *ast.Expr {
	args = slices.Clone(args)
	for i := range args {
		args[i] = ast.Unparen(args[i])
	}
	return m.build(ast.CallExpr, types.NoOp, name, args...)
}

// library calls a function or a method of the library, unless the name means something else here.
func (m *mender) library(name string, args ...*ast.Expr) *ast.Expr {
	if !m.isLibrary(name) || slices.Contains(args, nil) {
		return nil
	}
	return m.caveat(m.overloaded(m.overloads(name, args), args, false), libraryCaveats[name])
}

var libraryCaveats = map[string]string{
	"f2i": "that drops the fraction", "lowerAscii": "that changes only ASCII letters", "upperAscii": "that changes only ASCII letters",
}

func (m *mender) isLibrary(name string) bool {
	f := m.context.Function(name)
	return (f != nil && f.Native != nil || f == nil && m.context.Builtins.Has(name)) && name != m.function.Name
}

// overloads lists the functions of a name, and then the methods of the first argument.
func (m *mender) overloads(name string, args []*ast.Expr) []*ast.Function {
	if m.function.Name == name && m.function.Receiver == nil {
		return []*ast.Function{m.function}
	} else if len(args) == 0 {
		return m.context.Overloads(nil, name)
	}
	return slices.Concat(m.context.Overloads(nil, name), m.context.Overloads(args[0].Type, name))
}

// overloaded calls the first function that takes the arguments as they are, or else, if it may convert them, the first that takes them then.
func (m *mender) overloaded(functions []*ast.Function, args []*ast.Expr, converts bool) *ast.Expr {
	for _, converting := range slices.Compact([]bool{false, converts}) {
		for _, f := range functions {
			tried := m.arguments(f, args, converting)
			var e *ast.Expr
			if f.Receiver == nil {
				e = m.call(f.Name, tried...)
			} else {
				e = m.build(ast.MethodExpr, types.NoOp, f.Name, tried...)
			}
			if e != nil {
				return e
			}
		}
	}
	return nil
}

// first calls the first of the library's functions that takes the arguments as they are.
func (m *mender) first(names []string, args ...*ast.Expr) (e *ast.Expr) {
	for _, name := range names {
		e = cmp.Or(e, m.library(name, args...))
	}
	return e
}

// declared finds a function that the body may call.
func (m *mender) declared(name string) *ast.Function {
	if m.function.Name == name && m.function.Receiver == nil {
		return m.function
	}
	return m.context.Function(name)
}

// arguments respells a literal that f could not read, and may convert all but a receiver. One that it cannot convert is nil.
func (m *mender) arguments(f *ast.Function, args []*ast.Expr, converts bool) []*ast.Expr {
	args, operands := slices.Clone(args), f.Operands()
	first := len(operands) - len(f.Params)
	var known types.Substitution
	for i := range min(len(args), len(operands)) {
		if i == first && f.Checks != literal.NoClass {
			args[i] = m.readable(f.Checks, ast.Unparen(args[i]))
		}
		if wanted := known.Apply(operands[i]); wanted.IsGeneric() {
			known, _ = known.Match(operands[i], args[i].Type)
		} else if converts && i >= first {
			args[i] = m.convert(args[i], wanted)
		}
	}
	return args
}

// readable respells a literal as one of a class, such as the duration 1d as 24h. Anything else stays as it is.
func (m *mender) readable(class literal.Class, e *ast.Expr) *ast.Expr {
	if e.Kind != ast.LiteralExpr || e.Type != types.Str && e.Type != types.Int {
		return e
	}
	text := e.Text
	if e.Type == types.Str {
		if text = m.syntax.Value(e.Text).Str(); class.Check(text) == nil {
			return e
		}
	}
	respelled, caveat := foreign.Respell(class, text)
	if respelled == "" {
		return e
	}
	quote := "'"
	if strings.HasSuffix(e.Text, `"`) {
		quote = `"`
	}
	return cmp.Or(m.caveat(m.literal(foreign.Quote(respelled, quote)), caveat), e)
}

// dotted reads e as one name with dots, such as sets.contains, if the context has that.
func (m *mender) dotted(e *ast.Expr) *ast.Expr {
	const mostParts = 16
	name, first := e.Text, e
	for parts := 1; (first == e || first.Kind == ast.FieldExpr) && parts < mostParts; parts++ {
		first = first.Args[0]
		name = first.Text + "." + name
	}
	switch {
	case first.Kind != ast.ParamExpr || m.build(ast.ParamExpr, types.NoOp, first.Text) != nil:
	case e.Kind == ast.FieldExpr && m.context.Constant(name) != nil:
		return &ast.Expr{Kind: ast.ParamExpr, Text: name}
	case e.Kind == ast.MethodExpr && m.overloads(name, nil) != nil:
		return &ast.Expr{Kind: ast.CallExpr, Text: name, Args: e.Args[1:]}
	}
	return nil
}

// application mends a call, a method call or a field. Any of them may be meant for another.
func (m *mender) application(e *ast.Expr, want *types.Type) *ast.Expr {
	if e.Kind != ast.CallExpr && m.syntax.IsCEL() {
		if whole := m.dotted(e); whole != nil {
			return m.expr(whole, want)
		}
	}
	if e.Kind != ast.CallExpr && e.Args[0].Kind == ast.ParamExpr && foreign.Namespaces.Has(wording.Fold(e.Args[0].Text)) && m.field(e.Args[0].Text) == nil &&
		m.build(ast.ParamExpr, types.NoOp, e.Args[0].Text) == nil {
		if e.Kind == ast.FieldExpr {
			return m.require(m.name(e.Text))
		}
		e = &ast.Expr{Kind: ast.CallExpr, Text: e.Text, Args: e.Args[1:]}
	}
	f, args := m.declared(e.Text), make([]*ast.Expr, len(e.Args))
	for i, arg := range e.Args {
		lean := types.Unknown
		if f != nil && i < len(f.Params) && f.Params[i].Type == types.Float {
			lean = types.Float
		}
		if args[i] = m.expr(arg, lean); i == 0 && m.isMacro(e, args[0]) {
			return m.macro(e, args[0])
		}
	}
	if e.Kind == ast.CallExpr && m.context.SkipReason(nil, e.Text) != "" || e.Kind != ast.CallExpr && m.context.SkipReason(args[0].Type, e.Text) != "" {
		return m.orKeep(m.node(e, args...), e, args...) // the name is right, and the error says why it cannot be used
	}
	named := func(name string) *ast.Expr {
		renamed := *e
		renamed.Text = name
		if mended := m.node(&renamed, args...); mended != nil || e.Optional {
			return mended
		}
		return m.resolve(name, args, want)
	}
	if mended := named(e.Text); mended != nil {
		return mended
	}
	if e.Kind == ast.FieldExpr && args[0].Type.IsMap() && !m.syntax.IsCEL() {
		if mended := m.subscript(args[0], m.literal(literal.Quote(e.Text))); mended != nil {
			return mended
		}
	}
	if !m.syntax.IsName(e.Text) && !m.context.Builtins.Has(e.Text) {
		return m.giveUp()
	}
	names := func() (members []string) {
		if e.Kind != ast.CallExpr {
			members = m.context.Members(args[0].Type)
			if args[0].Type.Kind == types.Optional {
				members = append(members, m.context.Members(args[0].Type.Elem)...)
			}
		} else if len(args) > 0 {
			return slices.Concat(checker.FunctionNames(m.context, m.function), m.context.Members(args[0].Type), strings.Fields(m.syntax.MacroName(types.Has)))
		}
		return append(members, checker.FunctionNames(m.context, m.function)...)
	}
	if mended := m.guess(e.Text, names, named); mended != nil {
		return mended
	}
	if f == nil && e.Kind == ast.CallExpr && m.context.Type(e.Text) == nil && !m.syntax.IsCEL() && !m.isLibrary(e.Text) && !m.syntax.IsOwnWord(e.Text) && !slices.ContainsFunc(args, isUnknown) {
		m.block("`guided context` lists the functions")
	}
	if e.Kind != ast.CallExpr && m.syntax.Punctuation.Dot == "" {
		return m.giveUp()
	}
	for i := 0; f != nil && i < min(len(args), len(f.Params)); i++ {
		args[i] = m.as(args[i], f.Params[i].Type)
	}
	return m.keep(e, args...)
}

func isUnknown(e *ast.Expr) bool { return e.Type == types.Unknown }

// resolve finds what a name means for some arguments, of which the first may be its receiver.
func (m *mender) resolve(name string, args []*ast.Expr, want *types.Type) *ast.Expr {
	if len(args) == 0 {
		return cmp.Or(m.call(name), m.build(ast.ParamExpr, types.NoOp, name))
	}
	if e := m.overloaded(m.context.Overloads(args[0].Type, name), args, true); e != nil {
		return m.caveat(e, libraryCaveats[name])
	}
	if len(args) == 1 && args[0].Type.Field(name) != nil {
		return m.build(ast.FieldExpr, types.NoOp, name, args[0])
	}
	if f := m.declared(name); f != nil && !m.isLibrary(name) {
		return m.overloaded(m.overloads(name, args), args, true)
	}
	if t := m.context.Type(name); t != nil && t.Base != nil && len(args) == 1 {
		return m.convert(args[0], t)
	}
	if slices.ContainsFunc(args, isUnknown) && m.declared(name) == nil {
		return nil // which function is meant depends on the types
	}
	if name == m.syntax.MacroName(types.Has) && len(args) == 1 {
		return m.has(args[0])
	}
	names := m.libraryNames(name)
	if e := m.computed(wording.Fold(name), args, want); e != nil {
		return e
	} else if e := m.first(names, args...); e != nil {
		return e
	} else if e := m.idiom(name, args...); e != nil {
		return e
	}
	const mostFolded = 16
	if len(args) > 2 && len(args) <= mostFolded && foreign.Set("min max concat").Has(wording.Fold(name)) {
		if rest := m.resolve(name, args[1:], want); rest != nil {
			return m.resolve(name, []*ast.Expr{args[0], rest}, want)
		}
	}
	for _, name := range names {
		// A conversion is not given another conversion to undo, as in s2i(i2s(n)).
		converts := !slices.Contains(toText, name) && !foreign.Set("s2i f2i i2f s2f int uint double bool bytes").Has(name)
		if e := m.overloaded(m.overloads(name, args), args, converts); e != nil {
			return m.caveat(e, libraryCaveats[name])
		}
	}
	return nil
}

// libraryNames lists the library's functions that certainly do what another language's of this name does.
func (m *mender) libraryNames(name string) (names []string) {
	for _, f := range slices.Concat(library.Std().Functions, m.context.Builtins.Functions) {
		if strings.EqualFold(f.Name, name) || strings.EqualFold(f.Name, wording.Fold(name)) {
			names = append(names, f.Name)
		}
	}
	if alike, isCertain := foreign.Functions(name); isCertain {
		names = append(names, alike...)
	}
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return !m.isLibrary(name) })
}
