// Package cel joins CEL contexts to cel-go.
package cel

import (
	_ "buf.build/go/protovalidate/cel"
	_ "cel.dev/cel-go/cel"
	_ "cel.dev/cel-go/ext"
	_ "github.com/blang/semver/v4"
)
