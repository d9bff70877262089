package library

import (
	"embed"
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// CELLibrary is what "use NAME" adds to a CEL context.
type CELLibrary struct {
	file     string // in cel/, without its extension; "" if it declares nothing
	includes []string
	Features types.Feature
	Macros   []types.Op
}

//go:embed cel/*.guided
var celFiles embed.FS

// Declarations are in the format of a context file.
func (l CELLibrary) Declarations() string {
	text, _ := celFiles.ReadFile("cel/" + l.file + ".guided")
	return string(text)
}

// CEL has the libraries by name.
var CEL = map[string]CELLibrary{
	"core":        {},
	"mixed_order": {Features: types.MixedOrder},
	"standard":    {file: "standard"},
	"optionals":   {file: "optionals", includes: []string{"standard"}, Features: types.Optionals},
	"strings_v2":  {file: "strings_v2", includes: []string{"standard"}},
	"strings":     {file: "strings", includes: []string{"strings_v2"}},
	"sets":        {file: "sets", includes: []string{"standard"}},
	"lists":       {file: "lists", includes: []string{"standard"}, Macros: []types.Op{types.SortBy}},
	"extensions":  {includes: []string{"optionals", "strings", "sets", "lists"}},

	"kubernetes":    {file: "kubernetes", includes: []string{"optionals", "strings_v2", "sets", "lists", "mixed_order"}},
	"protovalidate": {file: "protovalidate", includes: []string{"strings", "mixed_order"}},
}

// Now is the constant that protovalidate's library has. The interpreter reads the clock for it.
var Now = &ast.Constant{Name: "now", Type: types.Timestamp, Doc: "The time of the validation.", Native: types.Zero(types.Timestamp)}

// CELClosure lists the libraries that some include, themselves too, in a fixed order. A file that names none has "extensions".
func CELClosure(names []string) []string {
	if names = slices.Clone(names); len(names) == 0 {
		names = []string{"extensions"}
	}
	for i := 0; i < len(names); i++ {
		names = append(names, CEL[names[i]].includes...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}
