// Tasks made ready to be attempted.

package evals

import (
	"fmt"
	"strings"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/plugin"
)

// A preparedTask is a task that has been checked.
type preparedTask struct {
	Task
	judge *Judge
}

func (e *evaluation) prepareTasks() ([]*preparedTask, error) {
	own, err := ownInterpreter(e.language.Options().Context)
	if err != nil {
		return nil, err
	}
	var tasks []*preparedTask
	seen := set{}
	usesOwn := false
	for _, task := range e.Tasks {
		if seen[task.ID] {
			return nil, fmt.Errorf("two tasks have the id %q", task.ID)
		}
		seen[task.ID] = true
		usesOwn = usesOwn || task.Context == ""
		prepared := &preparedTask{Task: task}
		if prepared.judge, err = NewJudge(task, own); err == nil {
			_, err = prepared.language(decoder.Task{}, false)
		}
		if err != nil {
			return nil, plugin.BadInput.Errorf("task %s: %v", task.ID, err)
		}
		tasks = append(tasks, prepared)
	}
	if names := own.Unrunnable(); usesOwn && !isLibrary(e.Request.Context) && len(names) > 0 {
		e.Config.Note("an attempt fails its tests if it runs one of these, which have no body: " + strings.Join(names, ", "))
	}
	return tasks, nil
}

// ownInterpreter serves the run's context. If that is the example package's, its functions are bound.
func ownInterpreter(context *grammar.Context) (*grammar.Interpreter, error) {
	shop, err := shopInterpreter()
	if err != nil || shop.Context().String() == context.String() {
		return shop, err
	}
	return grammar.NewInterpreter(context), nil
}

// language compiles the task's language anew, as a command would, so that no
// attempt's time profits from another's.
func (t *preparedTask) language(shown decoder.Task, syntaxOnly bool) (*dfa.Language, error) {
	template, err := t.judge.template()
	if err != nil {
		return nil, err
	}
	o := dfa.DefaultOptions(t.judge.Context())
	o.SyntaxOnly = syntaxOnly
	if !o.Context.IsPaper() {
		o.Literals = shown.Literals()
	}
	return dfa.Compile(dfa.FromTemplate(template), o)
}
