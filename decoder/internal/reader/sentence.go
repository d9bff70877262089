// Cutting a description into tokens.

package reader

import (
	"iter"
	"math/bits"
	"slices"
	"strings"
	"unicode"

	"github.com/guided/guided/internal/lazy"
)

// maxTokens is how many tokens a span can hold. Those after them are not read.
const maxTokens = 64

// A span is a set of a sentence's tokens.
type span uint64

func at(i int) span       { return 1 << i }
func (s span) first() int { return bits.TrailingZeros64(uint64(s)) }
func (s span) last() int  { return bits.Len64(uint64(s)) - 1 }
func (s span) count() int { return bits.OnesCount64(uint64(s)) }

// hull is the tokens from the first of s to its last.
func (s span) hull() span {
	if s == 0 {
		return 0
	}
	return at(s.last())<<1 - at(s.first())
}

// between is the tokens that part two spans.
func between(a, b span) span {
	if a == 0 || b == 0 {
		return 0
	}
	return (a | b).hull() &^ a.hull() &^ b.hull()
}

func (s span) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for ; s != 0 && yield(s.first()); s &= s - 1 {
		}
	}
}

// The classes of tokens. They also stand for a token in features, where its own stem would tell less.
const (
	wordClass   = "?"
	numberClass = "#"
	quoteClass  = "$"
	nameClass   = "@" // a word of one of the context's names
)

// A token is a word, a number, a quotation, a mark, or such a part of a chunk like maxReplicas or 500ms.
type token struct {
	text, stem, class string
	chunk             string // all that stands between two spaces, less punctuation and quotes
	whole             span   // the tokens of the chunk
}

type sentence struct {
	tokens    []token
	negations span
	values    span // the numbers and quotations
	isCut     bool
}

var (
	chunkPattern = lazy.Regexp(`\^\S+\$|"(?:[^"\\\n]|\\.)*"|“[^”\n]*”|\B'[^'\n]*'\B|` + "`[^`\n]*`" + `|(?:\d(?:,\d{3})+|[^\s,;"()\[\]])+|[,;()]`)
	piecePattern = lazy.Regexp(`^\d{4}-\d\d-\d\d\S*|^-?\d+(?:,\d{3})*(?:\.\d+)?|\d+(?:,\d{3})*(?:\.\d+)?|\pL+|[<>=!]=?|[%$€£+*]`)
	namePattern  = lazy.Regexp(`^\pL[\pL\d_.]*$`)
	contractions = strings.NewReplacer("cannot", "can not", "can't", "can not", "won't", "will not", "n't ", " not ", "'s ", " ", "s' ", "s ", "'re ", " ", "nonempty", "non empty", "nonzero", "non zero")

	// A function that denies something accounts for one of these words. Which other words say what is learned.
	negations = strings.Fields("not no never non without neither nor none nobody nothing reject refus deni forbid forbidden disallow prohibit")
	// Fillers stand for no name and no value.
	fillers = strings.Fields(`is are be been was must should shall may can could will would do does it its they their them this these that
		of to as at by in on for or and if when then than whether also always get with has have`)
)

