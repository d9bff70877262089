// The typed rules of what a context declares: fields, conversions and functions.

package peergrammar

import (
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// writtenKeys are the names that a CEL template writes after a dot. A hole may then write them as a map's keys too.
func (r *typedWriter) writtenKeys(t Template) (keys []string) {
	for i := 1; i+1 < len(t.Body) && r.isCEL && r.hasKeys; i++ {
		if t.Body[i-1] == "." && t.Body[i+1] != "(" {
			keys = append(keys, t.Body[i])
		}
	}
	return keys
}

// addMembers adds a type's fields and conversions.
func (r *typedWriter) addMembers(t *grammar.Type, keys []string) {
	fields := slices.Clip(t.Fields)
	for _, key := range keys {
		if t.Key == types.Str {
			fields = append(fields, types.Field{Name: key, Type: t.Elem})
		}
	}
	for _, f := range fields {
		owner, optionalOwner := r.at(primary, t), r.at(primary, types.OptionalOf(t))
		r.addChoice(r.named(f.Type), sequence(owner, "."), f.Name, nil)
		for _, before := range [][]symbol{sequence(owner, ". ?"), sequence(optionalOwner, ". ?"), sequence(optionalOwner, ".")} {
			r.addChoice(r.named(types.OptionalOf(f.Type)), before, f.Name, nil)
		}
		for _, each := range []symbol{owner, optionalOwner} {
			if f.MayBeAbsent || r.isCEL {
				r.addChoice(r.bracketed(types.Bool), sequence("has (", each, "."), f.Name, sequence(")"))
			}
		}
	}
	if t.Base == nil {
		return
	}
	r.add(r.bracketed(t), t.Name, "(", r.expression(t.Base), ")")
	if empty := t.Empty(); empty != nil {
		r.add(r.bracketed(t), t.Name, "(", r.expression(empty), ")")
	} else {
		r.add(r.bracketed(t.Base), t.Base.Name, "(", r.expression(t), ")")
	}
}

// addCalls adds each function for all the types that its operands may have. Of two overloads, the first counts.
func (r *typedWriter) addCalls() {
	taken := map[string]bool{}
	var try func(f *grammar.Function, operands []*grammar.Type, s types.Substitution)
	try = func(f *grammar.Function, operands []*grammar.Type, s types.Substitution) {
		declared := f.Operands()
		if len(operands) == len(declared) {
			if key := fmt.Sprint(f.Name, f.Receiver == nil, operands); !taken[key] {
				taken[key] = true
				r.addCall(f, operands, s.Apply(f.Result))
			}
			return
		}
		next := declared[len(operands)]
		if wanted := s.Apply(next); !wanted.IsGeneric() {
			try(f, append(operands, wanted), s)
			if empty := wanted.Empty(); empty != nil && (len(operands) > 0 || f.Receiver == nil) {
				try(f, append(operands, empty), s)
			}
			return
		}
		for _, t := range r.types {
			if wider, ok := slices.Clip(s).Match(next, t); ok {
				try(f, append(operands, t), wider)
			}
		}
	}
	for _, f := range slices.Concat(r.context.Functions, r.context.Builtins.Functions) {
		try(f, nil, nil)
	}
}

func (r *typedWriter) addCall(f *grammar.Function, operands []*grammar.Type, result *grammar.Type) {
	var before, arguments []symbol
	if f.Receiver != nil {
		before, operands = sequence(r.at(primary, operands[0]), "."), operands[1:]
	}
	parts := strings.Split(f.Name, ".")
	for _, namespace := range parts[:len(parts)-1] {
		before = sequence(before, namespace, ".")
	}
	for _, t := range operands {
		arguments = append(arguments, r.expression(t))
	}
	symbols := call(oneOf(parts[len(parts)-1]), arguments)
	r.addChoice(r.bracketed(result), before, symbols[0].text, symbols[1:])
}
