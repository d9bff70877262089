// The kinds of slip. They are model-written, as a list of what people do rather than of
// what repair undoes: the last kinds know nothing of the language, and strike anywhere.

package main

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// Each kind is drawn as often as any other, and gives the zero slip where it does not apply.
type kind struct {
	name string
	make func(slipper) slip
}

var basicKinds = []kind{
	{"a typo in a word", slipper.typo},
	{"another case", slipper.otherCase},
	{"a shortened name", slipper.shortened},
	{"another language's name", func(s slipper) slip { return s.swap(foreignNames) }},
	{"another language's operator", func(s slipper) slip { return s.swap(foreignOperators) }},
	{"another language's header", slipper.header},
	{"another language's conditional", slipper.conditional},
	{"another spelling of a number", slipper.number},
	{"other quotes, or one or both missing", slipper.quotes},
	{"a method for a function, or the reverse", slipper.callStyle},
	{"an operator for a function, or the reverse", slipper.operatorStyle},
	{"return, a semicolon or a block", slipper.statement},
	{"a missing conversion or receiver", slipper.omission},
	{"swapped arguments", slipper.swappedArguments},
	{"a wrong result type", slipper.resultType},
	{"a missing bracket or comma", func(s slipper) slip { return s.rewrite(isPunctuation, func(string) string { return "" }) }},
	{"a surplus or wrong bracket or comma", slipper.punctuation},
	{"any lexeme dropped or doubled", slipper.anyLexeme},
	{"any key missed, doubled or mistaken", slipper.anyKey},
}

var foreignNames = map[string]string{
	"Int": "int Integer Long i64", "Str": "String str string", "Bool": "bool Boolean", "Float": "float Double f64", "Date": "LocalDate",
	"true": "True TRUE", "false": "False", "len": "size strlen Length", "upper": "toUpperCase ToUpper uppercase to_uppercase",
	"lower": "toLowerCase ToLower downcase to_lowercase", "trim": "strip TrimSpace", "contains": "includes Contains has",
	"startsWith": "startswith HasPrefix starts_with", "endsWith": "endswith HasSuffix ends_with", "i2s": "str toString String Itoa",
	"s2i": "int parseInt toInt", "i2f": "float toFloat Float float64", "f2i": "int trunc", "f2s": "str toString", "s2f": "float parseFloat",
	"fabs": "abs Math.abs", "fmax": "max Math.max", "fmin": "min Math.min", "max": "Math.max maxOf", "min": "Math.min minOf", "abs": "Math.abs",
	"sqrt": "Math.sqrt math.Sqrt", "pow": "Math.pow power", "round": "Math.round", "floor": "math.floor", "ceil": "math.ceil ceiling",
	"substring": "substr slice mid", "indexOf": "find index instr", "replace": "replaceAll gsub", "reverse": "reversed", "pi": "Math.PI PI M_PI",
	"daysBetween": "dateDiff diffDays", "addDays": "plusDays dateAdd", "year": "getYear", "month": "getMonth", "day": "getDay",
	"weekday": "dayOfWeek", "concat": "strcat append", "count": "occurrences", "repeat": "replicate",
}

var foreignOperators = map[string]string{
	"&&": "and AND &", "||": "or OR |", "!": "not_", "==": "= === is", "!=": "<> !== /= ≠", "<=": "=< ≤", ">=": "=> ≥", "%": "mod", "*": "×", "-": "−",
}

type slipper struct {
	*original
	random *rand.Rand
}

func pick[T any](s slipper, choices ...T) T { return choices[s.random.IntN(len(choices))] }

func slipOf(texts map[int]string) slip { return slip{texts: texts} }

// token picks the index of a token that fits, or gives -1.
func (s slipper) token(fits func(i int, t syntax.Token) bool) int {
	for _, i := range s.random.Perm(len(s.tokens)) {
		if fits(i, s.tokens[i]) {
			return i
		}
	}
	return -1
}

func (s slipper) phrase(fits func(*grammar.Expr) bool) *grammar.Expr {
	for _, i := range s.random.Perm(len(s.phrases)) {
		if fits(s.phrases[i]) {
			return s.phrases[i]
		}
	}
	return nil
}

func (s slipper) rewrite(fits func(int, syntax.Token) bool, change func(string) string) slip {
	if i := s.token(fits); i >= 0 {
		return slipOf(map[int]string{i: change(s.tokens[i].Text)})
	}
	return slip{}
}

