package dfa

import (
	"errors"
	"fmt"
)

// Past one of these limits, the error wraps [ErrLimit] and names the limit.
const (
	MaxLength = 4096    // lexemes in a function
	MaxArity  = 64      // parameters
	MaxDepth  = 8       // binders that holes nest
	MaxEdits  = 8       // edits in a repair
	MaxStates = 200_000 // states of the user's automaton, before and after determinizing

	maxRules           = 4_000_000     // of the typed grammar, by an estimate
	maxDeterminizeWork = 20_000_000    // states gathered into sets
	maxForestSize      = 4_000_000     // nodes and edges of the intersection
	maxUnfoldedSize    = 12_000_000    // the same with a copy for each scope, in a count
	maxLabels          = 1_000_000     // least lengths that depend on the scope
	maxSearchWork      = 300_000_000   // edges weighed while looking for signatures
	maxSignatures      = 500_000       // signatures that are counted one by one
	maxCountWork       = 1_000_000_000 // multiplications in a count
	maxCountCells      = 8_000_000     // numbers held for one signature

	// Estimates, for what is reserved before it is allocated.
	rulesPerType       = 24 // beside those for parameters
	bytesPerRule       = 200
	bytesPerForestPart = 32 // a node or an edge, while the forest is built

	stateCacheBytes   = 32 << 20
	cacheBytesPerRule = 6 << 10
	weightCacheBytes  = 8 << 20
	countCacheBytes   = 64 << 20

	// What a process keeps for later templates.
	maxGenerics  = 32
	genericBytes = 96 << 20
)

var (
	// ErrEmpty is wrapped by the error for an automaton that has no well-typed function.
	ErrEmpty = errors.New("no well-typed function matches")
	// ErrLimit is wrapped by the error for work that would pass a limit.
	ErrLimit = errors.New("too large")
)

func limitError(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrLimit, fmt.Sprintf(format, args...))
}
