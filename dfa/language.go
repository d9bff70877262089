// Package dfa intersects the typed grammar with an automaton over lexemes.
//
// An [Automaton] comes from a template, an edit distance or a file. [Compile]
// makes it a [Language]: the finite set of its well-typed functions. A [Walker]
// reads the language left to right and never meets a dead end; an [Index]
// counts it and numbers its functions. Nothing here knows of tokens, or spells
// any syntax: that comes with the context.
package dfa

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/internal/memo"
)

// Options says which functions of an automaton are wanted. Start from [DefaultOptions].
type Options struct {
	Context    *grammar.Context
	Arity      int      // the most parameters in a signature that is left open
	MaxLength  int      // the most lexemes; 0: what a template writes plus 32
	Length     int      // exactly this many lexemes; 0: any number
	Recursion  bool     // a hole may call the function itself
	Literals   []string // literals to add to the pool
	PoolOnly   bool     // a walk, like a count, takes no literal from outside the pool
	SyntaxOnly bool     // ignore the types; for measuring what they are worth

	ExtraLength  int             // added to the default MaxLength
	Types        []*grammar.Type // collections to have beside the context's and the automaton's, such as those of examples
	Depth        int             // how deep the binders nest that holes name; 0: three; negative: there are none
	Basic        bool            // no lists and maps, nor what came with them, unless the context has them
	CountedForms bool            // only the forms that are counted, so that the language is its own [Language.Counted]
}

// DefaultOptions returns the command line's defaults for a context.
func DefaultOptions(c *grammar.Context) Options {
	return Options{Context: c, Arity: 3, Recursion: c.Syntax().Recursion}
}

func (o Options) validate() error {
	switch {
	case o.Context == nil:
		return errors.New("the options have no context")
	case o.Arity < 0 || o.MaxLength < 0 || o.Length < 0:
		return errors.New("the arity and the lengths cannot be negative")
	case o.Arity > MaxArity:
		return limitError("the arity is %d; the limit is %d", o.Arity, MaxArity)
	case o.Depth > MaxDepth:
		return limitError("the depth of binders is %d; the limit is %d", o.Depth, MaxDepth)
	case max(o.MaxLength, o.Length) > MaxLength:
		return limitError("the length is %d lexemes; the limit is %d", max(o.MaxLength, o.Length), MaxLength)
	}
	return nil
}

// Language is the set of an automaton's well-typed functions. It is never
// empty, and it is safe for concurrent use.
type Language struct {
	*intersection
	*instance
	*binding
}

// instance is what a language has of its own, while it may share its intersection with those of other templates.
type instance struct {
	options Options
	source  *Automaton
	prefix  []string       // of WithPrefix
	spelled *grammar.Typed // the intersection's grammar, spelled if that is generic
	bound   int32          // on a function's length, counting End as a lexeme
	start   atomic.Pointer[transition]
	counted memo.Once[*Language]

	beginning // only if the intersection is generic
}

// intersection is that of a grammar and a pattern, with all that has been made of it.
type intersection struct {
	isGeneric bool // see generic.go
	grammar   *binaryGrammar
	pattern   *pattern
	headers   headerProduct
	forest    *forest
	// shortest and limit bound a function's length, counting End as a lexeme. A shortest of 0 is no bound.
	shortest, limit int32
	nameIndex       []int32  // by lexeme: its index in grammar.Names, or none
	allOn, allOff   *weights // with every guard taken to hold, and with none
	guards          guardTable
	lengthPlan      *plan // only if there is a least length

	index      memo.Once[*numbering]
	weights    weightCache
	lastChoice []atomic.Int32 // by stage: the edge by which canFinish last succeeded

	cache // the LR states that are made on demand

	mu      memo.Mutex // guards writing to the cache, and the fields below
	steps   headerSteps
	key     []byte // a buffer for the keys of the cache
	scratch simulation
	// Buffers for LR states and closures.
	itemBuffer             []item
	moveBuffer, nameBuffer []Move
	seedBuffer, goalBuffer []goal
	costBuffer, rankBuffer []int32
	agendaBuffer           [][]int32
}

