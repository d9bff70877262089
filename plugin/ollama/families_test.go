// The function must start where each family's final answer starts. The judge is
// Ollama's parser for that family: it reads what we write after the assistant's
// header, and then a function.

package ollama

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/model/parsers"
	"github.com/ollama/ollama/thinking"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/internal/stacktest"
	"github.com/guided/guided/plugin/internal/chat"
	"github.com/guided/guided/plugin/internal/enginetest"
	"github.com/guided/guided/plugin/openai"
	"github.com/guided/guided/tokenizer"
)

const function = enginetest.SquareHead + " n * n"

var prompts = []decoder.Prompt{enginetest.Square, {User: enginetest.Square.User, Document: enginetest.Square.Document}}

// A turn is how a family's answer is read.
type turn struct {
	header string // opens the assistant's turn
	parser string // with none, nothing may follow the header
	thinks bool   // the model starts with a thought, which must be over
}

const chatML = "<|im_start|>assistant\n"

var (
	plainChatML = turn{header: chatML}
	qwen3       = turn{chatML, "qwen3-thinking", true}
	qwen35      = turn{chatML, "qwen3.5", true}
	deepseekR1  = turn{"<｜Assistant｜>", "<think>", true}
	gptOSS      = turn{"<|start|>assistant", "harmony", false}
	gemma3      = turn{header: "<start_of_turn>model\n"}
	gemma4Small = turn{header: "<|turn>model\n"}
	gemma4Large = turn{"<|turn>model\n", "gemma4", true}
	llama3      = turn{header: "<|start_header_id|>assistant<|end_header_id|>\n\n"}
	phi4        = turn{header: "<|im_start|>assistant<|im_sep|>"}
	mistral     = turn{header: "[/INST]"}
	granite     = turn{header: "<|start_of_role|>assistant<|end_of_role|>"}
	baseModel   = turn{}
)

func (turn turn) judge(t *testing.T, p decoder.Prompt, prompt string) {
	t.Helper()
	if turn == baseModel {
		if prompt != p.Document {
			t.Errorf("got %q, want the document", prompt)
		}
		return
	}
	_, tail, _ := strings.Cut(prompt, p.User)
	_, prefill, ok := strings.Cut(tail, turn.header)
	if !ok || !strings.Contains(prompt, p.System) {
		t.Fatalf("%q lacks the system text, or %q after the question", prompt, turn.header)
	}
	var content, thought string
	closers := []string{"</think>"}
	if turn.parser == "<think>" {
		thought, content = (&thinking.Parser{OpeningTag: "<think>", ClosingTag: "</think>"}).AddContent(prefill + function)
	} else {
		parser := parsers.ParserForName(cmp.Or(turn.parser, "passthrough"))
		parser.Init(nil, nil, &api.ThinkValue{Value: turn.thinks})
		closers = parser.ThinkingClose()
		content, thought, _, _ = parser.Add(prefill+function, true)
	}
	closed := slices.ContainsFunc(closers, func(closer string) bool { return strings.Count(prefill, closer) == 1 })
	if content != function || strings.Contains(thought, "fun") || (turn.thinks && !closed) {
		t.Errorf("after %q, the answer is %q and the thought is %q", prefill, content, thought)
	}
}

// goTemplate writes a template that puts each message between two texts, and ends with a third.
func goTemplate(before, after, last string) string {
	return "{{ range .Messages }}" + before + "{{ .Content }}" + after + "{{ end }}" + last
}

func chatMLTemplate(prefill string) string {
	return goTemplate("<|im_start|>{{ .Role }}\n", "<|im_end|>\n", chatML+prefill)
}

// Ollama's registry holds the real Go templates. These are model-written, and end as those do.
var ollamaFamilies = map[string]struct {
	renderer, parser, template string
	turn                       turn
}{
	"qwen3:8b":          {template: chatMLTemplate("{{ if and .IsThinkSet (not .Think) }}<think>\n\n</think>\n\n{{ end }}"), turn: qwen3},
	"qwen3:4b":          {template: chatMLTemplate("<think>\n"), turn: qwen3},
	"qwen3:4b-instruct": {template: chatMLTemplate(""), turn: plainChatML},
	"qwen2.5-coder:7b":  {template: "{{ if .Suffix }}<|fim_prefix|>{{ .Prompt }}{{ else }}" + chatMLTemplate("") + "{{ end }}", turn: plainChatML},
	"qwen2.5-coder:base": {
		template: "{{ if .Suffix }}<|fim_prefix|>{{ .Prompt }}<|fim_suffix|>{{ .Suffix }}<|fim_middle|>{{ else }}{{ .Prompt }}{{ end }}",
		turn:     baseModel,
	},
	"gpt-oss:20b": {
		template: goTemplate(`<|start|>{{ .Role }}{{ if eq .Role "assistant" }}<|channel|>final{{ end }}<|message|>`, "<|end|>", gptOSS.header),
		turn:     gptOSS,
	},
	"phi4:14b":   {template: goTemplate("<|im_start|>{{ .Role }}<|im_sep|>", "<|im_end|>", phi4.header), turn: phi4},
	"mistral:7b": {template: "[INST] {{ .System }} {{ .Prompt }}[/INST]{{ if .Response }} {{ end }}{{ .Response }}</s>", turn: mistral},

	"qwen3-coder:30b":   {renderer: "qwen3-coder", parser: "qwen3-coder", turn: plainChatML},
	"qwen3-vl:instruct": {renderer: "qwen3-vl-instruct", parser: "qwen3-vl-instruct", turn: plainChatML},
	"qwen3-vl:thinking": {renderer: "qwen3-vl-thinking", parser: "qwen3-vl-thinking", turn: qwen3},
	"qwen3.5:4b":        {renderer: "qwen3.5", parser: "qwen3.5", turn: qwen35},
	"gemma4:e4b":        {renderer: "gemma4", parser: "gemma4", turn: gemma4Small},
	"gemma4:12b":        {renderer: "gemma4", parser: "gemma4", turn: gemma4Large},
	"olmo-3:think":      {renderer: "olmo3-think", parser: "olmo3-think", turn: turn{chatML, "olmo3-think", true}},
}

