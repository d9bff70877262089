// How far a declaration lies from a template's types, counted in calls and fields.

package prompt

import (
	"slices"

	"github.com/guided/guided/grammar"
)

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
