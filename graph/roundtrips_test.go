package graph_test

import (
	"testing"
)

func TestAChangeOfRoleSendsItsReadsTogetherAndThenItsWrites(t *testing.T) {
	c := newCompany(t)
	before := c.Statements.Load()
	c.orgAdmin.ChangeRole(c.member, "MANAGER", c.acme).OK()

	// The request's own read, BEGIN, the locks with the reads, the writes with the last read, and COMMIT.
	if trips := c.Statements.Load() - before; trips != 5 {
		t.Errorf("%d round trips, want 5", trips)
	}
}
