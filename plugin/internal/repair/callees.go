// The functions, methods, fields and conversions that a name may stand for.

package repair

import (
	"cmp"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/internal/wording"
)

const (
	// maxCallees bounds the functions that one name may stand for, and those that convert one type.
	maxCallees = 96
	// Bounds on the search for a field of a field.
	maxFieldDepth, maxFieldsBelow = 3, 1024
	// optionalMark starts the name of a field that is written a.?b.
	optionalMark = "?"
)

// A callee is a function, a method, a field or a conversion: anything with a name and operands.
type callee struct {
	kind   ast.ExprKind
	name   string
	params []*types.Type // a receiver comes first
	result *types.Type
	cost   cost

	isLibrary, isBuiltin bool
	checks               literal.Class

	field      *types.Field
	via        []*types.Field // that lie between the receiver and the field
	isOptional bool
}

type calleeKey struct {
	name     string
	receiver *types.Type
}

// isKey reports whether c reads a map as CEL's m.key does.
func (c callee) isKey() bool { return c.kind == ast.FieldExpr && c.field == nil }

func (c callee) isGeneric() bool { return slices.ContainsFunc(c.params, (*types.Type).IsGeneric) }

// instances lists the ways to give a generic callee the types that its operands may have.
func instances(c callee, operands []*phrase) (found []callee) {
	i := slices.IndexFunc(c.params, (*types.Type).IsGeneric)
	if i < 0 {
		return slices.DeleteFunc([]callee{c}, func(c callee) bool { return c.result.IsGeneric() || c.result == types.Nothing })
	}
	candidates := operands[i].types()
	if base := c.params[i].Base; base != nil && !slices.Contains(candidates, base) {
		candidates = append(candidates, base)
	}
	for _, t := range candidates {
		if s, ok := types.Substitution(nil).Match(c.params[i], t); ok && t != types.Null {
			instance := c
			instance.params, instance.result = make([]*types.Type, len(c.params)), s.Apply(c.result)
			for j, param := range c.params {
				instance.params[j] = s.Apply(param)
			}
			instance.params[i] = t
			found = append(found, instances(instance, operands)...)
		}
	}
	return found
}

func (s *scope) listCallees(noNewRecursion bool) {
	add := func(c callee) {
		isFree := c.kind == ast.CallExpr || c.kind == ast.ConversionExpr
		if isFree && (!s.isParam(c.name) || s.syntax.IsCEL()) || !isFree && s.syntax.Punctuation.Dot != "" {
			s.callees = append(s.callees, c)
		}
	}
	own := (&ast.Function{Params: s.params}).Operands()
	if s.result != nil && s.name != "" && !slices.Contains(own, nil) && (!noNewRecursion || s.mentions[s.name] > 0) {
		add(callee{kind: ast.CallExpr, name: s.name, params: own, result: s.result})
	}
	for i, f := range slices.Concat(s.context.Functions, s.context.Builtins.Functions) {
		c := callee{kind: ast.CallExpr, name: f.Name, params: f.Operands(), result: f.Result, checks: f.Checks, isBuiltin: i >= len(s.context.Functions)}
		if c.isLibrary = c.isBuiltin || f.Native != nil; f.Receiver != nil {
			c.kind = ast.MethodExpr
		} else if f.Name == s.name {
			continue
		}
		if add(c); strings.Contains(f.Name, ".") {
			s.dotted = append(s.dotted, f.Name)
		}
	}
	for _, constant := range s.context.Constants {
		if strings.Contains(constant.Name, ".") {
			s.dotted = append(s.dotted, constant.Name)
		}
	}
	for _, t := range s.context.Types {
		if t.Base != nil {
			add(callee{kind: ast.ConversionExpr, name: t.Name, params: []*types.Type{t.Base}, result: t})
		}
		if t.Base != nil && t.Base.IsPrimitive() {
			add(callee{kind: ast.ConversionExpr, name: t.Base.Name, params: []*types.Type{t}, result: t.Base})
		}
	}
}

// dottedLength counts the tokens that spell, or nearly spell, one name with dots, such as sets.contains.
func (s *scope) dottedLength(tokens []token) (length int) {
	const mostTokens = 15
	if len(s.dotted) == 0 || tokens[0].kind != nameToken || s.isValue(tokens[0].text) {
		return 0
	}
	least := costTwoTypos - 4
	for n := 3; n < min(len(tokens), mostTokens) && tokens[n-2].text == "." && tokens[n-1].kind == nameToken; n += 2 {
		for _, name := range s.dotted {
			if c := misspelling(joinedText(tokens[:n]), name); c < least {
				length, least = n, c
			}
		}
	}
	return length
}

// fieldsOf lists a record's fields, and then theirs, with the cost of leaving out those between.
func (s *scope) fieldsOf(t *types.Type) []callee {
	found, ok := s.fieldsBelow[t]
	if ok || s.syntax.Punctuation.Dot == "" {
		return found
	}
	add := func(owner *types.Type, via []*types.Field) {
		for i := range owner.Fields {
			field := &owner.Fields[i]
			found = append(found, callee{
				kind: ast.FieldExpr, name: field.Name, params: []*types.Type{t}, result: field.Type, field: field, via: via,
				cost: costNoReceiver * cost(len(via)),
			})
		}
	}
	add(t, nil)
	for i := 0; i < len(found) && len(found) < maxFieldsBelow; i++ {
		if c := found[i]; len(c.via)+1 < maxFieldDepth {
			add(c.result, append(slices.Clip(c.via), c.field))
		}
	}
	s.fieldsBelow[t] = found
	return found
}

