// The words of other languages that stand for one of ours. Operators are named as std spells them.

package foreign

import (
	"strings"

	"github.com/guided/guided/internal/wording"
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

// A Set is a list of words, parted by spaces.
type Set string

// Has reports whether a word is in the set.
func (s Set) Has(word string) bool {
	for member := range strings.FieldsSeq(string(s)) {
		if member == word {
			return true
		}
	}
	return false
}

// Words that say nothing, or the same in every language.
const (
	// Namespaces stand before a function's name, as in Math.abs(x). They are folded.
	Namespaces    Set = "math strings string str strconv slices maps std np numpy integer int float double object"
	FunctionWords Set = "fun func fn def function"
	Modifiers     Set = "pub public private static export"
	Declarers     Set = "let val var const"
	ElseIfs       Set = "elif elsif elseif"
	// Nulls are in lower case.
	Nulls Set = "null nil none undefined"
	// Selves name the value that a rule is about.
	Selves Set = "self this object obj it spec value resource msg"
)

// An alias has the words that mean the same as ours wherever they are legal, and those that only may.
type alias struct {
	ours       string
	same, like Set
}

// Those of two words are joined by "_".
var operators = []alias{
	{"&&", "and andalso", "&"},
	{"||", "or orelse", "|"},
	{"!", "not", "~"},
	{"==", "= === is eq", "equals :="},
	{"!=", "<> !== ~= ne is_not", "=! /= xor ^"},
	{"<", "lt", ""},
	{">", "gt", ""},
	{"<=", "=< le", "<=="},
	{">=", "=> ge", ">=="},
	{"+", "plus", "++ .. +="},
	{"-", "minus", "-="},
	{"*", "times", "*="},
	{"/", "", `div \`},
	{"%", "", "mod rem"},
}

// Operator gives std's spelling of what some language means by a word, in any case, or "".
func Operator(word string) (ours string, isCertain bool) {
	word = strings.ToLower(word)
	for _, o := range operators {
		if isCertain = o.ours == word || o.same.Has(word); isCertain || o.like.Has(word) {
			return o.ours, isCertain
		}
	}
	return "", false
}

// Names are folded. Ours are the functions of std, then its conversions, then CEL's functions.
var functions = []alias{
	{"i2s f2s formatDate pathToStr Str string", "str string tostring tostr tos itoa inttostr inttostring i2s f2s", "text show valueof format"},
	{"f2i s2i Int int", "int integer long i32 i64 int32 int64 toint toi parseint atoi trunc truncate strtoint f2i s2i", "number"},
	{"i2f s2f Float double", "float double f64 float64 tofloat todouble tof parsefloat atof inttofloat i2f s2f", ""},
	{"uint", "uint32 uint64 touint", ""},
	{"abs fabs", "abs fabs absolute absolutevalue", ""},
	{"min fmin", "min fmin minof minimum", "least coerceatmost"},
	{"max fmax", "max fmax maxof maximum", "greatest coerceatleast"},
	{"len size", "len size length strlen count", "charcount"},
	{"upper upperAscii", "upper toupper uppercase touppercase upcase strtoupper", "ucase"},
	{"lower lowerAscii", "lower tolower lowercase tolowercase downcase strtolower", "lcase casefold"},
	{"trim", "strip trimspace", "trimmed"},
	{"reverse", "reversed strrev", "rev"},
	{"sort", "sorted", ""},
	{"distinct", "unique uniq", "set toset"},
	{"contains", "includes include", "has containsstring strcontains"},
	{"startsWith", "hasprefix beginswith startwith", ""},
	{"endsWith", "hassuffix endwith", ""},
	{"indexOf", "find index", "strpos position search"},
	{"matches", "regexmatch matchesregex ismatch matchstring", "match regex regexp test search like"},
	{"replace", "replaceall", "gsub strreplace"},
	{"substring", "", "substr slice"},
	{"concat", "++ strcat concatenate", "append cat join"},
	{"sum", "", "total"},
	{"pow", "", "power powf"},
	{"sqrt", "squareroot", ""},
	{"ceil", "ceiling", "roundup"},
	{"floor", "", "rounddown"},
	{"round", "", "roundtoint"},
	{"year getFullYear", "year getfullyear", "getyear"},
	{"month", "", "getmonth"},
	{"day", "", "getdate getday dayofmonth"},
	{"weekday", "", "dayofweek isoweekday"},
	{"addDays", "plusdays", ""},
	{"parseDate timestamp", "date", "todate parsedate time datetime parsetime"},
	{"duration", "parseduration toduration", ""},
	{"orValue", "orelse ordefault unwrapor valueor", ""},
	{"hasValue", "ispresent issome", ""},
	{"toPath", "path", ""},
	{"mkPair", "pair", "makepair"},
	{"fst", "first", ""},
	{"snd", "second", ""},
}

// Functions lists the library's functions and conversions that a name may stand for, likeliest first.
func Functions(name string) (ours []string, isCertain bool) {
	name = wording.Fold(name)
	for _, f := range functions {
		if same := f.same.Has(name); same || f.like.Has(name) {
			ours, isCertain = append(ours, strings.Fields(f.ours)...), same
		}
	}
	return ours, isCertain
}
