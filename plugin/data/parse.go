// Package data reads JSON and YAML as values of a context's types.
//
// A document is parsed first and typed afterwards, since the type decides what a
// scalar means: 2024-03-31 may be a Str, a Date or a Timestamp. Numbers stay
// text until then, so no digit is lost.
package data

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"

	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/internal/textfile"
	"github.com/guided/guided/internal/wording"
)

const (
	// MaxBytes is the size of the largest text that [Parse] takes.
	MaxBytes = 8 << 20
	maxDepth = 200
	// Aliases may make a text so many times larger, plus aliasRoom bytes.
	aliasGrowth, aliasRoom = 4, 1 << 20
)

type kind uint8

const (
	null kind = iota
	boolean
	number
	text
	list
	mapping
)

// A Node is a document, or a part of one.
type Node struct {
	kind  kind
	plain bool // a YAML scalar without quotes
	line  int
	text  string
	keys  []string // of a mapping
	items []*Node  // a list's, or a mapping's values

	size, depth int // with aliases written out
}

// Parse reads each document of a JSON, JSON Lines or YAML text. Empty ones are left out.
func Parse(source string) ([]*Node, error) { return ParseUpTo(source, MaxBytes) }

// ParseUpTo is [Parse] with another limit on the text's size.
func ParseUpTo(source string, limit int) ([]*Node, error) {
	if len(source) > limit {
		return nil, fmt.Errorf("the data is %w of %d bytes", textfile.ErrTooLarge, limit)
	}
	if !utf8.ValidString(source) {
		return nil, errors.New("the data is not UTF-8")
	}
	// JSON is nearly YAML, but that has no \u escapes in pairs, and no values one after another.
	source = strings.TrimPrefix(source, "\ufeff")
	start := strings.TrimSpace(source)
	if start == "" || !strings.Contains(`{["`, start[:1]) {
		return parseYAML(source)
	}
	documents, jsonErr := parseJSON(source)
	if _, isOurs := errors.AsType[*Error](jsonErr); jsonErr == nil || isOurs {
		return documents, jsonErr
	}
	documents, err := parseYAML(source)
	if _, isOurs := errors.AsType[*Error](err); err != nil && !isOurs && strings.Contains(start, `"`) && !hasBareKey().MatchString(start) {
		err = jsonErr
	}
	return documents, err
}

// hasBareKey tells YAML in braces from faulty JSON.
var hasBareKey = lazy.Regexp(`[{,]\s*[\w-]+:`)

// ParseOne is [Parse] for a text that must be one document.
func ParseOne(source string) (*Node, error) {
	documents, err := Parse(source)
	if err != nil {
		return nil, err
	}
	return only(documents)
}

var errNoDocument = errors.New("found no data, wanted JSON or YAML")

func only(documents []*Node) (*Node, error) {
	switch len(documents) {
	case 0:
		return nil, errNoDocument
	case 1:
		return documents[0], nil
	}
	return nil, fmt.Errorf("found %d documents, wanted one", len(documents))
}

// An Error is a fault at one place of a document.
type Error struct {
	Line    int
	Path    string // as in spec.rules[0].name; empty at the root
	Message string
}

func (e *Error) Error() string {
	if e.Path == "" {
		return fmt.Sprintf("line %d: %s", e.Line, e.Message)
	}
	return fmt.Sprintf("line %d: %s: %s", e.Line, wording.AbbreviateMiddle(e.Path), e.Message)
}

func (n *Node) errorf(format string, args ...any) error {
	return &Error{Line: n.line, Message: fmt.Sprintf(format, args...)}
}

// Get returns the value of a key, or nil if n is no mapping with that key. N may be nil.
func (n *Node) Get(key string) *Node {
	for i := 0; n != nil && i < len(n.keys); i++ {
		if n.keys[i] == key {
			return n.items[i]
		}
	}
	return nil
}

// String describes the node for a message.
func (n *Node) String() string {
	switch n.kind {
	case list:
		return "a list"
	case mapping:
		return "an object"
	case text:
		return fmt.Sprintf("%q", wording.Abbreviate(n.text))
	case null:
		return "null"
	}
	return wording.Abbreviate(n.text)
}

// A builder adds the parts of a list or a mapping.
type builder struct {
	*Node
	has map[string]bool
}

func (b *builder) add(key, item *Node) error {
	if key != nil {
		if key.kind >= list {
			return key.errorf("found %s as a key, wanted a name", key)
		} else if b.has[key.text] {
			return key.errorf("found the key %q again, wanted each key once", wording.Abbreviate(key.text))
		} else if b.has == nil {
			b.has = map[string]bool{}
		}
		b.has[key.text], b.keys, b.size = true, append(b.keys, key.text), b.size+len(key.text)
	}
	b.items, b.size, b.depth = append(b.items, item), b.size+1+item.size, max(b.depth, item.depth+1)
	return b.checkDepth(b.depth)
}

func (n *Node) checkDepth(depth int) error {
	if depth > maxDepth {
		return n.errorf("the data is deeper than the nesting limit of %d", maxDepth)
	}
	return nil
}

type jsonReader struct {
	*json.Decoder
	source       string
	offset, line int
}

