// Package golang connects functions to Go in both directions. [Context] turns a
// package's exported API into a context file, [Emit] turns well-typed functions
// into a Go file that calls that API, and [Start] lets an interpreter call it.
package golang
