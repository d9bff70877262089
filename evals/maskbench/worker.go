// Times our engine, in a process of its own. Like peers/driver.cc for the peers,
// it reads the folder, times the calls and prints a measurement as JSON.

package main

import (
	"cmp"
	"errors"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
	"time"

	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/tokenizer"
)

// warmFunctions is how many of the last functions are replayed a second time.
const warmFunctions = 50

// grammarSeparator stands between the grammars, or our templates, in a worker's file.
const grammarSeparator = "\x00"

// measurement is what a worker prints. Its times still include the timer's cost.
type measurement struct {
	Setup        time.Duration   `json:"setup_ns"`
	FirstMask    time.Duration   `json:"first_mask_ns"`
	Compile      []time.Duration `json:"compile_ns"` // for each grammar
	TimerCost    float64         `json:"timer_ns"`
	SetupBytes   int64           `json:"setup_bytes"`
	GrammarBytes int64           `json:"grammar_bytes"`
	Functions    int             `json:"functions"`
	New          []time.Duration `json:"new_ns"`
	Warm         []time.Duration `json:"warm_ns"`

	sequences [][]tokenizer.Token // what the worker was given
}

var epoch = time.Now()

// now reads only the monotonic clock, unlike time.Now.
func now() time.Duration { return time.Since(epoch) }

// leastCost is the time of one operation in nanoseconds, in the best of many batches.
func leastCost(operation func()) float64 {
	const batch = 1000
	least := time.Duration(math.MaxInt64)
	for range 50 {
		start := now()
		for range batch {
			operation()
		}
		least = min(least, now()-start)
	}
	return float64(least) / batch
}

func liveHeap() int64 {
	runtime.GC()
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return int64(memory.HeapAlloc)
}

func newBitmask(vocabulary *tokenizer.Vocabulary) []uint32 {
	return make([]uint32, (vocabulary.Size()+31)/32)
}

func allows(bitmask []uint32, token tokenizer.Token) bool {
	return bitmask[token/32]>>(token%32)&1 == 1
}

type worker struct {
	measurement
	workload   workload
	vocabulary *tokenizer.Vocabulary
	context    *grammar.Context // read with the first template, and then kept
	matcher    *mask.Matcher
	bitmask    []uint32
}

func measureGuided(w workload, folder string, budget time.Duration, profile string) (*measurement, error) {
	var readErr error
	read := func(name string) []byte {
		content, err := os.ReadFile(filepath.Join(folder, name))
		readErr = errors.Join(readErr, err)
		return content
	}
	w.context = string(read("context"))
	templates := strings.Split(string(read("grammars")), grammarSeparator)
	vocabulary, vocabularyErr := parseVocabulary(read("vocabulary"))
	sequences, sequencesErr := parseSequences(read("sequences"))
	if err := cmp.Or(readErr, vocabularyErr, sequencesErr); err != nil {
		return nil, err
	}
	k := &worker{workload: w, vocabulary: vocabulary, bitmask: newBitmask(vocabulary)}
	// What we write to is written once now, so that its page faults are not timed.
	touched := func(n int) []time.Duration { return slices.Repeat([]time.Duration{1}, n)[:0] }
	tokens := len(slices.Concat(sequences...))
	k.New, k.Warm, k.Compile = touched(tokens), touched(tokens), touched(len(templates))
	clear(k.bitmask)

	emptyHeap, start := liveHeap(), now()
	mask.Prepare(vocabulary)
	k.Setup = now() - start
	setupHeap := liveHeap()

	stopProfile, err := startProfile(profile)
	if err != nil {
		return nil, err
	}
	k.Functions, err = k.replay(templates, sequences, budget, &k.New)
	if err = errors.Join(err, stopProfile()); err != nil {
		return nil, err
	}
	k.SetupBytes, k.GrammarBytes = setupHeap-emptyHeap, liveHeap()-setupHeap
	k.TimerCost = leastCost(func() { now() })
	if len(templates) == 1 {
		_, err = k.replay(nil, sequences[max(0, k.Functions-warmFunctions):k.Functions], budget/4, &k.Warm)
	}
	return &k.measurement, err
}

func (k *worker) compile(template string) (err error) {
	if k.context == nil {
		if k.context, err = k.workload.loadContext(); err != nil {
			return err
		}
	}
	k.matcher, err = k.workload.newMatcher(k.context, template, k.vocabulary)
	return err
}

// replay compiles a template before each function, for as long as there is one. It goes on until the budget is
// spent, but not before the first two templates have had their functions, and returns how many it finished.
func (k *worker) replay(templates []string, sequences [][]tokenizer.Token, budget time.Duration, times *[]time.Duration) (int, error) {
	done := 0
	for start := now(); done < len(sequences) && (done < min(2, len(templates)) || now()-start < budget); done++ {
		began := now()
		if done >= len(templates) {
			k.matcher.Reset()
		} else if err := k.compile(templates[done]); err != nil {
			return done, err
		}
		before := now()
		if done < len(templates) {
			k.Compile = append(k.Compile, before-began)
		}
		for _, token := range sequences[done] {
			if err := k.matcher.FillBitmask(k.bitmask); err != nil {
				return done, err
			}
			if k.FirstMask == 0 {
				k.FirstMask = now() - began
			}
			if err := k.matcher.Accept(token); err != nil {
				return done, err
			}
			if !allows(k.bitmask, token) {
				return done, errors.New("a mask lacks the next token")
			}
			after := now()
			*times, before = append(*times, after-before), after
		}
		if done == 0 && len(templates) > 0 {
			start = now() // the budget is for what follows the cold start
		}
	}
	return done, nil
}

func startProfile(path string) (stop func() error, err error) {
	if path == "" {
		return func() error { return nil }, nil
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	if err := pprof.StartCPUProfile(file); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return func() error {
		pprof.StopCPUProfile()
		return file.Close()
	}, nil
}
