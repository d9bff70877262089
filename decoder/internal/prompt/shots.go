// The worked examples that show a model the syntax: the syntax's own, and some made
// from the context. Each is well typed in the user's context, or brings its own declarations.

package prompt

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

func (t Task) shots(shown []declaration) []Shot {
	c, s := t.Context, t.Context.Syntax()
	own := s.Shots
	if t.Broken != "" {
		own = s.RepairShots
	}
	var shots []Shot
	for _, shot := range own {
		if t.Broken != "" {
			shot.Request = repairRequest(shot.Request)
		}
		shots = append(shots, Shot{shot.Request, shot.Function})
	}
	if s.IsCEL() {
		return celShots(c, shots)
	}
	if t.Broken == "" {
		shots = append(shots, contextShots(s, shown)...)
	}
	shots = slices.DeleteFunc(shots, func(shot Shot) bool {
		_, err := c.Check(shot.Assistant)
		return err != nil
	})
	hasCollections := slices.ContainsFunc(t.TemplateNames, func(name string) bool { return types.KindNamed(name) != types.Plain && c.Type(name) == nil })
	if t.Broken == "" && s.CollectionShots != nil && (hasCollections || len((*ast.Context)(c).Mentioned()) > 0) {
		shots = append(shots, collectionShots(s)...)
	}
	return shots
}

// shotContext is nil if a syntax's own does not parse, and its shots are then left out.
func shotContext(s *syntax.Syntax) *grammar.Context {
	c, _ := grammar.ParseContext("shots", s.ShotContext)
	return c
}

// collectionShots come with the records that they use, as a task does.
func collectionShots(s *syntax.Syntax) (shots []Shot) {
	c := shotContext(s)
	if c == nil {
		return nil
	}
	records := slices.DeleteFunc(declarationsOf(c), func(d declaration) bool { return d.declaredType == nil || len(d.declaredType.Fields) == 0 })
	for _, shot := range s.CollectionShots {
		names, _ := s.Lexemes(shot.Function)
		shots = append(shots, Shot{related(c, records, names, shot.Request, declarationBytes) + shot.Request, shot.Function})
	}
	return shots
}

// celShots shows each shot with the paths that it names, as those of the user's first variable.
func celShots(user *grammar.Context, shots []Shot) []Shot {
	c := shotContext(user.Syntax())
	if c == nil {
		return nil
	}
	variable := c.Params[0].Name
	rename := strings.NewReplacer(variable, variable)
	if len(user.Params) > 0 {
		rename = strings.NewReplacer(variable, user.Params[0].Name)
	}
	for i, shot := range shots {
		names, _ := c.Syntax().Lexemes(shot.Assistant)
		shots[i] = Shot{rename.Replace(relatedPaths(c, names, "", declarationBytes, false) + shot.User), rename.Replace(shot.Assistant)}
	}
	return shots
}

// contextShots show how the context's own records, methods and functions are used.
func contextShots(s *syntax.Syntax, shown []declaration) []Shot {
	var records []*grammar.Type
	var method, function *grammar.Function
	for _, d := range shown {
		switch f := d.function; {
		case d.declaredType != nil && len(d.declaredType.Fields) > 0:
			records = append(records, d.declaredType)
		case f == nil:
		case f.Receiver != nil && len(f.Params) == 0:
			method = f
		case f.Receiver == nil && function == nil && !d.isStandard():
			function = f
		}
	}
	var shots []Shot
	if len(records) > 0 {
		first, last := records[0], records[len(records)-1]
		field := first.Fields[0]
		shots = append(shots, memberShot(s, first, "The "+field.Name, field.Name, field.Type, field.Name))
		for _, field := range slices.Backward(last.Fields) {
			if field.Type == grammar.Str {
				request := fmt.Sprintf(`Whether "none" is the %s`, field.Name)
				shots = append(shots, memberShot(s, last, request, "isNone", grammar.Bool, field.Name, s.Operator(types.Equal), `"none"`))
				break
			}
		}
	}
	if method != nil {
		shots = append(shots, memberShot(s, method.Receiver, "The "+method.Name, "ask", method.Result, method.Name, s.Punctuation.Open, s.Punctuation.Close))
	}
	if function != nil {
		shots = append(shots, callShot(s, function))
	}
	return shots
}

// memberShot has one parameter. Its body is that, a dot, and the lexemes of use.
func memberShot(s *syntax.Syntax, owner *grammar.Type, request, name string, result *grammar.Type, use ...string) Shot {
	parameter := syntax.Param{Name: strings.ToLower(string([]rune(owner.Name)[:1])), Type: owner.Name}
	lexemes := append(s.Header.Append(nil, name, []syntax.Param{parameter}, result.Name), parameter.Name, s.Punctuation.Dot)
	return Shot{
		User:      fmt.Sprintf("%s of the %s.", request, strings.ToLower(owner.Name)),
		Assistant: s.Format(append(lexemes, use...), syntax.Natural),
	}
}

func callShot(s *syntax.Syntax, f *grammar.Function) Shot {
	call := &grammar.Expr{Kind: grammar.CallExpr, Syntax: s, Text: f.Name}
	var params []syntax.Param
	for _, p := range f.Params {
		params = append(params, syntax.Param{Name: p.Name, Type: p.Type.Name})
		call.Args = append(call.Args, &grammar.Expr{Kind: grammar.ParamExpr, Text: p.Name})
	}
	return Shot{
		User:      cmp.Or(summary(f.Doc), "Call "+f.Name+"."),
		Assistant: s.Format(append(s.Header.Append(nil, "answer", params, f.Result.Name), call.Lexemes()...), syntax.Natural),
	}
}
