package server

import (
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"github.com/guided/guided/plugin"
)

var hello = []object{{"role": "user", "content": "hello"}}

const orders = "syntax cel\ntype Order { total: Int, coupon: Str? }\nval self: Order\nval oldSelf: Order"

var exchanges = []struct {
	path   string
	body   any
	status int
	want   string
}{
	{"/healthz", nil, 200, `"ok"`},
	{"/v1/complete", object{"template": untyped, "hole": "type", "context": "paper", "seed": 0}, 200, `{"results":[{"text":"` + typed + `","engine":"builtin"`},
	{"/v1/complete", object{"template": untyped, "hole": "type", "style": "paper"}, 200, "fun size ( s : Str ) : Int"},
	{"/v1/complete", object{"template": untyped, "hole": "type", "emit": "go"}, 200, `"go":"`},
	{"/v1/complete", object{"template": "```\r\n" + untyped + "\r\n```", "hole": "type"}, 200, typed},
	{"/v1/complete", object{"template": open, "example": []string{"3 => 9", "5 => 25"}, "max_length": 13}, 200, "x * x"},
	{"/v1/complete", object{"template": "fun f(x: Int): Int = x _ x", "example": "3 => 9"}, 200, "x * x"},
	{"/v1/complete", object{"template": open, "temperature": 1, "steps": true}, 200, `"allowed_count"`},
	{"/v1/complete", object{"template": open, "prompt": "twice x"}, 200, "reads no prompt"},
	{"/v1/complete", object{"template": open, "prompt": "twice x"}, 200, `"warning":"the prompt was IGNORED`},
	{"/v1/complete", object{"template": "fun f(o: Order): Int = o._", "context": "type Order { total: Int }"}, 200, "o.total"},
	{"/v1/complete", object{"template": "fun f(): Int = true"}, 422, `"code":"ill_typed","line":1,"column":16`},
	{"/v1/complete", object{"template": open, "max_length": 5}, 422, `"no_match"`},
	{"/v1/complete", object{"template": open, "context": "type type type"}, 400, `"code":"bad_input"}`},
	{"/v1/complete", object{"template": open, "n": 2, "all": true}, 400, "together"},
	{"/v1/complete", object{"template": open, "model": "absent"}, 404, "tiny:latest"},
	{"/v1/complete", object{"template": open, "model": "tiny"}, 502, "out of memory"},
	{"/v1/complete", agesWith("skip", []string{"17"}), 200, `"question":{"input":"18"`},
	{"/v1/complete", agesWith("answer", "18 => true"), 200, "n >= 18"},
	{"/v1/complete", agesWith("answer", "18 => maybe"), 400, "the answer 18 => maybe"},
	{"/v1/sample", object{"context": "paper", "length": 8, "all": true}, 200, "fun f0(): Bool = false"},
	{"/v1/sample", object{"length": 20, "all": true}, 422, "limit of 10000"},
	{"/v1/count", object{"context": "paper", "length": 10, "arity": 0}, 200, `"count":"7"`},
	{"/v1/count", object{"template": "fun f(): Int = true"}, 200, `"count":"0","notes":["no well-typed function matches: 1:16`},
	{"/v1/check", object{"function": typed}, 200, `{"results":[{"text":"` + typed + `"}]}`},
	{"/v1/check", object{"template": typed}, 200, typed},
	{"/v1/check", object{"function": "fun f(s: Str): Int =\n  lenn(s)"}, 422, `"line":2,"column":3`},
	{"/v1/check", object{}, 400, "no function"},
	{"/v1/repair", object{"function": strings.TrimSuffix(typed, ")")}, 200, typed + `","edits":1`},
	{"/v1/complete", object{"template": "fun f(xs: List<Int>): Int = _(xs)", "example": []any{"[] => 0", object{"args": [][]int{{2, 3}}, "result": 5}}}, 200, "sum(xs)"},
	{"/v1/complete", object{"template": "fun f(xs: List<Int>): Int = _(xs)", "example": "@a.yaml => 2", "files": object{"a.yaml": "- 4\n- 5"}}, 200, "size(xs)"},
	{"/v1/complete", object{"template": "fun f(xs: List<Int>): Int = _(xs)", "example": "@openapi.yaml => 2"}, 400, "there is no file"},
	{"/v1/complete", object{"context": orders, "template": "self.total [<|>] 5", "accept": object{"total": 9}, "reject": []any{"total: 1", object{"total": 5}}}, 200, `"self.total > 5"`},
	{"/v1/complete", object{"context": orders, "template": "self.total [<|>] oldSelf.total", "accept": "total: 1", "old": object{"total": 2}}, 200, "self.total < oldSelf.total"},
	{"/v1/complete", object{"context": orders, "accept": object{"totl": 9}}, 400, "totl: Order has no such field"},
	{"/v1/complete", object{"context": orders, "template": "[self.total]", "hole": "type"}, 200, `"type":"List<Int>"`},
	{"/v1/complete", object{"context": orders, "template": "self.total > 5", "prompt": "over five", "emit": "yaml"}, 200, `rule: \"self.total > 5\"\n    message: \"over five\"`},
	{"/v1/count", object{"context": orders, "template": "self._", "result": "Str", "depth": 0}, 200, `"count":"1"`},
	{"/v1/sample", object{"context": orders, "template": "self._", "result": "int"}, 200, "self.total"},
	{"/v1/check", object{"context": orders, "function": "self.coupon == 'a'"}, 200, `"warnings":[{"line":1,"column":1,"kind":"unguarded"`},
	{"/v1/check", object{"context": orders, "function": "self.total > 5", "prompt": "over five", "emit": "proto"}, 200, `expression: \"this.total > 5\"`},
	{"/v1/check", object{"context": orders, "function": "true", "prompt": "unused"}, 400, "does not take --prompt"},
	{"/v1/check", object{"context": orders, "function": "dyn(1) == 1.0"}, 422, `"outside_subset":true`},
	{"/v1/repair", object{"context": orders, "function": "self.totl > 5"}, 200, "self.total > 5"},
	{"/v1/chat/completions", object{"messages": hello, "guided": object{"context": orders, "template": "self.total [<|>] 5", "accept": object{"total": 9}}}, 200, "self.total > 5"},
	{"/v1/models", nil, 200, `"id":"tiny:latest"`},
	{"/v1/chat/completions", object{"messages": hello, "guided": typed}, 200, typed},
	{"/v1/chat/completions", object{"messages": hello, "guided": "fun f(): Int = true"}, 422, "invalid_request_error"},
	{"/v1/chat/completions", object{"messages": hello, "tools": []object{{}}}, 400, "tools is not supported"},
	{"/v1/models/library/Tiny", nil, 200, `"id":"tiny:latest"`},
	{"/v1/models/absent", nil, 404, "model_not_found"},
	{"/v1/completions", object{"prompt": "hello", "guided": typed}, 200, `"text":"` + typed},
	{"/v1/completions", object{"prompt": "hello", "logprobs": 0}, 400, "logprobs is not supported"},
	{"/v1/responses", object{"input": hello, "guided": typed}, 200, `"text":"` + typed},
	{"/v1/responses", object{"input": []object{{"type": "function_call"}}}, 400, "function_call"},
	{"/v1/responses", object{"input": "hello", "previous_response_id": "resp_1"}, 400, "stores nothing"},
	{"/v1/command", object{"operation": "count", "request": object{"context": "paper", "length": 10}}, 200, `{"count":"7"}`},
	{"/v1/command", object{"operation": "complete", "request": object{"budget": maxBudget + 1}}, 422, "over_limit"},
	{"/api/version", nil, 200, ollamaAPIVersion},
	{"/api/ps", nil, 200, `{"models":[]}`},
	{"/api/show", object{"model": "builtin:latest"}, 200, `"capabilities":["completion"]`},
	{"/api/show", object{"model": "tiny"}, 502, "out of memory"},
	{"/api/show", object{"model": "absent"}, 404, "not found"},
	{"/api/generate", object{"model": "builtin"}, 200, `"response":"","done":true,"done_reason":"load"`},
	{"/api/generate", object{"model": "tiny"}, 502, "out of memory"},
	{"/api/generate", object{"model": "builtin", "stream": false, "guided": typed}, 200, typed},
	{"/api/chat", object{"model": "tiny", "messages": []object{}, "keep_alive": 0}, 200, `"done_reason":"unload"`},
	{"/api/chat", object{"model": "tiny", "keep_alive": "soon"}, 400, "soon"},
	{"/api/tags", nil, 200, `"name":"builtin"`},
	{"/api/chat", object{"messages": hello, "stream": false, "guided": object{"template": untyped, "hole": "type"}}, 200, typed},
	{"/api/generate", object{"prompt": "hello", "stream": false, "guided": typed}, 200, typed},
	{"/api/generate", object{"prompt": "hello", "format": "json"}, 400, `{"error":"format is not supported`},
}

