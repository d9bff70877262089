package question

import (
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/internal/regexsample"
)

// longestText bounds a text that is made as long as a function's literal.
const longestText = 300

func isText(t *grammar.Type) bool {
	t = t.Underlying()
	return t == grammar.Str || t == types.Path || t == types.Bytes
}

func text(t *grammar.Type, s string) grammar.Value { return types.Convert(types.Box(s), t) }

func (p *Probes) texts(s site, beside []grammar.Value) [][]grammar.Value {
	own := s.value.Str()
	var ofLiterals, ofPeers [][]string
	for _, v := range p.literalsFor(s) {
		ofLiterals = append(ofLiterals, textsAround(v.Str(), own))
	}
	for _, v := range beside {
		if runes := []rune(v.Str()); len(runes) > 0 {
			half := len(runes) / 2
			ofPeers = append(ofPeers, append(textsAround(v.Str(), own), string(runes[:half]), string(runes[half:])))
		}
	}
	var sized, matching []string
	for _, n := range p.sizesFor(s, longestText) {
		sized = append(sized, string([]rune(own + strings.Repeat("x", n))[:n]))
	}
	for _, pattern := range p.patterns[s.part] {
		for _, match := range regexsample.Draw(p.random, pattern, 2) {
			matching = append(matching, match, match+"!", "!"+match, otherCase(match))
		}
	}
	var groups [][]grammar.Value
	// The first literal has a group of its own, as it is most likely the one that matters.
	first := min(len(ofLiterals), 1)
	for _, texts := range [][]string{slices.Concat(ofLiterals[:first]...), interleave(ofLiterals[first:]), sized, matching, interleave(ofPeers), textsNear(own)} {
		group := make([]grammar.Value, len(texts))
		for i := range texts {
			group[i] = text(s.t, texts[i])
		}
		groups = append(groups, group)
	}
	return groups
}

// textsAround tells apart being, starting with, ending with and holding a text. The last ones put it in the site's own text.
func textsAround(literal, own string) []string {
	rest := strings.ReplaceAll(own, literal, "")
	return []string{literal, literal + "x", "x" + literal, otherCase(literal), "x" + literal + "x", rest, literal + rest + literal, rest + literal, literal + rest}
}

func textsNear(own string) []string {
	near := []string{otherCase(own), own + "x", "", " " + own + " ", "x" + own, "Blue sky", strings.ToLower(own), own + " " + own}
	if runes := []rune(own); len(runes) > 1 {
		near = slices.Insert(near, 1, string(runes[:len(runes)-1]))
		near = append(near, string(runes[1:]), string(runes[:1]))
	}
	if at := digits().FindStringIndex(own); at != nil {
		n, _ := strconv.Atoi(own[at[0]:at[1]]) // a few digits
		for _, other := range []int{2 * n, max(n-1, 0), n + 1} {
			near = slices.Insert(near, 0, own[:at[0]]+strconv.Itoa(other)+own[at[1]:])
		}
	}
	return near
}

func otherCase(s string) string {
	if upper := strings.ToUpper(s); upper != s {
		return upper
	}
	return strings.ToLower(s)
}

var (
	digits = lazy.Regexp(`\d{1,9}`)
	// numeric matches what a function may well parse: 12, 1.5, 2024-03-01, 10.0.0.1, 90s or 1Gi.
	numeric = lazy.Regexp(`^-?\d[\d.:/TZ-]*(?:[smhkMG]|ms|[KMGT]i)?$`)
)

// breaksFormat reports whether a site has words, where every example has a number in a text.
func (p *Probes) breaksFormat(s site) bool {
	isWords := func(v grammar.Value) bool { return v.Type() != nil && !numeric().MatchString(v.Str()) }
	seen := p.seen[s.slot]
	return isText(s.t) && len(seen) > 0 && seen[0].Type() != nil && !slices.ContainsFunc(seen, isWords) && isWords(s.value)
}

// isMentioned reports whether the description has each word of a field's name.
func (p *Probes) isMentioned(name string) bool {
	stems := cue.Stems(name)
	return len(stems) > 0 && !slices.ContainsFunc(stems, func(stem string) bool { return !slices.Contains(p.stems, stem) })
}

// isMadeUp reports whether a site has a text that is in no example, function or description.
func (p *Probes) isMadeUp(s site) bool {
	return isText(s.t) && s.value.Type() != nil && s.enum() == nil && !slices.Contains(p.seen[s.slot], s.value) && !slices.Contains(p.literalsFor(s), s.value)
}