// Compile intersects an automaton with the typed grammar of o.Context. If
// nothing matches, the error wraps [ErrEmpty] and says why.
func Compile(a *Automaton, o Options) (*Language, error) {
	return CompileContext(context.Background(), a, o)
}

// CompileContext is [Compile], but stops when ctx ends. The language is not tied to ctx: see [Language.WithContext].
func CompileContext(ctx context.Context, a *Automaton, o Options) (*Language, error) {
	l, err := compile(ctx, a, o)
	if err == ErrEmpty { //nolint:errorlint // a wrapped one already says why
		err = explainEmpty(ctx, a, o)
		return nil, cmp.Or(ctx.Err(), err)
	}
	return l, err
}

func compileForms(ctx context.Context, a *Automaton, o Options, collections bool) (_ *Language, err error) {
	defer catch(&err)
	typedOptions := a.typedOptions(o, collections)
	switch {
	case typedOptions.Arity > MaxArity:
		return nil, limitError("the signature has %d parameters; the limit on the arity is %d", typedOptions.Arity, MaxArity)
	case max(len(typedOptions.Declared), len(typedOptions.Bound), len(typedOptions.Keys)) > syntax.MaxNames:
		return nil, limitError("the functions declare more than %d names", syntax.MaxNames)
	case o.MaxLength == 0 && a.defaultMaxLength > MaxLength+defaultRoom:
		return nil, limitError("the automaton's words have up to %d lexemes; the limit on the length is %d", a.defaultMaxLength-defaultRoom, MaxLength)
	}
	o.MaxLength = cmp.Or(o.MaxLength, o.Length, min(a.defaultMaxLength+max(o.ExtraLength, 0), MaxLength))
	rules := (2*typedOptions.Arity+rulesPerType)*len(o.Context.Types) + len(o.Context.Functions) + len(typedOptions.Literals)
	if collections {
		types := 2 * (len(o.Context.Types) + len(typedOptions.Types))
		rules += (2*typedOptions.Arity + rulesPerType + 3*len(typedOptions.Bound)) * types
	}
	if rules > maxRules {
		return nil, limitError("the grammar has more than %d rules; lower --arity, or declare fewer types", maxRules)
	}
	longest := min(o.MaxLength, cmp.Or(o.Length, MaxLength), cmp.Or(a.longest, MaxLength))
	bytes := bytesPerRule * (rules + 2*len(o.Context.Functions)) // a call is longer than most rules
	if l := compileShared(ctx, a, o, typedOptions, int32(longest+1), bytes); l != nil {
		return l, nil
	}
	reserve(ctx, bytes)
	return compileAlone(ctx, a, o, typedOptions, longest)
}

// compileAlone makes an intersection for the one language.
func compileAlone(ctx context.Context, a *Automaton, o Options, typedOptions grammar.TypedOptions, longest int) (_ *Language, err error) {
	defer catch(&err)
	g := o.Context.Typed(typedOptions)
	p, unknown, err := determinize(ctx, a, g)
	if err != nil {
		return nil, err
	}
	if len(unknown) > 0 && a.diagnose != nil {
		if err := a.diagnose(o.Context, unknown); errors.As(err, new(unknownLexeme)) {
			return nil, err
		} else if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrEmpty, err)
		}
	}
	shortest := max(o.Length, a.shortest)
	if shortest > longest {
		return nil, ErrEmpty
	}
	if shortest > 0 {
		shortest++
	}
	l, err := newLanguage(ctx, o, g, p, int32(shortest), int32(longest+1))
	if err == nil {
		l.source = a
	}
	return l, err
}

// newIntersection still lacks its forest.
func newIntersection(g *binaryGrammar, p *pattern, shortest, limit int32) *intersection {
	x := &intersection{grammar: g, pattern: p, shortest: shortest, limit: limit, nameIndex: slices.Repeat([]int32{none}, len(g.Lexemes))}
	for i, name := range g.Names {
		x.nameIndex[name] = int32(i)
	}
	if x.maxBytes = stateCacheBytes; g.Depth > 0 { // each scope has its own states, which grow with the grammar
		x.maxBytes = min(max(cacheBytesPerRule*len(g.Rules), stateCacheBytes), 2*stateCacheBytes)
	}
	return x
}