func judgeBuild(t *testing.T, b *build, turn turn) {
	t.Helper()
	template := &chat.Template{Render: b.ownRenderer()}
	for _, p := range prompts {
		turn.judge(t, p, enginetest.Must(template.Lay(t.Context(), p)).Text(nil))
	}
}

func TestFamiliesOfOllama(t *testing.T) {
	for name, f := range ollamaFamilies {
		t.Run(name, func(t *testing.T) {
			judgeBuild(t, &build{name: name, ShowResponse: &api.ShowResponse{Renderer: f.renderer, Parser: f.parser, Template: f.template}}, f.turn)
		})
	}
}

func TestGemma4IsToldBySize(t *testing.T) {
	for size, turn := range map[string]turn{"": gemma4Small, "270M": gemma4Small, "8.0B": gemma4Small, "25.8B": gemma4Large} {
		info := &api.ShowResponse{Renderer: "gemma4", Details: api.ModelDetails{ParameterSize: size}}
		judgeBuild(t, &build{name: "mine", ShowResponse: info}, turn)
	}
}

// Each family's way of writing a prompt is put on the weights of a small model.
func TestFamiliesInRealOllama(t *testing.T) {
	client, files := startOllama(t)
	for _, name := range []string{"qwen3:4b", "qwen2.5-coder:base", "gpt-oss:20b", "qwen3-vl:thinking", "gemma4:e4b", "gemma4:12b"} {
		f := ollamaFamilies[name]
		t.Run(name, func(t *testing.T) {
			request := &api.CreateRequest{Model: name, Files: files, Renderer: f.renderer, Parser: f.parser, Template: f.template}
			if err := client.Create(t.Context(), request, func(api.ProgressResponse) error { return nil }); err != nil {
				t.Fatal(err)
			}
			var rendered []string
			for _, engine := range []string{"exact", "topk"} {
				m := enginetest.Must(Open(t.Context(), name, Options{Engine: engine}))
				defer func() { _ = m.Close() }()
				rendered = append(rendered, strings.ReplaceAll(enginetest.Must(m.Rendered(t.Context(), enginetest.Square)), "\u200b", ""))
			}
			f.turn.judge(t, enginetest.Square, rendered[0])
			if rendered[0] != rendered[1] {
				t.Errorf("exact writes %q, but Ollama writes %q", rendered[0], rendered[1])
			}
		})
	}
}

// Like the templates of deepseek-r1's first and latest releases, this model-written one leaves
// it to the model to open its thought, and drops earlier thoughts.
const unopenedThought = `{% for m in messages %}{% if m.role == 'assistant' %}{{ m.content.split('</think>')[-1] }}<｜end▁of▁sentence｜>
{%- elif m.role == 'user' %}<｜User｜>{{ m.content }}<｜Assistant｜>{% else %}{{ m.content }}{% endif %}{% endfor %}`

// Every engine has llama-server render a template that lies in the model's file.
func TestFamiliesOfLlamaServer(t *testing.T) {
	stacktest.Ollama(t)
	const model = "models/smollm2.gguf"
	vocabulary := enginetest.Must(tokenizer.Load(stacktest.File(t, model)))
	unopened := filepath.Join(t.TempDir(), "unopened-thought.jinja")
	if err := os.WriteFile(unopened, []byte(unopenedThought), 0o600); err != nil {
		t.Fatal(err)
	}
	shipped := func(name string) string { return stacktest.File(t, "llama.cpp/models/templates/"+name+".jinja") }
	for file, turn := range map[string]turn{
		unopened: deepseekR1,
		shipped("deepseek-ai-DeepSeek-R1-Distill-Llama-8B"): deepseekR1,
		shipped("deepseek-ai-DeepSeek-R1-Distill-Qwen-32B"): deepseekR1,
		shipped("Qwen-Qwen3-0.6B"):                          qwen3,
		shipped("Qwen-QwQ-32B"):                             qwen3,
		shipped("Qwen3.5-4B"):                               qwen35,
		shipped("Qwen-Qwen2.5-7B-Instruct"):                 plainChatML,
		shipped("meta-llama-Llama-3.2-3B-Instruct"):         llama3,
		shipped("google-gemma-2-2b-it"):                     gemma3,
		shipped("google-gemma-4-31B-it"):                    gemma4Large,
		shipped("openai-gpt-oss-120b"):                      gptOSS,
		shipped("microsoft-Phi-3.5-mini-instruct"):          {header: "<|assistant|>\n"},
		shipped("Mistral-Small-3.2-24B-Instruct-2506"):      mistral,
		shipped("mistralai-Ministral-3-14B-Reasoning-2512"): {header: mistral.header, parser: "ministral"},
		shipped("ibm-granite-granite-3.3-2B-Instruct"):      granite,
		shipped("ibm-granite-granite-4.0"):                  granite,
	} {
		t.Run(filepath.Base(file), func(t *testing.T) {
			server := stacktest.LlamaServer(t, model, "--jinja", "--chat-template-file", file, "-c", "256", "-np", "1", "--no-warmup")
			m := enginetest.Must(openai.Open(t.Context(), "any", openai.Options{BaseURL: server + "/v1", Vocabulary: vocabulary}))
			defer func() { _ = m.Close() }()
			for _, p := range prompts {
				turn.judge(t, p, enginetest.Must(m.Rendered(t.Context(), p)))
			}
		})
	}
}
