package main

import (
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
such as 42, '"text"' or 'Order{total: Money(5), country: "DE"}'.
Text may go without its quotes. With --file, all arguments go to the function.`,
		Example: `  guided run 'fun square(n: Int): Int = n * n' -7
  guided run 'fun size(s: Str): Int = len(s)' '"four"'`,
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
				value, err := service.Run(r, args)
				if err != nil {
					return err
				}
				return o.printValue(cmd, "value", value.String())
			})
		},
	}
	o.addFlags(cmd, "file", "context", "root", "json")
	return cmd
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
