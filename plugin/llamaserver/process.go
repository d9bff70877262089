// One run of llama-server: starting it, asking it, and noticing its death.

package llamaserver

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tidwall/gjson"

	"github.com/guided/guided/plugin/internal/diskcache"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/plugin/internal/llamaapi"
)

const (
	startAttempts = 3 // another program may take the port before the server does
	pollInterval  = 10 * time.Millisecond
	deathGrace    = time.Second // how long after a broken connection an exit is waited for
	keptLogBytes  = 8 << 10
	maxReplyBytes = 64 << 20
)

var errPortTaken = errors.New("its port was taken")

type process struct {
	cmd    *exec.Cmd
	url    string
	key    string
	client *http.Client
	size

	version  string
	identity []string
	cache    diskcache.Cache
	contents slotContents // guarded by the model's turns
	outgrown atomic.Bool  // it was stopped to make way for a larger one

	exited chan struct{}
	log    logTail // read only after exited is closed
}

// startProcess returns once the server has loaded the model.
func startProcess(ctx context.Context, binary, file string, cache diskcache.Cache, s size, env []string) (p *process, err error) {
	if err := os.MkdirAll(cache.Dir, 0o700); err != nil { // users may delete a cache at any time
		return nil, fault.Errorf("llama-server needs a folder for its slots: %w", err)
	}
	for range startAttempts {
		if p, err = launch(binary, file, cache.Dir, env); err != nil {
			return nil, fault.Errorf("cannot start %s: %w", binary, err)
		}
		p.size, p.cache, p.identity = s, cache, identityOf(binary, file, env)
		if err = fault.Within(ctx, fault.LoadTimeout, "llama-server", p.awaitReady); err == nil {
			return p, nil
		}
		p.stop()
		if !errors.Is(err, errPortTaken) {
			break
		}
	}
	return nil, err
}

func launch(binary, file, folder string, env []string) (*process, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	address := listener.Addr().(*net.TCPAddr)
	if err := listener.Close(); err != nil {
		return nil, err
	}
	p := &process{
		cmd: exec.Command(binary, "--model", file, "--host", "127.0.0.1", "--port", strconv.Itoa(address.Port),
			"--slot-save-path", folder, "--no-warmup"),
		url:    "http://" + address.String(),
		key:    rand.Text(),
		client: &http.Client{Transport: &http.Transport{DisableCompression: true}},
		exited: make(chan struct{}),
	}
	// The server lets any web page call it, so it needs a key, and other users can read arguments.
	p.cmd.Env = append(slices.Clone(env), "LLAMA_API_KEY="+p.key)
	p.cmd.Stdout, p.cmd.Stderr = &p.log, &p.log
	p.cmd.WaitDelay = deathGrace
	release, err := startTethered(p.cmd)
	if err != nil {
		return nil, err
	}
	go func() {
		_ = p.cmd.Wait() // the outcome is in ProcessState
		release()
		p.client.CloseIdleConnections()
		close(p.exited)
	}()
	return p, nil
}

func (p *process) awaitReady(ctx context.Context) error {
	for {
		status, props, err := p.exchange(ctx, http.MethodGet, "/props", nil)
		if err == nil && status == http.StatusOK {
			p.version = props.Get("build_info").String()
			return nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-p.exited:
			if bytes.Contains(p.log.text, []byte("couldn't bind")) {
				return fault.Errorf("llama-server could not start: %w", errPortTaken)
			}
			return fault.Errorf("llama-server could not load the model (%s)", p.lastWords())
		case <-time.After(pollInterval):
		}
	}
}

// complete is [llamaapi.Client.Complete].
func (p *process) complete(ctx context.Context, r *llamaapi.Request) ([]gjson.Result, error) {
	limit := fault.StepTimeout
	if !p.contents.stepped {
		limit = fault.LoadTimeout
	}
	const field = "completion_probabilities"
	r.Fields = []string{field} // else the prompt and the bias are echoed
	reply, err := p.post(ctx, limit, "/completion", r)
	p.contents.stepped = err == nil
	lists := reply.Array() // a lone answer is not in a list
	for i, answer := range lists {
		lists[i] = answer.Get(field)
	}
	return lists, err
}

// post ends a server that stalls, so that the next request gets a new one.
func (p *process) post(ctx context.Context, limit time.Duration, path string, body any) (reply gjson.Result, err error) {
	data, err := json.Marshal(body)
	if err != nil {
		return reply, fault.Errorf("cannot write a request to llama-server: %w", err)
	}
	var status int
	err = fault.Within(ctx, limit, "llama-server", func(ctx context.Context) (err error) {
		if status, reply, err = p.exchange(ctx, http.MethodPost, path, data); err != nil && ctx.Err() == nil {
			return p.explain(err)
		}
		return err
	})
	if errors.Is(err, fault.ErrStalled) {
		p.stop()
	}
	if err != nil || status == http.StatusOK {
		return reply, err
	}
	message := reply.Get("error.message").String()
	if fault.SaysTooLong(message) {
		return reply, fault.TooLong(message)
	}
	return reply, fault.Errorf("llama-server answered %s with status %d: %s", path, status, fault.OneLine(message))
}

func (p *process) exchange(ctx context.Context, method, path string, body []byte) (int, gjson.Result, error) {
	request, err := http.NewRequestWithContext(ctx, method, p.url+path, bytes.NewReader(body))
	if err != nil {
		return 0, gjson.Result{}, err
	}
	request.Header.Set("Authorization", "Bearer "+p.key)
	request.Header.Set("Content-Type", "application/json")
	request.Header["Idempotency-Key"] = nil // lets net/http resend when the server has just closed an idle connection
	response, err := p.client.Do(request)
	if err != nil {
		return 0, gjson.Result{}, err
	}
	defer func() { _ = response.Body.Close() }()
	var data bytes.Buffer
	data.Grow(int(min(max(response.ContentLength, 0), maxReplyBytes)) + bytes.MinRead)
	_, err = data.ReadFrom(io.LimitReader(response.Body, maxReplyBytes))
	return response.StatusCode, gjson.Parse(data.String()), err
}

// explain says why a connection broke.
func (p *process) explain(err error) error {
	select {
	case <-p.exited:
		return fault.Errorf("llama-server died (%s): check that the model fits in memory, and try again", p.lastWords())
	case <-time.After(deathGrace):
		p.stop()
		return fault.Errorf("llama-server broke off its answer (%w): try again", err)
	}
}

func (p *process) alive() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

func (p *process) stop() {
	_ = p.cmd.Process.Kill() // fails only if it has ended already
	<-p.exited
}

// lastWords gives the exit status and the first error logged, which names the cause.
func (p *process) lastWords() string {
	for line := range strings.Lines(string(p.log.text)) {
		if lower := strings.ToLower(line); strings.Contains(lower, "error") || strings.Contains(lower, "failed") {
			return p.cmd.ProcessState.String() + "; " + fault.OneLine(line)
		}
	}
	return p.cmd.ProcessState.String()
}

// logTail keeps the end of the server's output.
type logTail struct{ text []byte }

func (l *logTail) Write(data []byte) (int, error) {
	l.text = append(l.text, data...)
	if len(l.text) > 2*keptLogBytes {
		l.text = slices.Delete(l.text, 0, len(l.text)-keptLogBytes)
	}
	return len(data), nil
}
