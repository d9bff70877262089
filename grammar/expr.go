package grammar

// ExprKind is the form of an expression.
type ExprKind uint8

// The forms of an expression, each with the fields that it sets.
const (
	LiteralExpr    ExprKind = iota + 1 // Text is the lexeme, Value its value
	ParamExpr                          // Param is the index in Params, or -1 for a method's "this"
	ConstantExpr                       // Constant
	CallExpr                           // Function(Args...); a self-call points at the checked function
	MethodExpr                         // Args[0].Function(Args[1:]...)
	FieldExpr                          // Args[0].Field
	ConversionExpr                     // Type(Args[0])
	UnaryExpr                          // Text Args[0]
	BinaryExpr                         // Args[0] Text Args[1]
	IfExpr                             // if Args[0] { Args[1] } else { Args[2] }
	ParenExpr                          // (Args[0])

	recordExpr    // Type{Args...}, in arguments only
	fieldInitExpr // Text: Args[0], inside a record
	openExpr      // of unknown type: a hole, or Args[0] and whatever a hole adds to it
)

// Expr is a node of a syntax tree.
//
// [Parse] sets Kind, Position, Text and Args only, and takes every bare name for
// a ParamExpr and every conversion for a CallExpr. [Context.Check] sets the rest.
type Expr struct {
	Kind     ExprKind
	Position Position // of the lexeme in Text
	Text     string   // the literal, name or operator; "if" or "(" for those forms
	Args     []*Expr

	Type     *Type // a bare literal keeps its primitive type beside a named operand
	Value    Value
	Param    int
	Constant *Constant
	Function *Function
	Field    *Field

	height     int
	unfinished bool // a hole may add arguments
}

// Walk calls visit for e and each expression inside it, parents first.
func Walk(e *Expr, visit func(*Expr)) {
	visit(e)
	for _, arg := range e.Args {
		Walk(arg, visit)
	}
}

// start is the position of the expression's first lexeme.
func (e *Expr) start() Position {
	for e.Kind == BinaryExpr || e.Kind == FieldExpr || e.Kind == MethodExpr {
		e = e.Args[0]
	}
	return e.Position
}
