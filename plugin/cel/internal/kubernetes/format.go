package kubernetes

import (
	"strings"
	"time"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"

	"github.com/guided/guided/internal/lazy"
)

const (
	label     = `[a-z0-9]([-a-z0-9]*[a-z0-9])?`
	maxLabel  = 63
	maxDomain = 253
	anyLength = 1 << 30
)

var (
	isLabel     = matching(label, maxLabel)
	isSubdomain = matching(label+`(\.`+label+`)*`, maxDomain)
	is1035Label = matching(`[a-z]([-a-z0-9]*[a-z0-9])?`, maxLabel)
	isName      = matching(`[A-Za-z0-9]([-\w.]*[A-Za-z0-9])?`, maxLabel)
	isClockTime = matching(`([01]\d|2[0-3]):[0-5]\d:[0-5]\d(.\d+)?(z|[+-]\d\d:\d\d)`, anyLength)
)

// formats has the test of each named format.
var formats = map[string]func(string) bool{
	"dns1123Label": isLabel, "dns1123LabelPrefix": prefixOf(isLabel),
	"dns1123Subdomain": isSubdomain, "dns1123SubdomainPrefix": prefixOf(isSubdomain),
	"dns1035Label": is1035Label, "dns1035LabelPrefix": prefixOf(is1035Label),
	"qualifiedName": func(s string) bool {
		domain, name, hasDomain := strings.Cut(s, "/")
		return hasDomain && isSubdomain(domain) && isName(name) || isName(s)
	},
	"labelValue": func(s string) bool { return s == "" || isName(s) },
	"uri":        isURI,
	"uuid":       matching(`[[:xdigit:]]{8}(-?[[:xdigit:]]{4}){3}-?[[:xdigit:]]{12}`, anyLength),
	"byte":       matching(`([[:alnum:]+/]{4})*[[:alnum:]+/]{2}([[:alnum:]+/]{2}|[[:alnum:]+/]=|==)`, anyLength),
	"date":       isDate,
	"datetime": func(s string) bool {
		parts := strings.Split(strings.ToLower(s), "t")
		return len(parts) > 1 && isDate(parts[0]) && isClockTime(parts[1])
	},
}

func matching(pattern string, maxBytes int) func(string) bool {
	re := lazy.Regexp(`^(?:` + pattern + `)$`)
	return func(s string) bool { return len(s) <= maxBytes && re().MatchString(s) }
}

// prefixOf also takes a name that ends in a dash. Kubernetes then passes over the character before it too.
func prefixOf(isWhole func(string) bool) func(string) bool {
	return func(s string) bool {
		if len(s) > 1 && strings.HasSuffix(s, "-") {
			s = s[:len(s)-2] + "a"
		}
		return isWhole(s)
	}
}

func isDate(s string) bool {
	_, err := time.Parse(time.DateOnly, s)
	return err == nil
}

func formatFunctions() []cel.EnvOption {
	value := func(name string) ref.Val { return &opaque{formatType, name, "format." + name + "()"} }
	named := func(args ...ref.Val) ref.Val {
		if formats[text(args[0])] == nil {
			return types.OptionalNone
		}
		return types.OptionalOf(value(text(args[0])))
	}
	validate := func(args ...ref.Val) ref.Val {
		name := args[0].Value().(string)
		if formats[name](text(args[1])) {
			return types.OptionalNone
		}
		return types.OptionalOf(types.NewStringList(types.DefaultTypeAdapter, []string{"is not a valid " + name}))
	}
	options := []cel.EnvOption{
		function("format.named", cel.OptionalType(formatType), named, cel.StringType),
		method("validate", cel.OptionalType(cel.ListType(cel.StringType)), validate, formatType, cel.StringType),
	}
	for name := range formats {
		options = append(options, function("format."+name, formatType, func(...ref.Val) ref.Val { return value(name) }))
	}
	return options
}
