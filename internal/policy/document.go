package policy

import (
	"cmp"
	"slices"

	"go.yaml.in/yaml/v3"
)

// Document reads another kind of file as strictly as a policy is read, and notes each fault with its line.
// A nil node is an absent key, and reads as the zero value.
type Document struct {
	Root *yaml.Node
	r    reader
}

// ReadDocument parses a file. The noun is what messages call it, such as "a file of cases".
func ReadDocument(name, noun string, source []byte) (*Document, error) {
	_, root, err := parseFile(name, source, genre{noun: noun})
	if err != nil {
		return nil, err
	}
	return &Document{Root: root, r: reader{file: name}}, nil
}

// Err is the Problems noted so far, or nil.
func (d *Document) Err() error {
	if len(d.r.problems) == 0 {
		return nil
	}
	slices.SortStableFunc(d.r.problems, func(a, b Problem) int { return cmp.Compare(a.Line, b.Line) })
	return d.r.problems
}

// Fail notes a fault at a node.
func (d *Document) Fail(n *yaml.Node, format string, args ...any) { d.r.fail(n, format, args...) }

// Entries visits a mapping in the file's order.
func (d *Document) Entries(n *yaml.Node, what string, visit func(key, value *yaml.Node)) {
	for _, e := range d.r.entries(n, what) {
		visit(e.key, e.value)
	}
}

// Fields reads a mapping that may have the known keys only.
func (d *Document) Fields(n *yaml.Node, what string, known ...string) map[string]*yaml.Node {
	return d.r.fields(n, what, known...)
}

// Require notes each key that the mapping at n lacks.
func (d *Document) Require(n *yaml.Node, what string, fields map[string]*yaml.Node, keys ...string) {
	d.r.require(n, what, fields, keys...)
}

// List reads a sequence. A lone value is a list of one.
func (d *Document) List(n *yaml.Node) []*yaml.Node { return d.r.list(n) }

// Names reads a list of distinct words.
func (d *Document) Names(n *yaml.Node, what string) []*yaml.Node { return d.r.names(n, what) }

// Text reads one line of text.
func (d *Document) Text(n *yaml.Node, what string) string { return d.r.text(n, what) }

// Flag reads true or false.
func (d *Document) Flag(n *yaml.Node, what string, absent bool) bool {
	return d.r.flag(n, what, absent)
}
