package rules

import (
	"context"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/guided/guided/evals/internal/evaltest"
	"github.com/guided/guided/evals/internal/tasks"
)

const folder = "../../testdata/crds"

var pools = sync.OnceValues(func() ([]tasks.Task, *Survey) {
	made, survey, err := Tasks(context.Background(), folder, 0)
	return evaltest.Must(made, err), survey
})

func graderOf(t *testing.T, description string) *tasks.Grader {
	t.Helper()
	made, _ := pools()
	at := slices.IndexFunc(made, func(task tasks.Task) bool { return task.Description == description })
	if at < 0 {
		t.Fatalf("no task says %q", description)
	}
	return evaltest.Must(tasks.NewGrader(made[at], nil))
}

func TestRulesThatCannotBeJudgedAreCounted(t *testing.T) {
	_, survey := pools()
	reasons := map[string]string{}
	for _, rule := range survey.LeftOut {
		reasons[rule.Rule] = rule.Reason
	}
	want := map[string]string{"self.tier != 'Lead'": "no value is rejected", "dyn(self.low) != 7": "check refuses the rule"}
	if survey.Distinct != 10 || survey.Judged != 8 || !reflect.DeepEqual(reasons, want) {
		t.Errorf("got %+v", survey)
	}
	if survey.Mutants < 25 || survey.ToldApart < survey.Mutants*9/10 {
		t.Errorf("%d of %d mutants are told apart", survey.ToldApart, survey.Mutants)
	}
}

func TestValuesPassRewordingsAndCatchNearMisses(t *testing.T) {
	for description, texts := range map[string][]string{ // the first is right
		"low must not be above high":         {"!(self.low > self.high)", "self.low < self.high", "self.low <= 99"},
		"a Gold pool needs a zone":           {"has(self.zone) || self.tier != 'Gold'", "has(self.zone)", "self.tier != 'Gold'", "has(self.zone) == (self.tier == 'Gold')"},
		"the zone cannot change":             {"oldSelf == self", "true", "self.size() == oldSelf.size()"},
		"the name has at most 20 characters": {"size(self.metadata.name) < 21", "size(self.metadata.name) < 20", "size(self.metadata.name) < 22"},
		"keys must not start with sys/":      {"!self.exists(k, k.startsWith('sys/'))", "!('sys/' in self)", "self.all(k, !k.contains('sys/'))", "self.all(k, !k.startsWith('sys'))"},
		"a zone is two letters and a number": {`self.matches(r'^[a-z][a-z]-\d+$')`, "self.contains('-')", "self.matches('[a-z]{2}-[0-9]+')"},
		"ports must differ": {
			"self.all(a, self.filter(b, a == b).size() == 1)",
			"self.all(a, self.exists_one(b, a.name == b.name))", "self.all(a, self.exists_one(b, a.number == b.number))",
		},
	} {
		grader := graderOf(t, description)
		for i, text := range texts {
			if got := grader.Grade(text); !got.WellTyped || got.Passes != (i == 0) {
				t.Errorf("%s: %+v", text, got)
			}
		}
	}
}

func TestValidCELOutsideTheSubsetIsJudgedToo(t *testing.T) {
	grader := graderOf(t, "low must not be above high")
	for text, want := range map[string]tasks.Grade{
		"dyn(self.low) <= self.high": {Parses: true, WellTyped: true, Passes: true},
		"dyn(self.low) < self.high":  {Parses: true, WellTyped: true},
		"self.low":                   {Parses: true},
		"self.low <= self.top":       {Parses: true},
		"low is at most high":        {},
	} {
		if got := grader.Grade(text); got != want {
			t.Errorf("%s: got %+v, want %+v", text, got, want)
		}
	}
}

func TestEachKindOfTaskHidesTheRule(t *testing.T) {
	made, _ := pools()
	counts := map[string]int{}
	for _, task := range made {
		counts[task.Kind]++
		grader := evaltest.Must(tasks.NewGrader(task, nil)) // which runs the real rule on the tests
		shown := squeezed(task.Context + task.Description + task.Template + strings.Join(task.Examples, ""))
		if strings.Contains(shown, squeezed(task.Reference)) || strings.Contains(task.Context, "[a-z]{2}") {
			t.Errorf("%s shows its rule:\n%s", task.ID, shown)
		}
		if strings.Contains(task.ID, " spec #") && !strings.Contains(task.Context, "The wanted state of a pool.") {
			t.Errorf("%s lost the harmless part of a description", task.ID)
		}
		before, after, _ := strings.Cut(squeezed(task.Template), "...")
		switch rule := squeezed(task.Reference); {
		case task.Kind == holeKind && (before+after == "" || !strings.HasPrefix(rule, before) || !strings.HasSuffix(rule, after)):
			t.Errorf("%s does not fit %s", task.Reference, task.Template)
		case task.Kind == slipKind && (task.Broken == "" || grader.Grade(task.Broken).WellTyped):
			t.Errorf("%q is no slip", task.Broken)
		}
	}
	// One message quotes its rule.
	if want := map[string]int{messageKind: 7, holeKind: 8, slipKind: 8}; !reflect.DeepEqual(counts, want) {
		t.Errorf("got %v, want %v", counts, want)
	}
}

func TestFewerRulesGiveSomeOfTheSameTasks(t *testing.T) {
	all, _ := pools()
	some, survey, err := Tasks(t.Context(), folder, 2)
	if err != nil || survey.Chosen != 2 || survey.Judged != 8 || len(some) < 5 || len(some) > 6 {
		t.Fatalf("%d tasks, %+v, %v", len(some), survey, err)
	}
	for _, task := range some {
		if !slices.ContainsFunc(all, func(other tasks.Task) bool { return reflect.DeepEqual(task, other) }) {
			t.Errorf("%s differs from the whole set's", task.ID)
		}
	}
}

func TestAFolderWithNothingToJudgeIsRefused(t *testing.T) {
	crd := string(evaltest.Must(os.ReadFile(filepath.Join(folder, "pools.yaml"))))
	head, _, _ := strings.Cut(crd, "        x-kubernetes-validations:")
	for want, text := range map[string]string{
		"no CRD with rules":    head,
		"no value is rejected": head + "        x-kubernetes-validations: [{rule: 'true'}]\n",
	} {
		path := filepath.Join(t.TempDir(), "crd.yaml")
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		if _, _, err := Tasks(t.Context(), filepath.Dir(path), 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
