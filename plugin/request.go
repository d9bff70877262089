package plugin

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/guided/guided/grammar"
)

// A Request says which functions are wanted and how to choose among them. Zero
// values are defaults. An operation refuses a field that it would not use.
type Request struct {
	Template  string `json:"template"`         // a function with holes; empty: any function
	Function  string `json:"function"`         // what Check and Repair read
	Hole      string `json:"hole"`             // "type", "params" or "body": a part of Template to open
	Automaton string `json:"automaton"`        // OpenFst text, in place of Template
	Context   string `json:"context"`          // "std" (the default), "paper", or the text of a context file
	Arity     *int   `json:"arity"`            // the most parameters of an open signature
	Depth     *int   `json:"depth,omitempty"`  // how deep the binders of a hole nest; nil: 3
	Result    string `json:"result,omitempty"` // the type of a CEL expression; empty: Bool
	MaxLength int    `json:"max_length"`
	Length    int    `json:"length"`
	Recursion *bool  `json:"recursion"` // whether a hole may call the function itself

	Model       string   `json:"model"`       // Builtin (the default), Uniform, or a name that the model server knows
	Engine      string   `json:"engine"`      // overrides Config.Engine
	Prompt      string   `json:"prompt"`      // what the function should do
	Examples    []string `json:"example"`     // each `ARGS => RESULT`
	Temperature *float64 `json:"temperature"` // nil: search; 0: greedy
	Particles   int      `json:"particles"`
	Budget      int      `json:"budget"` // the most model calls of a search
	MaxTokens   int      `json:"max_tokens"`
	Edits       *int     `json:"edits"` // nil: the fewest that repair Function

	// Accept and Reject hold JSON or YAML for which a rule must be true at every place, or false at some.
	// Each is the value itself, a whole resource, or an object with the variables by name.
	Accept []string `json:"accept,omitempty"`
	Reject []string `json:"reject,omitempty"`
	Input  []string `json:"input,omitempty"` // the same, for [Service.RunInputs]
	Old    string   `json:"old,omitempty"`   // the same before an update, which gives oldSelf
	// Files holds the texts that examples, arguments and data name as @NAME. No file is ever opened.
	Files map[string]string `json:"files,omitempty"`

	// Ask says that the caller will answer [Result.Question]. There may then be one with no examples too,
	// [Config.RunGo] calls Go code on inputs that no example has, and the model's steps are kept for the next round.
	Ask bool `json:"ask,omitempty"`
	// Answers are examples that the model is not shown, so that its prompt stays the same from round to round.
	Answers []string `json:"answer,omitempty"`
	// Skip lists the inputs of questions that got no answer, which are not asked again.
	Skip []string `json:"skip,omitempty"`

	N     int64   `json:"n"` // how many distinct results; 0 means 1
	All   bool    `json:"all"`
	Shard string  `json:"shard"` // "I/N"
	Seed  *uint64 `json:"seed"`  // nil: one is picked, and reported in each Result
	Style string  `json:"style"` // "natural" (the default) or "paper"
	Steps bool    `json:"steps"` // fill Result.Steps

	// ContextName and AutomatonName are what error messages call those texts, such as their files' names.
	ContextName   string `json:"-"`
	AutomatonName string `json:"-"`
	// KeepAlive, if set, replaces [Config.KeepAlive] for Model until that is unloaded.
	KeepAlive *time.Duration `json:"-"`
	// Note, if set, is told of what a user should know but is no error.
	Note func(string) `json:"-"`
	// ModelNote, if set, is told what [Config.Note] has been told about Model since
	// it was loaded, perhaps for an earlier request. It may be told a note several times.
	ModelNote func(string) `json:"-"`
	// Progress, if set, is told how far a stage has come. A total of -1 is unknown.
	Progress func(stage string, done, total int64) `json:"-"`

	// What an operation has worked out so far. Types belong to one reading of a context, so it is read once.
	context     *grammar.Context
	examples    []grammar.Example
	interpreter *grammar.Interpreter
	answered    int  // how many of the examples, at their end, are from Answers
	extraLength int  // added to the default MaxLength, where a model chooses the length
	onlyLists   bool // the language is counted, sampled or listed, and never walked freely
}

const (
	languageFields = "context result arity depth max_length recursion "
	templateFields = "template hole automaton length "
	resultFields   = "n all seed style "
	modelFields    = "model engine prompt example accept reject old files ask answer skip temperature budget "
)

// fieldsOf lists, by JSON name, the fields that each operation uses.
var fieldsOf = map[string][]string{
	"complete": strings.Fields(languageFields + templateFields + resultFields + modelFields + "particles max_tokens steps"),
	"sample":   strings.Fields(languageFields + templateFields + resultFields + "shard"),
	"count":    strings.Fields(languageFields + templateFields),
	"check":    strings.Fields("function template context result hole style"),
	"repair":   strings.Fields(languageFields + resultFields + modelFields + "function template edits"),
	"run":      strings.Fields("function context result input old files"),

	"exporting a grammar": strings.Fields("context result arity depth recursion"),
}

