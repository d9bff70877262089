package golang

// The Go toolchain as a judge of the typed grammar, the emitter and the interpreter.

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
)

var samples = flag.Int("samples", 200, "uniform samples of each context that the Go compiler judges")

// samplesPerTemplate is small, because draws from one template are nearly all
// of its greatest length and its most prolific signature.
const samplesPerTemplate = 20

// randomTemplate is any function, or one with parameters of random types.
func randomTemplate(c *grammar.Context, random *rand.Rand) (template string, written int) {
	all := slices.Concat(c.Types, (*ast.Context)(c).Mentioned())
	anyType := func() string { return all[random.IntN(len(all))].Name }
	arity := random.IntN(4)
	if arity == 0 {
		return "...", 7
	}
	params := make([]string, arity)
	result := "_"
	for i := range params {
		typ := anyType()
		params[i] = fmt.Sprintf("p%d: %s", i+1, typ)
		if random.IntN(3) == 0 {
			result = typ
		}
	}
	return "fun f0(" + strings.Join(params, ", ") + "): " + result + " = ...", 6 + 4*arity
}

// edgeLiterals join the pool for every other template.
var edgeLiterals = []string{"9223372036854775807", "300", "0.0", "0.1", `"2024-02-29"`, `"7"`, `" é\n"`}

