package graph_test

import (
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestASlugSpellsTheNameInLatinLetters(t *testing.T) {
	t.Parallel()
	admin := New(t, "default").User("ADMIN")
	for name, slug := range map[string]string{
		"Großmann Bau": "grossmann-bau", "Łódź Ærø": "lodz-aero", "Ромашка": "romashka", "学校": "xue-xiao",
		"Cafe\u0301": "cafe", "Ac\u200bme": "acme", "𝐁𝐨𝐥𝐝": "bold", "O'Hara_&_Sons": "o-hara-sons",
	} {
		admin.DoWith(map[string]any{"name": name}, `mutation($name: String!) { createOrg(input: {name: $name}) { slug } }`).Is("createOrg.slug", slug)
	}
}

func TestANameThatLooksBlankIsRefused(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	owner, acme := w.User("OWNER"), w.Org("Acme")
	for _, name := range []string{"\u3164", "\u115f\u1160", "\uffa0 \u200d", "\u2800", "\ufe0f", "\u034f", "\u0301"} {
		owner.Do(createOrg, `name: "`+name+`"`).Fails("BAD_USER_INPUT").Says("must not be empty")
		owner.Do(`mutation { updateOrg(input: {orgId: %q, name: "%s"}) { id } }`, acme, name).Fails("BAD_USER_INPUT")
	}
	owner.Do(createOrg, `name: "❤️"`).OK()
}

func TestNoOrgTakesAReservedSlug(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	owner, settings := w.User("OWNER"), w.Org("Settings")
	Must(t, w.Apply(Policy(t, "default").Source+"\nreserved_slugs: [new, settings]\n"))
	const update = `mutation { updateOrg(input: {orgId: %q, %s}) { slug } }`

	if slug := owner.Do(createOrg, `name: "New"`).OK().Text("createOrg.slug"); !strings.HasPrefix(slug, "new-") {
		t.Errorf("the slug is %q, want new with a suffix", slug)
	}
	owner.Do(createOrg, `name: "Acme", slug: "new"`).Fails("BAD_USER_INPUT").Says("reserved")
	owner.Do(update, settings, `slug: "new"`).Fails("BAD_USER_INPUT").Says("reserved")
	owner.Do(update, settings, `name: "Settings Ltd", slug: "settings"`).Is("updateOrg.slug", "settings")
}
