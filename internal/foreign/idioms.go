// The calls and operators of other languages that are no one function of ours.

package foreign

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"unicode"

	"github.com/guided/guided/internal/wording"
)

// Reach says how much a syntax must have for an idiom to be of use.
type Reach uint8

// Each has all of those before it.
const (
	Basic Reach = iota
	Collections
	CEL
)

// ReachOf is that of a syntax.
func ReachOf(hasCollections, isCEL bool) Reach {
	switch {
	case isCEL:
		return CEL
	case hasCollections:
		return Collections
	}
	return Basic
}

// An Idiom says what to write for a call, a method call, a field or an operator.
type Idiom struct {
	names Set // folded
	on    Set // the types of a, with List and Map for any such; "" for all
	// Text is in std's syntax. Its operands are a, b and c, a receiver first. It binds the writer's
	// variable as x, and one of its own as v. A call in it stands for a method too.
	Text   string
	Caveat string // what differs from the other language
}

// Names of forms that have no one word.
const (
	Index   = "[]"
	Slice   = "[:]"
	IsNull  = "isnull"
	NotNull = "notnull"
	Truth   = "bool" // a value that stands for a condition
)

const (
	containing Set = "contains includes include has haskey containskey hasownproperty hasfield hasattr member"
	indexing   Set = "charat at get " + Index
	implying   Set = "implies => -> ==> -->"
	presence   Set = NotNull + " isnotnull isset isdefined defined exists ispresent hasvalue"
)

// Of those with one name, the first that is well typed is meant.
var idioms = [...][]Idiom{
	Basic: {
		{"equals equal eq isequal", "", "a == b", ""},
		{"add plus sum", "", "a + b", ""},
		{"sub subtract minus", "", "a - b", ""},
		{"mul multiply times", "", "a * b", ""},
		{"div divide", "Int", "a / b", "a division of Ints rounds toward zero"},
		{"divide", "Float", "a / b", ""},
		{"mod rem remainder", "", "a % b", "a remainder has the sign of its left operand"},
		{"isbefore before lessthan", "", "a < b", ""},
		{"isafter after greaterthan", "", "a > b", ""},
		{"neg negate", "", "-a", ""},
		{"&", "Bool", "a && b", ""},
		{"|", "Bool", "a || b", ""},
		{"^ xor", "Bool", "a != b", ""},
		{"~", "Bool", "!a", ""},
		{"~", "Int", "-a - 1", ""},
		{"str string tostring", "Bool", `if a { "true" } else { "false" }`, ""},
		{"int", "Bool", "if a { 1 } else { 0 }", ""},
		{"isempty empty", "Str", "len(a) == 0", ""},
		{"in", "Str", "contains(b, a)", ""},
		{"substring substr", "Str", "substring(a, b, len(a))", ""},
		{"substr", "Str", "substring(a, b, b + c)", ""},
		{Slice, "Str", "substring(a, b, c)", ""},
	},
	Collections: {
		{indexing, "Str", "charAt(a, b)", ""},
		{indexing, "Str", "substring(a, b, b + 1)", ""},
		{"get at elementat", "List Map", "a[b]", ""},
		{"get getordefault getorelse", "Map", "if b in a { a[b] } else { c }", ""},
		{"first head", "List", "a[0]", ""},
		{"last", "List", "a[size(a) - 1]", ""},
		{Slice + " sublist", "List", "slice(a, b, c)", ""},
		{"isempty empty", "", "size(a) == 0", ""},
		{"isblank", "Str", "size(trim(a)) == 0", ""},
		{"any", "List", "a.exists(v, v)", ""},
		{"all", "List", "a.all(v, v)", ""},
		{"isnotempty notempty nonempty any", "", "size(a) > 0", ""},
		{Truth, "List Map", "size(a) > 0", ""},
		{Truth, "Optional", "orValue(a, false)", ""},
		{Truth, "", "has(a)", "that asks only whether it is there"},
		{containing, "List Map", "b in a", ""},
		{containing, "", "has(a[b])", ""},
		{"in isin oneof", "", "a in b", ""},
		{"in", "Str", "has(b[a])", ""},
		{"containsvalue hasvalue", "Map", "a.exists(v, a[v] == b)", ""},
		{"containsall", "List Map", "b.all(v, v in a)", ""},
		{"containsany", "List Map", "b.exists(v, v in a)", ""},
		{"count", "List", "size(a.filter(v, v == b))", ""},
		{"keys keyset", "Map", "a.map(v, v)", ""},
		{"values", "Map", "a.map(v, a[v])", ""},
		{"stream iter intoiter tolist toarray collect list aslist", "List", "a", ""},
		{"concat ++ extend", "Str List", "a + b", ""},
		{"+ append concat", "List", "a + [b]", ""},
		{"+", "", "[a] + b", ""},
		{"=~", "Str", "matches(a, b)", ""},
		{"!~", "Str", "!matches(a, b)", ""},
		{"equalsignorecase equalfold", "Str", "lower(a) == lower(b)", ""},
		{"between", "", "b <= a && a <= c", ""},
		{implying, "Bool", "!a || b", ""},
		{presence, "Optional", "hasValue(a)", ""},
		{presence, "", "has(a)", ""},
		{IsNull, "Optional", "!hasValue(a)", ""},
		{IsNull, "", "!has(a)", ""},
		{"??", "Optional", "orValue(a, b)", ""},
		{"?? coalesce orelse ordefault orvalue default", "", "if has(a) { a } else { b }", ""},

		{"any some anymatch exist contains", "", "a.exists(x, b)", ""},
		{"every allmatch forall", "", "a.all(x, b)", ""},
		{"none nonematch", "", "!a.exists(x, b)", ""},
		{"one exactlyone existsone", "", "a.exists_one(x, b)", ""},
		{"where select findall", "", "a.filter(x, b)", ""},
		{"reject filternot", "", "a.filter(x, !b)", ""},
		{"select collect transform", "", "a.map(x, b)", ""},
		{"count countif", "", "size(a.filter(x, b))", ""},
		{"sum sumof sumby", "", "sum(a.map(x, b))", ""},
		{"find first", "", "a.filter(x, b)[0]", "that fails if there is none"},
	},
	CEL: {
		{"abs", "Int", "if a < 0 { -a } else { a }", ""},
		{"abs", "Float", "if a < 0.0 { -a } else { a }", ""},
		{"min", "", "if a < b { a } else { b }", ""},
		{"max", "", "if a > b { a } else { b }", ""},
		{"equalsignorecase equalfold", "Str", "lowerAscii(a) == lowerAscii(b)", ""},
	},
}

