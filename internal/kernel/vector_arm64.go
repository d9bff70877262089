package kernel

// Supported lists the instruction sets of this CPU, slowest first.
// Every arm64 CPU that Go runs on has NEON.
func Supported() []Set { return []Set{Portable, NEON} }

// Clear zeroes a mask. Go's own clear zeroes whole cache lines here.
func (Set) Clear(mask []uint32) { clear(mask) }

func (Set) applyVector(logits *float32, mask *uint32, words int) {
	applyNEON(logits, mask, words)
}

func (Set) maximumVector(logits *float32, mask *uint32, words int) float32 {
	return maximumNEON(logits, mask, words)
}

func (Set) weighVector(dst, logits *float32, mask *uint32, words int, c curve) float32 {
	return weighNEON(dst, logits, mask, words, c.top, c.slope)
}

func (Set) scaleVector(values *float32, words int, factor float32) {
	scaleNEON(values, words, factor)
}

//go:noescape
func applyNEON(logits *float32, mask *uint32, words int)

//go:noescape
func maximumNEON(logits *float32, mask *uint32, words int) float32

//go:noescape
func weighNEON(dst, logits *float32, mask *uint32, words int, top, slope float32) float32

//go:noescape
func scaleNEON(values *float32, words int, factor float32)
