package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/guided/guided/plugin"
)

func newSampleCommand() *cobra.Command {
	o := new(options)
	cmd := &cobra.Command{
		Use:   "sample [flags] [TEMPLATE]",
		Short: "Draw matching functions uniformly, without replacement",
		Long: `Draw well-typed functions that match a template, each as likely as any other and
none twice. The shards of one seed are disjoint and together are the whole; -n counts per shard.`,
		Example: `  guided sample --context paper --length 28 -n 5
  guided sample --all 'fun f(x: Int): Bool = x _ _'
  guided sample --length 20 --seed 7 --shard 0/4 -n 1000000 > part0.txt`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if o.emit != "" {
				return o.printResults(cmd, args, templateRequired, plugin.Operations.Sample)
			}
			var appendLine func([]byte, plugin.Result) []byte
			if o.json || o.fields.Hole == "type" {
				appendLine = o.appendLine
			}
			return o.withOperations(cmd, args, templateRequired, func(operations plugin.Operations, r plugin.Request) error {
				return operations.WriteSamples(cmd.Context(), clearingProgress(cmd.OutOrStdout()), r, appendLine)
			})
		},
	}
	o.addFlags(cmd, slices.Concat(templateFlags, languageFlags, drawFlags, []string{"shard"}, outputFlags)...)
	return cmd
}

func newCountCommand() *cobra.Command {
	o := new(options)
	cmd := &cobra.Command{
		Use:   "count [flags] [TEMPLATE]",
		Short: "Count the matching functions exactly",
		Long: `Print the exact number of well-typed functions that match a template.
If there are none, print 0 and say why on standard error.`,
		Example: `  guided count --context paper --length 28
  guided count 'fun f(x: Int): Bool = _{1,7}'`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return o.withOperations(cmd, args, templateRequired, func(operations plugin.Operations, r plugin.Request) error {
				count, err := operations.Count(cmd.Context(), r)
				if err != nil {
					return err
				}
				return o.printValue(cmd, "count", count.String())
			})
		},
	}
	o.addFlags(cmd, slices.Concat(templateFlags, languageFlags, []string{"json"})...)
	return cmd
}
