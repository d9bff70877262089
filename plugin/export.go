package plugin

import (
	"fmt"
	"io"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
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
	depth, err := options.Context.ExportDepth(w, format, grammar.TypedOptions{Arity: options.Arity, Recursion: options.Recursion, Depth: options.Depth})
	if err == nil && r.Depth == nil && depth > 0 && depth < typed.DefaultDepth {
		r.note(fmt.Sprintf("binders nest only %d deep in this grammar, as a deeper one would pass the limit on its size", depth))
	}
	return err
}
