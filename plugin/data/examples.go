// Examples from documents: files of them, and data that a rule must accept or reject.

package data

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/lazy"
)

const arrow = "=>"

// A labeled is one example's text, with what an error calls it.
type labeled struct{ label, text string }

// Examples is [grammar.Interpreter.ParseExamples] with data. Beside ARGS => RESULT, a source may be
// an object with args and result, a list of examples, or a file of either. In CEL, what stands before
// the arrow may be anything that [Inputs] takes.
func (r Reader) Examples(in *grammar.Interpreter, sources []string, function string, hole grammar.Hole) ([]grammar.Example, error) {
	reading := *in
	reading.Data = r
	signature := r.Context.Signature(function, hole)
	var all []labeled
	for i, source := range sources {
		listed, err := r.expand(labeled{fmt.Sprint("example ", i+1), source}, signature)
		if err != nil {
			return nil, fmt.Errorf("example %d: %w", i+1, err)
		}
		all = append(all, listed...)
	}
	if r.Context.Syntax().IsCEL() {
		return r.ruleExamples(&reading, all)
	}
	return parseLabeled(&reading, all, function, hole)
}

func parseLabeled(in *grammar.Interpreter, all []labeled, function string, hole grammar.Hole) ([]grammar.Example, error) {
	texts := make([]string, len(all))
	for i := range all {
		texts[i] = all[i].text
	}
	examples, err := in.ParseExamples(texts, function, hole)
	if fault, ok := errors.AsType[*grammar.ExampleError](err); ok {
		return nil, fmt.Errorf("%s: %s", all[fault.Index].label, fault.Cause)
	}
	return examples, err
}

// expand gives the examples of a file or a document as texts, and any other source as it is.
func (r Reader) expand(source labeled, signature *grammar.Function) (listed []labeled, err error) {
	name := strings.TrimPrefix(strings.TrimSpace(source.text), FileMark)
	text, exists := r.Files[name]
	if exists && !HasExtension(name) {
		for i, line := range strings.Split(text, "\n") {
			if strings.TrimSpace(line) != "" {
				listed = append(listed, labeled{fmt.Sprintf("%s: line %d", name, i+1), line})
			}
		}
		return listed, nil
	}
	isFile := exists || r.IsFile(source.text, types.Unknown) && !strings.ContainsAny(name, "=>: ")
	documents, name, err := r.Documents(source.text, types.Unknown)
	if len(documents) == 1 && documents[0].kind == list {
		documents = documents[0].items
	}
	if !isFile && (len(documents) == 0 || resultOf(documents[0]) == nil || argumentsOf(documents[0]) == nil) {
		return []labeled{source}, nil
	}
	for _, n := range documents {
		text, err := exampleText(n, signature)
		if err != nil {
			return nil, InFile(name, err)
		}
		listed = append(listed, labeled{fmt.Sprintf("%s: the example on line %d", cmp.Or(name, source.label), n.line), text})
	}
	if err == nil && listed == nil {
		err = InFile(name, errNoDocument)
	}
	return listed, err
}

func resultOf(n *Node) *Node    { return cmp.Or(n.Get("result"), n.Get("output")) }
func argumentsOf(n *Node) *Node { return cmp.Or(n.Get("args"), n.Get("input")) }

// exampleText writes an object with args and result as ARGS => RESULT.
func exampleText(n *Node, signature *grammar.Function) (string, error) {
	if n.kind == text {
		return n.text, nil
	}
	args := argumentsOf(n)
	if args == nil || resultOf(n) == nil || len(n.keys) != 2 {
		return "", n.errorf("found %s, wanted an example: an object with just args and result, or a text ARGS => RESULT", n)
	}
	parts := []*Node{args}
	takesSeveral := signature != nil && signature.Name != "" && len(signature.Params) > 1
	if args.kind == list && (n.Get("args") != nil || takesSeveral) {
		parts = slices.Clip(args.items)
	} else if signature != nil && signature.Name != "" && len(args.keys) == len(signature.Params) {
		var named []*Node
		for _, param := range signature.Params {
			named = append(named, args.Get(param.Name))
		}
		if !slices.Contains(named, nil) && (takesSeveral || n.Get("args") != nil) {
			parts = named
		}
	}
	var texts []string
	for _, part := range append(parts, resultOf(n)) {
		written, err := part.MarshalJSON()
		if err != nil {
			return "", err
		}
		texts = append(texts, string(written))
	}
	return strings.Join(texts[:len(parts)], ", ") + " " + arrow + " " + texts[len(parts)], nil
}

func (r Reader) ruleExamples(in *grammar.Interpreter, all []labeled) (examples []grammar.Example, err error) {
	for _, source := range all {
		found, dataErr := r.placedExamples(in, source.text)
		if found == nil {
			if found, err = parseLabeled(in, []labeled{source}, "", ""); err != nil || dataErr != nil && r.namesFile(source.text) {
				return nil, cmp.Or(InFile(source.label, dataErr), err)
			}
		}
		examples = append(examples, found...)
	}
	return examples, nil
}

func (r Reader) namesFile(example string) bool {
	left, _, _ := strings.Cut(example, arrow)
	return r.IsFile(left, types.Unknown) && !strings.Contains(left, ",")
}

// startsExpression matches arguments such as Order{total: 5}, in which YAML would find the key "Order{total".
var startsExpression = lazy.Regexp(`^\s*(?:\w|-\d)[^:\n]*\{`)

// placedExamples reads DOCUMENT => RESULT. It gives nil for an example of another form.
func (r Reader) placedExamples(in *grammar.Interpreter, source string) ([]grammar.Example, error) {
	i := strings.LastIndex(source, arrow)
	if i < 0 || startsExpression().MatchString(source) {
		return nil, nil
	}
	result, err := in.ParseArgument(strings.TrimSpace(source[i+len(arrow):]), r.Context.Result)
	if n, _ := ParseOne(source[:i]); err != nil || !r.namesFile(source) && (n == nil || n.kind != mapping) {
		return nil, nil //nolint:nilerr // the parser of examples will say what is wrong
	}
	return r.Expect(r.Context.Params, source[:i], result)
}

// Expect gives the examples by which each document of a source has a result at all of its places.
// For false it is enough that one place has it, since that is when a rule rejects a resource.
func (r Reader) Expect(params []types.Param, source string, result types.Value) (examples []grammar.Example, err error) {
	resources, err := r.Resources(params, source)
	if err != nil {
		return nil, err
	}
	rejects := result.Type() == types.Bool && !result.Bool()
	for _, resource := range resources {
		var calls [][]types.Value
		for _, input := range resource.Inputs {
			if calls = append(calls, input.Args); !rejects {
				examples = append(examples, r.Context.NewExample(input.Args, result))
			}
		}
		switch {
		case calls == nil && rejects:
			return nil, fmt.Errorf("%s, so no rule there can reject it", r.NoPlace(resource))
		case calls == nil:
			r.note(r.NoPlace(resource) + ", so every rule there accepts it")
		case rejects:
			examples = append(examples, r.Context.NewExample(calls[0], result, calls[1:]...))
		}
	}
	return examples, nil
}
