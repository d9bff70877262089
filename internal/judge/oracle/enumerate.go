// Package oracle finds by brute force what the automata should find. It is for
// tests, and judges by the type checker alone: it knows no typed grammar.
package oracle

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

var binaryOperators = strings.Fields("|| && == != < <= > >= + - * / %")

// Functions returns every well-typed function that has the signature, which
// ends with `=`, and a body of at most so many lexemes. It tries all that is
// roughly in the shape of an expression, and knows no collections: for those, see [Fill].
func Functions(c *grammar.Context, signature string, longest int, literals []string, recursion bool) [][]string {
	c = WithoutCollections(c)
	header, err := grammar.Lexemes(signature)
	if err != nil {
		panic(err)
	}
	e := &enumeration{context: c, longest: len(header) + longest, atoms: append([]string{"true", "false"}, literals...)}
	for i, lexeme := range header {
		if lexeme == ":" && header[i-1] != ")" {
			e.atoms = append(e.atoms, header[i-1])
		}
	}
	if recursion {
		e.callees = append(e.callees, header[1])
	}
	for _, f := range c.Functions {
		if f.Receiver != nil {
			e.methods = append(e.methods, f.Name)
		} else if f.Name != header[1] {
			e.callees = append(e.callees, f.Name)
		}
	}
	for _, k := range c.Constants {
		e.atoms = append(e.atoms, k.Name)
	}
	for _, t := range c.Types {
		if t.Base != nil {
			e.callees = append(e.callees, t.Name, t.Base.Name)
		}
		for _, f := range t.Fields {
			e.fields = append(e.fields, f.Name)
		}
	}
	for _, names := range []*[]string{&e.atoms, &e.callees, &e.methods, &e.fields} {
		*names = slices.Compact(slices.Sorted(slices.Values(*names)))
	}
	e.operand(slices.Grow(header, longest+4), nil)
	return e.found
}

type enumeration struct {
	context                         *grammar.Context
	longest                         int
	atoms, callees, methods, fields []string
	found                           [][]string
}

func with(owed []string, more ...string) []string { return append(slices.Clip(owed), more...) }

// operand goes on with a word that needs one. Each of owed is what closes an open construct, innermost last.
func (e *enumeration) operand(word, owed []string) {
	if len(word)+cost(owed) >= e.longest {
		return
	}
	for _, atom := range e.atoms {
		e.operator(append(word, atom), owed)
	}
	for _, callee := range e.callees {
		e.call(append(word, callee), owed)
	}
	e.operand(append(word, "("), with(owed, ")"))
	e.operand(append(word, "if"), with(owed, "}", "} else {", "{"))
	if !e.context.IsPaper() {
		e.operand(append(word, "-"), owed)
		e.operand(append(word, "!"), owed)
	}
}

func (e *enumeration) call(word, owed []string) {
	e.operator(append(word, "(", ")"), owed)
	e.operand(append(word, "("), with(owed, ", or )"))
}

// closerCosts counts each closer's lexemes, and the operand that must follow some.
var closerCosts = map[string]int{")": 1, ", or )": 1, "}": 1, "{": 2, "} else {": 4}

func cost(owed []string) (lexemes int) {
	for _, closer := range owed {
		lexemes += closerCosts[closer]
	}
	return lexemes
}

func (e *enumeration) operator(word, owed []string) {
	if len(word)+cost(owed) > e.longest {
		return
	}
	if len(owed) == 0 {
		if IsWellTyped(e.context, word) {
			e.found = append(e.found, slices.Clone(word))
		}
	} else {
		switch closer, outer := owed[len(owed)-1], owed[:len(owed)-1]; closer {
		case ", or )":
			e.operand(append(word, ","), owed)
			e.operator(append(word, ")"), outer)
		case ")", "}":
			e.operator(append(word, closer), outer)
		default:
			e.operand(append(word, strings.Fields(closer)...), outer)
		}
	}
	for _, operator := range binaryOperators {
		if !e.context.IsPaper() || len(owed) > 0 && owed[len(owed)-1] == ")" && strings.Contains("+ * < ==", operator) {
			e.operand(append(word, operator), owed)
		}
	}
	for _, field := range e.fields {
		e.operator(append(word, ".", field), owed)
	}
	for _, method := range e.methods {
		e.call(append(word, ".", method), owed)
	}
}

// WithoutCollections returns c with a syntax that lacks the overloads which came with them, such as + on Str.
func WithoutCollections(c *grammar.Context) *grammar.Context {
	s := c.Syntax()
	if !s.Has(types.Collections) {
		return c
	}
	forms := slices.DeleteFunc(slices.Clone(s.Forms), func(f syntax.Form) bool { return f.Op == types.In || f.Op == types.Index })
	return c.WithSyntax(syntax.New(syntax.Syntax{Name: s.Name, Levels: s.Levels, Forms: forms, Punctuation: s.Punctuation, Literals: s.Literals, Header: s.Header}), nil)
}

// IsWellTyped asks the type checker.
func IsWellTyped(c *grammar.Context, word []string) bool {
	_, err := c.Check(strings.Join(word, " "))
	return err == nil
}

// PaperAlphabet is every lexeme that a hole may take in the paper's language, up to three parameters.
func PaperAlphabet() []string {
	alphabet := strings.Fields("fun f0 p1 p2 p3 ( ) { } , : = if else true false 1 + * < ==")
	for _, t := range grammar.Paper().Types {
		alphabet = append(alphabet, t.Name)
	}
	for _, f := range grammar.Paper().Functions {
		alphabet = append(alphabet, f.Name)
	}
	return alphabet
}

// IsPaperFunction reports whether the word is well typed, and has the names that holes give.
func IsPaperFunction(word []string) bool {
	if len(word) < 8 || word[0] != "fun" || word[1] != "f0" {
		return false
	}
	f, err := grammar.Paper().Check(strings.Join(word, " "))
	if err != nil {
		return false
	}
	for i, p := range f.Params {
		if p.Name != "p"+string(rune('1'+i)) {
			return false
		}
	}
	return true
}

// FillHoles returns the paper's functions that differ from the word only where it has `_`.
func FillHoles(word []string) (found [][]string) {
	hole := slices.Index(word, "_")
	if hole < 0 {
		if IsPaperFunction(word) {
			return [][]string{word}
		}
		return nil
	}
	for _, lexeme := range PaperAlphabet() {
		filled := slices.Clone(word)
		filled[hole] = lexeme
		found = append(found, FillHoles(filled)...)
	}
	return found
}
