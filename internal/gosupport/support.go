package gosupport

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
)

// Present returns x, and panics if it is nil.
func Present[T any](x T, name string) T {
	if reflect.ValueOf(&x).Elem().IsNil() {
		panic(name + " is absent")
	}
	return x
}

// Decimal is the number that Go prints for x, so that float32(0.1) is 0.1.
func Decimal[T ~float32](x T) float64 {
	wide, _ := strconv.ParseFloat(strconv.FormatFloat(float64(x), 'g', -1, 32), 64)
	return wide
}

// AsSigned converts to an Int, and panics rather than change the value.
func AsSigned[T ~uint | ~uint64 | ~uintptr](n T) int64 {
	if uint64(n) > math.MaxInt64 {
		panic(strconv.FormatUint(uint64(n), 10) + " is too large for an Int")
	}
	return int64(n)
}

// AsUnsigned converts an Int, and panics rather than change its value.
func AsUnsigned[T ~uint | ~uint64 | ~uintptr](n int64) T {
	if n < 0 {
		panic(strconv.FormatInt(n, 10) + " is out of range for its Go type")
	}
	return T(n)
}

// ConvertList converts each element. A nil list stays nil.
func ConvertList[S ~[]E, E, R any](xs S, convert func(E) R) []R {
	if xs == nil {
		return nil
	}
	result := make([]R, len(xs))
	for i, x := range xs {
		result[i] = convert(x)
	}
	return result
}

// ConvertMap converts each key and value. A nil map stays nil.
func ConvertMap[M ~map[K]V, K, L comparable, V, W any](m M, key func(K) L, value func(V) W) map[L]W {
	if m == nil {
		return nil
	}
	result := make(map[L]W, len(m))
	for k, v := range m {
		result[key(k)] = value(v)
	}
	return result
}

// OfLength returns xs, and panics unless it just fills an array of n.
func OfLength[S ~[]E, E any](xs S, n int) S {
	if len(xs) != n {
		panic(fmt.Sprintf("found %d elements, wanted %d for a Go array", len(xs), n))
	}
	return xs
}

// MapOf pairs keys with values, and panics if a key comes twice.
func MapOf[K comparable, V any](keys []K, values []V) map[K]V {
	m := make(map[K]V, len(keys))
	for i, key := range keys {
		if m[key] = values[i]; len(m) <= i {
			panic(fmt.Sprintf("the map has the key %#v twice", key))
		}
	}
	return m
}

// ValueAt is m[key], but panics if there is no such key.
func ValueAt[M ~map[K]V, K comparable, V any](m M, key K) V {
	value, ok := m[key]
	if !ok {
		panic(fmt.Sprintf("the map has no key %#v", key))
	}
	return value
}

// HasKey reports whether m has the key.
func HasKey[M ~map[K]V, K comparable, V any](m M, key K) bool {
	_, ok := m[key]
	return ok
}

// InNothing is x in [], whose operands are computed all the same.
func InNothing(_, _ any) bool { return false }

// SortedKeys lists m's keys, least first.
func SortedKeys[M ~map[K]V, K cmp.Ordered, V any](m M) (keys []K) {
	for key := range m {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	return keys
}

// BoolKeys lists m's keys, false first.
func BoolKeys[M ~map[K]V, K ~bool, V any](m M) []K {
	return FilterOf([]K{false, true}, func(key K) bool { return HasKey(m, key) })
}

// AllOf reports whether every element passes. It stops at the first that does not.
func AllOf[S ~[]E, E any](xs S, test func(E) bool) bool {
	return !slices.ContainsFunc(xs, func(x E) bool { return !test(x) })
}

// FilterOf lists the elements that pass.
func FilterOf[S ~[]E, E any](xs S, test func(E) bool) (kept []E) {
	for _, x := range xs {
		if test(x) {
			kept = append(kept, x)
		}
	}
	return kept
}

// TransformOf lists what f makes of each element.
func TransformOf[S ~[]E, E, R any](xs S, f func(E) R) (made []R) {
	for _, x := range xs {
		made = append(made, f(x))
	}
	return made
}

// SumOf adds the elements up, from the first.
func SumOf[S ~[]E, E ~int | ~int64 | ~float64](xs S) (total E) {
	for _, x := range xs {
		total += x
	}
	return total
}

// HasAlike reports whether some element is like x.
func HasAlike[S ~[]E, E any](xs S, x E) bool {
	return slices.ContainsFunc(xs, func(elem E) bool { return AreAlike(x, elem) })
}

// AreAlike is reflect.DeepEqual, except that an empty slice or map equals a nil
// one, that a part with an Equal method is compared by it, and that NaN equals nothing.
func AreAlike(a, b any) bool {
	return PartsAlike(reflect.ValueOf(a), reflect.ValueOf(b), map[[4]any]bool{})
}

// PartsAlike notes in seen the references that it has compared, so that it ends on cyclic values.
func PartsAlike(a, b reflect.Value, seen map[[4]any]bool) bool {
	if !a.IsValid() || !b.IsValid() || a.Type() != b.Type() {
		return !a.IsValid() && !b.IsValid()
	}
	kind := a.Kind()
	if (kind == reflect.Pointer || kind == reflect.Interface) && (a.IsNil() || b.IsNil()) {
		return a.IsNil() == b.IsNil()
	}
	if same, ok := ByEqualMethod(a, b); ok {
		return same
	}
	if kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map {
		pair := [4]any{a.Pointer(), b.Pointer(), a.Type()}
		if kind != reflect.Pointer {
			if pair[3] = a.Len(); a.Len() != b.Len() {
				return false
			}
		}
		// What is private and shared is not read: another goroutine may be writing it.
		if seen[pair] || !a.CanInterface() && pair[0] == pair[1] {
			return true
		}
		seen[pair] = true
	}
	same := true
	switch kind {
	case reflect.Pointer, reflect.Interface:
		return PartsAlike(a.Elem(), b.Elem(), seen)
	case reflect.Func:
		return a.Pointer() == b.Pointer()
	case reflect.Struct:
		for i := 0; same && i < a.NumField(); i++ {
			same = PartsAlike(a.Field(i), b.Field(i), seen)
		}
	case reflect.Slice, reflect.Array:
		for i := 0; same && i < a.Len(); i++ {
			same = PartsAlike(a.Index(i), b.Index(i), seen)
		}
	case reflect.Map:
		for entries := a.MapRange(); same && entries.Next(); {
			same = PartsAlike(entries.Value(), b.MapIndex(entries.Key()), seen)
		}
	default:
		return a.Equal(b)
	}
	return same
}

// ByEqualMethod calls a.Equal(b), if there is such a method.
func ByEqualMethod(a, b reflect.Value) (same, ok bool) {
	if !a.IsValid() || !b.IsValid() || !a.CanInterface() {
		return false, false
	}
	method := a.MethodByName("Equal")
	if !method.IsValid() || method.Type() != reflect.FuncOf([]reflect.Type{b.Type()}, []reflect.Type{reflect.TypeOf(ok)}, false) {
		return false, false
	}
	return method.Call([]reflect.Value{b})[0].Bool(), true
}

// EqualBy compares as emitted code does for a type whose annotation ends in the word how.
func EqualBy(how string, a, b reflect.Value) bool {
	switch how {
	case "Alike":
		return AreAlike(a.Interface(), b.Interface())
	case "Equal":
		if same, ok := ByEqualMethod(a, b); ok {
			return same
		}
	}
	return reflect.DeepEqual(a.Interface(), b.Interface())
}
