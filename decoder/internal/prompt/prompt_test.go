package prompt

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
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
	p := Task{Context: c, Description: "big orders, less VAT and a percentage\nfun x", Broken: "fun  broken(", TemplateNames: []string{"Order"}}.Full()
	for _, want := range []string{"type Money = Int", "country: Str", "val vatPercent: Int", "The price less a percentage.", "fun Order.isGift(): Bool"} {
		if !strings.Contains(p.User, want) || !strings.Contains(p.Document, want) {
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
	for _, c := range []*grammar.Context{grammar.Paper(), grammar.Std()} {
		shown := slices.Concat(Task{Context: c}.Full().Shots, Task{Context: c, Broken: "fun"}.Full().Shots)
		for _, shot := range slices.Concat(c.Syntax().Shots, c.Syntax().RepairShots) {
			isShot := func(s Shot) bool { return strings.HasSuffix(s.User, shot.Request) && s.Assistant == shot.Function }
			if _, err := c.Check(shot.Function); err != nil || !slices.ContainsFunc(shown, isShot) {
				t.Errorf("%s does not show %s: %v", c.Name, shot.Function, err)
			}
		}
		if shots := (Task{Context: c, Bare: true}).Full().Shots; len(shots) > 0 {
			t.Errorf("a bare prompt has the shots %q", shots)
		}
	}
}

func TestAContextShowsNoShotThatItCannotCheck(t *testing.T) {
	var names []string
	for _, shot := range (Task{Context: orders(t)}).Full().Shots {
		names = append(names, cue.Words(shot.Assistant)[1])
	}
	// It lacks std's functions, so the shots that call them are gone. The last two bring their own record.
	want := []string{"awake", "weather", "canSail", "tiles", "fuel", "stakes", "isSmall"}
	if !slices.Equal(names, want) {
		t.Errorf("got the shots %q, want %q", names, want)
	}
}

func TestTasksShareAllButTheEndOfThePrompt(t *testing.T) {
	a := Task{Context: grammar.Std(), Description: "the larger", TemplateNames: []string{"Int"}}.Full()
	b := Task{Context: grammar.Std(), Description: "the year", TemplateNames: []string{"Date"}}.Full()
	if a.System != b.System || !slices.Equal(a.Shots, b.Shots) || a.Document[:a.SharedBytes] != b.Document[:b.SharedBytes] {
		t.Errorf("the prompts differ before the task:\n%s\n%s", a.Document, b.Document)
	}
	if own := a.Document[a.SharedBytes:]; own != "fun max(a: Int, b: Int): Int // The larger integer.\n// the larger\n" {
		t.Errorf("the task's own part is %q", own)
	}
}

func TestTaskGetsOnlyWhatItNeeds(t *testing.T) {
	var source strings.Builder
	source.WriteString("use std\ntype Owner { nickname: Str }\ntype Wide {\n")
	for i := range 200 {
		fmt.Fprintf(&source, "field%d: Int,\n", i)
	}
	source.WriteString("// How warm the answers are.\ntemperature: Float, owner: Owner }\n")
	for i := range 2000 {
		fmt.Fprintf(&source, "// Counts the answers.\nfun helper%d(w: Wide): Int\n", i)
	}
	source.WriteString("// Whether the quota is used up.\nfun Wide.exhausted(): Bool\n")
	c, err := grammar.ParseContext("wide", source.String())
	if err != nil {
		t.Fatal(err)
	}
	for description, want := range map[string]string{
		"it is too warm":            "{ temperature: Float,",
		"the owner has no nickname": "type Owner { nickname: Str }",
		"over the quota":            "fun Wide.exhausted(): Bool // Whether the quota",
		"what helper1999 gives":     "fun helper1999(",
	} {
		p := Task{Context: c, Description: description, TemplateNames: []string{"Wide", "Bool"}}.Full()
		if !strings.Contains(p.User, want) || !strings.Contains(p.User, "type Wide {") || len(p.User) > declarationBytes+len(description) {
			t.Errorf("want %q in a short text, got:\n%s", want, p.User)
		}
	}
}

func parsed(t *testing.T, text string) *grammar.Context {
	t.Helper()
	c, err := grammar.ParseContext("test", text)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestShotsWithAContextOfTheirOwnAreWellTypedInIt(t *testing.T) {
	std, cel := syntax.Std(), syntax.CEL(0)
	for s, shots := range map[*syntax.Syntax][]syntax.Shot{std: slices.Concat(std.RecordShots, std.CollectionShots), cel: slices.Concat(cel.Shots, cel.RepairShots)} {
		c := parsed(t, s.ShotContext)
		for _, shot := range shots {
			if f, err := c.Check(shot.Function); err != nil || len(c.Unguarded(f)) > 0 {
				t.Errorf("%s is ill typed or unguarded: %v", shot.Function, err)
			}
		}
	}
}

func TestOnlyTasksWithCollectionsAreShownThem(t *testing.T) {
	lists := parsed(t, "version 2\ntype Team { names: List<Str> }")
	for want, tasks := range map[bool][]Task{
		false: {{Context: grammar.Std()}, {Context: orders(t)}, {Context: grammar.Paper(), TemplateNames: []string{"List"}}},
		true:  {{Context: grammar.Std(), TemplateNames: []string{"List", "Int"}}, {Context: lists}},
	} {
		for _, task := range tasks {
			if got := strings.Contains(task.Full().Document, ".exists("); got != want {
				t.Errorf("%s with %q: a macro is shown: %v", task.Context.Name, task.TemplateNames, got)
			}
		}
	}
}

func TestCELPromptShowsPathsWithTheirDescriptions(t *testing.T) {
	var text strings.Builder
	text.WriteString("version 2\nsyntax cel\ntype Leg {\n// How the cargo travels.\nmode: Str? @enum(\"Rail\", \"Sea\") }\ntype Trip { legs: List<Leg>, next: Trip?")
	for i := range 500 {
		fmt.Fprintf(&text, ", other%d: Int", i)
	}
	p := Task{Context: parsed(t, text.String()+" }\nval trip: Trip"), Description: "no leg's mode is Sea"}.Full()
	if want := "trip.legs[].mode: Str? ('Rail' | 'Sea') // How the cargo travels.\n"; !strings.Contains(p.User, want) || len(p.User) > declarationBytes+50 {
		t.Errorf("the task is too long or lacks %q:\n%s", want, p.User)
	}
	if len(p.Shots) == 0 || strings.Contains(p.Document, "self") {
		t.Errorf("the shots are not about trip:\n%s", p.Document)
	}
}
