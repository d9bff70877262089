package evals

import (
	"slices"
	"testing"
)

func TestEachReleasedChoiceOfTasksGoesOn(t *testing.T) {
	// The digests are those that the released binary writes for --tasks test, development and all.
	for released, now := range map[string][]Task{
		"sha256:cf17314c3bac9c7c329337b8b639319e6aa11b469636babe5dea6a8e6ebca875": TestTasks(),
		"sha256:120a1681adc9f0c4791ae5285c46cfbb9d0a79710858a7dbbe57e3942e912deb": DevelopmentTasks(),
		"sha256:2a5cc0ce37a5d41a010f41c53776694dd739533eeed9c1e320f9d84db05e4393": slices.Concat(DevelopmentTasks(), TestTasks()),
	} {
		e := &evaluation{Options: Options{Tasks: now}.withDefaults(), folder: folder{path: t.TempDir()}}
		if err := e.folder.writeJSON(manifestFile, manifest{Version: 1, Settings: Settings{TasksDigest: released}}); err != nil {
			t.Fatal(err)
		}
		if e.keepEdition(); digest(e.Tasks) != released {
			t.Errorf("a run with %s would go on with %d other tasks", released, len(e.Tasks))
		}
	}
}
