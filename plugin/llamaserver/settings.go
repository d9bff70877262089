// What a server is started with: how many slots of what size, and its environment.

package llamaserver

import (
	"cmp"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/ollama/ollama/fs/gguf"
)

const (
	maxSlots = 4 // steps that the server runs in one batch

	// Windows are in tokens, for each slot. The first holds the usual prompt.
	firstWindow      = 1024
	defaultMaxWindow = 8192

	// slotsMemory is what all slots together may take, unless one alone needs more.
	slotsMemory = 1 << 30
)

// dimensions are what a model's file tells of the memory that its slots need.
// Zero is unknown.
type dimensions struct {
	trainedWindow int
	bytesPerToken int // an upper bound
}

// readDimensions stops where the vocabulary begins, since the server waits for
// it. A file that it cannot read is left to those who can say what is wrong.
func readDimensions(file string) dimensions {
	f, err := gguf.Open(file)
	if err != nil {
		return dimensions{}
	}
	defer func() { _ = f.Close() }()
	numbers := map[string]int{}
	for _, kv := range f.KeyValues() {
		section, name, _ := strings.Cut(kv.Key, ".")
		if section == "tokenizer" {
			break
		}
		for _, n := range append(kv.Uints(), kv.Uint()) { // some are given for each layer
			numbers[name] = max(numbers[name], int(n))
		}
		for _, n := range kv.Ints() {
			numbers[name] = max(numbers[name], int(n))
		}
	}
	heads := max(numbers["attention.head_count"], 1)
	headLength := numbers["embedding_length"] / heads
	keyAndValue := cmp.Or(numbers["attention.key_length"], headLength) + cmp.Or(numbers["attention.value_length"], headLength)
	const float16 = 2
	return dimensions{
		trainedWindow: numbers["context_length"],
		bytesPerToken: numbers["block_count"] * cmp.Or(numbers["attention.head_count_kv"], heads) * keyAndValue * float16,
	}
}

// maxWindow is the most tokens that a request may have.
func (d dimensions) maxWindow() int {
	trained, wanted := cmp.Or(d.trainedWindow, defaultMaxWindow), defaultMaxWindow
	if set, err := strconv.Atoi(os.Getenv("LLAMA_ARG_CTX_SIZE")); err == nil && set >= 0 {
		wanted = cmp.Or(set, trained) // to llama-server, 0 means the model's own
	}
	return min(wanted, trained)
}

// A size is how much a server holds.
type size struct{ slots, window int }

// sizeFor doubles the window until it holds this many tokens, so that few
// prompts make the server start again.
func (d dimensions) sizeFor(tokens, maxWindow int) size {
	window := firstWindow
	for window < tokens {
		window *= 2
	}
	window = min(window, maxWindow)
	return size{min(max(slotsMemory/max(window*d.bytesPerToken, 1), 1), maxSlots), window}
}

// environment holds the server's settings. They are variables and not flags,
// because a server skips a variable that it is too old to know.
func environment(s size, needsJinja bool) []string {
	env := []string{
		"LLAMA_ARG_CTX_SIZE=" + strconv.Itoa(s.slots*s.window),
		"LLAMA_ARG_N_PARALLEL=" + strconv.Itoa(s.slots),
		// In one cache for all, a slot overwrites what has left another's sliding
		// window, and that slot then computes wrongly once it is cut back.
		"LLAMA_ARG_KV_UNIFIED=0",
		"LLAMA_ARG_SWA_FULL=1",        // else a sliding-window model reads a restored prompt again
		"LLAMA_ARG_CTX_CHECKPOINTS=8", // each is a copy of a hybrid model's recurrent state
		"LLAMA_ARG_CACHE_RAM=0",       // else idle slots are saved and cleared at every request
		"LLAMA_ARG_LOG_VERBOSITY=1",   // errors only
		"LLAMA_ARG_UI=0",
		"LLAMA_ARG_ENDPOINT_SLOTS=0",
		"LLAMA_ARG_OFFLINE=1",
		"GOMP_SPINCOUNT=300", // threads that spin for long are many times slower on a busy machine
	}
	if needsJinja {
		env = append(env, "LLAMA_ARG_JINJA=1")
	} else { // the server does not start if it cannot parse the file's template
		env = append(env, "LLAMA_ARG_JINJA=0", "LLAMA_ARG_CHAT_TEMPLATE=chatml")
	}
	return append(env, inheritedEnvironment()...)
}

// tunable lists the llama-server settings that a user's environment may
// change. The rest could open routes or alter probabilities.
var tunable = []string{"LLAMA_ARG_THREADS", "LLAMA_ARG_N_GPU_LAYERS", "LLAMA_ARG_DEVICE", "LLAMA_ARG_FLASH_ATTN"}

func inheritedEnvironment() []string {
	return slices.DeleteFunc(os.Environ(), func(setting string) bool {
		name, _, _ := strings.Cut(setting, "=")
		return strings.HasPrefix(name, "LLAMA_") && !slices.Contains(tunable, name)
	})
}