func newLanguage(ctx context.Context, o Options, g *grammar.Typed, p *pattern, shortest, limit int32) (_ *Language, err error) {
	defer catch(&err)
	headers, signature := headerProduct{liveEdges: make([]int32, g.Stages())}, g.Start()
	starts := headers.explore(ctx, g, p, signature.Stage(), 0)
	if signature.Stage() == grammar.InBody {
		headers.roots = g.Roots(&signature)
	}
	if headers.size > maxForestSize {
		return nil, limitError("the signatures can be read in more than %d ways; write more of the signature", maxForestSize)
	}
	x := newIntersection(binarize(g, uselessRules(g, &headers)), p, shortest, limit)
	x.headers, x.lastChoice = headers, make([]atomic.Int32, g.Stages())
	l := &Language{x, &instance{options: o, spelled: g, bound: limit}, &binding{ctx: ctx}}
	if l.forest, err = newForest(ctx, l.grammar, p, starts, headers.roots, limit, !o.CountedForms && !headers.branches); err != nil {
		return nil, err
	}
	if shortest > 0 {
		if l.lengthPlan, err = newPlan(l); err != nil {
			return nil, err
		}
	}
	l.guards = l.newGuardTable()
	s, start := l.newSearch(maxSearchWork), l.startHeader()
	if l.headers.branches {
		l.allOff = s.weighAt(start, grammar.Holds)
		l.allOn = s.weighAt(start, grammar.Undecided)
	}
	if s.work = 0; !s.canFinish(start, l.guards.impossible) {
		return nil, ErrEmpty
	}
	l.binding = &binding{ctx: context.Background()}
	return l, nil
}

func errTooManySignatures() error {
	return limitError("too many signatures are open (the limit is %d, and less where each is much work); "+
		"write the parameters' types or the return type, or lower --arity", maxSignatures)
}

func explainEmpty(ctx context.Context, a *Automaton, o Options) error {
	if a.diagnose != nil {
		if err := a.diagnose(o.Context, nil); err != nil {
			return fmt.Errorf("%w: %w", ErrEmpty, err)
		}
	}
	tried := cmp.Or(o.MaxLength, o.Length, min(a.defaultMaxLength, MaxLength))
	compileWithin := func(length, arity int) error {
		wider := o
		wider.MaxLength, wider.Length, wider.Arity = length, 0, arity
		_, err := compile(ctx, a, wider)
		return err
	}
	ample := min(2*max(tried, a.defaultMaxLength)+defaultRoom, MaxLength)
	err := compileWithin(ample, o.Arity)
	if errors.Is(err, ErrEmpty) && !a.renames {
		ample, err = MaxLength, compileWithin(MaxLength, o.Arity)
	}
	if errors.Is(err, ErrLimit) {
		return fmt.Errorf("%w within %d lexemes, and longer ones were not tried: raise --max-length", ErrEmpty, tried)
	}
	if err == nil {
		least := 1 + sort.Search(ample, func(i int) bool { return compileWithin(i+1, o.Arity) == nil })
		if o.Length == 0 {
			return fmt.Errorf("%w within %d lexemes: the least --max-length that would do is %d", ErrEmpty, tried, least)
		}
		if o.Length > tried {
			return fmt.Errorf("%w: --length %d is more than --max-length %d", ErrEmpty, o.Length, tried)
		}
		return fmt.Errorf("%w with exactly %d lexemes: the shortest has %d", ErrEmpty, o.Length, least)
	}
	if a.renames {
		return fmt.Errorf("%w within so few edits", ErrEmpty)
	}
	if more := min(2*o.Arity+2, MaxArity); compileWithin(tried, more) == nil {
		least := sort.Search(more, func(arity int) bool { return compileWithin(tried, arity) == nil })
		return fmt.Errorf("%w with at most %d parameters: the least --arity that would do is %d", ErrEmpty, o.Arity, least)
	}
	hint := a.hint
	if hint == "" && !o.Recursion && o.Context.Syntax().Header != nil {
		hint = "; a hole calls the function itself only with --recursion"
	}
	return fmt.Errorf("%w: no way to fill the open parts is well typed in the context %s%s", ErrEmpty, o.Context.Name, hint)
}

