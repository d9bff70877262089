// Coverage prints the share of real CEL rules that pass the checker and that the
// mask of a bare "..." accepts token by token. scripts/cel-coverage runs it.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/wording"
	_ "github.com/guided/guided/plugin/cel" // the last check
)

func main() {
	folder := flag.String("vocabularies", "", "a `folder` of Hugging Face's tokenizer.json files")
	checkOnly := flag.Bool("check-only", false, "leave out the masks")
	flag.Parse()
	if err := run(flag.Args(), *folder, *checkOnly); err != nil {
		fmt.Fprintln(os.Stderr, "coverage:", wording.Printable(err.Error()))
		os.Exit(1)
	}
}

func run(folders []string, vocabularyFolder string, checkOnly bool) error {
	if len(folders) == 0 {
		return errors.New("name a folder of CRDs or of .proto files")
	}
	var vocabularies []vocabulary
	if !checkOnly {
		paths, _ := filepath.Glob(filepath.Join(vocabularyFolder, "*.json"))
		if len(paths) == 0 {
			return fmt.Errorf("found no vocabulary in %q", vocabularyFolder)
		}
		for _, path := range paths {
			v, err := loadVocabulary(path)
			if err != nil {
				return err
			}
			vocabularies = append(vocabularies, v)
		}
	}
	for _, folder := range folders {
		uses, err := findRules(folder)
		if len(uses) == 0 {
			return errors.Join(err, fmt.Errorf("found no rule in %s", folder))
		} else if err != nil {
			fmt.Fprintln(os.Stderr, "not read:", wording.Printable(err.Error()))
		}
		if err := measure(uses, vocabularies); err != nil {
			return err
		}
		report(os.Stdout, folder, uses, vocabularies)
	}
	return nil
}

// report counts each text once. It passes only if it does so at each of its places.
func report(w io.Writer, folder string, uses []*use, vocabularies []vocabulary) {
	worst := map[string]*use{}
	for _, u := range uses {
		if known := worst[u.rule]; known == nil || u.reached < known.reached {
			worst[u.rule] = u
		}
	}
	var b strings.Builder
	share := func(what string, least stage) {
		passed := 0
		for _, u := range worst {
			if u.reached >= least {
				passed++
			}
		}
		fmt.Fprintf(&b, "  %d of %d (%.1f%%) %s\n", passed, len(worst), 100*float64(passed)/float64(len(worst)), what)
	}
	fmt.Fprintf(&b, "%s: %s at %s\n", folder, wording.Count(len(worst), "distinct rule"), wording.Count(len(uses), "place"))
	share("pass check", checked)
	if len(vocabularies) > 0 {
		var names []string
		for _, v := range vocabularies {
			names = append(names, v.name)
		}
		share("pass the mask too, in "+strings.Join(names, ", "), masked)
	}
	for _, u := range slices.DeleteFunc(slices.Clone(uses), func(u *use) bool { return worst[u.rule] != u || u.fault == nil }) {
		fmt.Fprintf(&b, "\n  %s\n    %s\n    %s\n", u.place, strings.Join(strings.Fields(u.rule), " "), reason(u.fault))
	}
	_, _ = fmt.Fprintln(w, wording.Printable(b.String()))
}

// reason leaves out the advice of a checker's error, which is for a rule's writer.
func reason(err error) string {
	if fault, ok := errors.AsType[*grammar.Error](err); ok && fault.OutsideSubset() {
		return "outside the subset: " + fault.Message
	} else if ok {
		return fault.Message
	}
	return err.Error()
}
