package typed

// The productions of literals, lists and maps included.

import (
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/literal"
)

// checkedArgument derives what may be passed to a function that checks its literal, as duration does.
type checkedArgument struct {
	class  literal.Class
	symbol Symbol
}

// addCheckedArguments parts the Strs that are no literal from the others: such an argument takes all of those.
func (b *builder) addCheckedArguments() {
	if !b.Syntax.IsCEL() || b.options.Untyped {
		return
	}
	b.Checked, b.textAtom = map[Lexeme]Lexeme{}, b.nonterminal(Nonterminal{Role: "atom", Type: types.Str})
	b.rule(b.primary(types.Str), b.textAtom)
	for _, f := range slices.Concat(b.context.Functions, b.context.Builtins.Functions) {
		if f.Checks == literal.NoClass {
			continue
		}
		b.Checked[b.lastPart(f)] = Lexeme(f.Checks)
		if argument, isNew := b.shared(sharedKey{role: "checked", first: Symbol(f.Checks)}, types.Str); isNew {
			b.checkedArguments = append(b.checkedArguments, checkedArgument{f.Checks, argument})
			b.rule(argument, b.textAtom)
		}
	}
}

func (b *builder) lastPart(f *ast.Function) Lexeme {
	parts := ast.AppendName(nil, &b.Syntax.Punctuation, f.Name)
	return b.lexeme(parts[len(parts)-1])
}

// firstArgument is the nonterminal for f's first parameter, of type t.
func (b *builder) firstArgument(f *ast.Function, t *types.Type) Symbol {
	if t == types.Str && b.Checked != nil {
		if class, ok := b.Checked[b.lastPart(f)]; ok {
			argument, _ := b.shared(sharedKey{role: "checked", first: Symbol(class)}, t)
			return argument
		}
	}
	return b.expression(t)
}

// addLiteral also adds it to the checked arguments that it passes for.
func (b *builder) addLiteral(kind literalKind, terminal Symbol) {
	t := kind.typ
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
	for i, argument := range b.checkedArguments {
		if kind.passes>>i&1 == 1 {
			b.rule(argument.symbol, terminal)
		}
	}
}

// kindOf reports false for a text that is a lexeme already, or of a type that the syntax has no literals of.
func (b *builder) kindOf(text string) (kind literalKind, isNew bool) {
	kind.typ = b.Syntax.LiteralType(text)
	if _, seen := b.Lookup(text); seen || !slices.Contains(b.Syntax.Literals.Types, kind.typ) {
		return kind, false
	}
	for i, argument := range b.checkedArguments {
		if kind.typ == types.Str && argument.class.Check(b.Syntax.Value(text).Str()) == nil {
			kind.passes |= 1 << i
		}
	}
	return kind, true
}

func (b *builder) addLiterals() {
	b.literals = map[*types.Type]Symbol{}
	add := func(t *types.Type, terminal Symbol) { b.addLiteral(literalKind{typ: t}, terminal) }
	rules := &b.Syntax.Literals
	add(types.Bool, b.terminal(rules.True))
	add(types.Bool, b.terminal(rules.False))
	if b.knows(types.Null) {
		add(types.Null, b.terminal(rules.Null))
	}
	for i, text := range slices.Concat(rules.Pool, b.options.Literals) {
		if kind, isNew := b.kindOf(text); isNew {
			writtenOnly := !rules.Open && i >= len(rules.Pool)
			if b.addLiteral(kind, b.lexeme(text).Terminal(writtenOnly)); !writtenOnly {
				b.Pool = append(b.Pool, text)
			}
		}
	}
	if b.placeholders != nil && rules.Open {
		b.addLiteralPlaceholders()
	}
	if b.HasOpenLiterals() {
		for _, t := range rules.Types {
			add(t, OpenLexeme(t).Terminal(false))
		}
		for _, argument := range b.checkedArguments {
			if b.rule(argument.symbol, Lexeme(argument.class).Terminal(false)); argument.class == literal.Regex {
				b.addJoinedRegex(argument.symbol)
			}
		}
	}
}

// addJoinedRegex lets a regular expression go on, as in '^' + name + '$'. Its first string is no OpenStr, so the rules of + do not apply.
func (b *builder) addJoinedRegex(argument Symbol) {
	plus, joined := b.Syntax.Form(types.Add), b.nonterminal(Nonterminal{Role: "joined", Type: types.Str})
	right := b.levels[types.Str][plus.Parts[2].Precedence]
	b.rule(joined, OpenRegex.Terminal(false), b.terminal(plus.Word), right)
	b.rule(joined, joined, b.terminal(plus.Word), right)
	b.rule(argument, joined)
}

// isBase reports whether some operator takes t's literals bare.
func (b *builder) isBase(t *types.Type) bool {
	return !b.options.Untyped && slices.ContainsFunc(b.context.Types, func(named *types.Type) bool { return named.Base == t })
}

// addCollections adds [a, b] and {k: v}. The first entry tells the type, so only a later one may be an empty literal.
func (b *builder) addCollections() {
	marks := &b.Syntax.Punctuation
	comma := b.terminal(marks.Comma)
	for _, t := range b.AllTypes {
		open, closing := marks.ListOpen, marks.ListClose
		switch t.Kind {
		case types.List:
		case types.Map:
			open, closing = marks.MapOpen, marks.MapClose
		default:
			continue
		}
		if t.IsBottom() {
			b.rule(b.primary(t), b.terminal(open), b.terminal(closing))
			continue
		}
		entry := func(before []Symbol, elem *types.Type) []Symbol {
			if t.Key != nil {
				before = append(before, b.expression(t.Key), b.terminal(marks.Colon))
			}
			return append(before, b.expression(elem))
		}
		entries, _ := b.shared(sharedKey{role: "entries", first: b.primary(t), second: b.terminal(open)}, t)
		if b.rule(b.primary(t), entries, b.terminal(closing)); b.Syntax.Punctuation.TrailingComma && b.options.TrailingCommas {
			b.rule(b.primary(t), entries, comma, b.terminal(closing))
		}
		b.rule(entries, entry([]Symbol{b.terminal(open)}, t.Elem)...)
		b.rule(entries, entry([]Symbol{entries, comma}, t.Elem)...)
		if empty := b.emptyOf(t.Elem); empty != nil {
			b.rule(entries, entry([]Symbol{entries, comma}, empty)...)
		}
	}
}
