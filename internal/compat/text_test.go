//go:build tools

package compat

import (
	"fmt"
	"testing"

	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestBothBuildsFindWhatTheReleaseWroteBeforeAndAfterTheMigration(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	old := d.serve(released)
	olga := d.seedOwner()
	d.by(d.Newcomer(devenv.ProfileOf("ip@example.com", "Inés Peña"))).Do(`{ viewer { id } }`).OK()
	acme := d.createOrg(olga, "Großmann Bau")
	d.serve(current)
	d.writeThrough(old)
	d.by(d.Newcomer(devenv.ProfileOf("zl@example.com", "Zoë Lind"))).Do(`{ viewer { id } }`).OK()
	d.createOrg(olga, "Café Øst")

	for _, search := range []string{"INES", "Inés", "pena ines", "ip@example.com", "zoe", "Lind Zoë"} {
		d.sees(olga, fmt.Sprintf(`{ users(search: %q) { totalCount } }`, search), "users.totalCount", 1)
	}
	for _, search := range []string{"bau grossmann", "ost cafe"} {
		d.sees(olga, fmt.Sprintf(`{ orgs(search: %q) { totalCount } }`, search), "orgs.totalCount", 1)
	}
	d.sees(olga, fmt.Sprintf(`{ org(id: %q) { slug } }`, acme), "org.slug", "gro-mann-bau")
}

func TestAddressesThatTheReleaseStoredReachTheirOwners(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	old := d.serve(released)
	ann := d.signUp("Ann")
	acme := d.createOrg(ann, "Acme")
	signUpAs := func(email string) *Person {
		p := d.Newcomer(devenv.ProfileOf(email, "Invitee"))
		p.Via(old.api).Do(`{ viewer { id } }`).OK()
		return p
	}
	invited := map[*Person]string{
		signUpAs("bo@example.com"):    d.invite(ann, "bo@example.com\u200b", "ORG_MEMBER", acme),
		signUpAs("cy@bücher.example"): d.invite(ann, "cy@xn--bcher-kva.example", "ORG_MEMBER", acme),
	}
	lookalike := signUpAs("b\u200bo@example.com")
	formerHolder := signUpAs("fay@bücher.example")
	d.Exec(`UPDATE lintel.users SET clerk_updated_at = '2020-01-01' WHERE clerk_id = $1`, formerHolder.ClerkID)
	invited[signUpAs("fay@xn--bcher-kva.example")] = d.invite(ann, "fay@bücher.example", "ORG_MEMBER", acme)

	upgraded := d.serve(current)
	d.writeThrough(old)
	invited[signUpAs("di@xn--bcher-kva.example")] = d.invite(ann, "di@bücher.example", "ORG_MEMBER", acme)
	invited[signUpAs("ed@bücher.example")] = d.invite(ann, "ed@xn--bcher-kva.example", "ORG_MEMBER", acme)

	const received = `{ viewer { invitations { nodes { id } } } }`
	for _, other := range []*Person{lookalike, formerHolder} {
		other.Via(upgraded.api).Do(received).OK().Lists("viewer.invitations.nodes.#.id")
	}
	for invitee, id := range invited {
		invitee.Via(upgraded.api).Do(received).OK().Lists("viewer.invitations.nodes.#.id", id)
		invitee.Via(upgraded.api).Accept(id).OK()
	}
}
