package syntax

import (
	"sync"

	"github.com/guided/guided/grammar/types"
)

// Std is the default syntax, with the usual operators and open literals.
func Std() *Syntax { return std() }

var std = sync.OnceValue(func() *Syntax {
	return New(Syntax{
		Name: "std",
		Levels: []Level{
			{"or", Left}, {"and", Left}, {"comparison", NonAssociative},
			{"sum", Left}, {"product", Left}, {"unary", Right}, {"primary", Left},
		},
		Forms: []Form{
			{Op: types.Conditional, Pattern: "if _ { _ } else { _ }"},
			{Op: types.Group, Pattern: "( _ )"},
			{Op: types.Or, Pattern: "_ || _", Level: "or"},
			{Op: types.And, Pattern: "_ && _", Level: "and"},
			{Op: types.Equal, Pattern: "_ == _", Level: "comparison"},
			{Op: types.NotEqual, Pattern: "_ != _", Level: "comparison"},
			{Op: types.Less, Pattern: "_ < _", Level: "comparison"},
			{Op: types.LessEqual, Pattern: "_ <= _", Level: "comparison"},
			{Op: types.Greater, Pattern: "_ > _", Level: "comparison"},
			{Op: types.GreaterEqual, Pattern: "_ >= _", Level: "comparison"},
			{Op: types.Add, Pattern: "_ + _", Level: "sum"},
			{Op: types.Subtract, Pattern: "_ - _", Level: "sum"},
			{Op: types.Multiply, Pattern: "_ * _", Level: "product"},
			{Op: types.Divide, Pattern: "_ / _", Level: "product"},
			{Op: types.Remainder, Pattern: "_ % _", Level: "product"},
			{Op: types.Not, Pattern: "! _", Level: "unary"},
			{Op: types.Negate, Pattern: "- _", Level: "unary"},
		},
		Punctuation: Punctuation{Open: "(", Comma: ",", Close: ")", Dot: "."},
		Literals: Literals{
			True: "true", False: "false",
			Types: []*types.Type{types.Int, types.Float, types.Str},
			Pool:  []string{"0", "1", "2", "0.5", "1.0", `""`},
			Open:  true,
		},
		Header: &Header{
			Keyword: "fun", Open: "(", Comma: ",", Close: ")", Colon: ":", Equals: "=",
			FunctionStem: "f", ParamStem: "p",
		},
		// A lone & or | is no lexeme, but a function that is to be repaired may hold one.
		Spacing: map[string]Role{"{": Infix, "&": Infix, "|": Infix},
		Hint: func(m Mistake) string {
			switch {
			case m.After == "else" && m.Found.Text == "if":
				return `"{": write else { if ... }`
			case m.Wanted == WantParentheses:
				return "&& or || first: comparisons do not chain"
			}
			return ""
		},
	})
})
