package tasks

import (
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// The groups of tasks, by the part of the language that they need.
const (
	plainGroup       = "plain"
	collectionsGroup = "collections"
	celGroup         = "CEL"
)

// GroupNames are in the order of the tables.
var GroupNames = []string{plainGroup, collectionsGroup, celGroup}

// Groups has a row's pass@1 among the tasks of each group. It is no map, so that a [Row] is comparable.
type Groups struct {
	Plain       Portion `json:"plain,omitzero"`
	Collections Portion `json:"collections,omitzero"`
	CEL         Portion `json:"cel,omitzero"`
}

// Named takes one of [GroupNames].
func (g *Groups) Named(name string) *Portion {
	return map[string]*Portion{plainGroup: &g.Plain, collectionsGroup: &g.Collections, celGroup: &g.CEL}[name]
}

// group counts a list or a map in the signature or in the reference, but not one in a field that is never read.
func (g *Grader) group() string {
	if g.context().Syntax().IsCEL() {
		return celGroup
	}
	used := g.cases[0].Types()
	if g.reference != nil {
		ast.Walk(g.reference.Body, func(e *ast.Expr) { used = append(used, e.Type) })
	}
	if slices.ContainsFunc(used, func(t *grammar.Type) bool { return t != nil && t.Underlying().Kind != types.Plain }) {
		return collectionsGroup
	}
	return plainGroup
}