func parseJSON(source string) (documents []*Node, err error) {
	r := jsonReader{json.NewDecoder(strings.NewReader(source)), source, 0, 1}
	r.UseNumber()
	for strings.TrimSpace(source[r.offset:]) != "" {
		n, err := r.node(0)
		if err != nil {
			return nil, err
		}
		documents = append(documents, n)
	}
	return documents, nil
}

func (r *jsonReader) token() (json.Token, error) {
	token, err := r.Token()
	end := int(r.InputOffset())
	r.line, r.offset = r.line+strings.Count(r.source[r.offset:end], "\n"), end
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, fmt.Errorf("line %d: the JSON is cut off", r.line)
	} else if err != nil {
		return nil, fmt.Errorf("line %d: bad JSON: %w", r.line, err)
	}
	return token, nil
}

func (r *jsonReader) node(depth int) (*Node, error) {
	token, err := r.token()
	n := &Node{line: r.line}
	switch token := token.(type) {
	case bool:
		n.kind, n.text = boolean, fmt.Sprint(token)
	case json.Number:
		n.kind, n.text = number, string(token)
	case string:
		n.kind, n.text = text, token
	case json.Delim:
		if n.kind = list; token == '{' {
			n.kind = mapping
		}
		err = r.parts(n, depth)
	}
	return n, err
}

func (r *jsonReader) parts(n *Node, depth int) (err error) {
	b := builder{Node: n}
	for err = n.checkDepth(depth); err == nil && r.More(); {
		var key, item *Node
		if n.kind == mapping {
			key, err = r.node(depth + 1)
		}
		if err == nil {
			item, err = r.node(depth + 1)
		}
		if err == nil {
			err = b.add(key, item)
		}
	}
	if err == nil {
		_, err = r.token()
	}
	return err
}

type yamlReader struct {
	anchored map[*yaml.Node]*Node // nil while it is being read
	room     int                  // the bytes that aliases may still add
}

func parseYAML(source string) (documents []*Node, err error) {
	r := yamlReader{map[*yaml.Node]*Node{}, aliasGrowth*len(source) + aliasRoom}
	for decoder := yaml.NewDecoder(strings.NewReader(source)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return documents, nil
		} else if fault, ok := errors.AsType[*yaml.LoadError](err); ok {
			return nil, fmt.Errorf("line %d: bad YAML: %s%s", max(fault.Mark.Line, 1), wording.AbbreviateMiddle(fault.Message), spacingHint(source))
		} else if err != nil {
			return nil, fmt.Errorf("bad YAML: %w", err)
		}
		for _, root := range document.Content {
			n, err := r.node(root)
			if err != nil {
				return nil, err
			}
			if n.kind != null || n.text != "" {
				documents = append(documents, n)
			}
		}
	}
}

// spacingHint names what an editor does not show.
func spacingHint(source string) string {
	switch {
	case strings.Contains(source, "\n\t"):
		return "; indent with spaces, not tabs"
	case strings.Contains(source, "\u00a0"):
		return "; the text has a non-breaking space, which YAML does not take for a space"
	}
	return ""
}

var kindsByTag = map[string]kind{
	"!!null": null, "!!bool": boolean, "!!int": number, "!!float": number,
	"!!str": text, "!!timestamp": text, "!!binary": text, "!!merge": text, "!!seq": list, "!!map": mapping,
}

func (r *yamlReader) node(y *yaml.Node) (*Node, error) {
	n := &Node{line: y.Line, text: y.Value, size: len(y.Value), plain: y.Style == 0}
	if y.Kind == yaml.AliasNode {
		target := r.anchored[y.Alias]
		if target == nil {
			return nil, n.errorf("the alias *%s is inside what it stands for", wording.Abbreviate(y.Value))
		}
		if r.room -= target.size; r.room < 0 {
			return nil, n.errorf("aliases make the data over %d times as large: write it out", aliasGrowth)
		}
		return target, nil
	}
	var known bool
	if n.kind, known = kindsByTag[y.ShortTag()]; !known || n.kind >= list != (y.Kind != yaml.ScalarNode) || n.kind == mapping != (y.Kind == yaml.MappingNode) {
		return nil, n.errorf("found the tag %s, wanted plain data", wording.Abbreviate(y.Tag))
	}
	err := r.parts(n, y.Content)
	if y.Anchor != "" {
		r.anchored[y] = n
	}
	return n, err
}

func (r *yamlReader) parts(n *Node, content []*yaml.Node) error {
	b := builder{Node: n}
	var key *Node
	var merged []*Node
	for i, y := range content {
		part, err := r.node(y)
		switch {
		case err != nil:
		case n.kind == mapping && i%2 == 0:
			key = part
		case key == nil || key.text != "<<" || !key.plain:
			err = b.add(key, part)
		case part.kind == list:
			merged = append(merged, part.items...)
		default:
			merged = append(merged, part)
		}
		if err != nil {
			return err
		}
	}
	for _, other := range merged {
		if other.kind != mapping {
			return other.errorf("found %s, wanted an object to merge", other)
		}
		for i, key := range other.keys {
			if !b.has[key] {
				if err := b.add(&Node{text: key}, other.items[i]); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
