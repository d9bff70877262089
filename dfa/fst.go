package dfa

// OpenFst's text format: a line is an arc, `from to label [label] [weight]`, or
// a final state, `state [weight]`. The first line's state is the start.

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar"
)

const epsilon = "<eps>"

// A string literal is one field even if it holds spaces.
var fstField = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|[^\s\p{Zs}]+`)

type fstArc struct {
	from, to int32
	label    string
	line     int
}

type fstReader struct {
	name      string
	automaton *Automaton
	states    map[uint64]int32
	arcs      [][]fstArc // by state
	firstLine map[string]int
}

// ParseFST reads an acyclic acceptor over lexemes in OpenFst's text format, as
// fstprint writes it with symbols. It may be nondeterministic and have <eps>
// arcs. Weights are ignored, but for Infinity, which removes what it weighs.
// Errors start with name.
func ParseFST(name, text string) (*Automaton, error) {
	r := &fstReader{name: name, automaton: &Automaton{}, states: map[uint64]int32{}, firstLine: map[string]int{}}
	line := 0
	for row := range strings.Lines(text) {
		line++
		if fields := fstField.FindAllString(row, 6); len(fields) > 0 {
			if err := r.read(fields, line); err != nil {
				return nil, r.errorAt(line, err)
			}
		}
	}
	if len(r.states) == 0 {
		return nil, fmt.Errorf("%s: the automaton has no states", name)
	}
	if err := r.summarize(); err != nil {
		return nil, err
	}
	r.automaton.diagnose = func(_ *grammar.Context, unknown []string) error {
		if len(unknown) == 0 {
			return nil
		}
		first := slices.MinFunc(unknown, func(a, b string) int { return r.firstLine[a] - r.firstLine[b] })
		return r.errorAt(r.firstLine[first], unknownLexeme(first))
	}
	return r.automaton, nil
}

type unknownLexeme string

func (l unknownLexeme) Error() string {
	return fmt.Sprintf("unknown lexeme %q: the context does not have it, and no signature here declares it", string(l))
}

func (r *fstReader) errorAt(line int, err error) error {
	return fmt.Errorf("%s: line %d: %w", r.name, line, err)
}

func (r *fstReader) state(field string) (int32, error) {
	number, err := strconv.ParseUint(field, 10, 64)
	if err != nil {
		return 0, fmt.Errorf("found %q, want a state's number", field)
	}
	if _, ok := r.states[number]; !ok {
		if len(r.states) == MaxStates {
			return 0, limitError("the automaton has more than %d states", MaxStates)
		}
		r.states[number] = r.automaton.addState()
		r.arcs = append(r.arcs, nil)
	}
	return r.states[number], nil
}

func (r *fstReader) read(fields []string, line int) error {
	from, err := r.state(fields[0])
	if err != nil {
		return err
	}
	if len(fields) <= 2 {
		r.automaton.states[from].final, err = isPresent(fields[1:])
		return err
	}
	to, err := r.state(fields[1])
	if err != nil {
		return err
	}
	label, rest := fields[2], fields[3:]
	if len(rest) > 0 && rest[0] == label {
		rest = rest[1:]
	}
	present, err := isPresent(rest)
	if err != nil {
		return fmt.Errorf("after the label %q: %w, or the same label again (fstproject makes an acceptor of a transducer; fstprint needs --isymbols and --osymbols)", label, err)
	}
	if !present {
		return nil
	}
	s := &r.automaton.states[from]
	if label == epsilon {
		s.empty = append(s.empty, to)
	} else {
		lexemes, err := grammar.Lexemes(label)
		if err != nil {
			return fmt.Errorf("unknown lexeme %q: %w", label, err)
		}
		if len(lexemes) != 1 {
			return fmt.Errorf("unknown lexeme %q: a label must be exactly one lexeme", label)
		}
		label = lexemes[0]
		s.edges = append(s.edges, nfaEdge{label, to})
		if r.firstLine[label] == 0 {
			r.firstLine[label] = line
		}
	}
	r.arcs[from] = append(r.arcs[from], fstArc{from, to, label, line})
	return nil
}

func isPresent(weight []string) (bool, error) {
	if len(weight) == 0 {
		return true, nil
	}
	value, err := strconv.ParseFloat(weight[0], 64)
	if err != nil || len(weight) > 1 {
		return false, fmt.Errorf("found %q, want one weight", strings.Join(weight, " "))
	}
	return !math.IsInf(value, 1), nil
}

// fstFuture sums up the paths out of a state.
type fstFuture struct {
	entered, left  bool
	length, colons int
	colonIsNext    bool
}

// summarize refuses a cycle, and finds the declared names, the arity and the length.
func (r *fstReader) summarize() error {
	a, futures := r.automaton, make([]fstFuture, len(r.arcs))
	var visit func(state int32) error
	visit = func(state int32) error {
		f := &futures[state]
		f.entered = true
		for _, arc := range r.arcs[state] {
			next := &futures[arc.to]
			if next.entered && !next.left {
				return r.errorAt(arc.line, fmt.Errorf("the arc on %q closes a cycle; the automaton must be acyclic", arc.label))
			}
			if !next.entered {
				if err := visit(arc.to); err != nil {
					return err
				}
			}
			length, colons := next.length+1, next.colons
			switch arc.label {
			case epsilon:
				length, f.colonIsNext = next.length, f.colonIsNext || next.colonIsNext
			case ":":
				colons, f.colonIsNext = colons+1, true
			case "fun":
				r.declareFirstLabels(arc.to, map[int32]bool{})
			}
			if next.colonIsNext {
				a.declare(arc.label)
			}
			f.length, f.colons = max(f.length, length), max(f.colons, colons)
		}
		f.left = true
		return nil
	}
	for state := range int32(len(futures)) {
		if !futures[state].entered {
			if err := visit(state); err != nil {
				return err
			}
		}
	}
	a.defaultMaxLength, a.arity = futures[0].length, min(max(futures[0].colons-1, 0), len(a.declared))
	return nil
}

func (r *fstReader) declareFirstLabels(state int32, seen map[int32]bool) {
	if seen[state] {
		return
	}
	seen[state] = true
	for _, arc := range r.arcs[state] {
		if arc.label == epsilon {
			r.declareFirstLabels(arc.to, seen)
		} else {
			r.automaton.declare(arc.label)
		}
	}
}
