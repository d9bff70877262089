package library

import (
	"embed"
	"slices"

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
	"standard":    {file: "standard"},
	"optionals":   {file: "optionals", Features: types.Optionals},
	"mixed_order": {Features: types.MixedOrder},
	"extensions":  {includes: []string{"standard", "optionals"}},
}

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
