// Package schema has what the importers below it return: a CEL context, made
// from a CRD, a JSON Schema, protobuf descriptors or a cel-go environment.
package schema

import "github.com/guided/guided/grammar"

// MaxBytes is the size of the largest file that an importer reads.
const MaxBytes = 16 << 20

// Context is a context file that an importer has made.
type Context struct {
	Text    string
	Skipped []Skipped
}

// Parse reads the context, which errors then call name.
func (c Context) Parse(name string) (*grammar.Context, error) {
	return grammar.ParseContext(name, c.Text)
}

// Skipped is a name that a context cannot express.
type Skipped struct {
	Name   string // such as "Port.target"
	Reason string
}

func (s Skipped) String() string { return s.Name + ": " + s.Reason }
