package typed

// The productions of macros that bind a variable. Copying the grammar for each scope would
// grow as types^depth, so there is one copy, and a few rules say what they do with the scope:
//
//	List<R>  -> ranges lambda<R>          for each R
//	ranges   -> range<E>                  for each E
//	range<E> -> List<E> . map (           tells the variable's type
//	lambda<R> -> x , R )                  Binds: tells its name
//	E        -> x                         Reads: holds where x is an E
//
// The type passes from a range to the lambda beside it, so the rules are linear in the types.

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
)

// DefaultDepth is how deep the binders nest that holes name.
const DefaultDepth = 3

// Scoping says what a rule has to do with the variable that its first lexeme names.
type Scoping uint8

// The zero Scoping is nothing.
const (
	// Reads holds where the variable is bound by a range whose Binds is the rule's head.
	Reads Scoping = iota + 1
	// Binds binds it for the rest of the rule, to the type of the range before the rule.
	Binds
	// Unbound holds where no variable of that name hides the parameter or constant.
	Unbound
)

// unlessBound marks the last rule, if a template binds its first lexeme somewhere.
func (b *builder) unlessBound() {
	if r := &b.Rules[len(b.Rules)-1]; slices.Contains(b.Bound, r.Body[0].Lexeme()) {
		r.Scoping = Unbound
	}
}

func (b *builder) scoped(scoping Scoping, head Symbol, body ...Symbol) {
	b.rule(head, body...)
	b.Rules[len(b.Rules)-1].Scoping = scoping
}

func (b *builder) addBinders() {
	for _, m := range b.Syntax.Macros {
		if m.Op == types.Has {
			continue
		}
		family, overloads := b.familyOf(m), m.Op.Overloads()
		for _, t := range b.AllTypes {
			for i := range overloads {
				if o := &overloads[i]; o.Takes(t) && !t.IsBottom() && len(b.context.Overloads(t, m.Name)) == 0 {
					b.addBinder(m, family, o, t)
				}
			}
		}
	}
}

// familyOf is the first macro of the same name or the same types, as all is for exists. A family shares its ranges.
func (b *builder) familyOf(m syntax.Macro) syntax.Macro {
	own := m.Op.Overloads()[0]
	return b.Syntax.Macros[slices.IndexFunc(b.Syntax.Macros, func(other syntax.Macro) bool {
		o := other.Op.Overloads()[0]
		return other.Name == m.Name || o.On == own.On && o.Result == own.Result && slices.Equal(o.Operands, own.Operands)
	})]
}

func (b *builder) addBinder(m, family syntax.Macro, o *types.Overload, t *types.Type) {
	element, result, marks := o.Instantiate(types.E, t), o.Instantiate(o.Result, t), &b.Syntax.Punctuation
	if !result.IsGeneric() && !b.knows(result) {
		return
	}
	rng, _ := b.shared(sharedKey{role: "range", first: b.atom(element), second: Symbol(family.Op)}, element)
	b.Nonterminals[^rng].Binds = b.atom(element)
	if word := b.member(m.Name); b.once(sharedKey{role: "receiver", first: b.primary(t), second: word, third: rng}) {
		b.rule(rng, b.primary(t), b.terminal(marks.Dot), word, b.terminal(marks.Open))
	}
	for _, isWritten := range []bool{false, true} {
		if isWritten && len(b.Bound) == 0 || !isWritten && (b.Depth == 0 || b.options.FewVariables && !b.isElement[element]) {
			continue
		}
		key := sharedKey{role: "ranges", second: Symbol(family.Op), isWritten: isWritten}
		if !result.IsGeneric() {
			key.first = b.atom(result)
		}
		ranges, _ := b.shared(key, nil)
		b.Nonterminals[^ranges].IsRanges = true
		if b.once(sharedKey{role: "range in", first: rng, second: ranges}) {
			b.rule(ranges, rng)
			b.addReads(b.atom(element), isWritten)
		}
		if b.once(sharedKey{role: "lambdas", first: ranges, second: Symbol(len(o.Operands)), bodies: o.Operands[len(o.Operands)-1]}) {
			b.addLambdas(ranges, o.Operands[1:], result, isWritten)
		}
	}
}

