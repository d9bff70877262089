// A template in parts, from which both our text and the peers' rules are made.

package main

import (
	"fmt"
	"slices"
	"strings"
)

const (
	openType = "_"
	hole     = "..."
)

type parameter struct{ name, typeName string }

type template struct {
	name   string // empty: a bare expression, as in CEL
	params []parameter
	result string
	// body has lexemes and holes. It must be such that each hole can only be a whole expression of the result's type.
	body []string
	// isAny stands for no template at all: any function with at most so many parameters.
	isAny bool
}

// closed has the names that a hole would give, and an open body.
func closed(result string, paramTypes ...string) template {
	t := template{name: "f0", result: result, body: []string{hole}}
	for i, typeName := range paramTypes {
		t.params = append(t.params, parameter{fmt.Sprint("p", i+1), typeName})
	}
	return t
}

func anyFunction(arity int) template {
	t := closed(openType, slices.Repeat([]string{openType}, arity)...)
	t.isAny = true
	return t
}

func (t template) hasOpenTypes() bool { return t.result == openType }

// header gives the lexemes before the body.
func (t template) header() []string {
	if t.name == "" {
		return nil
	}
	lexemes := []string{"fun", t.name, "("}
	for i := range t.params {
		lexemes = append(lexemes, strings.Fields(t.lead(i))...)
		lexemes = append(lexemes, t.params[i].typeName)
	}
	return append(lexemes, ")", ":", t.result, "=")
}

// lead is what comes before the type of a parameter.
func (t template) lead(param int) string {
	if param == 0 {
		return t.params[0].name + " :"
	}
	return ", " + t.params[param].name + " :"
}

func (t template) lexemes() []string { return append(t.header(), t.body...) }

// text is what our engine is given. It is empty if the template is any function.
func (t template) text() string {
	if t.isAny {
		return ""
	}
	return strings.Join(t.lexemes(), " ")
}
