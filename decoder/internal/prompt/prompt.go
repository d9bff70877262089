// Package prompt writes what a model reads before it writes a function. The
// part that depends only on the context comes first and the task last, so that
// a server's prompt cache serves one task after another.
package prompt

import (
	"iter"
	"strings"

	"github.com/guided/guided/grammar"
)

// maxDeclarations is how many of a context's declarations a prompt shows
// before anything is known of the model's window.
const maxDeclarations = 512

const instruction = "Write one function in a small typed language. Its body is a single expression."

// A Prompt is what a model reads before it writes a function. A chat model
// gets System, Shots and User; a model with no chat template gets Document.
type Prompt struct {
	System   string
	Shots    []Shot
	User     string
	Document string

	// SharedBytes is how much of Document, from its start, is the same for all
	// tasks of a context, as System and Shots are. An engine may keep its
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

	// TemplateNames returns lexemes that include the types and functions which the
	// template names. It is called only if some declarations must be left out.
	TemplateNames func() []string
}

// Full returns the task's longest prompt.
func (t Task) Full() Prompt {
	return t.prompt(maxDeclarations)
}

// Shrinking yields the full prompt and then ever shorter ones. Each has half
// the declarations of the one before, and the last has no worked examples.
func (t Task) Shrinking() iter.Seq[Prompt] {
	return func(yield func(Prompt) bool) {
		for shown := min(len(declarationsOf(t.Context)), maxDeclarations); shown > 0; shown /= 2 {
			if !yield(t.prompt(shown)) {
				return
			}
		}
		if bare := t; yield(t.prompt(0)) && !t.Bare {
			bare.Bare = true
			yield(bare.prompt(0))
		}
	}
}

func (t Task) prompt(shown int) Prompt {
	declarations := declarationsOf(t.Context)
	if shown < len(declarations) {
		declarations = mostRelated(declarations, t.TemplateNames(), t.Description, shown)
	}
	var library strings.Builder
	for _, declaration := range declarations {
		library.WriteString(declaration.text + "\n")
	}

	p := Prompt{System: instruction + "\n\n" + library.String(), User: t.request()}
	var document strings.Builder
	document.WriteString(commented(instruction) + "\n" + library.String() + "\n")
	if !t.Bare {
		p.Shots = shotsFor(t.Context, declarations, t.Broken != "")
	}
	for _, shot := range p.Shots {
		document.WriteString(commented(shot.User) + shot.Assistant + "\n\n")
	}
	p.Document, p.SharedBytes = document.String()+commented(p.User), document.Len()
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
