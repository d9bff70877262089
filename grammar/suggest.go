// The help in error messages: near names, and conversions that would fit.

package grammar

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// foreignNames maps what other languages write, in lower case, to what ours does.
var foreignNames = map[string]string{
	"string": "Str", "text": "Str", "integer": "Int", "long": "Int", "int64": "Int",
	"boolean": "Bool", "double": "Float", "float64": "Float",
	"toupper": "upper", "uppercase": "upper", "touppercase": "upper",
	"tolower": "lower", "lowercase": "lower", "tolowercase": "lower",
	"size": "len", "strip": "trim", "substr": "substring", "tostring": "i2s",
}

// nearestName is the candidate that name is most likely a slip for, or "".
func nearestName(name string, candidates []string) string {
	const longestCompared = 100
	lower := strings.ToLower(name)
	if meant := foreignNames[lower]; meant != "" && slices.Contains(candidates, meant) {
		return meant
	}
	length := utf8.RuneCountInString(lower)
	if length > longestCompared {
		return ""
	}
	nearest, least := "", min(3, max(1, (length+1)/3))+1
	for _, candidate := range candidates {
		if gap := utf8.RuneCountInString(candidate) - length; gap >= least || -gap >= least {
			continue
		}
		if distance := slipDistance(lower, strings.ToLower(candidate)); distance < least {
			nearest, least = candidate, distance
		}
	}
	return nearest
}

// slipDistance is the edit distance, with two swapped letters as one edit.
func slipDistance(a, b string) int {
	distance := levenshtein.ComputeDistance(a, b)
	if distance == 2 && slices.Equal(slices.Sorted(slices.Values([]rune(a))), slices.Sorted(slices.Values([]rune(b)))) {
		return 1
	}
	return distance
}

func didYouMean(name string, candidates []string) string {
	if nearest := nearestName(name, candidates); nearest != "" {
		return fmt.Sprintf("; did you mean %q?", nearest)
	}
	return ""
}

func unknownNameError(at Position, what, name string, candidates []string) error {
	return undeclaredErrorf(at, "unknown %s %q%s", what, abbreviate(name), didYouMean(name, candidates))
}

func (c *Context) unknownMemberError(at Position, receiver *Type, name string) error {
	hint := didYouMean(name, c.memberNames(receiver))
	if f := c.Function(name); f != nil && len(f.Params) > 0 && f.Params[0].Type == receiver {
		hint = fmt.Sprintf("; did you mean the function %s(...)?", name)
	}
	return undeclaredErrorf(at, "%s has no field or method %q%s", receiver, abbreviate(name), hint)
}

func (c *Context) typeNames() []string {
	var names []string
	for _, t := range c.Types {
		names = append(names, t.Name)
	}
	return names
}

// memberNames lists a type's fields and methods, or for nil the free functions.
func (c *Context) memberNames(receiver *Type) []string {
	var names []string
	if receiver != nil {
		for _, field := range receiver.Fields {
			names = append(names, field.Name)
		}
	}
	for _, f := range c.Functions {
		if f.Receiver == receiver {
			names = append(names, f.Name)
		}
	}
	return names
}

func (k *checker) functionNames() []string {
	names := k.context.memberNames(nil)
	if k.function != nil && k.function.Receiver == nil {
		names = append(names, k.function.Name)
	}
	for _, t := range k.context.Types {
		if t.Base != nil {
			names = append(names, t.Name, t.Base.Name)
		}
	}
	return names
}

func (k *checker) valueNames() []string {
	var names []string
	for name := range k.params {
		names = append(names, name)
	}
	slices.Sort(names)
	for _, constant := range k.context.Constants {
		names = append(names, constant.Name)
	}
	return append(names, "true", "false")
}

func (k *checker) mismatch(e *Expr, wanted *Type, where string) error {
	return typeErrorf(e.start(), "found %s, wanted %s %s%s", e.Type, wanted, where, k.conversionHint(e, wanted))
}

func (k *checker) conversionHint(e *Expr, wanted *Type) string {
	if e.Type == wanted.Base || e.Type.Base == wanted {
		return ": write " + wanted.Name + "(...)"
	}
	if e.Kind == LiteralExpr && e.Type == Int && wanted == Float && !k.context.paper {
		return ": write " + e.Text + ".0"
	}
	for _, name := range []string{"i2f", "f2i", "i2s", "f2s", "parseDate", "toPath"} {
		f := k.context.Function(name)
		if f != nil && f.native != nil && f.Params[0].Type == e.Type && f.Result == wanted {
			return ": " + name + " converts it"
		}
	}
	return ""
}

func countOf(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
