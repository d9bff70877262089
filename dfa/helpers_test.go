package dfa

import (
	"errors"
	"math/big"
	"testing"

	"github.com/guided/guided/grammar"
)

func count(t testing.TB, a *Automaton, o Options) *big.Int {
	t.Helper()
	l, err := compile(a, o)
	if errors.Is(err, ErrEmpty) {
		return new(big.Int)
	}
	return must(must(l, err).Index()).Count()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func template(source string) *Automaton {
	return FromTemplate(must(grammar.ParseTemplate(source, "")))
}
