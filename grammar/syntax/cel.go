package syntax

import (
	"slices"
	"strings"
	"sync"

	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/literal"
)

// CEL is the statically typed part of the Common Expression Language, with the
// features of an environment: any of [types.Optionals] and [types.MixedOrder]. It has
// the standard macros, those of optionals if they are on, and the macros given.
func CEL(features types.Feature, macros ...types.Op) *Syntax {
	key := celKey{features: features | types.Collections | types.BoolOrder, sorts: slices.Contains(macros, types.SortBy)}
	s, ok := celSyntaxes.Load(key)
	if !ok {
		s, _ = celSyntaxes.LoadOrStore(key, newCEL(key))
	}
	return s.(*Syntax)
}

// IsCEL reports whether s came from [CEL].
func (s *Syntax) IsCEL() bool { return s.Literals.Dialect == literal.CEL }

type celKey struct {
	features types.Feature
	sorts    bool
}

var celSyntaxes sync.Map

func newCEL(key celKey) *Syntax {
	s := Syntax{
		Name: "cel",
		Levels: []Level{
			{"conditional", Right}, {"or", Left}, {"and", Left}, {"comparison", Left},
			{"sum", Left}, {"product", Left}, {"unary", Right}, {"primary", Left},
		},
		Forms:       append([]Form{{Op: types.Conditional, Pattern: "_ ? _ : _", Level: "conditional", Inner: "or"}}, sharedForms...),
		Macros:      slices.Clone(sharedMacros),
		Features:    key.features,
		Punctuation: sharedPunctuation,
		Literals: Literals{
			True: "true", False: "false", Null: "null",
			Types:   []*types.Type{types.Int, types.Uint, types.Float, types.Str, types.Bytes},
			Pool:    []string{"0", "1", "2", "1u", "0.5", "1.0", "''", "'1h'", "'2000-01-01T00:00:00Z'", "b''"},
			Open:    true,
			Dialect: literal.CEL,
		},
		Reserved: strings.Fields(`as break const continue else for function if import let loop namespace
			package return var void while __result__`),
		Spacing: map[string]Role{"?": Question, ":": Colon, "&": Infix, "|": Infix},
		Shots:   celShots, RepairShots: celRepairShots, ShotContext: celShotContext,
	}
	s.Punctuation.TrailingComma = true
	s.Macros = append(s.Macros, Macro{types.FilterTransform, "map"})
	if key.sorts {
		s.Macros = append(s.Macros, Macro{types.SortBy, "sortBy"})
	}
	if key.features&types.Optionals != 0 {
		s.Punctuation.Optional = "?"
		s.Forms = append(s.Forms, Form{Op: types.OptionalIndex, Pattern: "_ [ ? _ ]"})
		s.Macros = append(s.Macros, Macro{types.OptionalMap, "optMap"}, Macro{types.OptionalFlatMap, "optFlatMap"})
	}
	return New(s)
}
