package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/guided/guided/internal/stacktest"
)

const (
	declarations = `
type Point struct{ X, Y int }
func (p *Point) Scale(by int) {}
type Line struct{ Point }
type Shape interface{ Area() int }
type List[T any] []T
const Sides = 4
`
	user = `
-- user/user.go --
package user
import "example.com/m/geo"
func Corners(geo.Shape) (list geo.List[geo.Point]) { return }
`
	released = "-- geo/geo.go --\npackage geo" + declarations + user
	moved    = "-- geo/internal/plane/plane.go --\npackage plane" + declarations + user + `
-- geo/geo.go --
package geo
import "example.com/m/geo/internal/plane"
type (
	Point       = plane.Point
	Line        = plane.Line
	Shape       = plane.Shape
	List[T any] = plane.List[T]
)
const Sides = plane.Sides
`
)

// exportData flattens a module that is given as a txtar archive.
func exportData(t *testing.T, archive string) string {
	t.Helper()
	files, err := txtar.FS(txtar.Parse([]byte("-- go.mod --\nmodule example.com/m\ngo 1.26\n" + archive)))
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, files); err != nil {
		t.Fatal(err)
	}
	output := filepath.Join(dir, "api")
	if err := flatten(dir, output); err != nil {
		t.Fatal(err)
	}
	return output
}

func TestApidiffSeesThroughAliases(t *testing.T) {
	apidiff := stacktest.Tool(t, "apidiff")
	old := exportData(t, released)
	for _, c := range []struct{ name, from, to, want string }{
		{"the move alone", "", "", ""},
		{"an added field", "X, Y int", "X, Y, Z int", ""},
		{"a removed field", "X, Y int", "X int", "geo.Point.Y: removed"},
		{"a changed field", "X, Y int", "X int; Y string", "geo.Point.Y: changed from int to string"},
		{"a struct no longer comparable", "X, Y int", "X, Y int; cache []int", "old is comparable, new is not"},
		{"a removed method", "Scale(", "scale(", "Scale: removed"},
		{"a changed method", "by int", "by float64", "Scale: changed from func(int) to func(float64)"},
		{"a larger interface", "Area() int", "Area() int; Name() string", "Name: added"},
		{"a changed constant", "Sides = 4", "Sides = 5", "geo.Sides: value changed"},
		{"a removed alias", "Line        = plane.Line", "", "geo.Line: removed"},
		{"a changed type argument", "List[geo.Point]", "List[geo.Line]", "changed from []API geo.Point"},
	} {
		t.Run(c.name, func(t *testing.T) {
			changed := exportData(t, strings.Replace(moved, c.from, c.to, 1))
			report, err := exec.Command(apidiff, "-incompatible", old, changed).CombinedOutput()
			if err != nil || !strings.Contains(string(report), c.want) || c.want == "" && len(report) > 0 {
				t.Errorf("got %q, %v; want %q", report, err, c.want)
			}
		})
	}
}
