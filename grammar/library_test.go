package grammar

import "testing"

// BenchmarkBuildLibrary is what the first call of Paper or Std adds to a process.
func BenchmarkBuildLibrary(b *testing.B) {
	for name, functions := range map[string]func() []*Function{"paper": paperFunctions, "std": stdFunctions} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				newContext(name, libraryTypes, functions(), nil)
			}
		})
	}
}