// Options returns the options that l was compiled with, MaxLength filled in.
func (l *Language) Options() Options { return l.options }

// MinLength is the least length that the options or a run of holes demand of every function, or 0.
// The cost of walking grows as its cube.
func (l *Language) MinLength() int { return int(max(l.shortest-1, 0)) }

// Pool returns the literals that a hole takes when counting.
func (l *Language) Pool() []string { return slices.Clone(l.spelled.Pool) }

// Grammar returns the typed grammar whose lexemes a [Walker] reads. It must not be modified.
func (l *Language) Grammar() *grammar.Typed { return l.spelled }

// Syntax is the syntax of l's context.
func (l *Language) Syntax() *syntax.Syntax { return l.grammar.Syntax }

// Size is roughly the number of bytes that l holds now, with what it may share with other languages.
func (l *Language) Size() int { return l.size() }

func (l *intersection) size() int {
	return 32*len(l.forest.nodes) + 12*len(l.forest.edges) + 256*len(l.grammar.rules) + 64*len(l.pattern.states) +
		l.weights.size() + int(l.bytes.Load()+l.indexBytes.Load())
}

// Contains reports whether the lexemes are a function of l.
func (l *Language) Contains(lexemes []string) bool {
	w := l.Walk()
	for _, lexeme := range lexemes {
		if !w.Push(lexeme) {
			return false
		}
	}
	return w.Complete()
}

// WithPrefix returns the functions of l that start with the lexemes, whose literals must be in the pool.
func (l *Language) WithPrefix(lexemes []string) (*Language, error) {
	if l.isGeneric {
		alone, err := compileAlone(l.ctx, l.automaton, l.options, l.typedOptions, int(l.bound-1))
		if err != nil {
			return nil, err
		}
		alone.source, alone.binding = l.source, l.binding
		return alone.WithPrefix(lexemes)
	}
	prefix := make([]grammar.Lexeme, len(lexemes))
	for i, text := range lexemes {
		var ok bool
		if prefix[i], ok = l.grammar.Lookup(text); !ok {
			return nil, fmt.Errorf("%w: %q is not a lexeme of the language", ErrEmpty, text)
		}
	}
	// The pattern takes any variable for another, so only a walk can tell that the prefix has the right ones.
	if w := l.Walk(); l.grammar.Depth > 0 && slices.ContainsFunc(prefix, func(lexeme grammar.Lexeme) bool { return !w.Advance(lexeme) }) {
		return nil, cmp.Or(l.Err(), ErrEmpty)
	}
	narrowed, err := newLanguage(l.ctx, l.options, l.grammar.Typed, l.pattern.withPrefix(prefix, l.grammar.HoleVariables), l.shortest, l.limit)
	if err == nil {
		narrowed.binding, narrowed.source, narrowed.prefix = l.binding, l.source, l.prefix
		if len(lexemes) > len(l.prefix) {
			narrowed.prefix = slices.Clone(lexemes)
		}
	}
	return narrowed, err
}

// Index counts the language of [Language.Counted] over its pool of literals. The work is done once.
// The count is 0 if all functions have a form or a literal that is not counted.
func (l *Language) Index() (*Index, error) {
	counted, err := l.Counted()
	if errors.Is(err, ErrEmpty) {
		return &Index{l, &numbering{byHeader: func() map[string]int { return nil }}}, nil
	} else if err != nil {
		return nil, err
	}
	n, err := counted.index.Get(l.ctx, counted.number)
	if err != nil {
		return nil, err
	}
	return &Index{counted, n}, nil
}
