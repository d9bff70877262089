// The kinds of slip that need lists, maps, macros or CEL. They are model-written, as the others are.

package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

var collectionKinds = []kind{
	{"another name for a macro or a builtin", func(s slipper) slip { return s.swap(builtinNames) }},
	{"a lambda or a comprehension", slipper.lambda},
	{"a length as a field, or isEmpty", slipper.length},
	{"a method for in, or not in", slipper.membership},
	{"null for has", slipper.presence},
	{"another spelling of a type", slipper.typeSpelling},
	{"a field for a key, or a call for an index", slipper.subscript},
	{"a regular expression's lone backslash", slipper.backslash},
}

var celKinds = []kind{
	{"another name for self", func(s slipper) slip {
		return s.swap(map[string]string{"self": "this object obj spec", "oldSelf": "old oldObject old_self"})
	}},
	{"if and else for ?:", slipper.ifElse},
	{"a duration or a time in another spelling", slipper.time},
}

var builtinNames = map[string]string{
	"exists": "any some anyMatch", "all": "every forall forAll allMatch", "exists_one": "existsOne one", "filter": "where select", "map": "select transform",
	"size": "len length count", "has": "exists isSet defined", "matches": "match test regex", "sum": "total",
	"lowerAscii": "lower toLower toLowerCase", "double": "float toDouble", "orValue": "orElse or getOrElse",
}

// spelled gives an expression's text as it stands in the original.
func (s slipper) spelled(e *grammar.Expr) string {
	first, last := s.span(e)
	end := s.tokens[last].Position.Column - 1 + len([]rune(s.tokens[last].Text))
	return string([]rune(s.text)[s.tokens[first].Position.Column-1 : end])
}

// replace gives an expression one of some other texts. In those, $1 and so on are its operands.
func (s slipper) replace(e *grammar.Expr, operands []*grammar.Expr, texts ...string) slip {
	text := pick(s, texts...)
	for i, operand := range operands {
		text = strings.ReplaceAll(text, fmt.Sprint("$", i+1), s.spelled(operand))
	}
	first, last := s.span(e)
	changed := map[int]string{first: text}
	for i := first + 1; i <= last; i++ {
		changed[i] = ""
	}
	return slipOf(changed)
}

func (s slipper) lambda() slip {
	e := s.phrase(func(e *grammar.Expr) bool { return e.Kind == ast.BinderExpr && len(e.Args) == 3 })
	if e == nil {
		return slip{}
	}
	python := map[types.Op]string{
		types.All: "all($3 for $2 in $1)", types.Exists: "any($3 for $2 in $1)",
		types.Filter: "[$2 for $2 in $1 if $3]", types.Transform: "[$3 for $2 in $1]",
	}[e.Op]
	if s.random.IntN(2) == 0 {
		return s.replace(e, e.Args, cmp.Or(python, e.Text+"($1, $2, $3)"), e.Text+"($1, $2 => $3)")
	}
	at, name := s.index(e.Args[1].Position), e.Args[1].Text
	return slipOf(map[int]string{at: pick(s, name+" =>", "("+name+") =>", name+" ->", "lambda "+name+":", "|"+name+"|", name+":"), at + 1: ""})
}

func isSize(e *grammar.Expr) bool {
	return e.Text == "size" && e.Function != nil && e.Args[0].Op == types.NoOp
}

func (s slipper) length() slip {
	e := s.phrase(func(e *grammar.Expr) bool {
		return isSize(e) || e.Op == types.Equal && isSize(e.Args[0]) && e.Args[1].Text == "0"
	})
	switch {
	case e == nil:
		return slip{}
	case e.Op == types.Equal:
		return s.replace(e, e.Args[0].Args, "$1.isEmpty()", "isEmpty($1)", "$1.empty")
	}
	return s.replace(e, e.Args, "$1.length", "$1.size", "$1.Count", "$1.len()")
}

func (s slipper) membership() slip {
	e := s.phrase(func(e *grammar.Expr) bool {
		return e.Op == types.In || e.Op == types.Not && ast.Unparen(e.Args[0]).Op == types.In
	})
	switch {
	case e == nil:
		return slip{}
	case e.Op == types.Not:
		return s.replace(e, ast.Unparen(e.Args[0]).Args, "$1 not in $2", "$1 !in $2", "not $1 in $2")
	case e.Args[1].Type.IsMap():
		return s.replace(e, e.Args, "$2.containsKey($1)", "$2.has($1)", "has($2[$1])", "$2[$1] != null", "$1 in $2.keys()")
	}
	return s.replace(e, e.Args, "$2.contains($1)", "$2.includes($1)", "contains($2, $1)", "$2.indexOf($1) >= 0")
}

