// Moving a token onto a stack.

package repair

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar/types"
)

// take reads a token in each way that needs no insertion. It reports whether one of them takes it as it stands.
func (p *parser) take(s state, t token, senses []sense, then func(state)) (taken bool) {
	if t.kind == endToken {
		if s.operand == nil {
			return false
		}
		s, ok := p.reduce(s, nil)
		if ok && s.top == nil {
			then(s)
		}
		return ok && s.top == nil
	}
	if s.awaited() == variableWord {
		if taken = t.kind == nameToken && p.syntax.CanBind(t.text); taken {
			then(p.bind(s, t.text))
		}
		return taken
	}
	for _, sense := range senses {
		if t.implied && s.operand == nil && isOpener(t.text) {
			next, _ := p.push(frame{below: s.top, form: p.implied, at: 1}, s.cost)
			then(next)
			return true
		}
		p.word(s.plus(sense.cost), sense.word, func(next state) {
			taken = taken || sense.cost <= costNotation
			then(next)
		})
	}
	if s.awaited() != "" {
		return taken
	}
	if s.operand == nil {
		return p.operand(s, t, then) || taken
	}
	const longestUnquoted = 64
	if text := s.operand.name; text != "" && len(text) < longestUnquoted && t.kind == nameToken && p.tokens[p.at-1].kind == nameToken && !p.scope.isValue(text) {
		if words := p.unquoted(text + " " + t.text); words.cost() < never {
			then(state{s.top, words, s.cost - s.operand.cost() + words.cost()})
		}
	}
	return taken
}

func (p *parser) unquoted(text string) *phrase {
	made := &phrase{size: 1, name: text}
	p.scope.offerLiteral(made, p.scope.quoted(text), costUnquoted+costSpace*cost(strings.Count(text, " ")))
	return made
}

// operand reads a token where an operand, or a name after a dot, is wanted.
func (p *parser) operand(s state, t token, then func(state)) bool {
	open, following := p.syntax.Punctuation.Open, p.tokens[p.at+1]
	isCalled := following.text == open
	p.scope.bound = s.bound()
	begin := func(f frame) {
		if callees := p.scope.calleesOn(f.name, f.operands); len(callees) > 0 && f.name != p.syntax.MacroName(types.Has) {
			f.advance = min(callees[0].cost, costTypo)
		}
		next, _ := p.push(f, s.cost+f.advance)
		then(next)
	}
	if s.top != nil && s.top.form == p.dot {
		if t.kind != nameToken {
			return false
		}
		member := frame{below: s.top.below, form: p.field, name: t.text, operands: s.top.operands}
		if next, ok := p.push(member, s.cost); ok {
			then(next)
		}
		if member.form = p.method; isCalled || p.startsOperand(following) || isOpener(following.text) || isCloser(following.text) {
			begin(member)
		}
		p.beginMacro(s, t.text, then)
		p.split(s, t, then)
		return true
	}
	key := phraseKey{name: t.text, bound: s.bound()}
	leaf := p.phrases[key]
	switch {
	case leaf != nil:
	case t.kind == nameToken:
		leaf = p.scope.value(t.text)
	case t.kind == literalToken:
		leaf = p.scope.literal(t.text)
	case slices.Contains(p.words, t.text) || p.list != nil && (isOpener(t.text) || isCloser(t.text)):
		return false
	default:
		leaf = p.unquoted(t.text)
	}
	if p.phrases[key] = leaf; leaf.cost() < never {
		then(state{s.top, leaf, s.cost + leaf.cost()})
	}
	if t.kind != nameToken {
		return t.kind == literalToken
	}
	if isCalled || !p.scope.isValue(t.text) && (p.startsOperand(following) || isOpener(following.text) || isCloser(following.text)) {
		begin(frame{below: s.top, form: p.call, name: t.text})
	}
	p.split(s, t, then)
	return true
}

// split reads an unknown name as two words with something missing between them: ifx, or lens) for len(s).
func (p *parser) split(s state, t token, then func(state)) {
	const longest = 48
	if len(t.text) > longest || p.scope.knows(t.text) {
		return
	}
	for i := range t.text {
		first, second := t.text[:i], token{kind: nameToken, text: t.text[i:]}
		if i > 0 && p.syntax.LiteralType(second.text) != nil {
			second.kind = literalToken
		} else if i == 0 || !p.scope.knows(second.text) {
			continue
		}
		rest := func(next state) {
			if next.awaited() == "" {
				p.operand(next, second, then)
			}
		}
		switch {
		case s.top != nil && s.top.form == p.dot:
			p.splitMember(s, first, rest)
		case p.prefix[first] != nil:
			p.word(s.plus(costSpace), first, rest)
		case p.scope.isValue(first):
			p.scope.bound = s.bound()
			value := p.scope.value(first)
			p.word(state{s.top, value, s.cost + costInsert}, p.syntax.Punctuation.Dot, rest)
			if p.list != nil && p.tokens[p.at+1].text == p.list.parts[2] {
				p.word(state{s.top, value, s.cost + costInsert}, p.list.word(), rest)
			}
		case p.scope.knows(first):
			next, _ := p.push(frame{below: s.top, form: p.call, name: first, at: 1}, s.cost+costInsert)
			rest(next)
		}
	}
}

