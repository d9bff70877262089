package golang

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/guided/guided/grammar/syntax"
)

// lowerCamel lowers a Go name's first word: VATPercent is vatPercent, IDs is ids.
func lowerCamel(name string) string {
	if rest, ok := strings.CutPrefix(name, "NaN"); ok {
		return "nan" + rest
	}
	letters := []rune(name)
	end := slices.IndexFunc(letters, func(r rune) bool { return !unicode.IsUpper(r) })
	if end < 0 {
		return strings.ToLower(name)
	}
	// In VATPercent the last capital starts the next word, but not in IDs or IPv4.
	if end > 1 && end+1 < len(letters) && unicode.IsLower(letters[end]) && unicode.IsLower(letters[end+1]) {
		end--
	}
	return strings.ToLower(string(letters[:end])) + string(letters[end:])
}

func upperFirst(name string) string {
	first, size := utf8.DecodeRuneInString(name)
	return string(unicode.ToUpper(first)) + name[size:]
}

// goIdentifier spells out the combining marks that a name may have and a Go
// identifier may not.
func goIdentifier(name string) string {
	var b strings.Builder
	for _, r := range name {
		if r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, "_%04X", r)
		}
	}
	return b.String()
}

// A namespace hands out distinct names.
type namespace struct {
	taken map[string]bool
	// numbered is the last number given to each name, so that many equal names take linear time.
	numbered map[string]int
}

func newNamespace(reserved ...string) *namespace {
	n := &namespace{taken: map[string]bool{}, numbered: map[string]int{}}
	n.reserve(reserved...)
	return n
}

// newContextNamespace is for the names of a context file.
func newContextNamespace() *namespace { return newNamespace(syntax.Std().Keywords()...) }

func (n *namespace) reserve(names ...string) {
	for _, name := range names {
		n.taken[name] = true
	}
}

// claim takes the first free choice, or else the first choice with a number after it.
func (n *namespace) claim(choices ...string) string {
	for _, name := range choices {
		if !n.taken[name] {
			n.taken[name] = true
			return name
		}
	}
	stem := choices[0]
	for number := max(n.numbered[stem]+1, 2); ; number++ {
		if name := fmt.Sprintf("%s_%d", stem, number); !n.taken[name] {
			n.taken[name], n.numbered[stem] = true, number
			return name
		}
	}
}

// A namer names what a context declares, and gives the same name when it is asked again.
// A scope is the type that has a member. The nil scope has types, free functions and
// constants, since a type's name is also its conversion.
type namer struct {
	scopes map[types.Type]*namespace
	given  map[[2]any]string // by scope and object
	fields map[[2]any]bool   // by scope and name: only a field has the name
}

func newNamer() *namer {
	global := newContextNamespace()
	global.reserve("Int", "Float", "Bool", "Str")
	return &namer{map[types.Type]*namespace{nil: global}, map[[2]any]string{}, map[[2]any]bool{}}
}

func (n *namer) claim(scope types.Type, object any, choices ...string) string {
	key := [2]any{scope, object}
	if n.scopes[scope] == nil {
		n.scopes[scope] = newContextNamespace()
	}
	if n.given[key] == "" {
		n.given[key] = n.scopes[scope].claim(choices...)
		_, n.fields[[2]any{scope, n.given[key]}] = object.(*types.Var)
	}
	return n.given[key]
}

// share lets one method have the name of a field, and reports whether it may.
func (n *namer) share(scope types.Type, name string) bool {
	key := [2]any{scope, name}
	defer delete(n.fields, key)
	return n.fields[key]
}

// exportedName is a name that other packages can use, also for a script without capitals.
func exportedName(name string) string {
	name = upperFirst(goIdentifier(name))
	if token.IsExported(name) {
		return name
	}
	return "X" + name
}
