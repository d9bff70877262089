// The public names of what the internal packages define.

package evals

import (
	"io"

	"github.com/guided/guided/evals/internal/distribution"
	"github.com/guided/guided/evals/internal/report"
	"github.com/guided/guided/evals/internal/rules"
	"github.com/guided/guided/evals/internal/stats"
	"github.com/guided/guided/evals/internal/tasks"
	"github.com/guided/guided/grammar"
)

// A Task asks for one function. It is one line of a task file; see [tasks.Task].
type Task = tasks.Task

// A Verdict says which checks a text passes; see [tasks.Grade].
type Verdict = tasks.Grade

// The parts of results.json.
type (
	Results          = report.Results
	Settings         = report.Settings
	ModelResults     = report.ModelResults
	Identity         = report.Identity
	Row              = tasks.Row
	Groups           = tasks.Groups
	Portion          = tasks.Portion
	Questions        = tasks.Questions
	Distribution     = distribution.Distribution
	Shape            = distribution.Shape
	Solved           = distribution.Solved
	SolvedFunction   = distribution.SolvedFunction
	ParticleDistance = distribution.ParticleDistance
	RuleSurvey       = rules.Survey
	LeftOutRule      = rules.LeftOut
	Estimate         = stats.Estimate
)

// ParseResults reads the contents of a results.json.
func ParseResults(data []byte) (*Results, error) { return report.ParseResults(data) }

// DevelopmentTasks is the built-in tasks on which prompts and search may be tuned.
func DevelopmentTasks() []Task { return tasks.Development() }

// TestTasks is the built-in tasks that are kept for reporting.
func TestTasks() []Task { return tasks.Test() }

// ReadTasks reads a task file: JSON Lines, or one JSON array. An error gives the line.
func ReadTasks(r io.Reader) ([]Task, error) { return tasks.Read(r) }

// A Judge says whether a function solves one task.
type Judge tasks.Grader

// NewJudge checks a task, and runs its reference solution if it has one. The
// interpreter serves a task that names no context; nil means std.
func NewJudge(task Task, interpreter *grammar.Interpreter) (*Judge, error) {
	grader, err := tasks.NewGrader(task, interpreter)
	return (*Judge)(grader), err
}

// Judge takes the text of a whole function.
func (j *Judge) Judge(text string) Verdict { return (*tasks.Grader)(j).Grade(text) }

// Context is the task's context.
func (j *Judge) Context() *grammar.Context { return j.Interpreter().Context() }

// Interpreter runs functions of the task's context, with its bindings.
func (j *Judge) Interpreter() *grammar.Interpreter { return (*tasks.Grader)(j).Interpreter() }
