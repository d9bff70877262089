// A rough reading of a function from its lexemes alone. Unlike the parser, it
// also takes a beginning, and costs little enough for every node of a search.

package decoder

import "slices"

// An outline is a function, or the beginning of one, cut into its parts.
type outline struct {
	name       string
	parameters []parameter
	result     string
	body       []string
	inBody     bool // the `=` has been written
}

type parameter struct {
	name, typeName string
}

func outlineOf(lexemes []string) outline {
	var o outline
	signature := lexemes
	if i := slices.Index(lexemes, "="); i >= 0 {
		signature, o.body, o.inBody = lexemes[:i], lexemes[i+1:], true
		o.result = signature[i-1]
	}
	if len(signature) > 1 {
		o.name = signature[1]
	}
	// After `fun name (`, each parameter is `name : Type` and a separator.
	for i := 3; i+2 < len(signature) && signature[i] != ")" && signature[i-1] != ")"; i += 4 {
		o.parameters = append(o.parameters, parameter{signature[i], signature[i+2]})
	}
	return o
}

// mentions reports whether the body holds a lexeme, other than as a member's name.
func (o outline) mentions(lexeme string) bool {
	for i, written := range o.body {
		if written == lexeme && (i == 0 || o.body[i-1] != ".") {
			return true
		}
	}
	return false
}

func (o outline) isParameter(lexeme string) bool {
	return slices.ContainsFunc(o.parameters, func(p parameter) bool { return p.name == lexeme })
}

func (o outline) unusedParameters() []parameter {
	var unused []parameter
	for _, p := range o.parameters {
		if !o.mentions(p.name) {
			unused = append(unused, p)
		}
	}
	return unused
}

// isIdle reports whether the body does nothing with its parameters.
func (o outline) isIdle() bool {
	body := slices.DeleteFunc(slices.Clone(o.body), func(lexeme string) bool { return lexeme == "(" || lexeme == ")" })
	if len(body) == 0 {
		return false
	}
	if o.isParameter(body[0]) {
		return len(body) == 1
	}
	return body[0] == o.name
}

// padding counts the parts of the body that change nothing, and so would be a
// cheap way round the other penalties.
func (o outline) padding() int {
	at := func(i int) string {
		if i < 0 || i >= len(o.body) {
			return ""
		}
		return o.body[i]
	}
	count := 0
	for i, lexeme := range o.body {
		before, after := at(i-1), at(i+1)
		var pads bool
		switch lexeme {
		case "if", "&&", "||":
			pads = after == "true" || after == "false"
		case "+":
			pads = after == "0"
		case "-", "/", "%", "==", "!=":
			pads = lexeme == "-" && after == "0" || before == after && at(i-2) != "." && at(i+2) != "." && o.isParameter(before)
		case "else":
			pads = at(i-3) == "{" && at(i+3) == "}" && at(i-2) == at(i+2)
		}
		if pads {
			count++
		}
	}
	return count
}
