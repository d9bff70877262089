package kubernetes

import (
	"fmt"
	"slices"
	"strings"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"github.com/blang/semver/v4"
)

func semverFunctions() []cel.EnvOption {
	options := slices.Concat(
		parsers("semver", "isSemver", semverType, parseSemver, cel.StringType),
		parsers("semver", "isSemver", semverType, parseSemver, cel.StringType, cel.BoolType),
		comparisons(semverType, semver.Version.Compare))
	for i, name := range []string{"major", "minor", "patch"} {
		options = append(options, method(name, cel.IntType, func(args ...ref.Val) ref.Val {
			v := args[0].Value().(semver.Version)
			return types.Int([]uint64{v.Major, v.Minor, v.Patch}[i])
		}, semverType))
	}
	return options
}

func parseSemver(args ...ref.Val) ref.Val {
	parse, s := semver.Parse, text(args[0])
	if len(args) > 1 && args[1] == types.True && s == strings.TrimSpace(s) { // Kubernetes tolerates all but the spaces
		parse = semver.ParseTolerant
	}
	v, err := parse(s)
	if err != nil {
		return types.NewErr("%q is not a semantic version: %v", s, err)
	}
	v.Build = nil // which does not count for equality
	return &opaque{semverType, v, fmt.Sprintf("semver(%q)", v)}
}
