// Numbers, texts, and what documents write as text.

package data

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/internal/stdlib"
	"github.com/guided/guided/internal/wording"
)

// Kubernetes reads YAML 1.1, which has these words too.
var booleans = map[string]bool{"true": true, "yes": true, "on": true, "y": true, "false": false, "no": false, "off": false, "n": false}

var nonFinite = map[string]float64{
	".nan": math.NaN(), ".inf": math.Inf(1), "+.inf": math.Inf(1), "-.inf": math.Inf(-1),
	"nan": math.NaN(), "infinity": math.Inf(1), "-infinity": math.Inf(-1),
}

var examples = map[*types.Type]string{
	types.Date: "2024-03-31", types.Pair: "[1, 2]", types.Bytes: "base64", types.Duration: "1h30m", types.Timestamp: "2024-03-31T12:00:00Z",
}

// scalar gives a value of t's underlying type.
func (d *decoder) scalar(n *Node, t *types.Type, field *types.Field) (types.Value, error) {
	u, schema := t.Underlying(), schemaOf(field)
	if n.kind == text && u == types.Int && schema.Proto != "" && !isDecimal().MatchString(n.text) {
		return d.enumValue(n, schema.Proto)
	}
	x, isNonFinite := nonFinite[strings.ToLower(n.text)]
	truth, isBoolean := booleans[strings.ToLower(n.text)]
	switch isNumber := n.kind == number || n.kind == text && d.quotesNumbers() && isDecimal().MatchString(n.text); {
	case u == types.Bool && isBoolean && (n.kind == boolean || n.plain):
		return types.Box(truth), nil
	case u == types.Float && isNonFinite:
		return types.Box(x), nil
	case isNumber && (u == types.Int || u == types.Uint || u == types.Float):
		return n.number(u)
	case n.kind == text:
		if v, ok := fromText(n.text, u, schema.Format); ok {
			return v, nil
		}
	}
	hint := ""
	switch example := examples[u]; {
	case u == types.Timestamp && schema.Format == "date":
		hint = ", written as in " + examples[types.Date]
	case example != "":
		hint = ", written as in " + example
	case u == types.Str && (n.kind == number || n.kind == boolean):
		hint = ": put it in quotes"
	case len(t.Fields) > 0 || u.IsMap():
		hint = ", which is an object"
	}
	return types.Value{}, n.errorf("found %s, wanted %s%s", n, t, hint)
}

// quotesNumbers holds for protobuf's JSON, and for Go's fields with the option "string".
func (d *decoder) quotesNumbers() bool {
	return d.inGo || slices.ContainsFunc(d.context.Types, isProto) || placeOf(d.context).Message != ""
}

func fromText(text string, t *types.Type, format string) (types.Value, bool) {
	switch t {
	case types.Str:
		return types.Box(text), true
	case types.Path:
		return types.Box(stdlib.Path(text)), true
	case types.Date:
		if _, err := time.Parse(time.DateOnly, text); err == nil {
			return types.Box(stdlib.ParseDate(text)), true
		}
	case types.Bytes:
		unpadded := strings.NewReplacer("-", "+", "_", "/", "\n", "").Replace(strings.TrimRight(text, "=\n"))
		decoded, err := base64.RawStdEncoding.DecodeString(unpadded)
		return types.NewBytes(decoded), err == nil
	case types.Duration:
		duration, err := time.ParseDuration(text)
		return types.NewDuration(duration), err == nil
	case types.Timestamp:
		layout := time.RFC3339
		if format == "date" {
			layout = time.DateOnly
		}
		if instant, err := time.Parse(layout, strings.ToUpper(text)); err == nil && instant.UTC().Year() >= 1 && instant.UTC().Year() <= 9999 {
			return types.NewTimestamp(instant), true
		}
	}
	return types.Value{}, false
}

