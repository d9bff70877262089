// Rewriting a body's tokens before they are parsed, where that leaves no choice.

package repair

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
	"github.com/guided/guided/internal/wording"
)

// tidy drops fillers, joins what a space has split, and parts what lacks one.
func (p *parser) tidy(body []token) (tokens []token) {
	body = p.joinNumbers(body)
	for i := 0; i < len(body); i++ {
		t, next := body[i], body[min(i+1, len(body)-1)]
		word, isFree := strings.ToLower(t.text), t.kind != literalToken && !p.scope.declares(t.text)
		joined := t.text + next.text
		switch length := p.unquotedLength(body, i); {
		case p.scope.dottedLength(body[i:]) > 0 && textAt(body, i-1) != ".":
			parts := body[i : i+p.scope.dottedLength(body[i:])]
			t.text, i = joinedText(parts), i+len(parts)-1
		case length > 0:
			t, i = token{kind: literalToken, text: p.scope.quoted(joinedText(body[i : i+length]))}, i+length-1
		case p.syntax.IsCEL() && t.end == next.start && p.syntax.LiteralType(t.text) == types.Int && next.kind == nameToken && foreign.IsDuration(joined):
			t, i = token{kind: literalToken, text: p.scope.quoted(joined)}, i+1
		case t.text == "." && next.text == p.syntax.Punctuation.Optional && next.text != "" && body[i+2].kind == nameToken:
			body[i+2].text, i = optionalMark+body[i+2].text, i+1
		case t.text == "?" && next.text == "." && t.end == next.start && body[i+2].kind == nameToken: // JavaScript's a?.b asks about a
			if n := len(tokens); n > 1 && tokens[n-2].text == "." && p.syntax.Has(types.Optionals) {
				tokens[n-1].text = optionalMark + strings.TrimPrefix(tokens[n-1].text, optionalMark)
			}
			continue
		case isFree && fillers.Has(word) && (t.kind == nameToken || isCloser(next.text) || next.kind == endToken):
			continue
		case t.text == "-" && next.text == leastIntDigits && (i == 0 || !body[i-1].isValue() && !isCloser(body[i-1].text)):
			marks, most := p.syntax.Punctuation, token{kind: literalToken, text: strconv.FormatInt(math.MaxInt64, 10)}
			tokens = append(tokens, token{text: marks.Open, implied: true}, t, most, t, token{kind: literalToken, text: "1"})
			t, i = token{text: marks.Close, implied: true}, i+1
		case isFree && foreign.ElseIfs.Has(word) && p.conditional != nil:
			tokens = append(tokens, token{text: p.elseWord})
			t = token{text: p.conditional.parts[0]}
		case isFree && isOperator(word+"_"+next.text):
			t, i = token{text: word + "_" + strings.ToLower(next.text)}, i+1
		case (isFree && word == "not" || word == "!") && strings.EqualFold(next.text, "in") && !p.scope.isValue(next.text):
			t, i = token{text: notIn}, i+1
		case t.kind == symbolToken && next.kind == symbolToken && (p.syntax.Widest().Infix(joined) != nil || t.end == next.start && isOperator(joined)):
			t, i = token{text: joined}, i+1
		case t.kind == nameToken && next.kind == nameToken && p.scope.declares(joined) && (isFree || !p.scope.declares(next.text)):
			t.text, i = joined, i+1
		}
		tokens = append(tokens, t)
	}
	return tokens
}

func joinedText(tokens []token) (text string) {
	for _, t := range tokens {
		text += t.text
	}
	return text
}

func isOperator(word string) bool {
	ours, _ := foreign.Operator(word)
	return ours != ""
}

// unquotedLength counts the tokens from body[i] on that spell a text such as new-york
// or .com: with no space in it, and no word that is like a name of the function's.
func (p *parser) unquotedLength(body []token, i int) int {
	const longest = 15
	if i > 0 && (body[i-1].isOperand() || isCloser(body[i-1].text) || body[i-1].text == ".") {
		return 0
	}
	n := 0
	for ; n < longest && (n == 0 || body[i+n-1].end == body[i+n].start); n++ {
		t := body[i+n]
		if t.kind != nameToken {
			if len(t.text) != 1 || !strings.Contains(".-@/", t.text) || n == 0 && t.text == "-" {
				break
			}
		} else if p.scope.declares(t.text) || foreign.Selves.Has(t.text) || foreign.Namespaces.Has(wording.Fold(t.text)) ||
			slices.ContainsFunc(p.scope.params, func(param types.Param) bool { return misspelling(t.text, param.Name) < never }) {
			return 0
		}
	}
	if n < 2 || body[i+n-1].kind != nameToken || isOpener(body[i+n].text) {
		return 0
	}
	return n
}

