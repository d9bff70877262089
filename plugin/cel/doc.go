// Package cel joins CEL contexts to cel-go, which is the last check on every rule and runs it.
//
// Importing the package is enough: [grammar.Context.Check] and [grammar.Interpreter] then use cel-go
// for every context with the line "syntax cel". Package plugin imports it. Nothing is set up
// until a rule is first checked or run.
package cel
