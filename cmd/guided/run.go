package main

import (
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/guided/guided/plugin"
)

func newRunCommand() *cobra.Command {
	o := new(options)
	cmd := &cobra.Command{
		Use:   "run [flags] FUNCTION [ARG...]",
		Short: "Run a function and print its value",
		Long: `Check a function, run it, and print its value. Each argument is a closed expression,
such as 42, '"text"' or 'Order{total: Money(5), country: "DE"}', or JSON, YAML or @FILE.
Text may go without its quotes. With --file, all arguments go to the function.

With --input, a CEL rule runs at each place of a resource where it applies, and prints a line for each.`,
		Example: `  guided run 'fun square(n: Int): Int = n * n' -7
  guided run 'fun size(s: Str): Int = len(s)' '"four"'
  guided run --context path.guided --input route.yaml "self.value.startsWith('/')"`,
		RunE: func(cmd *cobra.Command, args []string) error {
			var function []string
			if o.file == "" && len(args) > 0 {
				function, args = args[:1], args[1:]
			}
			for i, arg := range args {
				if unhidden := strings.TrimPrefix(arg, " "); isNegative(unhidden) {
					args[i] = unhidden
				}
			}
			return o.withService(cmd, function, functionRequired, func(service *plugin.Service, r plugin.Request) error {
				if len(r.Input) > 0 && len(args) == 0 {
					return o.printOutcomes(cmd, service.RunInputs(cmd.Context(), r))
				}
				if err := readNamedFiles(cmd, &r, args); err != nil {
					return err
				}
				value, err := service.RunContext(cmd.Context(), r, args)
				if err != nil {
					return err
				}
				return o.printValue(cmd, "value", value.String())
			})
		},
	}
	o.addFlags(cmd, "file", "context", "result", "input", "old", "root", "run-go", "json")
	return cmd
}

// printOutcomes prints a value for each place, and names on standard error those where a rule does not hold.
func (o *options) printOutcomes(cmd *cobra.Command, outcomes iter.Seq2[plugin.Outcome, error]) (failure error) {
	type line struct {
		Value    string `json:"value"`
		Resource string `json:"resource,omitempty"`
		Path     string `json:"path,omitempty"`
	}
	for outcome, err := range outcomes {
		if err != nil {
			if failure != nil {
				notef(cmd, "%v", failure)
			}
			failure = err
			continue
		}
		value := outcome.Value.String()
		text := []byte(value + "\n")
		if o.json {
			text = appendJSON(nil, line{value, outcome.Resource, outcome.Path})
		} else if value == "false" && outcome.Place() != "" {
			notef(cmd, "false at %s", outcome.Place())
		}
		if _, err := clearingProgress(cmd.OutOrStdout()).Write(text); err != nil {
			return err
		}
	}
	return failure
}

func isNegative(arg string) bool { return regexp.MustCompile(`^-([0-9.( ∞]|\pL.)`).MatchString(arg) }

// hideNegativeArguments puts a space before each argument such as -7, which would else be read as a flag.
func hideNegativeArguments(args []string) []string {
	hidden := slices.Clone(args)
	for i, arg := range args {
		if isNegative(arg) {
			hidden[i] = " " + arg
		}
	}
	return hidden
}
