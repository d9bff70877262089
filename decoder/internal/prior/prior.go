// Package prior is the builtin model: a table of weights on lexemes, turned into
// probabilities of tokens. It works in any vocabulary, so it also chooses where
// a server shows no legal token, and finishes what a search had no budget for.
package prior

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/tokenizer"
)

// A Prior rates what may come next in the functions of one language.
type Prior struct {
	context     *grammar.Context
	syntax      *syntax.Syntax
	methods     map[string]*grammar.Function // one for each name, since the prior knows no receiver's type
	enums       cue.Enums
	mayBeAbsent map[string]bool // by a field's name
	// basic is the language without collections, if the task has no use for them. Else it is nil.
	basic *dfa.Language
}

// New returns the prior of a language.
func New(l *dfa.Language) *Prior {
	c := l.Options().Context
	p := &Prior{context: c, syntax: l.Syntax(), methods: map[string]*grammar.Function{}, enums: cue.NewEnums(c)}
	for _, f := range c.Functions {
		if f.Receiver != nil {
			p.methods[f.Name] = f
		}
	}
	p.mayBeAbsent = map[string]bool{}
	for _, t := range c.Types {
		for _, field := range t.Fields {
			p.mayBeAbsent[field.Name] = p.mayBeAbsent[field.Name] || field.MayBeAbsent
		}
	}
	if !c.Extended && l.HasCollections() && !p.syntax.IsCEL() {
		if counted, err := l.Counted(); err == nil && !counted.HasCollections() {
			p.basic = counted
		}
	}
	return p
}

// A continuation is text that may come next. A line break stands for the end.
type continuation struct {
	text   string
	weight float64
}

// LogProbs shares out probability among the tokens that m allows. Each lexeme's
// weight goes to the longest allowed token that begins to spell it.
func (p *Prior) LogProbs(m *mask.Matcher, v *tokenizer.Vocabulary) map[mask.Token]float64 {
	allowed := m.Mask(nil)
	slices.Sort(allowed)
	weights, total := map[mask.Token]float64{}, 0.0
	for _, c := range p.continuations(m) {
		if token, found := firstToken(c.text, v, allowed); found && c.weight > 0 {
			weights[token] += c.weight
			total += c.weight
		}
	}
	if total == 0 {
		// Inside an open literal, or with all of the pool excluded: head for the end.
		if token, found := firstToken(m.Finish()+"\n", v, allowed); found {
			return map[mask.Token]float64{token: 0}
		}
	}
	for token, weight := range weights {
		weights[token] = math.Log(weight / total)
	}
	return weights
}

// firstToken returns the longest of the sorted allowed tokens that text begins with.
func firstToken(text string, v *tokenizer.Vocabulary, allowed []mask.Token) (mask.Token, bool) {
	var candidates []mask.Token
	if text == "\n" {
		candidates = v.EndTokens()
	}
	for prefix := []byte(text); ; prefix = prefix[:len(prefix)-1] {
		for _, token := range candidates {
			if _, found := slices.BinarySearch(allowed, token); found {
				return token, true
			}
		}
		if len(prefix) == 0 {
			return 0, false
		}
		candidates = v.Lookup(prefix)
	}
}

// continuations lists what may follow m's text in natural style.
func (p *Prior) continuations(m *mask.Matcher) []continuation {
	lexemes, begun := m.Lexemes(), ""
	walker := m.Language().Walk()
	for i, lexeme := range lexemes {
		if !walker.Push(lexeme) {
			lexemes, begun = lexemes[:i], strings.Join(lexemes[i:], "")
			break
		}
	}
	next := walker.Next()
	for _, v := range p.enums.After(p.syntax, lexemes) {
		if literal := cue.Respell(p.syntax, []string{v.String()})[0]; !slices.Contains(next, literal) && walker.Push(literal) {
			walker.Pop()
			next = append(next, literal)
		}
	}
	next = slices.DeleteFunc(next, func(lexeme string) bool { return !strings.HasPrefix(lexeme, begun) })
	if begun == "" && walker.Complete() {
		next = append(next, "\n")
	}

	next, weights := p.weighUsualFirst(lexemes, next)
	p.shorten(walker, lexemes, next, weights)
	spaced := begun != "" || strings.HasSuffix(m.Text(), " ")
	continuations := make([]continuation, 0, len(next))
	for i, weight := range weights {
		if m.Err() != nil {
			return nil
		}
		text := next[i][len(begun):]
		if !spaced && text != "\n" && p.takesSpace(lexemes, text) {
			text = " " + text
		}
		if !p.syntax.IsLiteral(next[i]) || canClose(m, text) {
			continuations = append(continuations, continuation{text, weight})
		}
	}
	return continuations
}

const (
	// detourDecay is how many nats a lexeme loses for each that it adds to the shortest way to finish, and each so far.
	detourDecay = 0.06
	// shortBody is how long a body without collections may grow before that counts.
	shortBody = 24
)

// shorten damps the lexemes that put off the end. The weights know no types, and with collections
// there is always one more member or operator that fits, so they alone would go on to the bound.
func (p *Prior) shorten(walker *dfa.Walker, written, next []string, weights []float64) {
	length := len(p.syntax.Header.Outline(written).Body)
	if l := walker.Language(); p.basic != nil || !l.HasCollections() {
		length -= shortBody
	}
	moves := walker.Moves()
	if length <= 0 || len(moves) == 0 {
		return
	}
	detours := map[string]int32{}
	for _, move := range moves {
		if !move.Lexeme.IsOpen() {
			detours[cmp.Or(walker.Language().Grammar().Lexemes[move.Lexeme], "\n")] = move.Cost - moves[0].Cost
		}
	}
	for i, lexeme := range next {
		weights[i] *= math.Exp(-min(detourDecay*float64(length)*float64(detours[lexeme]), 30))
	}
}

// unusualWeight scales the forms of collections, in a task that has none.
const unusualWeight = 1e-6

// weighUsualFirst weighs the lexemes of the basic language as if there were no others, and puts them first.
func (p *Prior) weighUsualFirst(written, next []string) ([]string, []float64) {
	if p.basic == nil {
		return next, p.weigh(written, next)
	}
	walker := p.basic.Walk()
	if slices.ContainsFunc(written, func(lexeme string) bool { return !walker.Push(lexeme) }) {
		return next, p.weigh(written, next)
	}
	isUsual := map[string]bool{"\n": true}
	for _, lexeme := range walker.Next() {
		isUsual[lexeme] = true
	}
	usual := slices.DeleteFunc(slices.Clone(next), func(lexeme string) bool { return !isUsual[lexeme] })
	unusual := slices.DeleteFunc(next, func(lexeme string) bool { return isUsual[lexeme] })
	weights := p.weigh(written, usual)
	for _, weight := range p.weigh(written, unusual) {
		weights = append(weights, unusualWeight*weight)
	}
	return append(usual, unusual...), weights
}

// takesSpace reports whether natural style puts a space between lexemes and next.
func (p *Prior) takesSpace(lexemes []string, next string) bool {
	const lookBack = 2 // enough to tell a unary minus from a binary one
	window := append(slices.Clip(lexemes[max(len(lexemes)-lookBack, 0):]), next)
	return strings.HasSuffix(p.syntax.Format(window, grammar.Natural), " "+next)
}

// canClose reports whether a literal can end after text. The mask alone does not
// tell: with every function that has `1` excluded, it still allows `1` for the sake of `12`.
func canClose(m *mask.Matcher, text string) bool {
	m = m.Fork()
	return m.AcceptText(text) == nil && (m.IsComplete() || m.AcceptText(" ") == nil)
}
