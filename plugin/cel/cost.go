// Kubernetes' estimate of what a rule can cost, from the bounds that its schema gives.

package cel

import (
	"fmt"
	"math"
	"math/bits"

	"cel.dev/cel-go/common/cost"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/plugin/cel/internal/kubernetes"
)

// CostLimit is the greatest [EstimateCost] at which Kubernetes installs a rule.
const CostLimit = 10_000_000

// requestBytes is the most that a request can have between its outer brackets. It bounds whatever the schema does not.
const requestBytes = 3<<20 - 2

// EstimateCost is Kubernetes' estimate for a rule in the worst case, over all the places
// where one resource can have it. The context must use the library kubernetes.
func EstimateCost(c *grammar.Context, source string) (uint64, error) {
	e, ok := (*ast.Context)(c).Engine().(*engine)
	if !ok || !e.isKubernetes {
		return 0, fmt.Errorf("the context %s does not use kubernetes", c.Name)
	}
	return e.estimateCost(source)
}

func (e *engine) estimateCost(source string) (uint64, error) {
	checked, err := e.check(source)
	if err != nil {
		return 0, err
	}
	env, _ := e.env()
	estimate, err := env.EstimateCost(checked, kubernetes.Estimator(e.maxSize))
	occurs := uint64(1)
	if subject := e.context.Subject(); subject != nil {
		occurs = uint64(max(subject.Schema.Place.Occurs, 1))
	}
	overflow, total := bits.Mul64(estimate.Max, occurs)
	if overflow != 0 {
		total = math.MaxUint64
	}
	return total, err
}

func (e *engine) Warnings(source string) []ast.Warning {
	if !e.isKubernetes {
		return nil
	}
	estimate, err := e.estimateCost(source)
	if err != nil || estimate <= CostLimit {
		return nil
	}
	factor := fmt.Sprintf("%.1f times", math.Ceil(10*float64(estimate)/CostLimit)/10)
	if estimate > 100*CostLimit {
		factor = "more than 100 times"
	}
	return []ast.Warning{{Position: start, Kind: ast.Costly, Message: "the estimated cost is " + factor + " Kubernetes' limit of 10,000,000, " +
		"so the CRD would be refused: simplify the rule, or give the schema maxItems, maxProperties and maxLength"}}
}

// maxSize bounds the value at a path, such as self, names, @items.
func (e *engine) maxSize(path []string) *cost.SizeEstimate {
	if len(path) == 0 {
		return nil
	}
	variable := e.context.Constant(path[0])
	if variable == nil { // Kubernetes starts every path at self
		if variable = e.context.Subject(); variable == nil {
			return nil
		}
	}
	t, schema, depth := variable.Type, variable.Schema, 0
	if t.Kind == types.Optional {
		t = t.Elem
	}
	for _, step := range path[1:] {
		switch field := t.Field(step); {
		case t.Field("__"+step+"__") != nil: // it finds a reserved word's bounds only under the escaped name
			return nil
		case field != nil:
			t, schema, depth = field.Type, field.Schema, 0
		case t.Elem != nil && (step == "@items" || step == "@values"):
			t, depth = t.Elem, depth+1
		case t.Key != nil && step == "@keys": // which it takes to be empty
			return &cost.SizeEstimate{}
		default:
			return nil
		}
	}
	return &cost.SizeEstimate{Max: uint64(maxElements(t, schema, depth))}
}

// maxElements is the most elements, entries or bytes that a value can have.
func maxElements(t *types.Type, schema *types.Schema, depth int) int64 {
	const bytesPerCharacter, timeBytes = 4, 32
	bound, isBounded := schema.MaxAt(depth)
	switch {
	case t == types.Timestamp && schema != nil && schema.Format == "date":
		return minBytes(t, schema)
	case t == types.Timestamp || t == types.Duration:
		return timeBytes
	case isBounded && t == types.Str:
		return min(bound, math.MaxInt64/bytesPerCharacter) * bytesPerCharacter
	case isBounded:
		return bound
	case t == types.Str && schema != nil && len(schema.Enum) > 0:
		for _, v := range schema.Enum {
			bound = max(bound, int64(len(v.Str())))
		}
		return bound
	case t == types.Str || t == types.Bytes:
		return requestBytes
	case t.IsList():
		return requestBytes / (minBytes(t.Elem, schema) + int64(len(`,`)))
	case t.IsMap():
		return requestBytes / (minBytes(t.Elem, schema) + int64(len(`"ab":,`)))
	}
	return 0
}

// minBytes is the least size of a value as JSON.
func minBytes(t *types.Type, schema *types.Schema) int64 {
	shortest := `{}`
	switch {
	case t.Schema != nil && t.Schema.MinBytes > 0:
		return t.Schema.MinBytes
	case t == types.Int || t == types.Float:
		shortest = `0`
	case t == types.Bool:
		shortest = `true`
	case t == types.Duration:
		shortest = `"0"`
	case t == types.Timestamp && schema != nil && schema.Format == "date":
		shortest = `"2000-01-01"`
	case t == types.Timestamp:
		shortest = `"2000-01-01T00:00:00"`
	}
	return int64(len(shortest))
}
