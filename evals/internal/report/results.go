// The format of results.json. Within a version, fields may be added here and in
// the types that these hold, but none is removed or changes its meaning.

package report

import (
	"encoding/json"
	"fmt"

	"github.com/guided/guided/evals/internal/distribution"
	"github.com/guided/guided/evals/internal/rules"
	"github.com/guided/guided/evals/internal/tasks"
)

// Version is the version of results.json and of the files that a run resumes from.
const Version = 1

// Results are the figures of one run.
type Results struct {
	Version  int                `json:"version"`
	Seed     uint64             `json:"seed"`
	Settings Settings           `json:"settings"`
	Count    string             `json:"count"` // functions in the language, in decimal; empty if no distribution was measured
	Bits     float64            `json:"count_bits"`
	Uniform  distribution.Shape `json:"uniform"`
	Models   []ModelResults     `json:"models"`
	// Baselines are the rows that need no model: builtin and uniform.
	Baselines []tasks.Row `json:"baselines,omitempty"`
	// Rules is set where tasks were made from CRDs.
	Rules *rules.Survey `json:"rules,omitempty"`
}

// ModelResults are the figures of one model.
type ModelResults struct {
	Identity
	// Distribution is nil unless the engine gives every allowed token's probability.
	Distribution *distribution.Distribution `json:"distribution,omitempty"`
	Solved       []distribution.Solved      `json:"solved,omitempty"`
	Rows         []tasks.Row                `json:"rows,omitempty"`
}

// An Identity says which model was run, and how.
type Identity struct {
	Name   string `json:"name"`
	Engine string `json:"engine"`
	Digest string `json:"digest"`
}

// Settings record all that a run's figures depend on, besides the models and the seed.
type Settings struct {
	Template  string `json:"template,omitempty"`
	Hole      string `json:"hole,omitempty"`
	Automaton string `json:"automaton,omitempty"`
	Context   string `json:"context"` // "paper", "std" or a context file's text
	Arity     int    `json:"arity"`
	MaxLength int    `json:"max_length"`
	Length    int    `json:"length,omitempty"`
	Recursion bool   `json:"recursion"`
	Result    string `json:"result,omitempty"`
	Depth     *int   `json:"depth,omitempty"`
	RunGo     bool   `json:"run_go,omitempty"`
	Prompt    string `json:"prompt,omitempty"`
	Draws     int    `json:"draws"`

	Tasks       int     `json:"tasks"`
	TasksDigest string  `json:"tasks_digest"`
	Samples     int     `json:"samples"`
	K           int     `json:"k"`
	Temperature float64 `json:"temperature"`
	MaxTokens   int     `json:"max_tokens"`
	Budget      int     `json:"budget,omitempty"`
	Only        string  `json:"only,omitempty"` // names, with commas between them
}

// ParseResults reads the contents of a results.json.
func ParseResults(data []byte) (*Results, error) {
	var results Results
	if err := json.Unmarshal(data, &results); err != nil {
		return nil, fmt.Errorf("these are not the results of an evaluation: %w", err)
	}
	if results.Version != Version {
		return nil, fmt.Errorf("the results have version %d, but this program reads version %d", results.Version, Version)
	}
	return &results, nil
}
