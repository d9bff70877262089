// What the OpenAI and Ollama routes share: a conversation becomes one completion.

package server

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/ollama/ollama/api"

	"github.com/guided/guided/plugin"
)

// A guidedField is our one addition to other servers' requests: a template, or
// an object with any fields of /v1/complete.
type guidedField struct{ plugin.Request }

func (g *guidedField) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte(`"`)) {
		return json.Unmarshal(data, &g.Template)
	}
	var fields map[string]json.RawMessage
	if json.Unmarshal(data, &fields) != nil {
		return errors.New("guided must be a template, or an object with the fields of /v1/complete")
	}
	if err := decodeFields(fields, &g.Request); err != nil {
		return fmt.Errorf("in guided: %w", err)
	}
	if g.Steps {
		return errors.New("in guided: only /v1/complete can return steps")
	}
	return nil
}

// completionsWithWarning puts a result's warning in a header, as these routes' replies have no field for it.
func (s *server) completionsWithWarning(w http.ResponseWriter, r *http.Request, request plugin.Request) ([]plugin.Result, error) {
	results, err := s.completions(r.Context(), request)
	if err == nil && results[0].Warning != "" {
		w.Header().Set("Guided-Warning", results[0].Warning)
	}
	return results, err
}

type message struct {
	Role    string            `json:"role"`
	Content content           `json:"content"`
	Images  []json.RawMessage `json:"images,omitempty"`
}

// A content is a message's text, which OpenAI also allows as a list of parts.
type content string

var errImages = errors.New("only text is supported, not images, audio or files")

func (c *content) UnmarshalJSON(data []byte) error {
	if !bytes.HasPrefix(data, []byte("[")) {
		return json.Unmarshal(data, (*string)(c))
	}
	var parts []struct{ Type, Text string }
	if err := json.Unmarshal(data, &parts); err != nil {
		return err
	}
	var texts []string
	for _, part := range parts {
		if !slices.Contains([]string{"text", "input_text", "output_text"}, part.Type) {
			return errImages
		}
		texts = append(texts, part.Text)
	}
	*c = content(strings.Join(texts, "\n"))
	return nil
}

// promptOf joins a conversation into the words that describe the function.
// Earlier answers stay in, so that "now make it twice that" has something to refer to.
func promptOf(messages []message) (string, error) {
	var lines []string
	for _, m := range messages {
		text := strings.TrimSpace(string(m.Content))
		switch {
		case len(m.Images) > 0:
			return "", errImages
		case text == "":
		case m.Role == "assistant":
			lines = append(lines, "Earlier answer: "+text)
		default:
			lines = append(lines, text)
		}
	}
	return strings.Join(lines, "\n"), nil
}

// chunksOf cuts a result up for a stream. A search knows its best function only
// at the end, so a stream starts then; in return no error can arrive inside one.
func chunksOf(result plugin.Result) []string {
	return strings.SplitAfter(result.Text, " ")
}

// seedOf reads other servers' seeds, where a negative one asks for any.
func seedOf(seed *int64) *uint64 {
	if seed == nil || *seed < 0 {
		return nil
	}
	return new(uint64(*seed))
}

func durationOf(keepAlive *api.Duration) *time.Duration {
	if keepAlive == nil {
		return nil
	}
	return &keepAlive.Duration
}

func asksToUnload(r plugin.Request) bool { return r.KeepAlive != nil && *r.KeepAlive == 0 }

var errOneResult = errors.New("this route has room for one result: use /v1/complete for more")

func unsupported(field string) error {
	return fmt.Errorf("%s is not supported: every answer of this server is one well-typed function", field)
}
