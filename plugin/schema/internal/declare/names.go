package declare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/internal/wording"
)

func isWordPart(r rune) bool {
	return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9'
}

// IsField reports whether both a rule and a context file can have the name after a dot.
func IsField(name string) bool {
	isOdd := func(r rune) bool { return !isWordPart(r) && r != '_' }
	return name != "_" && !strings.ContainsFunc(name, isOdd) && syntax.CEL(0).IsName(name)
}

// IsGlobal reports whether a variable, a constant or a function can have the name, which may hold dots.
func IsGlobal(name string) bool {
	parts := strings.Split(name, ".")
	return len(parts) <= 16 && len(name) < 1024 && syntax.CEL(0).CanBind(parts[0]) && syntax.Std().IsName(parts[0]) &&
		!slices.ContainsFunc(parts, func(part string) bool { return !IsField(part) })
}

// IsReserved reports whether a word is one of CEL's.
func IsReserved(name string) bool {
	s := syntax.CEL(0)
	return name != "__result__" && slices.Contains(s.Reserved, name) || slices.Contains([]string{"true", "false", "null", "in"}, name)
}

var escapes = strings.NewReplacer("__", "__underscores__", ".", "__dot__", "-", "__dash__", "/", "__slash__")

// Escape spells a property as Kubernetes does in a rule. The result may still be no name.
func Escape(property string) string {
	if IsReserved(property) {
		return "__" + property + "__"
	}
	return escapes.Replace(property)
}

// typeName turns "shipping-address" into "ShippingAddress".
func typeName(text string) string {
	const longest = 60
	var name string
	for word := range strings.FieldsFuncSeq(text[:min(len(text), longest)], func(r rune) bool { return !isWordPart(r) }) {
		name += strings.ToUpper(word[:1]) + word[1:]
	}
	if name == "" || name[0] <= '9' {
		return "Object" + name
	}
	return name
}

// Singular names one element of a collection: "rule" for "rules", and "statusItem" for "status".
func Singular(name string) string { return cmp.Or(wording.Singular(name), name+"Item") }

// Choices ends the error for an unknown name with the nearest one, or else with the first few.
func Choices(name string, names []string) string {
	if guess := wording.DidYouMean(name, names); guess != "" || len(names) == 0 {
		return guess
	}
	return "; it has " + List(names)
}

// List gives the first few names, and how many more there are.
func List(names []string) string {
	const shown = 20
	var short []string
	for _, name := range names[:min(len(names), shown)] {
		short = append(short, wording.AbbreviateMiddle(name))
	}
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(short, ", "), len(names)-shown)
	}
	return strings.Join(short, ", ")
}
