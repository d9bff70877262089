// Package prompt writes what a model reads before it writes a function. A
// short part that most tasks share comes first, so that an engine can
// keep its reading of it. Then comes the task, with the declarations that it needs.
package prompt

import (
	"iter"
	"strings"

	"github.com/guided/guided/grammar"
)

// declarationBytes bounds the declarations shown for a task. The model reads
// them anew at every run, and on a CPU that is most of the wait.
const declarationBytes = 500

const (
	functionInstruction = "Write one function in a small typed language. Its body is a single expression."
	celInstruction      = "Write one rule in CEL, the Common Expression Language. It is a single expression."
)

// A Prompt is what a model reads before it writes a function. A chat model
// gets System, Shots and User; a model with no chat template gets Document.
type Prompt struct {
	System   string
	Shots    []Shot
	User     string
	Document string

	// SharedBytes is how much of Document, from its start, is the same for all
	// tasks that alike have or lack records and collections, as System and Shots are. An engine may keep its
	// reading of those parts, also on disk.
	SharedBytes int
}

// A Shot is one worked example in a chat prompt.
type Shot struct {
	User      string
	Assistant string
}

// A Task is what a prompt is made from.
type Task struct {
	Context     *grammar.Context
	Description string
	Examples    []string
	Broken      string // for repair, the function to mend
	Bare        bool   // leave the worked examples out

	// TemplateNames are lexemes that include the types and functions which the template names.
	TemplateNames []string
}

// Full returns the task's longest prompt.
func (t Task) Full() Prompt {
	return t.prompt(declarationBytes)
}

// Shrinking yields the full prompt and then ever shorter ones: with fewer
// declarations, with none, and at last with no worked examples either.
func (t Task) Shrinking() iter.Seq[Prompt] {
	return func(yield func(Prompt) bool) {
		if bare := t; yield(t.Full()) && yield(t.prompt(declarationBytes/2)) && yield(t.prompt(0)) && !t.Bare {
			bare.Bare = true
			yield(bare.prompt(0))
		}
	}
}

func (t Task) prompt(budget int) Prompt {
	declarations, instruction := declarationsOf(t.Context), functionInstruction
	if t.Context.Syntax().IsCEL() {
		instruction = celInstruction
	}
	p, document := Prompt{System: instruction}, commented(instruction)+"\n"
	if !t.Bare {
		p.Shots = t.shots()
	}
	for _, shot := range p.Shots {
		document += commented(shot.User) + shot.Assistant + "\n\n"
	}
	p.SharedBytes = len(document)

	if words := t.Description + " " + t.Broken; t.Context.Syntax().IsCEL() {
		p.User = relatedPaths(t.Context, t.TemplateNames, words, budget, true) + t.request()
		p.Document = document + commented(p.User)
	} else {
		needed := related(t.Context, declarations, t.TemplateNames, words, budget)
		p.User, p.Document = needed+t.request(), document+needed+commented(t.request())
	}
	return p
}

// request puts the task in words, the description nearest to the answer.
func (t Task) request() string {
	var lines []string
	// Examples are enforced by running them. The model reads them where they are all that it has.
	if strings.TrimSpace(t.Description) == "" {
		for _, example := range t.Examples {
			lines = append(lines, "Example: "+example)
		}
	}
	if t.Broken != "" {
		lines = append(lines, repairRequest(t.Broken))
	}
	if description := strings.TrimSpace(t.Description); description != "" {
		lines = append(lines, description)
	}
	if len(lines) == 0 {
		return "a useful function"
	}
	return strings.Join(lines, "\n")
}

func repairRequest(broken string) string {
	return "Fix the mistake: " + strings.Join(strings.Fields(broken), " ")
}

// commented makes each line of text a comment.
func commented(text string) string {
	var comment strings.Builder
	for line := range strings.Lines(text) {
		comment.WriteString("// " + strings.TrimSpace(line) + "\n")
	}
	return comment.String()
}
