// Tiny GGUF files of random weights. They say nothing sensible, but the real
// server runs them through the same caches as the models of their architecture.

package llamaserver

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/plugin/internal/enginetest"
)

const (
	tinyWidth         = 64
	tinyHead          = 32
	tinyTokens        = 3 + 256 + 1 // control tokens, bytes and a space
	tinySlidingWindow = 16
)

type tinyModel struct {
	architecture string
	keys         map[string]any   // a leading dot stands for the architecture
	tensors      map[string][]int // their shapes
}

func newTinyModel(architecture string, layers int) tinyModel {
	tokens, kinds := []string{"<unk>", "<s>", "</s>"}, []int32{2, 3, 3}
	for b := range 256 {
		tokens, kinds = append(tokens, fmt.Sprintf("<0x%02X>", b)), append(kinds, 6)
	}
	m := tinyModel{architecture, map[string]any{
		"general.architecture": architecture,
		".block_count":         uint32(layers), ".context_length": uint32(4096),
		".embedding_length": uint32(tinyWidth), ".feed_forward_length": uint32(tinyWidth),
		".attention.head_count": uint32(2), ".attention.head_count_kv": uint32(1),
		".attention.key_length": uint32(tinyHead), ".attention.value_length": uint32(tinyHead),
		".attention.layer_norm_rms_epsilon": float32(1e-6),
		"tokenizer.ggml.model":              "llama", "tokenizer.ggml.add_space_prefix": false,
		"tokenizer.ggml.tokens": append(tokens, "▁"), "tokenizer.ggml.token_type": append(kinds, 1),
		"tokenizer.ggml.scores":       make([]float32, tinyTokens),
		"tokenizer.ggml.bos_token_id": uint32(1), "tokenizer.ggml.eos_token_id": uint32(2),
	}, map[string][]int{
		"token_embd.weight": {tinyWidth, tinyTokens}, "output.weight": {tinyWidth, tinyTokens}, "output_norm.weight": {tinyWidth},
	}}
	for layer := range layers {
		m.add(layer, []int{tinyWidth}, "attn_norm.weight", "post_attention_norm.weight")
		m.add(layer, []int{tinyWidth, tinyWidth}, "ffn_gate.weight", "ffn_up.weight", "ffn_down.weight")
	}
	return m
}

func (m tinyModel) add(layer int, shape []int, names ...string) {
	for _, name := range names {
		m.tensors[fmt.Sprintf("blk.%d.%s", layer, name)] = shape
	}
}

func (m tinyModel) addAttention(layer, queryWidth int) {
	m.add(layer, []int{tinyWidth, queryWidth}, "attn_q.weight")
	m.add(layer, []int{tinyWidth, tinyHead}, "attn_k.weight", "attn_v.weight")
	m.add(layer, []int{tinyWidth, tinyWidth}, "attn_output.weight")
	m.add(layer, []int{tinyHead}, "attn_q_norm.weight", "attn_k_norm.weight")
}

// slidingWindowModel is a gemma3: five layers see only the last few tokens, and the sixth all.
func slidingWindowModel() tinyModel {
	m := newTinyModel("gemma3", 6)
	m.keys[".attention.sliding_window"] = uint32(tinySlidingWindow)
	for layer := range 6 {
		m.addAttention(layer, tinyWidth)
		m.add(layer, []int{tinyWidth}, "ffn_norm.weight", "post_ffw_norm.weight")
	}
	return m
}

// hybridModel is a qwen3.5: three recurrent layers, whose state cannot be cut back, and one of attention.
func hybridModel() tinyModel {
	const heads, kernel, mixed = 2, 4, 3 * tinyWidth
	m := newTinyModel("qwen35", 4)
	maps.Copy(m.keys, map[string]any{
		".rope.dimension_count": uint32(tinyHead), ".rope.dimension_sections": []int32{6, 5, 5, 0},
		".ssm.conv_kernel": uint32(kernel), ".ssm.inner_size": uint32(tinyWidth), ".ssm.state_size": uint32(tinyHead),
		".ssm.time_step_rank": uint32(heads), ".ssm.group_count": uint32(heads),
	})
	for layer := range 3 {
		m.add(layer, []int{tinyWidth, mixed}, "attn_qkv.weight")
		m.add(layer, []int{tinyWidth, tinyWidth}, "attn_gate.weight", "ssm_out.weight")
		m.add(layer, []int{kernel, mixed}, "ssm_conv1d.weight")
		m.add(layer, []int{heads}, "ssm_dt.bias", "ssm_a")
		m.add(layer, []int{tinyWidth, heads}, "ssm_alpha.weight", "ssm_beta.weight")
		m.add(layer, []int{tinyHead}, "ssm_norm.weight")
	}
	m.addAttention(3, 2*tinyWidth)
	return m
}

// write returns the path of a new GGUF file, whose weights depend on the seed.
func (m tinyModel) write(t testing.TB, seed uint64) string {
	const alignment = 32
	var header, data bytes.Buffer
	pad := func(b *bytes.Buffer) { b.Write(make([]byte, -b.Len()&(alignment-1))) }
	header.WriteString("GGUF")
	put(&header, uint32(3), uint64(len(m.tensors)), uint64(len(m.keys)))
	for _, key := range slices.Sorted(maps.Keys(m.keys)) {
		value := m.keys[key]
		if key[0] == '.' {
			key = m.architecture + key
		}
		put(&header, key)
		putValue(&header, value)
	}
	random := rand.New(rand.NewPCG(seed, 0))
	for _, name := range slices.Sorted(maps.Keys(m.tensors)) {
		shape, count := m.tensors[name], 1
		put(&header, name, uint32(len(shape)))
		for _, n := range shape {
			put(&header, uint64(n))
			count *= n
		}
		put(&header, uint32(0), uint64(data.Len())) // float32
		weights := make([]float32, count)
		for i := range weights {
			switch {
			case strings.HasSuffix(name, "norm.weight"):
				weights[i] = 1
			case strings.HasSuffix(name, "ssm_a"):
				weights[i] = -0.05 // the recurrent state fades slowly
			default:
				weights[i] = float32(random.NormFloat64() / math.Sqrt(float64(shape[0])))
			}
		}
		put(&data, weights)
		pad(&data)
	}
	pad(&header)
	path := filepath.Join(t.TempDir(), m.architecture+".gguf")
	enginetest.Must(0, os.WriteFile(path, append(header.Bytes(), data.Bytes()...), 0o600))
	return path
}

// putValue writes a value after the code of its type.
func putValue(b *bytes.Buffer, value any) {
	const unsigned, signed, float, boolean, text, array = uint32(4), uint32(5), uint32(6), uint32(7), uint32(8), uint32(9)
	switch v := value.(type) {
	case uint32:
		put(b, unsigned, v)
	case float32:
		put(b, float, v)
	case bool:
		put(b, boolean, v)
	case string:
		put(b, text, v)
	case []int32:
		put(b, array, signed, uint64(len(v)), v)
	case []float32:
		put(b, array, float, uint64(len(v)), v)
	case []string:
		put(b, array, text, uint64(len(v)))
		for _, s := range v {
			put(b, s)
		}
	}
}

func put(b *bytes.Buffer, values ...any) {
	for _, value := range values {
		if s, ok := value.(string); ok {
			put(b, uint64(len(s)), []byte(s))
		} else {
			enginetest.Must(0, binary.Write(b, binary.LittleEndian, value))
		}
	}
}
