package repair

// A cost says how unlikely a writer is to have made a slip, in tenths of a nat or so.
// The costs of a repair's parts add up. They were set on the evaluation's development tasks.
type cost int32

const never cost = 1 << 20

// Spelling.
const (
	costNotation   cost = 5  // the same thing as another language writes it: and, 'text', 1e3, return
	costCase       cost = 5  // startswith, starts_with
	costSynonym    cost = 12 // toUpperCase for upper, abs for fabs
	costTypo       cost = 20 // one letter
	costTwoTypos   cost = 38
	costShortened  cost = 40 // qty for quantity, or the reverse
	costSpace      cost = 15 // a space too many or too few
	costUnquoted   cost = 50
	costCode       cost = 34 // an unquoted word that starts with a capital, as DE does
	costDeclared   cost = 35 // on top of any of these, if the name is right as it stands
	costUnused     cost = 45 // any name for a parameter that the body leaves out
	costRepeated   cost = 28 // the same, for a parameter that the body has elsewhere too
	costOtherName  cost = 90
	costNoReceiver cost = 30 // total for o.total, and for each field that is left out on the way
)

// Types.
const (
	costLiteral    cost = 10 // 3 for 3.0
	costQuoted     cost = 15 // "3" for 3, or 3.0 for 3
	costNamed      cost = 20 // 3 for Money(3)
	costResult     cost = 28 // a wrong result type
	costConversion cost = 30 // one that loses nothing
	costTruncation cost = 35 // on top, where it would make a division drop its fraction
	costTruth      cost = 60 // n for n != 0, or a Bool for 1 and 0
	costAnyCall    cost = 80 // any other function that gives the wanted type
	costOperator   cost = 90 // another operator
	costDiscard    cost = 95 // an operand replaced by a hole, beside costDelete for each lexeme
)

// Structure.
const (
	costCallStyle cost = 15 // s.len() for len(s), o.total() for o.total
	costRewrite   cost = 15 // a + b for concat(a, b), a < b < c
	costSwap      cost = 27 // arguments in another order
	costInsert    cost = 30 // a bracket, a comma or a keyword
	costBracket   cost = 25 // one kind for another
	costMidway    cost = 3  // on top, for a closing bracket that is followed by no other
	costNeedless  cost = 10 // on top, for parentheses that change nothing
	costOdd       cost = 8  // on top, for what few would write: 0 + a, 1 + 2
	costMissing   cost = 50 // an operator
	costHole      cost = 75 // an operand
	costDoubled   cost = 20 // a lexeme written twice
	costStray     cost = 42 // a surplus symbol
	costDelete    cost = 65 // a surplus name or literal
	costReplace   cost = 45 // one symbol for another
)
