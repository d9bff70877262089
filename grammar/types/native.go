// Values to and from the Go types that the library computes with.

package types

import "github.com/guided/guided/internal/stdlib"

// Native lists the Go types that library functions take and return.
type Native interface {
	int64 | float64 | bool | string | stdlib.Pair | stdlib.Path | stdlib.Date
}

// Box makes a value from its Go form.
func Box[T Native](x T) Value {
	switch x := any(x).(type) {
	case int64:
		return Value{typ: Int, number: x}
	case float64:
		return floatValue(Float, x)
	case bool:
		return boolValue(Bool, x)
	case string:
		return Value{typ: Str, text: x}
	case stdlib.Path:
		return Value{typ: Path, text: string(x)}
	case stdlib.Date:
		return Value{typ: Date, number: int64(x)}
	case stdlib.Pair:
		return Value{typ: Pair, held: x}
	}
	panic("unreachable")
}

// Unbox gives the Go form of a value.
func Unbox[T Native](v *Value) (x T) {
	switch target := any(&x).(type) {
	case *int64:
		*target = v.number
	case *float64:
		*target = v.Float()
	case *bool:
		*target = v.Bool()
	case *string:
		*target = v.text
	case *stdlib.Path:
		*target = stdlib.Path(v.text)
	case *stdlib.Date:
		*target = stdlib.Date(v.number)
	case *stdlib.Pair:
		*target = v.pair()
	}
	return x
}
