package dfa

// The generic intersections that a process keeps, of all contexts together.

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/internal/memo"
)

// genericKey has all that a generic intersection depends on. It keeps no context alive.
type genericKey struct {
	context                                         weak.Pointer[grammar.Context]
	arity, depth                                    int
	recursion, collections, trailingCommas, hasKeys bool
	typesAndTail                                    string
}

func genericKeyOf(c *grammar.Context, o grammar.TypedOptions, tail *Automaton) genericKey {
	key := make([]byte, 0, 128)
	text := func(s string) { key = append(appendKey(key, int32(len(s))), s...) }
	var known []*grammar.Type
	for _, t := range o.Types {
		if t == nil || t.Elem == nil {
			continue
		}
		if known == nil {
			known = (*ast.Context)(c).Mentioned()
		}
		if !slices.Contains(known, t) {
			known = append(known, t)
			text(t.Name)
		}
	}
	for _, s := range tail.states {
		key = appendKey(key, none, s.subsumes, int32(len(s.holes)), int32(len(s.empty)), int32(len(s.edges)))
		key = appendKey(appendKey(key, s.holes...), s.empty...)
		for _, e := range s.edges {
			key = appendKey(key, e.to)
			text(e.label)
		}
		if s.final {
			text("")
		}
	}
	return genericKey{weak.Make(c), o.Arity, o.Depth, o.Recursion, o.Collections, o.TrailingCommas, len(o.Keys) > 0, string(key)}
}

type genericEntry struct {
	key genericKey
	memo.Once[*intersection]
	built atomic.Pointer[intersection]
}

// genericCache has the latest used last.
type genericCache struct {
	mu      sync.Mutex
	entries []*genericEntry
}

var generics genericCache

// get returns what build has returned for a key. If it waits, that is from the second time that it is asked, and nil before.
func (c *genericCache) get(ctx context.Context, key genericKey, waits bool, build func() *intersection) *intersection {
	e, isNew := c.use(key)
	if isNew && waits {
		return nil
	}
	x, err := e.Get(ctx, func() (_ *intersection, err error) {
		defer catch(&err)
		e.built.Store(build())
		return e.built.Load(), nil
	})
	stopOn(ctx.Err())
	if err != nil {
		return nil
	}
	return x
}

// use also drops the entries whose contexts are gone, and the oldest of those that pass the limits.
func (c *genericCache) use(key genericKey) (e *genericEntry, isNew bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := slices.IndexFunc(c.entries, func(e *genericEntry) bool { return e.key == key }); i >= 0 {
		e = c.entries[i]
		c.entries = slices.Delete(c.entries, i, i+1)
	} else {
		e, isNew = &genericEntry{key: key}, true
	}
	bytes, count := e.size(), 1
	for i := len(c.entries) - 1; i >= 0; i-- {
		other := c.entries[i]
		if size := other.size(); count == maxGenerics || bytes+size > genericBytes || other.key.context.Value() == nil {
			c.entries = slices.Delete(c.entries, i, i+1)
		} else {
			bytes, count = bytes+size, count+1
		}
	}
	c.entries = append(c.entries, e)
	return e, isNew
}

func (e *genericEntry) size() int {
	if x := e.built.Load(); x != nil {
		return x.size()
	}
	return 0
}

// DropShared lets go of what [Compile] keeps for later templates, and returns roughly its size in bytes. Languages that use it are unharmed.
func DropShared() (bytes int) {
	generics.mu.Lock()
	defer generics.mu.Unlock()
	for _, e := range generics.entries {
		bytes += e.size()
	}
	generics.entries = nil
	return bytes
}
