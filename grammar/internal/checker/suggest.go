// Errors, with the declared name that is nearest to an unknown one.

package checker

import (
	"maps"
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
)

func unknownNameError(at syntax.Position, what, name string, candidates []string) error {
	return syntax.Undeclared(at, "unknown %s %q%s", what, wording.Abbreviate(name), wording.DidYouMean(name, candidates))
}

// unknownGlobalError is unknownNameError for a name that an importer may have left out.
func unknownGlobalError(c *ast.Context, at syntax.Position, what, name string, candidates []string) error {
	if reason := c.SkipReason(nil, name); reason != "" {
		return skippedError(at, name, reason)
	}
	return unknownNameError(at, what, name, candidates)
}

func skippedError(at syntax.Position, name, reason string) error {
	return syntax.Undeclared(at, "%s was skipped when the context was made: %s", name, reason)
}

func unknownMemberError(c *ast.Context, at syntax.Position, receiver *types.Type, name string) error {
	owner := receiver
	if owner.Kind == types.Optional {
		owner = owner.Elem
	}
	if reason := c.SkipReason(owner, name); reason != "" {
		return skippedError(at, owner.Name+"."+name, reason)
	}
	return syntax.Undeclared(at, "%s has no field or method %q%s", receiver, wording.Abbreviate(name), wording.DidYouMean(name, c.Members(receiver)))
}

// TypeNames lists the names of a context's types.
func TypeNames(c *ast.Context) []string {
	var names []string
	for _, t := range c.Types {
		names = append(names, t.Name)
	}
	return names
}

// FunctionNames lists what the body of f, which may be nil, can call.
func FunctionNames(c *ast.Context, f *ast.Function) []string {
	names := c.Members(nil)
	if f != nil && f.Receiver == nil && f.Name != "" {
		names = append(names, f.Name)
	}
	for _, t := range c.Types {
		if t.Base != nil {
			names = append(names, t.Name, t.Base.Name)
		}
	}
	return names
}

// ValueNames lists what the body of f, which may be nil, can read.
func ValueNames(c *ast.Context, f *ast.Function) []string {
	names := slices.Sorted(maps.Keys(newChecker(c, f).params))
	for _, constant := range c.Constants {
		names = append(names, constant.Name)
	}
	return append(names, c.Syntax().Literals.True, c.Syntax().Literals.False)
}

func mismatch(e *ast.Expr, wanted *types.Type, where string) error {
	return syntax.TypeError.At(e.Start(), "found %s, wanted %s %s", e.Type, wanted, where)
}
