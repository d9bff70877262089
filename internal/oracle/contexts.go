package oracle

import "github.com/guided/guided/grammar"

// Awkward returns a small model-written context with every kind of declaration,
// names that start one another, a type that nothing makes and a function that
// can never be called.
func Awkward() *grammar.Context {
	c, err := grammar.ParseContext("awkward", `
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
	if err != nil {
		panic(err)
	}
	return c
}
