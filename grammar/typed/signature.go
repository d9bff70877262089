package typed

// A signature is read lexeme by lexeme, and decides the typed grammar's guards
// as it goes. Nothing here lists all signatures: there are too many.

import (
	"slices"
	"strconv"

	"github.com/guided/guided/grammar/syntax"
)

// Stage is a place in a signature's syntax. The zero Stage is before its first lexeme.
type Stage int32

const (
	atKeyword Stage = iota
	atName
	atOpen
	atReturnColon
	atReturnType
	atEquals
	// InBody is the stage after the signature's last lexeme.
	InBody
	firstParameter // each parameter has the four stages below, and then come those inside types
)

const (
	atParameterName = iota
	atParameterColon
	atParameterType
	afterParameter
	parameterStages
)

// ReadsParameterType reports whether a parameter's type comes at s.
func (s Stage) ReadsParameterType() bool {
	return s >= firstParameter && (s-firstParameter)%parameterStages == atParameterType
}

// Stages is the number of stages. A signature passes each at most once.
func (g *Grammar) Stages() int { return len(g.header.edges) }

// HeaderEdge is a terminal that may come at some stage, and the stage after it.
type HeaderEdge struct {
	Terminal Symbol
	Next     Stage

	typ typeID // of the type that it ends, if any
}

// typeID is one more than an index in [Grammar.AllTypes].
type typeID int32

type headerTable struct {
	start        Signature
	edges        [][]HeaderEdge // by stage
	types        typeTrie
	firstInner   Stage      // the first stage inside a type, as after List
	functionName Lexeme     // what a hole gives
	holeNames    [][]Lexeme // by position: a hole gives the first that is still free
}

// Signature is a signature that has been read up to some stage.
type Signature struct {
	stage   Stage
	name    Lexeme
	pending Lexeme // the name of a parameter whose type is still to come
	result  typeID
	inner   Stage // the stage inside a type, which stage is then before; else 0
	params  []declaredParam
}

type declaredParam struct {
	name Lexeme
	typ  typeID
}

// Stage reports how far the signature has been read.
func (s *Signature) Stage() Stage { return max(s.stage, s.inner) }

func (s *Signature) closed() bool { return atReturnColon <= s.stage && s.stage <= InBody }

func (s *Signature) hasParam(name Lexeme) bool {
	return slices.ContainsFunc(s.params, func(p declaredParam) bool { return p.name == name })
}

// Sorted returns the signature with its parameters' types in a fixed order.
// It has as many bodies of each length as s, where a template names no parameter.
func (s *Signature) Sorted() Signature {
	sorted := *s
	if len(s.params) > 1 {
		sorted.params = slices.Clone(s.params)
	}
	for i := 1; i < len(sorted.params); i++ {
		for p := sorted.params[:i+1]; len(p) > 1 && p[len(p)-2].typ > p[len(p)-1].typ; p = p[:len(p)-1] {
			p[len(p)-2].typ, p[len(p)-1].typ = p[len(p)-1].typ, p[len(p)-2].typ
		}
	}
	return sorted
}

// Start returns the signature of which nothing has been read. That is the zero
// Signature, or a whole one if the syntax has no header.
func (g *Grammar) Start() Signature { return g.header.start }

// Header lists what may come at a stage, shorter signatures first. [Grammar.Extend] may still refuse a name.
func (g *Grammar) Header(stage Stage) []HeaderEdge { return g.header.edges[stage] }

// Extend reads one of the edges of s's stage. It refuses a name that is taken,
// or that a hole would not give here.
func (g *Grammar) Extend(s Signature, e HeaderEdge) (Signature, bool) {
	lexeme := e.Terminal.Lexeme()
	switch step := (e.Next - firstParameter) % parameterStages; {
	case e.Next >= g.header.firstInner:
		s.inner = e.Next
		return s, true
	case e.Next == atOpen:
		s.name = lexeme
	case e.Next == atEquals:
		s.result = e.typ
	case step == atParameterColon:
		given := g.header.holeNames[len(s.params)]
		free := slices.IndexFunc(given, func(name Lexeme) bool { return !s.hasParam(name) && name != s.name })
		isGiven := free >= 0 && given[free] == lexeme
		if s.hasParam(lexeme) || isGiven == e.Terminal.WrittenOnly() {
			return s, false
		}
		s.pending = lexeme
	case step == afterParameter:
		s.params = append(slices.Clip(s.params), declaredParam{s.pending, e.typ})
	}
	s.stage, s.inner = e.Next, 0
	return s, true
}

// Roots lists the nonterminals that may derive the body after s: one, once its return type is read.
func (g *Grammar) Roots(s *Signature) []Symbol {
	if s.result == 0 {
		return g.roots
	}
	return g.roots[s.result-1:][:1]
}

