package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/golang"
)

func newContextCommand() *cobra.Command {
	o := new(options)
	var goPackage string
	cmd := &cobra.Command{
		Use:   "context [flags]",
		Short: "Print a context file, or make one from a Go package",
		Long: `Print the types and functions of a context as a context file. With --from-go, make
one from a Go package's exported API, and list on standard error what it cannot express.`,
		Example: `  guided context
  guided context --from-go strings > strings.guided
  guided context --from-go ./docs/examples/shop > shop.guided`,
		Args: noArguments("--context FILE or --from-go PACKAGE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if goPackage != "" && cmd.Flags().Changed("context") {
				return errors.New("--from-go and --context cannot be used together")
			}
			return o.withService(cmd, args, noInput, func(service *plugin.Service, r plugin.Request) error {
				text, err := contextText(cmd, service, r, goPackage)
				if err != nil {
					return err
				}
				_, err = io.WriteString(clearingProgress(cmd.OutOrStdout()), text)
				return err
			})
		},
	}
	cmd.Flags().StringVar(&goPackage, "from-go", "", "a Go `PACKAGE`, by import path or folder")
	o.addFlags(cmd, "context")
	return cmd
}

func contextText(cmd *cobra.Command, service *plugin.Service, r plugin.Request, goPackage string) (string, error) {
	if goPackage == "" {
		declared, err := service.Context(r)
		if err != nil {
			return "", err
		}
		return declared.String(), nil
	}
	r.Progress("loading "+goPackage, 0, -1)
	text, skipped, err := golang.Context(cmd.Context(), goPackage)
	for _, declaration := range skipped {
		notef(cmd, "skipped %s", declaration)
	}
	return text, err
}
