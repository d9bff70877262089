package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/evals/maskbench/internal/peergrammar"
)

func fatalIf[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func workloadNamed(name string) workload {
	return allWorkloads()[slices.Index(workloadNames(), name)]
}

// smallWorkloads has all, but with the contexts that are judged.
func smallWorkloads(t *testing.T) (all []workload) {
	for _, w := range allWorkloads() {
		all = append(all, fatalIf(judged(w, llguidance).withPackage(t.Context(), "")))
	}
	return all
}

func TestSamplesAreDistinctAndWellTyped(t *testing.T) {
	for _, w := range smallWorkloads(t) {
		functions, err := w.sample(30)
		if err != nil {
			t.Fatal(err)
		}
		if distinct := len(slices.Compact(slices.Sorted(slices.Values(functions)))); distinct != 30 {
			t.Errorf("%s gave %d distinct functions", w.name, distinct)
		}
		context, err := w.loadContext()
		if err != nil {
			t.Fatal(err)
		}
		for _, function := range functions {
			if _, err := context.Check(function); err != nil {
				t.Errorf("%s: %v", function, err)
			}
			lexemes := fatalIf(context.Syntax().Lexemes(function))
			if !w.isRules && w.longText != slices.ContainsFunc(lexemes, func(lexeme string) bool { return len(lexeme) > 30 }) {
				t.Errorf("%s: a long literal is missing or unwanted in %s", w.name, function)
			}
		}
	}
}

func TestRequestsAreNewAndMatchTheirTemplates(t *testing.T) {
	vocabulary, _ := toyInput(t)
	for _, w := range smallWorkloads(t) {
		context, seen := fatalIf(w.loadContext()), map[string]bool{}
		for _, r := range fatalIf(w.requests(4)) {
			header, body := strings.Join(r.template.Header(), " "), strings.Join(r.template.Body, " ")
			if seen[r.template.Name] || seen[body] || body == peergrammar.Hole {
				t.Errorf("%s: %s %s is not new", w.name, header, body)
			}
			seen[r.template.Name], seen[body] = r.template.Name != "", !r.template.HasOpenTypes()
			matcher := fatalIf(w.newMatcher(context, r.template.Text(), vocabulary))
			if err := matcher.AcceptText(r.function); err != nil || !matcher.IsComplete() {
				t.Errorf("%s: %s is no function of %s: %v", w.name, r.function, r.template.Text(), err)
			}
		}
	}
}