func loadDescription(t *testing.T, url string) *openapi3.T {
	description, err := openapi3.NewLoader().LoadFromData([]byte(call(t, url+"/openapi.yaml", nil).body))
	must(t, err)
	must(t, description.Validate(t.Context()))
	return description
}

func TestRoutesAnswerAsDescribed(t *testing.T) {
	url := start(t, Options{})
	description := loadDescription(t, url)
	for _, test := range exchanges {
		t.Run(test.path, func(t *testing.T) {
			got := call(t, url+test.path, test.body).want(t, test.status, test.want)

			path := new(server).findRoute(test.path).path
			request, item := newRequest(t, url+test.path, test.body), description.Paths.Find(path)
			input := &openapi3filter.RequestValidationInput{
				Request:    request,
				PathParams: map[string]string{"id": strings.TrimPrefix(test.path, "/v1/models/")},
				Options:    &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc},
				Route:      &routers.Route{Spec: description, PathItem: item, Operation: item.GetOperation(request.Method)},
			}
			must(t, openapi3filter.ValidateRequest(t.Context(), input))
			output := &openapi3filter.ResponseValidationInput{RequestValidationInput: input, Status: got.status, Header: got.header}
			must(t, openapi3filter.ValidateResponse(t.Context(), output.SetBodyBytes([]byte(got.body))))
		})
	}
}

