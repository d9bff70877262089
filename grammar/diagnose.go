// Errors in the written part of a template. An empty automaton cannot say why it
// is empty, so the checker is run on what is written, with unknown types for the
// rest. It must never report what some filling of the holes would make right.

package grammar

import "slices"

// Diagnose finds an error that no filling of the template's holes can mend: a
// name that nothing declares, bad syntax or a wrong type. It returns nil if it
// is sure of none; the template may still match nothing.
func (c *Context) Diagnose(t *Template) error {
	if len(t.Items) == 0 {
		return nil
	}
	header, body := t.Items, []Item(nil)
	equals := indexOfWritten(t.Items, "=")
	if equals >= 0 {
		header, body = t.Items[:equals+1], t.Items[equals+1:]
	}
	end := endOf(t.Items[len(t.Items)-1])
	k, result, err := c.diagnoseHeader(header, end)
	if err != nil {
		return err
	}
	if equals >= 0 {
		p := newTokenParser(writtenTokens(body, end), c.paper)
		e := p.body()
		if p.err != nil {
			return p.err
		}
		if err := k.body(e, result, "the function"); err != nil {
			return err
		}
	}
	if err := k.diagnoseNames(t.Items); err != nil {
		return err
	}
	return k.diagnoseCalls(body)
}

func endOf(item Item) Position {
	at := item.Position
	at.Column += max(1, len([]rune(item.written())))
	return at
}

func itemToken(item Item) sourceToken {
	s := scanner{rest: item.written()}
	token, _ := s.scan()
	return sourceToken{token.Kind, item.written(), item.Position}
}

// writtenTokens gives the items before the first hole, then a cut or the end.
func writtenTokens(items []Item, end Position) []sourceToken {
	var tokens []sourceToken
	for _, item := range items {
		if item.written() == "" {
			return append(tokens, sourceToken{Kind: cutToken, Position: item.Position})
		}
		tokens = append(tokens, itemToken(item))
	}
	return append(tokens, sourceToken{Kind: endToken, Position: end})
}

// diagnoseHeader checks the items up to "=", and makes a checker for the body.
func (c *Context) diagnoseHeader(header []Item, end Position) (k *checker, result *Type, err error) {
	p := newTokenParser(writtenTokens(header, end), c.paper)
	d := p.header()
	if p.err != nil {
		return nil, nil, p.err
	}
	isSettled := !p.isCut()
	if !isSettled {
		if _, err := c.declare(d); err != nil {
			return nil, nil, err
		}
		d, isSettled = parseWithWildcards(header, end)
	}
	if !isSettled {
		declarable := declarableNames(header)
		k = c.newChecker(nil)
		k.isOpen = func(name string) bool { return declarable[name] || isHoleName(name) }
		return k, unknownType, nil
	}
	f, err := c.declare(d)
	if err != nil {
		return nil, nil, err
	}
	k = c.newChecker(f)
	if choices, found := openNames(header); found {
		k.isOpen = func(name string) bool { return choices[name] || isHoleName(name) }
	}
	return k, f.Result, nil
}

// parseWithWildcards reads a header whose holes can only be names and types.
func parseWithWildcards(header []Item, end Position) (definition, bool) {
	var tokens []sourceToken
	for _, item := range header {
		switch {
		case !item.isSingle():
			return definition{}, false
		case item.written() == "":
			tokens = append(tokens, sourceToken{wildcardToken, "_", item.Position})
		default:
			tokens = append(tokens, itemToken(item))
		}
	}
	p := newTokenParser(append(tokens, sourceToken{Kind: endToken, Position: end}), false)
	d := p.header()
	return d, p.err == nil
}

// openNames gives the choices of the holes that name the function or a
// parameter in a settled header, and whether there is such a hole.
func openNames(header []Item) (choices map[string]bool, found bool) {
	choices = map[string]bool{}
	for i, item := range header {
		if item.written() == "" && header[i-1].written() != ":" {
			found = true
			for _, choice := range item.Choices {
				choices[choice] = true
			}
		}
	}
	return choices, found
}

// declarableNames gives the names that may stand where a header declares one.
func declarableNames(header []Item) map[string]bool {
	names := map[string]bool{}
	for i, item := range header[:len(header)-1] {
		next := header[i+1].written()
		if (next == "" || next == "(" || next == ":") && (i == 0 || header[i-1].written() != ":") {
			for _, choice := range item.Choices {
				names[choice] = true
			}
		}
	}
	return names
}

// isHoleName tells the names that holes give: f0, p1 and the like.
func isHoleName(name string) bool {
	return len(name) > 1 && (name[0] == 'f' || name[0] == 'p') && digitsEnd(name, 1) == len(name)
}

// diagnoseNames finds a name that means nothing wherever it stands.
func (k *checker) diagnoseNames(items []Item) error {
	var members []string
	var isMember map[string]bool
	for i, item := range items {
		for _, name := range item.Choices {
			if !IsName(name) || k.declares(name) || (len(item.Choices) > 1 && isHoleName(name)) || item.Min == 0 {
				continue
			}
			if isMember == nil {
				members, isMember = k.context.allMembers()
			}
			previous := ""
			if i > 0 {
				previous = items[i-1].written()
			}
			switch {
			case isMember[name]:
			case previous == ".":
				return unknownNameError(item.Position, "field or method", name, members)
			case previous == ":":
				return unknownNameError(item.Position, "type", name, k.context.typeNames())
			default:
				return unknownNameError(item.Position, "name", name, slices.Concat(k.valueNames(), k.functionNames()))
			}
		}
	}
	return nil
}

func (k *checker) declares(name string) bool {
	if _, ok := k.params[name]; ok || k.self(name) != nil || (k.isOpen != nil && k.isOpen(name)) {
		return true
	}
	c := k.context
	return c.Type(name) != nil || c.Function(name) != nil || c.Constant(name) != nil
}

// allMembers gives the names of all fields and methods, in order and as a set.
func (c *Context) allMembers() ([]string, map[string]bool) {
	var names []string
	for _, t := range c.Types {
		for _, field := range t.Fields {
			names = append(names, field.Name)
		}
	}
	for _, f := range c.Functions {
		if f.Receiver != nil {
			names = append(names, f.Name)
		}
	}
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return names, set
}

// diagnoseCalls checks the calls that are written after the body's first hole.
func (k *checker) diagnoseCalls(body []Item) error {
	var isMember map[string]bool
	afterHole := false
	for i := 0; i+1 < len(body); i++ {
		name := body[i].written()
		afterHole = afterHole || name == ""
		if !afterHole || !IsName(name) || body[i+1].written() != "(" {
			continue
		}
		if isMember == nil {
			_, isMember = k.context.allMembers()
		}
		if previous := body[i-1].written(); previous == "." || (previous == "" && isMember[name]) {
			continue
		}
		tokens := writtenTokens(body[i:i+callLength(body[i:])], endOf(body[len(body)-1]))
		p := newTokenParser(tokens, k.context.paper)
		call := p.named()
		if p.err != nil {
			return p.err
		}
		if err := k.expr(call); err != nil {
			return err
		}
		i += len(tokens) - 2
	}
	return nil
}

// callLength counts the items of a call, up to its closing parenthesis or with its first hole.
func callLength(items []Item) int {
	depth := 0
	for i := 1; i < len(items); i++ {
		switch items[i].written() {
		case "(":
			depth++
		case ")":
			depth--
		case "":
			depth = 0
		}
		if depth == 0 {
			return i + 1
		}
	}
	return len(items)
}
