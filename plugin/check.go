package plugin

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"
	"unicode"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/textfile"
)

var errNoFunction = errors.New("no function was given")

// Check type-checks r.Function, which may be several functions if each starts a
// line. It yields each in r's style, up to the first fault: a [grammar.Error].
// Its position is in the whole text, but the offset of its fix counts from that function's start.
func (s *Service) Check(ctx context.Context, r Request) iter.Seq2[Result, error] {
	return sequence(func(emit func(Result) bool) error {
		declared, text, err := s.readFunction(r, "check")
		if err != nil {
			return err
		}
		for linesBefore, source := range splitFunctions(declared.Syntax().Header, text) {
			lexemes, err := checkOne(declared, source, linesBefore)
			if err != nil {
				return err
			}
			r.noteFloorDivision(declared, source, linesBefore)
			if !emit(Result{Text: declared.Syntax().Format(lexemes, r.style()), Lexemes: lexemes}) || ctx.Err() != nil {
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

func checkOne(declared *grammar.Context, source string, linesBefore int) ([]string, error) {
	if _, err := declared.Check(source); err != nil {
		if fault, ok := errors.AsType[*grammar.Error](err); ok {
			fault.Line += linesBefore
		}
		return nil, err
	}
	return declared.Syntax().Lexemes(source)
}

// noteFloorDivision tells of Python's a // b in a well-typed function, where it is a and a comment.
func (r Request) noteFloorDivision(declared *grammar.Context, source string, linesBefore int) {
	const mostTried = 8
	s := declared.Syntax()
	if !strings.Contains(source, syntax.Comment) || s.Form(types.Divide) == nil {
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
// header's keyword. It yields each piece after the number of lines before it.
func splitFunctions(h *syntax.Header, text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		start, end, linesBefore, lines, seenOne := 0, 0, 0, 0, false
		for line := range strings.Lines(text) {
			if h != nil && startsWithWord(line, h.Keyword) {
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

func startsWithWord(line, word string) bool {
	rest, ok := strings.CutPrefix(strings.TrimSpace(line), word)
	return ok && (rest == "" || strings.IndexFunc(rest, unicode.IsSpace) == 0)
}
