package dfa

import (
	"bytes"
	"errors"
	"os/exec"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/stacktest"
)

func TestDotIsMinimalAndKeepsTextAsText(t *testing.T) {
	var dot bytes.Buffer
	l := must(Compile(template(`fun f(): _ = [1|2|"<b>\"&amp;\\"]`), DefaultOptions(grammar.Std())))
	must(0, l.WriteDot(&dot))
	// Five edges to the colon and one from the start; two each for the type, `=` and the body.
	if edges, finals := strings.Count(dot.String(), " -> "), strings.Count(dot.String(), "doublecircle"); edges != 12 || finals != 1 {
		t.Errorf("%d edges and %d final states in\n%s", edges, finals, &dot)
	}
	render := exec.Command(stacktest.Tool(t, "dot"), "-Tsvg")
	render.Stdin = &dot
	if svg, want := string(must(render.Output())), `&quot;&lt;b&gt;\&quot;&amp;amp;\\&quot;`; !strings.Contains(svg, want) {
		t.Errorf("the drawing lacks %s:\n%s", want, svg)
	}
}

func TestDotRefusesAHugeAutomatonAndWritesNothing(t *testing.T) {
	var dot bytes.Buffer
	if err := must(Compile(Any(), DefaultOptions(grammar.Std()))).WriteDot(&dot); !errors.Is(err, ErrLimit) || dot.Len() > 0 {
		t.Errorf("got %v and %d bytes", err, dot.Len())
	}
}
