// Where a command's work is done: in this process, or by the server that GUIDED_HOST names.

package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/server/client"
)

// ownerFlags name a file or an address, run code, or set up an engine. No request to a server can do that.
var ownerFlags = []string{"root", "run-go", "tokenizer", "base-url", "concurrency"}

// chooseOperations returns a client if GUIDED_HOST is set, and else local.
func chooseOperations(cmd *cobra.Command, local *plugin.Service) (plugin.Operations, error) {
	host := os.Getenv("GUIDED_HOST")
	if host == "" {
		return local, nil
	}
	for _, name := range ownerFlags {
		if cmd.Flags().Changed(name) {
			return nil, fmt.Errorf("--%s cannot be sent to a server: leave it out, or unset GUIDED_HOST", name)
		}
	}
	remote, err := client.New(host, client.Options{APIKey: os.Getenv("GUIDED_API_KEY"), Version: buildVersion()})
	if err != nil {
		return nil, fmt.Errorf("GUIDED_HOST: %w", err)
	}
	return remote, nil
}
