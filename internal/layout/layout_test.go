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

// under reports whether a package is in a folder or below it.
func under(path, folder string) bool { return strings.HasPrefix(path+"/", folder+"/") }

// dependencies lists all that each package imports, also through others, its tests aside.
func dependencies(t *testing.T) map[string][]string {
	t.Helper()
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	all := map[string][]string{}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		all[paths[0]] = paths[1:]
	}
	return all
}

func TestImportsPointDown(t *testing.T) {
	seen := map[string]bool{}
	for importer, paths := range dependencies(t) {
		layer := layerOf(importer)
		height := slices.Index(layers, layer)
		if height < 0 {
			continue
		}
		seen[layer] = true
		for _, path := range paths {
			isOurs := strings.HasPrefix(path, module)
			if isOurs && (slices.Index(layers, layerOf(path)) > height || slices.Contains(strangers[layer], layerOf(path))) {
				t.Errorf("%s depends on %s", importer, path)
			}
			if path == "net/http" && height < slices.Index(layers, "plugin") {
				t.Errorf("%s depends on net/http, which belongs in plugin", importer)
			}
		}
	}
	if len(seen) != len(layers) {
		t.Errorf("found the layers %v, want %v", seen, layers)
	}
}

// Only the tests' judges may import a layer.
func TestInternalIsAtTheBottom(t *testing.T) {
	for importer, paths := range dependencies(t) {
		if !under(importer, module+"internal") || under(importer, module+"internal/judge") {
			continue
		}
		for _, path := range paths {
			if strings.HasPrefix(path, module) && !under(path, module+"internal") {
				t.Errorf("%s depends on %s", importer, path)
			}
		}
	}
}

func TestInternalIsAtTheBottomInItsTestsToo(t *testing.T) {
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .TestImports " "}} {{join .XTestImports " "}}`, module+"internal/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		for _, path := range paths[1:] {
			isAbove := strings.HasPrefix(path, module) && (!under(path, module+"internal") || under(path, module+"internal/judge"))
			if isAbove && !under(paths[0], module+"internal/judge") {
				t.Errorf("the tests of %s import %s", paths[0], path)
			}
		}
	}
}

// An engine that embeds the masks builds nothing else of the decoder, and no heavy library.
func TestMasksStandAlone(t *testing.T) {
	const masks = module + "decoder/mask"
	unwanted := []string{module + "decoder", "gonum.org", "golang.org/x/tools", "net/http"}
	paths := dependencies(t)[masks]
	if len(paths) == 0 {
		t.Fatalf("%s is not listed", masks)
	}
	for _, path := range paths {
		if !under(path, masks) && slices.ContainsFunc(unwanted, func(folder string) bool { return under(path, folder) }) {
			t.Errorf("%s depends on %s", masks, path)
		}
	}
}
