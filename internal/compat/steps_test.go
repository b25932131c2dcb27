//go:build tools

package compat

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// The steps of the stories. Each goes through the API or a command, and must succeed.

// farOff is the end of a timed role that stays live.
const farOff = "2090-01-01T00:00:00Z"

// A scope is the platform, an org or a folder. Arg names it in a query.
type scope interface{ Arg() string }

// A folder is known by its id, and prints as a ResourceRef literal.
type folder string

func (f folder) String() string { return fmt.Sprintf(`{kind: "folder", id: %q}`, string(f)) }
func (f folder) Arg() string    { return "resource: " + f.String() }

// write runs one mutation, given without the braces around it.
func (d *deployment) write(actor *Person, format string, args ...any) *Result {
	d.t.Helper()
	result := d.by(actor).Do("mutation { "+format+" }", args...).OK()
	if !result.Succeeded() {
		d.t.FailNow()
	}
	return result
}

// profileOf is Clerk's user for a name: Ann is user_ann, and has verified ann@example.com.
func profileOf(name string) clerk.Profile {
	profile := devenv.ProfileOf(strings.ToLower(name)+"@example.com", name)
	profile.ID = "user_" + strings.ToLower(name)
	return profile
}

// signUp makes someone's first request.
func (d *deployment) signUp(name string) *Person {
	d.t.Helper()
	p := d.Newcomer(profileOf(name))
	p.ID = d.idAt(d.by(p).Do(`{ viewer { id } }`).OK(), "viewer.id")
	return p
}

func (d *deployment) idAt(result *Result, path string) uuid.UUID {
	d.t.Helper()
	id, err := uuid.Parse(result.Text(path))
	Must(d.t, err)
	return id
}

// seedOwner signs Olga up as the platform's owner.
func (d *deployment) seedOwner() *Person {
	d.t.Helper()
	owner := d.signUp("Olga")
	d.operate("seed-owner", "--email", owner.Email)
	return owner
}

// operate runs a command with the build whose turn it is.
func (d *deployment) operate(args ...string) {
	d.t.Helper()
	d.run(d.nextWriter().build, args...)
}

func (d *deployment) createOrg(owner *Person, name string) (org Place) {
	d.t.Helper()
	org.Org = d.idAt(d.write(owner, `createOrg(input: {name: %q}) { id }`, name), "createOrg.id")
	return org
}

// invite returns the invitation's id.
func (d *deployment) invite(sender *Person, email, role string, org Place) string {
	d.t.Helper()
	return d.write(sender, `invite(input: {orgId: %q, email: %q, role: %s}) { id }`, org, email, role).Text("invite.id")
}

// join has someone accept an invitation.
func (d *deployment) join(sender, invitee *Person, role string, org Place) {
	d.t.Helper()
	d.write(invitee, `acceptInvitation(id: %q) { role }`, d.invite(sender, invitee.Email, role, org))
}

// newMember signs someone up, and has them join.
func (d *deployment) newMember(sender *Person, name, role string, org Place) *Person {
	d.t.Helper()
	member := d.signUp(name)
	d.join(sender, member, role, org)
	return member
}

func (d *deployment) leave(member *Person, org Place) {
	d.t.Helper()
	d.write(member, `leaveOrg(orgId: %q) { id }`, org)
}

func (d *deployment) changeRole(actor, target *Person, role string, at scope) {
	d.t.Helper()
	d.write(actor, `changeRole(input: {userId: %q, role: %s, reason: "Asked for it", %s}) { role }`, target, role, at.Arg())
}

func (d *deployment) revokeRole(actor, target *Person, role string, at scope) {
	d.t.Helper()
	d.write(actor, `revokeRole(input: {userId: %q, role: %s, %s}) { role }`, target, role, at.Arg())
}

const grantRoleUntil = `grantRole(input: {userId: %q, role: %s, expiresAt: %q, %s}) { role }`

func (d *deployment) grantTimedRole(actor, target *Person, role string, at scope) {
	d.t.Helper()
	d.write(actor, grantRoleUntil, target, role, farOff, at.Arg())
}

