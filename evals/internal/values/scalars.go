// Strings and numbers: many candidates are made, and each schema keeps those that it allows.

package values

import (
	"encoding/base64"
	"math"
	"math/rand/v2"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/guided/guided/internal/regexsample"
	"github.com/guided/guided/plugin/schema/jsonschema"
)

const (
	patternSamples = 12
	maxTextLength  = 1100 // of a text that is made as long as a rule's number
)

// commonTexts has two or three of each kind that CEL or Kubernetes has a function for.
var commonTexts = []string{
	"", "a", "b", "Ab", "a-b", "a_b", "a b", "a/b", "/", "/a", "*", "example.com", "*.example.com", "0", "12",
	"0s", "1s", "90s", "1h", "100m", "1Gi", "10%", "1.2.3", "v2.0.0", "10.0.0.1", "192.168.0.1", "2001:db8::1", "10.0.0.0/8", "2001:db8::/32",
	"http://example.com", "https://example.com/a", "2024-01-01", "2025-06-30", "2024-01-01T00:00:00Z", "2025-06-30T12:00:00Z", "YQ==", "YWJj",
}

// A pool is what a scalar may be. Each tier that is not empty is as likely as another.
type pool [][]any

func (g *Generator) scalar(s *jsonschema.Schema) any {
	tiers, known := g.pools[s]
	if !known {
		tiers = slices.DeleteFunc(g.tiers(s), func(tier []any) bool { return len(tier) == 0 })
		g.pools[s] = tiers
	}
	return pick(g.random, pick(g.random, tiers))
}

func (g *Generator) tiers(s *jsonschema.Schema) pool {
	switch {
	case len(s.Enum) > 0:
		mentioned := slices.DeleteFunc(slices.Clone(s.Enum), func(value any) bool {
			text, isText := value.(string)
			return !isText || !slices.Contains(g.hints.Texts, text)
		})
		return pool{mentioned, s.Enum}
	case s.Type == "boolean":
		return pool{{false, true}}
	case s.Type == "string":
		return g.textTiers(s)
	}
	return g.numberTiers(s)
}

func (g *Generator) textTiers(s *jsonschema.Schema) pool {
	pattern, err := regexp.Compile(s.Pattern)
	allowed := func(texts []string) (kept []any) {
		for _, text := range texts {
			length := float64(utf8.RuneCountInString(text))
			fits := bound(s.MinLength, 0) <= length && length <= bound(s.MaxLength, length)
			if fits && (err != nil || pattern.MatchString(text)) && hasFormat(text, s.Format) {
				kept = append(kept, text)
			}
		}
		return kept
	}
	shortest := strings.Repeat("a", int(min(bound(s.MinLength, 0), maxTextLength)))
	others := allowed(slices.Concat(commonTexts, regexsample.Draw(g.random, s.Pattern, patternSamples), []string{shortest}))
	if text, isText := s.Default.(string); isText {
		others = append(others, text)
	}
	if len(others) == 0 { // no candidate fits, and a near miss is better than no value
		others = []any{shortest}
	}
	near := allowed(g.texts)
	return pool{allowed(g.hints.Texts), near, near, others}
}

func hasFormat(text, format string) bool {
	var err error
	switch format {
	case "date":
		_, err = time.Parse(time.DateOnly, text)
	case "date-time":
		_, err = time.Parse(time.RFC3339, text)
	case "duration":
		_, err = time.ParseDuration(text)
	case "byte":
		_, err = base64.StdEncoding.DecodeString(text)
	case "cidr":
		_, err = netip.ParsePrefix(text)
	case "ipv4", "ipv6":
		address, err := netip.ParseAddr(text)
		return err == nil && address.Is4() == (format == "ipv4")
	}
	return err == nil
}

var firstNumber = regexp.MustCompile(`\d{1,9}`)

// textsNear makes texts that a rule with these hints is likely to tell apart.
func textsNear(random *rand.Rand, hints Hints) (near []string) {
	for _, text := range hints.Texts {
		near = append(near, text+"a", "a"+text, "/a"+text, "/a"+text+"a", strings.ToUpper(text), strings.ToLower(text))
		if runes := []rune(text); len(runes) > 1 {
			shorter := string(runes[:len(runes)-1])
			near = append(near, shorter, shorter+"a", "/a"+shorter, string(runes[1:]))
		}
		if at := firstNumber.FindStringIndex(text); at != nil {
			n, _ := strconv.Atoi(text[at[0]:at[1]]) // a few digits
			near = append(near, text[:at[0]]+strconv.Itoa(n+1)+text[at[1]:], text[:at[0]]+strconv.Itoa(max(n-1, 0))+text[at[1]:])
		}
	}
	for _, pattern := range hints.Patterns {
		for _, text := range regexsample.Draw(random, pattern, 2*patternSamples) {
			runes, odd := []rune(text), pick(random, []rune("aZ0.-_/*%: "))
			near = append(near, text, string(slices.Insert(runes, random.IntN(len(runes)+1), odd)))
			if random.IntN(3) == 0 {
				near = append(near, text+string(odd))
			}
		}
	}
	for _, length := range numbersNear(hints.Numbers) {
		if length >= 0 && length <= maxTextLength {
			long := strings.Repeat("a", int(length))
			near = append(near, long)
			for _, text := range hints.Texts[:min(len(hints.Texts), 2)] { // for a rule on the length of a part
				near = append(near, long+text+"a")
			}
		}
	}
	return near
}

func numbersNear(numbers []float64) (near []float64) {
	for _, n := range numbers {
		near = append(near, n-1, n, n+1)
	}
	return near
}

// numberTiers also serves a schema with no type, such as an integer or a string.
func (g *Generator) numberTiers(s *jsonschema.Schema) pool {
	least, most := bound(s.Minimum, -math.MaxInt32), bound(s.Maximum, 1<<53)
	if s.Format == "int32" {
		most = min(most, math.MaxInt32)
	}
	allowed := func(numbers []float64) (kept []any) {
		for _, n := range numbers {
			switch {
			case n < least || n > most || s.ExclusiveMinimum && n == least || s.ExclusiveMaximum && n == most:
			case s.Type == "number":
				kept = append(kept, n)
			case n == math.Trunc(n):
				kept = append(kept, int64(n))
			}
		}
		return kept
	}
	start := bound(s.Minimum, min(0, most-3))
	small := allowed([]float64{start, start + 0.5, start + 1, start + 2, start + 3})
	ends := allowed([]float64{-1, 10, 80, 100, bound(s.Maximum, 1000), start/2 + bound(s.Maximum, 1000)/2})
	if len(small)+len(ends) == 0 {
		small = []any{least}
	}
	return pool{allowed(numbersNear(g.hints.Numbers)), small, small, ends}
}

func pick[T any](random *rand.Rand, choices []T) T { return choices[random.IntN(len(choices))] }
