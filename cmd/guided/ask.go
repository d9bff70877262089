// --ask: rounds of one result and one question, until no question is left.

package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/guided/guided/internal/textfile"
	"github.com/guided/guided/internal/wording"
	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/data"
)

// maxQuestions ends an interview that an endless pipe feeds. A question that is put again counts again.
const maxQuestions = 100

// errStopped is the end of the answers.
var errStopped = errors.New("stopped")

type interview struct {
	cmd      *cobra.Command
	complete func(plugin.Request) iter.Seq2[plugin.Result, error]
	request  plugin.Request // with the answers and skips so far
	given    plugin.Request // as the flags spell it

	answers *bufio.Scanner
	echoes  bool // the answers are not typed, so the screen would lack them
	asked   int

	result *plugin.Result // nil unless it passes every answer
	notes  []string       // of the last round, as the others' are about results that are gone
}

// printAsked is printResults after an interview. However that ends, the examples are printed.
func (o *options) printAsked(cmd *cobra.Command, r plugin.Request, complete func(plugin.Request) iter.Seq2[plugin.Result, error]) error {
	if o.emit != "" { // before anyone is asked anything
		if err := plugin.NewService(plugin.Config{}).CheckEmit(r, o.emit); err != nil {
			return err
		}
	}
	if err := r.Validate(cmd.Name()); err != nil {
		return err
	}
	input := os.Stdin
	if _, hasData := r.Files["-"]; (hasData || o.source.isPiped) && !term.IsTerminal(int(input.Fd())) {
		var err error
		if input, err = os.Open(keyboard()); err != nil {
			return errors.New("--ask reads answers from standard input, which holds other input here, and there is no terminal: give that as an argument or a file")
		}
		defer func() { _ = input.Close() }() // it was only read
	}
	v := &interview{cmd: cmd, complete: complete, request: r, given: o.fields, answers: bufio.NewScanner(input), echoes: !term.IsTerminal(int(input.Fd()))}
	v.answers.Buffer(nil, data.MaxBytes)

	err := v.run()
	if v.result != nil && err == nil && (r.All || r.N > 1) {
		err = o.printAll(cmd, r, complete(v.request))
	} else {
		for _, note := range v.notes {
			r.Note(note)
		}
		if v.result != nil {
			err = cmp.Or(o.printAll(cmd, r, func(yield func(plugin.Result, error) bool) { yield(*v.result, nil) }), err)
		}
	}
	v.printExamples(err)
	return err
}

func keyboard() string {
	if runtime.GOOS == "windows" {
		return "CONIN$"
	}
	return "/dev/tty"
}

func (v *interview) run() error {
	err := v.round()
	for err == nil && v.result.Question != nil {
		err = v.ask(*v.result)
	}
	if errors.Is(err, errStopped) {
		return nil
	}
	return err
}

// round finds the first result for the answers so far.
func (v *interview) round() error {
	r := v.request
	var mu sync.Mutex
	r.N, r.All, v.notes = 0, false, nil
	r.Note = func(note string) {
		mu.Lock()
		defer mu.Unlock()
		v.notes = append(v.notes, note)
	}
	var found *plugin.Result
	for result, err := range v.complete(r) {
		if err != nil {
			return err
		}
		found = &result
	}
	if found == nil {
		return cmp.Or(v.cmd.Context().Err(), plugin.NoMatch.Errorf("no function was found"))
	}
	v.result, v.request.Seed = found, &found.Seed
	return nil
}

// ask puts a result's question until it is skipped or has an answer that some function passes, and then has the next result.
func (v *interview) ask(current plugin.Result) error {
	q, earlier, notes := current.Question, slices.Clip(v.request.Answers), v.notes
	var unmet error // for the last answer, which stands unless another is given
	for shown := false; ; shown = true {
		release := holdProgress()
		if !shown {
			v.show(current)
		}
		line, err := v.read(q)
		release()
		if err != nil {
			if unmet != nil && errors.Is(err, errStopped) {
				return unmet
			}
			return err
		}
		before, resultBefore := v.request.Answers, v.result
		switch example := answerOf(q, line); {
		case slices.Contains([]string{"s", "skip"}, strings.ToLower(line)):
			v.request.Answers, v.request.Skip, v.result = earlier, append(v.request.Skip, q.Input), &current
			return v.round()
		case example == q.Choices[0].Example:
			v.request.Answers, v.result = append(earlier, example), &current
		default:
			v.request.Answers, v.result = append(earlier, example), nil
		}
		switch err := v.round(); {
		case err == nil:
			return nil
		case plugin.Classify(err) == plugin.NoMatch, plugin.Classify(err) == plugin.OverLimit:
			v.result, unmet = nil, err
			notef(v.cmd, "no function was found that passes this answer too: give another, skip the question, or quit to keep it")
		case plugin.Classify(err) == plugin.BadInput:
			v.request.Answers, v.result, v.notes = before, resultBefore, notes
			notef(v.cmd, "%v", err)
		default:
			return err
		}
	}
}