// splitMember reads a field or a method that has lost the dot or the bracket after it.
func (p *parser) splitMember(s state, name string, then func(state)) {
	if !p.scope.knows(name) {
		return
	}
	member := frame{below: s.top.below, form: p.field, name: name, operands: s.top.operands}
	if field, ok := p.push(member, s.cost+costInsert); ok {
		if p.word(field, p.syntax.Punctuation.Dot, then); p.list != nil {
			p.word(field, p.list.word(), then)
		}
	}
	member.form, member.at = p.method, 1
	call, _ := p.push(member, s.cost+costInsert)
	then(call)
}

// word reads a word in each way that it can come next.
func (p *parser) word(s state, word string, then func(state)) {
	p.work++
	marks := p.syntax.Punctuation
	advance := func(f frame, by int, c cost) {
		if f.at += by; isOpener(word) {
			f.unpaired = false
		}
		if next, ok := p.push(f, c); ok {
			then(next)
		}
	}
	switch awaited := s.awaited(); {
	case word == "":
	case awaited != "":
		if word == awaited {
			advance(*s.top, 1, s.cost)
		}
	case s.operand == nil:
		if s.top != nil && s.top.form == p.dot {
			return
		}
		for _, f := range p.prefix[word] {
			if f.style == 0 || p.startsCollection(f) {
				advance(frame{below: s.top, form: f}, 1, s.cost+f.cost)
			}
		}
		if f := s.top; f != nil && f.form.style != 0 && f.form.cost == 0 && word == f.form.parts[len(f.form.parts)-1] && len(f.operands) == int(when(f.form == p.method, 1)) {
			advance(*f, len(f.form.parts)-f.at, s.cost)
		}
	case word == marks.Dot:
		advance(frame{below: s.top, form: p.dot, operands: []*phrase{s.operand}}, 2, s.cost)
	default:
		for _, f := range p.infix[word] {
			p.begin(s, f, then)
		}
		f := s.top
		for f != nil && f.isAtLastOperand() {
			f = f.below
		}
		isList := f != nil && word == marks.Comma && (f.form.style != 0 || f.form == p.group) && f.at == len(f.form.parts)-2 && len(f.operands) < f.form.mostOperands()
		if !isList && (f == nil || f.closing() != word) {
			return
		}
		if s, ok := p.reduce(s, nil); ok && !isList {
			advance(s.filled(), 1, s.cost)
		} else if ok {
			list := s.filled()
			if list.form == p.group { // a list needs a function's name
				list.form, list.advance = p.call, costHole
				s.cost += costHole
			}
			advance(list, -1-int(when(list.form == p.entries, 2)), s.cost)
		}
	}
}

// startsCollection reports whether the token may start a list or a map. A brace that
// is followed by no colon or comma is left to be a branch's, and a parenthesis a group's.
func (p *parser) startsCollection(f *form) bool {
	const reach = 32 // tokens
	if f == p.list {
		return p.tokens[p.at].text == f.word() || slices.Contains(p.lacking[min(p.at+1, len(p.lacking)-1)], f)
	}
	depth := 0
	for i, t := range p.tokens[p.at+1 : min(p.at+reach, len(p.tokens))] {
		if depth == 0 && t.text == f.parts[2] || i == 0 && f == p.entries && t.text == f.parts[4] {
			return p.tokens[p.at].text == f.word()
		}
		if depth += int(when(isOpener(t.text), 1) - when(isCloser(t.text), 1)); depth < 0 {
			break
		}
	}
	return false
}

// begin starts an infix form, whose first operand has been read.
func (p *parser) begin(s state, f *form, then func(state)) {
	s.cost += when(p.endsChain(s), costSynonym)
	if s, ok := p.reduce(s, f); ok {
		if next, ok := p.push(frame{below: s.top, form: f, at: 2, operands: []*phrase{s.operand}}, s.cost+f.cost); ok {
			then(next)
		}
	}
}
