// Reading a signature. It is a flat list, so this needs no search: it looks for
// the names, and takes the punctuation between them as it comes.

package repair

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
	"github.com/guided/guided/internal/wording"
)

const maxParams = 64

// A signature has nil for each type that is not written, or names none.
type signature struct {
	name   string
	params []types.Param
	result *types.Type
	// resultCost is that of another result type. It is never where the syntax has no header.
	resultCost cost
	// bare has the parameters whose type is List or Map, with nothing about the elements.
	bare map[string]types.Kind
}

type headerReader struct {
	context  *grammar.Context
	header   *syntax.Header
	tokens   []token
	declared []types.Param
	bare     map[string]types.Kind
}

// readHeader returns the signature and the tokens of the body, or false if it sees no signature.
func readHeader(c *grammar.Context, tokens []token) (signature, []token, bool) {
	h := c.Syntax().Header
	if h == nil {
		s := signature{params: slices.Clip(c.Params), result: c.Result, resultCost: never}
		if s.result == types.Unknown {
			s.result = nil
		}
		return s, tokens, true
	}
	r := &headerReader{context: c, header: h, tokens: tokens, bare: map[string]types.Kind{}}
	s := signature{resultCost: costResult, bare: r.bare}
	if t := r.typeOf(r.at(0).text, costSynonym); t != nil && r.at(1).kind == nameToken { // as in C
		s.result = t
		r.advance()
	}
	s.name = r.name()
	if i := slices.IndexFunc(r.tokens[:min(3, len(r.tokens))], func(t token) bool { return t.text == h.Open || r.isPunctuation(t) }); i > 0 && r.at(i).text == h.Open {
		r.tokens = r.tokens[i:] // past a stray key in the name
	}
	if !r.skip(isOpener) {
		if !slices.ContainsFunc(r.tokens[:min(4, len(r.tokens))], r.isPunctuation) {
			return s, nil, false
		}
		s.name = r.withoutParam(s.name)
	}
	if s.params = r.params(); len(s.params) > maxParams {
		return s, nil, false
	}
	r.declared = s.params
	s.result = cmp.Or(r.result(), s.result)
	r.skip(func(text string) bool { return text == h.Equals || text == h.Colon || arrows.Has(text) })
	if s.result != nil && s.result.IsMap() && (textAt(r.tokens, 1) == "}" || textAt(r.tokens, 2) == ":") {
		return s, r.tokens, true
	}
	return s, withoutBlock(r.tokens), true
}

func (r *headerReader) at(i int) token { return r.tokens[min(i, len(r.tokens)-1)] }

func (r *headerReader) advance() { r.tokens = r.tokens[min(1, len(r.tokens)-1):] }

func (r *headerReader) skip(matches func(string) bool) (skipped bool) {
	for r.at(0).kind != endToken && matches(r.at(0).text) {
		r.advance()
		skipped = true
	}
	return skipped
}

func (r *headerReader) isPunctuation(t token) bool {
	return t.text == r.header.Colon || t.text == r.header.Equals || t.text == r.header.Close
}

func (r *headerReader) name() string {
	var words []string
	hadKeyword := false
	for t := r.at(0); t.kind == nameToken || t.text == r.header.Keyword; t = r.at(0) {
		isForeign := t.text != r.header.Keyword && (foreign.FunctionWords.Has(t.text) || foreign.Modifiers.Has(t.text))
		isKeyword := t.text == r.header.Keyword || r.at(1).kind == nameToken && !hadKeyword &&
			(isForeign || len(t.text) > 1 && misspelling(t.text, r.header.Keyword) < costShortened)
		if isKeyword {
			hadKeyword = hadKeyword || !isForeign
		} else if len(words) > 0 && r.at(1).text == r.header.Colon {
			break // a parameter, with no bracket before it
		} else if len(words) == 0 || words[len(words)-1] != t.text {
			words = append(words, t.text)
		}
		r.advance()
	}
	if len(words) == 0 {
		return r.header.FunctionStem + "0"
	}
	return strings.Join(words, "")
}

// withoutParam parts a function's name from that of its first parameter, which a missing bracket has joined to it.
func (r *headerReader) withoutParam(name string) string {
	if r.at(0).text != r.header.Colon {
		return name
	}
	for _, t := range r.tokens {
		if rest, ok := strings.CutSuffix(name, t.text); ok && rest != "" && t.kind == nameToken && r.context.Type(t.text) == nil && r.at(2).text != r.header.Equals {
			r.tokens = append([]token{t}, r.tokens...)
			return rest
		}
	}
	return name
}

// missingName finds a name for a parameter: one that the body has and nothing declares, or else a hole's.
func (r *headerReader) missingName(params []types.Param) string {
	isTaken := func(name string) bool {
		return slices.ContainsFunc(params, func(p types.Param) bool { return p.Name == name })
	}
	declaredLater := map[string]bool{}
	inBody := false
	for i, t := range r.tokens {
		isValue := t.kind == nameToken && r.at(i+1).text != r.header.Open && r.at(max(i-1, 0)).text != "." && t.isValue()
		if inBody && isValue && !declaredLater[t.text] && !isTaken(t.text) && !r.context.Declares(t.text) {
			return t.text
		}
		declaredLater[t.text], inBody = declaredLater[t.text] || !inBody, inBody || t.text == r.header.Equals
	}
	for i := len(params) + 1; ; i++ {
		if name := r.header.ParamStem + strconv.Itoa(i); !isTaken(name) {
			return name
		}
	}
}

