package llamaserver

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/stacktest"
	"github.com/guided/guided/plugin/internal/enginetest"
	"github.com/guided/guided/plugin/internal/llamaapi"
)

func openFile(t testing.TB, file string, o Options) *Model {
	t.Helper()
	stacktest.Ollama(t)
	m, err := Open(t.Context(), file, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = m.Close() })
	return m
}

// A meter counts a server's completions, and the prompt tokens that it says it read for them.
type meter struct {
	http.RoundTripper
	completions, tokensRead atomic.Int64
}

func countRequests(m *Model) *meter {
	client := m.process.Load().client
	counter := &meter{RoundTripper: client.Transport}
	client.Transport = counter
	return counter
}

func (m *meter) RoundTrip(request *http.Request) (*http.Response, error) {
	if request.URL.Path != "/completion" {
		return m.RoundTripper.RoundTrip(request)
	}
	m.completions.Add(1)
	body := bytes.Replace(enginetest.Must(io.ReadAll(request.Body)), []byte(`"response_fields":[`), []byte(`"response_fields":["timings",`), 1)
	request.Body, request.ContentLength = io.NopCloser(bytes.NewReader(body)), int64(len(body))
	response, err := m.RoundTripper.RoundTrip(request)
	if err == nil {
		body = enginetest.Must(io.ReadAll(response.Body))
		_ = response.Body.Close()
		response.Body = io.NopCloser(bytes.NewReader(body))
		for _, answer := range gjson.ParseBytes(body).Array() {
			m.tokensRead.Add(answer.Get("timings.prompt_n").Int())
		}
	}
	return response, err
}

// tinyShared is many times as long as the sliding window. A tiny model's tokens are bytes.
var tinyShared = strings.Repeat("fun twice(x: Int): Int = x + x\n", 6)

func openTask(t *testing.T, m *Model, shared, task string) *session {
	return enginetest.Must(m.Open(t.Context(), decoder.Prompt{Document: shared + task, SharedBytes: len(shared)})).(*session)
}

// letters are the tokens from "a" to "z".
var letters = func() (tokens []decoder.Token) {
	for b := 'a'; b <= 'z'; b++ {
		tokens = append(tokens, decoder.Token(3+b))
	}
	return tokens
}()

// wander asks as searches do, and worse: in batches and alone, growing branches
// past the sliding window and cutting them back, at times to nothing.
func wander(t *testing.T, s *session, seed uint64) (steps []decoder.Step, answers []decoder.Distribution) {
	random := rand.New(rand.NewPCG(seed, 0))
	branches := [][]decoder.Token{letters[:5]}
	for round := range 10 {
		batch := make([]decoder.Step, 1+random.IntN(maxSlots+1))
		for i := range batch {
			branch := branches[random.IntN(len(branches))]
			branch = slices.Clone(branch[:max(len(branch)-random.IntN(8), min(5, len(branch)))])
			for range 1 + random.IntN(tinySlidingWindow) {
				branch = append(branch, letters[random.IntN(len(letters))])
			}
			branches = append(branches, branch)
			batch[i] = decoder.Step{Tokens: branch, Allowed: letters[i : 20+i]}
		}
		if round%4 == 3 {
			batch[0].Tokens = letters[:random.IntN(5)]
		}
		if steps = append(steps, batch...); round%3 == 1 {
			for _, step := range batch {
				answers = append(answers, enginetest.Must(s.Next(t.Context(), step)))
			}
		} else {
			answers = append(answers, enginetest.Must(s.NextBatch(t.Context(), batch))...)
		}
	}
	return steps, answers
}

// freshLogProbs has a server read all the tokens anew, and list its whole vocabulary.
func freshLogProbs(t *testing.T, judge *Model, tokens []decoder.Token) []float64 {
	request := llamaapi.Greedy(tokens)
	request.CachePrompt, request.Listed, request.Bias = false, tinyTokens, [][2]float64{{float64(letters[0]), 200}}
	logProbs := make([]float64, tinyTokens)
	for _, entry := range enginetest.Must(judge.process.Load().complete(t.Context(), request))[0].Get("0.top_logprobs").Array() {
		logProbs[entry.Get("id").Int()] = entry.Get("logprob").Float()
	}
	return logProbs
}

// roundingError is what another batching of the same tokens may change, in nats.
const roundingError = 0.02

