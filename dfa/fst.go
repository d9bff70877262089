package dfa

// OpenFst's text format: a line is an arc, `from to label [label] [weight]`, or
// a final state, `state [weight]`. The first line's state is the start.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/internal/lazy"
)

const epsilon = "<eps>"

// otherEpsilons are what other toolkits call it. None is a lexeme.
var otherEpsilons = []string{"<epsilon>", "<EPS>", "<EPSILON>", "@0@", "@_EPSILON_SYMBOL_@"}

// A string literal is one field even if it holds spaces.
var fstField = lazy.Regexp(`"(?:[^"\\]|\\.)*"|[^\s\p{Zs}]+`)

type fstReader struct {
	name      string
	automaton *Automaton
	states    map[uint64]int32
	syntax    *syntax.Syntax
	arcs      [][]syntax.Arc // by state
	lines     [][]int        // parallel to arcs
	firstLine map[string]int // by lexeme
}

// FromFST reads an acyclic acceptor over lexemes in OpenFst's text format, as
// fstprint writes it with symbols. It may be nondeterministic and have <eps>
// arcs. Weights are ignored, but for Infinity, which removes what it weighs.
// Errors start with name.
func FromFST(s *syntax.Syntax, name, text string) (*Automaton, error) {
	r := &fstReader{name: name, syntax: s, automaton: &Automaton{}, states: map[uint64]int32{}, firstLine: map[string]int{}}
	line := 0
	for row := range strings.Lines(text) {
		line++
		if fields := fstField().FindAllString(row, 6); len(fields) > 0 {
			if err := r.read(fields, line); err != nil {
				return nil, r.errorAt(line, err)
			}
		}
	}
	if len(r.states) == 0 {
		return nil, fmt.Errorf("%s: the automaton has no states", name)
	}
	if s.Header != nil && r.hasOnlyNumbers() {
		return nil, fmt.Errorf("%s: the labels are numbers, wanted lexemes such as %s: give fstprint the symbol tables, with --isymbols=FILE and --osymbols=FILE", name, s.Header.Keyword)
	}
	if !slices.ContainsFunc(r.automaton.states, func(q nfaState) bool { return q.final }) {
		r.automaton.hint = "; the automaton has no final state: add a line that holds only that state's number"
	} else if h := s.Header; h != nil && r.firstLine[h.Keyword] == 0 {
		r.automaton.hint = fmt.Sprintf("; no arc has the label %s: the automaton must spell whole functions, with their signatures", h.Keyword)
	}
	longest, err := r.longestWord()
	if err != nil {
		return nil, err
	}
	r.automaton.defaultMaxLength, r.automaton.written = longest, s.GraphDeclarations(r.arcs)
	r.automaton.diagnose = func(_ *grammar.Context, unknown []string) error {
		if len(unknown) == 0 {
			return nil
		}
		first := slices.MinFunc(unknown, func(a, b string) int { return r.firstLine[a] - r.firstLine[b] })
		return r.errorAt(r.firstLine[first], unknownLexeme(first))
	}
	return r.automaton, nil
}

// hasOnlyNumbers reports whether the labels are the numbers of symbols, and not their text.
func (r *fstReader) hasOnlyNumbers() bool {
	for label := range r.firstLine {
		if strings.Trim(label, "0123456789") != "" {
			return false
		}
	}
	return len(r.firstLine) > 0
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
		r.arcs, r.lines = append(r.arcs, nil), append(r.lines, nil)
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
	if label == epsilon || slices.Contains(otherEpsilons, label) {
		s.empty, label = append(s.empty, to), ""
	} else {
		lexemes, err := r.syntax.Lexemes(label)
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
	r.arcs[from], r.lines[from] = append(r.arcs[from], syntax.Arc{Lexeme: label, To: to}), append(r.lines[from], line)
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

// longestWord measures the longest path from the start, and refuses a cycle anywhere.
func (r *fstReader) longestWord() (int, error) {
	states := make([]struct {
		entered, left bool
		longest       int
	}, len(r.arcs))
	var visit func(q int32) error
	visit = func(q int32) error {
		state := &states[q]
		if state.entered {
			return nil
		}
		state.entered = true
		for i, arc := range r.arcs[q] {
			next := &states[arc.To]
			if next.entered && !next.left {
				return r.errorAt(r.lines[q][i], fmt.Errorf("the arc on %q closes a cycle; the automaton must be acyclic", cmp.Or(arc.Lexeme, epsilon)))
			}
			if err := visit(arc.To); err != nil {
				return err
			}
			state.longest = max(state.longest, next.longest+min(len(arc.Lexeme), 1))
		}
		state.left = true
		return nil
	}
	for q := range int32(len(states)) {
		if err := visit(q); err != nil {
			return 0, err
		}
	}
	return states[0].longest, nil
}