func (r *headerReader) params() (params []types.Param) {
	h := r.header
	sharesType := 0 // so many parameters before this one have none, as in (a, b int)
	for len(params) <= maxParams {
		r.skip(func(text string) bool { return text == h.Comma || text == ";" || text == "." || isOpener(text) })
		if r.at(0).kind != nameToken && (r.at(0).text != h.Colon || r.at(2).text != h.Comma && !isCloser(r.at(2).text)) {
			break
		}
		if len(params) > 0 && r.context.Type(r.at(0).text) != nil && r.at(1).text == h.Equals {
			break // the result type
		}
		var p types.Param
		if r.at(0).kind == nameToken {
			p.Name = r.at(0).text
			r.advance()
			r.skip(func(text string) bool { return text == p.Name && r.at(1).text == h.Colon })
		}
		hasColon := r.skip(func(text string) bool {
			return text == h.Colon || (text == ";" || text == h.Equals) && r.typeOf(r.at(1).text, costCase) != nil
		})
		if next := r.at(0); next.kind == nameToken && (hasColon || r.at(1).text != h.Colon || r.typeOf(next.text, 0) != nil) {
			p.Type = r.typeOf(next.text, never-1)
			if first := r.typeOf(p.Name, costSynonym); !hasColon && first != nil && r.typeOf(next.text, costSynonym) == nil {
				p = types.Param{Name: next.text, Type: first} // as in C
			}
			if kind := r.bareKind(next.text); kind != types.Plain {
				r.bare[p.Name] = kind
			}
			r.advance()
			r.skip(func(text string) bool { return text == next.text || text == "?" })
			for ; sharesType > 0 && !hasColon; sharesType-- {
				params[len(params)-sharesType].Type = p.Type
			}
			sharesType = 0
		} else if sharesType++; hasColon {
			sharesType = 0
		}
		if p.Name == "" || slices.ContainsFunc(params, func(q types.Param) bool { return q.Name == p.Name }) {
			p.Name = r.missingName(params)
		}
		params = append(params, p)
	}
	r.skip(isCloser)
	return params
}

// result reads up to the end of the result type.
func (r *headerReader) result() (found *types.Type) {
	const reach = 6 // tokens
	h := r.header
	isEnd := func(t token) bool { return t.text == h.Equals || t.text == "{" }
	if r.at(0).text == h.Equals && r.at(2).text == h.Equals && r.typeOf(r.at(1).text, costCase) != nil {
		r.advance()
	}
	isMarked := r.skip(func(text string) bool { return text == h.Colon || text == ";" || arrows.Has(text) })
	// Where the header's end is in sight, all before it is the type and stray keys.
	end := slices.IndexFunc(r.tokens[:min(reach, len(r.tokens))], isEnd)
	if end >= 0 && !slices.ContainsFunc(r.tokens[:end], r.isOfBody) {
		for _, most := range []cost{costSynonym, never - 1} {
			for _, t := range r.tokens[:end] {
				found = cmp.Or(found, r.typeOf(t.text, most))
			}
		}
		r.tokens = r.tokens[end:]
		return found
	}
	name := r.at(0)
	if next := r.at(1).text; next == h.Colon || arrows.Has(next) && next != "==" || isMarked && isCapitalized(name.text) {
		found = r.typeOf(name.text, never-1)
	} else {
		found = r.typeOf(name.text, costSynonym)
	}
	if found != nil {
		r.advance()
	}
	return found
}

func (r *headerReader) isOfBody(t token) bool {
	isParam := slices.ContainsFunc(r.declared, func(p types.Param) bool { return p.Name == t.text })
	return isParam || r.context.Declares(t.text) && r.context.Type(t.text) == nil || r.context.Syntax().NeedsSpaceAfter(t.text) || t.text == "return"
}

// typeOf finds the type whose name is likest to one that is written, within a cost.
func (r *headerReader) typeOf(written string, most cost) (found *types.Type) {
	if t := r.context.Type(written); t != nil {
		return t
	}
	if strings.Index(written, syntax.TypeOpen) > 0 && strings.HasSuffix(written, syntax.TypeClose) {
		found, _ = ast.ResolveType(r.context.Syntax(), written, func(name string) *types.Type { return r.typeOf(name, never-1) })
		return found
	}
	if r.bareKind(written) != types.Plain {
		return nil
	}
	for _, t := range r.context.Types {
		c := misspelling(written, t.Name)
		if wording.IsForeignType(written, t.Name) {
			c = min(c, costSynonym)
		}
		if c <= most {
			found, most = t, c-1
		}
	}
	return found
}

// bareKind is that of a collection's type which is written without its elements, and else Plain.
func (r *headerReader) bareKind(written string) types.Kind {
	isNear := func(t *types.Type) bool { return misspelling(written, t.Name) < costTwoTypos-4 }
	if !r.context.Syntax().Has(types.Collections) || slices.ContainsFunc(r.context.Types, isNear) {
		return types.Plain
	}
	return types.KindNamed(foreign.Constructor(written))
}

// withoutBlock drops braces around a whole body.
func withoutBlock(body []token) []token {
	if body[0].text != "{" {
		return body
	}
	depth, last := 0, len(body)-2
	for _, t := range body {
		depth += int(when(t.text == "{", 1) - when(t.text == "}", 1))
	}
	if body[last].text == ";" {
		last--
	}
	if depth <= 0 && body[last].text == "}" {
		return append(slices.Clone(body[1:last]), body[len(body)-1])
	}
	return body[1:]
}
