package library

import (
	"testing"

	"github.com/guided/guided/grammar/ast"
)

// BenchmarkBuildLibrary is what the first call of Paper or Std adds to a process.
func BenchmarkBuildLibrary(b *testing.B) {
	for name, functions := range map[string]func() []*ast.Function{"paper": paperFunctions, "std": stdFunctions} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				newContext(name, functions())
			}
		})
	}
}
