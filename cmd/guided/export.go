package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/guided/guided/plugin"
)

func newExportCommand() *cobra.Command {
	o := new(options)
	var format string
	cmd := &cobra.Command{
		Use:   "export --format FORMAT [flags] [TEMPLATE]",
		Short: "Print the typed grammar, or a template's automaton",
		Long: `Print the grammar of all well-typed functions of a context as cfg, cnf, gbnf or lark,
or the determinized automaton of a template as dot.`,
		Example: `  guided export --format gbnf --context paper --arity 1 > paper.gbnf
  guided export --format dot 'fun f(x: Int): Bool = x _ 1' | dot -Tsvg > f.svg`,
		RunE: func(cmd *cobra.Command, args []string) error {
			kind := templateOptional
			switch format {
			case "":
				return errors.New("--format is missing: want one of cfg, cnf, gbnf, lark, dot")
			case "dot":
				kind = templateRequired
			}
			return o.withService(cmd, args, kind, func(service *plugin.Service, r plugin.Request) error {
				return service.Export(clearingProgress(cmd.OutOrStdout()), r, format)
			})
		},
	}
	cmd.Flags().StringVar(&format, "format", "", "the `FORMAT`: cfg, cnf, gbnf, lark or dot")
	addFlagCompletion(cmd, "format")
	o.addFlags(cmd, slices.Concat(languageFlags, templateFlags)...)
	return cmd
}
