package golang

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

const unrulyPath = modulePath + "/plugin/golang/testdata/unruly"

func startRunner(t *testing.T, c *grammar.Context, o RunOptions) (*Runner, *grammar.Interpreter) {
	t.Helper()
	t.Setenv("GUIDED_CACHE", t.TempDir())
	runner, err := Start(context.Background(), c, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = runner.Close() })
	in := grammar.NewInterpreter(c)
	runner.Bind(in)
	return runner, in
}

// expectValues takes each expression with its value, or with "error: " and a part of its error.
func expectValues(t *testing.T, in *grammar.Interpreter, cases ...[2]string) {
	t.Helper()
	for _, tc := range cases {
		v, err := in.ParseValue(tc[0])
		if part, fails := strings.CutPrefix(tc[1], "error: "); fails && (err == nil || !strings.Contains(err.Error(), part)) || !fails && (err != nil || v.String() != tc[1]) {
			t.Errorf("%s = %s, %v; want %s", tc[0], v, err, tc[1])
		}
	}
}

func TestGoCodeRuns(t *testing.T) {
	c := contextOf(t, unrulyPath).Context
	if _, err := grammar.NewInterpreter(c).ParseValue("loud(1)"); !errors.Is(err, grammar.ErrUnbound) || !strings.Contains(err.Error(), "--run-go") {
		t.Errorf("without a runner: %v", err)
	}
	var printed strings.Builder
	runner, in := startRunner(t, c, RunOptions{Output: &printed, Timeout: time.Minute})
	event, err := in.ParseValue("newEvent(1)")
	if err != nil {
		t.Fatal(err)
	}
	expectValues(t, in,
		[2]string{"total([square(2), newEvent(1).shape])", "8"},
		[2]string{"day(3).sub(newEvent(0).at) == hour * 48", "true"},
		[2]string{"day(0)", `<Time "1970-01-01 00:00:00 +0000 UTC">`},
		[2]string{"[newEvent(1) == newEvent(1), newEvent(1) == newEvent(2), newEvent(0) == Event{at: day(1), shape: square(2)}]", "[true, false, true]"},
		[2]string{"Event{}.at.isZero()", "true"},
		[2]string{"Event{}.shape.area()", "error: nil pointer"},
		[2]string{"loud(100000)", "100000"},
		[2]string{"reads()", "error: EOF"},
		[2]string{"panics()", `error: panics: panic: oh \x1b[31mno`},
		[2]string{"leaves()", "error: ended its goroutine"},
		[2]string{"huge()", "error: size limit"},
		[2]string{"exits()", "error: exit status 3"},
		[2]string{"crashes()", "error: panic: elsewhere"},
		[2]string{"greedy()", "error: memory limit"},
	)

	// A value from before the program ended is still good, also for several goroutines.
	f, err := c.Check("fun f(e: Event, t: Time): Int = e.shape.area() + t.sub(e.at).microseconds()")
	if err != nil {
		t.Fatal(err)
	}
	moment, _, err := types.FromGoJSON(c.Type("Time"), nil, []byte(`"1970-01-02T01:00:00.000003+01:00"`))
	if err != nil {
		t.Fatal(err)
	}
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			if v, err := in.Run(f, event, moment); err != nil || v.Int() != 7 {
				t.Errorf("got %s, %v; want 7", v, err)
			}
		})
	}
	group.Wait()

	for text, want := range map[string]string{`"3h"`: "3", `"soon"`: "invalid duration"} {
		given, _, _ := types.FromGoJSON(c.Type("Event"), nil, []byte(text))
		f, _ := c.Check("fun f(e: Event): Int = e.at.hour()")
		if v, err := in.Run(f, given); !strings.Contains(fmt.Sprint(v, err), want) {
			t.Errorf("the hour of %s: %s, %v; want %s", text, v, err, want)
		}
	}

	runner.timeout = 50 * time.Millisecond
	for range maxHangs {
		expectValues(t, in, [2]string{"hangs()", "error: time limit of 50ms"})
	}
	runner.timeout = time.Minute
	expectValues(t, in, [2]string{"hangs()", "error: no longer called"}, [2]string{"square(3).area()", "9"})

	if err := runner.Close(); err != nil || !runner.process.hasEnded() {
		t.Errorf("the program was left running: %v", err)
	}
	expectValues(t, in, [2]string{"loud(1)", "error: closed"})
	if text := printed.String(); !strings.HasPrefix(text, "starting\nnoise\n") || !strings.HasSuffix(text, "left out)\n") || len(text) > maxOutputBytes+100 {
		t.Errorf("%d bytes of output: %.40q", len(text), text)
	}
}

func TestProgramFollowsItsPackage(t *testing.T) {
	m := scratchModule{t, t.TempDir()}
	m.write("go.mod", "module example.com/old\n\ngo 1.16\n")
	t.Setenv("GUIDED_CACHE", t.TempDir())
	t.Setenv("GOPROXY", "off")
	c := parseContext(t, `fun answer(): Int @go("example.com/old/internal/p.Answer int")`)
	run := func(declarations string) (text string, built os.FileInfo) {
		m.write("internal/p/p.go", "package p\n\n"+declarations+"\n")
		runner, err := Start(context.Background(), c, RunOptions{Dir: m.root, Timeout: time.Minute})
		if err != nil {
			return err.Error(), nil
		}
		defer func() { _ = runner.Close() }()
		in := grammar.NewInterpreter(c)
		runner.Bind(in)
		v, err := in.ParseValue("answer()")
		if built, statErr := os.Stat(runner.program); errors.Join(err, statErr) == nil {
			return v.String(), built
		}
		return err.Error(), nil
	}
	first, built := run("func Answer() int { return 1 }")
	again, kept := run("func Answer() int { return 1 }")
	if first != "1" || again != "1" || !os.SameFile(built, kept) {
		t.Errorf("got %s and then %s, or the program was built twice", first, again)
	}
	for declarations, want := range map[string]string{
		"func Answer() int { return 2 }":                              "2",
		"func Question() int { return 2 }":                            "\nundefined: p_0.Answer",
		"func init() { panic(`no`) }\nfunc Answer() int { return 2 }": "initializing the Go packages: the Go code ended its program (exit status 2): panic: no",
	} {
		if got, _ := run(declarations); !strings.HasSuffix(got, want) {
			t.Errorf("%s: got %s, want %s", declarations, got, want)
		}
	}
	if left, _ := filepath.Glob(filepath.Join(m.root, "*")); len(left) != 2 {
		t.Errorf("the module now has %v", left)
	}
}

func TestStartNeedsGoOnlyForGoCode(t *testing.T) {
	t.Setenv("PATH", "")
	_, in := startRunner(t, parseContext(t, `val may: Int @go("time.May int") = 5`), RunOptions{})
	expectValues(t, in, [2]string{"may", "5"})
	for declaration, want := range map[string]string{
		`fun g(): Int @go("os.Getpid int")`:       "go command is not on the PATH",
		`fun g(): Int @go("os.Getpid(); evil()")`: "annotation",
	} {
		if _, err := Start(context.Background(), parseContext(t, declaration), RunOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %s", declaration, err, want)
		}
	}
}
