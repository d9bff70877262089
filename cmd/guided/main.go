// Command guided has a language model fill the holes of a function so that the
// result is always whole and well typed. Run "guided --help", or see docs/commands.md.
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/guided/guided/plugin"
)

// stopGrace is how long a command has to stop by itself after Ctrl-C. Reading
// its input does not watch for it, and has nothing to clean up.
const stopGrace = time.Second

// stopsItself is the annotation of a command that takes the time it needs to stop.
const stopsItself = "stopsItself"

func main() { os.Exit(execute(os.Args[1:])) }

func execute(args []string) int {
	root := newRootCommand()
	root.SetOut(pipeWriter{os.Stdout})
	chosen, _, _ := root.Find(args)
	if chosen.Name() == "run" {
		args = hideNegativeArguments(args)
	}
	args = hideRule(chosen, args)
	root.SetArgs(args)

	err := root.ExecuteContext(watchSignals(chosen))
	if err != nil && chosen == root {
		err = explainCommandError(root, err)
	}
	if err == nil || errors.Is(err, errClosedPipe) {
		return 0
	}
	class := plugin.Classify(err)
	if class != plugin.Canceled {
		notef(root, "%v", err)
	}
	return class.ExitStatus()
}

// watchSignals returns a context that ends on the first interrupt. A second one ends the process.
func watchSignals(cmd *cobra.Command) context.Context {
	// With a listener, a closed pipe is a write error, and model servers are stopped in good order.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt, syscall.SIGTERM)
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		<-interrupts
		cancel()
		var tooLate <-chan time.Time
		if cmd.Annotations[stopsItself] == "" {
			tooLate = time.After(stopGrace)
		}
		select {
		case <-interrupts:
		case <-tooLate:
		}
		os.Exit(plugin.Canceled.ExitStatus())
	}()
	return ctx
}
