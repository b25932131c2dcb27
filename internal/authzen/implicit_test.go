package authzen_test

import "testing"

func TestAResourceOfAnImplicitKindNeedsNoRegistering(t *testing.T) {
	t.Parallel()
	b := newBackEnd(t, "locations")
	admin, ada := b.User("ADMIN"), b.Named("Ada")
	b.can(admin, "roles.manage", thing("location", "new"), true)
	b.can(ada, "roles.manage", thing("location", "new"), false)
	b.can(admin, "roles.manage", thing("location", "no\x00id"), false)
	b.finds("subject", question("", "roles.manage", thing("location", "new")), 5, admin.ClerkID)
	b.finds("resource", question(admin, "roles.manage", thing("location", "")), 5)
}
