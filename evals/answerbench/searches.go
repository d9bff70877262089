// Default searches on two warm servers, which take turns at each task.

package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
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

type server struct {
	url   string
	times seconds
	right int
}

func (b bench) timeSearches(ctx context.Context, model string, searched []tasks.Task) error {
	var baseline, now server
	for binary, s := range map[*string]*server{&b.baseline: &baseline, &b.binary: &now} {
		stop, err := s.start(ctx, *binary, b.scratch, model)
		if err != nil {
			return err
		}
		defer stop()
	}
	for i, task := range searched {
		grader, err := tasks.NewGrader(task, nil)
		if err != nil {
			return err
		}
		for _, s := range []*server{&baseline, &now} {
			if i == 0 || task.Context != searched[i-1].Context { // a warm server has met the context before
				warmUp := readmeTask
				warmUp.Context = task.Context
				if _, err := s.search(ctx, warmUp); err != nil {
					return err
				}
			}
			start := time.Now()
			text, err := s.search(ctx, task)
			if err != nil {
				return err
			}
			s.times = append(s.times, time.Since(start).Seconds())
			if grader.Grade(text).Passes {
				s.right++
			}
		}
	}
	fmt.Printf("| %s | %v | %s | %d of %d | %d of %[5]d |\n", model, baseline.times, now.times.beside(baseline.times), baseline.right, len(searched), now.right)
	return nil
}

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

func (s *server) search(ctx context.Context, task tasks.Task) (string, error) {
	if task.Context == "shop" {
		task.Context = examples.ShopContext
	}
	body, err := json.Marshal(map[string]string{"template": task.Signature + " = ...", "prompt": task.Description, "context": task.Context})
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
	if err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s", task.Signature, reply)
	}
	return gjson.GetBytes(reply, "results.0.text").String(), err
}
