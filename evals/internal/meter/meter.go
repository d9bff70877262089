// Package meter caches a model's answers and counts their cost. Attempts often
// put the same step to the model. It is asked only once, but each attempt is
// charged the call and its time, so that none looks cheaper for running later.
package meter

import (
	"cmp"
	"context"
	"fmt"
	"hash/maphash"
	"slices"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/guided/guided/decoder"
)

const (
	cachedSteps = 20_000
	// A step inside a string may list the whole vocabulary, which is too much to keep.
	maxCachedTokens = 4096
)

// A Meter is a [decoder.Model] that wraps another.
type Meter struct {
	decoder.Model
	sessions  map[string]*meteredSession // by prompt
	work      int                        // counts the calls of Measure
	stepsOnce bool

	mutex sync.Mutex
	calls int
	saved time.Duration // what the cached answers once took
}

type meteredSession struct {
	decoder.Session
	meter   *Meter
	prefill time.Duration // the time to read the prompt
	paidBy  int           // the last work that was charged for that
	answers *lru.Cache[stepKey, *answer]
}

type stepKey struct {
	tokens  string
	allowed uint64 // a hash that ignores order
}

type answer struct {
	distribution decoder.Distribution
	top          int
	took         time.Duration
	paidBy       int
}

var maskSeed = maphash.MakeSeed()

func New(model decoder.Model) *Meter {
	return &Meter{Model: model, sessions: map[string]*meteredSession{}}
}

// Measure runs work, and returns what it would have cost with nothing cached.
func (m *Meter) Measure(work func() error) (calls int, took time.Duration, err error) {
	m.work, m.calls, m.saved, m.stepsOnce = m.work+1, 0, 0, false
	start := time.Now()
	err = work()
	return m.calls, time.Since(start) + m.saved, err
}

// ChargeStepsOnce says that the work being measured would itself remember the model's answers.
func (m *Meter) ChargeStepsOnce() { m.stepsOnce = true }

// pay charges for a cached answer.
func (m *Meter) pay(a *answer) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if !m.stepsOnce || a.paidBy != m.work {
		m.calls, m.saved, a.paidBy = m.calls+1, m.saved+a.took, m.work
	}
}

func (m *Meter) charge(calls int, saved time.Duration) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.calls += calls
	m.saved += saved
}

func (m *Meter) Open(ctx context.Context, prompt decoder.Prompt) (decoder.Session, error) {
	key := fmt.Sprintf("%#v", prompt)
	if known, ok := m.sessions[key]; ok {
		if known.paidBy != m.work {
			known.paidBy = m.work
			m.charge(0, known.prefill)
		}
		return known, nil
	}
	start := time.Now()
	session, err := m.Model.Open(ctx, prompt)
	if err != nil {
		return nil, err
	}
	// A server reads the prompt at the first step. Taking one here separates that
	// time from the steps', so that every attempt can be charged with it.
	if _, err := session.Next(ctx, decoder.Step{Top: 1}); err != nil {
		return nil, err
	}
	answers, err := lru.New[stepKey, *answer](cachedSteps)
	if err != nil {
		return nil, err
	}
	m.sessions[key] = &meteredSession{Session: session, meter: m, prefill: time.Since(start), paidBy: m.work, answers: answers}
	return m.sessions[key], nil
}

func (s *meteredSession) Next(ctx context.Context, step decoder.Step) (decoder.Distribution, error) {
	answers, err := s.answer([]decoder.Step{step}, func([]decoder.Step) ([]decoder.Distribution, error) {
		d, err := s.Session.Next(ctx, step)
		return []decoder.Distribution{d}, err
	})
	if err != nil {
		return decoder.Distribution{}, err
	}
	return answers[0], nil
}

func (s *meteredSession) NextBatch(ctx context.Context, steps []decoder.Step) ([]decoder.Distribution, error) {
	return s.answer(steps, func(missing []decoder.Step) ([]decoder.Distribution, error) {
		return decoder.NextBatch(ctx, s.Session, missing)
	})
}

// answer asks only about the steps that are not cached. They share the time that this takes.
func (s *meteredSession) answer(steps []decoder.Step, ask func([]decoder.Step) ([]decoder.Distribution, error)) ([]decoder.Distribution, error) {
	answers := make([]decoder.Distribution, len(steps))
	var missing []decoder.Step
	var places []int
	for i, step := range steps {
		if known, ok := s.answers.Get(keyOf(step)); ok && known.covers(step.Top) {
			s.meter.pay(known)
			answers[i] = Likeliest(known.distribution, step.Top)
		} else {
			missing, places = append(missing, step), append(places, i)
		}
	}
	if len(missing) == 0 {
		return answers, nil
	}

	start := time.Now()
	distributions, err := ask(missing)
	if err != nil {
		return nil, err
	}
	took := time.Since(start) / time.Duration(len(missing))
	s.meter.charge(len(missing), 0)
	for i, step := range missing {
		if len(distributions[i].Tokens) <= maxCachedTokens {
			s.answers.Add(keyOf(step), &answer{distributions[i], step.Top, took, s.meter.work})
		}
		answers[places[i]] = Likeliest(distributions[i], step.Top)
	}
	return answers, nil
}

func keyOf(step decoder.Step) stepKey {
	key := stepKey{tokens: fmt.Sprint(step.Tokens)}
	for _, token := range step.Allowed {
		key.allowed += maphash.Comparable(maskSeed, token)
	}
	return key
}

// covers reports whether the answer holds the top tokens. A top of 0 means all.
func (a *answer) covers(top int) bool {
	return a.top == 0 || top != 0 && top <= a.top
}

// Likeliest copies the top tokens, or all if top is 0. They are sorted, so that
// a seeded draw is the same whether or not the answer was cached.
func Likeliest(d decoder.Distribution, top int) decoder.Distribution {
	choices := make([]decoder.Choice, len(d.Tokens))
	for i, token := range d.Tokens {
		choices[i] = decoder.Choice{Token: token, LogProb: d.LogProbs[i]}
	}
	slices.SortFunc(choices, func(a, b decoder.Choice) int {
		return cmp.Or(cmp.Compare(b.LogProb, a.LogProb), cmp.Compare(a.Token, b.Token))
	})
	if top > 0 {
		choices = choices[:min(top, len(choices))]
	}
	d.Tokens, d.LogProbs = nil, nil
	for _, choice := range choices {
		d.Tokens = append(d.Tokens, choice.Token)
		d.LogProbs = append(d.LogProbs, choice.LogProb)
	}
	return d
}
