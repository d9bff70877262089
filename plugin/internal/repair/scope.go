// What a name may have been meant as.

package repair

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
)

// A scope is the context and the signature, with what has been worked out about the body's names.
type scope struct {
	signature
	context    *grammar.Context
	syntax     *syntax.Syntax
	mentions   map[string]int  // how often the body has each name
	misspelled map[string]bool // the parameters of which it has a near spelling
	variables  map[string]bool // the names that a macro seems to bind, anywhere
	callees    []callee        // all but the fields
	dotted     []string        // the names that have dots
	enumerated []string        // the texts that the schema allows for some field
	quote      string
	obstacle   string   // why no repair can mean what was written
	keep       int      // readings of each type
	bound      *binding // the variables around the phrase that is being made

	calleesByName map[calleeKey][]callee
	converters    map[*types.Type][]callee
	fieldsBelow   map[*types.Type][]callee
	bindings      map[binding]*binding
	holes         map[*binding]*phrase
	idiomTrees    map[string]*ast.Expr
}

func newScope(c *grammar.Context, s signature, body []token, quote string, o Options) *scope {
	sc := &scope{
		signature: s, context: c, syntax: c.Syntax(), mentions: map[string]int{}, misspelled: map[string]bool{}, keep: o.keep(),
		quote: quote, variables: map[string]bool{},
		calleesByName: map[calleeKey][]callee{}, converters: map[*types.Type][]callee{}, fieldsBelow: map[*types.Type][]callee{},
		bindings: map[binding]*binding{}, holes: map[*binding]*phrase{}, idiomTrees: map[string]*ast.Expr{},
	}
	for i, t := range body {
		if t.kind == nameToken {
			sc.mentions[t.text]++
		}
		if t.kind == nameToken && i > 2 && isOpener(body[i-1].text) && body[i+1].text == "," && sc.macroCost(body[i-2].text) < never {
			sc.variables[t.text] = true
		}
	}
	sc.listCallees(o.NoNewRecursion)
	sc.enumerated = enumerated(c)
	for _, t := range body {
		if t.kind != nameToken || sc.declares(t.text) {
			continue
		}
		for _, p := range s.params {
			if misspelling(t.text, p.Name) < costConversion {
				sc.misspelled[p.Name] = true
			}
		}
	}
	return sc
}

func enumerated(c *grammar.Context) (texts []string) {
	for _, t := range c.Types {
		for _, field := range t.Fields {
			for i := 0; field.Schema != nil && i < len(field.Schema.Enum) && field.Schema.Enum[i].Type() == types.Str; i++ {
				texts = append(texts, field.Schema.Enum[i].Str())
			}
		}
	}
	slices.Sort(texts)
	return slices.Compact(texts)
}

func (s signature) isParam(name string) bool {
	return slices.ContainsFunc(s.params, func(p types.Param) bool { return p.Name == name })
}

// isUnused is false for a context's variables, which a rule need not use.
func (s *scope) isUnused(param string) bool {
	return s.mentions[param] == 0 && !s.misspelled[param] && (s.syntax.Header != nil || param == s.params[0].Name)
}

func (s *scope) isValue(name string) bool {
	return s.isParam(name) || s.variables[name] || s.context.Constant(name) != nil
}

func (s *scope) declares(name string) bool {
	return s.isParam(name) || s.variables[name] || name == s.name || s.context.Declares(strings.TrimPrefix(name, optionalMark)) ||
		s.syntax.IsCEL() && s.context.Builtins.Has(name)
}

// knows is declares, and true for the builtins and the macros too.
func (s *scope) knows(name string) bool {
	return s.declares(name) || s.context.Builtins.Has(name) || s.syntax.IsOwnWord(name)
}

func (s *scope) quoted(text string) string { return foreign.Quote(text, s.quote) }

// offerParam offers a parameter: in every type, if it has none.
func (s *scope) offerParam(p *phrase, param types.Param, c cost) {
	if param.Type != nil {
		s.offer(p, s.leaf(ast.ParamExpr, param.Name, param.Type), c)
		return
	}
	guessed := guessedTypes(s.bare[param.Name])
	if s.bare[param.Name] == types.Plain {
		guessed = slices.Clip(s.context.Types[:min(len(s.context.Types), maxTypes)])
		if s.syntax.Has(types.Collections) {
			guessed = append(guessed, guessedTypes(types.List)...)
		}
	}
	for i, t := range guessed {
		s.offer(p, s.leaf(ast.ParamExpr, param.Name, t), c+cost(min(i, 1))+when(t.Elem != nil, 1))
	}
}

