// Who may call. Any web page can send requests to a loopback port, directly
// (Origin gives it away) or through a name of its own that resolves there (Host does).

package server

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

func (s *server) checkCaller(r *http.Request, public bool) error {
	if s.options.APIKey == "" && !isLoopback(r.Host) {
		return refuse(http.StatusForbidden, "without an API key, this server answers only to localhost and loopback addresses")
	}
	if origin := r.Header.Get("Origin"); origin != "" && !isSameHost(origin, r.Host) {
		return refuse(http.StatusForbidden, "requests from other sites' pages are refused")
	}
	if s.options.APIKey != "" && !public && !hasKey(r, s.options.APIKey) {
		return refuse(http.StatusUnauthorized, "missing or wrong API key: send it as Authorization: Bearer KEY")
	}
	return nil
}

// isLoopback judges by the spelling alone, as a name could resolve to anything.
func isLoopback(hostPort string) bool {
	host, _, err := net.SplitHostPort(hostPort)
	if err != nil {
		host = strings.Trim(hostPort, "[]")
	}
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}

func isSameHost(origin, host string) bool {
	parsed, err := url.Parse(origin)
	return err == nil && parsed.Host != "" && strings.EqualFold(parsed.Host, host)
}

func hasKey(r *http.Request, key string) bool {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	// Comparing digests hides the key's length too.
	got, want := sha256.Sum256([]byte(token)), sha256.Sum256([]byte(key))
	return strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare(got[:], want[:]) == 1
}
