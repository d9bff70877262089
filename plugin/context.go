// From a request's text to its context, by way of the cache.

package plugin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/lazy"
	_ "github.com/guided/guided/plugin/cel" // checks and runs the rules of a CEL context
)

// contextBytesPerByte is about what a parsed context holds for each byte of its text.
const contextBytesPerByte = 20

type parsedContext struct {
	*grammar.Context
	textBytes int
}

func (c parsedContext) size() int64 { return int64(c.textBytes) * contextBytesPerByte }

var errResultNeedsCEL = errors.New("--result is for a CEL context: a function writes its result type in its signature")

// Context returns the context that r.Context stands for. In CEL it has the result type that r asks for.
func (s *Service) Context(r Request) (*grammar.Context, error) {
	nameOrText := r.Context
	switch isNamed := !strings.ContainsAny(nameOrText, " \t\r\n"); { // no declaration is one word
	case r.context != nil:
		return r.context, nil
	case isNamed && r.Result != "":
		return nil, errResultNeedsCEL
	case nameOrText == "" || nameOrText == "std":
		return grammar.Std(), nil
	case nameOrText == "paper":
		return grammar.Paper(), nil
	case isNamed:
		return nil, fmt.Errorf("context is %.60q: want paper, std, or the text of a context file (not its name)", nameOrText)
	}
	name := cmp.Or(r.ContextName, "context")
	declared, err := s.cachedContext(keyOf(name, nameOrText), len(nameOrText), func() (*grammar.Context, error) {
		text, err := clean(nameOrText)
		if err != nil {
			return nil, err
		}
		return grammar.ParseContext(name, text)
	})
	switch {
	case err != nil:
		return nil, err
	case !declared.Syntax().IsCEL() && r.Result != "":
		return nil, errResultNeedsCEL
	case !declared.Syntax().IsCEL() || r.Result == "" && r.Hole != string(grammar.TypeHole):
		return declared, nil
	}
	return s.cachedContext(keyOf(identity(declared), r.Result), len(nameOrText), func() (*grammar.Context, error) {
		return withResult(declared, r.Result)
	})
}

func (s *Service) cachedContext(key cacheKey, textBytes int, build func() (*grammar.Context, error)) (*grammar.Context, error) {
	parsed, done, err := cached(context.Background(), s.cache, key, func() (parsedContext, error) {
		declared, err := build()
		return parsedContext{declared, textBytes}, err
	})
	if err != nil {
		return nil, notTheFunction(err)
	}
	done()
	return parsed.Context, nil
}

// identity tells one reading of a context from another, whose types would not be its own.
// Whatever is made of a context keeps its list of types alive, so no other gets that address meanwhile.
func identity(c *grammar.Context) string {
	return fmt.Sprintf("%p %p", c, &c.Types[0])
}

var celConstructor = lazy.Regexp(`\b(list|map|optional|optional_type)\s*[(<]|\)|\bgoogle\.protobuf\.`)

// withResult takes CEL's own spelling of a type too, such as list(string). No name leaves the type open.
func withResult(c *grammar.Context, name string) (*grammar.Context, error) {
	if name == "" {
		return c.WithResult(types.Unknown), nil
	}
	result, err := c.ParseType(celConstructor().ReplaceAllStringFunc(name, func(word string) string {
		return map[byte]string{'l': "List<", 'm': "Map<", 'o': "Optional<", ')': ">"}[word[0]]
	}))
	if err != nil {
		return nil, fmt.Errorf("--result: %w", err)
	}
	return c.WithResult(result), nil
}
