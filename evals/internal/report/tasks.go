// The tables on tasks.

package report

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/guided/guided/evals/internal/tasks"
)

// A rowSet is the rows of one model, or the baselines'.
type rowSet struct {
	name  string
	style int
	rows  []tasks.Row
}

// rowSets leaves out those that are empty.
func (r *Results) rowSets() (sets []rowSet) {
	for _, m := range r.Models {
		sets = append(sets, rowSet{m.Name, r.styleOf(m), m.Rows})
	}
	sets = append(sets, rowSet{"no model", baselineStyle, r.Baselines})
	return slices.DeleteFunc(sets, func(s rowSet) bool { return len(s.rows) == 0 })
}

func (r *Results) taskTables() []table {
	tables, sets := r.ruleTables(), r.rowSets()
	for _, s := range sets {
		tables = append(tables, r.taskTable("Tasks: "+s.name, s.rows))
	}
	return slices.DeleteFunc(append(tables, groupTable(sets), questionTable(sets)), func(t table) bool { return len(t.Rows) == 0 })
}

// ruleTables says what became of the CRDs' rules.
func (r *Results) ruleTables() []table {
	s := r.Rules
	if s == nil {
		return nil
	}
	t := table{Title: "Rules", Header: []string{"", "number", "share"}}
	add := func(name string, number, of int) {
		share := absent
		if of > 0 {
			share = percent.plain(float64(number) / float64(of))
		}
		t.Rows = append(t.Rows, []cell{{Text: name}, {Text: strconv.Itoa(number)}, share})
	}
	add("distinct rules", s.Distinct, 0)
	add("judged: values give both verdicts", s.Judged, s.Distinct)
	reasons := map[string]int{}
	for _, rule := range s.LeftOut {
		reasons[rule.Reason]++
	}
	for _, reason := range slices.Sorted(maps.Keys(reasons)) {
		add("left out: "+reason, reasons[reason], s.Distinct)
	}
	add("made into tasks", s.Chosen, s.Distinct)
	add("values that judge", s.Values, 0)
	add("mutants of the judged rules", s.Mutants, 0)
	add("mutants that the values tell apart", s.ToldApart, s.Mutants)
	return []table{t}
}

func (r *Results) taskTable(title string, rows []tasks.Row) table {
	const tasksColumn, passAtKColumn = 1, 6
	t := table{Title: title, Header: []string{
		"row", "tasks", "parses", "well typed", "finished", "pass@1", fmt.Sprintf("pass@%d", r.Settings.K), "model calls", "seconds",
	}}
	for _, row := range rows {
		passAtK := absent
		if row.PassAtK != nil {
			passAtK = percent.estimate(*row.PassAtK)
		}
		t.Rows = append(t.Rows, []cell{
			{Text: tasks.Label(row)}, {Text: strconv.Itoa(row.Tasks)},
			percent.estimate(row.Parses), percent.estimate(row.WellTyped), percent.estimate(row.Finished),
			percent.estimate(row.PassAt1), passAtK, tenths.estimate(row.ModelCalls), seconds.estimate(row.Seconds),
		})
	}
	if r.Settings.K == 1 { // the column would repeat pass@1
		t.deleteColumn(passAtKColumn)
	}
	if !slices.ContainsFunc(rows, func(row tasks.Row) bool { return row.Kind != "" || row.Tasks != r.Settings.Tasks }) {
		t.deleteColumn(tasksColumn)
	}
	return t
}

func groupTable(sets []rowSet) table {
	t := table{Title: "Pass@1 by group", Header: append([]string{"model", "row"}, tasks.GroupNames...)}
	for _, s := range sets {
		for _, row := range s.rows {
			if row.Groups == (tasks.Groups{}) {
				continue
			}
			cells := []cell{{Text: s.name}, {Text: tasks.Label(row)}}
			for _, group := range tasks.GroupNames {
				cells = append(cells, portionCell(row.Groups.Named(group)))
			}
			t.Rows = append(t.Rows, cells)
		}
	}
	return t
}

func questionTable(sets []rowSet) table {
	t := table{Title: "Answers that carry a question", Header: []string{"model", "row", "wrong answers", "right answers", "asked for a task", "skipped in all"}}
	for _, s := range sets {
		for _, row := range s.rows {
			q := row.Questions
			if q == nil {
				continue
			}
			asked, skipped := absent, absent
			if q.Asked != nil {
				asked, skipped = tenths.estimate(*q.Asked), cell{Text: strconv.Itoa(q.Skipped)}
			}
			t.Rows = append(t.Rows, []cell{{Text: s.name}, {Text: tasks.Label(row)}, portionCell(q.Wrong), portionCell(q.Right), asked, skipped})
		}
	}
	return t
}

func portionCell(p *tasks.Portion) cell {
	if p == nil || p.Tasks == 0 {
		return absent
	}
	c := percent.estimate(p.Share)
	c.Text += " of " + strconv.Itoa(p.Tasks)
	return c
}
