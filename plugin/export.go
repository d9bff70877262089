package plugin

import (
	"io"

	"github.com/guided/guided/grammar"
)

// Export writes the automaton of r's template if format is "dot", and else the
// grammar of all of its context's functions as "cfg", "cnf", "gbnf" or "lark".
func (s *Service) Export(w io.Writer, r Request, format string) error {
	if format == "dot" {
		language, err := s.Language(r)
		if err != nil {
			return err
		}
		return language.WriteDot(w)
	}
	if err := r.Validate("exporting a grammar"); err != nil {
		return err
	}
	options, err := s.languageOptions(r)
	if err != nil {
		return err
	}
	return options.Context.Export(w, format, grammar.TypedOptions{Arity: options.Arity, Recursion: options.Recursion, Depth: options.Depth})
}