// draw returns uniform samples of random templates, each under a name of its own.
func draw(t *testing.T, c *grammar.Context, recursion bool) []string {
	t.Helper()
	var functions []string
	random := rand.New(rand.NewPCG(3, 4))
	for round := 0; len(functions) < *samples; round++ {
		source, written := randomTemplate(c, random)
		template, err := grammar.ParseTemplate(source, "")
		if err != nil {
			t.Fatal(err)
		}
		options := dfa.Options{Context: c, Arity: 1, MaxLength: written + 6 + random.IntN(22), Recursion: recursion}
		if c.Extended { // counting is much dearer with binders
			options.Depth, options.MaxLength, options.PoolOnly = 1, written+6+random.IntN(10), true
		}
		if round%2 == 1 {
			options.Literals = edgeLiterals
		}
		language, err := dfa.Compile(dfa.FromTemplate(template), options)
		if errors.Is(err, dfa.ErrEmpty) && c.Extended {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		uniform, err := decoder.NewUniform(language, uint64(round))
		if errors.Is(err, dfa.ErrLimit) && c.Extended && round < *samples { // a few signatures are too dear to count
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		enough := min(len(functions)+samplesPerTemplate, *samples)
		for lexemes := range uniform.All(decoder.Shard{}) {
			if len(functions) == enough {
				break
			}
			lexemes = slices.Clone(lexemes)
			for i := range lexemes {
				if lexemes[i] == "f0" {
					lexemes[i] = "sample" + strconv.Itoa(len(functions))
				}
			}
			functions = append(functions, grammar.Format(lexemes, grammar.Natural))
		}
	}
	return functions
}

// usesOfEverything reaches the declarations that samples might miss.
func usesOfEverything(c *grammar.Context) []string {
	var uses []string
	for _, typ := range c.Types {
		uses = append(uses, fmt.Sprintf("fun use0(a0: %s): Bool = (a0 == a0)", typ))
		for _, field := range typ.Fields {
			uses = append(uses, fmt.Sprintf("fun use0(a0: %s): %s = a0.%s", typ, field.Type, field.Name))
		}
	}
	for _, constant := range c.Constants {
		uses = append(uses, fmt.Sprintf("fun use0(): %s = %s", constant.Type, constant.Name))
	}
	for _, f := range c.Functions {
		var params, args []string
		for i, param := range allParams(f) {
			args = append(args, fmt.Sprintf("a%d", i))
			params = append(params, args[i]+": "+param.Type.Name)
		}
		name := f.Name
		if f.Receiver != nil {
			name, args = "a0."+name, args[1:]
		}
		uses = append(uses, fmt.Sprintf("fun use0(%s): %s = %s(%s)", strings.Join(params, ", "), f.Result, name, strings.Join(args, ", ")))
	}
	return uses
}

func TestSamplesCompile(t *testing.T) {
	contexts := map[string]*grammar.Context{
		"paper": grammar.Paper(), "std": grammar.Std(), "hand-written": parseContext(t, handWritten),
		"collections": parseContext(t, handWrittenCollections), "version 1": releasedAwkward(t),
	}
	for _, importPath := range []string{shopPath, "strings", "math", "time", "net/url", awkwardPath} {
		contexts[strings.TrimPrefix(importPath, modulePath+"/")] = contextOf(t, importPath).Context
	}
	for name, c := range contexts {
		t.Run(name, func(t *testing.T) {
			m := newModule(t)
			m.emit("samples", "", c, draw(t, c, true)...)
			m.emit("uses", "", c, usesOfEverything(c)...)
			m.run("build", "./samples", "./uses")
		})
	}
}

var argumentsByType = map[string][]string{
	"Int":   {"0", "1", "-1", "7", "-9223372036854775807 - 1", "9223372036854775807"},
	"Float": {"0.0", "-0.0", "0.1", "-2.5", "1.0 / 3.0", "1.0 / 0.0", "0.0 / 0.0"},
	"Bool":  {"true", "false"},
	"Str":   {`""`, `"12"`, `"1999-12-31"`, `" Größe ß "`},
	"Pair":  {"mkPair(1, -2)", "mkPair(0, 0)"},
	"Path":  {"tmp(1)", `toPath("a/b")`},
	"Date":  {`parseDate("2024-02-29")`, `parseDate("9999-12-31")`},
}

func TestInterpreterAgreesWithGo(t *testing.T) {
	std := grammar.Std()
	interpreter := grammar.NewInterpreter(std)
	random := rand.New(rand.NewPCG(1, 2))
	// Without self-calls, because Go cannot recover from a stack overflow.
	functions := draw(t, std, false)
	var calls, want []string
	for _, source := range functions {
		f, err := std.Check(source)
		if err != nil {
			t.Fatal(err)
		}
		var values []grammar.Value
		var args []string
		for _, param := range f.Params {
			choices := argumentsByType[param.Type.Name]
			i := random.IntN(len(choices))
			value, err := interpreter.ParseValue(choices[i])
			if err != nil {
				t.Fatal(err)
			}
			values, args = append(values, value), append(args, fmt.Sprintf("a%s%d()", param.Type, i))
		}
		calls = append(calls, f.Name+"("+strings.Join(args, ", ")+")")
		result, err := interpreter.Run(f, values...)
		want = append(want, asGoPrints(t, result, err))
	}
	for typ, choices := range argumentsByType {
		for i, choice := range choices {
			functions = append(functions, fmt.Sprintf("fun a%s%d(): %s = %s", typ, i, typ, choice))
		}
	}
	m := newModule(t)
	m.emit("program", "main", std, functions...)
	failures := 0
	for i, got := range m.evaluate(nil, calls) {
		if strings.HasPrefix(got, "panic:") {
			got = "panic"
			failures++
		}
		if got != want[i] {
			t.Errorf("%s\n%s: Go gives %s, the interpreter %s", functions[i], calls[i], got, want[i])
		}
	}
	t.Logf("%d calls gave a value, and %d failed", len(calls)-failures, failures)
	if failures > len(calls)/2 {
		t.Error("too few calls gave a value for the comparison to mean much")
	}
}

// asGoPrints is %#v of the value that emitted code should have. That tells apart any two Floats but NaNs.
func asGoPrints(t *testing.T, value grammar.Value, err error) string {
	t.Helper()
	if err != nil {
		return "panic"
	}
	var plain any
	if err := value.Decode(&plain); err != nil {
		t.Fatal(err)
	}
	switch plain := plain.(type) {
	case [2]int64:
		return fmt.Sprintf("main.Pair{First:%d, Second:%d}", plain[0], plain[1])
	case time.Time:
		return strconv.FormatInt(plain.Unix()/(24*60*60), 10)
	}
	return fmt.Sprintf("%#v", plain)
}
