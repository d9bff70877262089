package prompt

import (
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/grammar"
)

const orderContext = `
type Money = Int
type Order { total: Money, country: Str }
val vatPercent: Int
// The price less a percentage.
fun discount(price: Money, percent: Int): Money
fun Order.isGift(): Bool
fun double(x: Int): Int = x * 2
`

func orders(t *testing.T) *grammar.Context {
	t.Helper()
	c, err := grammar.ParseContext("orders", orderContext)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestPromptTellsTheContextAndTheTask(t *testing.T) {
	c := orders(t)
	p := Task{Context: c, Description: "big orders\nfun x", Broken: "fun  broken("}.Full()
	for _, want := range []string{"type Money = Int", "country: Str", "val vatPercent: Int", "The price less a percentage.", "fun Order.isGift(): Bool"} {
		if !strings.Contains(p.System, want) || !strings.Contains(p.Document, want) {
			t.Errorf("the prompt lacks %q:\n%s", want, p.Document)
		}
	}
	for _, want := range []string{"big orders", "fun broken("} {
		if !strings.Contains(p.User, want) || !strings.Contains(p.Document, want) {
			t.Errorf("the prompt lacks %q:\n%s", want, p.Document)
		}
	}
	if user := (Task{Context: c, Examples: []string{"1 => 2"}}).Full().User; !strings.Contains(user, "1 => 2") {
		t.Errorf("with no description, the request is %q", user)
	}
	if !strings.HasSuffix(p.Document, "// fun x\n") {
		t.Errorf("the description left its comment:\n%s", p.Document)
	}
}

// A prompt silently drops an ill-typed shot, so these tests compare it with the shots as they are written.
func TestPaperAndStdShowAllOfTheirShots(t *testing.T) {
	for c, shots := range map[*grammar.Context][]Shot{grammar.Paper(): paperShots, grammar.Std(): stdShots} {
		shown := slices.Concat(Task{Context: c}.Full().Shots, Task{Context: c, Broken: "fun"}.Full().Shots)
		for _, shot := range slices.Concat(shots, repairShots) {
			if _, err := c.Check(shot.Assistant); err != nil || !slices.Contains(shown, shot) {
				t.Errorf("%s does not show %s: %v", c.Name, shot.Assistant, err)
			}
		}
		if shots := (Task{Context: c, Bare: true}).Full().Shots; len(shots) > 0 {
			t.Errorf("a bare prompt has the shots %q", shots)
		}
	}
}

func TestAContextShowsItsOwnShotsAndNoneThatItCannotCheck(t *testing.T) {
	var names []string
	for _, shot := range (Task{Context: orders(t)}).Full().Shots {
		names = append(names, cue.Words(shot.Assistant)[1])
	}
	// It lacks std's functions, so the shots that call them are gone. The last four are made from it.
	want := []string{"awake", "weather", "canSail", "tiles", "fuel", "total", "isNone", "ask", "answer"}
	if !slices.Equal(names, want) {
		t.Errorf("got the shots %q, want %q", names, want)
	}
}

func TestTasksShareAllButTheEndOfThePrompt(t *testing.T) {
	a := Task{Context: grammar.Std(), Description: "one", TemplateNames: func() []string { return []string{"Int"} }}.Full()
	b := Task{Context: grammar.Std(), Description: "two", TemplateNames: func() []string { return []string{"Date"} }}.Full()
	if a.System != b.System || !slices.Equal(a.Shots, b.Shots) || strings.TrimSuffix(a.Document, "one\n") != strings.TrimSuffix(b.Document, "two\n") {
		t.Errorf("the prompts differ before the task:\n%s\n%s", a.Document, b.Document)
	}
}
