package bulk

import (
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// tidyName is equal for two names that look the same on a screen.
func tidyName(name string) string {
	visible := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, name)
	return norm.NFC.String(strings.Join(strings.Fields(visible), " "))
}

// looseName is equal for two names that differ only in case, accents or spacing.
// The marks of scripts such as Thai are no accents, and stay.
func looseName(name string) string {
	return strings.Map(func(r rune) rune {
		isAccent := r >= '\u0300' && r <= '\u036f'
		if isAccent || unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, norm.NFKD.String(cases.Fold().String(name)))
}

// roleNames finds a role by its key, an alias or its label.
type roleNames struct {
	rules   *authz.Rules
	byLabel map[string][]*policy.Role
}

var withoutJoiners = strings.NewReplacer("-", "", "_", "")

func labelKey(text string) string { return looseName(withoutJoiners.Replace(text)) }

func newRoleNames(rules *authz.Rules) roleNames {
	n := roleNames{rules: rules, byLabel: map[string][]*policy.Role{}}
	for _, role := range rules.Roles {
		if role.Retired || role.Claim != nil {
			continue
		}
		for key := range lists.GroupBy(role.Label.Texts(), labelKey) {
			n.byLabel[key] = append(n.byLabel[key], role)
		}
	}
	return n
}

func (n roleNames) labelled(text string) []*policy.Role { return n.byLabel[labelKey(text)] }

// find prefers a key or an alias to a label. A role that it returns may not fit the kind of scope, if none does.
func (n roleNames) find(text, kind string) (*policy.Role, error) {
	named := n.rules.Role(text)
	if named != nil && named.HeldAt(kind) {
		return named, nil
	}
	labelled := n.labelled(text)
	fitting := lists.Filter(labelled, func(role *policy.Role) bool { return role.HeldAt(kind) })
	switch {
	case len(fitting) > 1:
		return nil, fault.New(fault.BadInput, "%s is the label of %s. Write the key of one.", fault.Quote(text), strings.Join(policy.Keys(fitting), " and "))
	case len(fitting) == 1:
		return fitting[0], nil
	case named == nil && len(labelled) > 0:
		return labelled[0], nil
	}
	return n.rules.NamedRole(text)
}

// kindsFor lists the kinds of scope at which the text names some role.
func (n roleNames) kindsFor(text string) []string {
	var kinds []string
	if named := n.rules.Role(text); named != nil {
		kinds = append(kinds, named.Scopes...)
	}
	for _, role := range n.labelled(text) {
		kinds = append(kinds, role.Scopes...)
	}
	return kinds
}
