// The flags that commands share. Each command takes only those that it uses, so
// that none is ever ignored.

package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/guided/guided/plugin"
)

var (
	languageFlags = []string{"context", "result", "arity", "depth", "max-length", "recursion"}
	templateFlags = []string{"file", "hole", "automaton", "length"}
	engineFlags   = []string{"model", "engine", "base-url", "tokenizer", "concurrency"}
	steeringFlags = []string{"prompt", "example", "accept", "reject", "old", "ask", "root", "run-go", "temperature", "budget"}
	drawFlags     = []string{"n", "all", "seed"}
	outputFlags   = []string{"style", "json", "emit", "go-package"}
)

// flagChoices holds the values of the flags that take one of a few.
var flagChoices = map[string][]string{
	"hole":   {"type", "params", "body"},
	"style":  {"natural", "paper"},
	"engine": {"auto", "exact", "topk", "openai"},
	"emit":   plugin.EmitLanguages,
	"format": {"cfg", "cnf", "gbnf", "lark", "dot"},
}

// options receives the flags. Those whose zero is a value of its own reach the request only if given.
type options struct {
	fields plugin.Request
	engine plugin.Config

	file, context, automaton string
	arity, depth, edits      int
	recursion                bool
	temperature              float64
	seed                     uint64

	json            bool
	emit, goPackage string

	source source // what request read
}

func (o *options) allFlags() *pflag.FlagSet {
	f := pflag.NewFlagSet("", pflag.ContinueOnError)
	f.StringVar(&o.context, "context", "std", "the types and functions to use: std, paper or a context `FILE`")
	f.IntVar(&o.arity, "arity", 3, "an open signature has at most `K` parameters")
	f.IntVar(&o.depth, "depth", 3, "binders such as xs.all(x, ...) nest at most `D` deep in a hole")
	f.StringVar(&o.fields.Result, "result", "", "the `TYPE` of a CEL expression (default Bool)")
	f.IntVar(&o.fields.MaxLength, "max-length", 0, "at most `N` lexemes (default: those written, plus 32, or 128 where a model chooses)")
	f.BoolVar(&o.recursion, "recursion", false, "let holes call the function itself (default: only in the paper context)")

	f.StringVar(&o.file, "file", "", "read the input from `PATH`; - is standard input")
	f.StringVar(&o.fields.Hole, "hole", "", "also open this `PART` of the template: type, params or body")
	f.StringVar(&o.automaton, "automaton", "", "in place of a template, an automaton `FILE` in OpenFst's text format")
	f.IntVar(&o.fields.Length, "length", 0, "exactly `N` lexemes; needs no template")
	f.IntVar(&o.edits, "edits", 0, "within `D` lexeme edits (default: the fewest that give a result)")

	f.StringVar(&o.fields.Model, "model", "", "an Ollama model's `NAME`, builtin or uniform (default: $GUIDED_MODEL, else builtin)")
	f.StringVar(&o.engine.Engine, "engine", "auto", "the `WAY` the mask reaches the model: auto, exact, topk or openai")
	f.StringVar(&o.engine.BaseURL, "base-url", "", "for --engine openai, the server's `URL` (default: $OPENAI_BASE_URL)")
	f.StringVar(&o.engine.Tokenizer, "tokenizer", "", "a tokenizer.json or GGUF `FILE`, if the model's server does not tell its vocabulary")
	f.IntVar(&o.engine.Concurrency, "concurrency", 0, "for --engine openai, at most `N` requests at once (default 8)")

	f.StringVar(&o.fields.Prompt, "prompt", "", "`TEXT` that says what the function should do")
	f.StringArrayVar(&o.fields.Examples, "example", nil, "`'ARGS => RESULT'` that every result must pass, where a part may be JSON, YAML or @FILE; repeatable")
	f.StringArrayVar(&o.fields.Accept, "accept", nil, "`DATA` for which the rule must be true: JSON, YAML or a file of it; repeatable")
	f.StringArrayVar(&o.fields.Reject, "reject", nil, "`DATA` for which the rule must be false at some place; repeatable")
	f.StringArrayVar(&o.fields.Input, "input", nil, "`DATA` to run on, in place of arguments: JSON, YAML or a file of it; repeatable")
	f.StringVar(&o.fields.Old, "old", "", "the `DATA` before an update, which gives oldSelf")
	f.BoolVar(&o.fields.Ask, "ask", false, "while the function is in doubt, ask what it should give for an input")
	f.BoolVar(&o.engine.RunGo, "run-go", false, "build and call the Go package that the context was made from")
	f.StringVar(&o.engine.Root, "root", "", "let read() read the files under `DIR` (default: none)")
	f.Float64Var(&o.temperature, "temperature", 0, "draw token by token at temperature `T`, 0 being greedy (default: search)")
	f.IntVar(&o.fields.Particles, "particles", 0, "draw with `N` particles, nearer to the model's own distribution")
	f.IntVar(&o.fields.Budget, "budget", 0, "a search makes at most `N` model calls (default: by the template)")
	f.IntVar(&o.fields.MaxTokens, "max-tokens", 0, "make each result fit in `N` of the model's tokens")

	f.Int64VarP(&o.fields.N, "n", "n", 0, "print `N` distinct results (default 1)")
	f.BoolVar(&o.fields.All, "all", false, "print every result")
	f.StringVar(&o.fields.Shard, "shard", "", "print only part `I/N` of the seed's stream, with I from 0")
	f.Uint64Var(&o.seed, "seed", 0, "the same seed `S` gives the same output (default: a new one)")

	f.StringVar(&o.fields.Style, "style", "", "the `STYLE` of spacing: natural (default), or paper for a space between all lexemes")
	f.BoolVar(&o.json, "json", false, "print JSON Lines")
	f.StringVar(&o.emit, "emit", "", "print the results as one file in `LANGUAGE`: go, or for CEL yaml or proto")
	f.StringVar(&o.goPackage, "go-package", "", "for --emit go, the package's `NAME` (default generated)")
	return f
}

