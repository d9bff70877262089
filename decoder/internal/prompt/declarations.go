// A context as a model sees it, and which of it to keep when it is too large.

package prompt

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/grammar"
)

// maxDoc is how many characters of a doc comment a prompt shows.
const maxDoc = 200

// A declaration is a type, constant or function, as written in a prompt.
type declaration struct {
	name  string
	text  string
	needs []*grammar.Type // what must be at hand to use it
	gives []*grammar.Type

	// Exactly one of these is set, unless it is a constant.
	declaredType *grammar.Type
	function     *grammar.Function
}

func declarationsOf(c *grammar.Context) []declaration {
	var all []declaration
	for _, t := range c.Types {
		if !isBasic(t) {
			all = append(all, declareType(t))
		}
	}
	for _, constant := range c.Constants {
		all = append(all, declaration{
			name:  constant.Name,
			text:  documented(fmt.Sprintf("val %s: %s", constant.Name, constant.Type.Name), constant.Doc),
			needs: []*grammar.Type{constant.Type},
		})
	}
	for _, f := range c.Functions {
		all = append(all, declareFunction(f))
	}
	return all
}

func isBasic(t *grammar.Type) bool {
	return t == grammar.Int || t == grammar.Float || t == grammar.Bool || t == grammar.Str
}

func declareType(t *grammar.Type) declaration {
	d := declaration{name: t.Name, text: "type " + t.Name, needs: []*grammar.Type{t}, declaredType: t}
	if t.Base != nil {
		d.text += " = " + t.Base.Name
		d.gives = append(d.gives, t.Base)
	}
	var fields strings.Builder
	for _, field := range t.Fields {
		fields.WriteString("  " + documented(field.Name+": "+field.Type.Name+",", field.Doc) + "\n")
		d.gives = append(d.gives, field.Type)
	}
	if len(t.Fields) > 0 {
		d.text = documented(d.text+" {", t.Doc) + "\n" + fields.String() + "}"
	} else {
		d.text = documented(d.text, t.Doc)
	}
	return d
}

func declareFunction(f *grammar.Function) declaration {
	d := declaration{name: f.Name, gives: []*grammar.Type{f.Result}, function: f}
	name := f.Name
	if f.Receiver != nil {
		name = f.Receiver.Name + "." + name
		d.needs = append(d.needs, f.Receiver)
	}
	for _, p := range f.Params {
		d.needs = append(d.needs, p.Type)
	}
	d.text = documented(fmt.Sprintf("fun %s(%s): %s", name, parameterList(f.Params), f.Result.Name), f.Doc)
	return d
}

func parameterList(params []grammar.Param) string {
	written := make([]string, len(params))
	for i, p := range params {
		written[i] = p.Name + ": " + p.Type.Name
	}
	return strings.Join(written, ", ")
}

func documented(text, doc string) string {
	if doc = summary(doc); doc == "" {
		return text
	}
	return text + " // " + doc
}

// summary returns a doc comment's first paragraph on one line, within maxDoc.
func summary(doc string) string {
	paragraph, _, _ := strings.Cut(strings.TrimSpace(doc), "\n\n")
	line := []rune(strings.Join(strings.Fields(paragraph), " "))
	if len(line) <= maxDoc {
		return string(line)
	}
	cut := string(line[:maxDoc])
	if end := strings.LastIndex(cut, ". "); end > 0 {
		return cut[:end+1]
	}
	return cut + "..."
}

// mostRelated keeps count declarations, in their order: first those that the
// template or the description names, then those whose arguments are the fewest
// steps from the template's types.
func mostRelated(all []declaration, templateNames []string, description string, count int) []declaration {
	named := map[string]bool{}
	for _, word := range slices.Concat(templateNames, cue.Words(description)) {
		named[strings.ToLower(word)] = true
	}
	distances := typeDistances(all, templateNames)
	ranks := make([]int, len(all))
	order := make([]int, len(all))
	for i, d := range all {
		order[i] = i
		if !named[strings.ToLower(d.name)] {
			ranks[i] = 1 + d.rank(distances, templateNames)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(ranks[a], ranks[b]) })
	kept := make([]declaration, count)
	for i, index := range slices.Sorted(slices.Values(order[:count])) {
		kept[i] = all[index]
	}
	return kept
}

const (
	// Any function can be given a literal, so a basic type says less about a
	// task than a declared one does. These are their distances.
	writtenBasicDistance = 2
	otherBasicDistance   = 3

	// outOfReach is the distance at which types are followed no further.
	outOfReach = 6
)

// typeDistances returns how many calls or fields lie between the template's
// types and each type within reach.
func typeDistances(all []declaration, templateNames []string) map[*grammar.Type]int {
	distances := map[*grammar.Type]int{}
	for _, d := range all {
		if d.declaredType != nil && slices.Contains(templateNames, d.name) {
			distances[d.declaredType] = 0
		}
	}
	for _, t := range []*grammar.Type{grammar.Int, grammar.Float, grammar.Bool, grammar.Str} {
		distances[t] = otherBasicDistance
		if slices.Contains(templateNames, t.Name) {
			distances[t] = writtenBasicDistance
		}
	}
	for step := range outOfReach - 1 {
		for _, d := range all {
			if d.distance(distances) > step {
				continue
			}
			for _, t := range d.gives {
				if _, known := distances[t]; !known {
					distances[t] = step + 1
				}
			}
		}
	}
	return distances
}

// distance is that of the nearest type that d needs, if all are within reach.
func (d declaration) distance(distances map[*grammar.Type]int) int {
	nearest := outOfReach - 1
	if len(d.needs) == 0 {
		nearest = otherBasicDistance
	}
	for _, t := range d.needs {
		distance, known := distances[t]
		if !known {
			return outOfReach
		}
		nearest = min(nearest, distance)
	}
	return nearest
}

// rank orders declarations by distance, and then by whether they give one of
// the template's types.
func (d declaration) rank(distances map[*grammar.Type]int, templateNames []string) int {
	rank := 2 * d.distance(distances)
	if !slices.ContainsFunc(d.gives, func(t *grammar.Type) bool { return slices.Contains(templateNames, t.Name) }) {
		rank++
	}
	return rank
}
