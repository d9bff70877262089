package grammar_test

// The exported formats, judged by the tools that read them.

import (
	"bytes"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/docs/examples"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/stacktest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func contexts() map[string]*grammar.Context {
	return map[string]*grammar.Context{
		"paper": grammar.Paper(),
		"std":   grammar.Std(),
		"shop":  must(grammar.ParseContext("shop", examples.ShopContext)),
		"other scripts": must(grammar.ParseContext("other", `type 住所 { 国: Str, owner: 人 }
			type 人 { home: 住所, größe: Float }`)),
	}
}

func export(t *testing.T, c *grammar.Context, format string, arity int) string {
	t.Helper()
	var text strings.Builder
	if err := c.Export(&text, format, grammar.TypedOptions{Arity: arity, Recursion: c.IsPaper()}); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// nearSamples returns well-typed functions in both styles, and copies with one lexeme of the body moved.
func nearSamples(c *grammar.Context) []string {
	options := dfa.Options{Context: c, Arity: 1, Length: 22, Recursion: c.IsPaper()}
	var texts []string
	for lexemes := range must(decoder.NewUniform(must(dfa.Compile(dfa.Any(), options)), 1)).All(decoder.Shard{}) {
		changed := slices.Clone(lexemes)
		changed[21-len(texts)%7] = lexemes[21-len(texts)%10]
		texts = append(texts, grammar.Format(lexemes, grammar.Natural), grammar.Format(lexemes, grammar.Spaced), grammar.Format(changed, grammar.Spaced))
		if len(texts) >= 45 {
			break
		}
	}
	return texts
}

func TestLarkAgreesWithTheChecker(t *testing.T) {
	python := stacktest.File(t, "python/bin/python")
	for name, c := range contexts() {
		texts := append(nearSamples(c),
			`fun f0(): Str = "a b \"\\\n\u00e9 é"`, `fun f0(): Str = "\ud800"`, `fun f0(): Str = "\q"`,
			`fun f0(): Float = 120.25`, `fun f0(): Int = 01`, `fun f0(): Int = 1.0`, `funf0(): Int = 1`,
			`fun f0(p1: Bool): Int = ifp1 { 1 } else { 1 }`, `fun f0(p1: 人): Str = p1.home.owner.home.国`)
		file := filepath.Join(t.TempDir(), "grammar.lark")
		if err := os.WriteFile(file, []byte(export(t, c, "lark", 1)), 0o644); err != nil {
			t.Fatal(err)
		}
		command := exec.CommandContext(t.Context(), python, "testdata/parse_lark.py", file)
		command.Stdin = strings.NewReader(strings.Join(texts, "\n") + "\n")
		output, err := command.CombinedOutput()
		verdicts := strings.Fields(string(output))
		if err != nil || len(verdicts) != len(texts) {
			t.Fatalf("%s: %v\n%s", name, err, output)
		}
		for i, text := range texts {
			if _, err := c.Check(text); verdicts[i] != strconv.FormatBool(err == nil) {
				t.Errorf("%s: %s: Lark says %s, the checker %v", name, text, verdicts[i], err)
			}
		}
	}
}

// startLlamaServer returns the address of a server that has loaded SmolLM2.
func startLlamaServer(t *testing.T) string {
	t.Helper()
	binary, model := stacktest.File(t, "lib/ollama/llama-server"), stacktest.File(t, "models/smollm2.gguf")
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	port := strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
	if err := listener.Close(); err != nil {
		t.Fatal(err)
	}
	server := exec.CommandContext(t.Context(), binary, "--model", model, "--host", "127.0.0.1", "--port", port, "--ctx-size", "512", "--threads", "1")
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() }) // the test's context has killed it
	address := "http://127.0.0.1:" + port
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if response, err := http.Get(address + "/health"); err == nil {
			_ = response.Body.Close()
			if response.StatusCode == http.StatusOK {
				return address
			}
		}
	}
	t.Fatal("llama-server did not start")
	return ""
}

func TestLlamaServerWritesWellTypedFunctions(t *testing.T) {
	const endToken, draws = 2, 4
	address := startLlamaServer(t)
	for name, c := range contexts() {
		gbnf, ended := export(t, c, "gbnf", 2), 0
		for seed := range draws {
			request := must(json.Marshal(map[string]any{
				"prompt":  "fun f0(p1: Int): Int = (p1 + 1)\nfun f0(p1: Int, p2: Int): Bool = (p1 < p2)\n",
				"grammar": gbnf, "seed": seed, "temperature": 1, "n_predict": 48,
				"logit_bias": [][2]int{{endToken, 20}},
			}))
			response := must(http.Post(address+"/completion", "application/json", bytes.NewReader(request)))
			reply := gjson.ParseBytes(must(io.ReadAll(response.Body)))
			_ = response.Body.Close()
			if response.StatusCode != http.StatusOK {
				t.Fatalf("%s: %s", name, reply.Get("error"))
			}
			// A grammar has no bound on the length, so a draw may be cut off.
			if reply.Get("stop_type").String() != "eos" {
				continue
			}
			ended++
			text := reply.Get("content").String()
			t.Logf("%s: %s", name, text)
			if _, err := c.Check(text); err != nil {
				t.Errorf("%s: %s: %v", name, text, err)
			}
		}
		if ended == 0 {
			t.Errorf("%s: none of %d draws ended", name, draws)
		}
	}
}
