package graph_test

import (
	"testing"
	"time"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// asSuperAdmin is the person with a token of a minute ago, which has the claim of storefront's SUPER_ADMIN.
// secondFactor is how many minutes ago that was verified, or -1 for never.
func asSuperAdmin(p *Person, secondFactor int) *Person {
	return p.WithClaims(Claims{
		"app_metadata": map[string]any{"role": "super-admin"},
		"fva":          []int{0, secondFactor},
		"iat":          time.Now().Add(-time.Minute).Unix(),
	})
}

func TestARoleFromAClaimShieldsItsHolderFromThoseBelow(t *testing.T) {
	for story, secondFactor := range map[string]int{"with a second factor": 0, "without one": -1} {
		t.Run(story, func(t *testing.T) {
			t.Parallel()
			w := New(t, "storefront")
			team := w.Org("Team")
			owner, admin := w.Named("Owner").Holding(Platform, "OWNER"), w.Named("Admin").Holding(Platform, "ADMIN")
			teamOwner := w.Named("Team Owner").Holding(team, "OWNER")
			root := w.Named("Root").Holding(team, "MEMBER")
			asSuperAdmin(root, secondFactor).Do(`{ viewer { id } }`).OK()

			w.Unchanged(func() {
				admin.SetStatus(root, "SUSPENDED", Platform).Fails("FORBIDDEN", "CEILING")
				owner.ChangeRole(root, "DESIGNER", Platform).Fails("FORBIDDEN", "CEILING")
				teamOwner.Do(remove, team, root).Fails("FORBIDDEN", "CEILING")
			})
			admin.Do(`{ user(id: %q) { email } }`, root).Fails("FORBIDDEN")
			admin.Do(`{ users { totalCount nodes { name } } }`).Is("users.totalCount", 2).Lists("users.nodes.#.name", "Admin", "Team Owner")
			teamOwner.Do(`{ orgRoles { totalCount nodes { name } } }`).Is("orgRoles.totalCount", 1).Lists("orgRoles.nodes.#.name", "Team Owner")
			admin.SetStatus(teamOwner, "ACTIVE", Platform).OK()
		})
	}
}

func TestOnlyANewerTokenTakesTheShieldOfAClaimAway(t *testing.T) {
	t.Parallel()
	w := New(t, "storefront")
	admin, root := w.User("ADMIN"), w.Named("Root")
	claiming := asSuperAdmin(root, 0)
	claiming.Do(`{ viewer { role } }`).Is("viewer.role", "SUPER_ADMIN")

	older := root.WithClaims(Claims{"iat": time.Now().Add(-2 * time.Minute).Unix()})
	older.Do(`{ viewer { id } }`).OK()
	admin.SetStatus(root, "ACTIVE", Platform).Fails("FORBIDDEN", "CEILING")

	root.Do(`{ viewer { id } }`).OK()
	claiming.Do(`{ viewer { id } }`).OK()
	admin.SetStatus(root, "SUSPENDED", Platform).OK()
}

func TestAClaimThatWasSeenEarlierGivesNoRight(t *testing.T) {
	t.Parallel()
	w := New(t, "storefront")
	root, designer := w.Named("Root"), w.User("DESIGNER")
	app := w.App(w.Value(`SELECT current_user::text`))
	const mayBill = `SELECT lintel.can('billing.manage')`
	claiming := asSuperAdmin(root, 0)
	claiming.Do(`{ users { totalCount } }`).OK()
	Contains(t, app.Answer(claiming, mayBill), "true")

	older := root.WithClaims(Claims{"iat": time.Now().Add(-2 * time.Minute).Unix()})
	for _, p := range []*Person{older, asSuperAdmin(root, -1)} {
		p.Do(`{ viewer { role } }`).Is("viewer.role", "MEMBER")
		p.Do(`{ users { totalCount } }`).Fails("FORBIDDEN")
		p.SetStatus(designer, "SUSPENDED", Platform).Fails("FORBIDDEN")
		Contains(t, app.Answer(p, mayBill), "false")
	}
}
