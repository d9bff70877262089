package server

import (
	"context"
	"flag"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/guided/guided/internal/stacktest"
	"github.com/guided/guided/plugin"
)

var picture = flag.String("picture", "", "have TestLivePage or TestPageAsks save a picture of the page in this file")

type browser struct {
	t   *testing.T
	ctx context.Context
}

func openPage(t *testing.T, url string) browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(stacktest.Tool(t, "chromium")),
		chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	)
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stopBrowser)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	b := browser{t, ctx}
	b.do(chromedp.EmulateViewport(1200, 700), chromedp.Navigate(url))
	return b
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, steps...))
}

func (b browser) click(selector string) { b.do(chromedp.Click(chromedp.CSS(selector))) }

func (b browser) retype(selector, text string) {
	_, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](fmt.Sprintf("document.querySelector(%q).value = ''", selector)))
	must(b.t, err)
	b.do(chromedp.SendKeys(chromedp.CSS(selector), text))
}

// waitUntil evaluates from outside, as the page's own policy forbids it to evaluate text.
func (b browser) waitUntil(condition string) {
	b.t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")"))
		must(b.t, err)
		if holds {
			return
		}
	}
	text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("document.body.innerText"))
	b.t.Fatalf("never true: %s\nThe page says:\n%s", condition, text)
}

func (b browser) waitForText(selector, text string) {
	b.t.Helper()
	b.waitUntil(fmt.Sprintf("document.querySelector(%q)?.textContent.includes(%q)", selector, text))
}

func TestPage(t *testing.T) {
	b := openPage(t, start(t, Options{APIKey: "key"}))
	b.waitForText("#verdict", "API key")
	b.retype("#key", "key\t")
	b.waitForText("#model", "builtin")

	b.retype("#template", "fun f(x: Int): Bool = x [<|>|+] x")
	b.waitForText("#verdict", "2 well-typed functions")
	b.click("#complete")
	b.waitForText("#results", "x < x")
	b.waitForText("#results", "x > x")
	b.waitForText("#allowed-title", "The mask allowed")
	b.waitForText("#allowed", "chosen")
	b.click("#tokens button")
	b.waitForText("#position", "token 1 of")
	b.click("#next")
	b.waitForText("#position", "token 2 of")

	b.retype("#template", "fun f(s: Str): Int = lenn(s)")
	b.waitForText("#verdict", "lenn")
	b.waitForText("#where", "^")

	b.retype("#template", `fun f(): Str = "<img src=x id=injected>"`)
	b.click("#complete")
	b.waitForText("#results", "<img src=x id=injected>")
	b.waitUntil("!document.getElementById('injected')")

	b.waitUntil("performance.getEntriesByType('resource').every((entry) => entry.name.startsWith(location.origin))")
	b.do(chromedp.EmulateViewport(360, 700))
	b.waitUntil("document.documentElement.scrollWidth <= 360")
}

// choose picks an option of a list, as a click on it would.
func (b browser) choose(selector, value string) {
	const script = "{ const list = document.querySelector(%q); list.value = %q; list.dispatchEvent(new Event('input')) }"
	_, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](fmt.Sprintf(script, selector, value)))
	must(b.t, err)
}

func TestPageWithCEL(t *testing.T) {
	b := openPage(t, start(t, Options{}))
	b.waitForText("#model", "builtin")
	b.choose("#context", "cel")
	b.waitUntil("document.getElementById('template').value.startsWith('self.')")
	b.waitForText("#verdict", "well-typed")

	b.retype("#template", "self.coupon == '<b id=injected>'")
	b.waitForText("#warnings", "has(self.coupon)")
	b.click("#complete")
	b.waitForText("#results .warning", "has(self.coupon)")

	b.retype("#template", "self.total [<|>] 5")
	b.retype("#accept", "total: 1\ntags: []\n---\ntotal: 2\ntags: [a]")
	b.retype("#reject", `{"total": 9, "tags": []}`)
	b.retype("#prompt", "<b id=injected>small")
	b.choose("#emit", "yaml")
	b.click("#complete")
	b.waitForText("#emitted", `rule: "self.total < 5"`)
	b.waitForText("#emitted", "<b id=injected>small")
	b.waitUntil("!document.getElementById('injected') && document.querySelectorAll('#results li').length === 1")
	b.retype("#reject", "totl: 9")
	b.click("#complete")
	b.waitForText("#message", "Order has no such field")

	b.retype("#template", "self.tags")
	b.waitForText("#verdict", "wanted Bool")
	b.retype("#result", "List<Str>")
	b.waitForText("#verdict", "1 well-typed")
	b.retype("#result", "")
	b.choose("#hole", "type")
	b.waitForText("#verdict", "of type List<Str>")

	b.do(chromedp.EmulateViewport(360, 700))
	b.waitUntil("document.documentElement.scrollWidth <= 360")
	b.choose("#context", "std")
	b.waitUntil("document.getElementById('template').value.startsWith('fun ')")
}

// To make the manual's picture again:
//
//	scripts/with-ollama go test ./plugin/server -run TestLivePage -picture "$PWD/docs/images/page.png"
func TestLivePage(t *testing.T) {
	stacktest.Ollama(t)
	b := openPage(t, listen(t, newHandler(t, plugin.Config{}, Options{Defaults: plugin.Request{Model: stacktest.SmolLM2}})))
	b.waitForText("#model", stacktest.SmolLM2)
	b.retype("#template", "fun isLong(s: Str): Bool = ...")
	b.retype("#prompt", "whether s is longer than 10")
	b.waitForText("#verdict", "well-typed functions")
	b.click("#complete")
	b.waitForText("#results", "exact")
	b.waitUntil("document.querySelector('#wanted .masked') ?? document.getElementById('next').click()")
	b.picture()
}

func (b browser) picture() {
	if *picture != "" {
		image, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
		must(b.t, err)
		must(b.t, os.WriteFile(*picture, image, 0o644))
	}
}