func checkAgainstFreshRuns(t *testing.T, judge *Model, s *session, steps []decoder.Step, answers []decoder.Distribution) {
	t.Helper()
	for i, step := range steps {
		want, d := freshLogProbs(t, judge, slices.Concat(s.prompt, step.Tokens)), answers[i]
		if len(d.Tokens) != len(step.Allowed) {
			t.Fatalf("step %d has %d tokens, want %d", i, len(d.Tokens), len(step.Allowed))
		}
		for j, token := range d.Tokens {
			if off := (d.LogProbs[j] - d.LogProbs[0]) - (want[token] - want[d.Tokens[0]]); math.Abs(off) > roundingError {
				t.Fatalf("step %d: token %d is %.4f nats off a fresh run", i, token, off)
			}
		}
	}
}

func forEachArchitecture(t *testing.T, test func(t *testing.T, file string)) {
	for name, model := range map[string]tinyModel{"sliding window": slidingWindowModel(), "hybrid": hybridModel()} {
		t.Run(name, func(t *testing.T) {
			t.Setenv("GUIDED_CACHE", t.TempDir())
			t.Setenv("LLAMA_ARG_THREADS", "1")
			test(t, model.write(t, 1))
		})
	}
}

func TestProbabilitiesEqualAFreshRuns(t *testing.T) {
	forEachArchitecture(t, func(t *testing.T, file string) {
		judge := openFile(t, file, Options{})
		for run := range uint64(2) { // the second restores the cache
			m := openFile(t, file, Options{})
			for task, s := range []*session{
				openTask(t, m, tinyShared, "the square of n"),
				openTask(t, m, tinyShared, "the cube of n"),
				openTask(t, m, tinyShared[:100]+"another context", "the cube of n"),
				openTask(t, m, "", tinyShared[:60]),
			} {
				steps, answers := wander(t, s, 10*run+uint64(task))
				checkAgainstFreshRuns(t, judge, s, steps, answers)
			}
		}
	})
}

func TestConcurrentSessionsDoNotMix(t *testing.T) {
	forEachArchitecture(t, func(t *testing.T, file string) {
		m, judge := openFile(t, file, Options{}), openFile(t, file, Options{})
		var group sync.WaitGroup
		checks := make([]func(), 4)
		// The last outgrows the window, so the server starts again under the others.
		for i, shared := range []string{tinyShared, tinyShared, tinyShared[:100], strings.Repeat(tinyShared, 5)[:800]} {
			group.Go(func() {
				s := openTask(t, m, shared, strings.Repeat("task ", i+1))
				steps, answers := wander(t, s, uint64(i))
				checks[i] = func() { checkAgainstFreshRuns(t, judge, s, steps[:8], answers) }
			})
		}
		group.Wait()
		for _, check := range checks {
			check()
		}
		if small, large := judge.Setup().Window, m.Setup().Window; small != firstWindow || large != 2*firstWindow {
			t.Errorf("the windows are %d and %d", small, large)
		}
	})
}

func TestBatchReadsOnlyItsOwnTokens(t *testing.T) {
	forEachArchitecture(t, func(t *testing.T, file string) {
		m := openFile(t, file, Options{})
		s := openTask(t, m, tinyShared, "the square of n")
		enginetest.Must(s.NextBatch(t.Context(), []decoder.Step{{Tokens: letters[:5], Allowed: letters}}))
		var batch []decoder.Step
		for _, letter := range letters[:maxSlots] {
			batch = append(batch, decoder.Step{Tokens: append(letters[:5:5], letter), Allowed: letters})
		}
		requests := countRequests(m)
		enginetest.Must(s.NextBatch(t.Context(), batch))
		if read := requests.tokensRead.Load(); read < maxSlots || read > 8*maxSlots {
			t.Errorf("the model read %d tokens", read)
		}
	})
}

func TestFewerRequestsThanSteps(t *testing.T) {
	m := openReal(t, "smollm2")
	requests := countRequests(m)
	echo := enginetest.Case{Context: grammar.Std(), Template: "fun motto(): Str = ...", MaxLength: 8, Pattern: ".*"}
	for name, test := range map[string]struct {
		enginetest.Case
		decoder.Options
	}{
		"search": {enginetest.Cases()[3], decoder.Options{Budget: 40, N: 5}},
		"greedy": {echo, decoder.Options{Temperature: new(0.0), Task: decoder.Task{Description: `The text "one two three four five six seven eight nine ten".`}}},
	} {
		requests.completions.Store(0)
		steps := test.Decode(t, m, test.Options)[0].ModelCalls
		if made := requests.completions.Load(); made >= int64(steps) {
			t.Errorf("%s made %d requests for %d steps", name, made, steps)
		}
	}
}

func TestDraftEqualsSteps(t *testing.T) { enginetest.CheckDraft(t, openReal(t, "smollm2")) }
