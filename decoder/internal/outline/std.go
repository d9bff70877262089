package outline

import "github.com/guided/guided/grammar/syntax"

// Of is [New] for std and paper.
func Of(lexemes []string) Outline { return New(syntax.Std(), lexemes) }

// IsLiteral is [syntax.Syntax.IsLiteral] for std and paper.
func IsLiteral(lexeme string) bool { return syntax.Std().IsLiteral(lexeme) }
