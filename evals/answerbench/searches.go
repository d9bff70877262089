// Default searches on two warm servers, which take turns at each task.

package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/guided/guided/docs/examples"
	"github.com/guided/guided/evals/internal/tasks"
)

type server struct{ url string }

// A tally is one server's searches of one kind.
type tally struct {
	times seconds
	right int
}

// errRefused is for a request that a server does not take, as one from before CEL or JSON examples.
var errRefused = errors.New("the request was refused")

func (b bench) timeSearches(ctx context.Context, model string, searched []tasks.Task) error {
	var servers [2]server // the baseline, and now
	for i, binary := range []string{b.baseline, b.binary} {
		stop, err := servers[i].start(ctx, binary, b.scratch, model)
		if err != nil {
			return err
		}
		defer stop()
	}
	for _, given := range []string{"words", "words and examples"} {
		var tallies [2]tally
		for i, task := range searched {
			grader, err := tasks.NewGrader(task, nil)
			if err != nil {
				return err
			}
			if given == "words" {
				task.Examples = nil
			}
			isNewContext := i == 0 || task.Context != searched[i-1].Context
			next := tallies
			// The second may find the first's prompt in the model's cache, so they change places.
			for _, at := range []int{i % 2, 1 - i%2} {
				err = servers[at].measure(ctx, task, grader, isNewContext, &next[at])
				if err != nil && (at == 1 || !errors.Is(err, errRefused)) {
					return err
				} else if err != nil { // the task counts for neither
					next = tallies
					break
				}
			}
			tallies = next
		}
		baseline, now := tallies[0], tallies[1]
		if len(now.times) == 0 {
			return fmt.Errorf("the baseline takes none of the tasks, given %s", given)
		}
		fmt.Printf("| %s | %s | %v | %s | %v | %s | %d of %d | %d of %[8]d |\n", model, given, baseline.times, now.times.beside(baseline.times),
			baseline.times.mean(), now.times.mean().beside(baseline.times.mean()), baseline.right, len(now.times), now.right)
	}
	return nil
}

func (s *server) measure(ctx context.Context, task tasks.Task, grader *tasks.Grader, isNewContext bool, into *tally) error {
	if isNewContext { // a warm server has met the context before
		warmUp := tasks.Task{Context: task.Context, Description: readmeTask.Description}
		if task.Signature != "" {
			warmUp.Signature = readmeTask.Signature
		}
		if _, err := s.search(ctx, warmUp, warmUpCalls); err != nil {
			return err
		}
	}
	start := time.Now()
	text, err := s.search(ctx, task, 0)
	into.times = append(into.times, time.Since(start).Seconds())
	if grader.Grade(text).Passes {
		into.right++
	}
	return err
}

const warmUpCalls = 8

func (s *server) start(ctx context.Context, binary, cache, model string) (stop func(), err error) {
	cmd := command(ctx, binary, cache, "serve", "--listen", "127.0.0.1:0", "--model", model)
	messages, err := cmd.StderrPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	stop = func() {
		_ = cmd.Process.Signal(os.Interrupt)
		_ = cmd.Wait() // its work is done
	}
	var last string
	for lines := bufio.NewScanner(messages); lines.Scan(); last = lines.Text() {
		if _, url, found := strings.Cut(lines.Text(), "listening on "); found {
			s.url = url
			return stop, nil
		}
	}
	stop()
	return nil, fmt.Errorf("%s did not start: %s", binary, last)
}

// search gives no text if the server finds no function. A budget of 0 is the default.
func (s *server) search(ctx context.Context, task tasks.Task, budget int) (string, error) {
	if task.Context == "shop" {
		task.Context = examples.ShopContext
	}
	template := "..."
	if task.Signature != "" {
		template = task.Signature + " = ..."
	}
	body, err := json.Marshal(map[string]any{"template": template, "prompt": task.Description, "context": task.Context, "example": task.Examples, "budget": budget})
	if err != nil {
		return "", err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.url+"/v1/complete", bytes.NewReader(body))
	if err != nil {
		return "", err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return "", err
	}
	defer func() { _ = response.Body.Close() }()
	reply, err := io.ReadAll(response.Body)
	switch code := gjson.GetBytes(reply, "error.code").String(); {
	case err != nil, response.StatusCode == http.StatusOK, code == "no_match", code == "over_limit":
	case code == "bad_input", code == "ill_typed":
		err = fmt.Errorf("%w: %s", errRefused, reply)
	default:
		err = fmt.Errorf("%s: %s", response.Status, reply)
	}
	return gjson.GetBytes(reply, "results.0.text").String(), err
}
