// The worked examples that show a model the syntax. Each is well typed in the user's context, or brings its own
// declarations. None is made from the user's: a model would copy it, and a new context would miss the prompt cache.

package prompt

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

func (t Task) shots() []Shot {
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
	shots = slices.DeleteFunc(shots, func(shot Shot) bool {
		_, err := c.Check(shot.Assistant)
		return err != nil
	})
	hasCollections := slices.ContainsFunc(t.TemplateNames, func(name string) bool { return types.KindNamed(name) != types.Plain && c.Type(name) == nil })
	if t.Broken == "" && slices.ContainsFunc(c.Types, func(t *grammar.Type) bool { return len(t.Fields) > 0 }) {
		shots = append(shots, declaredShots(s, s.RecordShots)...)
	}
	if t.Broken == "" && (hasCollections || len((*ast.Context)(c).Mentioned()) > 0) {
		shots = append(shots, declaredShots(s, s.CollectionShots)...)
	}
	return shots
}

// shotContext is nil if a syntax's own does not parse, and its shots are then left out.
func shotContext(s *syntax.Syntax) *grammar.Context {
	c, _ := grammar.ParseContext("shots", s.ShotContext)
	return c
}

// declaredShots come with the records that they use, as a task does.
func declaredShots(s *syntax.Syntax, own []syntax.Shot) (shots []Shot) {
	c := shotContext(s)
	if c == nil {
		return nil
	}
	records := slices.DeleteFunc(declarationsOf(c), func(d declaration) bool { return d.declaredType == nil || len(d.declaredType.Fields) == 0 })
	for _, shot := range own {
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
