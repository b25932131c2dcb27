//go:build tools

package compat

import (
	"testing"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// The release leaves rows that this build would not have written. These tests show that they open no way round its rules.

// leftByTheRelease plays a story twice: with the release's part before the upgrade, and with it beside this build.
// The story starts on the release, and calls switchOver to go on with this build.
func leftByTheRelease(t *testing.T, story func(d *deployment, switchOver func())) {
	t.Parallel()
	t.Run("before the upgrade", func(t *testing.T) {
		t.Parallel()
		d := deploy(t)
		d.serve(released)
		story(d, func() { d.upgrade() })
	})
	t.Run("beside this build", func(t *testing.T) {
		t.Parallel()
		d := deploy(t)
		upgraded := d.serve(current)
		d.serve(released)
		story(d, func() { d.writeThrough(upgraded) })
	})
}

func TestAnIDThatTheReleaseDeletedCannotBeTakenOver(t *testing.T) {
	leftByTheRelease(t, func(d *deployment, switchOver func()) {
		olga, ann, mal := d.seedOwner(), d.signUp("Ann"), d.signUp("Mal")
		acme, gone, own := d.createOrg(ann, "Acme"), d.createOrg(ann, "Gone"), d.createOrg(mal, "Own")
		moe := d.newMember(ann, "Moe", "ORG_MEMBER", acme)
		plans := d.createFolder(ann, "plans", acme)
		drafts := d.createFolder(ann, "drafts", plans)
		files := d.createFolder(ann, "files", gone)
		imported := folder("imported")
		d.operate("import", fileWith(d.t, "folders.csv", "clerk_id,org,resource\n,gone,folder:imported\n"))
		d.write(ann, `deleteResource(resource: %s)`, plans)
		d.write(ann, `deleteOrg(orgId: %q)`, gone)
		switchOver()

		for _, id := range []folder{plans, drafts, files, imported} {
			d.tryCreateFolder(mal, id, own).Fails("CONFLICT", "TAKEN")
		}
		d.tryCreateFolder(moe, plans, acme).Fails("CONFLICT", "TAKEN")

		d.tryCreateFolder(mal, "never-used", own).OK()
		d.tryCreateFolder(ann, plans, acme).OK()
		d.tryCreateFolder(ann, drafts, plans).OK()
		d.tryCreateFolder(olga, files, acme).OK()
	})
}

func TestAnInvitationThatTheReleaseLeftOpenBringsNoFormerMemberBack(t *testing.T) {
	leftByTheRelease(t, func(d *deployment, switchOver func()) {
		olga, ann, cy, di := d.seedOwner(), d.signUp("Ann"), d.signUp("Cy"), d.signUp("Di")
		acme := d.createOrg(ann, "Acme")
		toCy := d.invite(ann, cy.Email, "ORG_ADMIN", acme)
		toDi := d.invite(ann, di.Email, "ORG_ADMIN", acme)
		d.grantTimedRole(olga, cy, "ORG_MEMBER", acme)
		d.grantTimedRole(olga, di, "ORG_MEMBER", acme)
		d.setStatus(ann, cy, "SUSPENDED", acme)
		d.letExpire(ann, cy, "ORG_MEMBER", acme)
		switchOver()
		d.letExpire(ann, di, "ORG_MEMBER", acme)

		d.by(cy).Accept(toCy).Fails("CONFLICT", "CLOSED")
		d.by(di).Accept(toDi).Fails("CONFLICT", "CLOSED")
		d.holds(cy, acme)
		d.holds(di, acme)

		d.join(ann, di, "ORG_MEMBER", acme)
	})
}

func TestTheLogKeepsTheEventsOfSomeoneWhoLeftUnderTheRelease(t *testing.T) {
	leftByTheRelease(t, func(d *deployment, switchOver func()) {
		olga, ann := d.seedOwner(), d.signUp("Ann")
		acme := d.createOrg(ann, "Acme")
		plans := d.createFolder(ann, "plans", acme)
		arne := d.newMember(ann, "Arne", "ORG_ADMIN", acme)
		pat := d.newMember(ann, "Pat", "ORG_MEMBER", acme)
		d.changeRole(ann, pat, "FOLDER_VIEW", plans)
		d.leave(pat, acme)
		bea := d.newMember(ann, "Bea", "ORG_MEMBER", acme)
		d.changeRole(ann, bea, "FOLDER_EDIT", plans)
		d.changeRole(olga, bea, "ORG_OWNER", acme)
		d.leave(bea, acme)
		switchOver()

		const log = `{ auditLog(orgId: %q, userId: %q) { nodes { role resourceId } } }`
		const shares = `auditLog.nodes.#(resourceId=="plans")#.role`
		d.by(arne).Do(log, acme, pat).OK().Lists(shares, "FOLDER_VIEW")
		// Bea left as an owner, which is above an admin's ceiling.
		d.by(ann).Do(log, acme, bea).OK().Lists(shares, "FOLDER_EDIT")
		d.by(arne).Do(log, acme, bea).OK().Lists("auditLog.nodes")
	})
}

func TestASuspensionOutlivesAMembershipThatEndedUnderTheRelease(t *testing.T) {
	leftByTheRelease(t, func(d *deployment, switchOver func()) {
		olga, ann := d.seedOwner(), d.signUp("Ann")
		acme := d.createOrg(ann, "Acme")
		mia := d.newMember(ann, "Mia", "MANAGER", acme)

		left := d.newMember(ann, "Dan", "ORG_ADMIN", acme)
		d.setStatus(ann, left, "SUSPENDED", acme)
		d.leave(left, acme)

		removed := d.newMember(ann, "Rex", "ORG_ADMIN", acme)
		d.setStatus(ann, removed, "SUSPENDED", acme)
		d.write(ann, `removeMember(input: {orgId: %q, userId: %q}) { role }`, acme, removed)

		expired := d.signUp("Sid")
		d.grantTimedRole(olga, expired, "ORG_ADMIN", acme)
		d.setStatus(ann, expired, "SUSPENDED", acme)
		d.letExpire(ann, expired, "ORG_ADMIN", acme)

		reinstated := d.newMember(ann, "Ray", "ORG_ADMIN", acme)
		d.setStatus(ann, reinstated, "SUSPENDED", acme)
		d.setStatus(ann, reinstated, "ACTIVE", acme)
		d.leave(reinstated, acme)
		switchOver()

		// A manager could not have reinstated an admin, and the owner could.
		for _, former := range []*Person{left, removed, expired} {
			d.by(former).Accept(d.invite(mia, former.Email, "ORG_MEMBER", acme)).Fails("FORBIDDEN", "SUSPENDED")
			d.holds(former, acme)
			d.join(ann, former, "ORG_MEMBER", acme)
			d.sees(former, `{ viewer { orgRoles { status } } }`, "viewer.orgRoles.#.status", []string{"ACTIVE"})
		}
		d.join(mia, reinstated, "ORG_MEMBER", acme)
	})
}

// movedAddress is an invitation to an address that has passed from one person to another.
type movedAddress struct {
	invitation     string
	former, holder *Person
}

// moveAnAddress loses the webhook about the former holder, so that the release stores the address for both.
func (d *deployment) moveAnAddress() movedAddress {
	ann, former, holder := d.signUp("Ann"), d.signUp("Fay"), d.signUp("Hal")
	address := former.Email
	d.editInClerk(former, func(p *clerk.Profile) {
		p.Email = "elsewhere@example.com"
		p.VerifiedEmails = []string{p.Email}
	})
	moved := d.editInClerk(holder, func(p *clerk.Profile) { p.VerifiedEmails = append(p.VerifiedEmails, address) })
	d.webhook("user.updated", devenv.UserJSON(moved))
	invitation := d.invite(ann, address, "ORG_ADMIN", d.createOrg(ann, "Acme"))
	return movedAddress{invitation: invitation, former: former, holder: holder}
}

func TestAnAddressThatTheReleaseLeftWithTwoPeopleIsItsNewHolders(t *testing.T) {
	leftByTheRelease(t, func(d *deployment, switchOver func()) {
		moved := d.moveAnAddress()
		switchOver()

		d.by(moved.former).Accept(moved.invitation).Fails("FORBIDDEN")
		d.by(moved.holder).Accept(moved.invitation).OK()
	})
}

// With Clerk down, only what is stored can decide. The migration mends that once,
// so this does not hold for an address that a released replica moves afterwards.
func TestTheMigrationTakesAnAddressFromItsFormerHolder(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	d.serve(released)
	moved := d.moveAnAddress()
	d.upgrade()

	d.Clerk.Down.Store(true)
	d.by(moved.former).Accept(moved.invitation).Fails("FORBIDDEN")
	d.by(moved.holder).Accept(moved.invitation).OK()
}
