// Package advice says what to write in place of a faulty text. It reads the text
// as its writer meant it, makes that well typed without changing its value,
// and prints it in the context's syntax. The checker has the last word: a fix
// that it refuses is not given.
package advice

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/checker"
	"github.com/guided/guided/grammar/internal/lenient"
	"github.com/guided/guided/grammar/internal/library"
	"github.com/guided/guided/grammar/internal/parser"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
	"github.com/guided/guided/internal/wording"
)

// maxBytes bounds the functions that get advice, and so its time and its length.
const maxBytes = 16 << 10

// A faulty is a text and its first fault.
type faulty struct {
	source string
	fault  syntax.Error
	at     int // the fault's offset
	// rewrite gives the text as it was meant, or nil.
	rewrite func(c *ast.Context) *rewriting
	// check checks the text with a fix applied.
	check func(c *ast.Context, source string) error
}

// attach has err, if it is a fault in source, work out its advice on demand.
func attach(source string, err error, advise func(faulty) syntax.Advice) error {
	fault, ok := errors.AsType[*syntax.Error](err)
	if ok && fault.Kind != syntax.LimitError && source != "" {
		found := *fault // a caller may move the position to that in a larger text
		fault.SetAdvice(func() syntax.Advice {
			advice := advise(faulty{source: source, fault: found, at: offsetOf(source, found.Position)})
			if advice.Note != "" && fault.OutsideSubset() { // a rule that is right gets only a fix that keeps it so
				return syntax.Advice{}
			}
			return advice
		})
	}
	return err
}

// OnFunction adds advice to the error of checking a function.
func OnFunction(c *ast.Context, source string, err error) error {
	return attach(source, err, func(t faulty) syntax.Advice {
		t.rewrite = func(c *ast.Context) *rewriting { return rewriteFunction(c, source, nil) }
		t.check = func(c *ast.Context, source string) error {
			_, err := checker.Source(c, source)
			return err
		}
		return t.adviseFunction(c, "a function starts with its signature, as in: "+example(c, "n"))
	})
}

// OnTemplate adds advice to the error of reading or diagnosing a template.
func OnTemplate(c *ast.Context, source string, hole syntax.Hole, err error) error {
	return attach(source, err, func(t faulty) syntax.Advice {
		t.rewrite = func(c *ast.Context) *rewriting { return rewriteFunction(c, source, &hole) }
		t.check = func(c *ast.Context, source string) error {
			template, err := c.Syntax().ParseTemplate(source, hole)
			if err != nil {
				return err
			}
			return checker.Diagnose(c, template)
		}
		return t.adviseFunction(c, "a template is a function with holes, as in '"+example(c, "...")+"', and words that describe it go in --prompt")
	})
}

func example(c *ast.Context, body string) string {
	s := c.Syntax()
	return s.Format(append(s.Header.Append(nil, "f", []syntax.Param{{Name: "n", Type: "Int"}}, "Int"), body), syntax.Natural)
}

func (t faulty) adviseFunction(c *ast.Context, ifNoHeader string) syntax.Advice {
	if len(t.source) > maxBytes {
		return syntax.Advice{Note: t.note(c.Syntax())}
	}
	advice := t.advise(c)
	if h, tokens := c.Syntax().Header, foreign.Tokens(t.source); h != nil && advice.Fix == nil {
		if !slices.ContainsFunc(tokens, func(t foreign.Token) bool { return t.Text == h.Keyword }) && t.fault.Kind == syntax.SyntaxError {
			advice.Note = ifNoHeader
		}
	}
	return advice
}

