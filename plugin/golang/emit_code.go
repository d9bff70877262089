package golang

// Pieces of Go expressions, with what the compiler would make of them.

import (
	"go/token"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/gobind"
)

// primary is the precedence of an operand.
const primary = token.HighestPrec

type code struct {
	text       string
	precedence int
	// constant is set if Go may take the text for a constant.
	constant bool
	literal  *grammar.Value
	// original is the Go value that this one was converted from, so that
	// handing it back to Go needs no second conversion.
	original     *code
	originalForm gobind.Form
}

func operand(text string) code {
	return code{text: text, precedence: primary}
}

// atLeast is the text, in parentheses if it binds less tightly than precedence.
func (c code) atLeast(precedence int) string {
	if c.precedence < precedence {
		return "(" + c.text + ")"
	}
	return c.text
}

// isNonzeroLiteral reports whether a number is safe to negate and to divide by.
func (c code) isNonzeroLiteral() bool {
	if c.literal == nil {
		return false
	}
	if c.literal.Type() == grammar.Float {
		return c.literal.Float() != 0
	}
	return c.literal.Int() != 0
}

func call(function string, args ...code) code {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = arg.text
	}
	return operand(function + "(" + strings.Join(texts, ", ") + ")")
}

func conversion(goType string, value code) code {
	converted := call(goType, value)
	converted.constant = value.constant
	return converted
}

// closure is a function literal of one parameter.
func closure(param, paramType, resultType, statements string) code {
	separator := " "
	if statements = strings.TrimSpace(statements); strings.Contains(statements, "\n") {
		separator = "\n"
	}
	return operand("func(" + param + " " + paramType + ") " + resultType + " {" + separator + statements + separator + "}")
}

func selector(value code, name string) string {
	return value.atLeast(primary) + "." + name
}

func unary(operator string, value code) code {
	return code{text: operator + value.atLeast(primary), precedence: token.UnaryPrec, constant: value.constant}
}

// operators gives each unary and binary operator its Go spelling.
var operators = map[types.Op]token.Token{
	types.Or: token.LOR, types.And: token.LAND, types.Not: token.NOT,
	types.Equal: token.EQL, types.NotEqual: token.NEQ,
	types.Less: token.LSS, types.LessEqual: token.LEQ, types.Greater: token.GTR, types.GreaterEqual: token.GEQ,
	types.Add: token.ADD, types.Subtract: token.SUB, types.Negate: token.SUB,
	types.Multiply: token.MUL, types.Divide: token.QUO, types.Remainder: token.REM,
}

func binary(left code, op types.Op, right code) code {
	precedence := operators[op].Precedence()
	leftPrecedence := precedence
	if precedence == token.EQL.Precedence() {
		leftPrecedence++ // Go chains comparisons, but nobody reads them so
	}
	return code{
		text:       left.atLeast(leftPrecedence) + " " + operators[op].String() + " " + right.atLeast(precedence+1),
		precedence: precedence,
		constant:   left.constant && right.constant,
	}
}
