// What to say of another language's habit where there is no fix.

package advice

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/internal/wording"
)

// habits have a note for a syntax with no collections, for std and for CEL. A note that is left out is the one before it.
var habits = []struct {
	words foreign.Set
	notes []string
}{
	{"return", []string{"a body is one expression, whose value is the result: leave out return"}},
	{";", []string{"a body is one expression, with no statements and no semicolon"}},
	{foreign.Declarers + " := += -= *= /= ++", []string{"there are no variables: write a value out wherever it is used"}},
	{"for while loop", []string{"there are no loops, but a function may call itself", "there are no loops: " + macros}},
	{foreign.Nulls, []string{
		"there is no null: every expression has a value of its type",
		"there is no null: has(a.b) asks for a field that is declared with a ?",
		"has(a.b) asks whether a field is there",
	}},
	{"& | ^ ~ << >> xor", []string{"there are no bit operators: use arithmetic"}},
	{"** ^", []string{"std's pow gives a power of Floats", "std's pow gives a power of Floats", "there is no power: multiply"}},
	{"[", []string{"there are no lists and no indexing: std's substring gives a part of a text", ""}},
	{"in", []string{"compare with each value in turn, or for a part of a text use std's contains", ""}},
	{"lambda ->", []string{"a function is no value, and cannot be written inside another", "a function is no value: " + macros}},
	{"try throw raise", []string{"there are no exceptions"}},
	{"import include", []string{`a context file takes in no other, and only "use std" adds to it`}},
	{"struct class record interface", []string{"a context file declares a record as in: type Order { total: Int }"}},
}

const macros = "all, exists, exists_one, filter and map go through a list, as in xs.all(x, x > 0)"

// tokenAt is the token that holds an offset.
func tokenAt(source string, at int) foreign.Token {
	_, token := tokensAround(source, at)
	return token
}

// tokensAround gives the token that holds an offset, and the one before it on its line.
func tokensAround(source string, at int) (before, token foreign.Token) {
	start := max(strings.LastIndexAny(source[:at], "\r\n")+1, at-maxBytes)
	for _, t := range foreign.Tokens(source[start:min(len(source), at+maxBytes)]) {
		if start+t.End() > at {
			return before, t
		}
		before = t
	}
	return before, token
}

const howNumbersLook = "a number has no commas or spaces, as in 1234.5"

// HowToWrite shows the form of an argument of a type, or gives "".
func HowToWrite(t *types.Type) string {
	bools := syntax.Std().Literals
	return map[*types.Type]string{
		types.Int:   "an Int is written as in -1234",
		types.Float: "a Float is written as in -1234.5",
		types.Bool:  "a Bool is " + bools.True + " or " + bools.False,
		types.Date:  "a Date is written as in 2024-03-31",
		types.Pair:  "a Pair is written as in (1, 2)",
	}[t.Underlying()]
}

// OnArgument adds advice to the error of reading an example, or an argument of a type that may be Unknown.
func OnArgument(c *ast.Context, source string, want *types.Type, err error) error {
	return attach(source, err, func(t faulty) syntax.Advice {
		before, token := tokensAround(source, t.at)
		_, guess := wording.CutGuess(t.fault.Message)
		isCalled := strings.Contains(source, token.Raw+"(")
		switch lexeme, isCertain := token.Literal(); {
		case t.namesStd(c.HasGlobal):
			return syntax.Advice{Note: useStd}
		case want.Underlying() == types.Int && token.Raw == source && lexeme != "" && !isCertain:
			return syntax.Advice{Note: "write " + lexeme + ", or 0o" + lexeme + " if it is octal"}
		case guess != "" || isCalled && t.fault.Kind == syntax.TypeError:
			return syntax.Advice{}
		case HowToWrite(want) != "":
			return syntax.Advice{Note: HowToWrite(want)}
		case t.fault.Undeclared:
			return syntax.Advice{Note: "text goes in double quotes, as in " + literal.Quote(token.Raw)}
		case strings.Count(source, "=>")+strings.Count(source, "->") > 1:
			return syntax.Advice{Note: "give each example by itself"}
		case before.Text == "," && token.Kind == foreign.Number:
			return syntax.Advice{Note: howNumbersLook}
		}
		return syntax.Advice{Note: noteOn(syntax.Std(), token)}
	})
}

func (t faulty) note(s *syntax.Syntax) string {
	before, token := tokensAround(t.source, t.at)
	switch {
	case t.fault.Undeclared && token.Kind == foreign.Word:
		return noteOn(s, token)
	case t.fault.Kind != syntax.SyntaxError:
		return ""
	case before.Kind == foreign.Number && (token.Text == "," || token.Kind == foreign.Number):
		return howNumbersLook
	case before.Raw == "f" && token.Kind == foreign.String:
		return [...]string{
			"a string holds no expressions: std's concat joins texts, and i2s makes one of an Int",
			"a string holds no expressions: + joins texts, and std's i2s makes one of an Int",
			"a string holds no expressions: + joins texts, and string makes one of a number",
		}[reach(s)]
	case before.Kind == foreign.Word: // it was read as a name, as the not of `not a` is
		return cmp.Or(noteOn(s, before), noteOn(s, token))
	}
	return noteOn(s, token)
}

func noteOn(s *syntax.Syntax, token foreign.Token) string {
	word := strings.ToLower(token.Text)
	op := types.NoOp
	if ours, isCertain := foreign.Operator(word); isCertain {
		op = cmp.Or(syntax.Std().Infix(ours), syntax.Std().Prefix(ours)).Op
	}
	if foreign.Set("? if else then elif switch match when case").Has(word) && (word != "else" || s.IsCEL()) {
		op = types.Conditional
	}
	switch lexeme, isCertain := token.LiteralIn(s.Literals.Dialect); {
	case s.Widest().Infix(token.Text) != nil && (s.Has(types.Collections) || s.Widest().Infix(token.Text).Op < types.Index) || s.Widest().Prefix(token.Text) != nil:
		return ""
	case token.Kind == foreign.Comment:
		return "a comment starts with //"
	case isCertain && s.LiteralType(token.Raw) == nil && slices.Contains(s.Literals.Types, s.LiteralType(lexeme)):
		return fmt.Sprintf("the literal %s is written %s", token.Raw, lexeme)
	case op != types.NoOp && s.Form(op) != nil:
		return fmt.Sprintf("for %q, the form is %s", token.Raw, s.Form(op).Pattern)
	case op != types.NoOp:
		return fmt.Sprintf("the %s language has no operator for %q", s.Name, token.Raw)
	}
	var notes []string
	for _, habit := range habits {
		if habit.words.Has(word) {
			notes = append(notes, habit.notes[min(int(reach(s)), len(habit.notes)-1)])
		}
	}
	return joinNotes(notes...)
}
