package grammar

// The productions of expressions, in both syntaxes.

import (
	"fmt"
	"slices"
)

type binaryRule struct {
	operator string
	tier     int
	operands []*Type // nil: any type
	inPaper  bool
}

var (
	numeric     = []*Type{Int, Float}
	binaryRules = []binaryRule{
		{"||", orTier, []*Type{Bool}, false},
		{"&&", andTier, []*Type{Bool}, false},
		{"==", comparisonTier, nil, true},
		{"!=", comparisonTier, nil, false},
		{"<", comparisonTier, numeric, true},
		{"<=", comparisonTier, numeric, false},
		{">", comparisonTier, numeric, false},
		{">=", comparisonTier, numeric, false},
		{"+", sumTier, numeric, true},
		{"-", sumTier, numeric, false},
		{"*", productTier, numeric, true},
		{"/", productTier, numeric, false},
		{"%", productTier, []*Type{Int}, false},
	}
)

func operatesAs(t *Type) *Type {
	if t.Base != nil {
		return t.Base
	}
	return t
}

// addTiers gives a type a nonterminal only for the tiers at which an
// operator makes it, which keeps chains of unit reductions short.
func (b *typedBuilder) addTiers() {
	for i, t := range b.context.Types {
		if b.options.Untyped && i > 0 {
			b.tiers[t] = b.tiers[b.context.Types[0]]
			continue
		}
		tiers := new([tierCount]Symbol)
		for tier := primaryTier; tier >= orTier; tier-- {
			if tier < primaryTier && !b.hasTier(t, tier) {
				tiers[tier] = tiers[tier+1]
				continue
			}
			tiers[tier] = b.nonterminal(Nonterminal{Role: tierRoles[tier], Type: t})
			if tier < primaryTier {
				b.rule(tiers[tier], tiers[tier+1])
			}
		}
		b.tiers[t] = tiers
	}
}

func (b *typedBuilder) hasTier(t *Type, tier int) bool {
	switch base := operatesAs(t); {
	case b.context.IsPaper():
		return false
	case b.options.Untyped:
		return true
	case tier == comparisonTier:
		return t == Bool
	case base == Bool:
		return tier != sumTier && tier != productTier
	default:
		return tier >= sumTier && slices.Contains(numeric, base)
	}
}

func (b *typedBuilder) addLiterals() {
	b.literals = map[*Type]Symbol{}
	add := func(t *Type, terminal Symbol) {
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
	add(Bool, b.terminal("true"))
	add(Bool, b.terminal("false"))

	paper := b.context.IsPaper()
	standard := []string{"0", "1", "2", "0.5", "1.0", `""`}
	if paper {
		standard = []string{"1"}
	}
	for _, text := range slices.Concat(standard, b.options.Literals) {
		t := LiteralType(text)
		if _, seen := b.lexemeOf[text]; seen || t == nil || paper && t != Int {
			continue
		}
		writtenOnly := paper && text != "1"
		add(t, b.lexeme(text).Terminal(writtenOnly))
		if !writtenOnly {
			b.Pool = append(b.Pool, text)
		}
	}
	if !paper && !b.options.PoolOnly {
		add(Int, OpenInt.Terminal(false))
		add(Float, OpenFloat.Terminal(false))
		add(Str, OpenStr.Terminal(false))
	}
}

// isBase reports whether some operator takes t's literals bare.
func (b *typedBuilder) isBase(t *Type) bool {
	return !b.options.Untyped && slices.ContainsFunc(b.context.Types, func(named *Type) bool { return named.Base == t })
}

func (b *typedBuilder) addOperators() {
	open, closing := b.terminal("("), b.terminal(")")
	ifWord, elseWord, begin, end := b.terminal("if"), b.terminal("else"), b.terminal("{"), b.terminal("}")
	for _, t := range b.context.Types {
		e := b.expression(t)
		b.rule(b.primary(t), ifWord, b.expression(Bool), begin, e, end, elseWord, begin, e, end)
		if b.context.IsPaper() {
			b.addPaperOperators(t, open, closing)
			continue
		}
		b.rule(b.primary(t), open, e, closing)
		b.addInfixOperators(t)
		unary := b.tiers[t][unaryTier]
		if base := operatesAs(t); base == Bool {
			b.rule(unary, b.terminal("!"), unary)
		} else if slices.Contains(numeric, base) {
			b.rule(unary, b.terminal("-"), unary)
		}
	}
}

func (r binaryRule) result(operand *Type) *Type {
	if r.tier == comparisonTier {
		return Bool
	}
	return operand
}

func (b *typedBuilder) addPaperOperators(t *Type, open, closing Symbol) {
	for _, r := range binaryRules {
		if r.inPaper && (r.operands == nil || t == Int) {
			b.rule(b.primary(r.result(t)), open, b.primary(t), b.terminal(r.operator), b.primary(t), closing)
		}
	}
}

func (b *typedBuilder) addInfixOperators(t *Type) {
	for _, r := range binaryRules {
		if r.operands != nil && !slices.Contains(r.operands, operatesAs(t)) {
			continue
		}
		head, left, right := b.tiers[r.result(t)][r.tier], b.tiers[t][r.tier], b.tiers[t][r.tier+1]
		if r.tier == comparisonTier {
			left = right // comparisons do not chain
		}
		b.rule(head, left, b.terminal(r.operator), right)
		if t.Base != nil && !b.options.Untyped {
			b.rule(head, left, b.terminal(r.operator), b.literals[t.Base])
		}
	}
}

// addMembers adds what the context declares.
func (b *typedBuilder) addMembers() {
	open, closing, comma := b.terminal("("), b.terminal(")"), b.terminal(",")
	var body []Symbol
	for _, f := range b.context.Functions {
		body = body[:0]
		if f.Receiver != nil {
			body = append(body, b.primary(f.Receiver), b.terminal("."))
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
			b.rule(b.primary(f.Type), b.primary(t), b.terminal("."), b.member(f.Name))
		}
		if t.Base != nil {
			b.shadowable(b.primary(t), b.member(t.Name), open, b.expression(t.Base), closing)
			b.shadowable(b.primary(t.Base), b.member(t.Base.Name), open, b.expression(t), closing)
		}
	}
}

func (b *typedBuilder) member(name string) Symbol {
	lexeme := b.lexeme(name)
	b.Shadows = b.Shadows || slices.Contains(b.Names, lexeme)
	return lexeme.Terminal(false)
}

// shadowable adds a rule that a signature switches off by declaring its first lexeme.
func (b *typedBuilder) shadowable(head Symbol, body ...Symbol) {
	var unless Guard
	if first := body[0]; first >= 0 && slices.Contains(b.Names, first.Lexeme()) {
		unless = b.guard(guard{test: notDeclared, value: int32(first.Lexeme())})
	}
	b.guarded(unless, head, body...)
}

// dropRepeatedRules keeps the grammar unambiguous once the types are erased.
func (b *typedBuilder) dropRepeatedRules() {
	seen := map[string]bool{}
	b.Rules = slices.DeleteFunc(b.Rules, func(r Rule) bool {
		key := fmt.Sprint(r.Head, r.Body, b.guards[r.Guard])
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}
