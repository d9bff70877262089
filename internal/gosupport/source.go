// Package gosupport has the helpers that emitted Go calls for collections, absent
// fields and Go's own number types. An emitted file carries a copy of those that it
// uses, with their names in lower case, and the interpreter calls the ones that
// decide a value. So support.go imports only the standard library, refers to
// nothing outside itself, and compiles in a module of Go 1.21.
package gosupport

import _ "embed"

// Source is the text of support.go.
//
//go:embed support.go
var Source string
