// Reading the server's lists of tokens.

package llamaapi

import (
	"fmt"
	"math"

	"github.com/tidwall/gjson"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/fault"
)

func unbiasedReply(entry gjson.Result) error {
	switch {
	case !entry.Get("id").Exists():
		return fault.Errorf("llama-server returned no token probabilities: update it, and let no proxy drop n_probs")
	case entry.Get("prob").Type != gjson.Number && entry.Get("logprob").Type != gjson.Number:
		return decoder.ErrNoProbability
	}
	return fmt.Errorf("%w: llama-server ignores logit_bias: update it, and let no proxy drop that field", decoder.ErrMaskedToken)
}

// readChoices leaves out tokens whose probability is zero or NaN.
func readChoices(list gjson.Result) []decoder.Choice {
	var choices []decoder.Choice
	list.ForEach(func(_, entry gjson.Result) bool {
		if c := readChoice(entry); finite(c.LogProb) {
			choices = append(choices, c)
		}
		return true
	})
	return choices
}

func readChoice(entry gjson.Result) decoder.Choice {
	choice := decoder.Choice{LogProb: math.Inf(-1)}
	entry.ForEach(func(name, value gjson.Result) bool {
		switch {
		case value.Type != gjson.Number:
		case name.Str == "id":
			choice.Token = decoder.Token(value.Num)
		case name.Str == "prob":
			choice.LogProb = math.Log(value.Num)
		case name.Str == "logprob" && value.Num > -math.MaxFloat32/2: // the least float32 stands for the log of zero
			choice.LogProb = value.Num
		}
		return true
	})
	return choice
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
