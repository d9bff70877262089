package dfa

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
)

// maxDotStates keeps a drawing to what Graphviz can lay out.
const maxDotStates = 20_000

// WriteDot writes the determinized automaton for Graphviz, with literals from
// the pool. States with the same future are merged, so it is the minimal one.
// Past a limit it writes nothing.
func (l *Language) WriteDot(w io.Writer) error {
	l, err := l.Counted()
	if err != nil {
		return err
	}
	d := &drawing{walker: l.Walk(), byStack: map[string]int{}, byFuture: map[string]int{}}
	start, ok := d.state()
	if err := l.Err(); err != nil {
		return err
	}
	if !ok {
		return limitError("the determinized automaton has more than %d states to draw; write more of the template, or lower --max-length", maxDotStates)
	}
	_, err = fmt.Fprintf(w, "digraph guided {\n  rankdir=LR;\n  node [shape=circle, label=\"\", width=0.2];\n"+
		"  start [shape=point, width=0.05];\n  start -> %d;\n%s}\n", start, &d.lines)
	return err
}

type drawing struct {
	walker            *Walker
	byStack, byFuture map[string]int
	lines             bytes.Buffer
}

var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// stackKey tells apart the walker's states, as far as they may differ.
func (w *Walker) stackKey() string {
	last := w.steps[w.Len()]
	key := appendKey(nil, int32(w.Len()))
	if last.scope != nil {
		key = appendKey(key, int32(last.scope.id))
	}
	for top := last.top; top != none; top = w.stack[top].below {
		key = appendKey(key, int32(w.stack[top].state.id), w.stack[top].need)
	}
	return string(key)
}

func (d *drawing) state() (int, bool) {
	w, stack := d.walker, d.walker.stackKey()
	if id, ok := d.byStack[stack]; ok {
		return id, true
	}
	if len(d.byStack) > maxDotStates {
		return 0, false
	}
	final, labels := false, map[int][]string{}
	for _, move := range w.Moves() {
		if final = final || move.Lexeme == grammar.End; move.Lexeme == grammar.End || move.Lexeme.IsOpen() {
			continue
		}
		w.Advance(move.Lexeme)
		to, ok := d.state()
		if w.Pop(); !ok {
			return 0, false
		}
		labels[to] = append(labels[to], dotEscapes.Replace(w.language.spelled.Lexemes[move.Lexeme]))
	}
	var future []string
	for to, texts := range labels {
		slices.Sort(texts)
		future = append(future, fmt.Sprintf(` -> %d [label="%s"];`, to, strings.Join(texts, `\n`)))
	}
	if slices.Sort(future); final {
		future = append(future, " [shape=doublecircle];")
	}
	key := strings.Join(future, "\n")
	id, ok := d.byFuture[key]
	if !ok {
		id = len(d.byFuture)
		d.byFuture[key] = id
		for _, line := range future {
			fmt.Fprintf(&d.lines, "  %d%s\n", id, line)
		}
	}
	d.byStack[stack] = id
	return id, true
}