// isDecimal keeps to exponents that are cheap to write out.
var isDecimal = lazy.Regexp(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?$`)

const maxDigits = 1000

// number reads an Int, a Uint or a Float. An integer may be written as 5.0 or 1e3, and never passes through a float.
func (n *Node) number(t *types.Type) (types.Value, error) {
	digits := strings.ReplaceAll(n.text, "_", "")
	var whole *big.Int
	if len(digits) <= maxDigits {
		base := 10
		if n.plain && n.kind == number {
			base = 0
		}
		if whole, _ = new(big.Int).SetString(digits, base); whole == nil && t != types.Float && isDecimal().MatchString(digits) {
			if exact, ok := new(big.Rat).SetString(digits); ok && exact.IsInt() {
				whole = exact.Num()
			}
		}
	}
	switch {
	case t == types.Float:
		if whole != nil && whole.Sign() != 0 {
			digits = whole.String()
		}
		x, err := strconv.ParseFloat(digits, 64)
		if err == nil {
			return types.Box(x), nil
		} else if !errors.Is(err, strconv.ErrRange) {
			return types.Value{}, n.errorf("found %s, wanted %s", n, t)
		}
	case whole == nil:
		return types.Value{}, n.errorf("found %s, wanted a whole number for %s", n, t)
	case t == types.Int && whole.IsInt64():
		return types.Box(whole.Int64()), nil
	case t == types.Uint && whole.IsUint64():
		return types.NewUint(whole.Uint64()), nil
	}
	return types.Value{}, n.errorf("found %s, which is out of the range of %s", n, t)
}

// enumValue reads the name of a value of a protobuf enum, which the context has as a constant.
func (d *decoder) enumValue(n *Node, enum string) (types.Value, error) {
	var names []string
	for _, constant := range d.context.Constants {
		name, ok := strings.CutPrefix(constant.Name, enum+".")
		if !ok || constant.Body == nil {
			continue
		}
		if number, err := strconv.ParseInt(constant.Body.String(), 0, 64); err == nil && name == n.text {
			return types.Box(number), nil
		}
		names = append(names, name)
	}
	return types.Value{}, n.errorf("found %s, wanted a value of %s%s", n, enum, wording.DidYouMean(n.text, names))
}

// goValue reads what only Go's own decoding knows: an opaque type, or a shape other than the type's.
func (d *decoder) goValue(n *Node, t *types.Type, field *types.Field) (v types.Value, ok bool, err error) {
	u := t.Underlying()
	isOpaque := t.Go != nil && t.Base == nil && len(t.Fields) == 0
	hasOtherShape := u.IsList() && n.kind != list || (u.IsMap() || len(t.Fields) > 0) && n.kind != mapping
	if !isOpaque && (!d.inGo || !hasOtherShape || n.kind == null) {
		return v, false, nil
	}
	written, err := n.MarshalJSON()
	if err != nil {
		return v, false, err
	}
	if v, ok, err = types.FromGoJSON(t, field, written); err != nil {
		return v, false, n.errorf("%v", err)
	}
	return v, ok, nil
}

// MarshalJSON writes the document as JSON, with its keys in their order.
func (n *Node) MarshalJSON() ([]byte, error) { return n.appendJSON(nil) }

func (n *Node) appendJSON(dst []byte) (_ []byte, err error) {
	switch n.kind {
	case null:
		return append(dst, "null"...), nil
	case boolean:
		return append(dst, strings.ToLower(n.text)...), nil
	case text:
		quoted, err := json.Marshal(n.text)
		return append(dst, quoted...), err
	case number:
		if json.Valid([]byte(n.text)) {
			return append(dst, n.text...), nil
		}
		v, err := n.number(n.ownType())
		return append(dst, v.String()...), err
	}
	brackets := "[]"
	if n.kind == mapping {
		brackets = "{}"
	}
	dst = append(dst, brackets[0])
	for i, item := range n.items {
		if i > 0 {
			dst = append(dst, ',')
		}
		if n.kind == mapping {
			key, _ := json.Marshal(n.keys[i]) // any string can be written
			dst = append(append(dst, key...), ':')
		}
		if dst, err = item.appendJSON(dst); err != nil {
			return nil, err
		}
	}
	return append(dst, brackets[1]), nil
}
