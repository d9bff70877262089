// Package gobind reads and writes the text of a @go("...") annotation. That is
// users' text, so it is parsed into identifiers, an import path and a few known
// words, and only those reach generated code.
package gobind

import (
	"errors"
	"fmt"
	"go/token"
	"path"
	"strings"

	"github.com/guided/guided/internal/lazy"
)

// A Symbol is an exported Go name. A field or a method has no package.
type Symbol struct {
	ImportPath  string
	PackageName string
	Name        string
}

func (s Symbol) String() string {
	switch {
	case s.ImportPath == "":
		return s.Name
	case s.PackageName == path.Base(s.ImportPath):
		return s.ImportPath + "." + s.Name
	default:
		return s.PackageName + "=" + s.ImportPath + "." + s.Name
	}
}

// The types that no package declares.
var (
	// Any is Go's any.
	Any = Symbol{Name: "any"}
	// Error is Go's error.
	Error = Symbol{Name: "error"}
	// Struct is a struct without a name. Its record lists every field, in order, with its tag.
	Struct = Symbol{Name: "struct"}
)

// An Equality says how == compares two values of a Go type.
type Equality string

// The equalities. Alike is DeepEqual, except that an empty collection equals a
// nil one, and that a part with an Equal method is compared by it.
const (
	Operator  Equality = ""
	Method    Equality = "Equal"
	DeepEqual Equality = "DeepEqual"
	Alike     Equality = "Alike"
)

// Type is the annotation of a type, such as "*net/url.URL Alike" or "io/fs.FileMode uint32".
type Type struct {
	Symbol
	Pointer    bool // values are held as a *T
	Underlying Form
	Equality   Equality
}

func (b Type) String() string {
	text := b.Symbol.String()
	if b.Pointer {
		text = "*" + text
	}
	if b.Underlying != Same {
		text += " " + string(b.Underlying)
	}
	if b.Equality != Operator {
		text += " " + string(b.Equality)
	}
	return text
}

// Member is the annotation of a function, method, field or constant, such as
// "strconv.Atoi int error", "strings.Repeat(_, int)" or "EvalCount int in Metrics".
type Member struct {
	Symbol
	// Params are a method's receiver and then the parameters; nil if all are Same.
	Params []Form
	Result Form
	// Fails is set if the function also returns an error.
	Fails bool
	// Embedded is the field from which this one is promoted.
	Embedded string
	// Tag is that of a field of a [Struct], whose identity depends on it.
	Tag string
}

// Param is the form of an operand.
func (b Member) Param(i int) Form {
	if i >= len(b.Params) {
		return Same
	}
	return b.Params[i]
}

func (b Member) String() string {
	text := b.Symbol.String()
	words := make([]string, len(b.Params))
	plain := true
	for i, f := range b.Params {
		words[i] = string(f)
		plain = plain && f == Same
	}
	if !plain {
		text += "(" + strings.Join(words, ", ") + ")"
	}
	if b.Result != Same {
		text += " " + string(b.Result)
	}
	if b.Fails {
		text += " error"
	}
	if b.Embedded != "" {
		text += " in " + b.Embedded
	}
	if b.Tag != "" {
		text += " `" + b.Tag + "`"
	}
	return text
}

var (
	importPathPattern = lazy.Regexp(`^[A-Za-z0-9_][A-Za-z0-9_.~+-]*(/[A-Za-z0-9_~+-][A-Za-z0-9_.~+-]*)*$`)
	memberPattern     = lazy.Regexp("^([^\\s()]+)(?:\\(([^()]*)\\))?((?:\\s+[^\\s`]+)*)(?:\\s+`((?s).*)`)?$")
)

func checkExported(name string) error {
	if !token.IsIdentifier(name) || !token.IsExported(name) {
		return fmt.Errorf("%q is not an exported Go name", name)
	}
	return nil
}

func parseSymbol(text string) (Symbol, error) {
	dot := strings.LastIndexByte(text, '.')
	s := Symbol{Name: text[dot+1:]}
	if err := checkExported(s.Name); err != nil || dot < 0 {
		return s, err
	}
	var named bool
	s.PackageName, s.ImportPath, named = strings.Cut(text[:dot], "=")
	if !named {
		s.ImportPath, s.PackageName = text[:dot], path.Base(text[:dot])
	}
	if !importPathPattern().MatchString(s.ImportPath) || s.ImportPath == "C" {
		return s, fmt.Errorf("%q is not an import path", s.ImportPath)
	}
	if !token.IsIdentifier(s.PackageName) || s.PackageName == "_" {
		return s, fmt.Errorf("%q is not a package name; write NAME=%s.%s", s.PackageName, s.ImportPath, s.Name)
	}
	return s, nil
}

// ParseType reads the annotation of a type.
func ParseType(spec string) (b Type, err error) {
	b.Underlying = Same
	words := strings.Fields(spec)
	if len(words) == 0 || len(words) > 2 {
		return b, errors.New(`want a type such as "time.Time", and at most one word after it`)
	}
	if b.Name = words[0]; b.Symbol != Any && b.Symbol != Error && b.Symbol != Struct {
		b.Name, b.Pointer = strings.CutPrefix(words[0], "*")
		if b.Symbol, err = parseSymbol(b.Name); err != nil {
			return b, err
		}
		if b.ImportPath == "" {
			return b, fmt.Errorf("%s needs its import path before it", b.Name)
		}
	}
	if len(words) == 1 {
		return b, nil
	}
	if how := Equality(words[1]); how == Method || how == DeepEqual || how == Alike {
		b.Equality = how
		return b, nil
	}
	b.Underlying, err = parseForm(words[1])
	return b, err
}

// ParseMember reads the annotation of anything but a type.
func ParseMember(spec string) (b Member, err error) {
	b.Result = Same
	match := memberPattern().FindStringSubmatch(strings.TrimSpace(spec))
	if match == nil {
		return b, errors.New(`want a name such as "strings.ToUpper" or "strings.Repeat(_, int)"`)
	}
	if b.Symbol, err = parseSymbol(match[1]); err != nil {
		return b, err
	}
	if b.Tag = match[4]; strings.TrimSpace(match[2]) != "" {
		for word := range strings.SplitSeq(match[2], ",") {
			f, err := parseForm(strings.TrimSpace(word))
			if err != nil {
				return b, err
			}
			b.Params = append(b.Params, f)
		}
	}
	words := strings.Fields(match[3])
	if last := len(words) - 1; last > 0 && words[last-1] == "in" {
		b.Embedded, words = words[last], words[:last-1]
		if err := checkExported(b.Embedded); err != nil {
			return b, err
		}
	}
	if last := len(words) - 1; last >= 0 && words[last] == "error" {
		b.Fails, words = true, words[:last]
	}
	if len(words) > 1 {
		return b, fmt.Errorf("unexpected %q after the result", words[1])
	}
	if len(words) == 1 {
		b.Result, err = parseForm(words[0])
	}
	return b, err
}
