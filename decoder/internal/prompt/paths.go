// A CEL context as a model sees it: a line for each path from a variable. A small model
// copies self.tls.mode from such a line, where it would not piece it together from three types.

package prompt

import (
	"cmp"
	"slices"
	"strings"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

const (
	mostPaths  = 4096 // that are rated, nearest first
	mostSteps  = 8
	mostEnum   = 8   // values shown of one enum
	ownerShare = 0.3 // of a path's score that goes to its fields
	stepScore  = 0.15
)

// A path is a variable, or a field that is reached from one.
type path struct {
	text   string
	field  grammar.Field
	owner  *path
	steps  int
	own    float64 // how well its own name, doc comment and enum match the task
	score  float64
	isUsed bool
}

// pathsOf lists a context's paths. One over a list's elements has [] in it.
func pathsOf(c *grammar.Context) (all []*path) {
	for i, p := range c.Params {
		variable := grammar.Field{Name: p.Name, Type: p.Type}
		if constant := c.Constant(p.Name); constant != nil {
			variable.Doc, variable.Schema = cmp.Or(constant.Doc, p.Type.Doc), constant.Schema
		}
		root := &path{text: p.Name, field: variable}
		if i > 0 && p.Type == c.Params[0].Type && len(p.Type.Fields) > 0 {
			root.steps = mostSteps // as oldSelf, whose fields are shown once
		}
		all = append(all, root)
	}
	for i := 0; i < len(all) && len(all) < mostPaths; i++ {
		p := all[i]
		text, t := p.text, p.field.Type.Underlying()
		for ; t.Elem != nil; t = t.Elem.Underlying() {
			if t.Kind != types.Optional {
				text += "[]"
			}
		}
		for _, field := range t.Fields {
			isRespelling := field.Name != field.Key() && t.Field(field.Key()) != nil
			if p.steps < mostSteps && !isRespelling {
				all = append(all, &path{text: text + "." + field.Name, field: field, owner: p, steps: p.steps + 1})
			}
		}
	}
	return all
}

// relatedPaths shows the paths that a task is likeliest to need, the likeliest last, and the
// functions that it names. If there is room and isWhole is set, it shows the other paths too.
func relatedPaths(c *grammar.Context, names []string, description string, budget int, isWhole bool) string {
	paths := pathsOf(c)
	documents := make([]declaration, len(paths))
	for i, p := range paths {
		documents[i] = declaration{name: p.field.Name, doc: summary(p.field.Doc)}
	}
	q, said := newQuery(documents, nil, description), strings.Join(cue.Words(description), " ")
	for _, p := range paths {
		p.own = max(q.score(p.field.Name, ""), min(q.score("", summary(p.field.Doc)), 1)/2)
		if slices.ContainsFunc(enumOf(p.field), func(v grammar.Value) bool { return v.Str() != "" && strings.Contains(said, v.Str()) }) {
			p.own++
		}
		if p.owner != nil && slices.Contains(names, p.field.Name) {
			p.own += namedScore
		}
		if p.score = p.own - stepScore*float64(p.steps); p.owner != nil {
			p.score += ownerShare * p.owner.own
		}
	}
	slices.SortStableFunc(paths, func(a, b *path) int { return cmp.Compare(b.score, a.score) })

	var lines []string
	show := func(line string) bool {
		if len(line) >= budget {
			return false
		}
		lines, budget = append(lines, line+"\n"), budget-len(line)-1
		return true
	}
	for _, p := range paths {
		if code := p.code(c); p.own >= minScore {
			p.isUsed = show(documented(code, summary(p.field.Doc))) || show(code)
		}
	}
	for _, d := range namedDeclarations(c, q) {
		show(documented(d.code, d.doc))
	}
	for _, p := range paths {
		if code := p.code(c); isWhole && !p.isUsed && (p.owner != nil || len(p.field.Type.Fields) == 0 || p.field.Doc != "" && p.steps == 0) {
			_ = len(paths) <= maxFields && show(documented(code, summary(p.field.Doc))) || show(code)
		}
	}
	slices.Reverse(lines)
	return strings.Join(lines, "")
}

// namedDeclarations are the few constants and functions whose every word the task says. A model knows those with no doc comment.
func namedDeclarations(c *grammar.Context, q query) (found []declaration) {
	const most = 3
	var all []declaration
	for _, constant := range c.Constants {
		if constant.Body != nil {
			all = append(all, declareConstant(constant))
		}
	}
	for i, f := range slices.Concat(c.Functions, c.Builtins.Functions) {
		if i < len(c.Functions) || f.Doc != "" {
			all = append(all, declareFunction(f))
		}
	}
	for _, d := range all {
		stems := distinctStems(d.name[strings.LastIndex(d.name, ".")+1:])
		isSaid := len(stems) > 0 && !slices.ContainsFunc(stems, func(stem string) bool { _, ok := q.weights[stem]; return !ok })
		if isSaid && len(found) < most && !slices.ContainsFunc(found, func(other declaration) bool { return other.name == d.name }) {
			found = append(found, d)
		}
	}
	return found
}

func (p *path) code(c *grammar.Context) string { return p.text + ": " + fieldType(c, p.field) }

// fieldType writes a field's type, with its enum's values and a mark if it may be absent.
func fieldType(c *grammar.Context, field grammar.Field) string {
	text := field.Type.Name
	if field.MayBeAbsent {
		text += syntax.AbsentMark
	}
	var values []string
	for i, v := range enumOf(field) {
		switch {
		case i == mostEnum:
			values = append(values, "...")
		case i < mostEnum:
			values = append(values, cue.Respell(c.Syntax(), []string{v.String()})...)
		}
	}
	if values != nil {
		text += " (" + strings.Join(values, " | ") + ")"
	}
	return text
}

func enumOf(field grammar.Field) []grammar.Value {
	if field.Schema == nil {
		return nil
	}
	return field.Schema.Enum
}
