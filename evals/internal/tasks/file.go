// The format of a task file.

package tasks

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/guided/guided/evals/internal/journal"
	"github.com/guided/guided/internal/textfile"
)

const (
	maxFileBytes = 16 << 20
	maxTasks     = 10_000
)

// A Task asks for one function. It is one line of a task file.
type Task struct {
	ID string `json:"id"` // in a file, the task's number if left out
	// Kind is any name. Tasks of one kind are scored together.
	Kind string `json:"kind,omitempty"`
	// Context is "paper", "std", "shop", which is the example package, or the
	// text of a context file. If empty, it is the run's.
	Context     string `json:"context,omitempty"`
	Description string `json:"description"`
	Signature   string `json:"signature"` // such as "fun double(n: Int): Int"; CEL has none
	// Template is the body, with holes. If empty, it is "...".
	Template string `json:"template,omitempty"`
	// Broken is a body to repair, in place of Template.
	Broken string `json:"broken,omitempty"`
	// Examples, each `ARGS => RESULT`, are shown only to the rows named for them.
	Examples []string `json:"examples,omitempty"`
	// Tests have the same form, and are never shown.
	Tests []string `json:"tests"`
	// Reference is an optional solution, a body or a whole function. It must pass.
	Reference string `json:"reference,omitempty"`
}

// A writtenTask is a task as a file has it.
type writtenTask struct {
	Task
	Examples []writtenCase `json:"examples"`
	Tests    []writtenCase `json:"tests"`
}

// A writtenCase is `ARGS => RESULT`. A file may also have {"args": [...], "result": ...}, where JSON needs no escapes.
type writtenCase string

func (c *writtenCase) UnmarshalJSON(data []byte) error {
	if json.Unmarshal(data, (*string)(c)) == nil {
		return nil
	}
	var parts struct {
		Args   []json.RawMessage
		Result json.RawMessage
	}
	input := json.NewDecoder(bytes.NewReader(data))
	input.DisallowUnknownFields()
	if input.Decode(&parts) != nil || parts.Result == nil {
		return errBadCase
	}
	text, err := Case(parts.Args, parts.Result)
	*c = writtenCase(text)
	return err
}

var errBadCase = errors.New(`a test or an example must be a string such as "3 => 6", or an object such as {"args": [3], "result": 6}`)

// Case writes a test or an example whose arguments and result are JSON.
func Case[T any](args []T, result any) (string, error) {
	var text strings.Builder
	for i, arg := range args {
		if i > 0 {
			text.WriteString(", ")
		}
		if err := journal.NewEncoder(&text).Encode(arg); err != nil {
			return "", err
		}
	}
	text.WriteString(" => ")
	err := journal.NewEncoder(&text).Encode(result)
	return strings.TrimSpace(strings.ReplaceAll(text.String(), "\n", "")), err
}

func (w writtenTask) task() Task {
	for _, c := range w.Examples {
		w.Task.Examples = append(w.Task.Examples, string(c))
	}
	for _, c := range w.Tests {
		w.Task.Tests = append(w.Task.Tests, string(c))
	}
	return w.Task
}

// Read reads a task file: JSON Lines, or one JSON array, in any of the
// encodings that editors save. An error gives the line.
func Read(r io.Reader) ([]Task, error) {
	var doubts string
	text, err := textfile.ReadFrom(r, maxFileBytes, func(note string) { doubts += " (" + note + ")" })
	if err != nil {
		return nil, err
	}
	tasks, err := parse(text)
	if err != nil {
		return nil, fmt.Errorf("%w%s", err, doubts)
	}
	return tasks, nil
}

func parse(text string) ([]Task, error) {
	text = plainSpaces(text)
	input := json.NewDecoder(strings.NewReader(text))
	input.DisallowUnknownFields()
	inArray := strings.HasPrefix(strings.TrimSpace(text), "[")
	if inArray {
		_, _ = input.Token() // the bracket just seen
	}

	var tasks []Task
	for input.More() {
		if len(tasks) == maxTasks {
			return nil, fmt.Errorf("there are more tasks than the limit of %d", maxTasks)
		}
		rest := strings.TrimLeft(text[input.InputOffset():], ", \t\n")
		var written writtenTask
		if err := input.Decode(&written); err != nil {
			return nil, atLine(text, rest, explainJSON(err))
		}
		task := written.task()
		if err := task.validate(); err != nil {
			return nil, atLine(text, rest, err)
		}
		if task.ID == "" {
			task.ID = strconv.Itoa(len(tasks) + 1)
		}
		tasks = append(tasks, task)
	}
	rest := strings.TrimLeft(text[input.InputOffset():], " \t\n")
	if end := strings.TrimSpace(rest); inArray && end != "]" || !inArray && end != "" {
		return nil, atLine(text, rest, errors.New("the brackets do not match"))
	}
	if len(tasks) == 0 {
		return nil, errors.New("there are no tasks")
	}
	return tasks, nil
}

func (t Task) validate() error {
	switch {
	case t.Template != "" && t.Broken != "":
		return errors.New(`the task has both "template" and "broken": it can fill holes or repair, not both`)
	case len(t.Tests) == 0:
		return errors.New(`the task needs "tests", such as ["3 => 6"]`)
	}
	return nil
}

// atLine gives err the number of the line on which rest, a suffix of text, begins.
func atLine(text, rest string, err error) error {
	return fmt.Errorf("line %d: %w", 1+strings.Count(text[:len(text)-len(rest)], "\n"), err)
}

// curlyQuote matches a JSON decoder's complaint about a curly quote, or about its first byte.
var curlyQuote = regexp.MustCompile(`invalid character '[â“”„‘’]'`)

func explainJSON(err error) error {
	wrongType, isWrongType := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case errors.Is(err, errBadCase):
		return err
	case isWrongType && (wrongType.Field == "tests" || wrongType.Field == "examples"):
		return fmt.Errorf(`%q must be a list of strings, such as ["3 => 6"]`, wrongType.Field)
	case isWrongType && wrongType.Field != "":
		return fmt.Errorf("%q must be a string", strings.TrimPrefix(wrongType.Field, "Task."))
	case isWrongType:
		return errors.New("a task must be a JSON object")
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the file ends inside this task")
	case curlyQuote.MatchString(err.Error()):
		return errors.New(`this is not JSON: if it has curly quotes, replace them with straight ones (")`)
	case strings.Contains(err.Error(), "unknown field"):
		return fmt.Errorf("%w; a task has id, kind, context, description, signature, template, broken, examples, tests and reference", err)
	}
	return fmt.Errorf("this is not JSON: %w", err)
}

// plainSpaces replaces the white space that JSON lacks, such as a non-breaking
// space, outside strings. Inside them it escapes tabs, which JSON forbids there.
func plainSpaces(text string) string {
	var plain strings.Builder
	inString, escaped := false, false
	for _, r := range text {
		switch {
		case escaped:
			escaped = false
		case r == '"':
			inString = !inString
		case inString && r == '\t':
			plain.WriteString(`\t`)
			continue
		case inString:
			escaped = r == '\\'
		case r != '\n' && (unicode.IsSpace(r) || r == '\uFEFF'):
			r = ' '
		}
		plain.WriteRune(r)
	}
	return plain.String()
}
