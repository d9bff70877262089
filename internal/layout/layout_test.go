// Package layout_test holds the order of the layers: imports point down, never up.
package layout_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/guided/guided/"

var layers = []string{"grammar", "dfa", "tokenizer", "decoder", "plugin", "evals", "cmd"}

// strangers are the layers that a layer must not know of, though they are below it.
var strangers = map[string][]string{"tokenizer": {"grammar", "dfa"}}

func layerOf(path string) string {
	folder, _, _ := strings.Cut(strings.TrimPrefix(path, module), "/")
	return folder
}

func TestImportsPointDown(t *testing.T) {
	// Deps is transitive, so a way round through internal/ is caught too.
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	seen := map[string]bool{}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		layer := layerOf(paths[0])
		height := slices.Index(layers, layer)
		if height < 0 {
			continue
		}
		seen[layer] = true
		for _, path := range paths[1:] {
			isOurs := strings.HasPrefix(path, module)
			if isOurs && (slices.Index(layers, layerOf(path)) > height || slices.Contains(strangers[layer], layerOf(path))) {
				t.Errorf("%s depends on %s", paths[0], path)
			}
			if path == "net/http" && height < slices.Index(layers, "plugin") {
				t.Errorf("%s depends on net/http, which belongs in plugin", paths[0])
			}
		}
	}
	if len(seen) != len(layers) {
		t.Errorf("found the layers %v, want %v", seen, layers)
	}
}
