package tasks

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/guided/guided/evals/internal/evaltest"
)

func mustGrader(t *testing.T, task Task) *Grader {
	t.Helper()
	grader, err := NewGrader(task, nil)
	if err != nil {
		t.Fatalf("task %s: %v", task.ID, err)
	}
	return grader
}

func TestBuiltinTasksAreWholeAndTheirReferencesPass(t *testing.T) {
	for name, set := range map[string][]Task{"development": Development(), "test": Test()} {
		t.Run(name, func(t *testing.T) {
			if err := new(Suite).Load(t.Context(), set, nil); err != nil {
				t.Error(err)
			}
			for _, task := range set {
				if task.Description == "" || task.Reference == "" || len(task.Examples) != 2 {
					t.Errorf("task %s lacks its description, its reference or two examples", task.ID)
				}
			}
		})
	}
}

func TestEveryShopDeclarationIsBound(t *testing.T) {
	interpreter, err := shopInterpreter()
	if err != nil {
		t.Fatal(err)
	}
	if names := interpreter.Unrunnable(); len(names) > 0 {
		t.Errorf("not bound: %v", names)
	}
}

func TestGrades(t *testing.T) {
	grader := mustGrader(t, Task{Signature: "half(n: Int): Int = ...", Examples: []string{"4 => 2"}, Tests: []string{"0 => 0", "10 => 5"}})
	for body, want := range map[string]Grade{
		"n / 2":     {true, true, true},
		"n - 2":     {true, true, false},
		"n / 0":     {true, true, false},
		"half(n)":   {true, true, false},
		"n / 2.0":   {true, false, false},
		"halve(n)":  {true, false, false},
		"n / 2;":    {},
		"{ n / 2 }": {},
	} {
		if got := grader.Grade("fun half(n: Int): Int = " + body); got != want {
			t.Errorf("%s: got %+v, want %+v", body, got, want)
		}
	}
}

const celContext = "version 2\nsyntax cel\ntype Pod {\n  tags: List<Str>?,\n}\nval self: Pod\n"

func TestTasksOverCollectionsJSONAndCEL(t *testing.T) {
	file := `{"signature": "f(xs: List<Int>): List<Int>", "tests": ["[] => []", {"args": [[1, -2]], "result": [1]}], "reference": "xs.filter(x, x > 0)"}
{"context": "shop", "signature": "f(o: Order): Bool", "tests": [{"args": [{"country": "DE"}], "result": true}], "reference": "o.country == \"DE\""}
{"context": ` + strconv.Quote(celContext) + `, "tests": ["{} => false", {"args": [{"tags": ["a"]}], "result": true}], "reference": "has(self.tags)"}`
	read, err := Read(strings.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	for i, wrong := range []string{"xs", "o.country == \"FR\"", "self.tags.size() > 0"} {
		grader := mustGrader(t, read[i])
		if got := grader.Grade(grader.whole(wrong)); !got.WellTyped || got.Passes {
			t.Errorf("%s: got %+v", wrong, got)
		}
	}
}

func TestAnUnmaskedModelIsGivenBothEndsOfATemplate(t *testing.T) {
	const opening = "fun f(n: Int): Int = abs(n +"
	for written, want := range map[string]string{
		" min(n, 2)) / 7": opening + " min(n, 2) ) * 2",
		" len(\")\")\n":   opening + " len(\")\") ) * 2",
	} {
		grader := mustGrader(t, Task{Signature: "f(n: Int): Int", Template: "abs(n + ...) * 2", Tests: []string{"1 => 4"}})
		model := evaltest.NewToy(evaltest.Reciting(map[string]float64{opening + written: 1}))
		attempt := &trial{Grader: grader, model: model, suite: &Suite{MaxTokens: 20, Random: func(string, int) *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }}}
		if out := evaltest.Must(attempt.unconstrained(t.Context())); out.text != want || !out.finished || !grader.Grade(out.text).Passes {
			t.Errorf("got %+v, want %s", out, want)
		}
	}
}

const cleanTasks = `{"id": "größe", "description": "Café", "signature": "fun größe(s: Str): Int", "tests": ["\"é\" => 1"]}
{"signature": "fun one(): Int", "tests": ["=> 1"], "reference": "1"}
`

