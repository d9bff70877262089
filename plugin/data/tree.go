// Reading a document that has no type, such as a schema. Each method takes a nil node as one that is missing.

package data

import (
	"encoding/json"
	"iter"
	"math"
	"strconv"
	"strings"
)

// IsObject reports whether n is a mapping.
func (n *Node) IsObject() bool { return n != nil && n.kind == mapping }

// Entries yields the keys and values of a mapping, in their order.
func (n *Node) Entries() iter.Seq2[string, *Node] {
	return func(yield func(string, *Node) bool) {
		for i := 0; n != nil && i < len(n.keys) && yield(n.keys[i], n.items[i]); i++ {
		}
	}
}

// Items returns the items of a list, and reports whether n is one.
func (n *Node) Items() ([]*Node, bool) {
	if n == nil || n.kind != list {
		return nil, false
	}
	return n.items, true
}

// Text is a string, number or boolean as it is written, and "" for any other node.
func (n *Node) Text() string {
	if n == nil || n.kind == null {
		return ""
	}
	return n.text
}

// Unexpected is the error for a node that is not what was wanted.
func (n *Node) Unexpected(wanted string) error { return n.errorf("found %s, wanted %s", n, wanted) }

// Plain gives n as encoding/json would, with each number as a [json.Number].
func (n *Node) Plain() any {
	if n == nil {
		return nil
	}
	switch n.kind {
	case boolean:
		return strings.EqualFold(n.text, "true")
	case number:
		return jsonNumber(n.text)
	case text:
		return n.text
	case list:
		items := make([]any, len(n.items))
		for i, item := range n.items {
			items[i] = item.Plain()
		}
		return items
	case mapping:
		entries := make(map[string]any, len(n.keys))
		for key, value := range n.Entries() {
			entries[key] = value.Plain()
		}
		return entries
	}
	return nil
}

// jsonNumber respells what only YAML has, such as 0x1F. JSON has no .inf, so that is nil.
func jsonNumber(text string) any {
	if json.Valid([]byte(text)) {
		return json.Number(text)
	} else if n, err := strconv.ParseInt(text, 0, 64); err == nil {
		return json.Number(strconv.FormatInt(n, 10))
	} else if x, err := strconv.ParseFloat(text, 64); err == nil && !math.IsInf(x, 0) && !math.IsNaN(x) {
		return json.Number(strconv.FormatFloat(x, 'g', -1, 64))
	}
	return nil
}
