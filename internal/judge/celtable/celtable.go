// Package celtable compares a context's library functions with those of an environment, under either of cel-go's module paths.
package celtable

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// Signature is an overload in CEL's spelling, such as "list(T).slice(int, int) list(T)".
type Signature string

var (
	variable = regexp.MustCompile(`<\w+>`)
	plain    = regexp.MustCompile(`^[a-z][\w.]*$`)
)

// NewSignature spells an overload. It is "" for an operator, or a function that only macros call.
func NewSignature[Type fmt.Stringer](name string, isMethod bool, operands []Type, result Type) Signature {
	if !plain.MatchString(name) {
		return ""
	}
	params := make([]string, len(operands))
	for i, operand := range operands {
		params[i] = operand.String()
	}
	if isMethod {
		name, params = params[0]+"."+name, params[1:]
	}
	var seen []string
	return Signature(variable.ReplaceAllStringFunc(fmt.Sprintf("%s(%s) %s", name, strings.Join(params, ", "), result), func(v string) string {
		if !slices.Contains(seen, v) {
			seen = append(seen, v)
		}
		return string(rune('T' + slices.Index(seen, v)))
	}))
}

// Differences lists, in order, what only the environment has, and with the word "invented" what only c has.
func Differences(c *grammar.Context, environment []Signature) (differences []string) {
	var ours []Signature
	for _, f := range c.Builtins.Functions {
		var operands []celType
		for _, t := range f.Operands() {
			operands = append(operands, celType{t})
		}
		signature := NewSignature(f.Name, f.Receiver != nil, operands, celType{f.Result})
		if ours = append(ours, signature); !slices.Contains(environment, signature) {
			differences = append(differences, "invented "+string(signature))
		}
	}
	for _, signature := range environment {
		if signature != "" && !slices.Contains(ours, signature) {
			differences = append(differences, string(signature))
		}
	}
	slices.Sort(differences)
	return differences
}

// TypeName spells a type as cel-go prints it. A record keeps its own name.
func TypeName(t *types.Type) string { return celType{t}.String() }

type celType struct{ *types.Type }

var names = map[string]string{
	"Int": "int", "Uint": "uint", "Float": "double", "Bool": "bool", "Str": "string", "Bytes": "bytes", "null": "null_type", "nothing": "<nothing>",
	"Duration": "google.protobuf.Duration", "Timestamp": "google.protobuf.Timestamp", "IP": "net.IP", "CIDR": "net.CIDR",
	"URL": "kubernetes.URL", "Quantity": "kubernetes.Quantity", "Semver": "kubernetes.Semver", "Format": "kubernetes.NamedFormat",
}

func (t celType) String() string {
	switch {
	case t.Kind == types.List:
		return fmt.Sprintf("list(%s)", celType{t.Elem})
	case t.Kind == types.Map:
		return fmt.Sprintf("map(%s, %s)", celType{t.Key}, celType{t.Elem})
	case t.Kind == types.Optional:
		return fmt.Sprintf("optional_type(%s)", celType{t.Elem})
	case t.Kind == types.Variable:
		return "<" + t.Name + ">"
	case names[t.Name] != "":
		return names[t.Name]
	}
	return t.Name
}