// guessedTypes are tried for a parameter of which only the kind is known. The first is the default.
func guessedTypes(kind types.Kind) (guessed []*types.Type) {
	for _, t := range []*types.Type{types.Int, types.Str, types.Float, types.Bool} {
		switch kind {
		case types.List:
			t = types.ListOf(t)
		case types.Map:
			t = types.MapOf(types.Str, t)
		}
		guessed = append(guessed, t)
	}
	return guessed
}

// value reads a name that stands alone.
func (s *scope) value(name string) *phrase {
	p := &phrase{size: 1, name: name}
	extra := when(s.isParam(name) || s.bound.find(name) != nil || s.context.Constant(name) != nil, costDeclared)
	respelling := func(meant string) cost { return misspelling(name, meant) + when(meant != name, extra) }
	if reason := (*ast.Context)(s.context).SkipReason(nil, name); reason != "" && extra == 0 && s.syntax.IsCEL() {
		s.obstacle = name + " was skipped: " + reason
	}
	s.offerVariables(p, name, extra)
	for i, param := range s.params {
		if s.bound.find(param.Name) != nil {
			continue
		}
		c := min(respelling(param.Name), costOtherName+extra)
		if s.syntax.Header == nil && (i == 0 && foreign.Selves.Has(name) || strings.HasPrefix(name, "old") && strings.HasPrefix(param.Name, "old")) {
			c = min(c, costNoReceiver+1+extra)
		}
		if c -= when(c > 0 && s.mentions[param.Name] == 0 && s.syntax.Header != nil, costMidway); s.isUnused(param.Name) {
			c = min(c, costUnused+extra)
			if s.isParam(name) && s.mentions[name] > 1 {
				c = min(c, costRepeated)
			}
		}
		s.offerParam(p, param, c)
		if param.Type != nil && extra == 0 {
			s.offerMembers(p, name, s.leaf(ast.ParamExpr, param.Name, param.Type), when(s.bound != nil, 2*maxSearchedVariables)+when(s.syntax.Header == nil && i > 0, costNotation))
		}
	}
	for _, constant := range s.context.Constants {
		if !s.isParam(constant.Name) && constant.Name != s.name && s.bound.find(constant.Name) == nil {
			s.offer(p, s.leaf(ast.ConstantExpr, constant.Name, constant.Type), respelling(constant.Name))
		}
	}
	for _, word := range []string{s.syntax.Literals.True, s.syntax.Literals.False} {
		s.offer(p, s.leaf(ast.LiteralExpr, word, types.Bool), respelling(word)+when(len(name) < 3, costTypo))
	}
	if foreign.Nulls.Has(strings.ToLower(name)) && s.syntax.Has(types.Collections) {
		s.offer(p, s.leaf(ast.LiteralExpr, "null", types.Null), costNotation+extra)
	}
	for _, text := range s.enumerated {
		if c := misspelling(name, text); c < costTwoTypos-4 {
			s.offerLiteral(p, s.quoted(text), c+costNamed+extra)
		}
	}
	if s.context.Type(name) == nil || s.syntax.IsCEL() {
		unquoted := costUnquoted
		if isCapitalized(name) {
			unquoted = costCode
		}
		s.offerLiteral(p, s.quoted(name), unquoted+extra)
	}
	if extra == 0 {
		for _, c := range s.calleesFor(name, nil) {
			if len(c.params) == 0 && c.cost < costOtherName {
				s.offer(p, s.call(c), c.cost+costCallStyle)
			}
		}
		for _, r := range s.hole().readings {
			s.offer(p, r.Expr, r.cost+costDiscard-costHole+costTypo)
		}
	}
	return p.trimmed()
}

// offerMembers offers the fields and methods of a receiver that was left out.
func (s *scope) offerMembers(p *phrase, name string, receiver *ast.Expr, extra cost) {
	for _, c := range s.calleesFor(name, receiver.Type) {
		if c.kind != ast.CallExpr && c.kind != ast.ConversionExpr && c.cost < costHole && len(c.params) == 1 && c.params[0] == receiver.Type && !c.isKey() {
			s.offer(p, s.call(c, receiver), c.cost+costNoReceiver+extra)
		}
	}
}

// hole reads an operand that is missing.
func (s *scope) hole() *phrase {
	if p := s.holes[s.bound]; p != nil {
		return p
	}
	p := &phrase{}
	s.holes[s.bound] = p
	if b := s.bound; b != nil {
		s.offer(p, s.variable(b), costHole-1-when(s.mentions[b.name] < 2, costHole-costUnused+5))
	}
	for _, param := range s.params {
		if s.bound.find(param.Name) == nil {
			s.offerParam(p, param, costHole-when(s.isUnused(param.Name), costHole-costUnused+5))
		}
	}
	for _, text := range append(slices.Clone(s.syntax.Literals.Pool), s.syntax.Literals.True, s.syntax.Literals.False) {
		s.offerLiteral(p, text, costHole+1)
	}
	return p
}
