package syntax

import (
	"slices"
	"strings"
	"sync"

	"github.com/guided/guided/grammar/types"
)

// Paper is the syntax of "A Word Sampler for Well-Typed Functions": a part of
// [Std], with each operator in its own parentheses.
func Paper() *Syntax { return paper() }

var paper = sync.OnceValue(func() *Syntax {
	return New(Syntax{
		Name:   "paper",
		Levels: []Level{{Name: "primary"}},
		Forms: []Form{
			{Op: types.Conditional, Pattern: "if _ { _ } else { _ }"},
			{Op: types.Equal, Pattern: "( _ == _ )"},
			{Op: types.Less, Pattern: "( _ < _ )", Only: types.Int},
			{Op: types.Add, Pattern: "( _ + _ )", Only: types.Int},
			{Op: types.Multiply, Pattern: "( _ * _ )", Only: types.Int},
		},
		Punctuation: Punctuation{Open: "(", Comma: ",", Close: ")"},
		Literals:    Literals{True: "true", False: "false", Types: []*types.Type{types.Int}, Pool: []string{"1"}},
		Header:      Std().Header,
		Recursion:   true,
		Superset:    Std(),
		RepairShots: Std().RepairShots,
		Shots: []Shot{ // model-written
			{"the area of a wall", "fun area(width: Int, height: Int): Int = (width * height)"},
			{"the length of a word plus the length of its ending", "fun letters(word: Str, ending: Str): Int = (len(word) + len(ending))"},
			{"whether text has fewer than n characters", "fun isShort(text: Str, n: Int): Bool = (len(text) < n)"},
			{"b if a is 1, otherwise a", "fun pick(a: Int, b: Int): Int = if (a == 1) { b } else { a }"},
			{"whether a date is on a weekend", "fun isFree(date: Date): Bool = isWeekend(date)"},
		},
		Hint: func(m Mistake) string {
			const operators = "+ * < =="
			switch isOperator := Std().Infix(m.Found.Text) != nil; {
			case m.After == "else" && m.Found.Text == "if":
				return `"{", as in else { if ... }`
			case m.Wanted == WantEnd && isOperator && !slices.Contains(strings.Fields(operators), m.Found.Text):
				return "the end of the function: the paper language has only the operators " + operators
			case m.Wanted == WantEnd && isOperator:
				return "the end of the function: the paper language puts each operator in parentheses, as in (a + b)"
			case m.Wanted == WantExpression && m.Found.Kind.LiteralType() != nil:
				return "an expression: the paper language has no Float or Str literals"
			case strings.HasPrefix(m.Wanted, WantOneOf):
				return "one of the paper language's operators " + operators
			}
			return Std().Hint(m)
		},
	})
})
