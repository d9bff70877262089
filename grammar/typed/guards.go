package typed

// The productions that depend on the signature: parameters, self-calls and the roots.

// Guard is a condition on the signature under which a rule holds. The zero Guard always holds.
type Guard int32

// Verdict is what a signature, perhaps partly read, says of a guard.
type Verdict uint8

// A whole signature leaves no guard Undecided.
const (
	Fails Verdict = iota
	Undecided
	Holds
)

type guardTest uint8

const (
	always        guardTest = iota
	paramTypeIs             // the parameter at position has the type value
	paramNameIs             // the parameter at position has the name value
	arityIs                 // there are exactly position parameters
	arityOver               // there are more than position
	resultIs                // the result has the type value
	callsItselfAs           // the function has the name value, and no parameter hides it
	notDeclared             // the signature does not declare the name value
)

type guard struct {
	test     guardTest
	position int
	value    int32
}

func verdictOf(holds, decided bool) Verdict {
	switch {
	case !decided:
		return Undecided
	case holds:
		return Holds
	}
	return Fails
}

// Decide tests a guard.
func (g *Grammar) Decide(s *Signature, id Guard) Verdict {
	guard := &g.guards[id]
	value, read := Lexeme(guard.value), guard.position < len(s.params)
	switch guard.test {
	case paramTypeIs:
		return verdictOf(read && s.params[guard.position].typ == value, read || s.closed())
	case paramNameIs:
		return verdictOf(read && s.params[guard.position].name == value, read || s.closed() || s.hasParam(value))
	case arityIs:
		return verdictOf(guard.position == len(s.params), read || s.closed())
	case arityOver:
		return verdictOf(read, read || s.closed())
	case resultIs:
		return verdictOf(s.result == value, s.result != 0)
	case callsItselfAs:
		other := s.name != 0 && s.name != value || s.hasParam(value)
		return verdictOf(!other, other || s.closed())
	case notDeclared:
		declared := s.name == value || s.hasParam(value)
		return verdictOf(!declared, declared || s.closed())
	}
	return Holds
}

// Needs returns a lexeme that a signature must have at some stage for the guard to hold, if there is one.
func (g *Grammar) Needs(id Guard) (stage Stage, lexeme Lexeme, ok bool) {
	guard, words := &g.guards[id], g.Syntax.Header
	if words == nil {
		return 0, 0, false
	}
	parameter := firstParameter + Stage(guard.position)*parameterStages
	switch guard.test {
	case paramTypeIs:
		return parameter + atParameterType, Lexeme(guard.value), true
	case paramNameIs:
		return parameter + atParameterName, Lexeme(guard.value), true
	case arityIs:
		return max(parameter-1, firstParameter), g.lexemeOf[words.Close], true
	case arityOver:
		return parameter - 1, g.lexemeOf[words.Comma], guard.position > 0
	case resultIs:
		return atReturnType, Lexeme(guard.value), true
	}
	return 0, 0, false
}

func (b *builder) guard(g guard) Guard {
	b.guards = append(b.guards, g)
	return Guard(len(b.guards) - 1)
}

func (b *builder) addSignatureRules() {
	macro := func(role string) Symbol { return b.nonterminal(Nonterminal{Role: role, Inline: true}) }
	typeLexeme := func(i int) int32 { return int32(b.header.firstType) + int32(i) }

	// Without a header there are no names, so these macros derive nothing.
	marks := &b.Syntax.Punctuation
	call, arguments := macro("self-call"), macro("arguments")
	for _, name := range b.Names {
		named := b.guard(guard{test: callsItselfAs, value: int32(name)})
		b.guarded(named, call, name.Terminal(!b.options.Recursion), b.terminal(marks.Open), arguments)
	}
	for i, t := range b.context.Types {
		b.guarded(b.guard(guard{test: resultIs, value: typeLexeme(i)}), b.primary(t), call)
		root := b.nonterminal(Nonterminal{Role: "body", Type: t})
		b.rule(root, b.expression(t), End.Terminal(false))
		b.roots = append(b.roots, root)
	}
	for position := 0; ; position++ {
		b.guarded(b.guard(guard{test: arityIs, position: position}), arguments, b.terminal(marks.Close))
		if position == b.options.Arity {
			return
		}
		parameter, argument, rest := macro("parameter"), macro("argument"), macro("arguments")
		for _, name := range b.Names {
			b.guarded(b.guard(guard{paramNameIs, position, int32(name)}), parameter, name.Terminal(false))
		}
		for i, t := range b.context.Types {
			hasType := b.guard(guard{paramTypeIs, position, typeLexeme(i)})
			b.guarded(hasType, b.primary(t), parameter)
			b.guarded(hasType, argument, b.expression(t))
		}
		more := b.guard(guard{test: arityOver, position: position})
		if position == 0 {
			b.guarded(more, arguments, argument, rest)
		} else {
			b.guarded(more, arguments, b.terminal(marks.Comma), argument, rest)
		}
		arguments = rest
	}
}
