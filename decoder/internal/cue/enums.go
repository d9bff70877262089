// A schema's enums, known by the names of their fields.

package cue

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// Enums has, for each name of a field or variable, the values that it may have. It lacks a name that is anywhere free to have any.
type Enums map[string][]grammar.Value

// NewEnums gathers a context's enums.
func NewEnums(c *grammar.Context) Enums {
	enums, isFree := Enums{}, map[string]bool{}
	eachSchema(c, func(name string, schema *types.Schema) {
		if schema == nil || schema.Enum == nil {
			isFree[name] = true
			return
		}
		for _, v := range schema.Enum {
			if !slices.Contains(enums[name], v) {
				enums[name] = append(enums[name], v)
			}
		}
	})
	for name := range isFree {
		delete(enums, name)
	}
	return enums
}

func eachSchema(c *grammar.Context, visit func(name string, schema *types.Schema)) {
	for _, constant := range c.Constants {
		visit(constant.Name, constant.Schema)
	}
	for _, t := range c.Types {
		for _, field := range t.Fields {
			visit(field.Name, field.Schema)
		}
	}
}

// After gives the values that make sense after a body such as `a.mode ==` or `a.mode in ['x',`, or nil.
func (e Enums) After(s *syntax.Syntax, body []string) []grammar.Value {
	i := len(body) - 1
	if len(e) == 0 || i < 1 {
		return nil
	}
	if body[i] == s.Operator(types.Equal) || body[i] == s.Operator(types.NotEqual) {
		return e[body[i-1]]
	}
	for i > 1 && body[i] == s.Punctuation.Comma && s.IsLiteral(body[i-1]) {
		i -= 2
	}
	if i > 1 && body[i] == s.Punctuation.ListOpen && body[i-1] == s.Operator(types.In) {
		return e[body[i-2]]
	}
	return nil
}

// strangers counts the literals of a body that are compared with an enum and are none of its values.
func (e Enums) strangers(s *syntax.Syntax, body []string) (count int) {
	for i, lexeme := range body {
		if values := e.After(s, body[:i]); values != nil && s.LiteralType(lexeme) != nil && !slices.Contains(values, s.Value(lexeme)) {
			count++
		}
	}
	return count
}

// EnumLiterals returns the values of c's enums that prose names, as literals of std.
func EnumLiterals(prose string, c *grammar.Context) (literals []string) {
	said := " " + strings.ToLower(strings.Join(Words(prose), " ")) + " "
	eachSchema(c, func(_ string, schema *types.Schema) {
		if schema == nil {
			return
		}
		for _, v := range schema.Enum {
			words := strings.ToLower(strings.Join(Words(v.Str()), " "))
			if words != "" && strings.Contains(said, " "+words+" ") && len(literals) < MaxLiterals && !slices.Contains(literals, v.String()) {
				literals = append(literals, v.String())
			}
		}
	})
	return literals
}
