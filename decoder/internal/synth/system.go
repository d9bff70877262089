// Several holes in one piece of arithmetic, as in `a * _ + _`. Each case is an
// equation, and Newton's method solves them together.

package synth

import (
	"math"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

const newtonSteps = 24

// trySystem finds a value for one of the holes, and leaves the rest to [solver.assign].
// Where Newton's method fails, as with rounding or an inequality, it guesses.
func (s *solver) trySystem(holes []*hole, goals []goal) bool {
	trials := make([]trial, len(holes))
	for i, h := range holes {
		trials[i] = s.newTrial(h)
	}
	equations := slices.DeleteFunc(slices.Clone(goals), func(g goal) bool { return g.relation != equalTo })
	estimate, isDetermined := s.newton(holes, equations)
	tryEstimate := func() bool {
		for i, x := range estimate {
			if trials[i].try(near(x, holes[i].Type)...) {
				return true
			}
		}
		return false
	}
	tryGuesses := func(from, to int) bool {
		for i := from; i <= to; i++ {
			for _, t := range slices.Backward(trials) { // a divisor or an offset is the likelier to be small
				if t.tryGuesses(i, i) {
					return true
				}
			}
		}
		return false
	}
	s.systems++
	defer func() { s.systems-- }()
	if s.systems > 1 && !s.guessesTwice {
		s.wouldGuessTwice = true
		return tryEstimate()
	}
	// A factor of 0 hides the other holes, so it comes last.
	return isDetermined && tryEstimate() || slices.ContainsFunc(trials, trial.tryHints) ||
		tryGuesses(1, s.effort.guesses) || tryEstimate() ||
		slices.ContainsFunc(trials, func(t trial) bool { return t.tryWanted(goals) }) || tryGuesses(0, 0)
}

// newton estimates the holes' values. It is exact for a linear system that has one solution.
func (s *solver) newton(holes []*hole, equations []goal) (x []float64, isDetermined bool) {
	if len(equations) == 0 {
		return nil, false
	}
	x = slices.Repeat([]float64{1}, len(holes))
	values := make([]grammar.Value, len(holes))
	for range newtonSteps {
		var rows [][]float64 // the derivatives, and then the error
		for _, g := range equations {
			for i, h := range holes {
				values[i] = fromFloat(x[i], h.Type)
			}
			y := toFloat(s.valueAt(g, holes, values...))
			row := make([]float64, len(holes), len(holes)+1)
			for i, h := range holes {
				step := 1.0
				if h.Type == types.Float {
					step = max(math.Abs(x[i]), 1) / 1024
				}
				values[i] = fromFloat(x[i]+step, h.Type)
				row[i] = (toFloat(s.valueAt(g, holes, values...)) - y) / step
				values[i] = fromFloat(x[i], h.Type)
			}
			row = append(row, toFloat(g.value)-y)
			if !slices.ContainsFunc(row, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
				rows = append(rows, row)
			}
		}
		s.work += len(rows) * len(holes) * len(holes)
		hasMoved := false
		changes, rank := eliminate(rows, len(holes))
		isDetermined = rank == len(holes)
		for i, change := range changes {
			next := toFloat(fromFloat(x[i]+change, holes[i].Type))
			hasMoved = hasMoved || math.Abs(next-x[i]) > 1e-13*math.Abs(next)
			x[i] = next
		}
		if !hasMoved || !s.mayGoOn() {
			break
		}
	}
	return x, isDetermined
}

// eliminate solves a linear system by Gauss-Jordan elimination. It ignores
// surplus rows, and gives 0 for an unknown that the rows leave free.
func eliminate(rows [][]float64, unknowns int) (solution []float64, rank int) {
	scale := make([]float64, unknowns)
	for _, row := range rows {
		for i := range scale {
			scale[i] = max(scale[i], math.Abs(row[i]))
		}
	}
	var pivots []int // the unknown of each row that is done
	for i := 0; i < unknowns && len(pivots) < len(rows); i++ {
		rest := rows[len(pivots):]
		for j := range rest {
			if math.Abs(rest[j][i]) > math.Abs(rest[0][i]) {
				rest[0], rest[j] = rest[j], rest[0]
			}
		}
		pivot := rest[0]
		if math.Abs(pivot[i]) <= 1e-9*scale[i] {
			continue
		}
		for j, row := range rows {
			if factor := row[i] / pivot[i]; j != len(pivots) {
				for k := range row {
					row[k] -= factor * pivot[k]
				}
			}
		}
		pivots = append(pivots, i)
	}
	solution = make([]float64, unknowns)
	for j, i := range pivots {
		solution[i] = rows[j][unknowns] / rows[j][i]
	}
	return solution, len(pivots)
}
