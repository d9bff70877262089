// The peers' rules for expressions. They are shaped for speed: functions of one
// type are one terminal, and precedence, which does not change the language, is left out.

package peergrammar

import "github.com/guided/guided/grammar"

// addExpressions adds all that does not depend on the signature.
func (r ruleWriter) addExpressions(s scope) {
	r.addCalls(s)
	for _, c := range r.context.Constants {
		r.add(r.operand(s, c.Type), c.Name)
	}
	r.add(r.operand(s, grammar.Bool), oneOf("true", "false"))
	for _, t := range r.context.Types {
		r.add(r.operand(s, t), "if", s.expression(grammar.Bool), "{", s.expression(t), "} else {", s.expression(t), "}")
	}
	if r.context.IsPaper() {
		r.addPaperOperators(s)
	} else {
		r.addStdOperators(s)
	}
}

func (r ruleWriter) addCalls(s scope) {
	var firsts []*grammar.Function
	names := map[string][]string{}
	typeOf := func(f *grammar.Function) string { return f.Result.Name + typeNames(parameterTypes(f)) }
	for _, f := range r.context.Functions {
		if names[typeOf(f)] == nil {
			firsts = append(firsts, f)
		}
		names[typeOf(f)] = append(names[typeOf(f)], f.Name)
	}
	for _, f := range firsts {
		var arguments []symbol
		for _, p := range f.Params {
			arguments = append(arguments, s.expression(p.Type))
		}
		symbols := call(oneOf(names[typeOf(f)]...), arguments)
		if r.NameTrees {
			r.addToNameTree(s, f, symbols)
		} else {
			r.add(r.operand(s, f.Result), symbols)
		}
	}
}

func (r ruleWriter) addToNameTree(s scope, f *grammar.Function, call []symbol) {
	tree, name := s.symbol("call", f.Result), call[0]
	tree.hoistsSpace, name.tight = true, true
	if r.alternatives[tree.text] == nil {
		r.add(r.operand(s, f.Result), tree)
	}
	arguments := symbol{text: "arguments" + typeNames(parameterTypes(f)) + s.suffix}
	if r.alternatives[arguments.text] == nil {
		r.add(arguments, call[1:])
	}
	r.add(tree, name, arguments)
}

func parameterTypes(f *grammar.Function) (types []*grammar.Type) {
	for _, p := range f.Params {
		types = append(types, p.Type)
	}
	return types
}

func (r ruleWriter) addPaperOperators(s scope) {
	integer := s.expression(grammar.Int)
	r.add(integer, "1")
	r.add(integer, "(", integer, oneOf("+", "*"), integer, ")")
	for _, t := range r.context.Types {
		comparison := oneOf("==")
		if t == grammar.Int {
			comparison = oneOf("==", "<")
		}
		r.add(s.expression(grammar.Bool), "(", s.expression(t), comparison, s.expression(t), ")")
	}
}

func (r ruleWriter) addStdOperators(s scope) {
	chain := func(t *grammar.Type, link, operator symbol) {
		r.add(s.expression(t), link)
		r.add(s.expression(t), s.expression(t), operator, link)
	}
	integer, float, boolean := r.operand(s, grammar.Int), r.operand(s, grammar.Float), r.operand(s, grammar.Bool)
	comparison := s.symbol("comparison", grammar.Bool)
	chain(grammar.Int, integer, oneOf("+", "-", "*", "/", "%"))
	chain(grammar.Float, float, oneOf("+", "-", "*", "/"))
	chain(grammar.Bool, comparison, oneOf("&&", "||"))

	r.add(integer, intLiteral)
	r.add(float, floatLiteral)
	r.add(r.operand(s, grammar.Str), strLiteral)
	r.add(integer, "-", integer)
	r.add(float, "-", float)
	r.add(boolean, "!", boolean)
	r.add(comparison, boolean)
	for _, t := range r.context.Types {
		r.add(r.operand(s, t), "(", s.expression(t), ")")
		switch t {
		case grammar.Bool:
			r.add(comparison, boolean, oneOf("==", "!="), boolean)
		case grammar.Int, grammar.Float:
			r.add(comparison, s.expression(t), oneOf("==", "!=", "<", "<=", ">", ">="), s.expression(t))
		default:
			r.add(comparison, s.expression(t), oneOf("==", "!="), s.expression(t))
		}
	}
}
