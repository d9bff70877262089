// The built-in tasks, all model-written.

package tasks

import (
	"embed"
	"path"
)

//go:embed development.jsonl test.jsonl contexts
var builtinFiles embed.FS

// Development is the built-in tasks on which prompts and search may be tuned.
func Development() []Task { return builtin("development") }

// Test is the built-in tasks that are kept for reporting.
func Test() []Task { return builtin("test") }

// Released is the built-in tasks of the first release, in the halves that it called
// development and test. Both now stand at the start of [Development], some with more tests after their first 12.
func Released() (development, test []Task) {
	all := Development()
	for i, task := range all {
		all[i].Tests = task.Tests[:min(len(task.Tests), 12)]
	}
	return all[:50:50], all[50:100:100]
}

// builtin gives each task that names one of its set's contexts the text of it, so that the task stands alone.
func builtin(set string) []Task {
	file, _ := builtinFiles.ReadFile(set + ".jsonl")
	tasks, err := parse(string(file))
	if err != nil {
		panic(err) // the files are fixed, and tested
	}
	for i, task := range tasks {
		if text, err := builtinFiles.ReadFile(path.Join("contexts", set, task.Context+".guided")); err == nil {
			tasks[i].Context = string(text)
		}
	}
	return tasks
}
