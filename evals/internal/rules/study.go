// From one rule to its tasks.

package rules

import (
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/guided/guided/evals/internal/mutants"
	"github.com/guided/guided/evals/internal/tasks"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/plugin/schema/jsonschema"
)

// maxMutants bounds those of one rule, so that a long rule does not outweigh the rest.
const maxMutants = 30

// The kinds of task.
const (
	messageKind = "message"
	holeKind    = "hole"
	slipKind    = "slip"
)

var kinds = []string{messageKind, holeKind, slipKind}

// An outcome is a rule's tasks, or the reason for which it has none.
type outcome struct {
	tasks                      []tasks.Task
	values, mutants, toldApart int
	reason, detail             string
}

// A judge holds a real rule and the values that tell it from others.
type judge struct {
	interpreter *grammar.Interpreter
	rule        *ast.Expr
	probes      []probe
	random      *rand.Rand
}

func (r rule) study(ctx context.Context) (outcome, error) {
	imported, err := r.Context()
	var c *grammar.Context
	if err == nil {
		c, err = grammar.ParseContext(r.place, imported.Text)
	}
	if err != nil {
		return outcome{reason: "the schema has no context", detail: err.Error()}, nil
	}
	function, err := c.Check(r.Rule.Rule)
	if err != nil {
		return outcome{reason: "check refuses the rule", detail: err.Error()}, nil
	}
	j := judge{interpreter: grammar.NewInterpreter(c), rule: function.Body, random: r.random()}
	p := newProber(j.interpreter, function, r.schema(), j.random)
	switch err := p.search(ctx); {
	case err != nil:
		return outcome{}, err
	case len(p.byVerdict) == 0:
		return outcome{reason: "the rule fails on every value", detail: p.failure.Error()}, nil
	case len(p.byVerdict[false]) == 0:
		return outcome{reason: "no value is rejected"}, nil
	case len(p.byVerdict[true]) == 0:
		return outcome{reason: "no value is accepted"}, nil
	}
	var shown pair
	shown, j.probes = p.choose()

	task := tasks.Task{Context: imported.Text, Reference: r.Rule.Rule}
	if !strings.Contains(squeezed(r.Message), squeezed(r.Rule.Rule)) {
		task.Description = r.Message
	}
	if task.Examples, err = cases(shown[:]); err == nil {
		task.Tests, err = cases(j.probes)
	}
	o := outcome{tasks: j.tasks(task, r.place), values: len(j.probes)}
	for _, mutant := range shuffled(j.random, mutants.Of(j.rule)) {
		if compiles, passes := j.grade(mutant); compiles {
			if o.mutants++; !passes {
				o.toldApart++
			}
		}
		if o.mutants == maxMutants {
			break
		}
	}
	return o, err
}

// schema is that of self. Kubernetes gives a resource's root some fields that its schema leaves out.
func (r rule) schema() *jsonschema.Schema {
	if strings.Trim(r.At, ".") != "" {
		return r.Schema
	}
	root := *r.Schema
	name := &jsonschema.Schema{Type: "string", Pattern: `^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$`, MaxLength: new(int64(253))}
	root.Properties = map[string]*jsonschema.Schema{}
	maps.Copy(root.Properties, r.Schema.Properties)
	root.Properties["metadata"] = &jsonschema.Schema{Type: "object", Required: []string{"name"}, Properties: map[string]*jsonschema.Schema{"name": name}}
	root.Required = append(slices.Clone(root.Required), "metadata")
	return &root
}

func cases(probes []probe) (texts []string, err error) {
	texts = make([]string, len(probes))
	for i, p := range probes {
		if texts[i], err = tasks.Case(p.variables, p.accepted); err != nil {
			return nil, err
		}
	}
	return texts, nil
}

// grade reports whether a text is well typed, and whether it gives the real rule's verdicts.
func (j judge) grade(text string) (wellTyped, passes bool) {
	function, err := j.interpreter.Context().Check(text)
	return err == nil, err == nil && !slices.ContainsFunc(j.probes, func(p probe) bool {
		verdict, err := j.interpreter.Run(function, p.args...)
		return err != nil || verdict.Bool() != p.accepted
	})
}

// tasks completes a task in each way that suits the rule.
func (j judge) tasks(base tasks.Task, place string) (made []tasks.Task) {
	add := func(kind, template, broken string) {
		task := base
		task.ID, task.Kind, task.Template, task.Broken = place+" "+kind, kind, template, broken
		made = append(made, task)
	}
	if strings.TrimSpace(base.Description) != "" {
		add(messageKind, "", "")
	}
	if template := j.hole(); template != "" {
		add(holeKind, template, "")
	}
	if broken := j.slip(); broken != "" {
		add(slipKind, "", broken)
	}
	return made
}

// hole leaves out a part that matters: with true, false or the like in its place, the rule is wrong.
func (j judge) hole() string {
	constants := map[*types.Type][]string{types.Bool: {"true", "false"}, types.Int: {"0", "1000003"}, types.Str: {"''", "'z'"}}
	conditions, operands := holes(j.rule)
	for _, part := range slices.Concat(shuffled(j.random, conditions), shuffled(j.random, operands)) {
		if !slices.ContainsFunc(constants[part.Type], func(constant string) bool {
			_, passes := j.grade(mutants.Replaced(j.rule, part, constant))
			return passes
		}) {
			return mutants.Replaced(j.rule, part, "...")
		}
	}
	return ""
}

// slip picks a kind of mistake, and then a place for it at which cel-go refuses the rule.
func (j judge) slip() string {
	byKind := slips(j.rule)
	for _, kind := range shuffled(j.random, slices.Sorted(maps.Keys(byKind))) {
		for _, broken := range shuffled(j.random, byKind[kind]) {
			_, err := j.interpreter.Context().Check(broken)
			if fault, ok := errors.AsType[*grammar.Error](err); ok && !fault.OutsideSubset() {
				return broken
			}
		}
	}
	return ""
}
