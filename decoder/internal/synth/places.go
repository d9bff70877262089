// An example may have several calls, of which one must give the result. The search
// needs to know which, so it is run for each choice.

package synth

import (
	"slices"

	"github.com/guided/guided/grammar"
)

// mostChoices bounds the searches, which share the budget.
const mostChoices = 4

// choosePlaces gives sets of examples with one call each, and reports whether they are all.
// It leaves out a call that another example shows to have a different result.
func choosePlaces(given []grammar.Example) (sets [][]grammar.Example, areAll bool) {
	if !slices.ContainsFunc(given, func(e grammar.Example) bool { return len(e.Or) > 0 }) {
		return [][]grammar.Example{given}, true
	}
	key := func(args []grammar.Value) string { return grammar.Example{Args: args}.String() }
	results := map[string]grammar.Value{}
	for _, e := range given {
		if len(e.Or) == 0 {
			results[key(e.Args)] = e.Result
		}
	}
	sets, areAll = [][]grammar.Example{nil}, true
	for _, e := range given {
		calls := slices.DeleteFunc(append([][]grammar.Value{e.Args}, e.Or...), func(args []grammar.Value) bool {
			result, isKnown := results[key(args)]
			return isKnown && result.String() != e.Result.String()
		})
		if len(calls) == 0 { // the search reports the contradiction
			calls = append(calls, e.Args)
		}
		var longer [][]grammar.Example
		for _, args := range calls {
			for _, set := range sets {
				if areAll = areAll && len(longer) < mostChoices; len(longer) < mostChoices {
					longer = append(longer, append(slices.Clip(set), grammar.Example{Args: args, Result: e.Result, Literals: e.Literals}))
				}
			}
		}
		sets = longer
	}
	return sets, areAll
}