// joinNumbers reads 3,000 and 0,5 as one number each, except where the comma may part arguments.
func (p *parser) joinNumbers(body []token) (tokens []token) {
	const thousands = 3 // digits
	inCall := []bool{false}
	for i, t := range body {
		if isOpener(t.text) {
			inCall = append(inCall, i > 0 && body[i-1].kind == nameToken || t.text != "(" && p.syntax.Has(types.Collections) && (t.text == "[" || textAt(body, i+2) == ":"))
		} else if isCloser(t.text) {
			inCall = inCall[:max(len(inCall)-1, 1)]
		}
		tokens = append(tokens, t)
		if len(tokens) < 3 || p.syntax.LiteralType(t.text) != types.Int {
			continue
		}
		whole, comma, digits := &tokens[len(tokens)-3], body[i-1], t.end-t.start
		isPadded := digits > len(t.text)
		if comma.text != "," || whole.end != comma.start || comma.end != t.start || inCall[len(inCall)-1] && !isPadded {
			continue
		}
		joined := whole.text + "." + strings.Repeat("0", max(digits-len(t.text), 0)) + t.text
		if digits == thousands && whole.text != "0" {
			joined = whole.text + joined[len(whole.text)+1:]
		}
		if p.syntax.LiteralType(whole.text) == types.Int && p.syntax.LiteralType(joined) != nil {
			whole.text, whole.end, tokens = joined, t.end, tokens[:len(tokens)-2]
		}
	}
	return tokens
}

// inline replaces each name that a statement such as `let b = a + 1;` binds by its value.
// It returns false if that makes more than maxTokens.
func (p *parser) inline(body []token, source string) ([]token, bool) {
	for {
		skipped := 0
		if foreign.Declarers.Has(body[0].text) && len(body) > 2 && body[1].kind == nameToken {
			skipped = 1
		}
		name, start := body[skipped], skipped+2
		if start+2 < len(body) && body[start-1].text == ":" {
			start += 2 // its type
		}
		isBinding := name.kind == nameToken && start < len(body) && (body[start-1].text == "=" || body[start-1].text == ":=")
		if !isBinding || skipped == 0 && (p.scope.isParam(name.text) || p.syntax.Header == nil && p.scope.declares(name.text)) {
			return body, true
		}
		end := start + p.statementLength(body[start:], source)
		rest := body[end:]
		if rest[0].text == ";" || rest[0].text == "in" {
			rest = rest[1:]
		}
		if !slices.ContainsFunc(rest, func(t token) bool { return t.text == name.text }) && (skipped == 0 || len(rest) == 1) {
			return body, true
		}
		marks := p.syntax.Punctuation
		value := slices.Concat([]token{{text: marks.Open, implied: true}}, body[start:end], []token{{text: marks.Close, implied: true}})
		body = nil
		for i, t := range rest {
			if t.text == name.text && (i == 0 || rest[i-1].text != marks.Dot && !foreign.Declarers.Has(rest[i-1].text)) && rest[i+1].text != marks.Open {
				body = append(body, value...)
			} else {
				body = append(body, t)
			}
			if len(body) > maxTokens {
				return nil, false
			}
		}
	}
}

// statementLength counts the tokens before a semicolon, or before an operand that follows another.
func (p *parser) statementLength(tokens []token, source string) int {
	depth := 0
	for i, t := range tokens {
		if i > 0 && depth == 0 {
			previous := tokens[i-1]
			startsLine := 0 <= previous.end && previous.end < t.start && strings.ContainsAny(source[previous.end:t.start], "\r\n") && p.syntax.Infix(t.text) == nil && t.text != p.elseWord
			starts := t.isValue() || fillers.Has(t.text) || t.text == "in" || startsLine || p.conditional != nil && t.text == p.conditional.parts[0]
			if starts && (previous.isValue() || isCloser(previous.text)) {
				return i
			}
		}
		depth += int(when(isOpener(t.text), 1) - when(isCloser(t.text), 1))
	}
	return len(tokens) - 1
}
