// The output folder belongs to one run, which run.json names. The same command
// goes on with it, and any other is refused before it has written anything.

package evals

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/gofrs/flock"

	"github.com/guided/guided/evals/internal/distribution"
	"github.com/guided/guided/evals/internal/journal"
	"github.com/guided/guided/evals/internal/report"
	"github.com/guided/guided/evals/internal/tasks"
)

const (
	manifestFile = "run.json"
	lockFile     = ".lock"
	attemptsFile = "samples.jsonl"
	drawsFile    = "draws.jsonl"
	solvedFile   = "solved.jsonl"
	tasksFile    = "crd-tasks.jsonl"
	resultsFile  = "results.json"
)

var outputFiles = []string{attemptsFile, drawsFile, solvedFile, tasksFile, resultsFile, report.CSVFile, report.HTMLFile, report.PlotsFolder}

// A manifest is the content of run.json.
type manifest struct {
	Version  int               `json:"version"`
	Edition  int               `json:"edition,omitempty"`
	Seed     uint64            `json:"seed"`
	Settings report.Settings   `json:"settings"`
	Models   []report.Identity `json:"models"`
}

type folder struct {
	manifest
	path     string
	lock     *flock.Flock
	attempts journal.Journal[tasks.AttemptKey, tasks.Attempt]
	draws    journal.Journal[itemKey, drawRecord]
	solved   journal.Journal[itemKey, solvedRecord]
}

// An itemKey names one of a model's draws or solved languages.
type itemKey struct {
	model  string
	number int
}

// A drawRecord is one line of draws.jsonl.
type drawRecord struct {
	Model  string `json:"model"`
	Number int    `json:"draw"`
	distribution.Draw
}

// A solvedRecord is one line of solved.jsonl.
type solvedRecord struct {
	Model    string `json:"model"`
	Language int    `json:"language"`
	distribution.Solved
}

func (d drawRecord) Key() itemKey   { return itemKey{d.Model, d.Number} }
func (s solvedRecord) Key() itemKey { return itemKey{s.Model, s.Language} }

// open claims the folder for the run in f.manifest. With no seed it takes the
// folder's, or a new one. The caller closes the folder, also after an error.
func (f *folder) open(seed *uint64) error {
	if err := f.refuseForeignFiles(); err != nil {
		return err
	}
	if err := os.MkdirAll(f.path, 0o777); err != nil {
		return err
	}
	f.lock = flock.New(f.file(lockFile))
	if locked, err := f.lock.TryLock(); err != nil {
		return err
	} else if !locked {
		return fmt.Errorf("another evaluation is running in %s", f.path)
	}
	if err := f.claim(seed); err != nil {
		return err
	}
	return errors.Join(
		f.attempts.Open(f.file(attemptsFile)),
		f.draws.Open(f.file(drawsFile)),
		f.solved.Open(f.file(solvedFile)),
	)
}

func (f *folder) refuseForeignFiles() error {
	if f.holds(manifestFile) {
		return nil
	}
	for _, name := range outputFiles {
		if f.holds(name) {
			return fmt.Errorf("%s would be overwritten; choose another folder", f.file(name))
		}
	}
	return nil
}

func (f *folder) claim(seed *uint64) error {
	// A JSON reader that has only float64 must still read the seed exactly.
	f.Seed = rand.Uint64N(1 << 53)
	if seed != nil {
		f.Seed = *seed
	}
	earlier, err := f.readManifest()
	if errors.Is(err, os.ErrNotExist) {
		return f.writeJSON(manifestFile, f.manifest)
	} else if err != nil {
		return err
	}
	if seed == nil {
		f.Seed = earlier.Seed
	}
	if what := f.difference(earlier); what != "" {
		return fmt.Errorf("%s holds another run, which differs in %s (see %s); choose another folder", f.path, what, manifestFile)
	}
	return nil
}

func (f *folder) readManifest() (m manifest, _ error) {
	data, err := os.ReadFile(f.file(manifestFile))
	if err == nil && (json.Unmarshal(data, &m) != nil || m.Version != report.Version || m.Edition > edition) {
		err = fmt.Errorf("%s is not from a run that this program can go on with; choose another folder", f.file(manifestFile))
	}
	return m, err
}

// difference names the first thing in which two runs differ, if any.
func (m manifest) difference(other manifest) string {
	if !slices.Equal(m.Models, other.Models) {
		return "its models, their engines or their digests"
	}
	ours, theirs := fields(m.Settings), fields(other.Settings)
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(ours)), slices.Sorted(maps.Keys(theirs))) {
		if !bytes.Equal(ours[name], theirs[name]) {
			return "the setting " + name
		}
	}
	if m.Seed != other.Seed {
		return "its seed"
	}
	return ""
}

func fields(s report.Settings) map[string]json.RawMessage {
	var byName map[string]json.RawMessage
	data, _ := json.Marshal(s) // strings and finite numbers
	_ = json.Unmarshal(data, &byName)
	return byName
}

func (f *folder) file(name string) string {
	return filepath.Join(f.path, name)
}

func (f *folder) holds(name string) bool {
	_, err := os.Lstat(f.file(name))
	return err == nil
}

// write makes a file whole or not at all.
func (f *folder) write(name string, content []byte) error {
	path := f.file(name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	if err := os.WriteFile(path+".part", content, 0o666); err != nil {
		return err
	}
	return os.Rename(path+".part", path)
}

func (f *folder) writeJSON(name string, value any) error {
	var content bytes.Buffer
	encoder := journal.NewEncoder(&content)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(value); err != nil {
		return fmt.Errorf("writing %s: %w", name, err)
	}
	return f.write(name, content.Bytes())
}

// writeTasks keeps tasks that were made for the run, as a task file.
func (f *folder) writeTasks(made []tasks.Task) error {
	var content bytes.Buffer
	for _, task := range made {
		if err := journal.NewEncoder(&content).Encode(task); err != nil {
			return err
		}
	}
	return f.write(tasksFile, content.Bytes())
}

func (f *folder) close() error {
	err := errors.Join(f.attempts.Close(), f.draws.Close(), f.solved.Close())
	if f.lock != nil {
		err = errors.Join(err, f.lock.Close())
	}
	return err
}
