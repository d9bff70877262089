// Arguments and examples are data, not functions, so one that has a single
// meaning is respelled and taken. One that is legal as it stands is never changed.

package advice

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/checker"
	"github.com/guided/guided/grammar/internal/parser"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/internal/literal"
)

// maxRecordDepth bounds how far into nested records fields are respelled.
const maxRecordDepth = 16

// Argument respells an argument for the type that is wanted, which may be
// Unknown. If that gives no legal argument of the type, ok is false.
func Argument(c *ast.Context, source string, want *types.Type) (respelled string, ok bool) {
	return argument(c, source, want, 0)
}

// typeOf gives nil for an argument that is not legal.
func typeOf(c *ast.Context, source string, want *types.Type) *types.Type {
	e, err := parser.Argument(c, source)
	if err != nil || checker.ArgumentFor(c, e, want) != nil {
		return nil
	}
	return e.Type
}

func argument(c *ast.Context, source string, want *types.Type, depth int) (string, bool) {
	fits := func(text string) bool { t := typeOf(c, text, want); return t != nil && types.Fits(t, want) }
	if fits(source) || len(source) > syntax.MaxSourceBytes || depth > maxRecordDepth {
		return source, fits(source)
	}
	tokens := foreign.DataTokens(source)
	plain := respellTokens(c, source, tokens)
	candidates := []string{plain}
	switch {
	case want.IsList() || want.IsMap():
		candidates = append(candidates, collection(c, source, tokens, want.Underlying(), depth))
	case want.Base != nil:
		base, _ := argument(c, source, want.Base, depth)
		candidates = append(candidates, want.Name+"("+base+")")
	case want == types.Str && isBareText(c, source, tokens) && (depth == 0 || !isNull().MatchString(source)):
		candidates = append(candidates, literal.Quote(source))
	case want == types.Date && isDate().MatchString(source):
		candidates = append(candidates, "parseDate("+literal.Quote(strings.TrimSpace(source))+")")
	case want == types.Date && typeOf(c, plain, want) == types.Str:
		candidates = append(candidates, "parseDate("+plain+")")
	case want == types.Path:
		text, _ := argument(c, source, types.Str, depth)
		candidates = append(candidates, "toPath("+text+")")
	case want == types.Pair:
		if inside, ok := enclosed(tokens); ok {
			candidates = append(candidates, "mkPair("+respellTokens(c, source, inside)+")")
		}
	case want == types.Float && isNumber().MatchString(plain):
		candidates = append(candidates, plain+".0")
	case want == types.Int && isNumber().MatchString(plain) && !isThousands().MatchString(source):
		if whole, fraction, _ := strings.Cut(plain, "."); strings.Trim(fraction, "0") == "" {
			candidates = append(candidates, whole)
		}
	default:
		candidates = append(candidates, record(c, source, tokens, want, depth))
	}
	if i := slices.IndexFunc(candidates, fits); i >= 0 {
		return candidates[i], true
	}
	return source, false
}

var (
	isNumber         = lazy.Regexp(`^-?\d+(\.\d+)?$`)
	isThousands      = lazy.Regexp(`^\s*[-+−]?[1-9]\d{0,2}\.000\s*$`) // 1.000 is a thousand in many countries
	hasGroupedDigits = lazy.Regexp(`^[^"']*\d[, ]0\d\d\b`)            // 1,000 is not the two arguments 1 and 0
	isNull           = lazy.Regexp(`^(null|Null|NULL|~)$`)
	isDate           = lazy.Regexp(`^\s*\d{4}-\d\d-\d\d\s*$`)
)

// respellTokens gives the text of some tokens with our literals for those of other languages.
func respellTokens(c *ast.Context, source string, tokens []foreign.Token) string {
	s := syntax.Std()
	words := map[string]string{"true": s.Literals.True, "false": s.Literals.False, "nan": "NaN", "inf": "Inf", "infinity": "Inf", "∞": "Inf"}
	var b strings.Builder
	for i, token := range tokens {
		if i > 0 {
			b.WriteString(source[tokens[i-1].End():token.Offset])
		}
		switch lexeme, isCertain := token.Literal(); {
		case isCertain:
			b.WriteString(lexeme)
		case words[strings.ToLower(token.Text)] != "" && !c.HasGlobal(token.Text) && !c.HasMember(token.Text):
			b.WriteString(words[strings.ToLower(token.Text)])
		case i > 0 || token.Text != "+":
			b.WriteString(token.Text)
		}
	}
	return b.String()
}

