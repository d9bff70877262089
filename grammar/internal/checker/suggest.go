// The help in error messages: near names, and conversions that would fit.

package checker

import (
	"fmt"
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/wording"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

func unknownNameError(at syntax.Position, what, name string, candidates []string) error {
	return syntax.Undeclared(at, "unknown %s %q%s", what, wording.Abbreviate(name), wording.DidYouMean(name, candidates))
}

func unknownMemberError(c *ast.Context, at syntax.Position, receiver *types.Type, name string) error {
	hint := wording.DidYouMean(name, c.Members(receiver))
	if f := c.Function(name); f != nil && len(f.Params) > 0 && f.Params[0].Type == receiver {
		hint = fmt.Sprintf("; did you mean the function %s(...)?", name)
	}
	return syntax.Undeclared(at, "%s has no field or method %q%s", receiver, wording.Abbreviate(name), hint)
}

func typeNames(c *ast.Context) []string {
	var names []string
	for _, t := range c.Types {
		names = append(names, t.Name)
	}
	return names
}

func (k *checker) functionNames() []string {
	names := k.context.Members(nil)
	if k.function != nil && k.function.Receiver == nil && k.function.Name != "" {
		names = append(names, k.function.Name)
	}
	for _, t := range k.context.Types {
		if t.Base != nil {
			names = append(names, t.Name, t.Base.Name)
		}
	}
	return names
}

func (k *checker) valueNames() []string {
	var names []string
	for name := range k.params {
		names = append(names, name)
	}
	slices.Sort(names)
	for _, constant := range k.context.Constants {
		names = append(names, constant.Name)
	}
	return append(names, k.context.Syntax().Literals.True, k.context.Syntax().Literals.False)
}

func (k *checker) mismatch(e *ast.Expr, wanted *types.Type, where string) error {
	return syntax.TypeError.At(e.Start(), "found %s, wanted %s %s%s", e.Type, wanted, where, k.conversionHint(e, wanted))
}

func (k *checker) conversionHint(e *ast.Expr, wanted *types.Type) string {
	if e.Type == wanted.Base || e.Type.Base == wanted {
		return ": write " + wanted.Name + "(...)"
	}
	if e.Kind == ast.LiteralExpr && e.Type == types.Int && wanted == types.Float && slices.Contains(e.Syntax.Literals.Types, types.Float) {
		return ": write " + e.Text + ".0"
	}
	for _, name := range []string{"i2f", "f2i", "i2s", "f2s", "parseDate", "toPath"} {
		f := k.context.Function(name)
		if f != nil && f.Native != nil && f.Params[0].Type == e.Type && f.Result == wanted {
			return ": " + name + " converts it"
		}
	}
	return ""
}
