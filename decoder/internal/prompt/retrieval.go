// Which declarations a task needs: those that take the template's own types,
// and those whose names and doc comments share rare words with the task.

package prompt

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/grammar"
)

const (
	nameWeight = 2.0 // of a word in a name, where one in a doc comment has 1

	// Scores are in units of a word that occurs in one doc comment alone.
	namedScore   = 4.0 // the template writes the name, or the description does
	ownTypeScore = 1.0 // it takes one of the template's declared types; half for a type one step away
	recordScore  = 4.0 // it is a record that a parameter is, or has as a field
	minScore     = 0.5

	maxFields = 12 // of one record
)

// A query is the words of a task, with how much each tells.
type query struct {
	context *grammar.Context
	names   []string           // lexemes that the function has, or that the description spells
	weights map[string]float64 // by stem: its inverse document frequency, at most 1
}

func newQuery(all []declaration, names []string, description string) query {
	q := query{names: slices.Concat(names, cue.Words(description)), weights: map[string]float64{}}
	frequency := map[string]int{}
	for _, d := range all {
		for _, stem := range distinctStems(d.name + " " + d.doc) {
			frequency[stem]++
		}
	}
	const fewest = 20 // in a smaller context, no word would be rare
	documents := float64(max(len(all), fewest))
	for _, stem := range cue.Stems(description + " " + strings.Join(names, " ")) {
		rarity := math.Log(documents/float64(max(frequency[stem], 1))) / math.Log(documents)
		q.weights[stem] = rarity * rarity
	}
	// Every declaration on a type has that type's name about it.
	for _, d := range all {
		for _, t := range slices.Concat(d.needs, d.gives) {
			if stems := cue.Stems(t.Name); len(stems) == 1 && slices.Contains(names, t.Name) {
				delete(q.weights, stems[0])
			}
		}
	}
	return q
}

func distinctStems(text string) []string {
	return slices.Compact(slices.Sorted(slices.Values(cue.Stems(text))))
}

// score rates a name and its doc comment.
func (q query) score(name, doc string) (score float64) {
	if slices.Contains(q.names, name) {
		score = namedScore
	}
	inName := distinctStems(name)
	for _, stem := range distinctStems(name + " " + doc) {
		if slices.Contains(inName, stem) {
			score += q.weights[stem] * nameWeight / float64(len(inName))
		} else {
			score += q.weights[stem]
		}
	}
	return score
}

// related returns the declarations that the task is likeliest to need, in at
// most so many bytes. The likeliest come last, where a small model heeds them most.
func related(c *grammar.Context, all []declaration, names []string, description string, budget int) string {
	q, distances := newQuery(all, names, description), typeDistances(all, names)
	q.context = c
	type candidate struct {
		declaration
		score float64
	}
	var candidates []candidate
	for _, d := range all {
		if score := q.rate(d, d.distance(distances)); score >= minScore {
			candidates = append(candidates, candidate{d, score})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	var shown string
	for _, c := range candidates {
		// What a Go package has besides its data is seldom what a rule is about.
		if q.context.Extended && (c.declaredType == nil || c.score < recordScore/2) && c.score < candidates[0].score/2 {
			continue
		}
		// A model can guess the standard library, so only its best matches are worth reading.
		if c.isStandard() && c.score < candidates[0].score/2 {
			continue
		}
		code, doc := q.show(c.declaration)
		for _, line := range []string{documented(code, doc) + "\n", code + "\n"} {
			if len(shown)+len(line) <= budget {
				shown = line + shown
				break
			}
		}
	}
	return shown
}

// rate scores a declaration that lies at this distance from the template's types.
func (q query) rate(d declaration, distance int) float64 {
	score := q.score(d.name, d.doc)
	t := d.declaredType
	switch {
	case t != nil && len(t.Fields) == 0 && t.Base == nil:
		return 0 // its name is all that there is to say
	case t != nil && len(t.Fields) > 0:
		best := 0.0
		for _, field := range t.Fields {
			best = max(best, q.score(field.Name, summary(field.Doc)))
		}
		if score += best; distance == 0 || distance == 1 && best >= minScore {
			return score + recordScore
		} else if q.context.Extended && distance < outOfReach-1 && best >= minScore {
			return score + recordScore/float64(distance) // it is nested deeper in a parameter
		}
	}
	switch isConstant := t == nil && d.function == nil; {
	case score >= namedScore || isConstant:
		return score
	case distance < writtenBasicDistance:
		return score + ownTypeScore/float64(1+distance)
	case distance == writtenBasicDistance:
		return score
	case distance <= otherBasicDistance+1:
		return score / 2
	}
	return 0
}

// show returns a declaration's code, and as much of its doc comments as shares words with the task.
func (q query) show(d declaration) (code, doc string) {
	if d.declaredType == nil || len(d.declaredType.Fields) == 0 {
		if q.score(d.name, d.doc) < minScore {
			return d.code, ""
		}
		return d.code, d.doc
	}
	fields := slices.Clone(d.declaredType.Fields)
	slices.SortStableFunc(fields, func(a, b grammar.Field) int {
		return cmp.Compare(q.score(b.Name, summary(b.Doc)), q.score(a.Name, summary(a.Doc)))
	})
	var written []string
	for _, field := range fields[:min(len(fields), maxFields)] {
		written = append(written, field.Name+": "+fieldType(q.context, field))
	}
	if len(fields) > maxFields {
		written = append(written, "...")
	}
	if best := fields[0]; q.score(best.Name, summary(best.Doc))-q.score(best.Name, "") >= minScore {
		doc = best.Name + ": " + summary(best.Doc)
	}
	return d.code + " { " + strings.Join(written, ", ") + " }", doc
}
