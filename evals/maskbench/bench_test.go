package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/guided/guided/tokenizer"
)

const (
	toyFunction = "fun f0(p1: Str): Int = len(p1)"
	toyEnd      = 128
)

// toyInput has a token for each ASCII byte and an end token.
func toyInput(t *testing.T) (*tokenizer.Vocabulary, [][]tokenizer.Token) {
	pieces := make([][]byte, toyEnd+1)
	for b := range pieces {
		pieces[b] = []byte{byte(b)}
	}
	vocabulary, err := tokenizer.New(pieces, []tokenizer.Token{toyEnd})
	if err != nil {
		t.Fatal(err)
	}
	return vocabulary, [][]tokenizer.Token{append([]tokenizer.Token(toyFunction), toyEnd)}
}

func TestWorkerTimesEveryToken(t *testing.T) {
	vocabulary, sequences := toyInput(t)
	b := &bench{folder: t.TempDir()}
	if err := errors.Join(b.write("vocabulary", formatVocabulary(vocabulary)), b.write("sequences", formatSequences(sequences))); err != nil {
		t.Fatal(err)
	}
	m, err := measureGuided(workloadNamed("fixed"), b.folder, time.Minute, "")
	if err != nil {
		t.Fatal(err)
	}
	if want := len(sequences[0]); m.Functions != 1 || len(m.New) != want || len(m.Warm) != want {
		t.Errorf("timed %d functions, with %d and %d steps; want 1, with %d", m.Functions, len(m.New), len(m.Warm), want)
	}
	if _, err := measureGuided(workloadNamed("strings"), b.folder, time.Minute, ""); err == nil {
		t.Error("a function of another signature was replayed")
	}
}

func TestJudgeSeesOneWrongBit(t *testing.T) {
	vocabulary, sequences := toyInput(t)
	w := workloadNamed("fixed")
	matcher, err := w.newMatcher(vocabulary)
	if err != nil {
		t.Fatal(err)
	}
	var masks []uint32
	bitmask := newBitmask(vocabulary)
	for _, token := range sequences[0] {
		if err := errors.Join(matcher.FillBitmask(bitmask), matcher.Accept(token)); err != nil {
			t.Fatal(err)
		}
		masks = append(masks, bitmask...)
	}

	// Each case flips one bit of the mask after the whole function.
	for token, cause := range map[int]string{'x': unexplained, '\n': peerLacksEnding, toyEnd: unexplained, toyEnd + 1: ""} {
		theirs := slices.Clone(masks)
		theirs[len(masks)-len(bitmask)+token/32] ^= 1 << (token % 32)
		file, _ := binary.Append(nil, binary.NativeEndian, theirs) // it takes any []uint32
		c, err := compare(w, vocabulary, sequences, bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		if cause == "" && c.equal != c.masks || cause != "" && (c.equal != c.masks-1 || c.causes[cause] == nil) {
			t.Errorf("token %d: %d of %d masks equal, with the causes %v; want the cause %q", token, c.equal, c.masks, c.causes, cause)
		}
	}
}

// madeUpResults has a peer that finished only the two steps on which we were slowest.
func madeUpResults() []result {
	ours := &measurement{TimerCost: 20, FirstMask: time.Millisecond, Functions: 2,
		New: []time.Duration{3020, 3020, 1020, 1020}, Warm: []time.Duration{520}}
	slow := &measurement{TimerCost: 40, FirstMask: 30 * time.Millisecond, Functions: 1, New: []time.Duration{24040, 24040}}
	return []result{
		{Workload: "fixed", Engine: guided, Figures: summarize(ours, ours, 400)},
		{Workload: "fixed", Engine: llguidance, Figures: summarize(slow, ours, 400)},
		{Workload: "fixed", Engine: xgrammar, Error: "timed out"},
	}
}

func TestRatiosCompareTheSameFunctions(t *testing.T) {
	text := markdown(allWorkloads()[:1], madeUpResults())
	for _, want := range []string{
		"| fixed | guided | 2 | 2 | 1 | 3 | 0.5 | 1 |",
		"| fixed | 8× llguidance | 8× llguidance | 30× llguidance |",
		"takes 1.25× the 0.4 µs",
		"xgrammar on fixed: `timed out`",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestJSONHasFiguresOrAnError(t *testing.T) {
	for _, r := range madeUpResults() {
		line, err := json.Marshal(r)
		var fields map[string]any
		if err = errors.Join(err, json.Unmarshal(line, &fields)); err != nil {
			t.Fatal(err)
		}
		for _, key := range []string{"mean_us", "p50_us", "p99_us", "first_mask_ms"} {
			if (fields[key] == nil) == (fields["error"] == nil) {
				t.Errorf("%s should have either %s or an error", line, key)
			}
		}
	}
}

func TestPlotIsWellFormedAndLabelled(t *testing.T) {
	path := filepath.Join(t.TempDir(), "masks.svg")
	writeErr := writePlot(path, allWorkloads(), madeUpResults())
	svg, readErr := os.ReadFile(path)
	if err := errors.Join(writeErr, readErr, xml.Unmarshal(svg, new(struct{}))); err != nil {
		t.Fatal(err)
	}
	for _, label := range append(workloadNames(), allEngines...) {
		if !bytes.Contains(svg, []byte(">"+label+"<")) {
			t.Errorf("no label %q", label)
		}
	}
}

func TestBadFlagsAreNamed(t *testing.T) {
	for flags, want := range map[string]string{
		"--workload open9":  "want one of fixed",
		"--engine=":         "want one of guided",
		"--vocabulary bert": "want one of qwen3",
		"--functions 0":     "must be positive",
		"--cpuprofile file": "needs one --workload",
	} {
		command := newCommand()
		command.SetArgs(strings.Fields(flags))
		command.SetErr(io.Discard)
		if err := command.Execute(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got the error %v, want one with %q", flags, err, want)
		}
	}
}
