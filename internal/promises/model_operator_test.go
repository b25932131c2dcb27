package promises_test

// The model of the steps that no request makes: an import, a new policy, and the passing of time.

// importRows is judged on its final state. Rank and requires do not bind the operator.
func (v *verdict) importRows() {
	for _, row := range v.rows {
		if !v.after.exists(row.at) {
			v.after.addScope(row.at, row.under)
		}
		if row.role != "" {
			v.importGrant(row.given(v.now))
		}
		if row.status != "" {
			v.after.setSuspended(membership{row.target, row.at}, row.status == "SUSPENDED")
		}
	}
	for _, row := range v.rows {
		if row.role != "" {
			org := v.after.orgOf(row.at)
			v.need(org == platform || v.after.member(row.target, org), targetIsInSight)
			v.settleMembership(row.target, row.at)
		}
	}
	v.needLimits()
}

func (v *verdict) importGrant(g grant) {
	v.need(v.givable(g.role, g.at), inputIsValid)
	v.needNoStandingTwin(g)
	if g.timed() || v.policy.MultipleRoles {
		v.after.add(g)
	} else {
		v.after.replace(g)
	}
}

func (v *verdict) applyPolicy() {
	next, err := v.edit.appliedTo(v.policy)
	if !v.need(err == nil, inputIsValid) {
		return
	}
	s := v.after
	s.policy = next
	if from, to := v.edit.moveFrom, v.edit.moveTo; from != "" {
		v.need(!next.Role(to).Retired, inputIsValid)
		s.moveRole(from, to)
	}
	v.fitGroupsAndRoles()
	for _, g := range s.grants {
		v.need(s.roleOf(g).HeldAt(g.at.kind()), inputIsValid)
	}
	s.closeInvitations(func(i invitation) bool { return !s.givable(i.role, i.at) })
	v.need(next.Guests || len(s.guests) == 0, inputIsValid)
	v.needLimits()
}

func (s *state) moveRole(from, to string) {
	for _, g := range where(s.grants, func(g grant) bool { return g.role == from }) {
		s.moveGrant(g, to)
	}
	for _, g := range where(s.groupGrants, func(g grant) bool { return g.role == from }) {
		s.moveGroupsGrant(g, to)
	}
	for n, i := range s.invitations {
		if i.open && i.role == from {
			s.invitations[n].role = to
		}
	}
	for m, role := range s.lastRole {
		if role == from {
			s.lastRole[m] = to
		}
	}
}

// moveGrant leaves someone who holds both roles with the new one, for the longer of the two times.
func (s *state) moveGrant(g grant, to string) {
	s.drop(func(other grant) bool { return other == g })
	g.role = to
	for _, other := range s.held(g.user, g.at) {
		if other.role == to {
			g.ends = max(g.ends, other.ends)
		}
	}
	s.add(g)
}

func (s *state) moveGroupsGrant(g grant, to string) {
	s.groupGrants = without(s.groupGrants, []grant{g})
	g.role = to
	for _, other := range s.groupGrants {
		if other.user == g.user && other.at == g.at && other.role == to {
			g.ends = max(g.ends, other.ends)
		}
	}
	s.addToGroupsGrants(g)
}

func (v *verdict) wait() {
	s := v.after
	s.now += v.hours
	s.dropEnded()
	for _, g := range v.grants {
		if g.at.tier() != orgTier || s.member(g.user, g.at) {
			continue
		}
		end := v.membershipEnd(g.user, g.at)
		last := where(v.held(g.user, g.at), func(other grant) bool { return other.ends == end })
		s.lastRole[membership{g.user, g.at}] = v.highestRole(last)
		s.outliveInvitations(membership{g.user, g.at})
	}
}
