// What a search that found nothing may claim.

package synth

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// lengthRoom is what the default bound on the length adds to a template. If the
// longest function leaves as much unused, the bound has cut nothing off.
const lengthRoom = 32

// NoneError says that no function was found.
type NoneError struct {
	// Nearest is the function that passed the most examples. It is nil if the
	// language has no function of the examples' types.
	Nearest []string
	// Gaps say what was not searched, and how to have it searched. Only if there
	// are none is it certain that no function of the template passes.
	Gaps []string
	// Contradiction, if set, holds two examples that no function at all can pass.
	Contradiction []grammar.Example
}

func (e *NoneError) Error() string {
	switch {
	case e.Contradiction != nil:
		return fmt.Sprintf("no function passes every example: %s contradicts %s", e.Contradiction[1], e.Contradiction[0])
	case len(e.Gaps) == 0:
		return "no function of the template passes every example"
	}
	return "the search ended before it found a match for the examples, and one may still exist\n- " + strings.Join(e.Gaps, "\n- ")
}

// coverage records what a walk that reached the language's end has still not ruled out.
type coverage struct {
	meetsLiteralHole bool
	longest          int             // of the functions walked, in lexemes
	notRun           map[string]bool // declarations that they use and that cannot be run
	meetsRunLimit    bool
	doneCost         int // the enumeration has tried all bodies up to this cost
}

// cover notes a function of the walk.
func (s *search) cover(lexemes []string, f *grammar.Function) {
	s.longest = max(s.longest, len(lexemes))
	grammar.Walk(f.Body, func(e *grammar.Expr) {
		switch {
		case e.Function != nil && e.Function != f && s.unrunnable[e.Function.FullName()]:
			s.notRun[e.Function.FullName()] = true
		case e.Constant != nil && s.unrunnable[e.Constant.Name]:
			s.notRun[e.Constant.Name] = true
		}
	})
}

func (s *search) gaps(exhausted bool) (gaps []string) {
	add := func(format string, args ...any) { gaps = append(gaps, fmt.Sprintf(format, args...)) }
	if !exhausted {
		tried := fmt.Sprintf("the shortest functions, of up to %d lexemes", s.longest)
		if s.doneCost > 0 {
			tried += fmt.Sprintf(", and bodies of about %d names, literals and operators", s.doneCost)
		}
		add("it tried %s: write more of the body, or name a model with --model", tried)
	}
	switch {
	case s.meetsLiteralHole && exhausted:
		add("it tried the literals that the examples suggest, not every one: write those that you know, and widen a hole to _{1,2} for a negative number")
	case s.meetsLiteralHole:
		add("it tried the literals that the examples suggest, not every one: write those that you know")
	case s.syntax.Literals.Open && !s.language.Grammar().HasOpenLiterals():
		add("it tried only the literals %s: write the one that you need", listed(s.language.Pool()))
	}
	if most := s.language.Options().MaxLength; exhausted && s.nearest != nil && s.longest+lengthRoom > most {
		add("it tried functions of at most %d lexemes: allow more with --max-length or --length", most)
	}
	if exhausted && len(s.notRun) > 0 {
		remedy := "give each a body, or for read, give --root"
		if s.leavesOutGo() {
			remedy = "give each a body, or allow Go code with --run-go"
		}
		add("it left out what cannot be run (%s): %s", listed(slices.Sorted(maps.Keys(s.notRun))), remedy)
	}
	if !exhausted && s.isWide && s.leavesOutGo() {
		add("it left out the Go package's functions: allow them with --run-go")
	}
	if exhausted && s.meetsRunLimit {
		add("it stopped some functions at the limits of a run: give smaller examples")
	}
	return gaps
}

func (s *search) leavesOutGo() bool {
	return slices.ContainsFunc(s.context.Functions, func(f *grammar.Function) bool { return f.Go != nil && s.unrunnable[f.FullName()] })
}

func listed(names []string) string {
	const mostListed = 8
	list := strings.Join(names[:min(len(names), mostListed)], ", ")
	if len(names) > mostListed {
		list += fmt.Sprintf(" and %d more", len(names)-mostListed)
	}
	return list
}

func (s *search) noteUnrunnable() {
	names := s.Interpreter.Unrunnable()
	for _, name := range names {
		s.unrunnable[name] = true
	}
	if s.isWide { // a Go package has hundreds, and few are to the point
		names = slices.DeleteFunc(names, func(name string) bool {
			return s.hintBits[name[strings.LastIndex(name, s.syntax.Punctuation.Dot)+1:]] == 0
		})
	}
	hasPath := slices.ContainsFunc(s.Examples[0].Args, func(arg grammar.Value) bool { return arg.Type() == types.Path })
	// Every search in std leaves read out. That is news only to one who passes a path.
	onlyRead := len(names) == 1 && s.context.Function(names[0]) == grammar.Std().Function("read")
	if s.Note != nil && len(names) > 0 && (!onlyRead || hasPath) {
		s.Note("the search by examples leaves out what cannot be run: " + listed(names))
	}
}
