// Repairing what the models wrote with no mask.

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/guided/guided/evals/internal/tasks"
)

func (b bench) attempts(ctx context.Context, file string) error {
	text, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	known := slices.Concat(tasks.Test(), tasks.Development())
	type row struct{ unbroken, wellTyped, passes tally }
	rows := map[string]row{}
	for line := range strings.Lines(string(text)) {
		var a tasks.Attempt
		if err := json.Unmarshal([]byte(line), &a); err != nil {
			return fmt.Errorf("%s: %w", file, err)
		}
		if a.Method != "unconstrained" {
			continue
		}
		i := slices.IndexFunc(known, func(task tasks.Task) bool { return task.ID == a.Task })
		if i < 0 {
			return fmt.Errorf("%s: %q is not a built-in task", file, a.Task)
		}
		grader, err := tasks.NewGrader(known[i], nil)
		if err != nil {
			return err
		}
		r := rows[a.Model]
		if a.WellTyped {
			r.unbroken.add(a.Passes)
		} else {
			repaired, err := b.repair(ctx, contextOf(known[i]), a.Text)
			if err != nil {
				return err
			}
			grade := grader.Grade(repaired)
			r.wellTyped.add(grade.WellTyped)
			if r.passes.add(grade.Passes); b.verbose && !grade.Passes {
				fmt.Printf("%s\n  -> %s\n", a.Text, repaired)
			}
		}
		rows[a.Model] = r
	}
	if len(rows) == 0 {
		return fmt.Errorf("%s has no attempt that was made without a mask", file)
	}
	fmt.Println("| model | ill-typed attempts that are repaired | and then pass the tests | well-typed attempts that pass |\n|---|--:|--:|--:|")
	for _, model := range slices.Sorted(maps.Keys(rows)) {
		fmt.Printf("| %s | %s | %s | %s |\n", model, rows[model].wellTyped, rows[model].passes, rows[model].unbroken)
	}
	return nil
}
