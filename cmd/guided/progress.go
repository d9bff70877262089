// Notes and progress on standard error. Progress is drawn only on a terminal, only
// once a command has taken a while, and is wiped before anything else is written.

package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/guided/guided/internal/wording"
)

const (
	progressDelay    = 300 * time.Millisecond
	progressInterval = 100 * time.Millisecond
)

// terminal guards the screen, which standard output and standard error may share.
var terminal struct {
	sync.Mutex
	drawn   *progressbar.ProgressBar
	written time.Time // when output last went to it
	isHeld  bool      // the user is typing
}

func wipeProgress() {
	if terminal.drawn != nil {
		_ = terminal.drawn.Clear()
		terminal.drawn = nil
	}
}

// notef prints a note or an error. Either may hold outside text, which must not steer the terminal.
func notef(cmd *cobra.Command, format string, args ...any) {
	say(cmd, "guided: "+fmt.Sprintf(format, args...)+"\n")
}

func say(cmd *cobra.Command, text string) {
	terminal.Lock()
	defer terminal.Unlock()
	wipeProgress()
	cmd.PrintErr(wording.Printable(text))
}

// holdProgress keeps progress off the screen until it is released, and for a moment more.
func holdProgress() (release func()) {
	hold := func(isHeld bool) {
		terminal.Lock()
		defer terminal.Unlock()
		terminal.isHeld, terminal.written = isHeld, time.Now()
	}
	hold(true)
	return func() { hold(false) }
}

func noter(cmd *cobra.Command) func(string) {
	return func(note string) { notef(cmd, "%s", note) }
}

// clearingProgress wraps standard output if it goes to the terminal.
func clearingProgress(stdout io.Writer) io.Writer {
	if !term.IsTerminal(int(os.Stdout.Fd())) {
		return stdout
	}
	return terminalWriter{stdout}
}

type terminalWriter struct{ io.Writer }

func (w terminalWriter) Write(data []byte) (int, error) {
	terminal.Lock()
	defer terminal.Unlock()
	wipeProgress()
	terminal.written = time.Now()
	return w.Writer.Write(data)
}

// A progress is one line that shows how far a stage has come. Its fields are guarded by terminal.
type progress struct {
	out         io.Writer
	stage       string
	done, total int64 // a total of -1 is unknown
	bar         *progressbar.ProgressBar
	timer       *time.Timer // nil off a terminal, and once closed
}

func newProgress(cmd *cobra.Command, total int64, stage string) *progress {
	p := &progress{out: cmd.ErrOrStderr(), stage: stage, total: total}
	if term.IsTerminal(int(os.Stderr.Fd())) {
		terminal.Lock()
		defer terminal.Unlock()
		p.timer = time.AfterFunc(progressDelay, p.draw)
	}
	return p
}

func (p *progress) set(done int64) {
	terminal.Lock()
	defer terminal.Unlock()
	p.done = done
}

func (p *progress) report(stage string, done, total int64) {
	stage = wording.Printable(stage) // it may be a server's word
	terminal.Lock()
	if stage != p.stage || total != p.total {
		wipeProgress()
		p.stage, p.total, p.bar = stage, total, nil
	}
	terminal.Unlock()
	p.set(done)
}

func (p *progress) draw() {
	terminal.Lock()
	defer terminal.Unlock()
	if p.timer == nil {
		return
	}
	p.timer.Reset(progressInterval)
	if terminal.isHeld || time.Since(terminal.written) < progressDelay { // results that flow show progress enough
		return
	}
	if p.bar == nil {
		p.bar = p.newBar()
	}
	if p.total <= 0 && p.done > 0 {
		p.bar.Describe(fmt.Sprintf("%s: %d", p.stage, p.done))
	}
	if p.total > 0 {
		_ = p.bar.Set64(min(p.done, p.total-1)) // a full bar would end its line
	}
	_ = p.bar.RenderBlank()
	terminal.drawn = p.bar
}

func (p *progress) newBar() *progressbar.ProgressBar {
	options := []progressbar.Option{
		progressbar.OptionSetWriter(p.out),
		progressbar.OptionSetDescription(p.stage),
		progressbar.OptionSetWidth(20),
	}
	if p.total > 0 {
		return progressbar.NewOptions64(p.total, append(options, progressbar.OptionShowCount())...)
	}
	// With no interval the spinner turns when drawn, and starts no goroutine that would draw over results.
	spinner := append(options, progressbar.OptionSpinnerType(14), progressbar.OptionSetSpinnerChangeInterval(0))
	return progressbar.NewOptions64(-1, spinner...)
}

func (p *progress) close() {
	terminal.Lock()
	defer terminal.Unlock()
	if p.timer != nil {
		p.timer.Stop()
		p.timer = nil
	}
	wipeProgress()
}
