package graph_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestAnOwnerStepsDownToTheHighestRoleThatFitsThem(t *testing.T) {
	t.Parallel()
	w := New(t, "academy")
	agency := w.Org("Agency")
	creator := w.User("CREATOR").Holding(agency, "AGENCY_OWNER")
	reviewer := w.User("REVIEWER").Holding(agency, "AGENCY_REVIEWER")

	creator.Do(transfer, agency, reviewer).OK()
	creator.Do(`{ viewer { role } }`).Is("viewer.role", "AGENCY_CREATOR")

	reviewer.Do(transfer, agency, creator).OK()
	reviewer.Do(`{ viewer { role } }`).Is("viewer.role", "AGENCY_REVIEWER")
}

func TestAnOwnerWhomNoLowerRoleFitsNeedsAPlatformAdminToHandOver(t *testing.T) {
	t.Parallel()
	w := New(t, "academy")
	agency := w.Org("Agency")
	learner := w.User("LEARNER").Holding(agency, "AGENCY_OWNER")
	heir := w.User("CREATOR").Holding(agency, "AGENCY_CREATOR")

	learner.Do(transfer, agency, heir).Fails("CONFLICT", "ROLE_MISMATCH")

	w.User("ADMIN").Do(transfer, agency, heir).OK()
	learner.Do(`{ viewer { role } }`).Is("viewer.role", "AGENCY_REVIEWER")
}

func TestWhoeverMakesAnOrgMustFitItsHighestRole(t *testing.T) {
	t.Parallel()
	w := New(t, Edited(t, "default",
		"roles:\n", "roles:\n  PAYING: {scope: platform, level: 2, inherits: [MEMBER]}\n",
		"label: Org owner\n", "label: Org owner\n    requires: [PAYING]\n"))
	free := w.User("MEMBER")

	free.Do(createOrg, `name: "Free"`).Fails("CONFLICT", "ROLE_MISMATCH")
	w.User("PAYING").Do(createOrg, `name: "Paid"`).OK()
	w.User("ADMIN").Do(createOrg, `name: "Gift", ownerId: "`+free.String()+`"`).OK()
}
