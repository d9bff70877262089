// The mixer. Neighbouring states of a shift register share all but a few bits,
// so each is sent through a seeded Feistel network. Every round adds a hash of
// one part to another part, which can be undone: the whole is a bijection.

package lfsr

const (
	maxRounds = 12
	widePairs = 3 // sweeps up and down the limbs of a number past 128 bits
)

type mixer struct {
	width  uint
	rounds int
	keys   [maxRounds]uint64
}

func newMixer(width uint, seed uint64) mixer {
	// Two inputs collide in a narrow half more often; more rounds hide that.
	m := mixer{width: width, rounds: 4}
	if width < 16 {
		m.rounds = maxRounds
	} else if width < 32 {
		m.rounds = 6
	}
	// Hashed first, so that no two seeds share a shifted run of keys.
	state := hash(seed)
	for i := range m.keys {
		state += 0x9e3779b97f4a7c15
		m.keys[i] = hash(state)
	}
	return m
}

// hash is the finalizer of the SplitMix64 generator.
func hash(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// mix permutes the numbers of m.width bits, for a width of at most 128.
func (m *mixer) mix(x uint128) uint128 {
	split := m.width - m.width/2
	lowMask, highMask := lowBits(split), lowBits(m.width/2)
	low, high := x.lo&lowMask, x.lo>>split|x.hi<<(64-split)
	for i := 0; i < m.rounds; i += 2 {
		high = (high + hash(low+m.keys[i])) & highMask
		low = (low + hash(high+m.keys[i+1])) & lowMask
	}
	return uint128{high >> (64 - split), low | high<<split}
}

// mixWide permutes the numbers of more than 128 bits, held least limb first.
func (m *mixer) mixWide(limbs []uint64) {
	top := len(limbs) - 1
	for pair := range widePairs {
		for i := 1; i <= top; i++ {
			limbs[i] += hash(limbs[i-1] + m.keys[2*pair])
		}
		limbs[top] &= lowBits(m.width - 64*uint(top))
		for i := top - 1; i >= 0; i-- {
			limbs[i] += hash(limbs[i+1] + m.keys[2*pair+1])
		}
	}
}
