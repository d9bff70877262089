// A folder of the first edition was begun with fewer rows and other built-in tasks, and goes on with those.

package evals

import (
	"slices"

	"github.com/guided/guided/evals/internal/tasks"
)

// edition numbers the rows and the built-in tasks of a run. The first is 0.
const edition = 1

// keepEdition gives the run the edition that its folder was begun in, if it was.
func (e *evaluation) keepEdition() {
	e.folder.Edition = edition
	earlier, err := e.folder.readManifest()
	if err != nil || earlier.Edition != 0 { // opening the folder reports a fault
		return
	}
	e.folder.Edition = 0
	development, test := tasks.Released()
	for _, set := range []struct{ now, then []Task }{
		{tasks.Test(), test},
		{tasks.Development(), development},
		{slices.Concat(tasks.Development(), tasks.Test()), slices.Concat(development, test)},
	} {
		if digest(set.then) == earlier.Settings.TasksDigest && digest(set.now) == digest(e.Tasks) {
			e.Config.Note("this run keeps the built-in tasks that it began with, which are now development tasks; for today's, choose another folder")
			e.Tasks = set.then
		}
	}
}
