// A CRD's descriptions go into prompts, and often quote its rules.

package rules

import (
	"regexp"
	"slices"
	"strings"

	"github.com/guided/guided/evals/internal/values"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/plugin/schema/crd"
	"github.com/guided/guided/plugin/schema/jsonschema"
)

// minSecretBytes keeps a pattern such as "^a" from counting as a quotation.
const minSecretBytes = 8

// looksLikeCEL finds a rule that was reworded, or is kept for another release.
var looksLikeCEL = regexp.MustCompile(`\bself(\.\w|\[|\s*[=!<>]|\s+in\s+\[)|\boldSelf\b|\b(has|size)\(`)

// hideRules takes out of a version's descriptions each paragraph that has CEL, a rule, or a rule's regular expression.
func hideRules(version *crd.Version) {
	var secrets []string
	s := syntax.CEL(types.Optionals)
	for _, rule := range version.Rules() {
		lexemes, _ := s.BrokenLexemes(rule.Rule) // an unreadable rule has no patterns to hide
		for _, secret := range append(values.PatternsOf(s, lexemes), rule.Rule) {
			if secret = squeezed(secret); len(secret) >= minSecretBytes {
				secrets = append(secrets, secret)
			}
		}
	}
	slices.Sort(secrets)
	secrets = slices.Compact(secrets)
	leaks := func(paragraph string) bool {
		text := squeezed(paragraph)
		return looksLikeCEL.MatchString(paragraph) || slices.ContainsFunc(secrets, func(secret string) bool { return strings.Contains(text, secret) })
	}
	var visit func(*jsonschema.Schema)
	visit = func(s *jsonschema.Schema) {
		if s == nil {
			return
		}
		s.Description = strings.Join(slices.DeleteFunc(strings.Split(s.Description, "\n\n"), leaks), "\n\n")
		visit(s.Items)
		visit(s.AdditionalProperties)
		for _, property := range s.Properties {
			visit(property)
		}
	}
	visit(version.Schema)
}

// squeezed is a text without what differs between two copies of it: spaces, quotes and escapes.
func squeezed(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t\r\n'\"`\\", r) }), "")
}
