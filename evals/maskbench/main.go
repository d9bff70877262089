// Maskbench measures token masks beside llguidance and XGrammar, and has those
// two judge them. Run it through scripts/bench-masks, which installs the peers.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/tokenizer"
)

const description = `Measures token masks beside llguidance and XGrammar.

A step fills the caller's whole bitmask and accepts a token. Each engine is
called natively, in its own process, on the same tokens. The timer's cost is
taken off. There are three groups of figures, from cold to warm:

  first function   a fresh process, from the text of the context and the template
                   (a peer's grammar) to the end of one function
  new template     one process, in which each request brings a new template
  many functions   distinct functions of one template

Set-up is what depends on the vocabulary alone. Memory is live heap.`

type settings struct {
	stack, module       string
	celFile             string
	vocabularyName      string
	workloads           []string
	engines             []string
	functions           int
	requests            int
	starts              int
	maxLength           int
	slice, timeout      time.Duration
	otherGrammars       bool
	judge, json         bool
	plot, page, profile string
	workerFolder        string
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := newCommand().ExecuteContext(ctx)
	stop()
	if err != nil {
		os.Exit(1)
	}
}

func workloadNames() (names []string) {
	for _, w := range allWorkloads() {
		names = append(names, w.name)
	}
	return names
}

func newCommand() *cobra.Command {
	s := settings{stack: os.Getenv("GUIDED_STACK"), module: os.Getenv("GUIDED_MODULE")}
	command := &cobra.Command{Use: "scripts/bench-masks", Long: description, Args: cobra.NoArgs, SilenceUsage: true}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringSliceVar(&s.workloads, "workload", workloadNames(), "the workloads to run")
	flags.StringSliceVar(&s.engines, "engine", allEngines, "the engines to run")
	flags.StringVar(&s.vocabularyName, "vocabulary", "qwen3", "qwen3, llama3 or gemma3")
	flags.StringVar(&s.celFile, "cel", "", "time the workload cel over this context `file`, as guided context --from-crd makes one")
	flags.BoolVar(&s.json, "json", false, "print a JSON line for each workload and engine; the tables go to standard error")
	flags.StringVar(&s.plot, "plot", "", "also draw the results in this SVG `file`")
	flags.StringVar(&s.page, "page", "", "also replace the tables in this Markdown `file`, such as docs/performance.md")
	flags.BoolVar(&s.judge, "judge", false, "time nothing; compare our masks with the peers' on 200 functions and 10 new templates, bit for bit")
	quick := flags.Bool("quick", false, "a rough run: --functions 200 --requests 10 --slice 1s --timeout 5s --starts 1")
	flags.IntVar(&s.functions, "functions", 2000, "how many functions to replay")
	flags.IntVar(&s.requests, "requests", 100, "how many new templates to bring to one process")
	flags.DurationVar(&s.slice, "slice", 8*time.Second, "the time that an engine has for the functions; for the requests it has a quarter")
	flags.DurationVar(&s.timeout, "timeout", 45*time.Second, "the time that an engine has to start, beside twice the slice")
	flags.IntVar(&s.starts, "starts", 5, "how many rounds to take the median of, each in fresh processes and with another first function")
	flags.IntVar(&s.maxLength, "max-length", unbounded, "our bound on a function's lexemes, where the peers have none")
	flags.BoolVar(&s.otherGrammars, "other-grammars", false,
		"give each peer the other form of its grammar: llguidance rules for each signature, not parametric ones,\n"+
			"and typed rules for cel and go; "+
			"XGrammar shared lexemes where it has them in place, and the reverse")
	flags.StringVar(&s.profile, "cpuprofile", "", "write a profile of our replay to this `file`, and of our stream to file.stream (one workload)")
	flags.StringVar(&s.workerFolder, "worker", "", "")
	flags.Lookup("worker").Hidden = true

	command.RunE = func(command *cobra.Command, _ []string) error {
		if (*quick || s.judge) && !flags.Changed("functions") {
			s.functions = 200
		}
		if (*quick || s.judge) && !flags.Changed("requests") {
			s.requests = 10
		}
		for name, value := range map[string]string{"slice": "1s", "timeout": "5s", "starts": "1"} {
			if *quick && !flags.Changed(name) {
				if err := flags.Set(name, value); err != nil {
					return err
				}
			}
		}
		if err := s.validate(); err != nil {
			return err
		}
		return s.run(command.Context())
	}
	return command
}