func TestEveryRouteIsDescribed(t *testing.T) {
	var served, described []string
	for _, r := range new(server).routes() {
		if isFile := r.path == "/" || strings.Contains(r.path, "."); !isFile {
			served = append(served, r.method+" "+r.path)
		}
	}
	for path, item := range loadDescription(t, start(t, Options{})).Paths.Map() {
		for method := range item.Operations() {
			described = append(described, method+" "+path)
		}
	}
	slices.Sort(served)
	slices.Sort(described)
	if !slices.Equal(served, described) {
		t.Errorf("served %q\ndescribed %q", served, described)
	}
}

func TestDescribedFieldsAreThoseTaken(t *testing.T) {
	url := start(t, Options{})
	description := loadDescription(t, url)
	for _, path := range []string{"/v1/complete", "/v1/sample", "/v1/count", "/v1/check", "/v1/repair"} {
		schema := description.Paths.Find(path).Post.RequestBody.Value.Content.Get("application/json").Schema.Value
		described := slices.Collect(maps.Keys(schema.Properties))
		for field := range reflect.TypeFor[plugin.Request]().Fields() {
			name := strings.TrimSuffix(field.Tag.Get("json"), ",omitempty")
			if name == "-" || !field.IsExported() || path == "/v1/check" && name == "prompt" { // which only emit takes
				continue
			}
			// The bad context stops a request that gets past the check of its fields.
			body := object{name: someValue(field.Type), "context": "bad"}
			if name == "model" {
				body[name] = plugin.Builtin
			}
			taken := !strings.Contains(call(t, url+path, body).body, "does not take")
			if taken != slices.Contains(described, name) {
				t.Errorf("%s: field %s: taken is %v, described is not", path, name, taken)
			}
		}
	}
}