func isPunctuation(_ int, t syntax.Token) bool {
	return len(t.Text) == 1 && strings.Contains("(){}[],", t.Text)
}

// isWord leaves out the function's own name, in which there is no wrong spelling.
func isWord(i int, t syntax.Token) bool {
	return i != 1 && len(t.Text) > 1 && (t.Kind == syntax.NameToken || t.Kind == syntax.KeywordToken)
}

func (s slipper) swap(table map[string]string) slip {
	isListed := func(i int, t syntax.Token) bool {
		isLowerCase := unicode.IsLower(rune(t.Text[0]))
		isParam := isLowerCase && slices.ContainsFunc(s.tokens[min(3, s.body):s.body], func(p syntax.Token) bool { return p.Text == t.Text })
		return table[t.Text] != "" && (i >= s.body || !isLowerCase) && !isParam
	}
	return s.rewrite(isListed, func(text string) string {
		return strings.Replace(pick(s, strings.Fields(table[text])...), "not_", "not ", 1)
	})
}

func (s slipper) typo() slip { return s.rewrite(isWord, s.mistyped) }

var keyboard = []string{"1234567890-=", "qwertyuiop[]", "asdfghjkl;'", "zxcvbnm,./", "!@#$%^&*()_+", "QWERTYUIOP{}|", `ASDFGHJKL:"`, "ZXCVBNM<>?"}

// mistyped drops, doubles or swaps a character, or hits a neighbouring key instead or as well.
func (s slipper) mistyped(text string) string {
	letters := []rune(text)
	i := s.random.IntN(len(letters))
	neighbour := letters[i]
	for _, row := range keyboard {
		if at := strings.IndexRune(row, letters[i]); at >= 0 {
			neighbour = rune(row[min(max(at+pick(s, -1, 1), 0), len(row)-1)])
		}
	}
	switch s.random.IntN(5) {
	case 0:
		letters = slices.Delete(letters, i, i+1)
	case 1:
		letters = slices.Insert(letters, i, letters[i])
	case 2:
		letters[i] = neighbour
	case 3:
		letters = slices.Insert(letters, i+s.random.IntN(2), neighbour)
	case 4:
		next := min(i+1, len(letters)-1)
		letters[i], letters[next] = letters[next], letters[i]
	}
	return string(letters)
}

var humps = regexp.MustCompile(`([a-z])([A-Z])`)

func (s slipper) otherCase() slip {
	return s.rewrite(isWord, func(word string) string {
		return pick(s, strings.ToLower(word), strings.ToUpper(word), strings.ToUpper(word[:1])+word[1:], strings.ToLower(humps.ReplaceAllString(word, "${1}_$2")))
	})
}

func (s slipper) shortened() slip {
	isLong := func(i int, t syntax.Token) bool { return i >= s.body && t.Kind == syntax.NameToken && len(t.Text) > 4 }
	return s.rewrite(isLong, func(name string) string {
		consonants := name[:1] + strings.NewReplacer("a", "", "e", "", "i", "", "o", "", "u", "").Replace(name[1:])
		return pick(s, name[:3], name[:4], consonants, strings.TrimSuffix(name+"s", "ss"))
	})
}

func (s slipper) header() slip {
	if s.body == 0 || s.tokens[s.body-2].Text == syntax.TypeClose {
		return slip{}
	}
	colon, equals := s.body-3, s.body-1
	return slipOf(pick(s, map[int]string{0: pick(s, "def", "fn", "func", "function", "")}, map[int]string{colon: pick(s, " ->", " =>", "")},
		map[int]string{equals: pick(s, "=>", ":", "->", "")}, map[int]string{4: ""}, map[int]string{colon: "", colon + 1: ""}))
}

