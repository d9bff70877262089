package ast

import (
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// ExprKind is the form of an expression.
type ExprKind uint8

// The forms of an expression, each with the fields that it sets.
const (
	LiteralExpr    ExprKind = iota + 1 // Text is the lexeme, Value its value
	ParamExpr                          // Param is the index in Params, or -1 for a method's "this"
	ConstantExpr                       // Constant
	CallExpr                           // Function(Args...); a self-call points at the checked function
	MethodExpr                         // Args[0].Function(Args[1:]...)
	FieldExpr                          // Args[0].Field; in CEL, Field is nil for a key of a map
	ConversionExpr                     // Type(Args[0])
	UnaryExpr                          // Text Args[0]
	BinaryExpr                         // Args[0] Text Args[1], or Args[0][Args[1]]
	IfExpr                             // Args[1] if Args[0], else Args[2]
	ParenExpr                          // (Args[0])

	RecordExpr    // Type{Args...}, in arguments only
	FieldInitExpr // Text: Args[0], inside a record
	OpenExpr      // of unknown type: a hole, or Args[0] and whatever a hole adds to it

	ListExpr     // [Args...]
	MapExpr      // {Args[0]: Args[1], Args[2]: Args[3], ...}
	HasExpr      // has(Args[0]), which is a FieldExpr
	BinderExpr   // Args[0].Text(Args[1], Args[2:]...) for the macro Op; Args[1] is the VariableExpr that it binds
	VariableExpr // Param counts the binders between it and its own
)

// Expr is a node of a syntax tree.
//
// The parser takes every bare name for a ParamExpr, and every conversion and macro for a
// CallExpr or a MethodExpr. The checker corrects that, and sets the fields from Type on.
type Expr struct {
	Kind       ExprKind
	Op         types.Op        // see [Expr.Form]
	Unfinished bool            // a call in a template, to which a hole may add arguments
	Optional   bool            // a FieldExpr that is written a.?b
	Chained    bool            // an IfExpr that is written else if
	Height     int32           // the most nodes on a path down from here
	Syntax     *syntax.Syntax  // nil for std
	Position   syntax.Position // of the lexeme in Text
	Text       string          // the literal, the name, or the first word of the form
	Args       []*Expr

	Type     *types.Type // a bare literal keeps its primitive type beside a named operand
	Value    types.Value
	Param    int
	Constant *Constant
	Function *Function
	Field    *types.Field
}

// KindOf is the kind of the expressions that an operator makes.
func KindOf(op types.Op) ExprKind {
	switch {
	case op == types.Conditional:
		return IfExpr
	case op == types.Group:
		return ParenExpr
	case op.Arity() == 1:
		return UnaryExpr
	}
	return BinaryExpr
}

// Unparen takes off the parentheses around e, which may be nil.
func Unparen(e *Expr) *Expr {
	for e != nil && e.Kind == ParenExpr {
		e = e.Args[0]
	}
	return e
}

func (e *Expr) syntax() *syntax.Syntax {
	if e.Syntax == nil {
		return syntax.Std()
	}
	return e.Syntax
}

// Form is the spelling of e's operator, or nil if it has none. A node that was
// built without an Op has the one that its Kind and Text stand for.
func (e *Expr) Form() *syntax.Form {
	switch s := e.syntax(); {
	case e.Op != types.NoOp:
		return s.Form(e.Op)
	case e.Kind == BinaryExpr:
		return s.Infix(e.Text)
	case e.Kind == UnaryExpr:
		return s.Prefix(e.Text)
	case e.Kind == IfExpr:
		return s.Form(types.Conditional)
	case e.Kind == ParenExpr:
		return s.Form(types.Group)
	}
	return nil
}

// Operator is the Op of a UnaryExpr or a BinaryExpr.
func (e *Expr) Operator() types.Op {
	if e.Op != types.NoOp {
		return e.Op
	}
	return e.Form().Op
}

// Walk calls visit for e and each expression inside it, parents first.
func Walk(e *Expr, visit func(*Expr)) {
	visit(e)
	for _, arg := range e.Args {
		Walk(arg, visit)
	}
}

func (e *Expr) hasReceiver() bool {
	return e.Kind == FieldExpr || e.Kind == MethodExpr || e.Kind == BinderExpr
}

// Start is the position of the expression's first lexeme.
func (e *Expr) Start() syntax.Position {
	if f := e.Form(); e.hasReceiver() || f != nil && f.IsInfix() {
		return e.Args[0].Start()
	}
	return e.Position
}
