package main

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// BenchmarkCheckCEL times the real binary on the whole schema of the CRD in $CRD. The target for HTTPRoute's is 100 ms.
func BenchmarkCheckCEL(b *testing.B) {
	binary, context := filepath.Join(b.TempDir(), "guided"), filepath.Join(b.TempDir(), "crd.guided")
	must(b, exec.Command("go", "build", "-o", binary, ".").Run())
	b.Setenv("GUIDED_HOST", "")
	text, err := exec.Command(binary, "context", "--from-crd", cmp.Or(os.Getenv("CRD"), repository+"/docs/examples/backup/crd.yaml")).Output()
	must(b, err)
	must(b, os.WriteFile(context, text, 0o600))
	for b.Loop() {
		must(b, exec.Command(binary, "check", "--context", context, "self.metadata.name.matches('^[a-z]+$') && self.spec == oldSelf.spec").Run())
	}
}
