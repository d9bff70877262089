package oracle

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
)

// Shelves returns a small model-written context with every kind of collection, fields that may
// be absent and overloads. A Label takes three Items to make, so a variable is the shortest way to one.
func Shelves() *grammar.Context {
	return parse("shelves", `
type Kind = Str
type Items = List<Item>
type Label
type Item { kind: Kind, note: Str?, parts: List<Int> }
type Shelf { items: Items, byKind: Map<Kind, Item>, size: Int, next: Shelf? }
fun label(a: Item, b: Item, c: Item): Label
fun size(s: Shelf): Int
fun pick(xs: List<Int>): Int
fun pick(xs: List<Str>): Str
fun Shelf.size(): Bool
fun Items.all(n: Int): Int
`)
}

// Routes returns a small model-written CEL context.
func Routes() *grammar.Context {
	return parse("routes", `
syntax cel
use standard, optionals, mixed_order
type Rule { name: Str?, port: Uint, wait: Duration, tags: Map<Str, Str> }
type Route { rules: List<Rule>?, since: Timestamp, key: Bytes }
val self: Route
val limit.most: Int = 3
fun <T> List<T>.first(): Optional<T>
fun net.port(name: Str): Uint
`)
}

// Alphabet has what a hole may take in a body, but for literals and variables, and more that it may not.
func Alphabet(c *grammar.Context) []string {
	alphabet := strings.Fields("( ) [ ] { } , : . ? ! if else in true false null has all exists exists_one filter map optMap optFlatMap sortBy")
	alphabet = append(alphabet, binaryOperators...)
	for _, f := range slices.Concat(c.Functions, c.Builtins.Functions) {
		alphabet = append(alphabet, strings.Split(f.Name, ".")...)
	}
	for _, k := range c.Constants {
		alphabet = append(alphabet, strings.Split(k.Name, ".")...)
	}
	for _, t := range c.Types {
		alphabet = append(alphabet, t.Name)
		for _, f := range t.Fields {
			alphabet = append(alphabet, f.Name)
		}
	}
	return alphabet
}

// Limits are what the manual says that holes keep to, beyond being well typed.
type Limits struct {
	Types     []*grammar.Type // of expressions
	Variables []string        // what holes bind, by depth
	Elements  []*grammar.Type // of those variables
}

// Fill returns the well-typed functions that differ from the word only where it has `_`, and have no trailing comma.
func Fill(c *grammar.Context, word, alphabet []string, limits Limits) (found [][]string) {
	alphabet, filled := slices.Compact(slices.Sorted(slices.Values(alphabet))), slices.Clone(word)
	var fill func(from int)
	fill = func(from int) {
		hole := slices.Index(word[from:], "_")
		if hole < 0 {
			text := strings.Join(filled, " ")
			if f, err := c.CheckTypes(text); err == nil && !strings.Contains(text, ", ]") && !strings.Contains(text, ", }") && limits.allow(f, word, filled) {
				found = append(found, slices.Clone(filled))
			}
			return
		}
		hole += from
		// The checker's view of a template saves trying the rest after a fault. Were it wrong, too few would be found.
		if t, err := c.ParseTemplate(strings.Join(slices.Concat(filled[:hole], word[hole:]), " "), ""); err == nil && c.Diagnose(t) != nil {
			return
		}
		choices := alphabet
		if hole > 1 && c.Syntax().Binds(filled[hole-2]) && filled[hole-1] == "(" && hole+1 < len(word) && word[hole+1] == "," {
			choices = limits.Variables // any name would be well typed
		}
		for _, filled[hole] = range choices {
			fill(hole + 1)
		}
	}
	fill(0)
	return found
}

func (l Limits) allow(f *grammar.Function, word, filled []string) bool {
	isHole, column := map[int]bool{}, 1
	for i, lexeme := range filled {
		isHole[column], column = word[i] == "_", column+len([]rune(lexeme))+1
	}
	var allow func(e *ast.Expr, depth int) bool
	allow = func(e *ast.Expr, depth int) bool {
		isNewKey := e.Kind == ast.FieldExpr && e.Field == nil && !strings.Contains(strings.Join(word, " ")+" ", ". "+e.Text+" ")
		if !slices.Contains(l.Types, e.Type) || isNewKey || e.Function == f && isHole[e.Position.Column] {
			return false
		}
		for i, arg := range e.Args {
			if e.Kind == ast.BinderExpr && i == 1 && isHole[arg.Position.Column] {
				if depth++; depth > len(l.Variables) || arg.Text != l.Variables[depth-1] || !slices.Contains(l.Elements, arg.Type) {
					return false
				}
			}
			if !allow(arg, depth) {
				return false
			}
		}
		return true
	}
	return allow(f.Body, 0)
}
