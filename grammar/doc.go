// Package grammar defines the languages that guided writes functions in.
//
// A [Context] holds the types, functions and constants that a function may
// use: [Paper], [Std], or one read by [ParseContext]. [Context.Check] parses and
// type-checks a function, an [Interpreter] runs it, and [ParseTemplate] reads a
// function with holes.
//
// The type checker is a plain recursive one. It shares no logic with the typed
// grammar from which automata are made, so that each can test the other.
package grammar