// RootAfter returns the one root after e, if e reads the return type.
func (g *Grammar) RootAfter(e HeaderEdge) (Symbol, bool) {
	if e.Next != atEquals {
		return 0, false
	}
	return g.roots[e.typ-1], true
}

// AppendSignature appends the lexemes of a whole signature.
func (g *Grammar) AppendSignature(dst []string, s *Signature) []string {
	if g.Syntax.Header == nil {
		return dst
	}
	params := make([]syntax.Param, 0, 4)
	for _, p := range s.params {
		params = append(params, syntax.Param{Name: g.Lexemes[p.name], Type: g.AllTypes[p.typ-1].Name})
	}
	return g.Syntax.Header.Append(dst, g.Lexemes[s.name], params, g.AllTypes[s.result-1].Name)
}

// Types returns the names of the types that a signature has so far.
func (g *Grammar) Types(s *Signature) (params []string, result string) {
	for _, p := range s.params {
		params = append(params, g.AllTypes[p.typ-1].Name)
	}
	if s.result != 0 {
		result = g.Nonterminals[^g.Roots(s)[0]].Type.Name
	}
	return params, result
}

func (b *builder) addHeader() {
	h := &b.header
	words := b.Syntax.Header
	if words == nil {
		h.start = Signature{stage: InBody, result: 1}
		h.edges = make([][]HeaderEdge, InBody+1)
		h.firstInner = InBody + 1
		return
	}
	b.addTypeTrie()
	written := b.addNames()
	h.firstInner = firstParameter + Stage(max(len(h.holeNames)*parameterStages, 1))

	one := func(text string, next Stage) []HeaderEdge {
		return []HeaderEdge{{Terminal: b.terminal(text), Next: next}}
	}
	names := func(given []Lexeme, next Stage) (edges []HeaderEdge) {
		for _, name := range given {
			edges = append(edges, HeaderEdge{Terminal: name.Terminal(false), Next: next})
		}
		for _, name := range written {
			if next != atOpen || name != h.functionName {
				edges = append(edges, HeaderEdge{Terminal: name.Terminal(true), Next: next})
			}
		}
		return edges
	}
	h.edges = [][]HeaderEdge{
		atKeyword:     one(words.Keyword, atName),
		atName:        names([]Lexeme{h.functionName}, atOpen),
		atOpen:        one(words.Open, firstParameter),
		atReturnColon: one(words.Colon, atReturnType),
		atReturnType:  h.typeEdges(len(h.holeNames), 0),
		atEquals:      one(words.Equals, InBody),
		InBody:        nil,
	}
	for i, given := range h.holeNames {
		stage := firstParameter + Stage(i)*parameterStages
		after := one(words.Close, atReturnColon)
		if i+1 < len(h.holeNames) {
			after = append(after, one(words.Comma, stage+parameterStages)...)
		}
		h.edges = append(h.edges, names(given, stage+atParameterColon), one(words.Colon, stage+atParameterType), h.typeEdges(i, 0), after)
	}
	if len(h.holeNames) == 0 {
		h.edges = append(h.edges, nil)
	}
	h.edges[firstParameter] = append(one(words.Close, atReturnColon), h.edges[firstParameter]...)
	for slot := range len(h.holeNames) + 1 {
		for node := 1; node < len(h.types.nodes); node++ {
			h.edges = append(h.edges, h.typeEdges(slot, node))
		}
	}
}

// addNames settles the names that holes give, and returns those that only a template can write.
func (b *builder) addNames() (written []Lexeme) {
	add := func(text string) Lexeme {
		name := b.lexeme(text)
		if !slices.Contains(b.Names, name) {
			b.Names = append(b.Names, name)
		}
		return name
	}
	for _, text := range b.options.Declared {
		add(text)
	}
	written = slices.Clone(b.Names)
	nextFree := func(prefix string, from int) (string, int) {
		for n := from; ; n++ {
			text := prefix + strconv.Itoa(n)
			if !slices.Contains(b.options.Reserved, text) && !b.context.HasGlobal(text) {
				return text, n
			}
		}
	}
	text, _ := nextFree(b.Syntax.Header.FunctionStem, 0)
	b.header.functionName = add(text)
	for position := 1; position <= b.options.Arity; position++ {
		var given []Lexeme
		for n, mayBeTaken := position, true; mayBeTaken && len(given) <= position; n++ {
			text, n = nextFree(b.Syntax.Header.ParamStem, n)
			known := len(b.Names)
			given = append(given, add(text))
			mayBeTaken = len(b.Names) == known
		}
		b.header.holeNames = append(b.header.holeNames, given)
	}
	return written
}
