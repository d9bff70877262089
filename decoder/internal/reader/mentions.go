// Finding the places where a sentence says a name.

package reader

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

const (
	nameWindow   = 3 // how far apart the words of a name may be
	mostMentions = 3
)

// A mention is a place where the sentence says a name, or some of it.
type mention struct {
	span
	features []string
	flaws    int
}

// mentions finds the surest few.
func (r *Reader) mentions(name string) []mention {
	found, ok := r.mentioned[name]
	if ok {
		return found
	}
	parts := stems(name)
	if meaningful := slices.DeleteFunc(slices.Clone(parts), func(part string) bool { return slices.Contains(fillers, part) }); len(meaningful) > 0 {
		parts = meaningful
	}
	for i, t := range r.tokens {
		if !slices.ContainsFunc(parts, func(part string) bool { return likeness(t, part) != "" }) {
			continue
		}
		if m := r.mentionAround(i, parts); !slices.ContainsFunc(found, func(other mention) bool { return other.span == m.span }) {
			found = append(found, m)
		}
	}
	slices.SortStableFunc(found, func(a, b mention) int { return cmp.Compare(a.flaws, b.flaws) })
	found = found[:min(len(found), mostMentions)]
	r.mentioned[name] = found
	return found
}

func (r *Reader) mentionAround(anchor int, parts []string) (m mention) {
	flaw := func(features ...string) { m.features, m.flaws = append(m.features, features...), m.flaws+1 }
	for place, part := range parts {
		switch i := r.findNear(anchor, part, m.span); {
		case i < 0:
			flaw("missing", "missing "+r.known(part), "missing at "+strconv.Itoa(min(place, 1)+oneIf(place == len(parts)-1)))
		case likeness(r.tokens[i], part) != same:
			flaw(likeness(r.tokens[i], part))
			fallthrough
		default:
			m.span |= at(i)
		}
	}
	if t := r.tokens[anchor]; t.whole&^m.span&^r.negations != 0 && !strings.ContainsAny(t.chunk, ".") {
		flaw("part of a chunk")
	}
	if gaps := (m.hull() &^ m.span).count(); gaps > 0 {
		m.features = append(m.features, "gaps "+strconv.Itoa(min(gaps, 3)))
	}
	m.features = append(m.features, "said "+strconv.Itoa(min(m.count(), 3))+" of "+strconv.Itoa(min(len(parts), 3)))
	return m
}

// findNear gives the token nearest to the anchor that says a word of a name, or -1.
func (r *Reader) findNear(anchor int, part string, taken span) int {
	for offset := range 2*nameWindow + 1 {
		i := anchor + (offset+1)/2*(offset%2*2-1)
		if i < 0 || i >= len(r.tokens) || taken&at(i) != 0 || likeness(r.tokens[i], part) == "" {
			continue
		}
		isSpelledOut := func(t token) bool { return t.whole.count() > 1 && namePattern().MatchString(t.chunk) }
		if t, a := r.tokens[i], r.tokens[anchor]; t.whole == a.whole || !isSpelledOut(t) && !isSpelledOut(a) {
			return i
		}
	}
	return -1
}

const same = "same"

// likeness says how a token stands for a word of a name, or is empty.
func likeness(t token, part string) string {
	shared := 0
	for shared < min(len(t.stem), len(part)) && t.stem[shared] == part[shared] {
		shared++
	}
	switch {
	case t.stem == part && t.class == quoteClass:
		return "quoted"
	case t.stem == part:
		return same
	case t.class == quoteClass || t.isFiller():
	case shared >= 3 && shared == len(part):
		return "shortened in the name"
	case shared >= 3 && shared == len(t.stem):
		return "shortened in the sentence"
	case shared >= 4 && shared >= min(len(t.stem), len(part))-2:
		return "same root"
	case len(part) >= 4 && strings.HasSuffix(t.stem, part) || len(t.stem) >= 4 && strings.HasSuffix(part, t.stem):
		return "same ending"
	}
	return ""
}

// described finds the words that the sentence shares with a doc comment, and that name nothing else.
func (r *Reader) described(doc string) (found []mention) {
	const mostBytes = 120
	if doc == "" {
		return nil
	}
	said := stems(doc[:min(len(doc), mostBytes)])
	for i, t := range r.tokens {
		if t.class == wordClass && !t.isFiller() && len(t.stem) > 2 && slices.Contains(said, t.stem) && len(found) < mostMentions {
			found = append(found, mention{at(i), []string{"in the doc", "in the doc " + r.known(t.stem)}, 1})
		}
	}
	return found
}
