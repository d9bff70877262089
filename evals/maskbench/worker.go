// Times our engine, in a process of its own. Like peers/driver.cc for the peers,
// it reads the folder, times the calls and prints a measurement as JSON.

package main

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/tokenizer"
)

// warmFunctions is how many of the last functions are replayed a second time.
const warmFunctions = 50

// measurement is what a worker prints. Its times still include the timer's cost.
type measurement struct {
	Setup        time.Duration   `json:"setup_ns"`
	FirstMask    time.Duration   `json:"first_mask_ns"`
	TimerCost    float64         `json:"timer_ns"`
	SetupBytes   int64           `json:"setup_bytes"`
	GrammarBytes int64           `json:"grammar_bytes"`
	Functions    int             `json:"functions"`
	New          []time.Duration `json:"new_ns"`
	Warm         []time.Duration `json:"warm_ns"`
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
	matcher *mask.Matcher
	bitmask []uint32
}

func measureGuided(w workload, folder string, budget time.Duration, profile string) (*measurement, error) {
	vocabularyLines, vocabularyErr := os.ReadFile(filepath.Join(folder, "vocabulary"))
	sequenceLines, sequencesErr := os.ReadFile(filepath.Join(folder, "sequences"))
	if err := errors.Join(vocabularyErr, sequencesErr); err != nil {
		return nil, err
	}
	vocabulary, vocabularyErr := parseVocabulary(vocabularyLines)
	sequences, sequencesErr := parseSequences(sequenceLines)
	if err := errors.Join(vocabularyErr, sequencesErr); err != nil {
		return nil, err
	}
	k := &worker{bitmask: newBitmask(vocabulary)}
	// The slices of times are written once now, so that their page faults are not timed.
	tokens := len(slices.Concat(sequences...))
	k.New, k.Warm = slices.Repeat([]time.Duration{1}, tokens)[:0], slices.Repeat([]time.Duration{1}, tokens)[:0]

	emptyHeap, start := liveHeap(), now()
	mask.Prepare(vocabulary)
	k.Setup = now() - start
	setupHeap := liveHeap()

	stopProfile, err := startProfile(profile)
	if err != nil {
		return nil, err
	}
	err = k.firstMask(w, vocabulary)
	if err == nil {
		k.Functions, err = k.replay(sequences, budget, &k.New)
	}
	if err = errors.Join(err, stopProfile()); err != nil {
		return nil, err
	}
	k.SetupBytes, k.GrammarBytes = setupHeap-emptyHeap, liveHeap()-setupHeap
	k.TimerCost = leastCost(func() { now() })
	_, err = k.replay(sequences[max(0, k.Functions-warmFunctions):k.Functions], budget/4, &k.Warm)
	return &k.measurement, err
}

func (k *worker) firstMask(w workload, vocabulary *tokenizer.Vocabulary) (err error) {
	start := now()
	if k.matcher, err = w.newMatcher(vocabulary); err == nil {
		err = k.matcher.FillBitmask(k.bitmask)
	}
	k.FirstMask = now() - start
	return err
}

// replay goes on until the budget is spent, and returns how many functions it finished.
func (k *worker) replay(sequences [][]tokenizer.Token, budget time.Duration, times *[]time.Duration) (int, error) {
	done := 0
	for start := now(); done < len(sequences) && now()-start < budget; done++ {
		k.matcher.Reset()
		before := now()
		for _, token := range sequences[done] {
			if err := k.matcher.FillBitmask(k.bitmask); err != nil {
				return done, err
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
