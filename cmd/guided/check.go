package main

import (
	"github.com/spf13/cobra"

	"github.com/guided/guided/plugin"
)

func newCheckCommand() *cobra.Command {
	o := new(options)
	cmd := &cobra.Command{
		Use:   "check [flags] [FUNCTION]",
		Short: "Type-check functions",
		Long: `Type-check a function and print it, or give the line, column and cause of its fault.
The input may hold several functions, each starting a line.
For a CEL rule it also warns of a field that is read unguarded, and of too high a cost.`,
		Example: `  guided check 'fun size(s: Str): Int = len(s)'
  guided check --context shop.guided --emit go --file rules.txt
  guided check --context path.guided --emit yaml --prompt 'must be absolute' "self.value.startsWith('/')"
  guided sample --length 20 -n 100 | guided check`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return o.printResults(cmd, args, functionRequired, plugin.Operations.Check)
		},
	}
	o.addFlags(cmd, append([]string{"file", "context", "result", "hole", "prompt"}, outputFlags...)...)
	return cmd
}