// answerOf makes an example of a choice's letter, or of a value.
func answerOf(q *plugin.Question, line string) string {
	word := strings.ToLower(line)
	truth := map[string]string{"y": "true", "yes": "true", "t": "true", "n": "false", "no": "false", "f": "false"}[word]
	for i, choice := range q.Choices {
		if word == letter(i) || line == choice.Output || truth == choice.Output {
			return choice.Example
		}
	}
	return strings.TrimSpace(q.Input + " => " + line)
}

func letter(index int) string { return string(rune('a' + index)) }

func (v *interview) show(current plugin.Result) {
	const mostAligned = 24
	q, width := current.Question, 0
	for _, choice := range q.Choices {
		width = max(width, min(len([]rune(choice.Output)), mostAligned))
	}
	text := "What should it give?\n"
	if q.Named != "" {
		text = "What should it give for " + q.Named + "?\n"
	}
	for i, choice := range q.Choices {
		text += fmt.Sprintf("  %s) %-*s  as in %s\n", letter(i), width, choice.Output, choice.Body)
	}
	say(v.cmd, text)
}

// read gives the next line that is not blank, or errStopped.
func (v *interview) read(q *plugin.Question) (string, error) {
	for ; v.asked < maxQuestions; v.asked++ {
		say(v.cmd, fmt.Sprintf("Answer a-%s or another value, s to skip, q to quit: ", letter(len(q.Choices)-1)))
		line, err := untilInterrupted(v.cmd, func() (string, error) {
			if !v.answers.Scan() {
				return "", cmp.Or(v.answers.Err(), io.EOF)
			}
			return textfile.Decode(v.answers.Bytes(), nil)
		})
		if line = strings.TrimSpace(line); v.echoes || err != nil {
			say(v.cmd, line+"\n")
		}
		switch word := strings.ToLower(line); {
		case errors.Is(err, io.EOF), slices.Contains([]string{"q", "quit", "stop"}, word):
			return "", errStopped
		case errors.Is(err, context.Canceled):
			return "", err
		case err != nil:
			return "", fmt.Errorf("reading an answer: %w", err)
		case len(word) == 1 && letter(len(q.Choices)) <= word && word <= "e":
			notef(v.cmd, "there is no choice %s; a text goes in quotes", word)
		case line != "":
			v.asked++
			return line, nil
		}
	}
	notef(v.cmd, "stopped at the limit of %d answers", maxQuestions)
	return "", errStopped
}

// printExamples gives the flags with which the command needs no questions.
func (v *interview) printExamples(failure error) {
	var flags []string
	add := func(name string, values ...string) {
		for _, value := range values {
			if piped, ok := v.request.Files[strings.TrimPrefix(value, data.FileMark)]; ok && name != "example" && isStream(strings.TrimPrefix(value, data.FileMark)) {
				value = piped // it cannot be read again
			}
			if value != "" {
				flags = append(flags, "  --"+name+" "+wording.ShellWord(value))
			}
		}
	}
	add("accept", v.given.Accept...)
	add("reject", v.given.Reject...)
	add("old", v.given.Old)
	add("example", slices.Concat(v.given.Examples, v.request.Answers)...)

	state := "no other plausible meaning is left"
	switch {
	case failure != nil && v.asked == 0 && v.result == nil:
		return
	case v.result == nil || v.result.Question != nil:
		state = "stopped before one meaning was left"
	case len(v.request.Skip) > 0:
		state = "no question is left but those that were skipped"
	case v.asked == 0:
		state = "found nothing to ask"
	}
	if flags == nil {
		notef(v.cmd, "%s", state)
	} else {
		notef(v.cmd, "%s; the examples to keep:\n%s", state, strings.Join(flags, " \\\n"))
	}
}