func (t faulty) advise(c *ast.Context) syntax.Advice {
	advice, isWhole := t.fix(c)
	if lacksStd := t.namesStd(c.HasGlobal); !c.UsesStd && !c.Syntax().IsCEL() && (lacksStd || !isWhole) {
		wider, howToWiden := withStd(c)
		isLegalThere := t.check(wider, t.source) == nil
		if widened, isWhole := t.fix(wider); isWhole && !isLegalThere {
			if advice.Fix != nil && *advice.Fix == *widened.Fix {
				return advice
			}
			return syntax.Advice{Fix: widened.Fix, Note: joinNotes(widened.Note, howToWiden)}
		}
		if isLegalThere || lacksStd {
			return syntax.Advice{Note: howToWiden}
		}
	}
	if advice.Fix == nil {
		advice.Note = cmp.Or(advice.Note, t.note(c.Syntax()))
	}
	return advice
}

// fix also reports whether the fix leaves no fault. It may leave one that is none of its doing.
func (t faulty) fix(c *ast.Context) (advice syntax.Advice, isWhole bool) {
	r := t.rewrite(c)
	if r == nil {
		return advice, false
	}
	_, guess := wording.CutGuess(t.fault.Message)
	fix := r.fix(t.source, guess)
	if fix == nil {
		return syntax.Advice{Note: r.obstacle}, false
	}
	if fix.New == guess { // the message asks about it already
		r.caveats = slices.DeleteFunc(r.caveats, func(caveat string) bool { return caveat == guessNote(fix.Old, guess) })
	}
	fixed := fix.Apply(t.source)
	left, isLeft := errors.AsType[*syntax.Error](t.check(c, fixed))
	if !isLeft {
		return syntax.Advice{Fix: fix, Note: joinNotes(r.caveats...)}, true
	}
	if left.Message == t.fault.Message {
		return syntax.Advice{Note: r.obstacle}, false
	}
	if at := offsetOf(fixed, left.Position); left.Undeclared || at < fix.Offset || at > fix.Offset+len(fix.New) {
		cause, _ := wording.CutGuess(left.Message)
		return syntax.Advice{Fix: fix, Note: joinNotes(append(r.caveats, "another fault is then left: "+cause)...)}, false
	}
	return advice, false
}

func joinNotes(notes ...string) string {
	return strings.Join(slices.DeleteFunc(notes, func(note string) bool { return note == "" }), "; ")
}

const useStd = `that needs std: add the line "use std" to the context file`

// namesStd reports whether the fault is a name that only std declares.
func (t faulty) namesStd(isDeclared func(name string) bool) bool {
	name := tokenAt(t.source, t.at).Text
	return t.fault.Undeclared && !isDeclared(name) && library.Std().HasGlobal(name)
}

// withStd gives c with all of std, and says how to get that.
func withStd(c *ast.Context) (wider *ast.Context, how string) {
	std := library.Std()
	if c.IsLibrary {
		return std, "that needs the context std, as " + c.Name + " lacks it"
	}
	wider = ast.NewContext(c.Name, c.Types, len(c.Functions)).WithSyntax(c.Syntax(), c.Result)
	wider.Builtins, wider.Extended, wider.Skipped = c.Builtins, c.Extended, c.Skipped
	for _, t := range std.Types {
		if !c.HasGlobal(t.Name) {
			wider.AddType(t)
		}
	}
	for _, f := range slices.Concat(c.Functions, std.Functions) {
		if f.Native == nil || !c.HasGlobal(f.Name) {
			wider.AddFunction(f)
		}
	}
	for _, constant := range slices.Concat(c.Constants, std.Constants) {
		if !wider.HasGlobal(constant.Name) {
			wider.AddConstant(constant)
		}
	}
	return wider, useStd
}

// offsetOf counts lines and columns as the lexer does.
func offsetOf(source string, at syntax.Position) int {
	now := syntax.Position{Line: 1, Column: 1}
	for i, r := range source {
		switch {
		case i == 0 && r == '\ufeff':
		case now == at:
			return i
		case r == '\n' || r == '\r' && !strings.HasPrefix(source[i:], "\r\n"):
			now = syntax.Position{Line: now.Line + 1, Column: 1}
		default:
			now.Column++
		}
	}
	return len(source)
}

