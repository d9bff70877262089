// The trial goes the way of `guided complete`, up to the first token that the model chooses.

package doctor

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/ollama/ollama/format"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/ollama"
)

const (
	head = "fun square(n: Int): Int ="
	// shownRunes is how much of the prompt's end is shown: the question, and all that follows it.
	shownRunes = 160
)

var task = decoder.Task{Description: "the square of n"}

// A renderer is a model of any engine.
type renderer interface {
	Rendered(context.Context, decoder.Prompt) (string, error)
}

func tryModel(ctx context.Context, r *report, o Options) {
	service := plugin.NewService(plugin.Config{})
	defer func() { _ = service.Close() }() // it opens no model
	language, err := service.Language(plugin.Request{Template: head + " ..."})
	if !r.check("language", err) {
		return
	}
	o.Config.Note = func(note string) { r.say("note", "%s", note) }
	start := time.Now()
	model, err := plugin.OpenModel(ctx, o.Model, language, o.Config)
	if !r.check("engine", err) {
		return
	}
	defer func() { _ = model.Close() }() // the report is complete by then
	engine := model.Engine()
	if m, ok := model.(*ollama.Model); ok {
		engine += ", because " + m.Reason()
	}
	r.say("engine", "%s; ready in %s", engine, since(start))

	d := decoder.New(language)
	if m, ok := model.(renderer); ok {
		if prompt, err := m.Rendered(ctx, d.Prompt(task)); r.check("prompt end", err) {
			runes := []rune(prompt)
			r.say("prompt end", "%q", string(runes[max(0, len(runes)-shownRunes):]))
		}
	}
	if finding, err := tryStep(ctx, d, model); r.check("step", err) {
		r.say("step", "%s", finding)
	}
	showSetup(ctx, r, model)
}

func since(start time.Time) string { return fmt.Sprintf("%.2f s", time.Since(start).Seconds()) }

func tryStep(ctx context.Context, d *decoder.Decoder, model decoder.Model) (string, error) {
	start := time.Now()
	session, err := d.Open(ctx, model, task)
	if err != nil {
		return "", err
	}
	step := decoder.Step{Top: 1}
	if step.Tokens, err = session.Tokenize(ctx, head); err != nil {
		return "", err
	}
	matcher := d.Masker(model.Vocabulary()).NewMatcher()
	for _, t := range step.Tokens {
		if err := matcher.Accept(t); err != nil {
			return "", plugin.ModelFailed.Errorf("the model's tokens for %q do not spell it (%w): check --tokenizer", head, err)
		}
	}
	step.Allowed = matcher.Mask(nil)
	next, err := session.Next(ctx, step)
	if err != nil {
		return "", err
	}
	if len(next.Tokens) == 0 {
		return "", plugin.ModelFailed.Errorf("the mask allows none of the tokens that the server shows after %q: "+
			"see whether the prompt ends where an answer starts, and try engine exact or another model", head)
	}
	best := slices.Index(next.LogProbs, slices.Max(next.LogProbs))
	return fmt.Sprintf("%q goes on with %q at %.0f%%; the mask keeps %.0f%%; %s with reading the prompt", head,
		model.Vocabulary().Bytes(next.Tokens[best]), 100*math.Exp(next.LogProbs[best]), 100*math.Exp(next.LogKept), since(start)), nil
}

// showSetup comes after the step, which settles the device and the window, and fills the cache.
func showSetup(ctx context.Context, r *report, model plugin.Model) {
	size := model.Vocabulary().Size()
	m, ok := model.(*ollama.Model)
	if !ok {
		r.say("vocabulary", "%d tokens", size)
		r.say("device", "the server's choice")
		r.say("cache", "the server's own")
		return
	}
	setup := m.Setup(ctx)
	r.say("vocabulary", "%d tokens, from %s", size, setup.Vocabulary)
	r.say("device", "%s", setup.Device)
	server := setup.Server
	if server == nil {
		r.say("cache", "Ollama's own, while it keeps the model loaded")
		return
	}
	r.say("server", "llama-server %s, with a window of %d tokens and %d slots", server.Version, server.Window, server.Slots)
	if server.CacheDir == "" {
		r.say("cache", "none, so each run reads the whole prompt")
	} else {
		r.say("cache", "%s holds %s of at most %s", server.CacheDir, format.HumanBytes2(uint64(server.CacheBytes)), format.HumanBytes2(uint64(server.CacheLimit)))
	}
}
