// The shape of results.json. Fields may be added within a version, but none
// is removed or changes its meaning.

package evals

import (
	"encoding/json"
	"fmt"
)

// resultsVersion is the version of results.json and of the files that a run resumes from.
const resultsVersion = 1

// Results are the figures of one run.
type Results struct {
	Version  int            `json:"version"`
	Seed     uint64         `json:"seed"`
	Settings Settings       `json:"settings"`
	Count    string         `json:"count"` // functions in the language, in decimal
	Bits     float64        `json:"count_bits"`
	Uniform  Shape          `json:"uniform"`
	Models   []ModelResults `json:"models"`
	// Baselines are the rows that need no model: builtin and uniform.
	Baselines []Row `json:"baselines,omitempty"`
}

// ModelResults are the figures of one model.
type ModelResults struct {
	Identity
	// Distribution is nil unless the engine gives every allowed token's probability.
	Distribution *Distribution `json:"distribution,omitempty"`
	Solved       []Solved      `json:"solved,omitempty"`
	Rows         []Row         `json:"rows,omitempty"`
}

// An Identity says which model was run, and how.
type Identity struct {
	Name   string `json:"name"`
	Engine string `json:"engine"`
	Digest string `json:"digest"`
}

// A Distribution compares the masked model with the uniform distribution on the same language.
type Distribution struct {
	// KLBits is KL(model‖uniform): log2 of the count, less the entropy.
	KLBits      float64  `json:"kl_bits"`
	KLBitsLow   float64  `json:"kl_bits_low"`
	KLBitsHigh  float64  `json:"kl_bits_high"`
	EntropyBits Estimate `json:"entropy_bits"`
	// EffectiveSupport is 2 to the entropy: so many equally likely functions would vary as much.
	EffectiveSupport Estimate `json:"effective_support"`
	Shape            Shape    `json:"shape"`
}

// A Shape describes what the functions of a distribution look like.
type Shape struct {
	MeanLength        Estimate `json:"mean_length"` // in lexemes
	MeanDepth         Estimate `json:"mean_depth"`  // of the body's syntax tree
	UsesAllParameters Estimate `json:"uses_all_parameters"`
	CallsItself       Estimate `json:"calls_itself"`
	// Duplicates is the share of [Settings.Draws] draws that repeat an earlier one.
	Duplicates float64 `json:"duplicates"`

	// Each of these holds the share of functions that have the named property.
	Lengths     map[string]Estimate `json:"lengths"`
	Depths      map[string]Estimate `json:"depths"`
	ReturnTypes map[string]Estimate `json:"return_types"`
	Constructs  map[string]Estimate `json:"constructs"`
	Functions   map[string]Estimate `json:"functions"`
}

// Solved compares three distributions on a language that was listed whole:
// uniform, the model masked token by token, and the model conditioned on
// writing a function of the language. TV is total variation.
type Solved struct {
	Template             string  `json:"template"`     // empty for the run's own language
	EntropyBits          float64 `json:"entropy_bits"` // of the masked model
	TVUniformMasked      float64 `json:"tv_uniform_masked"`
	TVUniformConditioned float64 `json:"tv_uniform_conditioned"`
	TVMaskedConditioned  float64 `json:"tv_masked_conditioned"`
	// RemovedMass is the mean probability that the mask removes at each step, from the first choice on.
	RemovedMass []float64          `json:"removed_mass,omitempty"`
	Particles   []ParticleDistance `json:"particles,omitempty"`
	// TVNoise is what Particles would show for a perfect sampler, as its draws are finite.
	TVNoise   float64          `json:"tv_noise,omitempty"`
	Functions []SolvedFunction `json:"functions"`
}

// A SolvedFunction is a function with its exact probabilities.
type SolvedFunction struct {
	Text        string  `json:"text"`
	Masked      float64 `json:"masked"`
	Conditioned float64 `json:"conditioned"`
}

// A ParticleDistance is how far draws with so many particles lie from the conditioned distribution.
type ParticleDistance struct {
	Particles int     `json:"particles"`
	Draws     int     `json:"draws"`
	TV        float64 `json:"tv"`
}

// A Row scores one way of decoding on all the tasks. Its figures are means over
// tasks of the mean over attempts.
type Row struct {
	Method    string   `json:"method"`
	Engine    string   `json:"engine"`
	Tasks     int      `json:"tasks"`
	Attempts  int      `json:"attempts"` // for each task
	Parses    Estimate `json:"parses"`
	WellTyped Estimate `json:"well_typed"`
	Finished  Estimate `json:"finished"`
	PassAt1   Estimate `json:"pass_at_1"`
	// PassAtK is for [Settings.K] attempts, and nil for a method that makes only one.
	PassAtK    *Estimate `json:"pass_at_k,omitempty"`
	ModelCalls Estimate  `json:"model_calls"`
	Seconds    Estimate  `json:"seconds"`
}

// ParseResults reads the contents of a results.json.
func ParseResults(data []byte) (*Results, error) {
	var results Results
	if err := json.Unmarshal(data, &results); err != nil {
		return nil, fmt.Errorf("these are not the results of an evaluation: %w", err)
	}
	if results.Version != resultsVersion {
		return nil, fmt.Errorf("the results have version %d, but this program reads version %d", results.Version, resultsVersion)
	}
	return &results, nil
}
