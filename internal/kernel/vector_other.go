//go:build !amd64 && !arm64

package kernel

// Supported lists the instruction sets of this CPU, slowest first.
func Supported() []Set { return []Set{Portable} }

// Clear zeroes a mask.
func (Set) Clear(mask []uint32) { clear(mask) }

const noVectors = "kernel: an instruction set that is not supported was used"

func (Set) applyVector(*float32, *uint32, int)                          { panic(noVectors) }
func (Set) maximumVector(*float32, *uint32, int) float32                { panic(noVectors) }
func (Set) weighVector(*float32, *float32, *uint32, int, curve) float32 { panic(noVectors) }
func (Set) scaleVector(*float32, int, float32)                          { panic(noVectors) }
