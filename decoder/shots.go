// The worked examples that show a model the syntax. All are model-written, and
// a prompt holds only those that are well typed in its context.

package decoder

import (
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
)

var paperShots = []Shot{
	{"one more than a times b", "fun next(a: Int, b: Int): Int = ((a * b) + 1)"},
	{"whether text has fewer than n characters", "fun isShort(text: Str, n: Int): Bool = (len(text) < n)"},
	{"b if a is 1, otherwise a", "fun pick(a: Int, b: Int): Int = if (a == 1) { b } else { a }"},
	{"how many digits n has", "fun digits(n: Int): Int = len(i2s(n))"},
}

var stdShots = []Shot{
	{"The hours in some days, minus the hours slept.", "fun awake(days: Int, slept: Int): Int = days * 24 - slept"},
	{"Whether the word has more than 12 characters.", "fun isLong(word: Str): Bool = len(word) > 12"},
	{`"hot" if degrees is above 30, otherwise "mild".`, `fun weather(degrees: Int): Str = if degrees > 30 { "hot" } else { "mild" }`},
	{"The motto backwards, in upper case.", "fun mirror(motto: Str): Str = upper(reverse(motto))"},
	{"Whether wind is at least 3 and it is not raining.", "fun canSail(wind: Int, raining: Bool): Bool = wind >= 3 && !raining"},
	{`The number of laps as text, followed by " laps".`, `fun lapText(laps: Int): Str = concat(i2s(laps), " laps")`},
	{"The width plus the gap, divided by 2.5.", "fun tiles(width: Float, gap: Float): Float = (width + gap) / 2.5"},
	{`Whether the tune is "waltz" or ends with "polka".`, `fun isDance(tune: Str): Bool = tune == "waltz" || endsWith(tune, "polka")`},
	{"The month of the day 40 days after sowing.", "fun harvest(sown: Date): Int = month(addDays(sown, 40))"},
	{"The spare if the main tank is 0, otherwise the main tank.", "fun fuel(main: Int, spare: Int): Int = if main == 0 { spare } else { main }"},
}

// repairShots are in the syntax that both languages share.
var repairShots = []Shot{
	{repairRequest("fun scale(a: Int, b: Int): Int = (a * b"), "fun scale(a: Int, b: Int): Int = (a * b)"},
	{repairRequest("fun same(x: Int, y: Int): Int = (x == y)"), "fun same(x: Int, y: Int): Bool = (x == y)"},
	{repairRequest("fun grow(size: Int): Int = (sise + 1)"), "fun grow(size: Int): Int = (size + 1)"},
}

func shotsFor(c *grammar.Context, shown []declaration, repair bool) []Shot {
	var shots []Shot
	switch {
	case repair:
		shots = slices.Clone(repairShots)
	case c.IsPaper():
		shots = slices.Clone(paperShots)
	default:
		shots = slices.Concat(stdShots, memberShots(shown))
	}
	return slices.DeleteFunc(shots, func(shot Shot) bool {
		_, err := c.Check(shot.Assistant)
		return err != nil
	})
}

// memberShots show a field and a method, by the context's first of each.
func memberShots(shown []declaration) []Shot {
	var shots []Shot
	if i := slices.IndexFunc(shown, func(d declaration) bool { return d.declaredType != nil && len(d.declaredType.Fields) > 0 }); i >= 0 {
		owner := shown[i].declaredType
		field := owner.Fields[0]
		shots = append(shots, memberShot(owner, field.Name, field.Name, field.Type))
	}
	if i := slices.IndexFunc(shown, isPlainMethod); i >= 0 {
		method := shown[i].function
		shots = append(shots, memberShot(method.Receiver, method.Name, method.Name+"()", method.Result))
	}
	return shots
}

func isPlainMethod(d declaration) bool {
	return d.function != nil && d.function.Receiver != nil && len(d.function.Params) == 0
}

func memberShot(owner *grammar.Type, name, use string, result *grammar.Type) Shot {
	parameter := strings.ToLower(string([]rune(owner.Name)[:1]))
	return Shot{
		User:      fmt.Sprintf("The %s of the %s.", name, strings.ToLower(owner.Name)),
		Assistant: fmt.Sprintf("fun get(%s: %s): %s = %s.%s", parameter, owner.Name, result.Name, parameter, use),
	}
}
