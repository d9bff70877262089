package main

import (
	"runtime/debug"

	"github.com/spf13/cobra"
)

// version is set by scripts/release. Other builds report their module's version.
var version string

func newRootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "guided",
		Short: "Have a model write functions that are always well typed",
		Long: `guided fills the holes of a function with a language model, and masks the model's
tokens so that the result is always whole, well typed and true to the template.

In a template:
  _            one lexeme
  _{2,9}       two to nine lexemes
  ...          any run of lexemes
  [Int|Bool]   one of these lexemes

Exit status: 0 done; 1 ill typed, or nothing matches; 2 bad usage or input;
3 the model server failed.`,
		Example: `  guided complete --hole type 'fun size(s: Str) = len(s)'
  guided complete --example '3 => 9' --example '4 => 16' 'fun f(n: Int): Int = ...'
  guided complete --model smollm2:135m --prompt 'the square of n' 'fun square(n: Int): Int = ...'`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("guided {{.Version}}\n")
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(
		newCompleteCommand(),
		newSampleCommand(),
		newCountCommand(),
		newCheckCommand(),
		newRepairCommand(),
		newRunCommand(),
		newContextCommand(),
		newExportCommand(),
		newEvalCommand(),
		newServeCommand(),
		newDoctorCommand(),
	)
	return root
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}
