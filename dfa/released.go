// Shorthands for the syntaxes std and paper, which share their lexemes and their header.

package dfa

import "github.com/guided/guided/grammar/syntax"

// WithinEdits is [FromEdits] for std and paper.
func WithinEdits(lexemes []string, edits int) (*Automaton, error) {
	return FromEdits(syntax.Std(), lexemes, edits)
}

// ParseFST is [FromFST] for std and paper.
func ParseFST(name, text string) (*Automaton, error) { return FromFST(syntax.Std(), name, text) }
