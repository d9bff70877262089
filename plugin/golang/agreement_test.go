package golang

// Emitted Go against the interpreter, over real packages. testdata/judge makes the calls.

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
)

var calls = flag.Int("calls", 400, "random calls over each context on which the interpreter and emitted Go must agree")

const callsPerFunction = 4

const (
	ollamaPath = "github.com/ollama/ollama/api"
	openAIPath = "github.com/sashabaranov/go-openai"
)

// pure lists what random functions may call of other people's packages. None of it opens a socket or a file, reads the clock, or changes its arguments.
var pure = regexp.MustCompile(`^(` +
	`defaultOptions|formatParams|newToolPropertiesMap|canonicalHeaderKey|detectContentType|parseCookie|parseSetCookie|statusText|` +
	`(Duration|TimeDuration|ThinkValue|Thinking|UUID|URL|Userinfo|Values|Header|Protocols|FileMode|Embedding|ToolProperty)\.\w+|` +
	`Time\.(add|addDate|after|before|compare|day|equal|format|hour|isZero|month|sub|unix|utc|weekday|year)|` +
	`(Request|Response|HttpResponse)\.(cookie|cookies|cookiesNamed|location|protoAtLeast|referer|userAgent)|` +
	`\w+\.(string|error|marshalJSON|isValid|len|toMap|header|hasJSONResponse|getOutputText|convert|toEmbeddingResponse))$`)

const handWrittenCollections = `
type Sku = Str
type Cents = Int
type Lines = List<Line>
type Tree = Map<Str, Tree>
type Line { sku: Sku, price: Cents, weight: Float, note: Str?, tags: List<Str> }
type Cart { lines: Lines, gift: Line?, next: Cart?, stock: Map<Sku, Int>, flags: Map<Bool, List<Float>>?, size: Int, tree: Tree }
val sizes: List<Int> = [1, 2, 3]
fun Cart.size(): Int = size(this.lines)
fun cost(l: Line): Cents = l.price
fun cost(ls: Lines): Cents = sum(ls.map(l, cost(l)))
fun cost(c: Cart, n: Int): Cents = cost(c.lines) * Cents(n)
fun List<Int>.head(): Int = this[0]
`

func TestRandomCallsAgree(t *testing.T) {
	sources := map[string]string{"handwritten": handWrittenCollections}
	for name, importPath := range map[string]string{"shop": shopPath, "awkward": awkwardPath, "ollama": ollamaPath, "openai": openAIPath, "http": "net/http"} {
		sources[name] = contextOf(t, importPath).source
	}
	files := map[string]string{}
	for name, source := range sources {
		g := &generator{Rand: rand.New(rand.NewPCG(7, 8)), context: parseContext(t, source), functions: map[*grammar.Type][]*grammar.Function{}}
		isOurs := name == "shop" || name == "awkward"
		for _, f := range g.context.Functions {
			if f.Body != nil || pure.MatchString(f.FullName()) || isOurs && isDeclaredInModule(f) {
				g.functions[f.Receiver] = append(g.functions[f.Receiver], f)
			}
		}
		var names, functions, quoted []string
		for i := range *calls / callsPerFunction {
			names = append(names, "Random"+strconv.Itoa(i))
			functions = append(functions, g.function(names[i]))
			quoted = append(quoted, strconv.Quote(functions[i]))
		}
		file, err := Emit(g.context, functions, EmitOptions{})
		if err != nil {
			t.Fatal(name, err)
		}
		files[name+"/emitted.go"] = fmt.Sprintf("%s\nvar Functions = []any{%s}\n", file, strings.Join(names, ", "))
		files[name+"_suite.go"] = fmt.Sprintf("package main\nimport %q\nfunc init() { suites = append(suites, suite{%q, %q, %d, []string{%s}, generated.Functions}) }\n",
			modulePath+"/plugin/golang/testdata/judge/"+name, name, source, *calls, strings.Join(quoted, ",\n"))
	}
	output := runJudge(t, files)
	if strings.Contains(output, "DIFFERENT") {
		t.Fatalf("%.20000s", output)
	}
	t.Log("\n" + output)
	if strings.Count(output, "\n") != len(sources) {
		t.Fatal("want a line for each context")
	}
	for line := range strings.Lines(output) {
		var counts map[string]int
		name, text, _ := strings.Cut(line, " ")
		if err := json.Unmarshal([]byte(text), &counts); err != nil {
			t.Fatal(err)
		}
		if counts["calls"] != *calls || counts["failures"] > *calls/2 || min(counts["on Go values"], counts["through the runner"]) < *calls/10 {
			t.Errorf("%s: too few calls gave a value for the comparison to mean much", name)
		}
	}
}

func isDeclaredInModule(f *grammar.Function) bool {
	if f.Receiver != nil {
		return f.Receiver.Go != nil && strings.Contains(f.Receiver.Go.Spec, modulePath)
	}
	return strings.Contains(f.Go.Spec, modulePath)
}

// runJudge lays the files over testdata/judge, so that they can import what this module can.
func runJudge(t *testing.T, files map[string]string) string {
	t.Helper()
	folder, err := filepath.Abs("testdata/judge")
	if err != nil {
		t.Fatal(err)
	}
	m, overlay := scratchModule{t, t.TempDir()}, map[string]string{}
	for name, text := range files {
		m.write(name, text)
		overlay[filepath.Join(folder, name)] = filepath.Join(m.root, name)
	}
	listing, err := json.Marshal(map[string]any{"Replace": overlay})
	if err != nil {
		t.Fatal(err)
	}
	m.write("overlay.json", string(listing))
	command := exec.Command("go", "run", "-overlay", filepath.Join(m.root, "overlay.json"), folder)
	command.Env = append(os.Environ(), "GUIDED_CACHE="+m.root, "TZ=UTC")
	var logged strings.Builder
	command.Stderr = &logged
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%v\n%.20000s", err, logged.String())
	}
	return string(output)
}
