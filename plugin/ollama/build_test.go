package ollama

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/manifest"
	"github.com/ollama/ollama/types/model"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/enginetest"
	"github.com/guided/guided/tokenizer"
)

const (
	mlxInfo       = `{"modelfile": "FROM fake\n", "details": {"format": "safetensors"}}`
	fakeTokenizer = `{"model": {"type": "BPE", "vocab": {"a": 1, "b": 2}}, "decoder": {"type": "ByteLevel"}, "added_tokens": [
		{"id": 0, "content": "<|im_end|>", "special": true}, {"id": 3, "content": "STOP!", "special": true}]}`
)

// storeMLX has Ollama's own code store what a pull on a Mac leaves: a list of
// two builds, of which only the MLX one is present.
func storeMLX(t *testing.T, ggufRunner string) (digest string) {
	layer := func(content, mediaType string) manifest.Layer {
		return enginetest.Must(manifest.NewLayer(strings.NewReader(content), mediaType))
	}
	tokenizerLayer := layer(fakeTokenizer, "application/vnd.ollama.image.json")
	tokenizerLayer.Name = "tokenizer.json"
	mlx := layer(string(enginetest.Must(json.Marshal(manifest.Manifest{
		SchemaVersion: 2, MediaType: manifest.MediaTypeManifest,
		Config: layer(`{"model_format": "safetensors", "capabilities": ["completion"]}`, "application/vnd.docker.container.image.v1+json"),
		Layers: []manifest.Layer{tokenizerLayer},
	}))), manifest.MediaTypeManifest)
	list := enginetest.Must(json.Marshal(map[string]any{
		"schemaVersion": 2, "mediaType": manifest.MediaTypeManifestList, "manifests": []map[string]string{
			{"digest": mlx.Digest, "runner": "mlx"}, {"digest": "sha256:" + strings.Repeat("0", 64), "runner": ggufRunner},
		},
	}))
	if err := manifest.WriteManifestData(model.ParseName("fake"), list); err != nil {
		t.Fatal(err)
	}
	return strings.TrimPrefix(mlx.Digest, "sha256:")
}

func openNoting(t *testing.T) (*Model, []string) {
	var notes []string
	m := enginetest.Must(Open(t.Context(), "fake", Options{Note: func(note string) { notes = append(notes, note) }}))
	return m, notes
}

func TestMLXNeedsNoFlag(t *testing.T) {
	for _, runner := range ggufRunners {
		f := startFake(t, mlxInfo)
		digest := storeMLX(t, runner)
		if _, notes := openNoting(t); len(notes) != 2 || !strings.Contains(notes[1], "another version") {
			t.Errorf("with another digest in Ollama, got the notes %q", notes)
		}
		f.routes.HandleFunc("GET /api/tags", answer(http.StatusOK, `{"models": [{"name": "fake:latest", "digest": "`+digest+`"}]}`))
		m, notes := openNoting(t)
		remedy := "`ollama pull --runner " + runner + " fake`"
		if m.Engine() != "topk" || len(notes) != 1 || !strings.Contains(notes[0], remedy) {
			t.Errorf("got %s and the notes %q", m.Engine(), notes)
		}
		_, err := Open(t.Context(), "fake", Options{Engine: "exact"})
		enginetest.WantModelError(t, err, remedy)

		session := enginetest.Must(m.Open(t.Context(), decoder.Prompt{Document: "STOP!"}))
		if got := f.lastPrompt.Load(); got != "S\u200bTOP!" {
			t.Errorf("sent %q", got)
		}
		f.next.Store(new(answer(http.StatusOK, strings.Replace(goodReply, `"token": ""`, `"token": "<|im_end|>"`, 1))))
		if d := enginetest.Must(session.Next(t.Context(), decoder.Step{})); !slices.Equal(d.Tokens, []decoder.Token{tokenA, tokenEnd}) {
			t.Errorf("with the end spelled out, got %+v", d)
		}
	}
}

func TestMLXOnAnotherMachine(t *testing.T) {
	startFake(t, mlxInfo)
	_, err := Open(t.Context(), "fake", Options{})
	enginetest.WantModelError(t, err, "`ollama pull --runner llamacpp fake` where Ollama runs, or give that file with --tokenizer")
	if _, err := os.Stat(os.Getenv("OLLAMA_MODELS")); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a store was made: %v", err)
	}
	given := enginetest.Must(tokenizer.FromJSON([]byte(fakeTokenizer)))
	if m := enginetest.Must(Open(t.Context(), "fake", Options{Vocabulary: given})); m.Vocabulary() != given {
		t.Error("the given vocabulary is not used")
	}
}

func TestGGUFBuildIsPreferred(t *testing.T) {
	for _, runner := range []string{"llamacpp", "ggml"} {
		f := startFake(t, mlxInfo)
		f.routes.HandleFunc("POST /api/show", func(w http.ResponseWriter, r *http.Request) {
			var request api.ShowRequest
			_ = json.Unmarshal(enginetest.Must(io.ReadAll(r.Body)), &request)
			switch request.Runner {
			case "":
				answer(http.StatusOK, mlxInfo)(w, r)
			case runner:
				answer(http.StatusOK, `{"manifests": [{"digest": "sha256:abc"}, {"digest": "sha256:def", "selected": true}],`+fakeInfo[1:])(w, r)
			default:
				answer(http.StatusNotFound, `{"error": "no compatible manifest found"}`)(w, r)
			}
		})
		m, _ := openNoting(t)
		if got := m.model.(*topK).build.runner; got != runner || m.Digest() != "def" {
			t.Errorf("got the runner %q and the digest %q, want %s and def", got, m.Digest(), runner)
		}
	}
}
