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

// Groups are in the order of the tables.
var Groups = []string{plainGroup, collectionsGroup, celGroup}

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