func TestTaskFilesAsPeopleSaveThem(t *testing.T) {
	encode := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(cleanTasks)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	want := []Task{
		{ID: "größe", Description: "Café", Signature: "fun größe(s: Str): Int", Tests: []string{`"é" => 1`}},
		{ID: "2", Signature: "fun one(): Int", Tests: []string{"=> 1"}, Reference: "1"},
	}
	array, _ := json.MarshalIndent(want, "", "\t")
	for form, text := range map[string]string{
		"clean":               cleanTasks,
		"BOM":                 "\uFEFF" + cleanTasks,
		"UTF-16 LE":           encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 BE":           encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"Windows-1252":        encode(charmap.Windows1252),
		"CRLF":                strings.ReplaceAll(cleanTasks, "\n", "\r\n"),
		"tabs":                strings.ReplaceAll(cleanTasks, `": `, "\":\t"),
		"blank lines":         "\n" + strings.ReplaceAll(cleanTasks, "\n", "\n \n\n"),
		"non-breaking spaces": strings.ReplaceAll(cleanTasks, `": `, "\":\u00A0"),
		"Markdown fence":      "```jsonl\n" + cleanTasks + "```\n",
		"no last line break":  strings.TrimSpace(cleanTasks),
		"indented array":      string(array),
	} {
		if got, err := Read(strings.NewReader(text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %v", form, got, err)
		}
	}
	for _, task := range want {
		mustGrader(t, task)
	}
}

func TestBadTaskFilesNameTheCause(t *testing.T) {
	const good = `{"signature": "f(): Int", "tests": ["=> 1"]}` + "\n"
	for _, c := range []struct{ text, want string }{
		{" \n", "no tasks"},
		{good + "\n{“id”: “a”}", "line 3: this is not JSON: if it has curly quotes"},
		{good + `{"test": []}`, `line 2: json: unknown field "test"`},
		{good + `{"tests": "1 => 1"}`, `line 2: "tests" must be a list`},
		{good + `{"tests": [{"args": [1]}]}`, `line 2: a test or an example must be`},
		{good + `{"id": 7}`, `line 2: "id" must be a string`},
		{good + `{"template": "...", "broken": "x"}`, `line 2: the task has both`},
		{good + `{"signature": "f(): Int"}`, `line 2: the task needs "tests"`},
		{good + `{"id": "a`, "line 2: the file ends inside"},
		{good + "}\n" + good, "line 2: the brackets do not match"},
		{good + "\xe9" + good, "line 2: the byte 0xE9 is not UTF-8"},
		{`{"id": "é"}` + "\n\xe9", "line 2: found a broken character (the byte 0xE9) in text that is partly UTF-8"},
		{"7", "line 1: a task must be a JSON object"},
		{strings.Repeat(good, maxTasks+1), "limit of 10000"},
		{strings.Repeat(" ", maxFileBytes+1), "limit"},
	} {
		if _, err := Read(strings.NewReader(c.text)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestBadTasksNameTheCause(t *testing.T) {
	const signature = "fun f(n: Int): Int"
	tests := []string{"1 => 2"}
	for want, task := range map[string]Task{
		"Int":                   {Signature: "fun f(n: int): Bool", Tests: tests},
		"signature: ":           {Signature: "fun f(n: Int): _", Tests: tests},
		"`1 => true`":           {Signature: signature, Tests: []string{"1 => true"}},
		"`1 to 2`":              {Signature: signature, Tests: []string{"1 to 2"}},
		"reference: it gives 1": {Signature: signature, Tests: tests, Reference: "fun f(n: Int): Int = n"},
		"the task needs one":    {Tests: tests},
		"template: ":            {Signature: signature, Template: "m + ...", Tests: tests},
		"cel has none":          {Signature: signature, Tests: tests, Context: celContext},
		`not "store"`:           {Signature: signature, Tests: tests, Context: "store"},
	} {
		if _, err := NewGrader(task, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Whatever is read survives being written and read again, and grading it never panics.
func FuzzReadTasks(f *testing.F) {
	f.Add([]byte(cleanTasks))
	f.Add([]byte("\xff\xfe[\x00]\x00"))
	f.Add([]byte(`[{"context": "shop", "signature": "f(o: Order): Bool", "tests": ["Order{items: 1} => false"], "reference": "o.isGift()"}]`))
	f.Fuzz(func(t *testing.T, data []byte) {
		tasks, err := Read(bytes.NewReader(data))
		if err != nil {
			return
		}
		written, _ := json.Marshal(tasks)
		again, err := Read(bytes.NewReader(written))
		if rewritten, _ := json.Marshal(again); err != nil || !bytes.Equal(written, rewritten) {
			t.Fatalf("%s was read back as %s, %v", written, rewritten, err)
		}
		for _, task := range tasks {
			_, _ = NewGrader(task, nil)
		}
	})
}
