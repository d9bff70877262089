package typed

// The names that a hole may give a variable. None means anything else where a value may stand.

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/guided/guided/internal/wording"
)

var usualVariables = strings.Fields("a b c d e f g h i j k l m n o p q r s t u v w x y z item elem element entry key value msg num word")

// variableNames has those that the context allows, whatever a template writes.
type variableNames struct {
	usual     []string
	singulars []string // of the context's lists and maps
}

func (b *builder) newVariableNames() *variableNames {
	names := &variableNames{usual: slices.DeleteFunc(slices.Clone(usualVariables), b.forbids)}
	for _, c := range b.context.Constants {
		if c.Type.Empty() != nil {
			names.singulars = b.appendSingulars(names.singulars, c.Name)
		}
	}
	for _, t := range b.context.Types {
		for _, f := range t.Fields {
			if f.Type.Empty() != nil {
				names.singulars = b.appendSingulars(names.singulars, f.Name)
			}
		}
	}
	seen := map[string]bool{}
	names.singulars = slices.DeleteFunc(names.singulars, func(name string) bool {
		isRepeated := seen[name]
		seen[name] = true
		return isRepeated
	})
	return names
}

func (b *builder) forbids(name string) bool {
	s, c := b.Syntax, b.context
	return !s.CanBind(name) || s.IsOwnWord(name) || s.Header.IsHoleName(name) || c.HasGlobal(name) || c.Builtins.Has(name) ||
		c.HasMember(name) && s.IsCEL() && c.IsNamespace(name)
}

// appendSingulars appends that of a name, and that of its last word.
func (b *builder) appendSingulars(names []string, name string) []string {
	add := func(plural string) {
		if singular := wording.Singular(plural); !b.forbids(singular) {
			names = append(names, singular)
		}
	}
	add(name)
	if last := strings.LastIndexFunc(name, func(r rune) bool { return r == '_' || unicode.IsUpper(r) }); last > 0 {
		add(strings.ToLower(strings.TrimPrefix(name[last:], "_")))
	}
	return names
}

func (b *builder) addHoleVariables() {
	taken := make(map[string]bool, len(b.options.Written)+cap(b.HoleVariables))
	for _, name := range slices.Concat(b.options.Written, b.options.Declared, b.options.Bound) {
		taken[name] = true
	}
	add := func(names ...string) {
		for _, name := range names {
			if !taken[name] {
				l := b.lexeme(name)
				taken[name], b.HoleVariables = true, append(b.HoleVariables, l)
				b.role(l, b.firstVariable).IsVariable = true
			}
		}
	}
	for i := 0; len(b.HoleVariables) < b.Depth; i++ {
		name := "xyz"[i%3:][:1]
		if i >= 3 {
			name += strconv.Itoa(i/3 + 1)
		}
		if !b.forbids(name) {
			add(name)
		}
	}
	if b.options.PoolOnly || b.options.FewVariables || b.Depth == 0 {
		return
	}
	if b.variableNames == nil { // else they are the generic grammar's
		b.variableNames = b.newVariableNames()
	}
	add(b.variableNames.usual...)
	for _, name := range b.options.Declared {
		add(b.appendSingulars(nil, name)...)
	}
	add(b.variableNames.singulars...)
}
