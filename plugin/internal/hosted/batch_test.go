package hosted

// The Python package's tests cover the rest, through the C library.

import (
	"math"
	"strings"
	"testing"

	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/plugin/internal/enginetest"
	"github.com/guided/guided/tokenizer"
)

func TestARowThatPanicsFailsAlone(t *testing.T) {
	const end, rows, broken, text = 256, 40, 33, "fun f(): Int = 1"
	pieces := make([][]byte, end+1)
	for b := range end {
		pieces[b] = []byte{byte(b)}
	}
	host := NewHost()
	v := enginetest.Must(host.NewVocabulary(enginetest.Must(tokenizer.New(pieces, nil)), []mask.Token{end}))
	masker := enginetest.Must(host.NewMasker(v, `{"template": "`+text+`"}`))
	batch, history, logits := make(Batch, rows), make([][]mask.Token, rows), make([][]float32, rows)
	for i := range batch {
		batch[i], history[i], logits[i] = enginetest.Must(masker.NewMatcher(30)), []mask.Token(text[:i%len(text)]), make([]float32, end+1)
	}
	batch[broken].matcher = nil

	failure := Describe(batch.Apply(history, logits))
	if failure.Kind != "internal" || !strings.HasPrefix(failure.Message, "row 33: guided panicked") {
		t.Errorf("got %+v, want the panic of row 33", failure)
	}
	for i, row := range logits {
		allowed, banned := int(text[i%len(text)]), end
		if i == broken {
			allowed, banned = banned, allowed
		}
		if row[allowed] != 0 || !math.IsInf(float64(row[banned]), -1) {
			t.Errorf("row %d has %v for token %d, and %v for token %d", i, row[allowed], allowed, row[banned], banned)
		}
	}
}
