// The edits of single tokens that the parser tries: another sense, a deletion, an insertion.

package repair

import (
	"cmp"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
)

// sensesOf lists the words that a token may be.
func (p *parser) sensesOf(t token) (senses []sense) {
	if t.kind == literalToken || t.kind == endToken {
		return nil
	}
	add := func(word string, c cost) {
		if word != "" && c < never && !slices.ContainsFunc(senses, func(s sense) bool { return s.word == word }) {
			senses = append(senses, sense{word, c})
		}
	}
	extra, lower := when(t.kind == nameToken && p.scope.isValue(t.text), costDeclared), strings.ToLower(t.text)
	add(t.text, extra)
	if p.prefix[lower] != nil || p.infix[lower] != nil {
		add(lower, costCase+extra)
	}
	if ours, _ := foreign.Operator(lower); ours != "" && lower != "not" && (ours != lower || !slices.Contains(p.words, lower)) {
		add(p.syntax.Operator(cmp.Or(syntax.Std().Infix(ours), syntax.Std().Prefix(ours)).Op), costNotation+extra)
	}
	if foreign.Set("<< >> .. ??").Has(t.text) {
		add(t.text[:1], costDoubled)
	}
	for _, word := range p.words {
		switch {
		case t.kind == nameToken && !p.syntax.IsSymbol(word):
			if c := misspelling(t.text, word); c < costShortened {
				add(word, c+extra)
			}
		case isOpener(t.text) && isOpener(word), isCloser(t.text) && isCloser(word):
			add(word, costBracket)
		}
	}
	if comma := p.syntax.Punctuation.Comma; t.text == ";" || t.text == "." || t.text == ":" {
		add(comma, costBracket)
	} else if t.text == comma || t.text == "->" {
		add(p.syntax.Punctuation.Dot, costReplace-when(t.text != comma, costBracket))
	}
	return senses
}

func (p *parser) deletion(t token) cost {
	switch {
	case p.at > 0 && p.tokens[p.at-1].text == t.text:
		return costDoubled
	case fillers.Has(t.text), branchEnders.Has(t.text) && !p.scope.isValue(t.text):
		return costNotation
	case t.isOperand():
		return costDelete
	case t.text == p.syntax.Punctuation.Comma:
		return costDoubled + costNotation
	case isCloser(t.text) && p.tokens[p.at+1].kind == endToken:
		return costInsert - 1 // likelier than parentheses that would regroup all before it
	}
	return costStray
}

// step takes the token after s, and after whatever may be missing before it.
func (p *parser) step(s state, inserted int) {
	t := p.tokens[p.at]
	if p.work++; p.rank(s, p.at)-costInsert > p.best+beamMargin || p.work > workPerToken && p.best < never {
		return
	}
	taken := p.take(s, t, p.senses, p.keep)
	again := func(next state) { p.step(next, inserted+1) }
	switch awaited := s.awaited(); {
	case awaited == variableWord:
		if name := p.unboundName(); name != "" && (!taken || p.tokens[p.at+1].text != p.syntax.Punctuation.Comma) {
			p.step(p.bind(s.plus(costInsert-when(t.text != p.syntax.Punctuation.Comma, costInsert/2)), name), inserted)
		}
	case awaited != "":
		if !taken {
			p.supply(s, awaited, t, func(next state) { p.step(next, inserted) })
		}
	case s.operand != nil:
		p.close(s, t, taken, func(next state) { p.step(next, inserted) })
		if inserted < maxInsertions && (!taken || t.kind == nameToken) && p.startsOperand(t) {
			p.join(s, t, again)
		}
	case !taken && !p.startsOperand(t):
		if p.scope.bound = s.bound(); inserted < maxInsertions || t.kind == endToken {
			again(state{s.top, p.scope.hole(), s.cost + p.scope.hole().cost()})
		}
	case inserted < maxInsertions && (s.top == nil || s.top.form != p.dot):
		for _, f := range p.lacking[p.at] {
			if next, ok := p.push(frame{below: s.top, form: f, at: 1}, s.cost+costInsert); ok {
				again(next)
			}
		}
	}
}

