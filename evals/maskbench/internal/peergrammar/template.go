// A template in parts, from which both our text and the peers' rules are made.

package peergrammar

import (
	"fmt"
	"slices"
	"strings"
)

// What a template leaves open.
const (
	OpenType = "_"
	Hole     = "..."
)

// Parameter has the name of a type, or OpenType.
type Parameter struct{ Name, Type string }

// Template has either all of its types open, or none.
type Template struct {
	Name   string // empty: a bare expression, as in CEL
	Params []Parameter
	Result string
	// Body has lexemes and holes. It must be such that each hole can only be a whole expression of the result's type.
	Body []string
	// IsAny stands for no template at all: any function with at most so many parameters.
	IsAny bool
}

// Closed has the names that a hole would give, and an open body.
func Closed(result string, paramTypes ...string) Template {
	t := Template{Name: "f0", Result: result, Body: []string{Hole}}
	for i, typeName := range paramTypes {
		t.Params = append(t.Params, Parameter{fmt.Sprint("p", i+1), typeName})
	}
	return t
}

// AnyFunction has at most so many parameters.
func AnyFunction(arity int) Template {
	t := Closed(OpenType, slices.Repeat([]string{OpenType}, arity)...)
	t.IsAny = true
	return t
}

// HasOpenTypes reports whether the signature's types are left open.
func (t Template) HasOpenTypes() bool { return t.Result == OpenType }

// Header gives the lexemes before the body.
func (t Template) Header() []string {
	if t.Name == "" {
		return nil
	}
	lexemes := []string{"fun", t.Name, "("}
	for i := range t.Params {
		lexemes = append(lexemes, strings.Fields(t.lead(i))...)
		lexemes = append(lexemes, t.Params[i].Type)
	}
	return append(lexemes, ")", ":", t.Result, "=")
}

// lead is what comes before the type of a parameter.
func (t Template) lead(param int) string {
	if param == 0 {
		return t.Params[0].Name + " :"
	}
	return ", " + t.Params[param].Name + " :"
}

// Lexemes gives the header and the body.
func (t Template) Lexemes() []string { return append(t.Header(), t.Body...) }

// Text is what our engine is given. It is empty if the template is any function.
func (t Template) Text() string {
	if t.IsAny {
		return ""
	}
	return strings.Join(t.Lexemes(), " ")
}
