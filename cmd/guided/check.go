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
The input may hold several functions, each starting a line.`,
		Example: `  guided check 'fun size(s: Str): Int = len(s)'
  guided check --context shop.guided --emit go --file rules.txt
  guided sample --length 20 -n 100 | guided check`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return o.printResults(cmd, args, functionRequired, plugin.Operations.Check)
		},
	}
	o.addFlags(cmd, append([]string{"file", "context"}, outputFlags...)...)
	return cmd
}
