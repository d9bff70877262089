// What a name may have been meant as.

package repair

import (
	"cmp"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/internal/wording"
)

// maxCallees bounds the functions that one name may stand for, and those that convert one type.
const maxCallees = 96

// A callee is a function, a method, a field or a conversion: anything with a name and operands.
type callee struct {
	kind   ast.ExprKind
	name   string
	params []*types.Type // a receiver comes first
	result *types.Type
	cost   cost
}

// A scope is the context and the signature, with what has been worked out about the body's names.
type scope struct {
	signature
	context    *grammar.Context
	syntax     *syntax.Syntax
	mentions   map[string]int  // how often the body has each name
	misspelled map[string]bool // the parameters of which it has a near spelling
	callees    []callee
	keep       int // readings of each type

	calleesByName map[string][]callee
	converters    map[*types.Type][]callee
	hole          *phrase
}

func newScope(c *grammar.Context, s signature, body []token, o Options) *scope {
	sc := &scope{
		signature: s, context: c, syntax: c.Syntax(), mentions: map[string]int{}, misspelled: map[string]bool{}, keep: o.keep(),
		calleesByName: map[string][]callee{}, converters: map[*types.Type][]callee{},
	}
	for _, t := range body {
		if t.kind == nameToken {
			sc.mentions[t.text]++
		}
	}
	sc.listCallees(o.NoNewRecursion)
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
	sc.hole = sc.newHole()
	return sc
}

func (s *scope) listCallees(noNewRecursion bool) {
	add := func(kind ast.ExprKind, name string, result *types.Type, params ...*types.Type) {
		isFree := kind == ast.CallExpr || kind == ast.ConversionExpr
		if isFree && !s.isParam(name) || !isFree && s.syntax.Punctuation.Dot != "" {
			s.callees = append(s.callees, callee{kind: kind, name: name, params: params, result: result})
		}
	}
	typesOf := func(params []types.Param) (list []*types.Type) {
		for _, p := range params {
			list = append(list, p.Type)
		}
		return list
	}
	if own := typesOf(s.params); s.result != nil && s.name != "" && !slices.Contains(own, nil) && (!noNewRecursion || s.mentions[s.name] > 0) {
		add(ast.CallExpr, s.name, s.result, own...)
	}
	for _, f := range s.context.Functions {
		if f.Receiver != nil {
			add(ast.MethodExpr, f.Name, f.Result, append([]*types.Type{f.Receiver}, typesOf(f.Params)...)...)
		} else if f.Name != s.name {
			add(ast.CallExpr, f.Name, f.Result, typesOf(f.Params)...)
		}
	}
	for _, t := range s.context.Types {
		for _, field := range t.Fields {
			add(ast.FieldExpr, field.Name, field.Type, t)
		}
		if t.Base != nil {
			add(ast.ConversionExpr, t.Name, t, t.Base)
			add(ast.ConversionExpr, t.Base.Name, t.Base, t)
		}
	}
}

func (s *scope) isParam(name string) bool {
	return slices.ContainsFunc(s.params, func(p types.Param) bool { return p.Name == name })
}

func (s *scope) isUnused(param string) bool { return s.mentions[param] == 0 && !s.misspelled[param] }

func (s *scope) isValue(name string) bool { return s.isParam(name) || s.context.Constant(name) != nil }

func (s *scope) declares(name string) bool {
	return s.isParam(name) || name == s.name || s.context.Declares(name)
}

func (s *scope) isSelf(c callee) bool { return c.kind == ast.CallExpr && c.name == s.name }

// calleesFor lists what a name that is called may stand for, likeliest first.
func (s *scope) calleesFor(name string) []callee {
	found, ok := s.calleesByName[name]
	if ok {
		return found
	}
	alike, isDeclared := strings.Fields(synonyms[wording.Fold(name)]), s.declares(name)
	for _, c := range s.callees {
		c.cost = misspelling(name, c.name)
		if c.cost > costCase {
			c.cost += when(isDeclared, costDeclared) + when(s.isSelf(c), costTypo/2)
		}
		if i := slices.Index(alike, c.name); i >= 0 {
			c.cost = min(c.cost, costSynonym+cost(i))
		}
		if s.isSelf(c) && c.cost >= costShortened {
			continue
		}
		if c.cost >= never {
			c.cost = costOtherName + when(isDeclared, costDeclared)
			if name == "" {
				c.cost = costHole
			}
		}
		found = append(found, c)
	}
	slices.SortStableFunc(found, func(a, b callee) int { return cmp.Compare(a.cost, b.cost) })
	found = slices.Clone(found[:min(len(found), maxCallees)])
	s.calleesByName[name] = found
	return found
}

// named lists the callees of exactly this name.
func (s *scope) named(name string) []callee {
	all := s.calleesFor(name)
	n := 0
	for n < len(all) && all[n].cost == 0 && !s.isSelf(all[n]) {
		n++
	}
	return all[:n]
}

// convertersOf lists what turns a value of one type into another, with the cost of having left it out.
func (s *scope) convertersOf(from *types.Type) []callee {
	found, ok := s.converters[from]
	if ok {
		return found
	}
	for _, c := range s.callees {
		if len(c.params) != 1 || c.params[0] != from || c.result == from || s.isSelf(c) {
			continue
		}
		switch listed, isListed := conversions[c.name]; {
		case c.kind == ast.ConversionExpr:
			c.cost = costConversion - when(c.result.Base != nil, 5)
		case c.kind == ast.CallExpr && isListed:
			c.cost = listed
		case c.kind == ast.MethodExpr && from.Base != nil: // such as Money.euros()
			c.cost = 2*costConversion - 5
		default:
			c.cost = costAnyCall
		}
		found = append(found, c)
	}
	slices.SortStableFunc(found, func(a, b callee) int { return cmp.Compare(a.cost, b.cost) })
	found = found[:min(len(found), maxCallees)]
	s.converters[from] = found
	return found
}