// conflicts lists the pairs of fields of which one would have to be ignored.
var conflicts = [][2]string{
	{"n", "all"}, {"template", "function"}, {"template", "automaton"}, {"hole", "automaton"},
	{"all", "temperature"}, {"all", "particles"},
}

// given lists the JSON names of the fields that are set.
func (r Request) given() []string {
	var names []string
	value := reflect.ValueOf(r)
	for i := range value.NumField() {
		field, name := value.Field(i), strings.TrimSuffix(value.Type().Field(i).Tag.Get("json"), ",omitempty")
		isEmpty := field.IsZero() || (field.Kind() == reflect.Slice || field.Kind() == reflect.Map) && field.Len() == 0
		if name != "-" && name != "" && !isEmpty {
			names = append(names, name)
		}
	}
	return names
}

// Validate returns the error with which an operation ("complete", "repair", "check",
// "sample" or "count") would refuse r's fields, before reading any of its texts.
func (r Request) Validate(operation string) error {
	given := r.given()
	for _, name := range given {
		if !slices.Contains(fieldsOf[operation], name) {
			return fmt.Errorf("%s does not take %s", operation, flagName(name))
		}
	}
	for _, pair := range conflicts {
		if slices.Contains(given, pair[0]) && slices.Contains(given, pair[1]) {
			return fmt.Errorf("%s and %s cannot be used together", flagName(pair[0]), flagName(pair[1]))
		}
	}
	if r.Model == Uniform {
		for _, name := range []string{"example", "accept", "reject", "ask", "answer", "skip", "temperature", "particles", "budget", "max_tokens", "steps"} {
			if slices.Contains(given, name) {
				return fmt.Errorf("the uniform model does not take %s: it draws whole functions, each as likely as any other", flagName(name))
			}
		}
	}
	return errors.Join(r.validateNumbers(), r.validateWords())
}

func flagName(field string) string {
	switch field {
	case "n":
		return "-n"
	case "template", "function":
		return "a " + field
	}
	return "--" + strings.ReplaceAll(field, "_", "-")
}

func (r Request) validateNumbers() error {
	counts := []struct {
		name  string
		value int64
	}{
		{"n", r.N}, {"max_length", int64(r.MaxLength)}, {"length", int64(r.Length)},
		{"particles", int64(r.Particles)}, {"budget", int64(r.Budget)}, {"max_tokens", int64(r.MaxTokens)},
		{"arity", int64(valueOf(r.Arity))}, {"depth", int64(valueOf(r.Depth))}, {"edits", int64(valueOf(r.Edits))},
	}
	for _, count := range counts {
		if count.value < 0 {
			return fmt.Errorf("%s is %d: it cannot be negative", flagName(count.name), count.value)
		}
	}
	temperature := valueOf(r.Temperature)
	switch {
	case temperature < 0 || math.IsNaN(temperature) || math.IsInf(temperature, 0):
		return fmt.Errorf("--temperature is %v: want a number from 0 up", temperature)
	case r.MaxLength > 0 && r.Length > r.MaxLength:
		return fmt.Errorf("--length %d is more than --max-length %d", r.Length, r.MaxLength)
	case r.Budget > 0 && !r.hasExamples() && (r.Temperature != nil || r.Particles > 0):
		return errors.New("--budget bounds a search, and with --temperature or --particles there is none")
	case r.Hole != "" && r.source() == "":
		return errors.New("--hole needs a template to open")
	case r.Hole == "type" && r.Result != "":
		return errors.New("--result and --hole type cannot be used together")
	case r.Old != "" && !r.hasExamples() && len(r.Input) == 0:
		return errors.New("--old gives the data before an update, and there is none after it: add --accept, --reject or --input")
	}
	return nil
}

func (r Request) validateWords() error {
	return errors.Join(
		checkChoice("--hole", r.Hole, "type", "params", "body"),
		checkChoice("--style", r.Style, "natural", "paper"),
		checkChoice("--engine", r.Engine, engines...),
	)
}

func checkChoice(flag, value string, choices ...string) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	return fmt.Errorf("%s is %q: want one of %s", flag, value, strings.Join(choices, ", "))
}

func valueOf[T any](optional *T) (value T) {
	if optional != nil {
		return *optional
	}
	return value
}

// seeded returns r with a seed. A picked one is small enough to retype, and for any JSON reader to keep exact.
func (r Request) seeded() Request {
	if r.Seed == nil {
		r.Seed = new(uint64(rand.Uint32()))
	}
	return r
}

// wanted is the number of results asked for.
func (r Request) wanted() int64 {
	if r.All {
		return math.MaxInt64
	}
	return max(r.N, 1)
}

func (r Request) source() string { return cmp.Or(r.Function, r.Template) }

func (r Request) model() string { return cmp.Or(r.Model, Builtin) }

func (r Request) usesServer() bool { return r.model() != Builtin && r.Model != Uniform }

func (r Request) style() grammar.Style {
	if r.Style == "paper" {
		return grammar.Spaced
	}
	return grammar.Natural
}

func (r Request) note(text string) {
	if r.Note != nil {
		r.Note(text)
	}
}

func (r Request) progress(stage string, done, total int64) {
	if r.Progress != nil {
		r.Progress(stage, done, total)
	}
}
