// Numbers in words, units, and the names of characters.

package reader

import (
	"slices"
	"strconv"
	"strings"
	"time"
)

var (
	smallNumbers = strings.Fields("zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen")
	tens         = strings.Fields("twenty thirty forty fifty sixty seventy eighty ninety")
	multipliers  = map[string]float64{"dozen": 12, "hundred": 100, "thousand": 1e3, "k": 1e3, "million": 1e6, "billion": 1e9}
	otherNumbers = map[string]float64{
		"half": 0.5, "halve": 0.5, "halved": 0.5, "quarter": 0.25, "third": 3, "fourth": 4, "fifth": 5, "sixth": 6, "tenth": 10, "fortnight": 14,
		"single": 1, "once": 1, "twice": 2, "double": 2, "doubled": 2, "triple": 3, "tripled": 3,
	}
)

// numberAt reads a number such as 1,500, "twenty-five" or "2 million". It says in which form, and gives no tokens if there is none.
func (s *sentence) numberAt(i int) (x float64, said span, form string) {
	word := func(i int) string {
		if i >= len(s.tokens) || s.tokens[i].class == quoteClass {
			return ""
		}
		return strings.ToLower(s.tokens[i].text)
	}
	x, err := strconv.ParseFloat(strings.ReplaceAll(s.tokens[i].text, ",", ""), 64)
	said, form = at(i), "word"
	switch w := word(i); {
	case err == nil && s.tokens[i].class == numberClass:
		form = "digits"
	case s.values&said != 0: // it is the end of a longer one
		return 0, 0, ""
	case slices.Contains(smallNumbers, w):
		x = float64(slices.Index(smallNumbers, w))
	case slices.Contains(tens, w):
		if x = float64(20 + 10*slices.Index(tens, w)); slices.Contains(smallNumbers[1:10], word(i+1)) {
			x, said = x+float64(slices.Index(smallNumbers, word(i+1))), said|at(i+1)
		}
	case multipliers[w] > 0 && w != "k" || otherNumbers[w] > 0:
		x = multipliers[w] + otherNumbers[w]
	default:
		month, err := time.Parse("January", s.tokens[i].text)
		if err != nil || w == s.tokens[i].text {
			return 0, 0, ""
		}
		return float64(month.Month()), said, "month"
	}
	for next := said.last() + 1; multipliers[word(next)] > 0 && s.tokens[next].whole.last() == next; next++ {
		x, said = x*multipliers[word(next)], said|at(next)
	}
	return x, said, form
}

// A unit is a size within a dimension. The zero unit is none.
type unit struct {
	dimension int
	size      float64
}

const timeDimension, dataDimension = 1, 2

// dimensions lists each unit's size and its names, in the singular.
var dimensions = [][]struct {
	size  float64
	names string
}{
	timeDimension: {
		{0.001, "ms milli millisecond"}, {1, "s sec second"}, {60, "m min minute"}, {3600, "h hr hour"}, {86400, "d day"}, {604800, "week"}, {31536000, "year"},
	},
	dataDimension: {{1, "byte"}, {1e3, "kb kib kilobyte"}, {1e6, "mb mib megabyte"}, {1e9, "gb gib gigabyte"}, {1e12, "tb terabyte"}},
	{{0.01, "cent pence"}, {1, "$ € £ dollar euro usd eur gbp"}},
	{{0.001, "mg"}, {1, "g gram"}, {1000, "kg kilo kilogram"}, {1e6, "ton tonne"}},
	{{0.001, "mm"}, {0.01, "cm"}, {1, "meter metre"}, {1000, "km kilometer kilometre"}},
	{{0.001, "ml"}, {1, "l liter litre"}},
}

func unitOf(word string) unit {
	word = strings.ToLower(word)
	for dimension, units := range dimensions {
		for _, u := range units {
			for name := range strings.FieldsSeq(u.names) {
				if word == name || len(name) > 1 && strings.TrimSuffix(word, "s") == name {
					return unit{dimension, u.size}
				}
			}
		}
	}
	return unit{}
}

// conversions gives the factors from one unit to another. Bytes go by 1,000 or by 1,024.
func conversions(from, to unit) []float64 {
	if from.dimension != to.dimension || from == to {
		return nil
	}
	factors := []float64{from.size / to.size}
	if from.dimension == dataDimension && from.size > to.size {
		binary := 1.0
		for size := to.size; size < from.size; size *= 1000 {
			binary *= 1024
		}
		factors = append(factors, binary)
	}
	return factors
}

// characters are keyed by stem.
var characters = map[string]string{
	"spac": " ", "whitespac": " ", "slash": "/", "dot": ".", "period": ".", "comma": ",", "colon": ":", "semicolon": ";", "hyphen": "-", "dash": "-",
	"underscor": "_", "wildcard": "*", "asterisk": "*", "star": "*", "hash": "#", "pip": "|", "newlin": "\n", "question": "?", "minu": "-", "equal": "=", "plu": "+", "exclamation": "!",
}