// Signature reads the signature that a function or a template starts with, even a
// faulty one. A type that is open or undeclared is Unknown. It gives nil if there is none.
func Signature(c *ast.Context, source string, hole syntax.Hole) *ast.Function {
	h, _, ok := lenient.ReadHeader(c.Syntax(), source[:min(len(source), maxBytes)])
	if !ok || c.Syntax().Header == nil || slices.ContainsFunc(h.Params, func(p syntax.Param) bool { return p.Name == "..." }) {
		return nil
	}
	return signatureOf(c, h, hole)
}

func signatureOf(c *ast.Context, h lenient.Header, hole syntax.Hole) *ast.Function {
	typeOf := func(name string, part syntax.Hole) *types.Type {
		if part == hole {
			return types.Unknown
		}
		return cmp.Or(c.Type(name), types.Unknown)
	}
	f := &ast.Function{Name: h.Name, Result: typeOf(h.Result, syntax.TypeHole)}
	for _, param := range h.Params {
		f.Params = append(f.Params, types.Param{Name: param.Name, Type: typeOf(param.Type, syntax.ParamsHole)})
	}
	return f
}

// read reads a function by its own syntax if it can, and else as another language's.
func read(c *ast.Context, source string) (h lenient.Header, body *ast.Expr) {
	s := c.Syntax()
	if d, err := parser.Function(s.Widest(), source); err == nil && !lenient.IsMisread(d.Body) {
		h = lenient.Header{Name: d.Name.Text, Result: d.Result.Text}
		for _, param := range d.Params {
			h.Params = append(h.Params, syntax.Param{Name: param.Name.Text, Type: param.Type.Text})
		}
		return h, d.Body
	}
	if s.Header == nil {
		return h, lenient.ReadBody(c, source, nil)
	}
	h, rest, ok := lenient.ReadHeader(s, source)
	if !ok {
		return h, nil
	}
	return h, lenient.ReadBody(c, rest, h.Params)
}

// rewriteFunction rewrites a function, or a template if it is given a hole.
func rewriteFunction(c *ast.Context, source string, hole *syntax.Hole) *rewriting {
	h, body := read(c, source)
	if body == nil {
		return nil
	}
	var caveats []string
	respell := func(name *string) {
		lexemes := syntax.AppendType(nil, *name)
		for i, written := range lexemes {
			if constructor := foreign.Constructor(written); constructor != "" && i+1 < len(lexemes) && lexemes[i+1] == syntax.TypeOpen {
				if lexemes[i] = constructor; strings.EqualFold(written, "set") {
					caveats = append(caveats, "there are no sets, and a list may hold a value twice")
				}
			} else if meant := wording.Nearest(written, checker.TypeNames(c)); c.Type(written) == nil && c.Syntax().IsName(written) && meant != "" {
				if lexemes[i] = meant; !wording.IsForeignType(written, meant) {
					caveats = append(caveats, guessNote(written, meant))
				}
			}
		}
		*name, _ = syntax.CutType(lexemes)
	}
	for i := range h.Params {
		respell(&h.Params[i].Type)
	}
	respell(&h.Result)

	f := signatureOf(c, h, *cmp.Or(hole, new(syntax.NoHole)))
	if c.Syntax().Header == nil {
		f.Params, f.Result = c.Params, c.Result
	}
	r := rewriteBody(c, f, body)
	if r == nil {
		return nil
	}
	switch found := r.body.Type; {
	case hole != nil || c.Syntax().Header == nil:
	case h.Result == "":
		h.Result = found.Name
	case !types.Fits(found, f.Result) && !found.IsBottom():
		h.Result, caveats = found.Name, append(caveats, "that takes the body to be right", r.obstacle)
	}
	header := c.Syntax().Header.Append(nil, h.Name, h.Params, h.Result)
	for i := slices.Index(header, ""); i > 0; i = slices.Index(header, "") { // a type that is left out, and its colon
		header = slices.Delete(header, i-1, i+1)
	}
	r.header, r.caveats, r.tokens = header, append(caveats, r.caveats...), foreign.Tokens(source)
	return r
}
