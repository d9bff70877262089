// What writers bring along from other languages. These tables name an operator
// or a library function; how that is spelled comes from the syntax and the context.

package repair

import (
	"strings"

	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/lazy"
)

// byWord turns lists of words, parted by spaces, into a table by word.
func byWord[V comparable](lists map[V]string) map[string]V {
	table := map[string]V{}
	for value, words := range lists {
		for word := range strings.FieldsSeq(words) {
			table[word] = value
		}
	}
	return table
}

func setOf(words string) map[string]bool { return byWord(map[bool]string{true: words}) }

// foreignOperators are looked up in lower case. Those of two words are joined by "_".
var foreignOperators = byWord(map[types.Op]string{
	types.And:          "and & ∧ andalso",
	types.Or:           "or | ∨ orelse",
	types.Not:          "not ~ ¬",
	types.Equal:        "= === is eq equals :=",
	types.NotEqual:     "<> !== =! /= ~= ≠ ne is_not xor ^",
	types.Less:         "lt",
	types.Greater:      "gt",
	types.LessEqual:    "=< ≤ le <==",
	types.GreaterEqual: "=> ≥ ge >==",
	types.Add:          "plus ++ .. +=",
	types.Subtract:     "minus -=",
	types.Multiply:     "times × · *=",
	types.Divide:       "div ÷ \\",
	types.Remainder:    "mod rem",
})

// operatorFunctions are operators that are called by name, as in a.equals(b). Names are folded.
var operatorFunctions = byWord(map[types.Op]string{
	types.Equal:     "equals equal eq isequal",
	types.Add:       "add plus sum",
	types.Subtract:  "sub subtract minus",
	types.Multiply:  "mul multiply times",
	types.Divide:    "div divide",
	types.Remainder: "mod rem remainder",
	types.Less:      "isbefore before lessthan",
	types.Greater:   "isafter after greaterthan",
	types.Negate:    "neg negate",
})

// synonyms gives, for a folded name, the functions and conversions that it may stand for.
var synonyms = byWord(map[string]string{
	"i2s f2s formatDate pathToStr Str": "str string tostring tostr itoa text show valueof format inttostr inttostring i2s f2s",
	"f2i s2i Int":                      "int toint integer parseint atoi trunc truncate long int64 number strtoint f2i s2i",
	"i2f s2f Float":                    "float tofloat double todouble parsefloat float64 atof inttofloat i2f s2f",
	"abs fabs":                         "abs fabs absolute absolutevalue",
	"min fmin":                         "min fmin minimum minof least coerceatmost",
	"max fmax":                         "max fmax maximum maxof greatest coerceatleast",
	"len":                              "length size count strlen charcount",
	"upper":                            "touppercase toupper uppercase upcase strtoupper ucase",
	"lower":                            "tolowercase tolower lowercase downcase strtolower lcase casefold",
	"trim":                             "strip trimspace trimmed",
	"reverse":                          "reversed rev strrev",
	"contains":                         "includes include has containsstring strcontains",
	"startsWith":                       "hasprefix beginswith startwith",
	"endsWith":                         "hassuffix endwith",
	"indexOf":                          "find index strpos position search",
	"replace":                          "replaceall gsub strreplace",
	"substring":                        "substr slice",
	"concat":                           "append concatenate cat strcat join",
	"pow":                              "power powf",
	"sqrt":                             "squareroot",
	"ceil":                             "ceiling roundup",
	"floor":                            "rounddown",
	"round":                            "roundtoint",
	"year":                             "getyear getfullyear",
	"month":                            "getmonth",
	"day":                              "getdate getday dayofmonth",
	"weekday":                          "dayofweek isoweekday",
	"addDays":                          "plusdays",
	"parseDate":                        "date todate",
	"toPath":                           "path",
	"mkPair":                           "pair makepair",
	"fst":                              "first",
	"snd":                              "second",
})

// conversions are the library's functions that a writer may take for granted.
var conversions = map[string]cost{
	"i2f": costConversion, "i2s": costConversion, "f2s": costConversion,
	"formatDate": costConversion, "pathToStr": costConversion, "toPath": costConversion, "parseDate": costConversion,
	"dateToInt": costConversion + 2, "len": 48, "s2i": 52, "s2f": 52, "f2i": 60,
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
	powerFunction    = "pow"
	roundFunction    = "round"
	containsFunction = "contains"
	sliceFunction    = "substring"
	daysFunction     = "dateToInt"
	lengthFunction   = "len"
)

// foreignTypes are looked up by folded name.
var foreignTypes = byWord(map[*types.Type]string{
	types.Int:   "integer long short int32 int64 i32 i64 u32 u64 uint usize nat number bigint",
	types.Float: "double real decimal float32 float64 f32 f64",
	types.Str:   "string text char",
	types.Bool:  "boolean",
	types.Date:  "localdate datetime",
})

var (
	// namespaces stand before a function's name, as in Math.abs(x). They are folded.
	namespaces = setOf("math strings string str strconv std np numpy integer int float double")
	// fillers say nothing in a function that is one expression.
	fillers       = setOf("return ;")
	binders       = setOf("let val var const")
	functionWords = setOf("def fn func function public private static pub export")
	arrows        = setOf("-> => → ⇒ := ==")
	emptyTests    = setOf("isempty empty")
	indexers      = setOf("charat at get")
	elseIfs       = setOf("elif elsif elseif")
	// branchOpeners stand where a conditional's branch begins, and branchEnders where it ends.
	branchOpeners = setOf("then :")
	branchEnders  = setOf("end fi endif")
)

const (
	openers = "([{"
	closers = ")]}"
	quotes  = "\"'`“”„‘’«»"
)

// lookalikes are what word processors and input methods put in.
var lookalikes = byWord(map[string]string{"-": "− – — ‑", "(": "（", ")": "）", "{": "｛", "}": "｝", ",": "，", ":": "：", "=": "＝"})

// foreignSymbols have several characters. The longest come first.
var foreignSymbols = strings.Fields("=== !== <== >== ** <> =< => =! /= ~= := -> ++ += -= *= ..")

var bitOperation = lazy.Regexp(`([^&]&|<<|>>)\s*\d`)

func isOpener(text string) bool { return len(text) == 1 && strings.Contains(openers, text) }
func isCloser(text string) bool { return len(text) == 1 && strings.Contains(closers, text) }
