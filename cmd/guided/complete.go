package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/guided/guided/plugin"
)

func newCompleteCommand() *cobra.Command {
	o := new(options)
	cmd := &cobra.Command{
		Use:   "complete [flags] [TEMPLATE]",
		Short: "Fill a template's holes with a model",
		Long: `Fill a template's holes so that the function is well typed.

Holes: _ is one lexeme, _{2,9} two to nine, ... any run, [Int|Bool] one of those.
Without --temperature, this searches for what the model finds likeliest as a whole.
In a CEL context the template is an expression, and '...' if none is given.`,
		Example: `  guided complete --hole type 'fun size(s: Str) = len(s)'
  guided complete -n 3 'fun f(a: Int, b: Int): Bool = a _ b'
  guided complete --example '"ab", 2 => 4' --example '"abc", 5 => 15' 'fun f(s: Str, n: Int): Int = ...'
  guided complete --ask --example '30 => true' --example '12 => false' 'fun isAdult(age: Int): Bool = age _ 18'
  guided complete --model smollm2:135m --prompt 'the square of n' 'fun square(n: Int): Int = ...'
  guided complete --context path.guided --prompt 'value must not contain //' --accept ok.yaml --reject bad.yaml --emit yaml`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := o.chooseModel(cmd); err != nil {
				return err
			}
			return o.printResults(cmd, args, templateRequired, plugin.Operations.Complete)
		},
	}
	own := []string{"particles", "max-tokens"}
	o.addFlags(cmd, slices.Concat(templateFlags, languageFlags, engineFlags, steeringFlags, own, drawFlags, outputFlags)...)
	return cmd
}

func newRepairCommand() *cobra.Command {
	o := new(options)
	cmd := &cobra.Command{
		Use:   "repair [flags] [FUNCTION]",
		Short: "Find what the writer of a broken function meant",
		Long: `Find the well-typed function that the writer of a broken one most likely meant.
The input need not parse. Standard error says what was changed, and a model breaks ties.

--edits and --all go by the count of lexemes inserted, deleted or replaced: nearest first.`,
		Example: `  guided repair 'fun size(s: Str): Int = len(s'
  guided repair --edits 1 --all 'fun f(x: Int): Bool = x + 1'`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := o.chooseModel(cmd); err != nil {
				return err
			}
			return o.printResults(cmd, args, functionRequired, plugin.Operations.Repair)
		},
	}
	o.addFlags(cmd, slices.Concat([]string{"file", "edits"}, languageFlags, engineFlags, steeringFlags, drawFlags, outputFlags)...)
	return cmd
}