// Idioms lists those for a name with so many operands. A variable that is bound counts as none.
func Idioms(reach Reach, name string, operands int, binds bool) (found []Idiom) {
	name = wording.Fold(name)
	for _, list := range idioms[:reach+1] {
		for _, idiom := range list {
			if idiom.names.Has(name) && idiom.Operands() == operands && strings.Contains(idiom.Text, "(x, ") == binds {
				found = append(found, idiom)
			}
		}
	}
	return found
}

// AllIdioms lists the whole table.
func AllIdioms() []Idiom { return slices.Concat(idioms[:]...) }

// Operands counts those that the text has.
func (i Idiom) Operands() (n int) {
	for word := range strings.FieldsFuncSeq(i.Text, func(r rune) bool { return !unicode.IsLetter(r) }) {
		if len(word) == 1 {
			n = max(n, strings.Index("abc", word)+1)
		}
	}
	return n
}

// Takes reports whether the first operand may be of the type, or named after the type, that has this name.
func (i Idiom) Takes(typeName string) bool {
	constructor, _, _ := strings.Cut(typeName, "<")
	return i.on == "" || i.on.Has(constructor)
}

// Binds reports whether a method of this name takes a function, in our language or another.
func Binds(name string) bool {
	return Set("all exists existsone filter map").Has(wording.Fold(name)) || Idioms(Collections, name, 2, true) != nil
}

// FreeName is a short name for a variable.
func FreeName(isTaken func(string) bool) string {
	for i := 0; ; i++ {
		if name := string("xyzkv"[i%5]) + strings.Repeat("1", i/5); !isTaken(name) {
			return name
		}
	}
}

// OnBits writes a << n, a >> n, or a & n for a mask of adjacent bits, as arithmetic that holds for a negative a too.
func OnBits(operator string, n int64) []Idiom {
	const mostBits = 62
	lowBits := func(count int) string { return fmt.Sprintf("(a %% %d + %[1]d) %% %[1]d", int64(1)<<count) }
	low, high, text := bits.TrailingZeros64(uint64(n)), bits.Len64(uint64(n)), ""
	switch {
	case operator == "<<" && n <= mostBits:
		text = fmt.Sprint("a * ", int64(1)<<n)
	case operator == ">>" && n <= mostBits:
		text = fmt.Sprintf("(a - %s) / %d", lowBits(int(n)), int64(1)<<n)
	case operator != "&" || high > mostBits || bits.OnesCount64(uint64(n)) != high-low:
		return nil
	case low == 0:
		text = lowBits(high)
	default:
		text = fmt.Sprintf("%s / %d * %[2]d", lowBits(high), int64(1)<<low)
	}
	return []Idiom{{on: "Int", Text: text, Caveat: "there are no bit operators"}}
}
