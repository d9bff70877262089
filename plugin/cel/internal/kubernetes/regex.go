package kubernetes

import (
	"regexp"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/interpreter"
)

func regexFunctions() []cel.EnvOption {
	s := cel.StringType
	find := withRegex(func(re *regexp.Regexp, args []ref.Val) ref.Val { return types.String(re.FindString(text(args[0]))) })
	findAll := withRegex(func(re *regexp.Regexp, args []ref.Val) ref.Val {
		limit := -1
		if len(args) > 2 {
			limit = int(args[2].(types.Int))
		}
		return types.NewStringList(types.DefaultTypeAdapter, re.FindAllString(text(args[0]), limit))
	})
	return []cel.EnvOption{
		method("find", s, find, s, s),
		method("findAll", cel.ListType(s), findAll, s, s),
		method("findAll", cel.ListType(s), findAll, s, s, cel.IntType),
	}
}

func withRegex(code func(*regexp.Regexp, []ref.Val) ref.Val) func(args ...ref.Val) ref.Val {
	return func(args ...ref.Val) ref.Val {
		re, err := regexp.Compile(text(args[1]))
		if err != nil {
			return types.WrapErr(err)
		}
		return code(re, args)
	}
}

// checkedRegex refuses a program in which a constant pattern does not compile.
func checkedRegex(name string) *interpreter.RegexOptimization {
	check := func(call interpreter.InterpretableCall, pattern string) (interpreter.InterpretableCall, error) {
		_, err := regexp.Compile(pattern)
		return call, err
	}
	return &interpreter.RegexOptimization{Function: name, RegexIndex: 1, Factory: check}
}
