package golang

// The text of a @go("...") annotation. It is users' text, so it is parsed into
// identifiers, an import path and a few known words, and only those reach the
// generated code.

import (
	"errors"
	"fmt"
	"go/token"
	"go/types"
	"path"
	"regexp"
	"strings"
)

// A symbol is an exported Go name. A field or a method has no package.
type symbol struct {
	importPath  string
	packageName string
	name        string
}

func symbolOf(object types.Object) symbol {
	return symbol{object.Pkg().Path(), object.Pkg().Name(), object.Name()}
}

func (s symbol) String() string {
	switch {
	case s.importPath == "":
		return s.name
	case s.packageName == path.Base(s.importPath):
		return s.importPath + "." + s.name
	default:
		return s.packageName + "=" + s.importPath + "." + s.name
	}
}

// A form says how Go holds a value where that differs from how emitted code
// holds its type: as one of the numberForms, or with the other pointerness.
type form string

const (
	formSame    form = "_"
	formPointer form = "pointer"
	formValue   form = "value"
)

// A numberForm is a Go number type other than int64 and float64.
type numberForm struct {
	float bool
	// narrow integers do not hold every Int. The 64-bit ones keep its bits.
	narrow   bool
	unsigned bool
}

var numberForms = map[form]numberForm{
	"int":     {},
	"uint":    {unsigned: true},
	"uint64":  {unsigned: true},
	"uintptr": {unsigned: true},
	"int8":    {narrow: true},
	"int16":   {narrow: true},
	"int32":   {narrow: true},
	"rune":    {narrow: true},
	"uint8":   {narrow: true, unsigned: true},
	"byte":    {narrow: true, unsigned: true},
	"uint16":  {narrow: true, unsigned: true},
	"uint32":  {narrow: true, unsigned: true},
	"float32": {float: true},
}

// An equality says how == compares two values of a Go type.
type equality string

const (
	equalOperator equality = ""
	equalMethod   equality = "Equal"
	equalDeep     equality = "DeepEqual"
)

// A typeBinding reads like "*net/url.URL DeepEqual" or "io/fs.FileMode uint32".
type typeBinding struct {
	symbol
	pointer    bool
	underlying form
	equality   equality
}

func (b typeBinding) String() string {
	text := b.symbol.String()
	if b.pointer {
		text = "*" + text
	}
	if b.underlying != formSame {
		text += " " + string(b.underlying)
	}
	if b.equality != equalOperator {
		text += " " + string(b.equality)
	}
	return text
}

// A memberBinding is that of a function, method, field or constant. It reads
// like "strconv.Atoi int error", "strings.Repeat(_, int)" or "Items int".
type memberBinding struct {
	symbol
	// params are a method's receiver and then the parameters; nil if all are formSame.
	params []form
	result form
	// fails is set if the function also returns an error.
	fails bool
}

func (b memberBinding) param(i int) form {
	if b.params == nil {
		return formSame
	}
	return b.params[i]
}

func (b memberBinding) String() string {
	text := b.symbol.String()
	words := make([]string, len(b.params))
	plain := true
	for i, f := range b.params {
		words[i] = string(f)
		plain = plain && f == formSame
	}
	if !plain {
		text += "(" + strings.Join(words, ", ") + ")"
	}
	if b.result != formSame {
		text += " " + string(b.result)
	}
	if b.fails {
		text += " error"
	}
	return text
}

var (
	importPathPattern = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_.~+-]*(/[A-Za-z0-9_~+-][A-Za-z0-9_.~+-]*)*$`)
	memberPattern     = regexp.MustCompile(`^([^\s()]+)(?:\(([^()]*)\))?((?:\s+\S+)*)$`)
)

func parseSymbol(text string) (symbol, error) {
	var s symbol
	dot := strings.LastIndexByte(text, '.')
	s.name = text[dot+1:]
	if !token.IsIdentifier(s.name) || !token.IsExported(s.name) {
		return s, fmt.Errorf("%q is not an exported Go name", s.name)
	}
	if dot < 0 {
		return s, nil
	}
	var named bool
	s.packageName, s.importPath, named = strings.Cut(text[:dot], "=")
	if !named {
		s.importPath, s.packageName = text[:dot], path.Base(text[:dot])
	}
	if !importPathPattern.MatchString(s.importPath) || s.importPath == "C" {
		return s, fmt.Errorf("%q is not an import path", s.importPath)
	}
	if !token.IsIdentifier(s.packageName) || s.packageName == "_" {
		return s, fmt.Errorf("%q is not a package name; write NAME=%s.%s", s.packageName, s.importPath, s.name)
	}
	return s, nil
}

func parseForm(word string) (form, error) {
	f := form(word)
	if _, ok := numberForms[f]; ok || f == formSame || f == formPointer || f == formValue {
		return f, nil
	}
	if word == "int64" || word == "float64" {
		return formSame, nil
	}
	return "", fmt.Errorf("%q is not _, pointer, value or a Go number type", word)
}

func parseTypeBinding(spec string) (typeBinding, error) {
	b := typeBinding{underlying: formSame}
	words := strings.Fields(spec)
	if len(words) == 0 || len(words) > 2 {
		return b, errors.New(`want a type such as "time.Time", and at most one word after it`)
	}
	name, pointer := strings.CutPrefix(words[0], "*")
	b.pointer = pointer
	var err error
	if b.symbol, err = parseSymbol(name); err != nil {
		return b, err
	}
	if b.importPath == "" {
		return b, fmt.Errorf("%s needs its import path before it", b.name)
	}
	if len(words) == 1 {
		return b, nil
	}
	if how := equality(words[1]); how == equalMethod || how == equalDeep {
		b.equality = how
		return b, nil
	}
	b.underlying, err = parseForm(words[1])
	return b, err
}

func parseMemberBinding(spec string) (memberBinding, error) {
	b := memberBinding{result: formSame}
	match := memberPattern.FindStringSubmatch(strings.TrimSpace(spec))
	if match == nil {
		return b, errors.New(`want a name such as "strings.ToUpper" or "strings.Repeat(_, int)"`)
	}
	var err error
	if b.symbol, err = parseSymbol(match[1]); err != nil {
		return b, err
	}
	if strings.TrimSpace(match[2]) != "" {
		for word := range strings.SplitSeq(match[2], ",") {
			f, err := parseForm(strings.TrimSpace(word))
			if err != nil {
				return b, err
			}
			b.params = append(b.params, f)
		}
	}
	words := strings.Fields(match[3])
	if last := len(words) - 1; last >= 0 && words[last] == "error" {
		b.fails, words = true, words[:last]
	}
	if len(words) > 1 {
		return b, fmt.Errorf("unexpected %q after the result", words[1])
	}
	if len(words) == 1 {
		b.result, err = parseForm(words[0])
	}
	return b, err
}
