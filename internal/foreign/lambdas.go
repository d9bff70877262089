// Lambdas and comprehensions, rewritten as macros before anything is parsed. That
// leaves no choice, so it needs no types. The names of the methods stay as they are written.

package foreign

import (
	"slices"
	"unicode"
)

// Bounds on the nesting that is looked into, and on what a rewriting may grow to.
const (
	maxDepth  = 64
	maxTokens = 8192
)

// Macros rewrites xs.any(x => p), any(p for x in xs) and the like as xs.any(x, p).
// A bracket that is not closed runs to the end.
func Macros(tokens []Token, isDeclared func(name string) bool) []Token {
	return rewriter(isDeclared).all(tokens, 0)
}

// A rewriter reports whether a name is declared.
type rewriter func(name string) bool

func (isDeclared rewriter) all(tokens []Token, depth int) (out []Token) {
	for i := 0; i < len(tokens); i++ {
		if tokens[i].Nesting() <= 0 || depth > maxDepth {
			out = append(out, tokens[i])
			continue
		}
		end := i + 1 + find(tokens[i+1:], ") ] }")
		inside, closing := isDeclared.all(tokens[i+1:end], depth+1), tokens[end:min(end+1, len(tokens))]
		if rewritten := isDeclared.group(out, tokens[i].Text, inside); rewritten != nil && len(rewritten) <= maxTokens {
			out = rewritten
		} else {
			out = append(append(append(out, tokens[i]), inside...), closing...)
		}
		if i = end; !Set(". [").Has(textAt(tokens, i+1)) && isAfterIn(out) {
			out = isDeclared.withoutKeys(out)
		}
	}
	return out
}

// find gives the index of the first of some words that is outside brackets, or else the length.
func find(tokens []Token, words Set) int {
	depth := 0
	for i, t := range tokens {
		if depth == 0 && t.Kind != String && words.Has(t.Text) && textAt(tokens, i-1) != "." {
			return i
		}
		depth += t.Nesting()
	}
	return len(tokens)
}

func cut(tokens []Token, words Set) (before, after []Token, found bool) {
	i := find(tokens, words)
	return tokens[:i], tokens[min(i+1, len(tokens)):], i < len(tokens)
}

// made gives tokens that the writer did not write.
func made(texts ...string) (tokens []Token) {
	for _, text := range texts {
		kind := Symbol
		if unicode.IsLetter(rune(text[0])) {
			kind = Word
		}
		tokens = append(tokens, Token{Kind: kind, Text: text, Offset: -1})
	}
	return tokens
}

func enclosed(tokens []Token) []Token {
	all := slices.Concat(made("("), tokens, made(")"))
	all[0].Implied, all[len(all)-1].Implied = true, true
	return all
}

func macro(receiver []Token, name string, variable Token, body []Token) []Token {
	return slices.Concat(receiver, made(".", name, "("), []Token{variable}, made(","), body, made(")"))
}

func mentions(tokens []Token, name string) bool {
	return slices.ContainsFunc(tokens, func(t Token) bool { return t.Kind == Word && t.Text == name })
}

// group rewrites what is inside a bracket, with the tokens before it. It gives nil if that is nothing of the kind.
func (isDeclared rewriter) group(before []Token, opening string, inside []Token) []Token {
	name, n := "", len(before)
	if n > 0 && before[n-1].Kind == Word && opening != "[" {
		name = before[n-1].Text
	}
	isMethod := name != "" && textAt(before, n-2) == "."
	if element, clauses, ok := cut(inside, "for"); ok && len(element) > 0 {
		if Set("any all").Has(name) && !isMethod {
			return after(before[:n-1], isDeclared.comprehension(element, clauses, name))
		} else if list := isDeclared.comprehension(element, clauses, "map"); list != nil && opening == "(" {
			return slices.Concat(before, made("("), list, made(")"))
		} else if opening == "[" {
			return after(before, list)
		}
	}
	if name == "" || opening == "{" && (!isMethod || !Binds(name)) {
		return nil
	}
	if isMethod {
		variable, body := isDeclared.lambda(name, inside)
		if body == nil && Binds(name) && mentions(inside, "it") && !isDeclared("it") && find(inside, ",") == len(inside) { // Kotlin
			variable, body = made("it")[0], inside
		}
		if body == nil {
			return nil
		}
		return macro(isDeclared.withoutKeys(before[:n-2]), name, variable, body)
	}
	first, rest, ok := cut(inside, ", : |")
	if !Binds(name) || len(inside) == 0 {
		return nil
	}
	if len(first) > 2 && first[0].Kind == Word && first[1].Text == "in" && ok && !isDeclared(name) { // all(x in xs, p)
		return after(before[:n-1], macro(enclosed(first[2:]), name, first[0], rest))
	}
	first, rest, _ = cut(inside, ",")
	variable, body := isDeclared.lambda(name, rest)
	if len(rest) > 2 && rest[0].Kind == Word && rest[1].Text == "," && !isDeclared(name) { // all(xs, x, p)
		variable, body = rest[0], rest[2:]
	} else if body == nil {
		variable, body = isDeclared.lambda(name, first)
		first = rest
	}
	if body == nil || len(first) == 0 {
		return nil
	}
	return after(before[:n-1], macro(enclosed(first), name, variable, body))
}