// offerParam offers a parameter: in every type, if it has none.
func (s *scope) offerParam(p *phrase, param types.Param, c cost) {
	if param.Type != nil {
		s.offer(p, s.leaf(ast.ParamExpr, param.Name, param.Type), c)
		return
	}
	for i, t := range s.context.Types[:min(len(s.context.Types), maxTypes)] {
		s.offer(p, s.leaf(ast.ParamExpr, param.Name, t), c+cost(min(i, 1)))
	}
}

// value reads a name that stands alone.
func (s *scope) value(name string) *phrase {
	p := &phrase{size: 1, name: name}
	extra := when(s.isValue(name), costDeclared)
	respelling := func(meant string) cost { return misspelling(name, meant) + when(meant != name, extra) }
	for _, param := range s.params {
		c := min(respelling(param.Name), costOtherName+extra)
		if c -= when(c > 0 && s.mentions[param.Name] == 0, costMidway); s.isUnused(param.Name) {
			c = min(c, costUnused+extra)
			if s.isParam(name) && s.mentions[name] > 1 {
				c = min(c, costRepeated)
			}
		}
		s.offerParam(p, param, c)
		if param.Type != nil && extra == 0 {
			s.offerMembers(p, name, s.leaf(ast.ParamExpr, param.Name, param.Type))
		}
	}
	for _, constant := range s.context.Constants {
		if !s.isParam(constant.Name) && constant.Name != s.name {
			s.offer(p, s.leaf(ast.ConstantExpr, constant.Name, constant.Type), respelling(constant.Name))
		}
	}
	for _, word := range []string{s.syntax.Literals.True, s.syntax.Literals.False} {
		s.offer(p, s.leaf(ast.LiteralExpr, word, types.Bool), respelling(word)+when(len(name) < 3, costTypo))
	}
	if s.context.Type(name) == nil {
		unquoted := costUnquoted
		if isCapitalized(name) {
			unquoted = costCode
		}
		s.offerLiteral(p, literal.Quote(name), unquoted+extra)
	}
	if extra == 0 {
		for _, c := range s.calleesFor(name) {
			if len(c.params) == 0 && c.cost < costOtherName {
				s.offer(p, s.call(c), c.cost+costCallStyle)
			}
		}
		for _, r := range s.hole.readings {
			s.offer(p, r.Expr, r.cost+costDiscard-costHole+costTypo)
		}
	}
	return p.trimmed()
}

// offerMembers offers the fields and methods of a receiver that was left out.
func (s *scope) offerMembers(p *phrase, name string, receiver *ast.Expr) {
	for _, c := range s.calleesFor(name) {
		if c.kind != ast.CallExpr && c.kind != ast.ConversionExpr && c.cost < costHole && len(c.params) == 1 && c.params[0] == receiver.Type {
			s.offer(p, s.call(c, receiver), c.cost+costNoReceiver)
		}
	}
}

// literal reads a literal as itself, and as the same value in other types.
func (s *scope) literal(text string) *phrase {
	p := &phrase{size: 1}
	words := s.syntax.Literals
	s.offerLiteral(p, text, 0)
	switch value := s.syntax.Value(text); value.Type() {
	case types.Int:
		s.offerLiteral(p, text+".0", costLiteral)
		s.offerLiteral(p, literal.Quote(text), costQuoted+1)
		if n := value.Int(); n <= 1 {
			s.offerLiteral(p, []string{words.False, words.True}[n], costUnused)
		}
	case types.Float:
		if whole, fraction, _ := strings.Cut(text, "."); strings.Trim(fraction, "0") == "" {
			s.offerLiteral(p, whole, costQuoted)
		}
		s.offerLiteral(p, literal.Quote(text), costConversion)
	case types.Bool:
		s.offerLiteral(p, literal.Quote(text), costConversion)
	case types.Str:
		inside := value.Str()
		if t := s.syntax.LiteralType(inside); t == types.Int {
			s.offerLiteral(p, inside+".0", costQuoted+costLiteral)
		}
		if !strings.HasPrefix(inside, `"`) {
			s.offerLiteral(p, inside, costQuoted-1)
			s.offerLiteral(p, strings.ToLower(inside), costQuoted)
		}
		for _, param := range s.params {
			if param.Name == inside {
				s.offerParam(p, param, costQuoted+when(s.mentions[inside] > 0, costQuoted))
			}
		}
	}
	return p
}

// offerLiteral offers a text if it is a literal that the syntax has.
func (s *scope) offerLiteral(p *phrase, text string, c cost) {
	if t := s.syntax.LiteralType(text); slices.Contains(s.syntax.Literals.Types, t) {
		s.offer(p, s.leaf(ast.LiteralExpr, text, t), c)
	} else if s.syntax.IsBool(text) {
		s.offer(p, s.leaf(ast.LiteralExpr, text, types.Bool), c)
	}
}

// newHole reads an operand that is missing.
func (s *scope) newHole() *phrase {
	p := &phrase{}
	for _, param := range s.params {
		s.offerParam(p, param, costHole-when(s.isUnused(param.Name), costHole-costUnused+5))
	}
	for _, text := range append(slices.Clone(s.syntax.Literals.Pool), s.syntax.Literals.True, s.syntax.Literals.False) {
		s.offerLiteral(p, text, costHole+1)
	}
	return p
}
