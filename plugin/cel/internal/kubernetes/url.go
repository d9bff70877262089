package kubernetes

import (
	"fmt"
	"net/url"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
)

func urlFunctions() []cel.EnvOption {
	part := func(name string, t *cel.Type, get func(*url.URL) any) cel.EnvOption {
		return method(name, t, func(args ...ref.Val) ref.Val {
			return types.DefaultTypeAdapter.NativeToValue(get(args[0].Value().(*url.URL)))
		}, urlType)
	}
	s := cel.StringType
	isURL := func(args ...ref.Val) ref.Val { return types.Bool(isURI(text(args[0]))) }
	return []cel.EnvOption{
		function("url", urlType, parseURL, s),
		function("isURL", cel.BoolType, isURL, s),
		part("getScheme", s, func(u *url.URL) any { return u.Scheme }),
		part("getHost", s, func(u *url.URL) any { return u.Host }),
		part("getHostname", s, func(u *url.URL) any { return u.Hostname() }),
		part("getPort", s, func(u *url.URL) any { return u.Port() }),
		part("getEscapedPath", s, func(u *url.URL) any { return u.EscapedPath() }),
		part("getQuery", cel.MapType(s, cel.ListType(s)), func(u *url.URL) any { return map[string][]string(u.Query()) }),
	}
}

// isURI takes an absolute URI or an absolute path.
func isURI(s string) bool {
	_, err := url.ParseRequestURI(s)
	return err == nil
}

func parseURL(args ...ref.Val) ref.Val {
	u, err := url.Parse(text(args[0])) // which, unlike ParseRequestURI, sets a fragment apart
	if err != nil || !isURI(text(args[0])) {
		return types.NewErr("%q is not an absolute URL or path", args[0])
	}
	return &opaque{urlType, u, fmt.Sprintf("url(%q)", u)}
}