func after(before, tokens []Token) []Token {
	if tokens == nil {
		return nil
	}
	return slices.Concat(before, tokens)
}

// withoutKeys drops a .keys() at the end, as macros and in go by a map's keys anyway.
func (isDeclared rewriter) withoutKeys(tokens []Token) []Token {
	if isDeclared(textAt(tokens, len(tokens)-3)) {
		return tokens
	}
	return withoutCall(tokens, "keys keySet")
}

// isAfterIn reports whether tokens end as in `in a.b.c()`.
func isAfterIn(tokens []Token) bool {
	i := len(tokens) - 4
	for textAt(tokens, i) == "." {
		i -= 2
	}
	return textAt(tokens, i) == "in"
}

func withoutCall(tokens []Token, names Set) []Token {
	if n := len(tokens) - 4; n > 0 && tokens[n].Text == "." && names.Has(tokens[n+1].Text) && tokens[n+2].Text == "(" && tokens[n+3].Text == ")" {
		return tokens[:n]
	}
	return tokens
}

// lambda reads x => p, (x: T) -> p, |x| p, lambda x: p or function(x) { return p }, as the argument of a method.
func (isDeclared rewriter) lambda(method string, tokens []Token) (variable Token, body []Token) {
	var head []Token
	switch first := textAt(tokens, 0); {
	case first == "|":
		head, body, _ = cut(tokens[1:], "|")
	case first == "lambda" || first == `\`:
		head, body, _ = cut(tokens[1:], ": ->")
	case FunctionWords.Has(first) && textAt(tokens, 1) == "(":
		head, body = tokens[1:3:3], tokens[find(tokens, "{"):]
	default:
		if head, body, _ = cut(tokens, "=> -> :"); len(head) > 1 && (first != "(" || 1+find(head[1:], ")") != len(head)-1) {
			return variable, nil
		}
	}
	at := slices.IndexFunc(head, func(t Token) bool { return t.Kind == Word })
	if at < 0 || slices.ContainsFunc(head, func(t Token) bool { return t.Text == "," }) {
		return variable, nil
	}
	if textAt(body, 0) == "{" && slices.ContainsFunc(body, func(t Token) bool { return t.Text == "return" }) {
		body, _, _ = cut(body[1:], "; }")
	}
	if textAt(body, 0) == "return" {
		body = body[1:]
	}
	// In max(a => b), the arrow is a comparison.
	if variable = head[at]; len(body) == 0 || !Binds(method) && (isDeclared(variable.Text) || !mentions(body, variable.Text)) {
		return variable, nil
	}
	return variable, body
}

// comprehension reads the clauses `x in xs if p`, as the receiver of a macro whose body is the element.
func (isDeclared rewriter) comprehension(element, clauses []Token, name string) []Token {
	clauses, inner, isNested := cut(clauses, "for")
	if isNested {
		if element = isDeclared.comprehension(element, inner, name); name == "map" || element == nil {
			return nil
		}
	}
	names, source, _ := cut(clauses, "in")
	source, test, isFiltered := cut(source, "if")
	if len(source) == 0 || len(names) == 0 || names[0].Kind != Word {
		return nil
	}
	variable, receiver := names[0], enclosed(isDeclared.withoutKeys(source))
	if items := withoutCall(source, "items"); len(names) == 3 && len(items) < len(source) { // for k, v in m.items()
		receiver = enclosed(items)
		value := slices.Concat(receiver, made("["), names[:1], made("]"))
		element, test = replace(element, names[2].Text, value), replace(test, names[2].Text, value)
	} else if len(names) > 1 {
		return nil
	}
	if isFiltered {
		receiver = macro(receiver, "filter", variable, test)
	}
	if name == "map" && isFiltered && len(element) == 1 && element[0].Text == variable.Text {
		return receiver
	}
	return macro(receiver, name, variable, element)
}

func replace(tokens []Token, name string, value []Token) (out []Token) {
	for i, t := range tokens {
		if t.Kind == Word && t.Text == name && textAt(tokens, i-1) != "." && len(out) <= maxTokens {
			out = append(out, value...)
		} else {
			out = append(out, t)
		}
	}
	return out
}
