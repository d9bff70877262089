package syntax

import (
	"slices"
	"sync"

	"github.com/guided/guided/grammar/types"
)

// Std is the default syntax, with the usual operators and open literals.
func Std() *Syntax { return std() }

// What std and CEL spell alike.
var (
	sharedForms = []Form{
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
		{Op: types.In, Pattern: "_ in _", Level: "comparison"},
		{Op: types.Index, Pattern: "_ [ _ ]"},
	}
	sharedMacros = []Macro{
		{types.Has, "has"}, {types.All, "all"}, {types.Exists, "exists"}, {types.ExistsOne, "exists_one"},
		{types.Filter, "filter"}, {types.Transform, "map"},
	}
	sharedPunctuation = Punctuation{
		Open: "(", Comma: ",", Close: ")", Dot: ".", ListOpen: "[", ListClose: "]", MapOpen: "{", Colon: ":", MapClose: "}",
	}
)

func withUnreserved(forms []Form, op types.Op) []Form {
	forms = slices.Clone(forms)
	forms[slices.IndexFunc(forms, func(f Form) bool { return f.Op == op })].Unreserved = true
	return forms
}

var std = sync.OnceValue(func() *Syntax {
	return New(Syntax{
		Name: "std",
		Levels: []Level{
			{"or", Left}, {"and", Left}, {"comparison", NonAssociative},
			{"sum", Left}, {"product", Left}, {"unary", Right}, {"primary", Left},
		},
		Forms: append([]Form{
			{Op: types.Conditional, Pattern: "if _ { _ } else { _ }", ChainsAfter: "else"},
		}, withUnreserved(sharedForms, types.In)...),
		Macros:      sharedMacros,
		Features:    types.Collections,
		Punctuation: sharedPunctuation,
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
		Spacing: map[string]Role{"&": Infix, "|": Infix},
		// All shots are model-written. Those for repair are legal in paper too.
		Shots: []Shot{
			{"The hours in some days, minus the hours slept.", "fun awake(days: Int, slept: Int): Int = days * 24 - slept"},
			{"Whether the word has more than 12 characters.", "fun isLong(word: Str): Bool = len(word) > 12"},
			{`"hot" if degrees is above 30, otherwise "mild".`, `fun weather(degrees: Int): Str = if degrees > 30 { "hot" } else { "mild" }`},
			{"The motto backwards.", "fun mirror(motto: Str): Str = reverse(motto)"},
			{"Whether wind is at least 3 and it is not raining.", "fun canSail(wind: Int, raining: Bool): Bool = wind >= 3 && !raining"},
			{`The number of laps as text, followed by " laps".`, `fun lapText(laps: Int): Str = concat(i2s(laps), " laps")`},
			{"The width plus the gap, divided by 2.5.", "fun tiles(width: Float, gap: Float): Float = (width + gap) / 2.5"},
			{`Whether the tune is "waltz" or ends with "polka".`, `fun isDance(tune: Str): Bool = tune == "waltz" || endsWith(tune, "polka")`},
			{"Whether the month of sowing is not 5.", "fun offSeason(sown: Date): Bool = month(sown) != 5"},
			{"The spare if the main tank is 0, otherwise the main tank.", "fun fuel(main: Int, spare: Int): Int = if main == 0 { spare } else { main }"},
		},
		ShotContext: `version 2
			use std
			type Bed { crop: Str, rows: Int }
			type Garden { beds: List<Bed>, fence: Int? }`,
		RecordShots: []Shot{
			{"Twice the rows of the bed.", "fun stakes(b: Bed): Int = b.rows * 2"},
			{"Beds of kale with fewer than 6 rows.", `fun isSmall(b: Bed): Bool = b.crop == "kale" && b.rows < 6`},
		},
		CollectionShots: []Shot{
			{"The depths that are above 40.", "fun deep(depths: List<Int>): List<Int> = depths.filter(d, d > 40)"},
			{`Whether "soil" is a key of the notes.`, `fun isNoted(notes: Map<Str, Str>): Bool = "soil" in notes`},
			{"The total rows of the beds.", "fun allRows(beds: List<Bed>): Int = sum(beds.map(b, b.rows))"},
			{"Whether the fence is set and there are at most 8 beds.", "fun isTidy(g: Garden): Bool = has(g.fence) && size(g.beds) <= 8"},
			{"Whether every bed has at least 2 rows.", "fun isFull(g: Garden): Bool = g.beds.all(b, b.rows >= 2)"},
			{`Whether some bed has the crop "leek".`, `fun growsLeek(g: Garden): Bool = g.beds.exists(b, b.crop == "leek")`},
		},
		RepairShots: []Shot{
			{"fun scale(a: Int, b: Int): Int = (a * b", "fun scale(a: Int, b: Int): Int = (a * b)"},
			{"fun same(x: Int, y: Int): Int = (x == y)", "fun same(x: Int, y: Int): Bool = (x == y)"},
			{"fun grow(size: Int): Int = (sise + 1)", "fun grow(size: Int): Int = (size + 1)"},
		},
		Hint: func(m Mistake) string {
			if m.Wanted == WantParentheses {
				return "&& or || first: comparisons do not chain"
			}
			return ""
		},
	})
})
