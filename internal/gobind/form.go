package gobind

import (
	"fmt"
	"strconv"
	"strings"
)

// A Form says how Go holds a value, where that differs from the usual Go type of
// its type. It is written as a Go type with _ for the usual parts: int32, *_, []byte, map[_]*int.
type Form string

// The forms that are words.
const (
	Same    Form = "_"
	Pointer Form = "pointer" // the same as *_
	Value   Form = "value"   // T, for a type that is held as *T
	// Unexported is a type that is named after the usual one, and that other packages can only convert from.
	Unexported Form = "unexported"
)

// MaxArrayLength bounds an array, whose zero value is a list of that many elements.
const MaxArrayLength = 1 << 16

const maxFormDepth = 64

// A Number is a Go number type other than int64 and float64.
type Number struct {
	Name     string
	Bits     int
	Float    bool
	Unsigned bool
	// Faithful is written as a ! after the name. The number is then the one that Go prints: a
	// float32 is its shortest decimal, and a uint64 that is no Int is an error. Otherwise the bits are kept.
	Faithful bool
}

// Narrow reports whether n is an integer of fewer bits than an Int.
func (n Number) Narrow() bool { return !n.Float && n.Bits < 64 }

// Holds reports whether an Int converts to n without an error.
func (n Number) Holds(x int64) bool {
	switch {
	case !n.Narrow():
		return x >= 0 || !n.Faithful
	case n.Unsigned:
		return x>>n.Bits == 0
	}
	return x>>(n.Bits-1) == x>>63
}

var numbers = map[Form]Number{}

func init() {
	for name, bits := range map[string]int{
		"int": 64, "int8": 8, "int16": 16, "int32": 32, "rune": 32, "float32": 32,
		"uint": 64, "uint8": 8, "byte": 8, "uint16": 16, "uint32": 32, "uint64": 64, "uintptr": 64,
	} {
		n := Number{Name: name, Bits: bits, Float: name[0] == 'f', Unsigned: name[0] == 'u' || name == "byte"}
		numbers[Form(name)] = n
		if n.Faithful = n.Float || n.Unsigned && !n.Narrow(); n.Faithful {
			numbers[Form(name+"!")] = n
		}
	}
}

// NumberForm is the form of a Go number type. It is faithful wherever that makes a difference.
func NumberForm(name string) Form {
	if _, ok := numbers[Form(name+"!")]; ok {
		return Form(name + "!")
	}
	return Form(name)
}

// Number is the number type that f is, if it is one.
func (f Form) Number() (Number, bool) {
	n, ok := numbers[f]
	return n, ok
}

// PointerTo is the form of a pointer to an f.
func PointerTo(f Form) Form {
	switch f {
	case Same:
		return Pointer
	case Value:
		return Same
	}
	return "*" + f
}

// Pointee is what f points to. If f is no pointer, it is f itself.
func (f Form) Pointee() (pointee Form, isPointer bool) {
	if f == Pointer {
		return Same, true
	}
	rest, isPointer := strings.CutPrefix(string(f), "*")
	return Form(rest), isPointer
}

// Collection is a form taken apart. That of Same is a slice or a map whose parts are Same.
type Collection struct {
	Key, Elem      Form
	IsMap, IsArray bool
	Length         int // of an array
}

// Collection takes a form apart, and reports whether it spells a slice, an array or a map.
func (f Form) Collection() (c Collection, ok bool) {
	head, elem, ok := strings.Cut(string(f), "]")
	if !ok {
		return Collection{Key: Same, Elem: Same}, false
	}
	c = Collection{Key: Same, Elem: Form(elem)}
	if key, isMap := strings.CutPrefix(head, "map["); isMap {
		c.Key, c.IsMap = Form(key), true
		return c, true
	}
	length, ok := strings.CutPrefix(head, "[")
	if c.IsArray = length != ""; c.IsArray {
		n, err := strconv.ParseUint(length, 10, 32)
		c.Length, ok = int(n), ok && err == nil && n <= MaxArrayLength
	}
	return c, ok
}

// Form undoes [Form.Collection].
func (c Collection) Form() Form {
	switch {
	case c.IsArray:
		return Form(fmt.Sprintf("[%d]%s", c.Length, c.Elem))
	case c.Key == Same && c.Elem == Same:
		return Same
	case c.IsMap:
		return "map[" + c.Key + "]" + c.Elem
	}
	return "[]" + c.Elem
}

func parseForm(word string) (Form, error) {
	if f, ok := Form(word).normalized(0); ok {
		return f, nil
	}
	return Same, fmt.Errorf("%.80q is not _, pointer, value, a Go number type, or a pointer, slice, array or map of these", word)
}

// normalized gives the one spelling of a form, and reports whether it is a form at all.
func (f Form) normalized(depth int) (Form, bool) {
	if _, ok := numbers[f]; ok || f == Same || f == Pointer || f == Value || f == Unexported && depth == 0 {
		return f, true
	}
	if f == "int64" || f == "float64" || f == "string" || f == "bool" {
		return Same, true
	}
	if pointee, ok := f.Pointee(); ok && depth < maxFormDepth {
		pointee, ok = pointee.normalized(depth + 1)
		_, isTwice := pointee.Pointee()
		return PointerTo(pointee), ok && !isTwice
	}
	c, ok := f.Collection()
	if !ok || depth >= maxFormDepth {
		return f, false
	}
	key, isKey := c.Key.normalized(depth + 1)
	_, isNumber := key.Number()
	elem, isElem := c.Elem.normalized(depth + 1)
	c.Key, c.Elem = key, elem
	return c.Form(), isKey && isElem && (isNumber || key == Same)
}
