package presets_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

var storefrontRoles = []string{"OWNER", "ADMIN", "DESIGNER", "SALES_REP", "MEMBER"}

func storefrontTeam(w *World, at Place) (team []*Person) {
	for _, role := range storefrontRoles {
		team = append(team, w.Member(at, role))
	}
	return team
}

// claiming is the person with a role in their token, and so many minutes since their second factor. -1 is never.
func claiming(p *Person, role string, secondFactor int) *Person {
	return p.WithClaims(Claims{"app_metadata": Claims{"role": role}, "fva": []int{0, secondFactor}})
}

func TestStorefrontPermissions(t *testing.T) {
	w := start(t, "storefront")
	shop, other := w.Org("Shop"), w.Org("Other")
	staff, team := storefrontTeam(w, Platform), storefrontTeam(w, shop)
	super := claiming(w.Named("Super"), "super-admin", 0)
	w.Named("New").Do(`{ viewer { role } roles { key } }`).Is("viewer.role", "MEMBER").
		Lists("roles.#.key", "SUPER_ADMIN", "OWNER", "ADMIN", "DESIGNER", "SALES_REP", "MEMBER")

	const matrix = `
		roles.manage     ✓ - - -   -    ✓
		billing.manage   ✓ ✓ - -   -    ✓
		members.manage   ✓ ✓ - -   -    ✓
		invites.manage   ✓ ✓ - -   -    ✓
		rules.manage     ✓ ✓ - -   -    ✓
		products.manage  ✓ ✓ ✓ -   -    ✓
		designs.manage   ✓ ✓ ✓ -   -    ✓
		assets.manage    ✓ ✓ ✓ -   -    ✓
		quotes.manage    ✓ ✓ - ✓   -    ✓
		settings.manage  ✓ ✓ ✓ ✓   ✓    ✓
		quotes.create    ✓ ✓ - own own  ✓
		quotes.read      ✓ ✓ - own own  ✓
		quotes.update    ✓ ✓ - own -    ✓`
	permissions(t, Platform, append(staff, super), matrix)
	permissions(t, shop, append(team, super), matrix)

	// No stored role cascades, and none leaves its org.
	for i := range storefrontRoles {
		staff[i].Do(`{ viewer { permissions(orgId: %q) } }`, shop).Lists("viewer.permissions")
		team[i].Do(`{ viewer { here: permissions there: permissions(orgId: %q) } }`, other).
			Lists("viewer.here", "quotes.create:own", "quotes.read:own", "settings.manage").Lists("viewer.there")
	}
}

func TestStorefrontRoutesAndNav(t *testing.T) {
	w := start(t, "storefront")
	super := claiming(w.Named("Super"), "super-admin", 0)
	for _, at := range []Place{Platform, w.Org("Shop")} {
		team := storefrontTeam(w, at)
		routes(t, append(team, super, w.Anonymous()), `
			/                    ✓ ✓ ✓ ✓ ✓  ✓  ✓
			/builder             ✓ ✓ ✓ ✓ ✓  ✓  ✓
			/builder/shirt       ✓ ✓ ✓ ✓ ✓  ✓  ✓
			/home                ✓ ✓ ✓ ✓ /  ✓  /auth/sign-in
			/home/products       ✓ ✓ ✓ / /  ✓  /auth/sign-in
			/home/designs        ✓ ✓ ✓ / /  ✓  /auth/sign-in
			/home/assets         ✓ ✓ ✓ / /  ✓  /auth/sign-in
			/home/assets/fonts   ✓ ✓ ✓ / /  ✓  /auth/sign-in
			/home/quotes         ✓ ✓ / ✓ /  ✓  /auth/sign-in
			/home/settings       ✓ ✓ / ✓ /  ✓  /auth/sign-in
			/home/products/42    ✓ ✓ ✓ / /  ✓  /auth/sign-in
			/home/designs/7/edit ✓ ✓ ✓ / /  ✓  /auth/sign-in
			/home/quotes/42      ✓ ✓ / ✓ /  ✓  /auth/sign-in
			/home/settings/team  ✓ ✓ / ✓ /  ✓  /auth/sign-in
			/home/unlisted/page  ✓ ✓ ✓ ✓ /  ✓  /auth/sign-in
			/admin               / / / / /  ✓  /auth/sign-in
			/admin/accounts      / / / / /  ✓  /auth/sign-in
			/auth/sign-in        ✓ ✓ ✓ ✓ ✓  ✓  ✓
			/auth/verify         ✓ ✓ ✓ ✓ ✓  ✓  ✓`)
		for _, p := range team[:2] {
			sees(p, "/", "Home", "Products", "Designs", "Assets", "Quotes", "Settings").
				Lists("viewer.nav.3.children.#.label", "Colors", "Palettes", "Fonts", "Graphics")
		}
		sees(team[2], "/", "Home", "Products", "Designs", "Assets")
		sees(team[3], "/", "Quotes", "Settings")
		sees(team[4], "/")
	}
	sees(super, "/", "Home", "Products", "Designs", "Assets", "Quotes", "Settings", "Accounts", "Content").
		Lists("viewer.nav.7.children.#.href", "/home/products", "/home/designs", "/home/assets", "/home/quotes")
}

