package promises_test

import (
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/apikey"
	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// randomWithServices is Random with two of the people turned into service accounts: one of the platform, and one of an org.
// The platform's has a claim's role stored too, as the operator may give it. Some of the others are guests.
// Its policy allows groups and an org's own roles, of which it has none yet.
func randomWithServices(t *testing.T, seed int, options ...Option) *Population {
	blueprint := Blueprints().Example(seed)
	blueprint.Policy = strings.Replace(blueprint.Policy, "{", `{"groups": true, "custom_roles": {"permissions": ["notes.read", "notes.write", "roles.manage"]},`, 1)
	w := blueprint.Build(t, options...)
	ofPlatform, ofOrg := w.People[0], w.People[1]
	makeService(w, ofPlatform, uuid.Nil)
	claimRoles := policy.Keys(Policy(t, w.Value(`SELECT source FROM lintel.policies`)).ClaimRoles)
	w.Exec(`INSERT INTO lintel.grants (user_id, role) SELECT $1, unnest(($2::text[])[:1])`, ofPlatform.ID, claimRoles)

	// It belongs where it holds the most.
	org := uuid.MustParse(w.Value(`
		SELECT o.id::text FROM lintel.orgs o LEFT JOIN lintel.grants g ON g.org_id = o.id AND g.user_id = $1
		GROUP BY o.id ORDER BY count(g.role) DESC, o.name LIMIT 1`, ofOrg.ID))
	w.Exec(`DELETE FROM lintel.grants WHERE user_id = $1 AND org_id IS DISTINCT FROM $2`, ofOrg.ID, org)
	makeService(w, ofOrg, org)
	makeGuests(w)
	return w
}

// makeGuests makes a guest of every other person who has shares in an org, in place of their roles there.
// Of the rest, those with no org role stay as they are: with shares that give nothing.
func makeGuests(w *Population) {
	for n := 2; n < len(w.People); n += 2 {
		id := w.People[n].ID
		w.Exec(`UPDATE lintel.memberships SET kind = 'guest'
			WHERE user_id = $1 AND org_id IN (SELECT org_id FROM lintel.grants WHERE user_id = $1 AND resource_key IS NOT NULL)`, id)
		w.Exec(`DELETE FROM lintel.grants
			WHERE user_id = $1 AND scope_key IN (SELECT org_id FROM lintel.memberships WHERE user_id = $1 AND kind = 'guest')`, id)
	}
	w.Exec(`SELECT lintel.set_membership_end(org_id, user_id) FROM lintel.memberships WHERE kind = 'guest'`)
}

// makeService keeps the person's grants and status. Where a Clerk id or an address is asked for, the account's own id stands in.
func makeService(w *Population, p *Person, home uuid.UUID) {
	secret, keyID := apikey.New(), uuid.New()
	hash := secret.Hash()
	w.Exec(`UPDATE lintel.users SET service_of = $2, clerk_id = id, email = NULL, verified_emails = '{}' WHERE id = $1`, p.ID, home)
	w.Exec(`UPDATE lintel.memberships SET kind = 'service' WHERE user_id = $1`, p.ID)
	w.Exec(`INSERT INTO lintel.api_keys (id, user_id, hash, prefix, opens_authzen) VALUES ($1, $2, $3, $4, false)`, keyID, p.ID, hash[:], secret.Prefix())
	p.ClerkID, p.Email = p.String(), p.String()
	p.Token, p.KeyID = string(secret), keyID.String()
}

func hasKey(p *Person) bool { return p.KeyID != "" }

// withoutClaims is a person with a token that has no role in it. A key never has one.
func withoutClaims(p *Person) *Person {
	if hasKey(p) {
		return p
	}
	return p.WithClaims(nil)
}

// forRowSecurity is whom an app names to lintel.identify. For a service account that is its id, with claims that have no role.
func forRowSecurity(p *Person) *Person {
	if hasKey(p) {
		return p.WithClaims(nil)
	}
	return p
}
