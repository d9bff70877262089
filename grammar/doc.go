// Package grammar defines the languages that guided writes functions in.
//
// A [Context] holds the types, functions and constants that a function may
// use: [Paper], [Std], or one read by [ParseContext]. [Context.Check] parses and
// type-checks a function, an [Interpreter] runs it, and [ParseTemplate] reads a
// function with holes.
//
// This package is the front of several, and has their common names too:
//
//   - [types]: what functions mean. Types, values, and operators with their overloads.
//   - [syntax]: how they are spelled. Syntaxes as values, the lexer, spacing and templates.
//   - [ast]: declarations and syntax trees.
//   - [typed]: the grammar of a context's well-typed functions, from which automata are made.
//
// The parser, the checker and the interpreter are internal. The checker shares
// no logic with the typed grammar, so that each can test the other.
package grammar
