// What repair takes for granted, beyond the tables of package foreign.

package repair

import (
	"strings"

	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
)

// conversions are the library's functions that a writer may take for granted.
var conversions = map[string]cost{
	"i2f": costConversion, "i2s": costConversion, "f2s": costConversion,
	"formatDate": costConversion, "pathToStr": costConversion, "toPath": costConversion, "parseDate": costConversion,
	"dateToInt": costConversion + 2, "len": 48, "s2i": 52, "s2f": 52, "f2i": 60,
	"size": 49, "double": costConversion, "int": costConversion, "uint": costConversion + 2, "string": costConversion + 4,
	"duration": costNamed, "timestamp": costNamed, "optional.of": costConversion, "quantity": costConversion, "semver": costConversion,
}

// conversionCost is that of leaving out a function of the library. Of CEL's overloads, some lose more than others.
func conversionCost(c callee) (listed cost, isListed bool) {
	listed, isListed = conversions[c.name]
	switch from := c.params[0]; {
	case c.name != "int" && c.name != "uint" && c.name != "double" && c.name != "string":
	case from == types.Float && c.result != types.Str:
		listed = conversions["f2i"]
	case from != types.Int && from != types.Uint && from != types.Float:
		listed = conversions["s2i"]
	}
	return listed, isListed
}

// standIns are the library's functions that other languages write as operators.
var standIns = map[types.Op][]string{
	types.Add:      {"concat", "addDays"},
	types.Multiply: {"repeat"},
	types.Divide:   {"join"},
	types.And:      {"concat"},
	types.Or:       {"concat"},
}

// Other functions of the library that foreign forms come to.
const (
	powerFunction = "pow"
	roundFunction = "round"
	daysFunction  = "dateToInt"
)

// lengthFunctions count a text's characters: the first that the context has.
var lengthFunctions = []string{"len", "size"}

const (
	// fillers say nothing in a function that is one expression.
	fillers foreign.Set = "return ;"
	arrows  foreign.Set = "-> => := =="
	// branchOpeners stand where a conditional's branch begins, and branchEnders where it ends.
	branchOpeners foreign.Set = "then :"
	branchEnders  foreign.Set = "end fi endif"

	openers = "([{"
	closers = ")]}"
)

func isOpener(text string) bool { return len(text) == 1 && strings.Contains(openers, text) }
func isCloser(text string) bool { return len(text) == 1 && strings.Contains(closers, text) }
