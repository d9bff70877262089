package kernel

import "golang.org/x/sys/cpu"

// Supported lists the instruction sets of this CPU, slowest first.
func Supported() []Set {
	sets := []Set{Portable}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		sets = append(sets, AVX2)
		if cpu.X86.HasAVX512F {
			sets = append(sets, AVX512)
		}
	}
	return sets
}

// Clear zeroes a mask. Go's own clear stores only 32 bytes at a time.
func (s Set) Clear(mask []uint32) {
	if s == AVX512 && len(mask) >= 64 {
		clearAVX512(&mask[0], len(mask))
	} else {
		clear(mask)
	}
}

// These call directly, since a function value would move the callers' buffers to the heap.

func (s Set) applyVector(logits *float32, mask *uint32, words int) {
	if s == AVX512 {
		applyAVX512(logits, mask, words)
	} else {
		applyAVX2(logits, mask, words)
	}
}

func (s Set) maximumVector(logits *float32, mask *uint32, words int) float32 {
	if s == AVX512 {
		return maximumAVX512(logits, mask, words)
	}
	return maximumAVX2(logits, mask, words)
}

func (s Set) weighVector(dst, logits *float32, mask *uint32, words int, c curve) float32 {
	if s == AVX512 {
		return weighAVX512(dst, logits, mask, words, c.top, c.slope)
	}
	return weighAVX2(dst, logits, mask, words, c.top, c.slope)
}

func (s Set) scaleVector(values *float32, words int, factor float32) {
	if s == AVX512 {
		scaleAVX512(values, words, factor)
	} else {
		scaleAVX2(values, words, factor)
	}
}

//go:noescape
func applyAVX2(logits *float32, mask *uint32, words int)

//go:noescape
func maximumAVX2(logits *float32, mask *uint32, words int) float32

//go:noescape
func weighAVX2(dst, logits *float32, mask *uint32, words int, top, slope float32) float32

//go:noescape
func scaleAVX2(values *float32, words int, factor float32)

//go:noescape
func applyAVX512(logits *float32, mask *uint32, words int)

//go:noescape
func maximumAVX512(logits *float32, mask *uint32, words int) float32

//go:noescape
func weighAVX512(dst, logits *float32, mask *uint32, words int, top, slope float32) float32

//go:noescape
func scaleAVX512(values *float32, words int, factor float32)

//go:noescape
func clearAVX512(mask *uint32, words int)
