// Train learns the reader's weights from the corpus, in about five minutes. Run it by go generate.
//
// The corpus is model-written. Each section of its files is a context, a line ---, and pairs of
// a description and the function that it means. An empty context stands for std.
package main

import (
	"embed"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"runtime/debug"
	"strings"

	"golang.org/x/tools/txtar"

	"github.com/guided/guided/decoder/internal/reader"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

//go:embed corpus
var corpus embed.FS

func main() {
	check := flag.Bool("check", false, "hold out every tenth context, and print the share of its descriptions that are read right, instead of writing weights.tsv")
	flag.Parse()
	debug.SetGCPercent(800) // nearly all that a search allocates is soon garbage
	sections, err := readCorpus()
	if err != nil {
		log.Fatal(err)
	}
	var taught, held []reader.Sample
	for i, samples := range sections {
		if *check && i%10 == 0 {
			held = append(held, samples...)
		} else {
			taught = append(taught, samples...)
		}
	}
	weights := reader.Learn(taught)
	if *check {
		fmt.Printf("%d of %d\n", countRead(weights, held), len(held))
	} else if err := os.WriteFile("weights.tsv", []byte(weights.String()), 0o644); err != nil {
		log.Fatal(err)
	}
}

func countRead(w reader.Weights, samples []reader.Sample) (count int) {
	for _, s := range samples {
		if w.Reads(s) {
			count++
		}
	}
	return count
}

func readCorpus() (sections [][]reader.Sample, _ error) {
	names, err := fs.Glob(corpus, "corpus/*.txtar")
	for _, name := range names {
		data, _ := corpus.ReadFile(name) // it is embedded
		for _, file := range txtar.Parse(data).Files {
			samples, err := readSection(file)
			if err != nil {
				return nil, fmt.Errorf("%s, %s: %w", name, file.Name, err)
			}
			sections = append(sections, samples)
		}
	}
	return sections, err
}

func readSection(file txtar.File) (samples []reader.Sample, err error) {
	source, pairs, _ := strings.Cut("\n"+string(file.Data), "\n---\n")
	c := grammar.Std()
	if strings.TrimSpace(source) != "" {
		if c, err = grammar.ParseContext(file.Name, source); err != nil {
			return nil, err
		}
	}
	if c.Syntax().IsCEL() {
		c = c.WithResult(types.Unknown)
	}
	for pair := range strings.SplitSeq(strings.TrimSpace(pairs), "\n\n") {
		description, text, _ := strings.Cut(pair, "\n")
		f, err := c.CheckTypes(text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", description, err)
		}
		samples = append(samples, reader.Sample{Context: c, Description: description, Function: f})
	}
	return samples, nil
}
