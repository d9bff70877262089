// What to say of a mistaken command, flag or argument.

package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/guided/guided/internal/wording"
)

// What other tools call our commands and flags.
var (
	commandSynonyms = map[string]string{
		"complete": "generate gen write fill infer synthesize synth create ask chat prompt",
		"sample":   "draw random enumerate",
		"check":    "lint validate verify typecheck type-check parse fmt format",
		"repair":   "fix mend correct",
		"run":      "exec execute call",
		"context":  "functions types library",
		"export":   "grammar",
		"eval":     "evaluate bench benchmark test",
		"serve":    "server start",
		"doctor":   "info status models diagnose",
	}
	flagSynonyms = map[string]string{
		"n":           "count num number limit top results samples",
		"example":     "e test tests case io",
		"prompt":      "p description describe task query",
		"file":        "f i input in path",
		"model":       "m llm",
		"context":     "c ctx",
		"temperature": "t temp",
		"seed":        "s",
		"all":         "a",
		"out":         "o output dir",
		"json":        "j format",
		"listen":      "port host address addr bind",
		"base-url":    "url host endpoint",
		"automaton":   "fst dfa",
		"edits":       "d distance max-edits",
	}
)

// meant is the one of names that was most likely meant, or "".
func meant(written string, names []string, synonyms map[string]string) string {
	for _, name := range names {
		if slices.Contains(strings.Fields(synonyms[name]), strings.ToLower(written)) {
			return name
		}
	}
	if len(written) < 2 { // one letter is near to any other
		return ""
	}
	begun := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.HasPrefix(name, written) })
	if len(begun) == 1 {
		return begun[0]
	}
	return wording.Nearest(written, names)
}

// explainCommandError words an error of the root command anew, if its cause is an unknown command.
func explainCommandError(root *cobra.Command, err error) error {
	var written string
	if _, scanErr := fmt.Sscanf(err.Error(), "unknown command %q", &written); scanErr != nil {
		return err
	}
	var names []string
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() {
			names = append(names, cmd.Name())
		}
	}
	remedy := "the commands are " + strings.Join(names, ", ")
	if name := meant(written, append(names, "help", "--version"), commandSynonyms); name != "" {
		remedy = fmt.Sprintf("did you mean 'guided %s'?", name)
	}
	return fmt.Errorf("unknown command %q; %s", wording.Abbreviate(written), remedy)
}

func explainFlagError(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		name, written := unknown.GetSpecifiedName(), "--"+unknown.GetSpecifiedName()
		if shorthands := unknown.GetSpecifiedShortnames(); shorthands != "" { // as in -model, with one dash
			name, _, _ = strings.Cut(shorthands, "=")
			written = "-" + name
		}
		err = fmt.Errorf("unknown flag: %s%s", wording.Abbreviate(written), flagRemedy(cmd, name))
	} else if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		wanted := map[string]string{
			"int": "a whole number in digits", "int64": "a whole number in digits", "uint64": "a whole number from 0 up",
			"float64": "a number such as 0.7", "bool": "true or false",
		}[invalid.GetFlag().Value.Type()]
		if wanted != "" {
			err = fmt.Errorf("%s is %q: want %s", spellFlag(invalid.GetFlag().Name), invalid.GetValue(), wanted)
		}
	}
	return fmt.Errorf("%w (see '%s --help')", err, cmd.CommandPath())
}

func spellFlag(name string) string {
	if name == "n" {
		return "-n"
	}
	return "--" + name
}

func flagNames(cmd *cobra.Command) (names []string) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	return names
}

func flagRemedy(cmd *cobra.Command, name string) string {
	var takers []string
	for _, other := range cmd.Root().Commands() {
		if other.Flags().Lookup(name) != nil {
			takers = append(takers, other.Name())
		}
	}
	switch nearest := meant(name, flagNames(cmd), flagSynonyms); {
	case nearest == name:
		return "; write " + spellFlag(name)
	case slices.Contains([]string{"template", "function"}, name) && cmd.Flags().Lookup("file") != nil:
		return "; the " + name + " is an argument, with no flag before it"
	case len(takers) > 0:
		return "; it is a flag of " + strings.Join(takers, ", ")
	case nearest != "":
		return "; did you mean " + spellFlag(nearest) + "?"
	}
	return ""
}

// explainArguments finds a flag or a flag's value that was taken for an argument, or gives "".
func explainArguments(cmd *cobra.Command, args []string) (remedy string) {
	for _, arg := range args {
		name := strings.TrimLeft(arg, "-–—−")
		switch flag, _, _ := strings.Cut(name, "="); {
		case name != arg && cmd.Flags().Lookup(flag) != nil:
			return fmt.Sprintf("write %s with plain hyphens, in place of %s", spellFlag(name), arg)
		case arg == "true" || arg == "false":
			cmd.Flags().Visit(func(flag *pflag.Flag) {
				if flag.Value.Type() == "bool" {
					remedy = cmp.Or(remedy, fmt.Sprintf("a switch takes its value as in --%s=%s", flag.Name, arg))
				}
			})
		}
	}
	if cmd.Flags().Changed("example") && slices.ContainsFunc(args, func(arg string) bool { return strings.Contains(arg, "=>") }) {
		return "each example needs its own --example"
	}
	return remedy
}

// noArguments refuses arguments, and names the flags that one may have been meant for.
func noArguments(flags string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return nil
		}
		return fmt.Errorf("%s takes no argument, and found %q: %s", cmd.Name(), args[0], cmp.Or(explainArguments(cmd, args), "use "+flags))
	}
}
