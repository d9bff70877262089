package cel

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"sync"

	"cel.dev/cel-go/cel"
	celtypes "cel.dev/cel-go/common/types"
	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/plugin/cel/internal/kubernetes"
)

func init() {
	ast.RegisterEngine(func(c *ast.Context) ast.Engine { return newEngine((*grammar.Context)(c), nil, nil) })
}

// WithEnv returns c with env in place of the environment that its declarations would give. Rules
// are then compiled and run in env, with its functions. Names are those that env has for c's types.
func WithEnv(c *grammar.Context, env *cel.Env, names map[*types.Type]string) *grammar.Context {
	return (*grammar.Context)((*ast.Context)(c).WithEngine(newEngine(c, env, names)))
}

// Env is the environment in which the rules of a CEL context are compiled.
func Env(c *grammar.Context) (*cel.Env, error) {
	e, ok := (*ast.Context)(c).Engine().(*engine)
	if !ok {
		return nil, fmt.Errorf("the context %s is not in CEL's syntax", c.Name)
	}
	return e.env()
}

const (
	// keptChecked need only last from a rule's check to its runs.
	keptChecked = 64
	// keptPrograms hold the operators and functions that synthesis applies.
	keptPrograms = 512
	// maxKeptBytes is the longest text whose tree and program are kept.
	maxKeptBytes = 4096
)

// engine is an [ast.Engine].
type engine struct {
	context *grammar.Context
	env     func() (*cel.Env, error)
	// isForeign says that the environment is a user's, whose structs are its own values.
	isForeign bool
	// isKubernetes and foldsConstants say how a rule is treated when it is installed.
	isKubernetes, foldsConstants bool

	named     map[*types.Type]*cel.Type // the records and the opaque types
	functions func() map[string][]*ast.Function
	checked   *lru.Cache[string, *cel.Ast]
	programs  *lru.Cache[programKey, cel.Program]
}

func newEngine(c *grammar.Context, foreign *cel.Env, names map[*types.Type]string) *engine {
	e := &engine{context: c, isForeign: foreign != nil, env: func() (*cel.Env, error) { return foreign, nil }}
	if !e.isForeign {
		e.env = sync.OnceValues(e.declare)
		e.isKubernetes = c.Uses("kubernetes")
		e.foldsConstants = e.isKubernetes || c.Uses("protovalidate")
	}
	e.nameTypes(names)
	e.functions = sync.OnceValue(e.hostedFunctions)
	e.checked, _ = lru.New[string, *cel.Ast](keptChecked) // only a size below one fails
	e.programs, _ = lru.New[programKey, cel.Program](keptPrograms)
	return e
}

func (e *engine) Compile(source string, result *types.Type) error {
	checked, err := e.check(source)
	if err != nil || result == types.Unknown {
		return err
	}
	// A dyn may turn out to be anything, but Kubernetes wants to know that a rule is a bool.
	found := checked.OutputType()
	if !found.IsAssignableType(e.celType(result)) || e.isKubernetes && found.Kind() == celtypes.DynKind {
		return syntax.TypeError.At(start, "cel-go finds the type %s, wanted %s", found, result)
	}
	return nil
}

var start = syntax.Position{Line: 1, Column: 1}

func (e *engine) check(source string) (*cel.Ast, error) {
	if checked, ok := e.checked.Get(source); ok {
		return checked, nil
	}
	env, err := e.env()
	if err != nil {
		return nil, err
	}
	checked, issues := env.Compile(source)
	if issues.Err() != nil {
		return nil, refusal(issues)
	}
	if e.foldsConstants {
		if _, err := env.Program(checked, cel.EvalOptions(cel.OptOptimize)); err != nil {
			return nil, syntax.TypeError.At(start, "the rule cannot be installed, as a constant in it fails: %s", shorten(err))
		}
	}
	if len(source) <= maxKeptBytes {
		e.checked.Add(source, checked)
	}
	return checked, nil
}

func refusal(issues *cel.Issues) error {
	first, kind := issues.Errors()[0], syntax.TypeError
	if strings.Contains(first.Message, "limit") || strings.Contains(first.Message, "max recursion") {
		kind = syntax.LimitError
	}
	at := syntax.Position{Line: max(first.Location.Line(), 1), Column: max(first.Location.Column(), 0) + 1}
	return kind.At(at, "cel-go refuses it: %s", shorten(errors.New(first.Message)))
}

// shorten keeps a message of cel-go's, which may quote a whole value, to one short line.
func shorten(err error) string {
	const most = 300
	line, _, _ := strings.Cut(err.Error(), "\n")
	if len(line) > most {
		return strings.ToValidUTF8(line[:most], "") + "..."
	}
	return line
}

// nameTypes gives each record and opaque type its name in CEL.
func (e *engine) nameTypes(names map[*types.Type]string) {
	e.named = make(map[*types.Type]*cel.Type, len(e.context.Types))
	for i, t := range e.context.Types {
		name := t.Name
		switch {
		case scalars[t.Underlying()] != nil:
			continue
		case e.isKubernetes && i < e.context.BuiltInTypes:
			e.named[t] = kubernetes.Types[t.Name]
			continue
		case e.isKubernetes:
			name = "object " + name // a rule has no way to name it
		case t.Schema != nil:
			name = cmp.Or(t.Schema.Proto, name)
		}
		e.named[t] = cel.ObjectType(cmp.Or(names[t], name))
	}
}
