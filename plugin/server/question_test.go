package server

import (
	"maps"
	"testing"

	"github.com/chromedp/chromedp"
)

var ages = object{"template": "fun f(n: Int): Bool = n _ 18", "example": []string{"30 => true", "12 => false"}, "ask": true}

func agesWith(name string, value any) object {
	request := maps.Clone(ages)
	request[name] = value
	return request
}

func TestEveryRouteHasTheQuestion(t *testing.T) {
	const question = `"question":{"input":"18","named":"n = 18","choices":[{"output":"`
	url := start(t, Options{})
	for _, streams := range []bool{false, true} {
		for path, field := range map[string]string{"/v1/chat/completions": "messages", "/api/chat": "messages", "/v1/responses": "input"} {
			call(t, url+path, object{field: hello, "guided": ages, "stream": streams}).want(t, 200, question)
		}
		for _, path := range []string{"/v1/completions", "/api/generate"} {
			call(t, url+path, object{"prompt": "hello", "guided": ages, "stream": streams}).want(t, 200, question)
		}
	}
	for name, value := range map[string]string{"answer": "18 => true", "skip": "18"} {
		if reply := call(t, url+"/v1/complete", agesWith(name, value)).want(t, 200, "18"); reply.Results[0].Question != nil {
			t.Errorf("with the %s %s, got %s", name, value, reply.body)
		}
	}
}

func TestPageAsks(t *testing.T) {
	b := openPage(t, start(t, Options{}))
	b.waitForText("#model", "builtin")
	b.retype("#template", `fun f(n: Int, s: Str): Bool = n [>|>=] 18 && len(s) [>|>=] 3`)
	b.retype("#examples", `30, "<b id=injected>'" => true`+"\n"+`12, "" => false`)
	b.click("#complete")
	b.waitForText("#asked", "What should it give for n = ")
	b.retype("#value", "maybe\r")
	b.waitForText("#message", `unknown name "maybe"`)
	b.waitUntil("!document.getElementById('question').hidden && !document.getElementById('examples').value.includes('maybe')")
	b.picture()
	b.do(chromedp.EmulateViewport(360, 700))
	b.waitUntil("document.documentElement.scrollWidth <= 360 && !document.getElementById('injected')")

	b.retype("#value", "true\r")
	b.waitUntil("!document.getElementById('question').hidden && document.getElementById('examples').value.split('\\n').length === 3")
	b.click("#choices button:nth-child(2)")
	b.waitForText("#outcome", "No other plausible meaning is left")
	b.waitForText("#results", "n >= 18 && len(s) >= 3")
	b.waitForText("#kept", `--example '30, "<b id=injected>'\''" => true' \`)
	b.waitUntil("document.getElementById('kept').textContent.split('\\n').length === 4 && !document.getElementById('injected')")

	b.retype("#template", "fun f(n: Int): Bool = n _ 18")
	b.retype("#examples", "30 => true\n12 => false")
	b.click("#complete")
	b.click("#skip")
	b.waitForText("#outcome", "skipped")
	b.click("#complete")
	b.click("#enough")
	b.waitForText("#outcome", "Stopped")
}
