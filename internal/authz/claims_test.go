package authz_test

import (
	"encoding/json"
	"testing"
)

func TestClaimed(t *testing.T) {
	const root = `{"meta": {"role": "root"}}`
	for _, row := range []struct {
		story, claims    string
		edit             []string
		secondFactor     bool
		held, unverified string
	}{
		{"the value", root, nil, true, "ROOT", ""},
		{"a list that has it", `{"meta": {"role": ["x", {}, "root"]}}`, nil, true, "ROOT", ""},
		{"another value", `{"meta": {"role": "Root"}}`, nil, true, "", ""},
		{"a path that ends early", `{"meta": "root"}`, nil, true, "", ""},
		{"no second factor", root, nil, false, "", "ROOT"},
		{"none is asked for", root, []string{"value: root", "value: root, second_factor: false"}, false, "ROOT", ""},
		{"a path about the active Clerk org", `{"o": {"rol": "root"}}`, []string{"meta.role", "o.rol"}, true, "", ""},
	} {
		var claims map[string]any
		if err := json.Unmarshal([]byte(row.claims), &claims); err != nil {
			t.Fatal(err)
		}
		held, unverified := newFirm(t, row.edit...).Claimed(claims, row.secondFactor)
		expect(t, row.story+", held", phrasesOf(held), row.held)
		expect(t, row.story+", unverified", phrasesOf(unverified), row.unverified)
	}
}