func (s slipper) conditional() slip {
	e := s.phrase(func(e *grammar.Expr) bool { return e.Op == types.Conditional })
	if e == nil || s.body == 0 {
		return slip{}
	}
	first, last := s.span(e)
	from, to := s.span(e.Args[1])
	open, closing, otherwise := from-1, to+1, to+2
	choices := []map[int]string{
		{first: "", open: "?", closing: "", otherwise: ":", otherwise + 1: "", last: ""},
		{open: "then", closing: "", otherwise + 1: "", last: ""},
		{first: "if (", open: ")", closing: "", otherwise + 1: "", last: ""},
	}
	if e.Chained {
		choices = []map[int]string{{otherwise: "elif", otherwise + 1: ""}}
	} else if e.Args[2].Op == types.Conditional {
		choices = []map[int]string{{otherwise + 1: "", last: ""}, {otherwise: "elif", otherwise + 1: "", otherwise + 2: "", last: ""}, choices[0]}
	}
	return slipOf(pick(s, choices...))
}

func (s slipper) number() slip {
	isNumber := func(_ int, t syntax.Token) bool {
		return t.Kind == syntax.IntToken || t.Kind == syntax.FloatToken || t.Kind == syntax.UintToken
	}
	return s.rewrite(isNumber, func(n string) string {
		switch whole, isFloat := strings.Contains(n, ".") && strings.HasSuffix(n, ".0"), strings.Contains(n, "."); {
		case strings.HasSuffix(n, "u"):
			return n[:len(n)-1]
		case whole:
			return pick(s, n[:len(n)-2], n[:len(n)-2], n[:len(n)-1], n+"f")
		case isFloat:
			return pick(s, strings.TrimPrefix(n, "0"), n+"f", strings.Replace(n, ".", ",", 1))
		case len(n) > 3:
			return n[:len(n)-3] + pick(s, "_", ",") + n[len(n)-3:]
		}
		return pick(s, n+".0", n+".0", `"`+n+`"`, "0"+n, n+"L")
	})
}

func (s slipper) quotes() slip {
	return s.rewrite(func(_ int, t syntax.Token) bool { return t.Kind == syntax.StrToken && t.Text[0] != 'r' }, func(quoted string) string {
		quote, text := quoted[:1], quoted[1:len(quoted)-1]
		choices := []string{"'" + text + "'", "'" + text + "'", "“" + text + "”", "`" + text + "`", quote + text, text + quote}
		if strings.ContainsFunc(text, unicode.IsLetter) && text == strings.TrimSpace(text) {
			choices = append(choices, text)
		}
		return pick(s, choices...)
	})
}

func (s slipper) callStyle() slip {
	e := s.phrase(func(e *grammar.Expr) bool {
		return e.Kind == ast.MethodExpr || e.Kind == ast.FieldExpr || e.Kind == ast.CallExpr && !strings.Contains(e.Text, ".") && len(e.Args) > 0 && e.Args[0].Op == types.NoOp && (e.Args[0].Kind != ast.LiteralExpr || e.Args[0].Type == types.Str)
	})
	if e == nil {
		return slip{}
	}
	name := s.index(e.Position)
	first, last := s.span(e.Args[0])
	switch {
	case e.Kind == ast.FieldExpr:
		return slipOf(map[int]string{name: pick(s, e.Text+"()", "get"+strings.ToUpper(e.Text[:1])+e.Text[1:]+"()")})
	case e.Kind == ast.MethodExpr && len(e.Args) == 1 && s.random.IntN(2) == 0:
		return slipOf(map[int]string{name + 1: "", name + 2: ""})
	case e.Kind == ast.MethodExpr:
		return slipOf(map[int]string{first: e.Text + "(" + s.tokens[first].Text, name - 1: "", name: "", name + 1: strings.Repeat(", ", min(len(e.Args)-1, 1))})
	case len(e.Args) == 1:
		return slipOf(map[int]string{name: "", name + 1: "", last + 1: "." + e.Text + pick(s, "()", "()", "")})
	}
	return slipOf(map[int]string{name: "", name + 1: "", last + 1: "." + e.Text + "("})
}

func (s slipper) operatorStyle() slip {
	e := s.phrase(func(e *grammar.Expr) bool {
		isSquare := e.Op == types.Multiply && e.Args[0].Kind == ast.ParamExpr && e.Args[0].String() == e.Args[1].String()
		return isSquare || e.Kind == ast.CallExpr && e.Text == "concat" || e.Op == types.Equal && e.Args[0].Type == types.Str
	})
	if e == nil {
		return slip{}
	}
	first, last := s.span(e)
	_, end := s.span(e.Args[0])
	switch e.Op {
	case types.Multiply:
		return slipOf(map[int]string{end + 1: pick(s, "**", "^"), last: "2"})
	case types.Equal:
		return slipOf(map[int]string{end + 1: ".equals(", last: s.tokens[last].Text + ")"})
	}
	return slipOf(map[int]string{first: "", first + 1: "", end + 1: pick(s, " +", " +", " ++"), last: ""})
}