// newSentence reads prose. It is told which stems the names of the context have.
func newSentence(prose string, isName map[string]bool) *sentence {
	s := &sentence{}
	for _, chunk := range chunkPattern().FindAllString(strings.ReplaceAll(prose, "’", "'"), -1) {
		letters := []rune(chunk)
		if letters[0] == '^' { // a regular expression
			s.add(chunk, token{text: chunk, class: quoteClass})
		} else if len(letters) == 1 || !strings.ContainsRune("\"“'`", letters[0]) || !strings.ContainsRune("\"”'`", letters[len(letters)-1]) {
			for word := range strings.FieldsSeq(contractions.Replace(chunk + " ")) {
				s.addChunk(word, isName)
			}
		} else if text := string(letters[1 : len(letters)-1]); letters[0] == '`' && namePattern().MatchString(text) && isName[stems(text)[0]] {
			s.addChunk(text, isName) // Markdown's way to write a name
		} else {
			text = strings.NewReplacer(`\"`, `"`, `\n`, "\n", `\t`, "\t", `\\`, `\`).Replace(text)
			s.add(text, token{text: text, stem: stem(text), class: quoteClass})
		}
	}
	return s
}

func (s *sentence) addChunk(chunk string, isName map[string]bool) {
	mark := ""
	if trimmed := strings.TrimRight(chunk, ".:?!"); trimmed != "" && !strings.HasSuffix(chunk, "..") {
		chunk, mark = trimmed, chunk[len(trimmed):]
	}
	var tokens []token
	for _, piece := range piecePattern().FindAllString(chunk, -1) {
		if unicode.IsDigit(rune(piece[len(piece)-1])) {
			tokens = append(tokens, token{text: piece, class: numberClass})
			continue
		}
		for _, word := range words(piece) {
			t := token{text: word, stem: stem(word), class: wordClass}
			if rest := strings.TrimPrefix(strings.TrimPrefix(t.stem, "un"), "in"); len(rest) > 2 && isName[rest] && !isName[t.stem] {
				tokens, t.stem = append(tokens, token{stem: "non", class: wordClass}), rest // "unpaid", of a field paid
			}
			if isName[t.stem] && !t.isFiller() {
				t.class = nameClass
			}
			tokens = append(tokens, t)
		}
	}
	if tokens == nil {
		tokens = []token{{text: chunk, stem: chunk, class: wordClass}}
	}
	if isArticle := chunk == "a" || len(chunk) > 1 && slices.Contains([]string{"an", "the"}, strings.ToLower(chunk)) || chunk == "A" && s.tokens == nil; !isArticle {
		s.add(chunk, tokens...)
	}
	if mark != "" {
		s.add("", token{stem: mark[:1], class: wordClass})
	}
}

func (s *sentence) add(chunk string, tokens ...token) {
	if s.isCut = s.isCut || len(s.tokens)+len(tokens) > maxTokens; s.isCut {
		return
	}
	whole := (at(len(tokens)) - 1) << len(s.tokens)
	for _, t := range tokens {
		if t.chunk, t.whole = chunk, whole; t.class != quoteClass && slices.Contains(negations, t.stem) {
			s.negations |= at(len(s.tokens))
		}
		if t.class == quoteClass {
			s.values |= whole
		}
		s.tokens = append(s.tokens, t)
	}
}

func (t token) isFiller() bool { return t.class == wordClass && slices.Contains(fillers, t.stem) }

// words cuts a name into its words, as baseURLPath into base, URL and Path.
func words(name string) (found []string) {
	letters, from := []rune(name), 0
	for i := range len(letters) + 1 {
		isGap := i == len(letters) || !unicode.IsLetter(letters[i])
		startsWord := !isGap && i > from && unicode.IsUpper(letters[i]) &&
			(!unicode.IsUpper(letters[i-1]) || i+2 < len(letters) && unicode.IsLower(letters[i+1]) && unicode.IsLower(letters[i+2]))
		if (isGap || startsWord) && i > from {
			found = append(found, string(letters[from:i]))
		}
		if isGap {
			from = i + 1
		} else if startsWord {
			from = i
		}
	}
	if found == nil {
		return []string{name}
	}
	return found
}

func stems(name string) []string {
	found := words(name)
	for i, word := range found {
		found[i] = stem(word)
	}
	return found
}

// stem gives the forms of a word one spelling: "policies" and "Policy" are both "polici".
func stem(word string) string {
	word = strings.ToLower(word)
	if slices.Contains(fillers, word) || word == "none" || word == "nobody" || word == "nothing" {
		return word
	}
	for _, ending := range []string{"ing", "ed", "s", "e", "s", "s"} {
		if rest, found := strings.CutSuffix(word, ending); found && (len(rest) >= 3 || rest == "id" || rest == "ip") && rest != "not" {
			word = rest
		}
	}
	if rest, found := strings.CutSuffix(word, "y"); found {
		return rest + "i"
	}
	return word
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
