package typed

// The productions of what a context declares: functions, constants, fields and conversions.

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

func (b *builder) addMembers() {
	marks := &b.Syntax.Punctuation
	open, closing := b.terminal(marks.Open), b.terminal(marks.Close)
	b.addFunctions()
	for _, c := range b.context.Constants {
		b.shadowable(b.atom(c.Type), b.appendName(nil, c.Name)...)
		b.unlessBound()
	}
	for _, t := range b.context.Types {
		for _, f := range t.Fields {
			if marks.Dot != "" {
				b.addField(t, b.member(f.Name), f.Type, f.MayBeAbsent)
			}
		}
		if t.Base == nil {
			continue
		}
		b.shadowable(b.primary(t), b.member(t.Name), open, b.expression(t.Base), closing)
		if empty := b.emptyOf(t.Base); empty != nil {
			b.shadowable(b.primary(t), b.member(t.Name), open, b.expression(empty), closing)
		} else {
			b.shadowable(b.primary(t.Base), b.member(t.Base.Name), open, b.expression(t), closing)
		}
	}
	if len(b.options.Keys) > 0 && b.context.HasKeys() {
		b.addKeys()
	}
}

// addField adds a.b, and where the grammar has them has(a.b), a.?b, and the same on an Optional a.
func (b *builder) addField(owner *types.Type, name Symbol, t *types.Type, mayBeAbsent bool) {
	marks := &b.Syntax.Punctuation
	dot := b.terminal(marks.Dot)
	b.rule(b.atom(t), b.primary(owner), dot, name)
	has := func(owner *types.Type) {
		if word := b.Syntax.MacroName(types.Has); (mayBeAbsent || b.Syntax.IsCEL()) && word != "" && b.context.Function(word) == nil && b.context.Type(word) == nil {
			b.shadowable(b.primary(types.Bool), b.member(word), b.terminal(marks.Open), b.primary(owner), dot, name, b.terminal(marks.Close))
		}
	}
	if has(owner); !b.has(types.Optionals) || !b.knows(types.OptionalOf(t)) {
		return
	}
	result, mark := b.primary(types.OptionalOf(t)), b.terminal(marks.Optional)
	b.rule(result, b.primary(owner), dot, mark, name)
	if owner = types.OptionalOf(owner); b.knows(owner) {
		b.rule(result, b.primary(owner), dot, mark, name)
		b.rule(result, b.primary(owner), dot, name)
		has(owner)
	}
}

// addKeys adds m.key for the names that a template writes so.
func (b *builder) addKeys() {
	key := b.nonterminal(Nonterminal{Role: "key"})
	for _, name := range b.options.Keys {
		if !b.options.Untyped || !b.context.HasMember(name) {
			b.rule(key, b.member(name))
		}
	}
	for _, t := range b.AllTypes {
		if t.Key == types.Str {
			b.addField(t, key, t.Elem, true)
		}
	}
}

// addFunctions goes in the order in which overloads are tried, and the first to take some types keeps them.
func (b *builder) addFunctions() {
	c := callBuilder{builder: b}
	if !b.options.Collections {
		for _, f := range b.context.Functions {
			c.add(f)
		}
		return
	}
	c.taken, c.variables = map[string]bool{}, make(types.Substitution, 0, 4)
	for _, generic := range []bool{false, true} {
		for _, f := range b.context.Functions {
			if generic == (f.Receiver != nil && f.Receiver.IsGeneric()) {
				c.add(f)
			}
		}
	}
	for _, f := range b.context.Builtins.Functions {
		if f.Receiver != nil || b.context.Type(f.Name) == nil {
			c.add(f)
		}
	}
}

type callBuilder struct {
	*builder
	taken     map[string]bool // by the body of a rule
	key       []byte
	variables types.Substitution // empty, with room that each instance uses in turn
	operands  []*types.Type
	name      []Symbol // of the function, from its first rule on
	body      []Symbol
}

