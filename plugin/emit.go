// Results as what people paste: a Go file, a CRD's validations, or protovalidate's options.

package plugin

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
	"github.com/guided/guided/plugin/data"
	"github.com/guided/guided/plugin/golang"
)

// EmitLanguages are those that [Service.Emit] writes.
var EmitLanguages = []string{"go", "yaml", "proto"}

// CheckEmit returns the error with which [Service.Emit] would refuse any results of r.
func (s *Service) CheckEmit(r Request, language string) error {
	declared, err := s.Context(r)
	switch {
	case err != nil:
		return err
	case !slices.Contains(EmitLanguages, language):
		return fmt.Errorf("emit is %q: want %s", language, wording.Or(EmitLanguages))
	case declared.Syntax().IsCEL() && language == "go":
		return errors.New("--emit go is not for CEL: write --emit yaml or --emit proto")
	case !declared.Syntax().IsCEL() && language != "go":
		return fmt.Errorf("--emit %s is for CEL rules, and the context has no line \"syntax cel\"", language)
	}
	return nil
}

// Emit returns the results of r in a language. For "go" it is [Service.EmitGo]. For CEL, "yaml" gives
// x-kubernetes-validations and "proto" protovalidate's options, each with r.Prompt as its message.
func (s *Service) Emit(r Request, results []Result, language string) ([]byte, error) {
	if language == "go" {
		return s.EmitGo(r, results, "")
	}
	if err := s.CheckEmit(r, language); err != nil {
		return nil, err
	}
	declared, err := s.Context(r)
	if err != nil {
		return nil, err
	}
	host := ruleHosts[language]
	rules := make([]*grammar.Function, len(results))
	for i, result := range results {
		if rules[i], err = host.adopt(declared, result.Text); err != nil {
			return nil, fmt.Errorf("--emit %s: %w", language, err)
		}
	}
	return host.write(declared, rules, strings.TrimSpace(strings.ToValidUTF8(r.Prompt, "\ufffd"))), nil
}

// EmitGo returns the results of r as one Go file. An empty goPackage takes [golang.Emit]'s default.
func (s *Service) EmitGo(r Request, results []Result, goPackage string) ([]byte, error) {
	if err := s.CheckEmit(r, "go"); err != nil {
		return nil, err
	}
	declared, err := s.Context(r)
	if err != nil {
		return nil, err
	}
	functions := make([]string, len(results))
	for i, result := range results {
		functions[i] = result.Text
	}
	return golang.Emit(declared, functions, golang.EmitOptions{Package: goPackage})
}

// A ruleHost is a system that runs CEL rules.
type ruleHost struct {
	name      string
	variables []string // the first is what a rule is about
	results   []*types.Type
	write     func(c *grammar.Context, rules []*grammar.Function, message string) []byte
}

var ruleHosts = map[string]ruleHost{
	"yaml":  {"Kubernetes", []string{"self", data.OldSelf}, []*types.Type{types.Bool}, writeValidations},
	"proto": {"protovalidate", []string{"this", "now"}, []*types.Type{types.Bool, types.Str}, writeOptions},
}

// adopt checks a rule, and calls what it is about by the host's name for that.
func (h ruleHost) adopt(c *grammar.Context, text string) (*grammar.Function, error) {
	rule, err := c.Check(text)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(h.results, rule.Result) {
		return nil, fmt.Errorf("found %s, wanted Bool as the result of a rule for %s", rule.Result, h.name)
	}
	isTaken := false
	grammar.Walk(rule.Body, func(e *grammar.Expr) { isTaken = isTaken || e.Kind == ast.VariableExpr && e.Text == h.variables[0] })
	for _, use := range variablesOf(rule) {
		isSubject := use.Param == data.Subject(c, rule.Params)
		switch {
		case slices.Contains(h.variables, use.Text):
		case isSubject && !isTaken && c.Constant(h.variables[0]) == nil:
			use.Text = h.variables[0]
		default:
			return nil, fmt.Errorf("the rule reads %s, and %s has only %s", use.Text, h.name, strings.Join(h.variables, " and "))
		}
	}
	return rule, nil
}

// writeValidations quotes as Go does, whose escapes YAML and protobuf both have.
func writeValidations(_ *grammar.Context, rules []*grammar.Function, message string) []byte {
	out := []byte("x-kubernetes-validations:\n")
	for _, rule := range rules {
		text, message := rule.Body.String(), message
		if message == "" && strings.ContainsAny(text, "\r\n") { // Kubernetes shows a rule that has no message, if it is one line
			message = "failed rule: " + text
		}
		out = fmt.Appendf(out, "  - rule: %q\n", text)
		if message != "" {
			out = fmt.Appendf(out, "    message: %q\n", regexp.MustCompile(`[\r\n]+`).ReplaceAllString(message, " "))
		}
		if slices.ContainsFunc(variablesOf(rule), func(e *grammar.Expr) bool { return e.Text == data.OldSelf && e.Type.Kind == types.Optional }) {
			out = append(out, "    optionalOldSelf: true\n"...)
		}
	}
	return out
}

func writeOptions(c *grammar.Context, rules []*grammar.Function, message string) []byte {
	option, options := protoOption(c), make([]string, len(rules))
	words := regexp.MustCompile(`[a-z0-9]+`).FindAllString(strings.ToLower(message), 6)
	if len(words) == 0 {
		words = []string{"rule"}
	}
	for i, rule := range rules {
		id := strings.Join(words, "_")
		if len(rules) > 1 {
			id += "_" + strconv.Itoa(i+1)
		}
		options[i] = fmt.Sprintf("%s = {\n  id: %q\n", option, id)
		if message != "" {
			options[i] += fmt.Sprintf("  message: %q\n", message)
		}
		options[i] += fmt.Sprintf("  expression: %q\n}", rule.Body.String())
	}
	if option == messageOption {
		return []byte("option " + strings.Join(options, ";\noption ") + ";\n")
	}
	return []byte("[" + strings.Join(options, ", ") + "]\n")
}

const messageOption = "(buf.validate.message).cel"

// protoOption names the option that puts a rule at the context's place.
func protoOption(c *grammar.Context) string {
	subject := c.Subject()
	if subject == nil || subject.Schema.Place.Message == "" || len(subject.Schema.Place.Steps) == 0 {
		return messageOption
	}
	steps := subject.Schema.Place.Steps
	switch last := steps[len(steps)-1]; {
	case last.Kind == types.KeysStep:
		return "(buf.validate.field).map.keys.cel"
	case last.Kind == types.EachStep && last.OfMap:
		return "(buf.validate.field).map.values.cel"
	case last.Kind == types.EachStep:
		return "(buf.validate.field).repeated.items.cel"
	}
	return "(buf.validate.field).cel"
}