func (o *options) addFlags(cmd *cobra.Command, names ...string) {
	all := o.allFlags()
	cmd.Flags().SortFlags = false
	for _, name := range names {
		cmd.Flags().AddFlag(all.Lookup(name))
		addFlagCompletion(cmd, name)
	}
	cmd.ValidArgsFunction = cobra.NoFileCompletions
}

func addFlagCompletion(cmd *cobra.Command, name string) {
	var complete cobra.CompletionFunc
	switch {
	case flagChoices[name] != nil:
		complete = cobra.FixedCompletions(flagChoices[name], cobra.ShellCompDirectiveNoFileComp)
	case name == "model":
		complete = func(cmd *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
			var names []string
			if operations, err := chooseOperations(cmd, plugin.NewService(plugin.Config{})); err == nil {
				names, _ = operations.Models(cmd.Context())
			}
			return names, cobra.ShellCompDirectiveNoFileComp
		}
	default:
		return
	}
	_ = cmd.RegisterFlagCompletionFunc(name, complete) // fails only for a flag that is missing or has one already
}

// ifGiven returns nil for a flag that was left out.
func ifGiven[T any](cmd *cobra.Command, name string, value T) *T {
	if !cmd.Flags().Changed(name) {
		return nil
	}
	return &value
}

// checkFlags refuses what a request cannot express. The Service checks the rest.
func (o *options) checkFlags(cmd *cobra.Command) (err error) {
	cmd.Flags().Visit(func(flag *pflag.Flag) { err = cmp.Or(err, checkFlagValue(flag)) })
	given := cmd.Flags().Changed
	switch {
	case err != nil:
		return err
	case o.emit != "" && o.json:
		return errors.New("--emit and --json cannot be used together")
	case o.emit != "" && given("style"):
		return errors.New("--emit and --style cannot be used together")
	case o.emit != "go" && given("go-package"):
		return errors.New("--go-package needs --emit go")
	case given("prompt") && cmd.Flags().Lookup("model") == nil && !o.emitsRules():
		return errors.New("--prompt is the message of --emit yaml or --emit proto, and there is neither")
	}
	for _, name := range []string{"root", "run-go"} {
		if given(name) && cmd.Flags().Lookup("example") != nil && !slices.ContainsFunc([]string{"example", "accept", "reject", "ask"}, given) {
			return fmt.Errorf("--%s is for running examples, and there is no --example", name)
		}
	}
	for _, name := range []string{"base-url", "concurrency"} {
		if given(name) && o.engine.Engine != "openai" {
			return fmt.Errorf("--%s needs --engine openai", name)
		}
	}
	return nil
}

func (o *options) emitsRules() bool { return o.emit != "" && o.emit != "go" }

func checkFlagValue(flag *pflag.Flag) error {
	name, value := spellFlag(flag.Name), flag.Value.String()
	if choices := flagChoices[flag.Name]; choices != nil && !slices.Contains(choices, value) {
		return fmt.Errorf("%s is %q: want one of %s", name, value, strings.Join(choices, ", "))
	}
	positive := []string{"n", "length", "max-length", "particles", "budget", "max-tokens", "concurrency", "memory"}
	if slices.Contains(positive, flag.Name) && (value == "0" || strings.HasPrefix(value, "-")) {
		return fmt.Errorf("%s is %s: want 1 or more", name, value)
	}
	if value == "" && flag.Name != "prompt" {
		return fmt.Errorf("%s is empty", name)
	}
	return nil
}

// chooseModel settles --model for the commands that take it.
func (o *options) chooseModel(cmd *cobra.Command) error {
	o.fields.Model = cmp.Or(o.fields.Model, os.Getenv("GUIDED_MODEL"), plugin.Builtin)
	builtIn := o.fields.Model == plugin.Builtin || o.fields.Model == plugin.Uniform
	// A server's requests may name other models, unless the engine cannot list them.
	othersMayCome := cmd.Name() == "serve" && o.engine.Engine != "openai"
	switch {
	case builtIn && o.engine.Engine != "auto" && !othersMayCome:
		return fmt.Errorf("--engine %s needs --model NAME: the %s model uses no engine", o.engine.Engine, o.fields.Model)
	case builtIn && o.engine.Tokenizer != "":
		return errors.New("--tokenizer needs --model NAME")
	}
	return nil
}

func (o *options) config(cmd *cobra.Command) plugin.Config {
	config := o.engine
	config.Note = noter(cmd)
	if config.Engine == "openai" {
		config.BaseURL = cmp.Or(config.BaseURL, os.Getenv("OPENAI_BASE_URL"))
		config.APIKey = os.Getenv("OPENAI_API_KEY")
	}
	return config
}
