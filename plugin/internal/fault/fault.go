// Package fault gives the model engines one way to fail and one way to stop
// waiting for a server that has stalled.
package fault

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/internal/wording"
)

// How long a server may take over each kind of request.
const (
	QueryTimeout = 30 * time.Second // runs no model
	StepTimeout  = time.Minute      // one token
	LoadTimeout  = 5 * time.Minute  // loads a model or reads a whole prompt
)

// TimeoutVariable names the environment variable that replaces all three time-outs.
const TimeoutVariable = "GUIDED_MODEL_TIMEOUT"

// maxQuoted bounds how much of a server's own message is passed on.
const maxQuoted = 300

// ErrStalled is wrapped by the error of a request that ran out of time.
var ErrStalled = errors.New("gave no answer")

type modelError struct{ error }

func (e modelError) Unwrap() []error { return []error{e.error, decoder.ErrModel} }

// Errorf is fmt.Errorf for an error that also wraps decoder.ErrModel.
func Errorf(format string, args ...any) error {
	return modelError{fmt.Errorf(format, args...)}
}

// Within runs a request under a time-out. If the caller's context ends first,
// its error is returned bare: that is no failure of the server.
func Within(ctx context.Context, limit time.Duration, server string, request func(context.Context) error) error {
	if setting := os.Getenv(TimeoutVariable); setting != "" {
		var err error
		if limit, err = time.ParseDuration(setting); err != nil || limit <= 0 {
			return Errorf("%s is %q: want a duration such as 90s or 10m", TimeoutVariable, setting)
		}
	}
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	err := request(limited)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case limited.Err() != nil:
		return Errorf("%s %w in %v: try again, or on a slow machine set %s=%v",
			server, ErrStalled, limit, TimeoutVariable, 4*limit)
	}
	return err
}

// OneLine makes a server's message fit into one of ours, and harmless on a terminal.
func OneLine(message string) string {
	message = wording.Printable(strings.Join(strings.Fields(wording.WithoutColors(message)), " "))
	if len(message) > maxQuoted {
		message = message[:maxQuoted] + "..."
	}
	return strings.ToValidUTF8(message, "")
}

// AnswerRoom is how many tokens of the window a prompt must leave for the function.
const AnswerRoom = 256

// CheckRoom refuses a prompt that leaves too little of the window. A window
// of 0 is unknown, and passes.
func CheckRoom(promptTokens, window int) error {
	room := min(AnswerRoom, window/4)
	if window == 0 || promptTokens+room <= window {
		return nil
	}
	return TooLong(fmt.Sprintf("it has %d tokens, and a window of %d has room for %d", promptTokens, window, window-room))
}

// TooLong returns decoder.ErrPromptTooLong with the details and the remedy.
func TooLong(details string) error {
	return fmt.Errorf("%w (%s): shorten the prompt or the context", decoder.ErrPromptTooLong, OneLine(details))
}

// SaysTooLong recognizes how llama-server, Ollama, vLLM and OpenAI word that refusal.
func SaysTooLong(message string) bool {
	for _, phrase := range []string{"context size", "context length", "maximum model length"} {
		if strings.Contains(strings.ToLower(message), phrase) {
			return true
		}
	}
	return false
}