// isBareText reports whether source can only be a text without its quotes: it is
// no value of another type, and no attempt at a string or a call.
func isBareText(c *ast.Context, source string, tokens []foreign.Token) bool {
	if !utf8.ValidString(source) || strings.Contains(source, `"`) || len(tokens) == 1 && tokens[0].Kind == foreign.String {
		return false
	}
	if len(tokens) > 1 && c.HasGlobal(tokens[0].Text) && (tokens[1].Text == "(" || tokens[1].Text == "{") {
		return false
	}
	text := strings.TrimSpace(source)
	return !syntax.Std().IsBool(text) && syntax.Std().LiteralType(strings.TrimPrefix(text, "-")) == nil
}

// record respells each field of a record, whose type's name may be left out, as in JSON.
func record(c *ast.Context, source string, tokens []foreign.Token, t *types.Type, depth int) string {
	if len(tokens) > 0 && c.Type(tokens[0].Text) != nil {
		t, tokens = c.Type(tokens[0].Text), tokens[1:]
	}
	inside, ok := enclosed(tokens)
	if !ok {
		return ""
	}
	var fields []string
	for _, part := range split(inside, ",") {
		if len(part) == 0 {
			continue
		}
		name := part[0].Text
		if lexeme, _ := part[0].Literal(); part[0].Kind == foreign.String {
			name, _ = strconv.Unquote(lexeme)
		}
		if len(part) < 3 || t.Field(name) == nil || part[1].Text != ":" && part[1].Text != "=" {
			return ""
		}
		value, _ := argument(c, textOf(source, part[2:]), t.Field(name).Type, depth+1)
		fields = append(fields, name+": "+value)
	}
	return t.Name + "{" + strings.Join(fields, ", ") + "}"
}

// collection respells each element of a list, or each key and value of a map.
func collection(c *ast.Context, source string, tokens []foreign.Token, t *types.Type, depth int) string {
	brackets := "[]"
	if t.IsMap() {
		brackets = "{}"
	}
	inside, ok := enclosed(tokens)
	if !ok || tokens[0].Text != brackets[:1] {
		return ""
	}
	var entries []string
	for _, part := range split(inside, ",") {
		key := ""
		if t.IsMap() && len(part) > 0 {
			if len(part) < 3 || part[1].Text != ":" {
				return ""
			}
			key, _ = argument(c, part[0].Raw, t.Key, depth+1)
			key, part = key+": ", part[2:]
		}
		if len(part) > 0 {
			elem, _ := argument(c, textOf(source, part), t.Elem, depth+1)
			entries = append(entries, key+elem)
		}
	}
	return brackets[:1] + strings.Join(entries, ", ") + brackets[1:]
}

// NamesDeclaration reports whether a text holds a call or a record by name, which data does not.
func NamesDeclaration(c *ast.Context, source string) bool {
	tokens := foreign.DataTokens(source)
	for i := 1; i < len(tokens); i++ {
		name, next := tokens[i-1], tokens[i]
		if (next.Text == "(" || next.Text == "{") && name.End() == next.Offset && (c.HasGlobal(name.Text) || c.Builtins.Has(name.Text)) {
			return true
		}
	}
	return false
}

// arrows part the arguments from the result. The first kind that an example has counts.
var arrows = [][]string{{"=>"}, {"->", "-->", "==>", "↦", "⟹", "⟶"}, {"==", "==="}, {"="}, {":"}}

// Example respells an example for a signature, which may be nil. A part that it
// cannot respell stays as it is, for the parser or the checker to refuse.
func Example(c *ast.Context, source string, f *ast.Function) string {
	if len(source) > syntax.MaxSourceBytes || isLegalExample(c, source, f) || hasGroupedDigits().MatchString(source) {
		return source
	}
	parts := ExampleParts(c, source, f)
	if parts == nil {
		return source
	}
	for i, part := range parts {
		parts[i], _ = Argument(c, part, PartType(f, i, len(parts)))
	}
	last := len(parts) - 1
	return strings.TrimLeft(strings.Join(parts[:last], ", ")+" => "+parts[last], " ")
}