func (b *builder) variables(isWritten bool) []Lexeme {
	if isWritten {
		return b.Bound
	}
	return []Lexeme{Variable}
}

func (b *builder) addReads(head Symbol, isWritten bool) {
	if b.once(sharedKey{role: "reads", first: head, isWritten: isWritten}) {
		for _, name := range b.variables(isWritten) {
			b.scoped(Reads, head, name.Terminal(false))
		}
	}
}

// addLambdas adds what follows the ranges: for each type R, if the result has that variable.
func (b *builder) addLambdas(ranges Symbol, bodies []*types.Type, result *types.Type, isWritten bool) {
	choices := b.AllTypes
	if !result.IsGeneric() {
		choices = choices[:1]
	}
	comma, closing := b.terminal(b.Syntax.Punctuation.Comma), b.terminal(b.Syntax.Punctuation.Close)
	for _, r := range choices {
		s, _ := types.Substitution(nil).Match(types.R, r)
		if !b.knows(s.Apply(result)) {
			continue
		}
		body := []Symbol{0}
		for _, t := range bodies {
			body = append(body, comma, b.expression(s.Apply(t)))
		}
		key := sharedKey{role: "lambda", first: body[2], second: body[len(body)-1], third: Symbol(len(body)), isWritten: isWritten}
		lambda, isNew := b.shared(key, s.Apply(bodies[len(bodies)-1]))
		b.rule(b.atom(s.Apply(result)), ranges, lambda)
		for _, name := range b.variables(isWritten) {
			if body[0] = name.Terminal(isWritten && !b.options.Rebinds); isNew {
				b.scoped(Binds, lambda, append(body, closing)...)
			}
		}
	}
}

// addHoleVariables settles the names that a hole may give a variable. None means anything else where a value may stand.
func (b *builder) addHoleVariables() {
	taken := map[string]bool{}
	for _, name := range slices.Concat(b.options.Written, b.options.Declared, b.options.Bound) {
		taken[name] = true
	}
	add := func(name string) {
		if !taken[name] && b.Syntax.CanBind(name) && !b.Syntax.IsOwnWord(name) && !b.Syntax.Header.IsHoleName(name) &&
			!b.context.HasGlobal(name) && !b.context.Builtins.Has(name) && (!b.context.HasMember(name) || !b.Syntax.IsCEL() || !b.context.IsNamespace(name)) {
			b.HoleVariables = append(b.HoleVariables, b.lexeme(name))
			b.role(b.lexeme(name), b.firstVariable).IsVariable = true
		}
		taken[name] = true
	}
	for i := 0; len(b.HoleVariables) < b.Depth; i++ {
		if name := string(rune('x' + i%3)); i < 3 {
			add(name)
		} else {
			add(name + strconv.Itoa(i/3+1))
		}
	}
	if b.options.PoolOnly || b.options.FewVariables || b.Depth == 0 {
		return
	}
	for _, name := range usualVariables {
		add(name)
	}
	addSingulars := func(name string) {
		add(wording.Singular(name))
		if last := strings.LastIndexFunc(name, func(r rune) bool { return r == '_' || unicode.IsUpper(r) }); last > 0 {
			add(wording.Singular(strings.ToLower(strings.TrimPrefix(name[last:], "_"))))
		}
	}
	for _, name := range b.options.Declared {
		addSingulars(name)
	}
	for _, c := range b.context.Constants {
		if c.Type.Empty() != nil {
			addSingulars(c.Name)
		}
	}
	for _, t := range b.context.Types {
		for _, f := range t.Fields {
			if f.Type.Empty() != nil {
				addSingulars(f.Name)
			}
		}
	}
}

var usualVariables = strings.Fields("a b c d e f g h i j k l m n o p q r s t u v w x y z item elem element entry key value msg num word")
