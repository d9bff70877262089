// Keeping a server running: on the first backend that works, again after it has
// died, and with a larger window when a prompt needs one.

package llamaserver

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/plugin/internal/fault"
)

// startFirst tries one backend after another. One works if it loads the model
// and computes a token, which needs the vocabulary that awaitFile waits for.
func (m *Model) startFirst(ctx context.Context, awaitFile func() error) (err error) {
	failures := 0
	for m.backend = range backends(ctx, m.binary, func(why string) { m.passedOver = append(m.passedOver, why) }) {
		p, startErr := m.running(ctx, firstWindow)
		if err := awaitFile(); err != nil {
			return err
		}
		if err = startErr; err == nil {
			if err = m.probe(ctx, p); err != nil {
				p.stop()
			}
		}
		if err == nil || ctx.Err() != nil {
			break
		}
		failures++
		m.passedOver = append(m.passedOver, fmt.Sprintf("%s failed: %v", m.backend.name, err))
	}
	if err == nil && failures > 0 {
		m.options.Note(fmt.Sprintf("running the model on %s, because %s", m.device(), strings.Join(m.passedOver, "; ")))
	}
	return err
}

func (m *Model) probe(ctx context.Context, p *process) error {
	prompt, err := m.encoder.Tokenize(ctx, "fun")
	if err != nil {
		return err
	}
	client := m.client
	client.Complete = p.complete
	return client.Probe(ctx, prompt)
}

// running returns a server whose window holds this many tokens, or as many as it can.
func (m *Model) running(ctx context.Context, tokens int) (*process, error) {
	if err := m.starting.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer m.starting.Release(1)
	if m.closed {
		return nil, fault.Errorf("the model has been closed")
	}
	if p := m.process.Load(); p != nil {
		if p.alive() && p.window >= min(tokens, m.maxWindow) {
			return p, nil
		}
		tokens = max(tokens, p.window)
		p.outgrown.Store(p.alive())
		p.stop()
	}
	size := m.dimensions.sizeFor(tokens, m.maxWindow)
	env := slices.Concat(environment(size, m.options.Render == nil), m.backend.environment())
	p, err := startProcess(ctx, m.binary, m.file, m.cache, size, env)
	if err != nil {
		return nil, err
	}
	m.process.Store(p)
	return p, nil
}

// A Setup tells how a model is being run, for people who look for a fault.
type Setup struct {
	Binary, Version string // of llama-server
	Device          string
	GPU             bool   // the device is one; layers that it has no room for run on the CPU
	DeviceReason    string // why no other device was taken
	Window, Slots   int    // the window is each slot's, and grows with the prompt

	CacheDir               string // empty if readings of prompts are not kept
	CacheBytes, CacheLimit int64
}

// Setup asks the server for its devices the first time, which can take seconds.
func (m *Model) Setup() Setup {
	p := m.process.Load()
	s := Setup{
		Binary: m.binary, Version: p.version, Window: p.window, Slots: p.slots,
		Device: m.device(), DeviceReason: strings.Join(m.passedOver, "; "),
	}
	s.GPU = s.Device != cpu
	switch {
	case s.DeviceReason != "":
	case s.GPU:
		s.DeviceReason = "it is llama-server's first choice"
	default:
		s.DeviceReason = "llama-server was given no GPU, or found none"
	}
	if m.cache.Limit > 0 {
		s.CacheDir, s.CacheBytes, s.CacheLimit = m.cache.Dir, m.cache.Size(), m.cache.Limit
	}
	return s
}

const cpu = "the CPU"

// findDevice names what the model runs on, as in "NVIDIA GeForce RTX 4060 (cuda_v12)".
func (m *Model) findDevice() string {
	devices, err := m.backend.usedDevices(context.Background(), m.binary)
	if err != nil {
		return m.backend.name
	}
	var names []string
	for _, d := range devices {
		names = append(names, d.description)
	}
	if len(names) == 0 {
		return cpu
	}
	return fmt.Sprintf("%s (%s)", strings.Join(names, " and "), m.backend.name)
}
