// From arguments, files and standard input to a request. The Service takes only text.

package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/internal/textfile"
	"github.com/guided/guided/internal/wording"
	"github.com/guided/guided/plugin"
)

// maxFileBytes bounds what is read. The parsers have lower limits of their own,
// but check takes a whole file of functions.
const maxFileBytes = 64 << 20

// maxQuotedLine is the longest line that is shown under an error.
const maxQuotedLine = 160

// An inputKind says what a command's argument is.
type inputKind int

const (
	noInput          inputKind = iota
	templateOptional           // read only if an argument or --file gives it
	templateRequired           // else standard input, unless --length or --automaton stands in
	ruleTemplate               // else standard input if that has one, and else "..."
	functionRequired           // else standard input
)

// A source is the template or function as it was read.
type source struct {
	file    string // empty unless it came from one
	text    string
	isPiped bool // it took up standard input
}

func (o *options) request(cmd *cobra.Command, args []string, kind inputKind) (r plugin.Request, err error) {
	if err := o.checkFlags(cmd); err != nil {
		return r, err
	}
	r = o.fields
	r.Arity = ifGiven(cmd, "arity", o.arity)
	r.Depth = ifGiven(cmd, "depth", o.depth)
	r.Edits = ifGiven(cmd, "edits", o.edits)
	r.Recursion = ifGiven(cmd, "recursion", o.recursion)
	r.Temperature = ifGiven(cmd, "temperature", o.temperature)
	r.Seed = ifGiven(cmd, "seed", o.seed)
	r.Note = noter(cmd)

	if r.Context, err = readContext(cmd, o.context); err != nil {
		return r, err
	}
	r.ContextName, r.AutomatonName = o.context, o.automaton
	if o.automaton != "" {
		if r.Automaton, err = readFile(cmd, o.automaton); errors.Is(err, textfile.ErrBinary) {
			return r, fmt.Errorf("%w; fstprint, given the symbol tables, writes a compiled automaton as text", err)
		} else if err != nil {
			return r, err
		}
		r.Automaton += "\n" // an empty file is still an automaton
	}
	if cmd.Flags().Lookup("model") == nil {
		r.Prompt = "" // it is only the message of --emit
	}
	if err := readData(cmd, &r); err != nil {
		return r, err
	}
	if kind == templateRequired && isCEL().MatchString(r.Context) {
		kind = ruleTemplate
	}
	if o.source, err = o.readSource(cmd, args, kind); err != nil {
		return r, err
	}
	if kind == functionRequired {
		r.Function = o.source.text
	} else {
		r.Template = o.source.text
	}
	return r, nil
}

func readContext(cmd *cobra.Command, nameOrPath string) (string, error) {
	if nameOrPath == "std" || nameOrPath == "paper" {
		return nameOrPath, nil
	}
	text, err := textfile.Read(nameOrPath, maxFileBytes, noter(cmd))
	if errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("--context %s is not std or paper, and there is no such file", nameOrPath)
	}
	return text + "\n", err // a line break keeps even an empty file from being taken for a name
}

func (o *options) readSource(cmd *cobra.Command, args []string, kind inputKind) (s source, err error) {
	noun := "template"
	if kind == functionRequired {
		noun = "function"
	}
	hasStandIn := kind == templateOptional || kind == noInput || o.fields.Length > 0 || o.automaton != ""
	switch {
	case len(args) > 1:
		return s, fmt.Errorf("found %d arguments, wanted one: %s", len(args), cmp.Or(explainArguments(cmd, args), "put the "+noun+" in single quotes"))
	case len(args) == 1 && o.file != "":
		return s, fmt.Errorf("give the %s as an argument or with --file, not both", noun)
	case len(args) == 1 && isFileName(args[0]):
		return s, fmt.Errorf("found a file's name, wanted a %s: write --file %s", noun, args[0])
	case len(args) == 1 && args[0] != "-":
		if strings.HasPrefix(args[0], " -") { // see hideRule
			args[0] = args[0][1:]
		}
		s.text, err = textfile.Decode([]byte(args[0]), noter(cmd))
	case o.file != "" && o.file != "-":
		s.file = o.file
		s.text, err = readFile(cmd, o.file)
	case len(args) == 0 && o.file == "" && hasStandIn:
		return s, nil
	case len(args) == 0 && o.file == "" && kind == ruleTemplate && o.fields.Ask: // standard input has the answers
		s.text = "..."
	case len(args) == 0 && o.file == "" && kind == ruleTemplate:
		if s.text, err = readIfPiped(cmd); strings.TrimSpace(s.text) == "" {
			s.text = "..."
		}
	default:
		if term.IsTerminal(int(os.Stdin.Fd())) {
			notef(cmd, "reading the %s from standard input; end it with Ctrl-D", noun)
		}
		s.text, err = readFile(cmd, "-")
		s.isPiped = true
	}
	if err == nil && strings.TrimSpace(s.text) == "" {
		hint := ""
		if kind != functionRequired {
			hint = " ('...' matches any function)"
		}
		err = fmt.Errorf("the %s is empty: give it as an argument, with --file, or on standard input%s", noun, hint)
	}
	return s, err
}

