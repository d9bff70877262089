package oracle

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/guided/guided/grammar"
)

// Awkward returns a small model-written context with every kind of declaration,
// names that start one another, a type that nothing makes and a function that
// can never be called.
func Awkward() *grammar.Context {
	return parse("awkward", `
type Money = Int
type Flag = Bool
type Ghost
type Order { total: Money, len: Int, größe: Str }
val iffy: Flag
fun len(s: Str): Int
fun length(a: Int, b: Float): Money
fun haunt(g: Ghost): Int
fun Order.isGift(): Bool
fun Int.cents(): Money
`)
}

// Sprawling returns a random context of so many functions and types. A quarter
// of the functions are methods, and each declared type has two fields.
func Sprawling(functions, types int) *grammar.Context {
	random := rand.New(rand.NewPCG(1, 1))
	names := []string{"Int", "Float", "Bool", "Str"}
	for i := len(names); i < types; i++ {
		names = append(names, fmt.Sprint("T", i))
	}
	anyType := func() string { return names[random.IntN(types)] }
	var source strings.Builder
	for _, name := range names[4:] {
		fmt.Fprintf(&source, "type %s { first: %s, second: %s }\n", name, anyType(), names[random.IntN(4)])
	}
	for i := range functions {
		receiver, params := "", make([]string, random.IntN(4))
		if i%4 == 0 {
			receiver = anyType() + "."
		}
		for j := range params {
			params[j] = fmt.Sprintf("%c: %s", 'a'+j, anyType())
		}
		verb := []string{"get", "make", "find", "load", "merge"}[i%5]
		fmt.Fprintf(&source, "fun %s%s%d(%s): %s\n", receiver, verb, i, strings.Join(params, ", "), anyType())
	}
	return parse("sprawling", source.String())
}

func parse(name, source string) *grammar.Context {
	c, err := grammar.ParseContext(name, source)
	if err != nil {
		panic(err)
	}
	return c
}
