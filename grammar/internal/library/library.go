// Package library has the contexts paper and std. They are built from Go values,
// not parsed, because every run of the command needs one before it can do anything.
package library

import (
	"slices"
	"sync"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/stdlib"
)

// Paper is the language of "A Word Sampler for Well-Typed Functions".
func Paper() *ast.Context { return paperContext() }

// Std is the default language: all of [Paper], with the usual operators, open
// literals, and more functions on text, numbers and dates.
func Std() *ast.Context { return stdContext() }

var paperContext = sync.OnceValue(func() *ast.Context {
	return newContext("paper", paperFunctions()).WithSyntax(syntax.Paper(), nil)
})

var stdContext = sync.OnceValue(func() *ast.Context {
	c := newContext("std", slices.Concat(Paper().Functions, stdFunctions()))
	c.UsesStd, c.Builtins = true, Collections()
	c.AddConstant(&ast.Constant{Name: "pi", Type: types.Float, Doc: "3.14159...", Native: types.Box[float64](stdlib.Pi)})
	return c
})

func newContext(name string, functions []*ast.Function) *ast.Context {
	c := ast.NewContext(name, types.Library, len(functions))
	c.IsLibrary = true
	for _, f := range functions {
		c.AddFunction(f)
	}
	return c
}

func paperFunctions() []*ast.Function {
	read := native1("read", "path", stdlib.Read, "The text of a file.")
	read.Native = func(root string, args []types.Value) types.Value {
		return types.Box(stdlib.ReadUnder(root, types.Unbox[stdlib.Path](&args[0])))
	}
	return []*ast.Function{
		native1("i2s", "n", stdlib.I2s, "An integer as text."),
		native1("s2i", "s", stdlib.S2i, "The integer that a text spells."),
		native1("i2f", "n", stdlib.I2f, "An integer as a Float."),
		native1("len", "s", stdlib.Len, "The number of characters."),
		native2("concat", "a", "b", stdlib.Concat, "One text followed by another."),
		native2("eqStr", "a", "b", stdlib.EqStr, "Whether two texts are equal."),
		native2("mkPair", "a", "b", stdlib.MkPair, "A pair of two integers."),
		native1("fst", "p", stdlib.Fst, "The first of a pair."),
		native1("snd", "p", stdlib.Snd, "The second of a pair."),
		read,
		native2("join", "path", "name", stdlib.Join, "A path with a name added."),
		native1("tmp", "n", stdlib.Tmp, "The path tmp/n."),
		native1("parseDate", "s", stdlib.ParseDate, "The date written as YYYY-MM-DD."),
		native1("dateToInt", "d", stdlib.DateToInt, "The days since 1970-01-01."),
		native2("addDays", "d", "days", stdlib.AddDays, "The date some days later."),
		native1("isWeekend", "d", stdlib.IsWeekend, "Whether it is a Saturday or Sunday."),
		native3("choose", "c", "a", "b", stdlib.Choose, "The integer a if c, else b."),
		native3("mux", "c", "a", "b", stdlib.Mux, "The text a if c, else b."),
	}
}

func stdFunctions() []*ast.Function {
	return []*ast.Function{
		native1("abs", "n", stdlib.Abs, "The absolute value."),
		native2("min", "a", "b", stdlib.Min, "The smaller integer."),
		native2("max", "a", "b", stdlib.Max, "The larger integer."),
		native1("fabs", "x", stdlib.Fabs, "The absolute value of a Float."),
		native2("fmin", "a", "b", stdlib.Fmin, "The smaller Float."),
		native2("fmax", "a", "b", stdlib.Fmax, "The larger Float."),
		native1("sqrt", "x", stdlib.Sqrt, "The square root."),
		native2("pow", "x", "y", stdlib.Pow, "x to the power y."),
		native1("round", "x", stdlib.Round, "The nearest integer; halves go away from zero."),
		native1("floor", "x", stdlib.Floor, "Rounded down."),
		native1("ceil", "x", stdlib.Ceil, "Rounded up."),
		native1("f2i", "x", stdlib.F2i, "Rounded toward zero."),
		native1("f2s", "x", stdlib.F2s, "A Float as text."),
		native1("s2f", "s", stdlib.S2f, "The Float that a text spells."),
		native1("length", "s", stdlib.Length, "The same as len."),
		native1("upper", "s", stdlib.Upper, "In upper case."),
		native1("lower", "s", stdlib.Lower, "In lower case."),
		native1("trim", "s", stdlib.Trim, "Without white space at either end."),
		native1("reverse", "s", stdlib.Reverse, "The characters backwards."),
		native2("contains", "s", "part", stdlib.Contains, "Whether part occurs in s."),
		native2("startsWith", "s", "prefix", stdlib.StartsWith, "Whether s starts with prefix."),
		native2("endsWith", "s", "suffix", stdlib.EndsWith, "Whether s ends with suffix."),
		native2("indexOf", "s", "part", stdlib.IndexOf, "Where part first occurs, from 0, or -1."),
		native2("count", "s", "part", stdlib.Count, "How often part occurs in s."),
		native3("replace", "s", "old", "new", stdlib.Replace, "With every old replaced by new."),
		native2("repeat", "s", "times", stdlib.Repeat, "Copies of s in a row."),
		native3("substring", "s", "start", "end", stdlib.Substring, "The characters from start up to end, from 0."),
		native1("year", "d", stdlib.Year, "The year."),
		native1("month", "d", stdlib.Month, "The month, 1 to 12."),
		native1("day", "d", stdlib.Day, "The day of the month."),
		native1("weekday", "d", stdlib.Weekday, "1 for Monday to 7 for Sunday."),
		native2("daysBetween", "from", "to", stdlib.DaysBetween, "The days from one date to another."),
		native1("formatDate", "d", stdlib.FormatDate, "A date as YYYY-MM-DD."),
		native1("toPath", "s", stdlib.ToPath, "A text as a path."),
		native1("pathToStr", "path", stdlib.PathToStr, "A path as text."),
	}
}
