package main

import (
	"github.com/spf13/cobra"

	"github.com/guided/guided/plugin/doctor"
)

func newDoctorCommand() *cobra.Command {
	o := new(options)
	cmd := &cobra.Command{
		Use:   "doctor [flags]",
		Short: "Show what would run a model and why, and try one step",
		Long: `Show the Ollama, llama-server, model file, engine, device and cache that would be
used, and the end of the prompt as the model reads it. Then try one step.

A line with FAILED says how to mend it. The report holds no API key or password,
so it can go into a bug report.`,
		Example: `  guided doctor
  guided doctor --model smollm2:135m
  guided doctor --engine openai --base-url http://127.0.0.1:8080/v1 --model smollm2`,
		Args: noArguments("--model NAME"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := o.checkFlags(cmd); err != nil {
				return err
			}
			if err := o.chooseModel(cmd); err != nil {
				return err
			}
			return doctor.Run(cmd.Context(), cmd.OutOrStdout(), doctor.Options{Version: buildVersion(), Model: o.fields.Model, Config: o.config(cmd)})
		},
	}
	o.addFlags(cmd, engineFlags...)
	return cmd
}
