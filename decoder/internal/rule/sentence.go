// Cutting a sentence into tokens, and finding the phrases and names among them.

package rule

import (
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/guided/guided/internal/lazy"
)

// What a rule gains by using a token that is in no phrase.
const (
	literalWeight = 6.0
	wordWeight    = 4.0
)

// A span is a set of a sentence's tokens. Those past the 64th are not read.
type span uint64

func at(i int) span       { return 1 << i }
func (s span) first() int { return bits.TrailingZeros64(uint64(s)) }
func (s span) last() int  { return bits.Len64(uint64(s)) - 1 }

// inside is the tokens between two spans, and is empty if either is.
func inside(a, b span) span {
	if a == 0 || b == 0 {
		return 0
	}
	if a.first() > b.first() {
		a, b = b, a
	}
	return (at(b.first()) - 1) &^ (at(a.last())<<1 - 1)
}

func (s span) count() float64 { return float64(bits.OnesCount64(uint64(s))) }

// A token is a word, a part of a name such as maxReplicas, or a literal.
type token struct {
	stem     string
	written  string // the whole name or literal, without quotes
	whole    span   // the tokens of the same name
	isQuoted bool
	isFiller bool
	weight   float64
}

type sentence struct {
	tokens  []token
	said    [concepts][]span
	phrased span // the tokens that are in some phrase
	commas  span // the tokens that follow one
	breaks  span // those at which a clause may start
	isCut   bool // it has more tokens than a span holds
}

var (
	chunkPattern = lazy.Regexp(`"(?:[^"\\\n]|\\.)*"|“[^”\n]*”|\B'[^'\n]*'\B|` + "`[^`\n]*`" + `|\d{1,3}(?:,\d{3})+\b|[,;(\[{]|[^\s,;"]+`)
	namePattern  = lazy.Regexp(`^\pL[\pL\d]*(?:(?:[_.]|\[\]\.?)\pL[\pL\d]*)*$`)
	contractions = strings.NewReplacer("cannot", "can not", "can't", "can not", "n't ", " not ", "'s ", " ", "non-", "non ", "nonempty", "non empty", "nonzero", "non zero")
)

func newSentence(prose string) *sentence {
	s := &sentence{}
	for _, chunk := range chunkPattern().FindAllString(prose, -1) {
		switch letters := []rune(chunk); {
		case chunk == "," || chunk == ";":
			s.commas |= at(len(s.tokens))
		case strings.Trim(chunk, "()[]{}.") == "" && strings.ContainsAny(chunk, "()[]{}"):
		case len(letters) > 1 && strings.ContainsRune("\"“'`", letters[0]):
			text := string(letters[1 : len(letters)-1])
			if letters[0] == '`' && namePattern().MatchString(text) { // Markdown's way to write a name
				s.addWord(text)
			} else {
				s.add(token{written: strings.ReplaceAll(text, `\"`, `"`), isQuoted: true, weight: literalWeight}, stem(text))
			}
		default:
			for word := range strings.FieldsSeq(contractions.Replace(chunk + " ")) {
				s.addWord(word)
			}
		}
	}
	s.findPhrases()
	return s
}

func (s *sentence) addWord(word string) {
	if trimmed := strings.TrimRight(strings.Trim(word, "()[]"), ".:?!"); trimmed != "" && !strings.HasSuffix(word, "..") {
		word = trimmed
	}
	t := token{written: word, weight: wordWeight, isFiller: slices.Contains(fillers, strings.ToLower(word))}
	switch {
	case slices.Contains(articles, word) || len(s.tokens) == 0 && slices.Contains(articles, strings.ToLower(word)):
	case namePattern().MatchString(word):
		s.add(t, stems(word)...)
	default:
		s.add(t, word)
	}
}

func (s *sentence) add(t token, stems ...string) {
	if len(s.tokens)+len(stems) > 64 || s.isCut {
		s.isCut = true
		return
	}
	t.whole = (at(len(stems)) - 1) << len(s.tokens)
	for _, t.stem = range stems {
		s.tokens = append(s.tokens, t)
	}
}

