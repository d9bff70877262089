// The learned weights, and their file.

package reader

import (
	_ "embed"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// A feature is one fact about a reading: its row is a part of the function, and its column what goes with that.
type feature struct{ row, column string }

// Weights say how much each feature speaks for a reading, in nats.
type Weights map[string]map[string]float32

// vocabularyRow lists the stems that have weights of their own.
const vocabularyRow = "vocabulary"

//go:generate go run ./train
//go:embed weights.tsv
var weightsFile string

// learned reads the file, which has a line for each row: its name, and then each column with its weight in hundredths.
var learned = sync.OnceValue(func() Weights {
	w := Weights{}
	for line := range strings.Lines(weightsFile) {
		cells := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		row := make(map[string]float32, len(cells))
		for _, cell := range cells[1:] {
			space := strings.LastIndexByte(cell, ' ')
			hundredths, _ := strconv.Atoi(cell[space+1:]) // a test holds the file to its format
			row[cell[:space]] = float32(hundredths) / 100
		}
		w[cells[0]] = row
	}
	return w
})

// String gives the text of the file.
func (w Weights) String() string {
	var text strings.Builder
	for _, row := range slices.Sorted(maps.Keys(w)) {
		text.WriteString(row)
		for _, column := range slices.Sorted(maps.Keys(w[row])) {
			fmt.Fprintf(&text, "\t%s %.0f", column, 100*w[row][column])
		}
		text.WriteByte('\n')
	}
	return text.String()
}

func (w Weights) set(f feature, value float32) {
	if w[f.row] == nil {
		w[f.row] = map[string]float32{}
	}
	w[f.row][f.column] = value
}
