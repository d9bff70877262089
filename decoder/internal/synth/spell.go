// Writing terms as lexemes, with no more parentheses than the syntax needs.

package synth

import (
	"slices"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
)

// spellings gives a whole function, and its mirror image if it has one, since a
// template may take only one of the two.
func (b *bank) spellings(header []string, root *operator, operands []*grammar.Expr) [][]string {
	if root.sketch != nil {
		return [][]string{root.sketch.fill(operands)}
	}
	body := tree(root, operands)
	spellings := [][]string{spell(header, body, 0)}
	if root.isSymmetric {
		mirror(body)
		spellings = append(spellings, spell(header, body, 0))
	}
	return spellings
}

func (s *sketch) fill(operands []*grammar.Expr) []string {
	var lexemes []string
	from := 0
	for i, slot := range s.slots {
		lexemes = append(lexemes, s.lexemes[from:slot.index]...)
		lexemes = spell(lexemes, operands[i], slot.precedence)
		from = slot.index + 1
	}
	return append(lexemes, s.lexemes[from:]...)
}

// spell appends e, with the parentheses that it needs where an operand of some precedence is wanted.
func spell(before []string, e *grammar.Expr, precedence int) []string {
	return slices.Concat(before, e.Parenthesized(precedence).Lexemes())
}

func (b *bank) treeOf(id termID) *grammar.Expr {
	t := &b.terms[id]
	return tree(t.operator, b.source(t.operator).treesOf(b.operandsOf(t)))
}

func (b *bank) treesOf(ids []termID) []*grammar.Expr {
	trees := make([]*grammar.Expr, len(ids))
	for i, id := range ids {
		trees[i] = b.treeOf(id)
	}
	return trees
}

// tree gives a syntax tree that has no parentheses yet.
func tree(op *operator, operands []*grammar.Expr) *grammar.Expr {
	e := *op.function.Body
	switch {
	case op.scope != nil:
		return op.scope.tree(e, operands)
	case e.Kind == ast.HasExpr:
		read := *e.Args[0]
		read.Args, e.Args = operands, []*grammar.Expr{&read}
	case len(operands) > 0:
		e.Args = operands
	}
	if op.isSymmetric && e.Args[0].Kind == grammar.LiteralExpr && e.Args[1].Kind != grammar.LiteralExpr {
		mirror(&e) // people write x > 5, not 5 < x
	}
	return &e
}

func mirror(e *grammar.Expr) {
	e.Args[0], e.Args[1] = e.Args[1], e.Args[0]
	if e.Kind == grammar.BinaryExpr {
		e.Op = e.Op.Mirror()
		e.Text = e.Form().Word
	}
}

func (s *search) spellLiteral(v grammar.Value) string {
	if v.Type() == grammar.Str {
		return cue.Quote(s.syntax, v.Str())
	}
	return v.String()
}
