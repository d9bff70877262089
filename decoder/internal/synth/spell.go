// Writing terms as lexemes, with no more parentheses than the syntax needs.

package synth

import (
	"slices"

	"github.com/guided/guided/grammar"
)

// How tightly a form binds.
const (
	loosestLevel = iota
	orLevel
	andLevel
	comparisonLevel
	sumLevel
	productLevel
	unaryLevel
	primaryLevel
)

var levels = map[string]int{
	"||": orLevel, "&&": andLevel,
	"==": comparisonLevel, "!=": comparisonLevel, "<": comparisonLevel, "<=": comparisonLevel, ">": comparisonLevel, ">=": comparisonLevel,
	"+": sumLevel, "-": sumLevel, "*": productLevel, "/": productLevel, "%": productLevel,
}

func levelOf(e *grammar.Expr) int {
	switch e.Kind {
	case grammar.BinaryExpr:
		return levels[e.Text]
	case grammar.UnaryExpr:
		return unaryLevel
	}
	return primaryLevel
}

// operandLevel is how tightly an operand of e must bind.
func operandLevel(e *grammar.Expr, operand int) int {
	switch level := levelOf(e); {
	case e.Kind == grammar.BinaryExpr && (operand == 1 || level == comparisonLevel):
		return level + 1
	case level != primaryLevel:
		return level
	case operand == 0 && (e.Kind == grammar.FieldExpr || e.Kind == grammar.MethodExpr):
		return primaryLevel
	}
	return loosestLevel
}

// spellings gives a whole function, and its mirror image if it has one, since a
// template may take only one of the two.
func (b *bank) spellings(header []string, root *operator, operands []termID) [][]string {
	if root.sketch != nil {
		return [][]string{b.fill(root.sketch, operands)}
	}
	body := b.tree(root, operands)
	spellings := [][]string{b.spell(header, body)}
	if root.isSymmetric {
		mirror(body)
		spellings = append(spellings, b.spell(header, body))
	}
	return spellings
}

func (b *bank) fill(s *sketch, operands []termID) []string {
	var lexemes []string
	from := 0
	for i, slot := range s.slots {
		lexemes = append(lexemes, s.lexemes[from:slot.index]...)
		lexemes = b.spell(lexemes, b.enclose(b.treeOf(operands[i]), slot.level))
		from = slot.index + 1
	}
	return append(lexemes, s.lexemes[from:]...)
}

func (b *bank) spell(before []string, e *grammar.Expr) []string {
	return slices.Concat(before, b.enclose(e, loosestLevel).Lexemes())
}

func (b *bank) treeOf(id termID) *grammar.Expr {
	t := &b.terms[id]
	return b.tree(t.operator, b.operandsOf(t))
}

// tree gives a syntax tree that has no parentheses yet.
func (b *bank) tree(op *operator, operands []termID) *grammar.Expr {
	e := *op.function.Body
	e.Args = make([]*grammar.Expr, len(operands))
	for i, operand := range operands {
		e.Args[i] = b.treeOf(operand)
	}
	if op.isSymmetric && e.Args[0].Kind == grammar.LiteralExpr && e.Args[1].Kind != grammar.LiteralExpr {
		mirror(&e) // people write x > 5, not 5 < x
	}
	return &e
}

func mirror(e *grammar.Expr) {
	e.Args[0], e.Args[1] = e.Args[1], e.Args[0]
	if e.Kind == grammar.BinaryExpr {
		e.Text = mirrors[e.Text]
	}
}

// enclose copies e with the parentheses that it needs, inside and at a level.
func (b *bank) enclose(e *grammar.Expr, level int) *grammar.Expr {
	if e.Kind == grammar.ParenExpr {
		return e
	}
	enclosed := *e
	enclosed.Args = make([]*grammar.Expr, len(e.Args))
	for i, operand := range e.Args {
		enclosed.Args[i] = b.enclose(operand, operandLevel(e, i))
	}
	if levelOf(e) < level || (b.context.IsPaper() && e.Kind == grammar.BinaryExpr) {
		return &grammar.Expr{Kind: grammar.ParenExpr, Args: []*grammar.Expr{&enclosed}}
	}
	return &enclosed
}
