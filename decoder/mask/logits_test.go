package mask_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/guided/guided/decoder/mask"
)

func TestMaskedSampleFollowsTheLogits(t *testing.T) {
	logits := make([]float32, 3000)
	logits[2900] = float32(math.Log(3))
	bitmask := make([]uint32, 94)
	bitmask[0], bitmask[2900/32] = 1<<5, 1<<(2900%32)

	random, tally := rand.New(rand.NewPCG(1, 1)), map[mask.Token]int{}
	for range 4000 {
		token, err := mask.MaskedSample(logits, bitmask, 1, random)
		if err != nil {
			t.Fatal(err)
		}
		tally[token]++
	}
	if len(tally) != 2 || tally[5] < 900 || tally[5] > 1100 {
		t.Errorf("drew %v, want about 1000 of token 5 and 3000 of token 2900", tally)
	}
}

func ExampleApplyBitmask() {
	logits := []float32{1, 5, 2, 9}
	mask.ApplyBitmask(logits, []uint32{0b0101})
	fmt.Println(logits)
	// Output: [1 -Inf 2 -Inf]
}

func ExampleMaskedArgmax() {
	logits := []float32{1, 5, 2, float32(math.NaN())}
	fmt.Println(mask.MaskedArgmax(logits, []uint32{0b1101}))
	_, err := mask.MaskedArgmax(logits, []uint32{0b1000})
	fmt.Println(errors.Is(err, mask.ErrNoCandidate))
	// Output:
	// 2 <nil>
	// true
}

func ExampleMaskedSoftmax() {
	logits := []float32{2, 5, 2, 9}
	if err := mask.MaskedSoftmax(logits, []uint32{0b0101}, 1); err != nil {
		log.Fatal(err)
	}
	fmt.Println(logits)
	// Output: [0.5 0 0.5 0]
}