func checkChoices(flag string, given, known []string) error {
	if len(given) == 0 {
		given = []string{""}
	}
	for _, name := range given {
		if !slices.Contains(known, name) {
			return fmt.Errorf("--%s is %q; want one of %s", flag, name, strings.Join(known, ", "))
		}
	}
	return nil
}

func (s *settings) validate() error {
	err := errors.Join(
		checkChoices("workload", s.workloads, workloadNames()),
		checkChoices("engine", s.engines, allEngines),
		checkChoices("vocabulary", []string{s.vocabularyName}, []string{"qwen3", "llama3", "gemma3"}))
	_, _, pageErr := splitPage(s.page)
	switch {
	case err != nil || s.workerFolder != "":
		return err
	case s.functions < 1 || s.slice <= 0 || s.timeout <= 0:
		return errors.New("--functions, --slice and --timeout must be positive")
	case s.maxLength < 1 || s.judge && s.maxLength != unbounded:
		return errors.New("--max-length must be positive, and is not for --judge")
	case s.requests < 0:
		return errors.New("--requests cannot be negative")
	case s.profile != "" && len(s.workloads) != 1:
		return errors.New("--cpuprofile needs one --workload")
	case s.page != "" && pageErr != nil:
		return pageErr
	case s.stack == "":
		return errors.New("GUIDED_STACK is not set; run this through scripts/bench-masks")
	}
	return nil
}

func (s *settings) run(ctx context.Context) (err error) {
	workloads := slices.DeleteFunc(allWorkloads(), func(w workload) bool { return !slices.Contains(s.workloads, w.name) })
	if s.workerFolder != "" {
		if workloads[0].maxLength == unbounded {
			workloads[0].maxLength = s.maxLength
		}
		m, err := measureGuided(workloads[0], s.workerFolder, s.slice, s.profile)
		if err != nil {
			return err
		}
		return json.NewEncoder(os.Stdout).Encode(m)
	}

	if i := slices.IndexFunc(workloads, func(w workload) bool { return w.name == "cel" }); i >= 0 && s.celFile != "" {
		if workloads[i].context, err = readCELContext(s.celFile); err != nil {
			return err
		}
	}
	b := &bench{settings: *s}
	// Ours runs first, to be compared with each peer on the functions that it finishes.
	b.engines = slices.DeleteFunc(slices.Clone(allEngines), func(e string) bool { return !slices.Contains(s.engines, e) })
	if b.vocabulary, err = tokenizer.Load(b.vocabularyPath()); err != nil {
		return err
	}
	if b.folder, err = os.MkdirTemp("", "maskbench"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.folder)) }()
	if err := b.write("vocabulary", formatVocabulary(b.vocabulary)); err != nil {
		return err
	}
	if s.judge {
		return b.judgeAll(ctx, workloads)
	}
	results, err := b.timeAll(ctx, workloads, s.printProgress)
	if err != nil {
		return err
	}
	return s.printResults(workloads, results)
}

func readCELContext(path string) (string, error) {
	source, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	c, err := grammar.ParseContext(path, string(source))
	if err == nil && !c.Syntax().IsCEL() {
		err = fmt.Errorf("%s is no CEL context: it lacks the line `syntax cel`", path)
	}
	return string(source), err
}

func (s *settings) printProgress(r result) error {
	if s.json {
		return json.NewEncoder(os.Stdout).Encode(r)
	}
	_, err := fmt.Fprintf(os.Stderr, "ran %s on %s\n", r.Engine, r.Workload)
	return err
}

func (s *settings) printResults(workloads []workload, results []result) error {
	out, tables := os.Stdout, markdown(workloads, results)
	if s.json {
		out = os.Stderr
	}
	_, err := fmt.Fprint(out, tables)
	if s.plot != "" {
		err = errors.Join(err, writePlot(s.plot, workloads, results))
	}
	if s.page != "" {
		err = errors.Join(err, writePage(s.page, tables))
	}
	return err
}
