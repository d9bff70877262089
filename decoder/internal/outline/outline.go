// Package outline cuts a function's lexemes into its name, signature and body.
// Unlike the parser, it also takes an unfinished function, and costs little
// enough for every node of a search.
package outline

import "slices"

// An Outline is a function, or the beginning of one, cut into its parts.
type Outline struct {
	Name       string
	Parameters []Parameter
	Result     string
	Body       []string
	InBody     bool // the `=` has been written
}

// A Parameter is a name and the name of its type.
type Parameter struct {
	Name, Type string
}

// Of returns the outline of a function's lexemes, or of the first few of them.
func Of(lexemes []string) Outline {
	var o Outline
	signature := lexemes
	if i := slices.Index(lexemes, "="); i >= 0 {
		signature, o.Body, o.InBody = lexemes[:i], lexemes[i+1:], true
		o.Result = signature[i-1]
	}
	if len(signature) > 1 {
		o.Name = signature[1]
	}
	// After `fun name (`, each parameter is `name : Type` and a separator.
	for i := 3; i+2 < len(signature) && signature[i] != ")" && signature[i-1] != ")"; i += 4 {
		o.Parameters = append(o.Parameters, Parameter{signature[i], signature[i+2]})
	}
	return o
}

// Mentions reports whether the body holds a lexeme, other than as a member's name.
func (o Outline) Mentions(lexeme string) bool {
	for i, written := range o.Body {
		if written == lexeme && (i == 0 || o.Body[i-1] != ".") {
			return true
		}
	}
	return false
}

func (o Outline) IsParameter(lexeme string) bool {
	return slices.ContainsFunc(o.Parameters, func(p Parameter) bool { return p.Name == lexeme })
}

func (o Outline) UnusedParameters() []Parameter {
	var unused []Parameter
	for _, p := range o.Parameters {
		if !o.Mentions(p.Name) {
			unused = append(unused, p)
		}
	}
	return unused
}

// IsIdle reports whether the body is a lone parameter, or begins by calling the function itself.
func (o Outline) IsIdle() bool {
	body := slices.DeleteFunc(slices.Clone(o.Body), func(lexeme string) bool { return lexeme == "(" || lexeme == ")" })
	if len(body) == 0 {
		return false
	}
	if o.IsParameter(body[0]) {
		return len(body) == 1
	}
	return body[0] == o.Name
}

// Padding counts the parts of the body that do no work, such as `+ 0`, `x == x`,
// `if true` and two equal branches.
func (o Outline) Padding() int {
	at := func(i int) string {
		if i < 0 || i >= len(o.Body) {
			return ""
		}
		return o.Body[i]
	}
	count := 0
	for i, lexeme := range o.Body {
		before, after := at(i-1), at(i+1)
		var pads bool
		switch lexeme {
		case "if", "&&", "||":
			pads = after == "true" || after == "false"
		case "+":
			pads = after == "0"
		case "-", "/", "%", "==", "!=":
			pads = lexeme == "-" && after == "0" || before == after && at(i-2) != "." && at(i+2) != "." && o.IsParameter(before)
		case "else":
			pads = at(i-3) == "{" && at(i+3) == "}" && at(i-2) == at(i+2)
		}
		if pads {
			count++
		}
	}
	return count
}

// IsLiteral reports whether a lexeme is a number or a string.
func IsLiteral(lexeme string) bool {
	return lexeme[0] == '"' || '0' <= lexeme[0] && lexeme[0] <= '9'
}
