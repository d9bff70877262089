package plugin

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"
	"unicode"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/textfile"
	"github.com/guided/guided/plugin/data"
)

var errNoFunction = errors.New("no function was given")

// Check type-checks r.Function, which may be several functions if each starts a line, or several CEL
// rules of one line each. It yields each in r's style, up to the first fault: a [grammar.Error].
// Its position is in the whole text, but the offset of its fix counts from that function's start.
func (s *Service) Check(ctx context.Context, r Request) iter.Seq2[Result, error] {
	return sequence(func(emit func(Result) bool) error {
		declared, text, err := s.readFunction(r, "check")
		if err != nil {
			return err
		}
		if r.Hole != "" && declared.Result != types.Unknown {
			return errors.New("check takes only --hole type, and only in a CEL context, where it prints the type")
		}
		for linesBefore, source := range splitFunctions(declared, text) {
			result, err := r.checkOne(declared, source, linesBefore)
			if err != nil {
				return err
			}
			if !emit(result) || ctx.Err() != nil {
				return ctx.Err()
			}
		}
		return nil
	})
}

func (s *Service) readFunction(r Request, operation string) (*grammar.Context, string, error) {
	if err := r.Validate(operation); err != nil {
		return nil, "", err
	}
	declared, err := s.Context(r)
	if err != nil {
		return nil, "", err
	}
	text, err := textfile.Decode([]byte(r.source()), r.Note)
	if err == nil && strings.TrimSpace(text) == "" {
		err = errNoFunction
	}
	return declared, text, err
}

func (r Request) checkOne(declared *grammar.Context, source string, linesBefore int) (result Result, err error) {
	function, err := declared.Check(source)
	if err != nil {
		if fault, ok := errors.AsType[*grammar.Error](err); ok {
			fault.Line += linesBefore
		}
		return result, err
	}
	r.noteFloorDivision(declared, source, linesBefore)
	result.Lexemes, err = declared.Syntax().Lexemes(source)
	result.Text, result.Type = declared.Syntax().Format(result.Lexemes, r.style()), openType(declared, function)
	result.Warnings = warningsOf(declared, function, linesBefore)
	for _, warning := range result.Warnings {
		r.note("warning: " + warning.String())
	}
	return result, err
}

// openType names the type of a function whose context leaves that open.
func openType(declared *grammar.Context, function *grammar.Function) string {
	if declared.Result != types.Unknown {
		return ""
	}
	return function.Result.Name
}

func warningsOf(declared *grammar.Context, function *grammar.Function, linesBefore int) (warnings []Warning) {
	for _, w := range declared.Warnings(function) {
		warnings = append(warnings, Warning{max(w.Line, 1) + linesBefore, max(w.Column, 1), string(w.Kind), w.Message})
	}
	if function.Result != grammar.Bool || !declared.Syntax().IsCEL() {
		return warnings
	}
	if path, found := data.RejectedDefault(declared, function); found {
		message := fmt.Sprintf("the schema's default for %s does not pass the rule, so the CRD would be refused", path)
		warnings = append(warnings, Warning{1 + linesBefore, 1, string(ast.RejectsDefault), message})
	}
	return warnings
}

// reviewing wraps emit, to give each CEL result its type and warnings.
func (r Request) reviewing(emit func(Result) bool) func(Result) bool {
	if !r.context.Syntax().IsCEL() || r.Model == Uniform {
		return emit
	}
	count := 0
	return func(result Result) bool {
		if function, err := r.context.CheckTypes(result.Text); err == nil {
			result.Type, result.Warnings = openType(r.context, function), warningsOf(r.context, function, 0)
		}
		count++
		for _, warning := range result.Warnings {
			if r.wanted() == 1 {
				r.note("warning: " + warning.String())
			} else if count <= notedResults {
				r.note(fmt.Sprintf("warning: result %d: %s", count, warning))
			}
		}
		return emit(result)
	}
}

// noteFloorDivision tells of Python's a // b in a well-typed function, where it is a and a comment.
func (r Request) noteFloorDivision(declared *grammar.Context, source string, linesBefore int) {
	const mostTried = 8
	s := declared.Syntax()
	if !strings.Contains(source, syntax.Comment) || s.Form(types.Divide) == nil || s.IsCEL() {
		return
	}
	written, _ := s.Lexemes(source)
	parts, divide := strings.SplitN(source, syntax.Comment, mostTried+1), s.Operator(types.Divide)
	for i := 1; i < len(parts); i++ {
		before := strings.Join(parts[:i], syntax.Comment)
		divided := before + divide + strings.Join(parts[i:], syntax.Comment)
		if lexemes, _ := s.Lexemes(divided); len(lexemes) <= len(written) {
			continue
		}
		if _, err := declared.Check(divided); err == nil {
			line := linesBefore + 1 + strings.Count(before, "\n")
			r.note(fmt.Sprintf("line %d: %s starts a comment, so the rest of the line was not read; to divide, write %s", line, syntax.Comment, divide))
			return
		}
	}
}

// splitFunctions cuts text before each line but the first that starts with the
// header's keyword, or with a rule of a list. It yields each piece after the number of lines before it.
func splitFunctions(declared *grammar.Context, text string) iter.Seq2[int, string] {
	starts := func(string) bool { return false }
	if h := declared.Syntax().Header; h != nil {
		starts = func(line string) bool { return startsWithWord(line, h.Keyword) }
	} else if isListOfRules(declared, text) {
		starts = hasCode
	}
	return func(yield func(int, string) bool) {
		start, end, linesBefore, lines, seenOne := 0, 0, 0, 0, false
		for line := range strings.Lines(text) {
			if starts(line) {
				if seenOne {
					if !yield(linesBefore, text[start:end]) {
						return
					}
					start, linesBefore = end, lines
				}
				seenOne = true
			}
			end += len(line)
			lines++
		}
		yield(linesBefore, text[start:])
	}
}

// isListOfRules tells a rule on each line from one rule on several.
func isListOfRules(declared *grammar.Context, text string) bool {
	whole := 0
	for line := range strings.Lines(text) {
		if !hasCode(line) {
			continue
		} else if declared.CheckSyntax(line) != nil {
			return false
		}
		if whole++; whole == 2 {
			_, err := declared.CheckTypes(text)
			return err != nil
		}
	}
	return false
}

func hasCode(line string) bool {
	line = strings.TrimSpace(line)
	return line != "" && !strings.HasPrefix(line, syntax.Comment)
}

func startsWithWord(line, word string) bool {
	rest, ok := strings.CutPrefix(strings.TrimSpace(line), word)
	return ok && (rest == "" || strings.IndexFunc(rest, unicode.IsSpace) == 0)
}
