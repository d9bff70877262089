// From a request's text to its compiled language, by way of the cache.

package plugin

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/internal/admission"
	"github.com/guided/guided/internal/textfile"
)

// contextBytesPerByte is about what a parsed context holds for each byte of its text.
const contextBytesPerByte = 20

// automatonBytesPerByte is about what it takes to read a template or an automaton.
const automatonBytesPerByte = 12

type parsedContext struct {
	*grammar.Context
	textBytes int
}

func (c parsedContext) size() int64 { return int64(c.textBytes) * contextBytesPerByte }

type compiled struct {
	language *dfa.Language
	decoder  *decoder.Decoder
}

func (c compiled) size() int64 { return int64(c.language.Size() + c.decoder.Size()) }

// Context returns the context that r.Context stands for.
func (s *Service) Context(r Request) (*grammar.Context, error) {
	nameOrText := r.Context
	switch {
	case nameOrText == "" || nameOrText == "std":
		return grammar.Std(), nil
	case nameOrText == "paper":
		return grammar.Paper(), nil
	case !strings.ContainsAny(nameOrText, " \t\r\n"): // no declaration is one word
		return nil, fmt.Errorf("context is %.60q: want paper, std, or the text of a context file (not its name)", nameOrText)
	}
	name := cmp.Or(r.ContextName, "context")
	parsed, done, err := cached(context.Background(), s.cache, keyOf(name, nameOrText), func() (parsedContext, error) {
		text, err := clean(nameOrText)
		if err != nil {
			return parsedContext{}, err
		}
		declared, err := grammar.ParseContext(name, text)
		return parsedContext{declared, len(text)}, err
	})
	if err != nil {
		return nil, notTheFunction(err)
	}
	done()
	return parsed.Context, nil
}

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
	settings.Context = nil // its text stands for it
	return cached(ctx, s.cache, keyOf(r.Context, r.Template, r.Hole, r.Automaton, settings), func() (compiled, error) {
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
	if r.Arity != nil {
		options.Arity = *r.Arity
	}
	if r.Recursion != nil {
		options.Recursion = *r.Recursion
	}
	if declared.Syntax().Literals.Open {
		task := decoder.Task{Examples: r.Examples}
		if r.usesServer() {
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
