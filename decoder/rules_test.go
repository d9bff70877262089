package decoder_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	_ "github.com/guided/guided/plugin/cel"
	"github.com/guided/guided/plugin/data"
)

// The contexts, sentences and examples of this file are model-written.

// Being Go's, its records may leave fields out.
const chatContext = `version 2
use std
type Role = Str
type Call { name: Str }
type Message @go("chat.Message") { role: Role, content: Str, calls: List<Call>, tokens: Int }
type Chat @go("chat.Chat") { model: Str, messages: List<Message>, labels: Map<Str, Str>, stream: Bool?, maxTokens: Int? }`

const serviceContext = `version 2
syntax cel
use kubernetes
type TLS { enabled: Bool, secretName: Str? }
type Port { name: Str?, number: Int, protocol: Str @enum("TCP", "UDP", "SCTP") }
type Service {
  // How the service is reached.
  type: Str @enum("ClusterIP", "NodePort", "External"),
  host: Str?, image: Str, replicas: Int, minReplicas: Int?, maxReplicas: Int?, timeout: Duration?,
  tls: TLS?, ports: List<Port>?, tags: List<Str>, labels: Map<Str, Str>?, file: Str?, url: Str?, inline: Str?, defaultTag: Str,
}
val self: Service
val oldSelf: Service`

