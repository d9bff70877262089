package golang

// One run of the program: its pipes, its output and its end.

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"sync"
	"sync/atomic"
	"time"

	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/plugin/golang/internal/child"
)

// maxOutputBytes bounds what is passed on of all that the package prints.
const maxOutputBytes = 64 << 10

var errTimeLimit = errors.New("time limit")

type process struct {
	command  *exec.Cmd
	requests *gob.Encoder
	replies  *gob.Decoder
	unread   *io.LimitedReader // what the next reply may take
	output   *output
	ended    chan struct{}
}

func startProcess(program, dir string, printed *output) (*process, error) {
	theirRequests, requests, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer func() { _ = theirRequests.Close() }()
	replies, theirReplies, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, requests.Close())
	}
	defer func() { _ = theirReplies.Close() }()

	command := exec.Command(program)
	command.Dir, command.Stdout, command.Stderr = dir, printed, printed
	command.WaitDelay = 100 * time.Millisecond // a process that it started may hold its output open
	in, out, err := inherit(command, theirRequests, theirReplies)
	command.Env = append(command.Environ(), fmt.Sprintf("%s=%d %d", child.PipesVariable, in, out))
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		return nil, errors.Join(err, requests.Close(), replies.Close())
	}
	p := &process{command: command, requests: gob.NewEncoder(requests), unread: &io.LimitedReader{R: replies}, output: printed, ended: make(chan struct{})}
	p.replies = gob.NewDecoder(p.unread)
	go func() {
		_ = command.Wait() // ProcessState tells
		_, _ = requests.Close(), replies.Close()
		close(p.ended)
	}()
	return p, nil
}

func (p *process) hasEnded() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

func (p *process) stop() {
	_ = p.command.Process.Kill() // it may have ended
	<-p.ended
}

// ask sends one request. After an error the process has ended.
func (p *process) ask(r child.Request, limit time.Duration) (reply child.Reply, err error) {
	var isLate atomic.Bool
	timer := time.AfterFunc(limit, func() { isLate.Store(true); p.stop() })
	defer timer.Stop()
	p.output.forgetCause()
	p.unread.N = 4 * child.MaxResultBytes
	if err = p.requests.Encode(r); err == nil {
		err = p.replies.Decode(&reply)
	}
	if err == nil {
		return reply, nil
	}
	if p.stop(); isLate.Load() {
		return reply, fmt.Errorf("the Go code passed the %w of %v", errTimeLimit, limit)
	}
	return reply, fmt.Errorf("the Go code ended its program (%v)%s", p.command.ProcessState, p.output.cause())
}

// output takes all that the program prints, so that it never blocks.
type output struct {
	mutex   sync.Mutex
	to      io.Writer
	written int
	fatal   []byte // the runtime's last words
}

var fatalLine = lazy.Regexp(`(?m)^(fatal error|panic): [ -~]{1,200}`)

func (o *output) Write(text []byte) (int, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	// The runtime writes a line in pieces, so enough is kept to find one.
	if o.fatal = append(o.fatal, text...); len(o.fatal) > maxOutputBytes {
		if at := fatalLine().FindIndex(o.fatal); at != nil {
			o.fatal = o.fatal[at[0]:min(at[0]+256, len(o.fatal))]
		} else {
			o.fatal = bytes.Clone(o.fatal[len(o.fatal)-256:])
		}
	}
	if left := maxOutputBytes - o.written; o.to != nil && left >= 0 {
		_, _ = o.to.Write(text[:min(left, len(text))]) // a call does not fail for its output's sake
		if o.written += len(text); len(text) > left {
			_, _ = fmt.Fprintf(o.to, "\n(what the Go code prints past %d bytes is left out)\n", maxOutputBytes)
		}
	}
	return len(text), nil
}

func (o *output) forgetCause() {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.fatal = o.fatal[:0]
}

func (o *output) cause() string {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if line := fatalLine().Find(o.fatal); line != nil {
		return ": " + string(line)
	}
	return ""
}