// startsOperand is false for a brace, which more often starts a branch than a map.
func (p *parser) startsOperand(t token) bool {
	return t.isOperand() || p.prefix[t.text] != nil && t.text != p.syntax.Punctuation.MapOpen
}

// supply inserts the word that the top frame waits for.
func (p *parser) supply(s state, word string, t token, then func(state)) {
	f := *s.top
	f.at++
	c := costInsert
	if isOpener(word) && f.form.op == types.Conditional {
		// Other languages write `else if`, `if (c) a else b` and `if c then a else b`.
		f.unpaired = true
		if previous := p.tokens[max(p.at-1, 0)].text; previous == p.elseWord && (s.top.unpaired || t.text == f.form.parts[0]) {
			own := p.syntax.Form(types.Conditional)
			c = when(own == nil || own.ChainsAfter == "" || t.text != own.Word, costNotation)
		} else if f.form.cost > 0 {
			c = costNamed // the form is foreign as it is
		}
		if branchOpeners.Has(t.text) {
			if next, ok := p.push(f, s.cost+costNotation); ok {
				p.keep(next)
			}
		}
	} else if isCloser(word) && f.unpaired {
		c = 0
	} else if isCloser(word) {
		c += when(!isCloser(t.text) && t.kind != endToken, costMidway)
		// A call that is long is the likelier to be left open: abs(a - b), not abs(a) - b.
		c -= when(f.form.style != 0 && len(f.operands) > 0 && f.operands[len(f.operands)-1].isOperation(), 1)
	}
	if next, ok := p.push(f, s.cost+c); ok {
		then(next)
	}
}

// close inserts the word that ends the operand which has been read.
func (p *parser) close(s state, t token, taken bool, then func(state)) {
	f := s.top
	for f != nil && f.isAtLastOperand() {
		f = f.below
	}
	if f == nil {
		return
	}
	// A closing bracket may be missing anywhere, but any other word only where the parse is stuck.
	word, isBranch := f.closing(), f.form.op == types.Conditional
	mayStart := isOpener(word) && !t.isOperand() && p.startsOperand(t) // as the sign does in `if n < 0 -1 }`
	if taken && !mayStart && !p.endsChain(s) && (!isCloser(word) || f.unpaired || isBranch && t.text == word) {
		return
	}
	if s, ok := p.reduce(s, nil); ok {
		filled := s.filled()
		p.supply(state{top: &filled, cost: s.cost}, word, t, then)
	}
}

// endsChain reports whether s has just read the last conditional of an `else if`.
// An operator after that applies to the whole chain.
func (p *parser) endsChain(s state) bool {
	return s.top != nil && s.top.unpaired && s.top.at == len(s.top.form.parts)-2 && (s.operand.form == p.conditional || s.operand.form == p.chained)
}

// join inserts what may be missing between two operands.
func (p *parser) join(s state, t token, then func(state)) {
	marks := p.syntax.Punctuation
	p.word(s.plus(costInsert), marks.Comma, then)
	if t.kind == nameToken {
		p.word(s.plus(costInsert), marks.Dot, then)
	}
	if p.syntax.Infix("?") != nil {
		p.word(s.plus(costInsert+costNotation), "?", then)
	}
	previous := p.tokens[max(p.at-1, 0)]
	for _, f := range p.binary {
		c := costMissing + 3
		switch f.op {
		case types.Multiply: // 2x and 2(a + b) are products
			c = costMissing + 1 - when(previous.end == t.start && p.syntax.IsLiteral(previous.text) || t.text == marks.Open, costDoubled)
		case types.Add, types.And, types.Equal:
			c = costMissing
		case types.Index:
			c = costInsert
		case types.OptionalIndex:
			continue
		}
		if p.rank(s, p.at)+c <= p.best+beamMargin {
			p.begin(s.plus(c), f, then)
		}
	}
}
