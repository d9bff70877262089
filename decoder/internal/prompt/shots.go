// The worked examples that show a model the syntax. All are model-written, and
// a prompt holds only those that are well typed in its context.

package prompt

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
)

var paperShots = []Shot{
	{"the area of a wall", "fun area(width: Int, height: Int): Int = (width * height)"},
	{"the length of a word plus the length of its ending", "fun letters(word: Str, ending: Str): Int = (len(word) + len(ending))"},
	{"whether text has fewer than n characters", "fun isShort(text: Str, n: Int): Bool = (len(text) < n)"},
	{"b if a is 1, otherwise a", "fun pick(a: Int, b: Int): Int = if (a == 1) { b } else { a }"},
	{"whether a date is on a weekend", "fun isFree(date: Date): Bool = isWeekend(date)"},
}

var stdShots = []Shot{
	{"The hours in some days, minus the hours slept.", "fun awake(days: Int, slept: Int): Int = days * 24 - slept"},
	{"Whether the word has more than 12 characters.", "fun isLong(word: Str): Bool = len(word) > 12"},
	{`"hot" if degrees is above 30, otherwise "mild".`, `fun weather(degrees: Int): Str = if degrees > 30 { "hot" } else { "mild" }`},
	{"The motto backwards.", "fun mirror(motto: Str): Str = reverse(motto)"},
	{"Whether wind is at least 3 and it is not raining.", "fun canSail(wind: Int, raining: Bool): Bool = wind >= 3 && !raining"},
	{`The number of laps as text, followed by " laps".`, `fun lapText(laps: Int): Str = concat(i2s(laps), " laps")`},
	{"The width plus the gap, divided by 2.5.", "fun tiles(width: Float, gap: Float): Float = (width + gap) / 2.5"},
	{`Whether the tune is "waltz" or ends with "polka".`, `fun isDance(tune: Str): Bool = tune == "waltz" || endsWith(tune, "polka")`},
	{"Whether the month of sowing is not 5.", "fun offSeason(sown: Date): Bool = month(sown) != 5"},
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
		shots = slices.Concat(stdShots, contextShots(shown))
	}
	return slices.DeleteFunc(shots, func(shot Shot) bool {
		_, err := c.Check(shot.Assistant)
		return err != nil
	})
}

// contextShots show how the context's own records, methods and functions are used.
func contextShots(shown []declaration) []Shot {
	var records []*grammar.Type
	var method, function *grammar.Function
	for _, d := range shown {
		switch f := d.function; {
		case d.declaredType != nil && len(d.declaredType.Fields) > 0:
			records = append(records, d.declaredType)
		case f == nil:
		case f.Receiver != nil && len(f.Params) == 0:
			method = f
		case f.Receiver == nil && function == nil && !d.isStandard():
			function = f
		}
	}
	var shots []Shot
	if len(records) > 0 {
		first, last := records[0], records[len(records)-1]
		field := first.Fields[0]
		shots = append(shots, memberShot(first, "The "+field.Name, field.Name, field.Name, field.Type))
		for _, field := range slices.Backward(last.Fields) {
			if field.Type == grammar.Str {
				request := fmt.Sprintf(`Whether "none" is the %s`, field.Name)
				shots = append(shots, memberShot(last, request, "isNone", field.Name+` == "none"`, grammar.Bool))
				break
			}
		}
	}
	if method != nil {
		shots = append(shots, memberShot(method.Receiver, "The "+method.Name, "ask", method.Name+"()", method.Result))
	}
	if function != nil {
		shots = append(shots, callShot(function))
	}
	return shots
}

func memberShot(owner *grammar.Type, request, name, use string, result *grammar.Type) Shot {
	parameter := strings.ToLower(string([]rune(owner.Name)[:1]))
	return Shot{
		User:      fmt.Sprintf("%s of the %s.", request, strings.ToLower(owner.Name)),
		Assistant: fmt.Sprintf("fun %s(%s: %s): %s = %s.%s", name, parameter, owner.Name, result.Name, parameter, use),
	}
}

func callShot(f *grammar.Function) Shot {
	names := make([]string, len(f.Params))
	for i, p := range f.Params {
		names[i] = p.Name
	}
	return Shot{
		User:      cmp.Or(summary(f.Doc), "Call "+f.Name+"."),
		Assistant: fmt.Sprintf("fun answer(%s): %s = %s(%s)", parameterList(f.Params), f.Result.Name, f.Name, strings.Join(names, ", ")),
	}
}