// membersOf lists what a name after a dot may read of a type.
func (s *scope) membersOf(t *types.Type, name string) (members []callee) {
	name, isOptional := strings.CutPrefix(name, optionalMark)
	owner := t
	if t.Kind == types.Optional {
		owner = t.Elem
	}
	members = s.fieldsOf(owner)
	if s.syntax.IsCEL() && owner.Key == types.Str && name != "" {
		ours, _ := foreign.Functions(name) // m.length is legal, but seldom a key
		members = []callee{{kind: ast.FieldExpr, name: name, params: []*types.Type{t}, result: owner.Elem, cost: when(ours != nil, costNamed)}}
	}
	if isOptional || owner != t {
		members = slices.DeleteFunc(slices.Clone(members), func(c callee) bool { return c.via != nil })
		for i, c := range members {
			members[i].params, members[i].result, members[i].isOptional = []*types.Type{t}, types.OptionalOf(c.result), isOptional
		}
	}
	return members
}

func (s *scope) isSelf(c callee) bool { return c.kind == ast.CallExpr && c.name == s.name }

func byCost(a, b callee) int { return cmp.Compare(a.cost, b.cost) }

// calleesFor lists what a name that is called may stand for, likeliest first. Of the fields, it has those of a receiver, which may be nil.
func (s *scope) calleesFor(name string, receiver *types.Type) []callee {
	found, ok := s.calleesByName[calleeKey{name, receiver}]
	if ok {
		return found
	}
	candidates := s.callees
	if receiver != nil {
		found, candidates = slices.Clone(s.calleesFor(name, nil)), s.membersOf(receiver, name)
	}
	bare := strings.TrimPrefix(name, optionalMark)
	alike, _ := foreign.Functions(bare)
	isDeclared := s.declares(bare)
	if receiver != nil && s.syntax.IsCEL() { // in a large schema, most words name some field
		isDeclared = receiver.Field(bare) != nil
	}
	for _, c := range candidates {
		spelling := misspelling(bare, c.name)
		if spelling > costCase {
			spelling += when(isDeclared, costDeclared) + when(s.isSelf(c), costTypo/2)
		}
		// Where a builtin does what a declared function does, as size and len do, the declared one comes first.
		if i := slices.Index(alike, c.name); i >= 0 {
			spelling = min(spelling, costSynonym+cost(min(i, 3))+when(c.isBuiltin, 3))
		}
		if rest, ok := strings.CutPrefix(wording.Fold(bare), "get"); ok && c.kind == ast.FieldExpr && rest == wording.Fold(c.name) {
			spelling = min(spelling, costSynonym)
		}
		if (s.isSelf(c) || c.via != nil) && spelling >= costShortened || c.isBuiltin && spelling >= never && !s.syntax.IsCEL() {
			continue
		}
		if spelling >= never {
			spelling = costOtherName + when(isDeclared, costDeclared) + when(c.isBuiltin, costNotation)
			if name == "" {
				spelling = costHole
			}
		}
		c.cost += spelling
		found = append(found, c)
	}
	slices.SortStableFunc(found, byCost)
	found = slices.Clone(found[:min(len(found), maxCallees)])
	s.calleesByName[calleeKey{name, receiver}] = found
	return found
}

// calleesOn is calleesFor, for the likely types of the first operand.
func (s *scope) calleesOn(name string, operands []*phrase) []callee {
	var owners []*types.Type
	if len(operands) > 0 {
		owners = slices.DeleteFunc(operands[0].types(), func(t *types.Type) bool { return len(t.Fields) == 0 && t.Key == nil && t.Kind != types.Optional })
	}
	if len(owners) == 0 {
		return s.calleesFor(name, nil)
	}
	found := slices.Clip(s.calleesFor(name, owners[0]))
	for _, t := range owners[1:] {
		for _, c := range s.calleesFor(name, t) {
			if c.kind == ast.FieldExpr && c.cost < costOtherName {
				at, _ := slices.BinarySearchFunc(found, callee{cost: c.cost + 1}, byCost)
				found = slices.Insert(found, at, c)
			}
		}
	}
	return found
}

// named lists the functions and methods of exactly this name.
func (s *scope) named(name string) []callee {
	all := s.calleesFor(name, nil)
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
	operand := []*phrase{{readings: []reading{{Expr: &ast.Expr{Type: from}}}}}
	for _, declared := range slices.Concat(s.callees, s.fieldsOf(from)) {
		if len(declared.params) != 1 || declared.via != nil || s.isSelf(declared) {
			continue
		}
		for _, c := range instances(declared, operand) {
			switch listed, isListed := conversionCost(c); {
			case c.params[0] != from || c.result == from, c.isBuiltin && from.Underlying() == types.Str && !s.syntax.IsCEL():
				continue
			case c.kind == ast.ConversionExpr:
				c.cost = costConversion - when(c.result.Base != nil, 5)
			case c.kind == ast.CallExpr && isListed:
				c.cost = listed
			case c.kind == ast.MethodExpr && from.Base != nil && !c.isBuiltin: // such as Money.euros()
				c.cost = 2*costConversion - 5
			default:
				c.cost = costAnyCall
			}
			found = append(found, c)
		}
	}
	slices.SortStableFunc(found, byCost)
	found = found[:min(len(found), maxCallees)]
	s.converters[from] = found
	return found
}