func (s slipper) statement() slip {
	equals, last := s.body-1, len(s.tokens)-1
	end := s.tokens[last].Text
	if s.body == 0 {
		return slipOf(pick(s, map[int]string{0: "return " + s.tokens[0].Text}, map[int]string{last: end + ";"}))
	}
	return slipOf(pick(s, map[int]string{equals: "= return"}, map[int]string{last: end + ";"}, map[int]string{equals: "{ return", last: end + "; }"}, map[int]string{equals: "= {", last: end + " }"}))
}

func (s slipper) omission() slip {
	e := s.phrase(func(e *grammar.Expr) bool {
		return e.Kind == ast.ConversionExpr || e.Kind == ast.CallExpr && slices.Contains([]string{"i2s", "i2f", "f2s", "f2i", "s2i", "formatDate", "dateToInt", "double", "duration"}, e.Text) ||
			e.Kind == ast.FieldExpr && (e.Args[0].Kind == ast.ParamExpr || e.Args[0].Kind == ast.VariableExpr) && !e.Optional && e.Args[0].Text != "oldSelf"
	})
	if e == nil {
		return slip{}
	}
	first, last := s.span(e)
	switch {
	case e.Kind == ast.FieldExpr:
		return slipOf(map[int]string{first: "", first + 1: ""})
	case e.Args[0].Op != types.NoOp: // it keeps its parentheses
		return slipOf(map[int]string{first: ""})
	}
	return slipOf(map[int]string{first: "", first + 1: "", last: ""})
}

func (s slipper) swappedArguments() slip {
	e := s.phrase(func(e *grammar.Expr) bool { return e.Kind == ast.CallExpr && len(e.Args) > 1 })
	if e == nil {
		return slip{}
	}
	texts, at := map[int]string{}, s.random.IntN(len(e.Args)-1)
	for i, arg := range e.Args[at : at+2] {
		first, last := s.span(arg)
		for ; last > first; last-- {
			texts[last] = ""
		}
		texts[first] = e.Args[at+1-i].String()
	}
	return slipOf(texts)
}

func (s slipper) resultType() slip {
	if s.body == 0 || s.tokens[s.body-2].Text == syntax.TypeClose {
		return slip{}
	}
	return slipOf(map[int]string{s.body - 2: pick(s, "Int", "Float", "Bool", "Str")})
}

func (s slipper) punctuation() slip {
	if last := len(s.tokens) - 1; s.random.IntN(4) == 0 {
		return slipOf(map[int]string{last: s.tokens[last].Text + pick(s, ")", "}", ",")})
	}
	others := map[string]string{"(": "[ {", ")": "] } ,)", "{": "( [", "}": ") ]", "[": "( {", "]": ") }", ",": "; ."}
	return s.rewrite(isPunctuation, func(text string) string { return pick(s, text+text, pick(s, strings.Fields(others[text])...)) })
}

// carries reports whether a token is one of the body that nothing else implies.
func (s slipper) carries(i int) bool {
	t := s.tokens[i]
	return i >= s.body && !isPunctuation(i, t) && !slices.Contains([]string{".", "if", "else", ":"}, t.Text)
}

func (s slipper) anyLexeme() slip {
	i := s.random.IntN(len(s.tokens))
	if text := s.tokens[i].Text; s.random.IntN(2) == 0 {
		return slipOf(map[int]string{i: text + " " + text})
	}
	return slip{texts: map[int]string{i: ""}, erases: s.carries(i)}
}

func (s slipper) anyKey() slip {
	column := 1 + s.random.IntN(len([]rune(s.text)))
	i := len(s.tokens) - 1
	for s.tokens[i].Position.Column > column {
		i--
	}
	t := s.tokens[i]
	text := s.mistyped(t.Text)
	isName := t.Kind == syntax.NameToken || t.Kind == syntax.KeywordToken
	isLost := !strings.Contains(text, t.Text) && (!isName || len(t.Text) == 1)
	return slip{texts: map[int]string{i: text}, erases: s.carries(i) && isLost}
}