// stems cuts a name into its words, as baseURLPath into base, url and path.
func stems(name string) (found []string) {
	letters, from := []rune(name), 0
	for i := range len(letters) + 1 {
		isGap := i == len(letters) || !unicode.IsLetter(letters[i]) && !unicode.IsDigit(letters[i])
		startsWord := !isGap && i > from && unicode.IsUpper(letters[i]) &&
			(!unicode.IsUpper(letters[i-1]) || i+2 < len(letters) && unicode.IsLower(letters[i+1]) && unicode.IsLower(letters[i+2]))
		if (isGap || startsWord) && i > from {
			found = append(found, stem(string(letters[from:i])))
		}
		if isGap {
			from = i + 1
		} else if startsWord {
			from = i
		}
	}
	return found
}

// stem gives the forms of a word one spelling: "policies" and "Policy" are both "polici".
func stem(word string) string {
	word = strings.ToLower(word)
	if slices.Contains(fillers, word) {
		return word
	}
	for _, ending := range []string{"ing", "ed", "s", "e", "s", "s"} {
		if rest, found := strings.CutSuffix(word, ending); found && (len(rest) >= 3 || rest == "id" || rest == "ip") {
			word = rest
		}
	}
	if rest, found := strings.CutSuffix(word, "y"); found {
		return rest + "i"
	}
	return word
}

type phrase struct {
	concept concept
	stems   []string
}

// allPhrases has the longest first, so that "or more" is not also an "or".
var allPhrases = sync.OnceValue(func() (all []phrase) {
	for c, entry := range phrases {
		for text := range strings.SplitSeq(entry.list, ", ") {
			p := phrase{concept: concept(c)}
			for word := range strings.FieldsSeq(text) {
				p.stems = append(p.stems, stem(word))
			}
			all = append(all, p)
		}
	}
	slices.SortStableFunc(all, func(a, b phrase) int { return len(b.stems) - len(a.stems) })
	return all
})

func (s *sentence) findPhrases() {
	weights := map[span]float64{}
	for _, p := range allPhrases() {
		for i := 0; i+len(p.stems) <= len(s.tokens); i++ {
			found := (at(len(p.stems)) - 1) << i
			_, isKnown := weights[found]
			isSaid := slices.EqualFunc(s.tokens[i:i+len(p.stems)], p.stems, func(t token, stem string) bool {
				return t.stem == stem && !t.isQuoted && t.whole.count() == 1
			})
			isSaid = isSaid && (p.concept != requires || !strings.HasSuffix(s.tokens[i].written, "ed")) // "is required" joins nothing
			if isSaid && (isKnown || s.phrased&found == 0) {
				s.said[p.concept], s.phrased = append(s.said[p.concept], found), s.phrased|found
				weights[found] = max(weights[found], phrases[p.concept].weight)
			}
		}
	}
	for found, weight := range weights {
		for i := found.first(); i <= found.last(); i++ {
			s.tokens[i].weight = weight / found.count()
		}
	}
	s.breaks = s.commas | s.all(and, or, condition, onlyIf, unless, requires)
}

// all is every token that says one of the concepts.
func (s *sentence) all(wanted ...concept) (found span) {
	for _, c := range wanted {
		for _, phrase := range s.said[c] {
			found |= phrase
		}
	}
	return found
}

// unread quotes the runs of words that say something and are not used.
func (s *sentence) unread(used span) string {
	var runs []string
	last := -1
	for i, t := range s.tokens {
		if t.whole.first() != i || t.whole&used != 0 || t.isFiller || s.all(relative, having)&t.whole != 0 {
			continue
		}
		if len(runs) > 0 && last == i-1 {
			runs[len(runs)-1] += " " + t.written
		} else {
			runs = append(runs, t.written)
		}
		last = t.whole.last()
	}
	for i, run := range runs {
		runs[i] = strconv.Quote(run)
	}
	if s.isCut {
		runs = append(runs, "the words past the first 64")
	}
	return strings.Join(runs, ", ")
}

