// Package cel joins CEL contexts to cel-go.
package cel

import (
	_ "cel.dev/cel-go/cel"
	_ "cel.dev/cel-go/ext"
)