func (s slipper) presence() slip {
	e := s.phrase(func(e *grammar.Expr) bool { return e.Op == types.Has || e.Op == types.Not && e.Args[0].Op == types.Has })
	switch {
	case e == nil:
		return slip{}
	case e.Op == types.Not:
		return s.replace(e, e.Args[0].Args, "$1 == null", "$1 is None", "$1 == nil", "$1 === undefined")
	}
	if at, _ := s.span(e); at > 0 && s.tokens[at-1].Text == "!" {
		return slip{}
	}
	return s.replace(e, e.Args, "$1 != null", "$1 is not None", "$1 != nil", "$1.exists()", "$1.isPresent()")
}

func (s slipper) typeSpelling() slip {
	i := s.token(func(i int, t syntax.Token) bool { return i < s.body && (t.Text == "List" || t.Text == "Map") })
	if i < 0 {
		return slip{}
	}
	var lexemes []string
	for _, t := range s.tokens[i:] {
		lexemes = append(lexemes, t.Text)
	}
	_, length := syntax.CutType(lexemes)
	last := i + length - 1
	if lexemes[0] == "Map" {
		return slipOf(pick(s, map[int]string{i: "dict", i + 1: "[", last: "]"}, map[int]string{i: "map", i + 1: "[", i + 3: "]", last: ""}, map[int]string{i: "HashMap"}))
	}
	return slipOf(pick(s, map[int]string{i: "[]", i + 1: "", last: ""}, map[int]string{i: "list", i + 1: "[", last: "]"},
		map[int]string{i: "", i + 1: "", last: "[]"}, map[int]string{i: "", i + 1: "[", last: "]"}, map[int]string{i: pick(s, "Array", "Vec")}))
}

func (s slipper) subscript() slip {
	e := s.phrase(func(e *grammar.Expr) bool { return e.Op == types.Index })
	if e == nil {
		return slip{}
	}
	texts := []string{"$1.get($2)", "$1($2)"}
	if key := e.Args[1]; key.Kind == ast.LiteralExpr && key.Type == types.Str {
		texts = append(texts, "$1."+key.Value.Str())
	} else if key.Text == "0" {
		texts = append(texts, "$1.first()")
	}
	return s.replace(e, e.Args, texts...)
}

func (s slipper) backslash() slip {
	return s.rewrite(func(_ int, t syntax.Token) bool { return t.Kind == syntax.StrToken && strings.Contains(t.Text, `\`) }, func(quoted string) string {
		if cooked, isRaw := strings.CutPrefix(quoted, "r"); isRaw {
			return cooked
		}
		return strings.ReplaceAll(quoted, `\\`, `\`)
	})
}

func (s slipper) ifElse() slip {
	e := s.phrase(func(e *grammar.Expr) bool { return e.Op == types.Conditional })
	if e == nil {
		return slip{}
	}
	first, last := s.span(e)
	from, to := s.span(e.Args[1])
	start, end := "if "+s.tokens[first].Text, s.tokens[last].Text
	return slipOf(pick(s,
		map[int]string{first: start, from - 1: "then", to + 1: "else"},
		map[int]string{first: start, from - 1: "{", to + 1: "} else {", last: end + " }"},
		map[int]string{first: "if (" + s.tokens[first].Text, from - 1: ")", to + 1: "else"}))
}

func (s slipper) time() slip {
	e := s.phrase(func(e *grammar.Expr) bool {
		return e.Kind == ast.CallExpr && (e.Text == "duration" || e.Text == "timestamp") && e.Args[0].Kind == ast.LiteralExpr
	})
	if e == nil {
		return slip{}
	}
	text := e.Args[0].Value.Str()
	if e.Text == "timestamp" {
		return s.replace(e, e.Args, "$1", "timestamp('"+strings.TrimSuffix(text, "T00:00:00Z")+"')")
	}
	inWords := strings.NewReplacer("48h", "2d", "24h", "1d", "ms", " milliseconds", "h", " hours", "m", "min", "s", "sec").Replace(text)
	return s.replace(e, e.Args, "$1", text, "duration('"+inWords+"')")
}
