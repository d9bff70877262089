package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/guided/guided/evals"
	"github.com/guided/guided/internal/textfile"
)

// logInterval is the least time between two lines of progress in a log.
const logInterval = 10 * time.Second

type evalCommand struct {
	options
	run         evals.Options
	out, tasks  string
	temperature float64
}

func newEvalCommand() *cobra.Command {
	e := new(evalCommand)
	cmd := &cobra.Command{
		Use:   "eval --model NAME --out DIR [flags] [TEMPLATE]",
		Short: "Measure a model against uniform, and on tasks with hidden tests",
		Long: `Measure how a model's distribution over the template's functions differs from the
uniform one, and how many tasks it gets right with and without masks. With no
template, the language is every function of up to 2 parameters and 24 lexemes.

From a folder of CRDs, each rule gives three tasks: write it from its message, fill a
hole in it, and repair a slip in it. Generated values judge them against the real rule.

DIR gets report.html, results.json, results.csv and the raw samples, and the main
tables are printed. After a kill, the same command goes on where it stopped.`,
		Example: `  guided eval --model smollm2:135m --model gemma3:270m --out runs/small
  guided eval --model smollm2:135m --context rules.guided --tasks rules.jsonl --out runs/rules
  guided eval --model smollm2:135m --tasks config/crd --only unconstrained,types,search --out runs/crds
  guided eval --model builtin --tasks none --out runs/tiny 'fun f(x: Int): Bool = x _ _'`,
		RunE: e.execute,
	}
	f := cmd.Flags()
	f.StringArrayVar(&e.run.Models, "model", nil, "an Ollama model's `NAME`, builtin or uniform; repeatable (default: $GUIDED_MODEL, else builtin)")
	f.StringVar(&e.out, "out", "", "write into `DIR`, which must hold no other run")
	f.StringVar(&e.tasks, "tasks", "test", "the built-in tasks (test, development or all), none, a JSON Lines `FILE`, or a folder or YAML file of CRDs")
	f.IntVar(&e.run.MaxRules, "rules", 0, "make tasks from only `N` of the CRDs' rules, the same in every run (default: all)")
	f.StringSliceVar(&e.run.Only, "only", nil, "measure only these `NAMES`: rows such as unconstrained,types,search, and distribution")
	f.IntVar(&e.run.Draws, "draws", 0, "draw `N` functions from each model's distribution (default 100)")
	f.IntVar(&e.run.Samples, "samples", 0, "make `N` attempts at each task in the rows that sample (default 3)")
	f.IntVar(&e.run.K, "k", 0, "report pass@`K` beside pass@1 (default 2)")
	f.Float64Var(&e.temperature, "temperature", 0, "those attempts sample at temperature `T` (default 0.7)")
	f.IntVar(&e.run.MaxTokens, "max-tokens", 0, "a body that is written token by token has at most `N` tokens (default 48)")
	f.IntVar(&e.run.Budget, "budget", 0, "a search has `N` model calls (default: as for complete)")
	addFlagCompletion(cmd, "model")
	e.addFlags(cmd, slices.Concat(templateFlags, languageFlags,
		[]string{"prompt", "run-go", "engine", "base-url", "tokenizer", "concurrency", "seed", "json"})...)
	return cmd
}

func (e *evalCommand) execute(cmd *cobra.Command, args []string) (err error) {
	if err := e.readOptions(cmd, args); err != nil {
		return err
	}
	bar := newProgress(cmd, 100, "evaluating")
	log := logProgress(cmd)
	e.run.Progress = func(done, total int64) {
		bar.set(100 * done / total)
		log(done, total)
	}
	results, err := evals.Run(cmd.Context(), e.out, e.run)
	bar.close()
	if err != nil {
		return e.source.locate(err)
	}
	notef(cmd, "the report is %s", filepath.Join(e.out, "report.html"))
	if e.json {
		_, err = cmd.OutOrStdout().Write(appendJSON(nil, results))
		return err
	}
	return results.WriteSummary(cmd.OutOrStdout())
}

func (e *evalCommand) readOptions(cmd *cobra.Command, args []string) (err error) {
	if e.run.Request, err = e.request(cmd, args, templateOptional); err != nil {
		return err
	}
	if e.out == "" {
		return errors.New("eval needs --out DIR, a folder for its results")
	}
	for _, name := range []string{"draws", "samples", "k", "rules"} {
		if value, _ := cmd.Flags().GetInt(name); cmd.Flags().Changed(name) && value < 1 {
			return fmt.Errorf("--%s is %d: want 1 or more", name, value)
		}
	}
	if len(e.run.Models) <= 1 {
		e.fields.Model = strings.Join(e.run.Models, "")
		if err := e.chooseModel(cmd); err != nil {
			return err
		}
		e.run.Models = []string{e.fields.Model}
	}
	e.run.Request.Temperature = nil // here the flag is for the tasks
	e.run.Temperature = ifGiven(cmd, "temperature", e.temperature)
	e.run.Config = e.config(cmd)
	if isCRDs(e.tasks) {
		e.run.CRDs = e.tasks
		return nil
	}
	e.run.Tasks, err = readTasks(cmd, e.tasks)
	return err
}

// isCRDs reports whether --tasks is a folder or a YAML file. The built-in names win over a folder's.
func isCRDs(nameOrPath string) bool {
	info, err := os.Stat(nameOrPath)
	return err == nil && !slices.Contains([]string{"test", "development", "all", "none"}, nameOrPath) &&
		(info.IsDir() || slices.Contains([]string{".yaml", ".yml"}, strings.ToLower(filepath.Ext(nameOrPath))))
}

func readTasks(cmd *cobra.Command, nameOrPath string) ([]evals.Task, error) {
	switch nameOrPath {
	case "test":
		return evals.TestTasks(), nil
	case "development":
		return evals.DevelopmentTasks(), nil
	case "all":
		return slices.Concat(evals.DevelopmentTasks(), evals.TestTasks()), nil
	case "none":
		return nil, nil
	}
	text, err := textfile.Read(nameOrPath, maxFileBytes, noter(cmd))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("--tasks %s is not test, development, all or none, and there is no such file or folder", nameOrPath)
	} else if err != nil {
		return nil, err
	}
	tasks, err := evals.ReadTasks(strings.NewReader(text))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", nameOrPath, err)
	}
	return tasks, nil
}

// logProgress writes a line now and then where no bar is drawn: a long run is often left in a batch job.
func logProgress(cmd *cobra.Command) func(done, total int64) {
	start := time.Now()
	next := start.Add(time.Second)
	onTerminal := term.IsTerminal(int(os.Stderr.Fd()))
	return func(done, total int64) {
		tooEarlyToTell := 100*done < total
		if onTerminal || tooEarlyToTell || time.Now().Before(next) {
			return
		}
		next = time.Now().Add(logInterval)
		left := time.Duration(float64(time.Since(start)) * float64(total-done) / float64(done))
		notef(cmd, "%d%% done, about %s left", 100*done/total, left.Round(time.Second))
	}
}
