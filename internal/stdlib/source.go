// Package stdlib implements the functions of the paper and std languages.
//
// The interpreter calls them, and emitted Go carries a copy of the declarations
// that it needs, so the two cannot disagree. For that, library.go imports only
// the standard library and refers to nothing outside itself. A function or
// constant has its name in the language with the first letter in upper case,
// and fails by panicking with a [Failure].
package stdlib

import _ "embed"

// Source is the text of library.go.
//
//go:embed library.go
var Source string