func someValue(of reflect.Type) any {
	switch of.Kind() {
	case reflect.Pointer:
		return someValue(of.Elem())
	case reflect.String:
		return "x"
	case reflect.Slice:
		return []string{"x"}
	case reflect.Map:
		return object{"x": "x"}
	case reflect.Bool:
		return true
	}
	return 1
}

func TestMalformedRequests(t *testing.T) {
	url := start(t, Options{})
	for body, want := range map[string]string{
		``:                     "bad JSON",
		`{"template": `:        "bad JSON",
		`{} {}`:                "bad JSON",
		`[]`:                   "the request cannot be a JSON array",
		`{"n": "3"}`:           "n cannot be a JSON string",
		`{"n": -1}`:            "cannot be negative",
		`{"tempalte": "..."}`:  `unknown field \"tempalte\"`,
		`{"emit": "rust"}`:     "want go",
		`{"style": "compact"}`: "want one of natural, paper",
	} {
		call(t, url+"/v1/complete", body).want(t, http.StatusBadRequest, want)
	}
	call(t, url+"/v1/completions", `{"prompt": [1, 2]}`).want(t, http.StatusBadRequest, "not tokens")
	call(t, url+"/v1/completions", `{"n": "3"}`).want(t, http.StatusBadRequest, `"n cannot be a JSON string`)
	call(t, url+"/v1/complete", nil).want(t, http.StatusMethodNotAllowed, "takes POST")
	call(t, url+"/api/pull", object{}).want(t, http.StatusNotFound, `{"error":"no such route`)
}

func TestFlagSpellingAndByteOrderMark(t *testing.T) {
	body := "\ufeff" + `{"context": "paper", "arity": 0, "max-length": 10}`
	call(t, start(t, Options{})+"/v1/count", body).want(t, http.StatusOK, `"count":"10"`)
}

func TestServerDefaults(t *testing.T) {
	defaults := plugin.Request{Context: "type Order { total: Int }", Template: "fun f(o: Order): Int = o._"}
	url := start(t, Options{Defaults: defaults})
	call(t, url+"/v1/complete", object{}).want(t, http.StatusOK, "o.total")
	call(t, url+"/v1/chat/completions", object{"messages": hello}).want(t, http.StatusOK, "o.total")
	call(t, url+"/v1/check", object{"function": "fun g(o: Order): Order = o"}).want(t, http.StatusOK, "Order")
	call(t, url+"/v1/complete", object{"template": typed, "context": "std"}).want(t, http.StatusOK, typed)
}

// FuzzCheckRoute covers the reading of a body, and the cutting of a text into functions.
func FuzzCheckRoute(f *testing.F) {
	f.Add(`{"function": "// two\nfun a(): Int = 1\n fun b(): Int =\n 2", "style": "paper"}`)
	f.Add(`{"template": "fun f(o: O): O = o", "context": "type O", "emit": "go"}`)
	f.Add(`{"max-length": 3, "example": "1 => 2"}`)
	handler := newHandler(f, plugin.Config{}, Options{})
	f.Fuzz(func(t *testing.T, body string) {
		recorder := httptest.NewRecorder()
		handler.ServeHTTP(recorder, httptest.NewRequest("POST", "http://localhost/v1/check", strings.NewReader(body)))
		var got reply
		must(t, json.Unmarshal(recorder.Body.Bytes(), &got))
		answered := recorder.Code == http.StatusOK && len(got.Results) > 0
		refused := recorder.Code/100 == 4 && got.Error.Message != ""
		if !answered && !refused {
			t.Errorf("status %d: %s", recorder.Code, recorder.Body)
		}
	})
}
