package testkit

import (
	"slices"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/policy"
)

// declaringAll adds to a policy, for no role, the permissions that an adopter's own fields ask for.
// Without them no preset would start in their clone. With Lintel's schema alone there are none.
func declaringAll(t testing.TB, p *policy.Policy) *policy.Policy {
	t.Helper()
	var lacking []*yaml.Node
	for _, field := range access.Fields(graph.Schema()) {
		name := field.Permission()
		if _, known := field.PermissionIn(p); name != "" && !known && !slices.ContainsFunc(lacking, func(n *yaml.Node) bool { return n.Value == name }) {
			lacking = append(lacking, &yaml.Node{Kind: yaml.ScalarNode, Value: name})
		}
	}
	if lacking == nil {
		return p
	}
	var document yaml.Node
	Must(t, yaml.Unmarshal([]byte(p.Source), &document))
	top := document.Content[0]
	key := slices.IndexFunc(top.Content, func(n *yaml.Node) bool { return n.Value == "permissions" })
	if key < 0 {
		key = len(top.Content)
		top.Content = append(top.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: "permissions"}, &yaml.Node{Kind: yaml.SequenceNode})
	}
	top.Content[key+1].Content = append(top.Content[key+1].Content, lacking...)
	source, err := yaml.Marshal(&document)
	Must(t, err)
	p, err = policy.Parse(p.Name, source)
	Must(t, err)
	return p
}