func TestStorefrontSuperAdminComesFromAClaimAndASecondFactor(t *testing.T) {
	w := start(t, "storefront")
	shop := w.Org("Shop")
	rep, owner, member := w.User("SALES_REP"), w.User("OWNER"), w.Member(shop, "MEMBER")
	super, unverified := claiming(rep, "super-admin", 3), claiming(rep, "super-admin", -1)
	noFactors := rep.WithClaims(Claims{"app_metadata": Claims{"role": "super-admin"}, "fva": nil})
	callers := []*Person{super, unverified, noFactors, claiming(rep, "admin", 0), rep}

	table(t, callers, `role SUPER_ADMIN SALES_REP SALES_REP SALES_REP SALES_REP`, func(p *Person, _, role string) {
		p.Do(`{ viewer { role } }`).Is("viewer.role", role)
	})
	routes(t, callers, `
		/admin          ✓  /auth/verify  /auth/verify  /  /
		/home/quotes    ✓  ✓             ✓             ✓  ✓
		/home/products  ✓  /auth/verify  /auth/verify  /  /`)
	for _, path := range []string{"/home", "/home/other", "/home/products/42", "/home/designs", "/home/assets/fonts", "/home/quotes", "/home/settings"} {
		routes(t, []*Person{claiming(member, "super-admin", -1), member}, path+" /auth/verify /")
	}
	sees(unverified, "/", "Quotes", "Settings")
	unverified.ChangeRole(member, "DESIGNER", Platform).Fails("FORBIDDEN")

	owner.ChangeRole(member, "SUPER_ADMIN", Platform).Fails("BAD_USER_INPUT").Says("token claim")
	super.ChangeRole(member, "SUPER_ADMIN", Platform).Fails("BAD_USER_INPUT").Says("token claim")
	owner.Do(`{ user(id: %q) { grants { role } } }`, rep).Fails("FORBIDDEN", "CEILING")
	super.Do(`{ user(id: %q) { grants { role } } }`, rep).Lists("user.grants.#.role", "SALES_REP")

	super.ChangeRole(owner, "MEMBER", Platform).OK().Is("changeRole.previousRole", "OWNER")
	super.ChangeRole(owner, "OWNER", Platform).OK()
	super.ChangeRole(member, "OWNER", shop).OK().Is("changeRole.previousRole", "MEMBER")

	// The claim's path and value are the policy's to name.
	Must(t, w.Apply(Edited(t, "storefront", "path: app_metadata.role, value: super-admin", "path: staff.groups, value: root")))
	routes(t, []*Person{super, rep.WithClaims(Claims{"staff": Claims{"groups": []string{"ops", "root"}}, "fva": []int{0, 0}})}, `/admin / ✓`)
}
