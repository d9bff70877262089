package typed

// The productions of expressions.

import (
	"fmt"
	"slices"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// addLevels gives a type a nonterminal only for the levels at which an
// operator makes it, which keeps chains of unit reductions short.
func (b *builder) addLevels() {
	count, primary := len(b.Syntax.Levels), b.Syntax.Primary()
	slab, isMade := make([]Symbol, count*len(b.context.Types)), make([]bool, count)
	for i, t := range b.context.Types {
		if b.options.Untyped && i > 0 {
			b.levels[t] = slab[:count]
			continue
		}
		clear(isMade)
		for j := range b.Syntax.Forms {
			if f := &b.Syntax.Forms[j]; !isMade[f.Precedence] {
				isMade[f.Precedence] = b.options.Untyped || makes(f, t)
			}
		}
		levels := slab[i*count:][:count]
		for level := primary; level >= 0; level-- {
			if level < primary && !isMade[level] {
				levels[level] = levels[level+1]
				continue
			}
			levels[level] = b.nonterminal(Nonterminal{Role: b.Syntax.Levels[level].Name, Type: t})
			if level < primary {
				b.rule(levels[level], levels[level+1])
			}
		}
		b.levels[t] = levels
	}
}

// makes reports whether a form can have the type t: as its T, or as a result that is fixed.
func makes(f *syntax.Form, t *types.Type) bool {
	o := f.Overload(t)
	return o != nil && o.Feature == 0 && o.Result == types.T || f.Op.Gives(t)
}

func (b *builder) addLiterals() {
	b.literals = map[*types.Type]Symbol{}
	add := func(t *types.Type, terminal Symbol) {
		head, ok := b.literals[t]
		if !ok {
			head = b.primary(t)
			if b.isBase(t) {
				head = b.nonterminal(Nonterminal{Role: "literal", Type: t})
				b.rule(b.primary(t), head)
			}
			b.literals[t] = head
		}
		b.rule(head, terminal)
	}
	rules := &b.Syntax.Literals
	add(types.Bool, b.terminal(rules.True))
	add(types.Bool, b.terminal(rules.False))
	for i, text := range slices.Concat(rules.Pool, b.options.Literals) {
		t := b.Syntax.LiteralType(text)
		if _, seen := b.lexemeOf[text]; seen || !slices.Contains(rules.Types, t) {
			continue
		}
		writtenOnly := !rules.Open && i >= len(rules.Pool)
		add(t, b.lexeme(text).Terminal(writtenOnly))
		if !writtenOnly {
			b.Pool = append(b.Pool, text)
		}
	}
	if b.HasOpenLiterals() {
		for _, t := range rules.Types {
			add(t, OpenLexeme(t).Terminal(false))
		}
	}
}

// isBase reports whether some operator takes t's literals bare.
func (b *builder) isBase(t *types.Type) bool {
	return !b.options.Untyped && slices.ContainsFunc(b.context.Types, func(named *types.Type) bool { return named.Base == t })
}

// addOperators instantiates each form of the syntax for each type that it takes.
func (b *builder) addOperators() {
	open, closing := b.terminal(b.Syntax.Punctuation.Open), b.terminal(b.Syntax.Punctuation.Close)
	body := make([]Symbol, 0, 16)
	for _, t := range b.context.Types {
		for i := range b.Syntax.Forms {
			f := &b.Syntax.Forms[i]
			o := f.Overload(t)
			if o == nil || o.Feature != 0 {
				continue
			}
			body = body[:0]
			if f.Parenthesized {
				body = append(body, open)
			}
			operands, last := o.Operands, 0
			for _, part := range f.Parts {
				if part.Word != "" {
					body = append(body, b.terminal(part.Word))
					continue
				}
				last = len(body)
				body, operands = append(body, b.levels[o.Instantiate(operands[0], t)][part.Precedence]), operands[1:]
			}
			if f.Parenthesized {
				body = append(body, closing)
			}
			head := b.levels[o.Instantiate(o.Result, t)][f.Precedence]
			b.rule(head, body...)
			// The right operand of a named type may be a bare literal of its base, as in price > 100.
			if literal, ok := b.literals[t.Base]; ok && len(o.Operands) == 2 && !b.options.Untyped {
				body[last] = literal
				b.rule(head, body...)
			}
		}
	}
}

// addMembers adds what the context declares.
func (b *builder) addMembers() {
	marks := &b.Syntax.Punctuation
	open, closing, comma := b.terminal(marks.Open), b.terminal(marks.Close), b.terminal(marks.Comma)
	var body []Symbol
	for _, f := range b.context.Functions {
		body = body[:0]
		if f.Receiver != nil {
			if marks.Dot == "" {
				continue
			}
			body = append(body, b.primary(f.Receiver), b.terminal(marks.Dot))
		}
		body = append(body, b.member(f.Name), open)
		for i, p := range f.Params {
			if i > 0 {
				body = append(body, comma)
			}
			body = append(body, b.expression(p.Type))
		}
		body = append(body, closing)
		b.shadowable(b.primary(f.Result), body...)
	}
	for _, c := range b.context.Constants {
		b.shadowable(b.primary(c.Type), b.member(c.Name))
	}
	for _, t := range b.context.Types {
		for _, f := range t.Fields {
			if marks.Dot != "" {
				b.rule(b.primary(f.Type), b.primary(t), b.terminal(marks.Dot), b.member(f.Name))
			}
		}
		if t.Base != nil {
			b.shadowable(b.primary(t), b.member(t.Name), open, b.expression(t.Base), closing)
			b.shadowable(b.primary(t.Base), b.member(t.Base.Name), open, b.expression(t), closing)
		}
	}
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

// dropRepeatedRules keeps the grammar unambiguous once the types are erased.
func (b *builder) dropRepeatedRules() {
	seen := map[string]bool{}
	b.Rules = slices.DeleteFunc(b.Rules, func(r Rule) bool {
		key := fmt.Sprint(r.Head, r.Body, b.guards[r.Guard])
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}