func contextOf(t testing.TB, text string) *grammar.Context {
	t.Helper()
	c, err := grammar.ParseContext("test", text)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// taskSubject compiles a template as the command does for a task.
func taskSubject(t testing.TB, c *grammar.Context, template string, task decoder.Task, changes ...func(*dfa.Options)) subject {
	t.Helper()
	parsed, err := c.ParseTemplate(template, "")
	if err != nil {
		t.Fatal(err)
	}
	options := dfa.DefaultOptions(c)
	options.Literals, options.ExtraLength = task.LiteralsIn(c), decoder.ExtraLength
	for _, change := range changes {
		change(&options)
	}
	language, err := dfa.Compile(dfa.FromTemplate(parsed), options)
	if err != nil {
		t.Fatal(err)
	}
	return subject{decoder.New(language), language}
}

// verdict is an example whose arguments are parted by "; ": in CEL YAML documents, and else the fields of a record. Further ones are other places.
func verdict(t testing.TB, c *grammar.Context, typeName string, accepts bool, places ...string) grammar.Example {
	t.Helper()
	var calls [][]grammar.Value
	for _, place := range places {
		var args []grammar.Value
		for text := range strings.SplitSeq(place, "; ") {
			v, err := data.Decode(c, text, c.Type(typeName))
			if !c.Syntax().IsCEL() {
				v, err = grammar.NewInterpreter(c).ParseArgument(typeName+"{"+text+"}", c.Type(typeName))
			}
			if err != nil {
				t.Fatal(err)
			}
			args = append(args, v)
		}
		calls = append(calls, c.Arguments(args))
	}
	return c.NewExample(calls[0], types.Box(accepts), calls[1:]...)
}

type ruleCase struct{ sentence, accepted, rejected, want string }

func checkRules(t *testing.T, c *grammar.Context, typeName, template string, cases []ruleCase) {
	for _, test := range cases {
		t.Run(test.sentence, func(t *testing.T) {
			task := decoder.Task{Description: test.sentence}
			examples := []grammar.Example{verdict(t, c, typeName, true, test.accepted), verdict(t, c, typeName, false, test.rejected)}
			got := taskSubject(t, c, template, task).results(t, decoder.Options{Task: task, Examples: examples})[0].Text
			if got = strings.TrimPrefix(got, strings.TrimSuffix(template, "...")); got != test.want {
				t.Errorf("got  %s\nwant %s", got, test.want)
			}
		})
	}
}

func TestSentenceAndTwoExamplesGiveAFunctionOverCollections(t *testing.T) {
	checkRules(t, contextOf(t, chatContext), "Chat", "fun f(c: Chat): Bool = ...", []ruleCase{
		{`some message has the role "system"`, `messages: [Message{role: Role("user")}, Message{role: Role("system")}]`, `messages: [Message{role: Role("user")}]`, `c.messages.exists(m, m.role == "system")`},
		{`no message has empty content`, `messages: [Message{content: "hi"}]`, `messages: [Message{content: "hi"}, Message{role: Role("user")}]`, `!c.messages.exists(m, m.content == "")`},
		{`there are at most 2 messages`, `messages: [Message{role: Role("user")}]`, `messages: [Message{}, Message{}, Message{}, Message{}]`, `size(c.messages) <= 2`},
		{`the last message is from the user`, `messages: [Message{role: Role("system")}, Message{role: Role("user")}]`, `messages: [Message{role: Role("user")}, Message{role: Role("tool")}]`,
			`size(c.messages) > 0 && c.messages[size(c.messages) - 1].role == "user"`},
		{`every user message has content of fewer than 10 characters`, `messages: [Message{role: Role("system"), content: "be very brief"}, Message{role: Role("user"), content: "hi"}]`,
			`messages: [Message{role: Role("user"), content: "a long question"}]`, `c.messages.all(m, m.role != "user" || len(m.content) < 10)`},
		{`some message has a call named "search"`, `messages: [Message{calls: [Call{name: "search"}]}]`, `messages: [Message{calls: [Call{name: "open"}]}]`,
			`c.messages.exists(m, m.calls.exists(x, x.name == "search"))`},
		{`the total tokens of the messages do not exceed 100`, `messages: [Message{tokens: 30}, Message{tokens: 40}]`, `messages: [Message{tokens: 70}, Message{tokens: 60}]`,
			`sum(c.messages.map(m, m.tokens)) <= 100`},
		{`exactly one message has the role "system"`, `messages: [Message{role: Role("system")}, Message{role: Role("user")}]`, `messages: [Message{role: Role("system")}, Message{role: Role("system")}]`,
			`c.messages.exists_one(m, m.role == "system")`},
		{`the labels have the key "team"`, `labels: {"team": "a"}`, `labels: {"app": "a"}`, `"team" in c.labels`},
		{`the model starts with "gpt" and stream is true`, `model: "gpt-4", stream: true`, `model: "gpt-4"`, `startsWith(c.model, "gpt") && has(c.stream) && c.stream`},
	})
}

func TestSentenceAndTwoResourcesGiveARule(t *testing.T) {
	const base = "type: ClusterIP, image: app, replicas: 2, tags: [], defaultTag: x"
	with := func(fields string) string {
		kept := slices.DeleteFunc(strings.Split(base, ", "), func(field string) bool {
			name, _, _ := strings.Cut(field, ":")
			return strings.HasPrefix(fields, name+":") || strings.Contains(fields, ", "+name+":")
		})
		return "{" + strings.Join(append(kept, fields), ", ") + "}"
	}
	cases := []ruleCase{
		{`image must not contain //`, `image: a/b`, `image: a//b`, `!self.image.contains('//')`},
		{`replicas must not exceed maxReplicas`, `maxReplicas: 5`, `maxReplicas: 1`, `!has(self.maxReplicas) || self.replicas <= self.maxReplicas`},
		{`every port number must be between 1 and 65535`, `ports: [{number: 80, protocol: TCP}]`, `ports: [{number: 70000, protocol: TCP}]`,
			`!has(self.ports) || self.ports.all(p, p.number >= 1 && p.number <= 65535)`},
		{`host is required when type is External`, `type: External, host: a.org`, `type: External`, `self.type != 'External' || has(self.host)`},
		{`if tls is enabled, secretName must be set`, `tls: {enabled: true, secretName: s}`, `tls: {enabled: true}`, `!has(self.tls) || !self.tls.enabled || has(self.tls.secretName)`},
		{`port names must be unique`, `ports: [{name: a, number: 1, protocol: TCP}, {name: b, number: 2, protocol: TCP}]`,
			`ports: [{name: a, number: 1, protocol: TCP}, {name: a, number: 2, protocol: TCP}]`,
			`!has(self.ports) || self.ports.all(p, !has(p.name) || self.ports.exists_one(x, has(x.name) && x.name == p.name))`},
		{`protocol must be TCP or UDP`, `ports: [{number: 1, protocol: TCP}]`, `ports: [{number: 1, protocol: SCTP}]`, `!has(self.ports) || self.ports.all(p, p.protocol in ['TCP', 'UDP'])`},
		{`image must start with '/' when type one of ['NodePort', 'External']`, `type: External, image: /a`, `type: External, image: a`,
			`!(self.type in ['NodePort', 'External']) || self.image.startsWith('/')`},
		{`timeout must be at most 5 minutes`, `timeout: 30s`, `timeout: 1h`, `!has(self.timeout) || self.timeout <= duration('5m')`},
		{`exactly one of file or url must be set`, `file: f`, `file: f, url: u`, `has(self.file) != has(self.url)`},
		{`exactly one of file, url and inline must be set`, `file: f`, `file: f, url: u`, `[has(self.file), has(self.url), has(self.inline)].exists_one(x, x)`},
		{`file and url are mutually exclusive`, `file: f`, `file: f, url: u`, `!has(self.file) || !has(self.url)`},
		{`defaultTag must be one of the tags`, `tags: [x, z]`, `tags: [z]`, `self.defaultTag in self.tags`},
		{`at least one port is required`, `ports: [{number: 1, protocol: TCP}]`, `host: h`, `has(self.ports) && size(self.ports) >= 1`},
		{`host must end with .example.com`, `host: a.example.com`, `host: a.org`, `!has(self.host) || self.host.endsWith('.example.com')`},
		{`host may only be set when type is External`, `type: External, host: a`, `host: a`, `!has(self.host) || self.type == 'External'`},
	}
	for i := range cases {
		cases[i].accepted, cases[i].rejected = with(cases[i].accepted), with(cases[i].rejected)
	}
	old := "; " + with("image: app")
	cases = append(cases, ruleCase{`image is immutable`, with("replicas: 3") + old, with("image: other") + old, `self.image == oldSelf.image`})
	checkRules(t, contextOf(t, serviceContext), "Service", "...", cases)
}

func TestEnumerationHasTheFormsOfCollections(t *testing.T) {
	for _, test := range []struct {
		template string
		examples []string
		want     string
	}{
		{"fun f(xs: List<Int>): Int = ...", []string{"[3, 4] => 25", "[1, 2, 5] => 30", "[6] => 36"}, "sum(xs.map(x, x * x))"},
		{"fun f(xs: List<Int>, n: Int): List<Int> = ...", []string{"[3, 9, 4], 3 => [9, 4]", "[1, 8, 5, 7], 5 => [8, 7]"}, "xs.filter(x, x > n)"},
		{"fun f(xs: List<Str>, i: Int): Str = ...", []string{`["a", "b"], 1 => "b"`, `["c", "d", "e"], 0 => "c"`, `["c", "d", "e"], 2 => "e"`}, "xs[i]"},
		{"fun f(xs: List<Int>, ys: List<Int>): List<Int> = ...", []string{"[1], [2, 3] => [2, 3, 1]", "[4, 5], [6] => [6, 4, 5]"}, "ys + xs"},
		{"fun f(xs: List<List<Int>>): List<List<Int>> = ...", []string{"[[3, 4], [5]] => [[-3, -4], [-5]]"}, "xs.map(x, x.map(y, -y))"},
		{"fun f(xs: List<Int>): List<Int> = xs.map(n, ...)", []string{"[3, 4, 7] => [10, 17, 50]"}, "xs.map(n, n * n + 1)"},
		{"fun f(xs: List<Int>): List<Int> = xs.map(n, n * _)", []string{"[1, 2] => [17, 34]"}, "xs.map(n, n * 17)"},
		// No released form does these, so "no function" would be false.
		{"fun f(a: Str, b: Str): Str = _ _ _", []string{`"a", "b" => "ba"`, `"c", "de" => "dec"`}, "b + a"},
		{"fun f(a: Str, b: Str): Bool = a _ b", []string{`"a", "b" => true`, `"b", "a" => false`, `"a", "a" => false`}, "a < b"},
	} {
		task := decoder.Task{Examples: test.examples}
		if got := taskSubject(t, grammar.Std(), test.template, task).bodies(t, decoder.Options{Task: task})[0]; got != test.want {
			t.Errorf("%s: got %s, want %s", test.template, got, test.want)
		}
	}
}

const boxContext = `version 2
syntax cel
type Box { width: Int, height: Int, depth: Int?, kind: Str @enum("Crate", "Tin") }
val self: Box`

func TestRejectedResourceIsFalseAtSomePlace(t *testing.T) {
	c := contextOf(t, boxContext)
	box := func(fields string) string { return "{kind: Tin, " + fields + "}" }
	examples := []grammar.Example{
		verdict(t, c, "Box", true, box("width: 2, height: 6")), verdict(t, c, "Box", true, box("width: 5, height: 5")),
		verdict(t, c, "Box", false, box("width: 1, height: 2"), box("width: 3, height: 2")),
	}
	// Only the second place tells width <= height from the accepted ones.
	got := taskSubject(t, c, "self.width _ self.height", decoder.Task{}).results(t, decoder.Options{Examples: examples})
	if want := "self.width <= self.height"; got[0].Text != want {
		t.Errorf("got %s, want %s", got[0].Text, want)
	}
}

func TestEnumerationFillsHolesInCEL(t *testing.T) {
	c := contextOf(t, boxContext)
	var examples []grammar.Example
	for fields, accepts := range map[string]bool{"width: 2, height: 6": true, "width: 3, height: 4": true, "width: 1, height: 13": false, "width: 4, height: 4": false} {
		examples = append(examples, verdict(t, c, "Box", accepts, "{kind: Tin, "+fields+"}"))
	}
	for template, want := range map[string]string{
		"self.width * self.height < _": "self.width * self.height < 13",
		"... <= 12":                    "self.width * self.height <= 12",
	} {
		if got := taskSubject(t, c, template, decoder.Task{}).results(t, decoder.Options{Examples: examples})[0].Text; got != want {
			t.Errorf("%s: got %s, want %s", template, got, want)
		}
	}
}

func TestNoMethodGivesAnUnguardedRead(t *testing.T) {
	c := contextOf(t, boxContext)
	check := func(t *testing.T, s subject, o decoder.Options) {
		guarded := 0
		for _, result := range s.results(t, o) {
			if f, _ := c.Check(result.Text); len(c.Unguarded(f)) > 0 {
				t.Errorf("%s may read an absent field", result.Text)
			}
			if result.Guarded {
				guarded++
			}
		}
		if guarded == 0 {
			t.Error("no result needed a guard")
		}
	}
	everyMethod(t, func(t *testing.T, o decoder.Options) {
		o.N, o.Model = 3, newToy(t, believing(map[string]float64{"self.depth > 1": 1}), "self", "depth").load
		check(t, taskSubject(t, c, "_{1,16}", decoder.Task{}), o)
	})
	t.Run("builtin", func(t *testing.T) {
		check(t, taskSubject(t, c, "... self . _ > 1", decoder.Task{}), decoder.Options{N: 40})
	})
	t.Run("listing", func(t *testing.T) {
		s := taskSubject(t, c, "self . _ > 1", decoder.Task{})
		if got := s.results(t, decoder.Options{All: true}); len(got) != 2 {
			t.Errorf("got %v, want the rules on width and height", got)
		}
	})
}

func TestTemplateKeepsItsOwnReads(t *testing.T) {
	c := contextOf(t, boxContext)
	if got := taskSubject(t, c, "self.depth > _", decoder.Task{}).results(t, decoder.Options{})[0]; got.Guarded || !strings.HasPrefix(got.Text, "self.depth > ") {
		t.Errorf("got %+v", got)
	}
	// The template has the field's name, but not this read of it.
	for _, got := range taskSubject(t, c, "has(self.depth) || self . _ > 1", decoder.Task{}).results(t, decoder.Options{N: 5}) {
		if strings.Contains(got.Text, "self.depth > 1") {
			t.Errorf("got %s", got.Text)
		}
	}
	lone := contextOf(t, "version 2\nsyntax cel\ntype Box { depth: Int? }\nval self: Box")
	if _, err := taskSubject(t, lone, "self . _ > 1", decoder.Task{}).try(t, decoder.Options{}); !errors.Is(err, dfa.ErrEmpty) {
		t.Errorf("with no room for a guard, got the error %v", err)
	}
}

func TestReadingTellsOfTheWordsThatItLeavesOut(t *testing.T) {
	c := contextOf(t, boxContext)
	examples := []grammar.Example{verdict(t, c, "Box", true, "{kind: Tin, width: 1, height: 2}"), verdict(t, c, "Box", false, "{kind: Tin, width: 9, height: 2}")}
	for sentence, want := range map[string]string{
		"width must be at most 5":                                "",
		"width must be at most 5 and prime":                      `"prime"`,
		"width must be at most 5" + strings.Repeat(" it is", 40): "past the first 64",
	} {
		task, notes := decoder.Task{Description: sentence}, ""
		got := taskSubject(t, c, "...", task).results(t, decoder.Options{Task: task, Examples: examples, Note: func(note string) { notes += note }})
		if got[0].Text != "self.width <= 5" || !strings.Contains(notes, want) || want == "" && notes != "" {
			t.Errorf("%s: got %s, with the notes %q", sentence, got[0].Text, notes)
		}
	}
}

func TestBuiltinModelFavoursAnEnumsValues(t *testing.T) {
	got := taskSubject(t, contextOf(t, boxContext), "self.kind == _", decoder.Task{}).results(t, decoder.Options{N: 2})
	if texts := []string{got[0].Text, got[1].Text}; !slices.Contains(texts, "self.kind == 'Crate'") || !slices.Contains(texts, "self.kind == 'Tin'") {
		t.Errorf("got %q", texts)
	}
}

func TestLengthBoundGrowsAndIsToldOf(t *testing.T) {
	const template = "fun f(n: Int): Int = ..."
	long := "fun f(n: Int): Int = n" + strings.Repeat(" + n", 30)
	insisting := func(text, piece string) float64 {
		if piece != "" && strings.HasPrefix(long+toyEnd, text+piece) {
			return 10 * float64(len(piece))
		}
		return -100
	}
	decode := func(o decoder.Options, changes ...func(*dfa.Options)) (decoder.Result, []string) {
		var notes []string
		o.Model, o.Note = newToy(t, insisting, " +", " n").load, func(note string) { notes = append(notes, note) }
		return taskSubject(t, grammar.Std(), template, decoder.Task{}, changes...).results(t, o)[0], notes
	}
	for name, o := range map[string]decoder.Options{"greedy": {Temperature: new(0.0)}, "search": {}} {
		if got, notes := decode(o); got.Text != long || got.MetLengthBound || notes != nil {
			t.Errorf("%s with the default bound: got %s, %v and the notes %q", name, got.Text, got.MetLengthBound, notes)
		}
		got, notes := decode(o, func(o *dfa.Options) { o.MaxLength = 31 })
		if !got.MetLengthBound || len(notes) != 1 || !strings.Contains(notes[0], "31 lexemes") {
			t.Errorf("%s within 31 lexemes: got %s, %v and the notes %q", name, got.Text, got.MetLengthBound, notes)
		}
	}
}
