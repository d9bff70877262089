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

	"github.com/guided/guided/evals/maskbench/internal/peergrammar"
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

// runToyWorker replays the toy function so many times, with these templates.
func runToyWorker(t *testing.T, budget time.Duration, functions int, templates ...string) (*measurement, error) {
	vocabulary, sequences := toyInput(t)
	b := &bench{folder: t.TempDir()}
	if err := errors.Join(b.write("vocabulary", formatVocabulary(vocabulary)), b.write("context", []byte("paper")),
		b.write("sequences", formatSequences(slices.Repeat(sequences, functions))),
		b.write("grammars", []byte(strings.Join(templates, grammarSeparator)))); err != nil {
		t.Fatal(err)
	}
	return measureGuided(workloadNamed("fixed"), b.folder, budget, "")
}

func TestWorkerTimesEveryTokenAndTemplate(t *testing.T) {
	const steps = len(toyFunction) + 1
	own, other := peergrammar.Closed("Int", "Str").Text(), peergrammar.Closed("Str", "Str").Text()
	for _, c := range []struct {
		budget                    time.Duration
		templates                 []string
		functions, compiled, warm int
	}{
		{time.Hour, []string{own}, 3, 1, 3},
		{0, []string{own}, 1, 1, 0},
		{time.Hour, []string{own, own, own}, 3, 3, 0},
		{0, []string{own, own, own}, 2, 2, 0},
	} {
		m := fatalIf(runToyWorker(t, c.budget, 3, c.templates...))
		if m.Functions != c.functions || len(m.New) != c.functions*steps || len(m.Compile) != c.compiled || len(m.Warm) != c.warm*steps {
			t.Errorf("%+v: timed %d functions and %d templates, with %d and %d steps", c, m.Functions, len(m.Compile), len(m.New), len(m.Warm))
		}
	}
	if _, err := runToyWorker(t, time.Hour, 2, own, other); err == nil {
		t.Error("a function of another template was replayed")
	}
}

func TestJudgeSeesOneWrongBit(t *testing.T) {
	vocabulary, sequences := toyInput(t)
	w := workloadNamed("fixed")
	matcher, err := w.newMatcher(fatalIf(w.loadContext()), w.template.Text(), vocabulary)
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
		c, err := compare(w, vocabulary, job{templates: []template{w.template}, sequences: sequences}, bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		if cause == "" && c.equal != c.masks || cause != "" && (c.equal != c.masks-1 || c.causes[cause] == nil) {
			t.Errorf("token %d: %d of %d masks equal, with the causes %v; want the cause %q", token, c.equal, c.masks, c.causes, cause)
		}
	}
}

// madeUp has functions of two steps each. Its times are in µs, without the timer's cost.
func madeUp(compile []time.Duration, steps ...time.Duration) *measurement {
	m := &measurement{TimerCost: 20, FirstMask: compile[0] * 1000, Functions: len(steps) / 2, Warm: []time.Duration{520}}
	m.sequences = slices.Repeat([][]tokenizer.Token{{0, 0}}, m.Functions)
	for _, c := range compile {
		m.Compile = append(m.Compile, c*1000)
	}
	for _, step := range steps {
		m.New = append(m.New, step*1000+20)
	}
	return m
}

// madeUpResults has a peer that finished only the function and the request on which we were slowest.
func madeUpResults() []result {
	type times = []time.Duration
	replay := madeUp(times{1000}, 3, 3, 1, 1)
	ours := &measurements{
		starts: []*measurement{replay, madeUp(times{994}, 2, 4), madeUp(times{90}, 1, 9)},
		replay: replay,
		stream: madeUp(times{9000, 192, 96}, 70, 70, 2, 6, 2, 2),
	}
	replay = madeUp(times{29952}, 24, 24)
	slow := &measurements{starts: []*measurement{replay}, replay: replay, stream: madeUp(times{9000, 9920}, 70, 70, 20, 60)}
	return []result{
		{Workload: "fixed", Engine: guided, Figures: summarize(ours, nil, 400)},
		{Workload: "fixed", Engine: llguidance, Figures: summarize(slow, ours, 400)},
		{Workload: "fixed", Engine: xgrammar, Error: "timed out"},
	}
}

func TestRatiosCompareTheSameFunctions(t *testing.T) {
	text := markdown(allWorkloads()[:1], madeUpResults())
	for _, want := range []string{
		"| fixed | guided | 1 | 3 | 4 | 0.15 | 3 | 4 | 2 | 3 | 0.994 |",
		"| fixed | 30× L | 8× L | 6× L | 50× L | 10× L | 10× L | 8× L | 8× L | 30.1× L | 5×, 7.5× of 0.4 µs |",
		"| fixed | guided | 2 | 2 | 1 | 0.5 |",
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
		for _, key := range []string{"mean_us", "p50_us", "p99_us", "first_mask_ms", "first_function", "new_template"} {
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

func TestTheManualTakesNewTables(t *testing.T) {
	path := filepath.Join(t.TempDir(), "page.md")
	manual := fatalIf(os.ReadFile("../../docs/performance.md"))
	if err := errors.Join(os.WriteFile(path, manual, 0o600), writePage(path, "| old |\n"), writePage(path, "| new |\n")); err != nil {
		t.Fatal(err)
	}
	start, end := bytes.Index(manual, []byte(tablesStart))+len(tablesStart), bytes.Index(manual, []byte(tablesEnd))
	if got := string(fatalIf(os.ReadFile(path))); got != string(manual[:start])+"\n\n| new |\n\n"+string(manual[end:]) {
		t.Errorf("more than the tables changed:\n%s", got)
	}
}

func TestJudgeExcusesOnlyAWiderMaskAtARegularExpression(t *testing.T) {
	vocabulary, _ := toyInput(t)
	for _, c := range []struct {
		prefix       string
		ours, theirs uint32
		isExcused    bool
	}{
		{"self.name.matches('^a", 1, 3, true},
		{"self.name.matches('^a", 3, 1, false},
		{"self.name.matches('^a')", 1, 3, false},
		{"self.name.contains('^a", 1, 3, false},
	} {
		found := comparison{context: fatalIf(workloadNamed("cel").loadContext()), causes: map[string]*difference{}}
		found.add(vocabulary, c.prefix, []uint32{c.ours, 0, 0, 0, 0}, []uint32{c.theirs, 0, 0, 0, 0})
		if (found.narrower == 1) != c.isExcused || (found.causes[unexplained] == nil) != c.isExcused {
			t.Errorf("%+v: got %+v", c, found)
		}
	}
}

func TestBadFlagsAreNamed(t *testing.T) {
	for flags, want := range map[string]string{
		"--workload open9":  "want one of fixed",
		"--engine=":         "want one of guided",
		"--vocabulary bert": "want one of qwen3",
		"--functions 0":     "must be positive",
		"--max-length 0":    "must be positive",
		"--requests -1":     "cannot be negative",
		"--page main.go":    "no place for the tables",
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