// hideRule puts a space before a CEL rule such as -self.n < 3, which would else be read as a flag.
func hideRule(cmd *cobra.Command, args []string) []string {
	hidden := slices.Clone(args)
	hasContext := slices.ContainsFunc(args, func(arg string) bool { return strings.HasPrefix(arg, "--context") })
	for i := 1; hasContext && i < len(args); i++ {
		name, _, _ := strings.Cut(args[i], "=")
		first, _, _ := strings.Cut(strings.TrimLeft(name, "-"), " ")
		before := cmd.Flags().Lookup(strings.TrimLeft(args[i-1], "-"))
		isValue := strings.HasPrefix(args[i-1], "-") && before != nil && before.NoOptDefVal == ""
		if strings.HasPrefix(name, "-") && strings.ContainsAny(name, " .(") && !isValue && cmd.Flags().Lookup(first) == nil {
			hidden[i] = " " + args[i]
		}
	}
	return hidden
}

// isFileName leaves out what could be a template too.
func isFileName(arg string) bool {
	info, err := os.Stat(arg)
	return err == nil && info.Mode().IsRegular() && !strings.Contains(arg, "(") && strings.Trim(arg, "-_. ") != ""
}

var isCEL = lazy.Regexp(`(?m)^\s*syntax\s+cel\b`)

// pipeWait is how long a pipe may take to show that it brings a template.
const pipeWait = 500 * time.Millisecond

// readIfPiped reads standard input, unless it is a terminal, or a pipe that a caller has only left open.
func readIfPiped(cmd *cobra.Command) (string, error) {
	if term.IsTerminal(int(os.Stdin.Fd())) {
		return "", nil
	}
	input, ready := bufio.NewReader(os.Stdin), make(chan error, 1)
	go func() {
		_, err := input.Peek(1)
		ready <- err
	}()
	select {
	case err := <-ready:
		if err != nil {
			return "", nil //nolint:nilerr // an input that is empty or closed has no template
		}
		return readStream(cmd, input)
	case <-time.After(pipeWait):
		notef(cmd, "standard input has no template yet, so it is '...'; to wait for one, write --file -")
		return "", nil
	}
}

func readFile(cmd *cobra.Command, path string) (string, error) {
	if path != "-" {
		return textfile.Read(path, maxFileBytes, noter(cmd))
	}
	return readStream(cmd, os.Stdin)
}

func readStream(cmd *cobra.Command, input io.Reader) (string, error) {
	return untilInterrupted(cmd, func() (string, error) { return textfile.ReadFrom(input, maxFileBytes, noter(cmd)) })
}

// untilInterrupted waits for a read. Nothing interrupts one, so Ctrl-C leaves it behind.
func untilInterrupted[T any](cmd *cobra.Command, read func() (T, error)) (none T, _ error) {
	var content T
	finished := make(chan error, 1)
	go func() {
		var err error
		content, err = read()
		finished <- err
	}()
	select {
	case err := <-finished:
		return content, err
	case <-cmd.Context().Done():
		return none, cmd.Context().Err()
	}
}

// locate adds to an error in s the file's name, and the line with a mark under the place.
func (s source) locate(err error) error {
	fault, ok := errors.AsType[*grammar.Error](err)
	if !ok || s.text == "" {
		return err
	}
	if s.file != "" && err == error(fault) {
		err = fmt.Errorf("%s:%w", s.file, err)
	}
	lines := strings.Split(s.text, "\n")
	if fault.Line < 1 || fault.Line > len(lines) || fault.Column < 1 {
		return err
	}
	line := strings.Map(blankIfControl, lines[fault.Line-1])
	if length := utf8.RuneCountInString(line); length == 0 || length > maxQuotedLine || fault.Column > length+1 {
		return err
	}
	return fmt.Errorf("%w\n  %s\n  %s^", err, line, strings.Repeat(" ", fault.Column-1))
}

// blankIfControl keeps each character one column wide, so that the mark stays under its place.
func blankIfControl(r rune) rune {
	if wording.IsControl(r) {
		return ' '
	}
	return r
}
