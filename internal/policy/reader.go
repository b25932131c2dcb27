package policy

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"
)

// maxProblems keeps the report readable, and the search for suggestions short.
const maxProblems = 20

// reader takes typed values from YAML nodes, and notes each mismatch with its line.
// A nil node is an absent key, and reads as the zero value.
type reader struct {
	file     string
	problems Problems
}

type entry struct{ key, value *yaml.Node }

func (r *reader) full() bool { return len(r.problems) >= maxProblems }

func (r *reader) fail(n *yaml.Node, format string, args ...any) {
	if !r.full() {
		r.problems = append(r.problems, Problem{File: r.file, Line: n.Line, Cause: fmt.Sprintf(format, args...)})
	}
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" }

// entries reads a mapping in the file's order.
func (r *reader) entries(n *yaml.Node, what string) []entry {
	if n == nil || isNull(n) {
		return nil
	}
	if n.Kind != yaml.MappingNode {
		r.fail(n, "%s must be a mapping of key: value.", what)
		return nil
	}
	var entries []entry
	lines := map[string]int{}
	for pair := range slices.Chunk(n.Content, 2) {
		key := resolve(pair[0])
		if line, seen := lines[key.Value]; seen {
			r.fail(key, "duplicate key %q in %s; it is first given on line %d.", key.Value, what, line)
			continue
		}
		lines[key.Value] = key.Line
		entries = append(entries, entry{key, resolve(pair[1])})
	}
	return entries
}

// fields reads a mapping that may have the known keys only.
func (r *reader) fields(n *yaml.Node, what string, known ...string) map[string]*yaml.Node {
	fields := map[string]*yaml.Node{}
	for _, e := range r.entries(n, what) {
		if slices.Contains(known, e.key.Value) {
			fields[e.key.Value] = e.value
			continue
		}
		hint := Suggest(e.key.Value, known)
		if hint == "" {
			hint = " The keys are " + strings.Join(known, ", ") + "."
		}
		r.fail(e.key, "unknown key %q in %s.%s", e.key.Value, what, hint)
	}
	return fields
}

// list reads a sequence. A lone value is a list of one.
func (r *reader) list(n *yaml.Node) []*yaml.Node {
	if n == nil || isNull(n) {
		return nil
	}
	if n.Kind != yaml.SequenceNode {
		return []*yaml.Node{n}
	}
	items := make([]*yaml.Node, len(n.Content))
	for i, item := range n.Content {
		items[i] = resolve(item)
	}
	return items
}

// names reads a list of distinct words.
func (r *reader) names(n *yaml.Node, what string) []*yaml.Node {
	items := r.list(n)
	seen, each := make(map[string]bool, len(items)), "each of "+what
	return slices.DeleteFunc(items, func(item *yaml.Node) bool {
		name := r.text(item, each)
		repeated := seen[name] && name != ""
		if repeated {
			r.fail(item, "duplicate %q in %s.", name, what)
		}
		seen[name] = true
		return name == "" || repeated
	})
}

func (r *reader) text(n *yaml.Node, what string) string {
	if n == nil {
		return ""
	}
	if n.Kind != yaml.ScalarNode || isNull(n) || n.Value == "" || strings.ContainsFunc(n.Value, unicode.IsControl) {
		r.fail(n, "%s must be one line of text.", what)
		return ""
	}
	return n.Value
}

func (r *reader) flag(n *yaml.Node, what string, absent bool) bool {
	if n == nil {
		return absent
	}
	var value bool
	if isNull(n) || n.Decode(&value) != nil {
		r.fail(n, "%s must be true or false.", what)
	}
	return value
}

func (r *reader) number(n *yaml.Node, what string, most, absent int) int {
	if n == nil {
		return absent
	}
	// YAML reads 010 as eight, which nobody means by a level.
	value, err := strconv.Atoi(n.Value)
	if err != nil || n.ShortTag() != "!!int" || strconv.Itoa(value) != n.Value || value < 1 || value > most {
		r.fail(n, "%s must be a whole number from 1 to %d, with no quotes, point or leading zero.", what, most)
		return absent
	}
	return value
}

// require notes each key that the mapping at n lacks.
func (r *reader) require(n *yaml.Node, what string, fields map[string]*yaml.Node, keys ...string) {
	for _, key := range keys {
		if fields[key] == nil {
			r.fail(n, "%s needs the key %s.", what, key)
		}
	}
}