// letExpire brings the end of a timed role close and waits for it, so that the role ends with no code running.
func (d *deployment) letExpire(actor, target *Person, role string, at scope) {
	d.t.Helper()
	actor = d.by(actor)
	var end time.Time
	var result *Result
	// On a slow machine the end may have passed when the request is read, which is refused.
	Eventually(d.t, "an end close by is taken", func() bool {
		end = time.Now().Add(300 * time.Millisecond).UTC()
		result = actor.Do("mutation { "+grantRoleUntil+" }", target, role, end.Format(time.RFC3339Nano), at.Arg())
		return result.Error("extensions.code") != "BAD_USER_INPUT"
	})
	result.OK()
	Eventually(d.t, "the role has ended", func() bool { return d.Value(`SELECT clock_timestamp() > $1`, end) == "true" })
}

func (d *deployment) setStatus(actor, target *Person, status string, at scope) {
	d.t.Helper()
	d.write(actor, `setUserStatus(input: {userId: %q, status: %s, %s}) { id }`, target, status, at.Arg())
}

// tryCreateFolder may be refused.
func (d *deployment) tryCreateFolder(actor *Person, id folder, under scope) *Result {
	d.t.Helper()
	where := strings.Replace(under.Arg(), "resource:", "parent:", 1)
	return d.by(actor).Do(`mutation { createResource(input: {kind: "folder", id: %q, %s}) { id } }`, string(id), where)
}

func (d *deployment) createFolder(actor *Person, id folder, under scope) folder {
	d.t.Helper()
	d.tryCreateFolder(actor, id, under).OK()
	return id
}

// webhook delivers one of Clerk's events to the replica whose turn it is.
func (d *deployment) webhook(kind string, data map[string]any) {
	d.t.Helper()
	d.Replica = d.nextWriter().api
	if result := d.Webhook(kind, data); result.Status/100 != 2 {
		d.t.Fatalf("the webhook %s: %d %s", kind, result.Status, result.Body)
	}
}

// editInClerk changes someone's profile in Clerk, and returns it. Lintel is not told.
func (d *deployment) editInClerk(p *Person, edit func(*clerk.Profile)) clerk.Profile {
	profile := d.Clerk.Users()[p.ClerkID]
	edit(&profile)
	profile.UpdatedAt = profile.UpdatedAt.Add(time.Millisecond)
	d.Clerk.SetUser(profile)
	return profile
}

func (d *deployment) setBanned(p *Person, banned bool) {
	d.t.Helper()
	profile := d.editInClerk(p, func(profile *clerk.Profile) { profile.Banned = banned })
	d.webhook("user.updated", devenv.UserJSON(profile))
}

func (d *deployment) deleteInClerk(p *Person) {
	d.t.Helper()
	d.Clerk.DeleteUser(p.ClerkID)
	d.webhook("user.deleted", map[string]any{"id": p.ClerkID, "deleted": true})
}

// backEnd is a caller of AuthZEN.
func (d *deployment) backEnd() *Person {
	caller := d.Anonymous()
	caller.Token = apiKey
	return caller
}

// reads checks whether someone may read a folder's files: by AuthZEN on each replica, and by the SQL function.
func (d *deployment) reads(p *Person, f folder, want bool) {
	d.t.Helper()
	question := fmt.Sprintf(`{"subject": {"type": "user", "id": %q}, "action": {"name": "files.read"}, "resource": {"type": "folder", "id": %q}}`,
		p.ClerkID, string(f))
	d.onEachReplica(d.backEnd(), func(backEnd *Person) {
		d.t.Helper()
		answer := backEnd.Send(http.MethodPost, "/access/v1/evaluation", question).HTTP(http.StatusOK)
		if gjson.Get(answer.Body, "decision").Bool() != want {
			d.t.Errorf("may %s read %s? AuthZEN says %s", p.Name, string(f), answer.Body)
		}
	})
	const inSQL = `WITH caller AS MATERIALIZED (SELECT lintel.identify($1)) SELECT lintel.can('files.read', NULL, 'folder', $2) FROM caller`
	if got := d.Value(inSQL, p.ClerkID, string(f)); got != fmt.Sprint(want) {
		d.t.Errorf("may %s read %s? lintel.can says %s", p.Name, string(f), got)
	}
}
