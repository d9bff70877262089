package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/server"
)

func newServeCommand() *cobra.Command {
	o := new(options)
	var address, template, keepAlive string
	var memoryMiB uint32
	cmd := &cobra.Command{
		Use:   "serve [flags]",
		Short: "Answer over HTTP, also to OpenAI and Ollama clients",
		Long: `Serve the commands as JSON routes, the routes of OpenAI and Ollama, and a page
to try templates in. The model, template and context flags are defaults for requests.
Commands that are run with GUIDED_HOST set to its address use it, but not those defaults.

Any but a loopback address needs an API key, which is read from GUIDED_API_KEY.`,
		Example: `  guided serve
  guided serve --model smollm2:135m --context shop.guided --template 'fun rule(o: Order): Bool = ...'
  curl -d '{"template": "fun size(s: Str) = len(s)", "hole": "type"}' localhost:8642/v1/complete`,
		Args:        noArguments("--template TEMPLATE or --listen HOST:PORT"),
		Annotations: map[string]string{stopsItself: "yes"},
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := o.chooseModel(cmd); err != nil {
				return err
			}
			if template != "" {
				args = []string{template}
			}
			defaults, err := o.request(cmd, args, templateOptional)
			if err != nil {
				return err
			}
			config := o.config(cmd)
			config.MemoryBytes = int64(memoryMiB) << 20
			if config.KeepAlive, err = parseKeepAlive(keepAlive); err != nil {
				return err
			}
			service := plugin.NewService(config)
			return cmp.Or(o.source.locate(serve(cmd, service, address, defaults, config.MemoryBytes)), service.Close())
		},
	}
	cmd.Flags().StringVar(&address, "listen", "127.0.0.1:8642", "the `HOST:PORT` to listen on; port 0 picks a free one")
	cmd.Flags().StringVar(&template, "template", "", "the `TEMPLATE` of completions that bring none (default: any function)")
	cmd.Flags().Uint32Var(&memoryMiB, "memory", plugin.DefaultMemoryBytes>>20, "keep at most `MIB` mebibytes in caches, and the process within four times that (512 at least)")
	cmd.Flags().StringVar(&keepAlive, "keep-alive", "5m", "unload a model that has been idle for `TIME`, such as 90s or 1h; -1 is never")
	o.addFlags(cmd, slices.Concat([]string{"file", "hole", "automaton"}, languageFlags, engineFlags, []string{"style"})...)
	return cmd
}

// parseKeepAlive reads what Ollama does: a duration, or a number of seconds.
func parseKeepAlive(text string) (*time.Duration, error) {
	for _, spelling := range []string{text, text + "s"} {
		if duration, err := time.ParseDuration(spelling); err == nil {
			return &duration, nil
		}
	}
	return nil, fmt.Errorf("--keep-alive is %q: want a duration such as 90s or 1h, or -1 for no limit", text)
}

func serve(cmd *cobra.Command, service *plugin.Service, address string, defaults plugin.Request, memoryBytes int64) error {
	options := server.Options{Defaults: defaults, APIKey: os.Getenv("GUIDED_API_KEY"), Version: buildVersion(), MemoryBytes: cmp.Or(memoryBytes, plugin.DefaultMemoryBytes)}
	listener, err := server.Listen(address, options)
	if err != nil {
		return err
	}
	bar := newProgress(cmd, -1, "starting")
	defaults.Progress = bar.report
	err = service.Warm(cmd.Context(), defaults)
	bar.close()
	if err != nil {
		return cmp.Or(err, listener.Close())
	}
	notef(cmd, "listening on http://%s", listener.Addr())
	return server.Serve(cmd.Context(), listener, server.New(service, options))
}
