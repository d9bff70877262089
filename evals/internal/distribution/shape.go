// What functions look like: the figures that put a model beside uniform.

package distribution

import (
	"fmt"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/guided/guided/evals/internal/stats"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
)

// A Shape describes what the functions of a distribution look like.
type Shape struct {
	MeanLength        stats.Estimate `json:"mean_length"` // in lexemes
	MeanDepth         stats.Estimate `json:"mean_depth"`  // of the body's syntax tree
	UsesAllParameters stats.Estimate `json:"uses_all_parameters"`
	CallsItself       stats.Estimate `json:"calls_itself"`
	// Duplicates is the share of the run's draws that repeat an earlier one.
	Duplicates float64 `json:"duplicates"`

	// Each of these holds the share of functions that have the named property.
	Lengths     map[string]stats.Estimate `json:"lengths"`
	Depths      map[string]stats.Estimate `json:"depths"`
	ReturnTypes map[string]stats.Estimate `json:"return_types"`
	Constructs  map[string]stats.Estimate `json:"constructs"`
	Functions   map[string]stats.Estimate `json:"functions"`
}

var constructNames = map[grammar.ExprKind]string{
	grammar.LiteralExpr:    "literal",
	grammar.ParamExpr:      "parameter",
	grammar.ConstantExpr:   "constant",
	grammar.CallExpr:       "call",
	grammar.MethodExpr:     "method",
	grammar.FieldExpr:      "field",
	grammar.ConversionExpr: "conversion",
	grammar.UnaryExpr:      "unary operator",
	grammar.BinaryExpr:     "binary operator",
	grammar.IfExpr:         "if",
	grammar.ParenExpr:      "parentheses",
	ast.ListExpr:           "list",
	ast.MapExpr:            "map",
	ast.HasExpr:            "has",
	ast.BinderExpr:         "macro",
	ast.VariableExpr:       "bound variable",
}

// The features of one function.
type features struct {
	length, depth     int
	returnType        string
	constructs        set
	functions         set
	usesAllParameters bool
	callsItself       bool
}

type set map[string]bool

func featuresOf(context *grammar.Context, text string) (features, error) {
	lexemes, err := context.Syntax().Lexemes(text)
	if err != nil {
		return features{}, err
	}
	function, err := context.CheckTypes(text) // cel-go also refuses constants that fail, as uint(-1) does, and those are counted
	if err != nil {
		return features{}, err
	}
	f := features{
		length:     len(lexemes),
		depth:      depth(function.Body),
		returnType: function.Result.Name,
		constructs: set{},
		functions:  set{},
	}
	used := map[int]bool{}
	grammar.Walk(function.Body, func(e *grammar.Expr) {
		f.constructs[constructNames[e.Kind]] = true
		switch {
		case e.Kind == grammar.ParamExpr:
			used[e.Param] = true
		case e.Function == function:
			f.callsItself = true
		case e.Function != nil:
			f.functions[e.Function.FullName()] = true
		}
	})
	f.usesAllParameters = len(used) == len(function.Params)
	return f, nil
}

// depth is 1 for a leaf. Parentheses add nothing.
func depth(e *grammar.Expr) int {
	deepest := 0
	for _, arg := range e.Args {
		deepest = max(deepest, depth(arg))
	}
	if e.Kind == grammar.ParenExpr {
		return deepest
	}
	return deepest + 1
}

// shapeOf describes draws, or with whole set, a list of all functions.
func shapeOf(context *grammar.Context, texts []string, whole bool) (Shape, error) {
	all := make([]features, len(texts))
	distinct := set{}
	for i, text := range texts {
		var err error
		if all[i], err = featuresOf(context, text); err != nil {
			return Shape{}, fmt.Errorf("the draw %q is ill typed: %w", text, err)
		}
		distinct[text] = true
	}

	mean, share := stats.Mean, stats.Share
	if whole {
		mean = func(values []float64) stats.Estimate { return stats.Exactly(stat.Mean(values, nil)) }
		share = mean
	}
	shares := func(properties func(features) set) map[string]stats.Estimate {
		found := map[string]stats.Estimate{}
		for _, f := range all {
			for name := range properties(f) {
				if _, known := found[name]; !known {
					found[name] = share(stats.Column(all, func(f features) float64 { return stats.Indicator(properties(f)[name]) }))
				}
			}
		}
		return found
	}
	return Shape{
		MeanLength:        mean(stats.Column(all, func(f features) float64 { return float64(f.length) })),
		MeanDepth:         mean(stats.Column(all, func(f features) float64 { return float64(f.depth) })),
		UsesAllParameters: share(stats.Column(all, func(f features) float64 { return stats.Indicator(f.usesAllParameters) })),
		CallsItself:       share(stats.Column(all, func(f features) float64 { return stats.Indicator(f.callsItself) })),
		Duplicates:        1 - float64(len(distinct))/float64(len(texts)),
		Lengths:           shares(func(f features) set { return set{strconv.Itoa(f.length): true} }),
		Depths:            shares(func(f features) set { return set{strconv.Itoa(f.depth): true} }),
		ReturnTypes:       shares(func(f features) set { return set{f.returnType: true} }),
		Constructs:        shares(func(f features) set { return f.constructs }),
		Functions:         shares(func(f features) set { return f.functions }),
	}, nil
}
