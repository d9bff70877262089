// A round of questions searches as the one before it did, and mostly through the same steps. So their answers are kept.

package plugin

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"sync"

	"github.com/guided/guided/decoder"
)

// maxStepBytes bounds the kept steps. That is some hundred searches, or a few draws with whole distributions.
const maxStepBytes = 16 << 20

type stepKey [sha256.Size]byte

// A stepCache is emptied when it is full.
type stepCache struct {
	mu      sync.Mutex
	answers map[stepKey]decoder.Distribution
	bytes   int
}

// Each caller gets slices of its own, which it may sort.
func cloned(d decoder.Distribution) decoder.Distribution {
	d.Tokens, d.LogProbs, d.Wanted = slices.Clone(d.Tokens), slices.Clone(d.LogProbs), slices.Clone(d.Wanted)
	return d
}

func (c *stepCache) get(key stepKey) (decoder.Distribution, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	d, ok := c.answers[key]
	return cloned(d), ok
}

func (c *stepCache) add(key stepKey, d decoder.Distribution) {
	const bytesPerEntry, bytesPerChoice = 200, 16
	size := bytesPerEntry + bytesPerChoice*(len(d.Tokens)+len(d.Wanted))
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bytes += size; c.answers == nil || c.bytes > maxStepBytes {
		c.answers, c.bytes = map[stepKey]decoder.Distribution{}, size
	}
	c.answers[key] = cloned(d)
}

// A rememberingModel asks its model only the steps that the cache lacks.
type rememberingModel struct {
	Model
	cache *stepCache
}

func (m rememberingModel) Open(ctx context.Context, p decoder.Prompt) (decoder.Session, error) {
	session, err := m.Model.Open(ctx, p)
	if err != nil {
		return nil, err
	}
	remembering := rememberingSession{session, m.cache, sha256.Sum256(fmt.Appendf(nil, "%#v", p))}
	if drafter, ok := session.(decoder.Drafter); ok {
		return struct {
			rememberingSession
			decoder.Drafter
		}{remembering, drafter}, nil
	}
	return remembering, nil
}

type rememberingSession struct {
	decoder.Session
	cache  *stepCache
	prompt stepKey
}

func (s rememberingSession) key(step decoder.Step) stepKey {
	text := fmt.Append(nil, s.prompt, step.Top, step.Tokens, step.Allowed == nil)
	for _, token := range slices.Sorted(slices.Values(step.Allowed)) {
		text = binary.LittleEndian.AppendUint32(text, uint32(token))
	}
	return sha256.Sum256(text)
}

func (s rememberingSession) Next(ctx context.Context, step decoder.Step) (d decoder.Distribution, err error) {
	key := s.key(step)
	d, ok := s.cache.get(key)
	if !ok {
		if d, err = s.Session.Next(ctx, step); err == nil {
			s.cache.add(key, d)
		}
	}
	return d, err
}

func (s rememberingSession) NextBatch(ctx context.Context, steps []decoder.Step) ([]decoder.Distribution, error) {
	answers, keys := make([]decoder.Distribution, len(steps)), make([]stepKey, len(steps))
	var lacking []decoder.Step
	var places []int
	for i, step := range steps {
		var ok bool
		keys[i] = s.key(step)
		if answers[i], ok = s.cache.get(keys[i]); !ok {
			lacking, places = append(lacking, step), append(places, i)
		}
	}
	if lacking == nil {
		return answers, nil
	}
	fresh, err := decoder.NextBatch(ctx, s.Session, lacking)
	if err != nil || len(fresh) != len(lacking) {
		return nil, err // the decoder reports a wrong number of answers
	}
	for j, i := range places {
		answers[i] = fresh[j]
		s.cache.add(keys[i], fresh[j])
	}
	return answers, nil
}
