// Package rules makes tasks from the validation rules of Kubernetes CRDs. A
// task's hidden tests are generated values, with the real rule's verdicts.
package rules

import (
	"cmp"
	"context"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/guided/guided/evals/internal/tasks"
	"github.com/guided/guided/plugin/schema/crd"
)

// A Survey says how many rules could be judged, and how well.
type Survey struct {
	Distinct int       `json:"distinct"` // rules, by their text
	Judged   int       `json:"judged"`   // those for which values of both verdicts were found
	LeftOut  []LeftOut `json:"left_out,omitempty"`
	Chosen   int       `json:"chosen"` // the judged rules that were made into tasks

	// These are sums over the judged rules. A mutant is a rule with one small change that is well typed.
	Values    int `json:"values"`
	Mutants   int `json:"mutants"`
	ToldApart int `json:"told_apart"` // mutants that fail a test
}

// LeftOut is a rule that cannot be judged.
type LeftOut struct {
	Place  string `json:"place"`
	Rule   string `json:"rule"`
	Reason string `json:"reason"`
	Detail string `json:"detail,omitempty"`
}

// A rule is the first of its text in a folder.
type rule struct {
	crd.Rule
	place string // such as "backups.example.com v1 spec #2"
}

// Tasks makes up to three tasks from each rule of the CRDs in a folder or a file, or if limit
// is positive, from only so many. They depend on nothing but the CRDs, so that runs can be compared.
func Tasks(ctx context.Context, path string, limit int) ([]tasks.Task, *Survey, error) {
	crds, err := crd.ReadFolder(path)
	if err != nil {
		return nil, nil, err
	}
	rules := distinctRules(crds)
	if len(rules) == 0 {
		return nil, nil, fmt.Errorf("%s has no CRD with rules under x-kubernetes-validations", path)
	}
	outcomes := make([]outcome, len(rules))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, r := range rules {
		group.Go(func() (err error) {
			outcomes[i], err = r.study(ctx)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, nil, err
	}

	survey := &Survey{Distinct: len(rules)}
	var made []tasks.Task
	for i, o := range outcomes {
		if o.reason != "" {
			survey.LeftOut = append(survey.LeftOut, LeftOut{rules[i].place, rules[i].Rule.Rule, o.reason, o.detail})
			continue
		}
		survey.Judged++
		survey.Values += o.values
		survey.Mutants += o.mutants
		survey.ToldApart += o.toldApart
		if limit <= 0 || survey.Chosen < limit {
			survey.Chosen++
			made = append(made, o.tasks...)
		}
	}
	if len(made) == 0 && len(survey.LeftOut) > 0 {
		first := survey.LeftOut[0]
		return nil, nil, fmt.Errorf("no rule of %s can be judged; at %s: %s", path, first.Place, cmp.Or(first.Detail, first.Reason))
	} else if len(made) == 0 {
		return nil, nil, fmt.Errorf("no rule of %s has a message, or a part to leave out", path)
	}
	slices.SortStableFunc(made, func(a, b tasks.Task) int { return slices.Index(kinds, a.Kind) - slices.Index(kinds, b.Kind) })
	return made, survey, nil
}

// distinctRules lists rules in the order of their hashes, so that the first few are a random choice.
func distinctRules(crds []*crd.CRD) (rules []rule) {
	seen, numbers := map[string]bool{}, map[string]int{}
	for _, c := range crds {
		for _, version := range c.Versions {
			hideRules(version)
			for _, r := range version.Rules() {
				place := c.Name + " " + version.Name + " " + cmp.Or(r.At, ".")
				if numbers[place]++; !seen[r.Rule] {
					seen[r.Rule] = true
					rules = append(rules, rule{r, fmt.Sprintf("%s #%d", place, numbers[place])})
				}
			}
		}
	}
	slices.SortStableFunc(rules, func(a, b rule) int { return cmp.Compare(a.random().Uint64(), b.random().Uint64()) })
	return rules
}

func (r rule) random() *rand.Rand {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(r.Rule.Rule)) // a hash takes everything
	return rand.New(rand.NewPCG(1, hash.Sum64()))
}
