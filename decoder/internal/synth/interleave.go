// Texts that are put together from the inputs and fixed pieces, as in name + " (" + voice + ")". They
// are too long for the enumeration, and have too many literals to solve, but the results show their parts.

package synth

import (
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

const (
	mostPieces        = 5 // inputs in one text
	mostInterleavings = 8
)

// A piece is an input as a text, with its value in each example.
type piece struct {
	expr  *grammar.Expr
	texts []string
}

// interleavings finds the ways to cut every result into the same pieces, with the same texts between them.
func (s *search) interleavings(header []string, inputs []*grammar.Expr) (bodies []*grammar.Expr) {
	pieces := s.piecesOf(header, inputs)
	var extend func(body *grammar.Expr, rests []string, count int)
	extend = func(body *grammar.Expr, rests []string, count int) {
		shared := len(rests[0])
		for _, rest := range rests {
			for !strings.HasPrefix(rest, rests[0][:shared]) {
				shared--
			}
		}
		if count > 0 && len(strings.Join(rests, "")) == shared*len(rests) {
			bodies = append(bodies, s.joined(body, s.text(rests[0])))
		}
		for from := 0; from <= shared && count < mostPieces; from++ {
			for _, p := range pieces {
				after, fits := make([]string, len(rests)), len(bodies) < mostInterleavings && s.hasBudget()
				for i := 0; i < len(rests) && fits; i++ {
					after[i], fits = strings.CutPrefix(rests[i][from:], p.texts[i])
				}
				if s.work += len(rests); fits {
					extend(s.joined(s.joined(body, s.text(rests[0][:from])), p.expr), after, count+1)
				}
			}
		}
	}
	var results []string
	for _, e := range s.Examples[:s.core] {
		results = append(results, e.Result.Str())
	}
	extend(nil, results, 0)
	return bodies
}

// piecesOf runs each input through the functions that make a text of it.
func (s *search) piecesOf(header []string, inputs []*grammar.Expr) (pieces []piece) {
	for _, input := range inputs {
		exprs := []*grammar.Expr{input}
		for _, name := range []string{"i2s", "f2s", "string", "upper", "lower"} {
			exprs = append(exprs, &grammar.Expr{Kind: grammar.CallExpr, Syntax: s.syntax, Text: name, Args: exprs[:1]})
		}
		for _, expr := range exprs {
			f, err := s.parseByLine(spell(header, expr, 0))
			p := piece{expr: expr}
			for i := 0; err == nil && i < s.core; i++ {
				p.texts = append(p.texts, s.call(&s.runner, f, s.Examples[i].Args).Str())
			}
			if strings.Join(p.texts, "") != "" {
				pieces = append(pieces, p)
			}
		}
	}
	return pieces
}

// text is nil for the empty one.
func (s *search) text(value string) *grammar.Expr {
	if value == "" {
		return nil
	}
	return &grammar.Expr{Text: s.spellLiteral(types.Box(value))}
}

// joined takes nil for the empty text.
func (s *search) joined(a, b *grammar.Expr) *grammar.Expr {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	case s.isWide:
		return s.binary(types.Add, a, b)
	}
	return &grammar.Expr{Kind: grammar.CallExpr, Syntax: s.syntax, Text: "concat", Args: []*grammar.Expr{a, b}}
}
