package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"

	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/plugin"
)

// shortestKey is the length below which a key is a placeholder such as "x".
// Hiding one would garble the report.
const shortestKey = 8

// userInfo matches the "user:password@" or "token@" of an address.
var userInfo = lazy.Regexp(`(//)[^\s/]+@|[^\s/\[]+:[^\s/]*@`)

// A report is lines of a topic and a finding. It is safe for concurrent use, as notes may come at any time.
type report struct {
	w   io.Writer
	key string

	mu       sync.Mutex
	failed   []string // topics
	class    plugin.Class
	writeErr error
}

func (r *report) say(topic, format string, args ...any) {
	finding := userInfo().ReplaceAllString(fmt.Sprintf(format, args...), "$1")
	if len(r.key) >= shortestKey {
		finding = strings.ReplaceAll(finding, r.key, "[key]")
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	_, err := fmt.Fprintf(r.w, "%-13s %s\n", topic, visible(finding))
	r.writeErr = cmp.Or(r.writeErr, err)
}

// check reports whether err is nil, and else prints it. Errors name their own remedy.
func (r *report) check(topic string, err error) bool {
	if err != nil && !errors.Is(err, context.Canceled) {
		r.say(topic, "FAILED: %v", err)
		r.failed, r.class = append(r.failed, topic), cmp.Or(r.class, plugin.Classify(err))
	}
	return err == nil
}

func (r *report) outcome() error {
	if r.failed != nil {
		return r.class.Errorf("failed checks: %s", strings.Join(r.failed, ", "))
	}
	return r.writeErr
}

// visible writes what a terminal would hide or obey as an escape, such as \n or \u200b.
func visible(text string) string {
	quoted := strconv.Quote(text)
	return strings.NewReplacer(`\\`, `\`, `\"`, `"`).Replace(quoted[1 : len(quoted)-1])
}
