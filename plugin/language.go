// From a request's text to its compiled language, by way of the cache.

package plugin

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/internal/admission"
	"github.com/guided/guided/internal/textfile"
)

// automatonBytesPerByte is about what it takes to read a template or an automaton.
const automatonBytesPerByte = 12

type compiled struct {
	language *dfa.Language
	decoder  *decoder.Decoder
}

func (c compiled) size() int64 { return int64(c.language.Size() + c.decoder.Size()) }

// clean reads text as it was pasted, just as it would be read from a file.
func clean(text string) (string, error) { return textfile.Decode([]byte(text), nil) }

// Language returns the functions that r's template or automaton matches.
func (s *Service) Language(r Request) (*dfa.Language, error) {
	return s.LanguageContext(context.Background(), r)
}

// LanguageContext is [Service.Language], but stops compiling when ctx ends.
func (s *Service) LanguageContext(ctx context.Context, r Request) (*dfa.Language, error) {
	if err := r.Validate("complete"); err != nil {
		return nil, err
	}
	r, err := s.withExamples(ctx, r)
	if err != nil {
		return nil, err
	}
	c, done, err := s.compile(ctx, r)
	if err != nil {
		return nil, err
	}
	done()
	return c.language, nil
}

func (s *Service) compile(ctx context.Context, r Request) (c compiled, done func(), err error) {
	options, err := s.languageOptions(r)
	if err != nil {
		return c, nil, err
	}
	settings := options
	settings.Context, settings.Types = nil, nil // they are pointers
	return cached(ctx, s.cache, keyOf(identity(options.Context), fmt.Sprint(options.Types), r.Template, r.Hole, r.Automaton, settings), func() (compiled, error) {
		if err := admission.Reserve(ctx, automatonBytesPerByte*int64(len(r.Template)+len(r.Automaton))); err != nil {
			return c, err
		}
		automaton, err := automatonOf(options.Context, r)
		if err != nil {
			return c, err
		}
		language, err := dfa.CompileContext(ctx, automaton, options)
		if err != nil {
			return c, err
		}
		return compiled{language, decoder.New(language)}, nil
	})
}

func (s *Service) languageOptions(r Request) (dfa.Options, error) {
	declared, err := s.Context(r)
	if err != nil {
		return dfa.Options{}, err
	}
	options := dfa.DefaultOptions(declared)
	options.MaxLength, options.Length, options.ExtraLength = r.MaxLength, r.Length, r.extraLength
	options.CountedForms = r.onlyLists
	if r.Depth != nil {
		options.Depth = cmp.Or(*r.Depth, -1)
	}
	options.Types = grammar.CollectionTypes(r.examples)
	if r.Arity != nil {
		options.Arity = *r.Arity
	}
	if r.Recursion != nil {
		options.Recursion = *r.Recursion
	}
	if declared.Syntax().Literals.Open {
		task := decoder.Task{Examples: slices.Clip(r.Examples)}
		for _, example := range r.examples {
			for _, example.Args = range example.Or {
				task.Examples = append(task.Examples, example.String())
			}
		}
		if r.readsPrompt() {
			task.Description = r.Prompt
		}
		options.Literals = task.LiteralsIn(declared)
	}
	return options, nil
}

func automatonOf(c *grammar.Context, r Request) (*dfa.Automaton, error) {
	switch {
	case r.Automaton != "":
		automaton, err := parseAutomaton(c.Syntax(), cmp.Or(r.AutomatonName, "automaton"), r.Automaton)
		if err != nil {
			return nil, notTheFunction(err)
		}
		return automaton, nil
	case r.Template == "":
		return dfa.Any(), nil
	}
	text, err := clean(r.Template)
	if err != nil {
		return nil, err
	}
	template, err := c.ParseTemplate(text, grammar.Hole(r.Hole))
	if err != nil {
		return nil, err
	}
	return dfa.FromTemplate(template), nil
}

func parseAutomaton(s *syntax.Syntax, name, pasted string) (*dfa.Automaton, error) {
	text, err := clean(pasted)
	if err != nil {
		return nil, err
	}
	return dfa.FromFST(s, name, text)
}