func (c *callBuilder) add(f *ast.Function) {
	c.operands, c.name = c.operands[:0], c.name[:0]
	if f.Receiver != nil {
		c.operands = append(c.operands, f.Receiver)
	}
	for _, param := range f.Params {
		c.operands = append(c.operands, param.Type)
	}
	isHidden := false
	if c.Syntax.IsCEL() { // a variable hides a namespace
		parts := ast.AppendName(nil, &c.Syntax.Punctuation, f.Name)
		isHidden = len(parts) > 1 && c.context.Constant(parts[0]) != nil
	}
	if !isHidden && (f.Receiver == nil || c.Syntax.Punctuation.Dot != "") {
		c.instantiate(f, 0, c.variables)
	}
}

// instantiate tries each type that the operands from i on may have.
func (c *callBuilder) instantiate(f *ast.Function, i int, s types.Substitution) {
	if i == len(c.operands) {
		c.addCall(f, s.Apply(f.Result))
		return
	}
	declared := c.operands[i]
	try := func(t *types.Type, s types.Substitution) {
		c.operands[i] = t
		c.instantiate(f, i+1, s)
		c.operands[i] = declared
	}
	wanted := s.Apply(declared)
	if wanted.IsGeneric() {
		for _, t := range c.AllTypes {
			if wider, ok := s.Match(declared, t); ok {
				try(t, wider)
			}
		}
		return
	}
	if c.knows(wanted) {
		try(wanted, s)
	}
	if empty := c.emptyOf(wanted); empty != nil && (i > 0 || f.Receiver == nil) {
		try(empty, s)
	}
}

func (c *callBuilder) addCall(f *ast.Function, result *types.Type) {
	marks, params := &c.Syntax.Punctuation, c.operands
	if c.body = c.body[:0]; f.Receiver != nil {
		c.body, params = append(c.body, c.primary(params[0]), c.terminal(marks.Dot)), params[1:]
	}
	if len(c.name) == 0 {
		c.name = append(c.appendName(c.name, f.Name), c.terminal(marks.Open))
	}
	c.body = append(c.body, c.name...)
	for i, t := range params {
		if i == 0 {
			c.body = append(c.body, c.firstArgument(f, t))
		} else {
			c.body = append(c.body, c.terminal(marks.Comma), c.expression(t))
		}
	}
	c.body = append(c.body, c.terminal(marks.Close))
	if c.taken != nil && (c.context.Extended || c.context.Builtins.Has(f.Name)) {
		c.key = c.key[:0]
		for _, s := range c.body {
			c.key = binary.LittleEndian.AppendUint32(c.key, uint32(s))
		}
		size := len(c.taken)
		if c.taken[string(c.key)] = true; len(c.taken) == size {
			return
		}
	}
	if !c.knows(result) {
		return
	}
	if c.shadowable(c.atom(result), c.body...); f.Receiver == nil && c.body[1] != c.terminal(marks.Open) {
		c.unlessBound()
	}
}

// appendName appends the terminals of a name, which in CEL may have dots.
func (b *builder) appendName(dst []Symbol, name string) []Symbol {
	if dot := b.Syntax.Punctuation.Dot; dot == "" || !strings.Contains(name, dot) {
		return append(dst, b.member(name))
	}
	for _, part := range ast.AppendName(nil, &b.Syntax.Punctuation, name) {
		dst = append(dst, b.member(part))
	}
	return dst
}

func (b *builder) member(name string) Symbol {
	lexeme := b.lexeme(name)
	b.Shadows = b.Shadows || slices.Contains(b.Names, lexeme)
	return lexeme.Terminal(false)
}

// shadowable adds a rule that a signature switches off by declaring its first lexeme.
func (b *builder) shadowable(head Symbol, body ...Symbol) {
	var unless Guard
	if first := body[0]; first >= 0 && slices.Contains(b.Names, first.Lexeme()) {
		unless = b.guard(guard{test: notDeclared, value: int32(first.Lexeme())})
	}
	b.guarded(unless, head, body...)
}