func (s *sentence) gain(used span) (sum float64) {
	for ; used != 0; used &= used - 1 {
		sum += s.tokens[used.first()].weight
	}
	return sum
}

// distance is the cost of taking two spans for parts of one clause.
func (s *sentence) distance(a, b span) float64 {
	gap := inside(a, b)
	return 0.1*gap.count() + (gap&s.breaks | gap<<1&s.commas).count()
}

// nearest finds the phrase for a concept that is nearest to a span, with the cost of the distance.
func (s *sentence) nearest(c concept, to span) (best evidence, found bool) {
	best.cost = math.Inf(1)
	for _, phrase := range s.said[c] {
		if cost := s.distance(phrase, to); cost < best.cost {
			best = evidence{phrase, cost}
		}
	}
	if best.used == 0 {
		return evidence{}, false
	}
	return best, true
}

// Costs of a name that the sentence does not quite spell.
const (
	shortenedCost  = 1.5 // for "minimum" as min
	missingCost    = 2.5 // for each of its words that is not said
	partOfNameCost = 3.0 // for "replicas" in maxReplicas
	nameWindow     = 3   // how far apart its words may be
)

// mentions finds the places where the sentence says a name, or half of it.
func (s *sentence) mentions(name string) (found []evidence) {
	words := stems(name)
	if len(words) > 1 {
		words = slices.DeleteFunc(words, func(word string) bool { return slices.Contains(fillers, word) })
	}
	for anchor := range s.tokens {
		var e evidence
		missing := 0
		for _, word := range words {
			if i, cost := s.findWord(word, anchor, e.used); i < 0 {
				missing++
			} else {
				e = e.with(evidence{at(i), cost})
			}
		}
		if e.used&at(anchor) == 0 || 2*missing > len(words) || slices.ContainsFunc(found, func(other evidence) bool { return other.used == e.used }) {
			continue
		}
		if t := s.tokens[anchor]; t.whole&^e.used != 0 && !strings.Contains(t.written, ".") {
			e.cost += partOfNameCost
		}
		found = append(found, e.plus(missingCost*float64(missing)+0.1*((at(e.used.last())-at(e.used.first()))&^e.used).count()))
	}
	return found
}

// findWord gives the token near the anchor that says a word of a name, or -1.
func (s *sentence) findWord(word string, anchor int, taken span) (index int, cost float64) {
	for offset := range 2*nameWindow + 1 {
		i := anchor + (offset+1)/2*(offset%2*2-1)
		if i < 0 || i >= len(s.tokens) || taken&at(i) != 0 || s.tokens[i].isFiller {
			continue
		}
		t := s.tokens[i]
		if i != anchor && t.whole != s.tokens[anchor].whole && max(t.whole.count(), s.tokens[anchor].whole.count()) > 1 {
			continue // a name that is spelled out takes no words from outside
		}
		switch {
		case t.isQuoted && t.stem == word:
			return i, literalWeight - wordWeight + shortenedCost
		case t.isQuoted:
		case t.stem == word || synonyms[t.stem] == word:
			return i, 0
		case s.phrased&at(i) == 0 && (len(word) >= 3 && strings.HasPrefix(t.stem, word) || len(t.stem) >= 4 && strings.HasPrefix(word, t.stem)):
			return i, shortenedCost
		}
	}
	return -1, 0
}

// evidence is what speaks for a part of a rule: the tokens that it accounts for, less the cost of what it assumes.
type evidence struct {
	used span
	cost float64
}

func (e evidence) with(others ...evidence) evidence {
	for _, other := range others {
		e.used, e.cost = e.used|other.used, e.cost+other.cost
	}
	return e
}

func (e evidence) plus(cost float64) evidence { return evidence{e.used, e.cost + cost} }

func (s *sentence) score(e evidence) float64 { return s.gain(e.used) - e.cost }