// ExampleParts cuts an example into the texts of its arguments and then that of its result, or gives nil.
func ExampleParts(c *ast.Context, source string, f *ast.Function) (texts []string) {
	var sides [][]foreign.Token
	for tokens, i := foreign.DataTokens(source), 0; i < len(arrows) && len(sides) < 2; i++ {
		sides = split(tokens, arrows[i]...)
	}
	if len(sides) != 2 {
		return nil
	}
	args := splitArguments(c, sides[0], f)
	for i, part := range append(args, sides[1]) {
		if len(part) == 0 {
			return nil
		}
		if f != nil && i < len(args) && len(args) == len(f.Params) && len(part) > 2 && part[0].Text == f.Params[i].Name &&
			(part[1].Text == "=" || part[1].Text == ":" && f.Params[i].Type.Field(part[0].Text) == nil) {
			part = part[2:]
		}
		texts = append(texts, textOf(source, part))
	}
	return texts
}

// PartType is the type that a signature, which may be nil, wants for part i of an example with n parts.
func PartType(f *ast.Function, i, n int) *types.Type {
	switch {
	case f == nil:
	case i == n-1:
		return f.Result
	case n-1 == len(f.Params), f.Name == "" && i < len(f.Params): // a rule may leave out variables
		return f.Params[i].Type
	}
	return types.Unknown
}

func isLegalExample(c *ast.Context, source string, f *ast.Function) bool {
	parts, err := parser.Example(c, source)
	if err != nil || f != nil && len(parts) != len(f.Params)+1 {
		return false
	}
	for i, e := range parts {
		if want := PartType(f, i, len(parts)); checker.ArgumentFor(c, e, want) != nil || !types.Fits(e.Type, want) {
			return false
		}
	}
	return true
}

// splitArguments reads 1, 2 and also (1, 2), f(1, 2), 1; 2 and 1 2.
func splitArguments(c *ast.Context, tokens []foreign.Token, f *ast.Function) [][]foreign.Token {
	takesOne := f != nil && len(f.Params) == 1
	if len(tokens) > 0 && tokens[0].Kind == foreign.Word && (f != nil && tokens[0].Text == f.Name || !takesOne && !c.HasGlobal(tokens[0].Text)) {
		if inside, ok := enclosed(tokens[1:]); ok && tokens[1].Text == "(" {
			tokens = inside
		}
	} else if inside, ok := enclosed(tokens); ok && !takesOne && tokens[0].Text != "{" && (tokens[0].Text != "[" || !c.Syntax().IsCEL()) {
		tokens = inside
	}
	if len(tokens) == 0 {
		return nil
	}
	args := split(tokens, ",", ";")
	if len(args) > 1 || f == nil || takesOne {
		return args
	}
	var words [][]foreign.Token
	for i, token := range tokens {
		if i == 0 || tokens[i-1].End() < token.Offset {
			words = append(words, nil)
		}
		words[len(words)-1] = append(words[len(words)-1], token)
	}
	if len(words) == len(f.Params) {
		return words
	}
	return args
}

func textOf(source string, tokens []foreign.Token) string {
	return source[tokens[0].Offset:tokens[len(tokens)-1].End()]
}

// split cuts at each separator that is outside brackets.
func split(tokens []foreign.Token, separators ...string) (parts [][]foreign.Token) {
	start, depth := 0, 0
	for i, token := range tokens {
		if depth += token.Nesting(); depth == 0 && slices.Contains(separators, token.Text) {
			parts, start = append(parts, tokens[start:i]), i+1
		}
	}
	return append(parts, tokens[start:])
}

// enclosed gives what is inside the brackets, if one pair is around all the tokens.
func enclosed(tokens []foreign.Token) (inside []foreign.Token, ok bool) {
	depth := 0
	for i, token := range tokens {
		if depth += token.Nesting(); depth <= 0 {
			if i > 0 && i == len(tokens)-1 {
				return tokens[1:i], true
			}
			break
		}
	}
	return nil, false
}
