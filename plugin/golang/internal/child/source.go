// Package child is the program that calls a user's Go package, and the messages that it
// takes. Its text is compiled in the user's module beside a table of that package's
// functions, so child.go and values.go import only the standard library and need only Go 1.23.
package child

import "embed"

// Source has the program's files, all but its main function.
//
//go:embed child.go values.go
var Source embed.FS
