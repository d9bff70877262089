package paperdata_test

import (
	"fmt"

	"github.com/guided/guided/internal/judge/paperdata"
)

func Example() {
	timings := paperdata.Timings()
	fmt.Println(len(paperdata.Samples()), paperdata.Counts()[3], timings[0])
	// Output: 52 {8 1 3} {20 1 27.05 19.8}
}
