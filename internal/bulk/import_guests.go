package bulk

import (
	"strings"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/sheet"
)

// A share alone never makes a guest, since the row with the org role may be missing by mistake. The cell member_status must say so.

// cutGuest splits a member_status such as "Suspended guest" into the status, which may be empty, and whether it is a guest's.
func cutGuest(cell string) (status string, guest bool) {
	words := strings.Fields(strings.ToLower(cell))
	if last := len(words) - 1; last >= 0 && words[last] == wordGuest {
		return strings.Join(words[:last], " "), true
	}
	return strings.Join(words, " "), false
}

func saysGuest(row *sheet.Row) bool {
	_, guest := cutGuest(row.MemberStatus)
	return guest
}

// takeGuestRow gives the row's share to its resource, and what it says of the guest to the org.
func (r *importRun) takeGuestRow(rowsAt func(authz.Scope) *scopeRows, at authz.Scope, row *sheet.Row) {
	if at.Org == authz.NoOrg || row.Role != "" && at.Resource == nil {
		r.refusef(row.Line, "A guest holds only shares, so guest belongs in a row that gives a role at a resource in an org.")
		return
	}
	org := rowsAt(authz.InOrg(at.Org))
	org.guestLines = append(org.guestLines, row.Line)
	ofGuest := *row
	ofGuest.MemberStatus, _ = cutGuest(row.MemberStatus)
	r.takeMemberCells(org, &ofGuest)
	if row.Role == "" {
		return
	}
	share := *row
	share.MemberStatus, share.MemberName = "", ""
	r.takeRow(rowsAt(at), &share)
}

// settleGuest decides whether the user is the org's guest, once their roles in the org are merged.
func (r *importRun) settleGuest(org *scopeRows) {
	switch {
	case len(org.After) > 0:
		org.Is.Guest = false
		r.refuseGuest(org, "They have a role in this org, so they are a member and cannot be its guest. An import ends no membership.")
		if org.Was.Guest {
			r.notePromotion(org)
		}
	case len(org.guestLines) == 0:
	case !org.hasShares && !org.Was.Guest:
		org.LeftAsGuest = true
	case !r.Rules.Guests:
		r.refuseGuest(org, "member_status makes them a guest, and the policy does not have `guests: true`.")
	default:
		org.Is.Guest = true
		r.mergeMemberCells(org)
		if !org.Was.Guest {
			r.noteNewGuest(org)
		}
	}
}

func (r *importRun) refuseGuest(org *scopeRows, cause string) {
	for _, line := range org.guestLines {
		r.refusef(line, "%s", cause)
	}
}

func (r *importRun) notePromotion(org *scopeRows) {
	r.note(org.grantLines[0], "Guests who become members, and keep their shares")
	if org.Is.Suspended && org.status.text == "" {
		r.note(org.grantLines[0], "Members who stay suspended, as they were as guests")
	}
}

func (r *importRun) noteNewGuest(org *scopeRows) {
	r.note(org.guestLines[0], "New guests")
	if org.Is.Suspended && org.status.text == "" {
		r.note(org.guestLines[0], "Guests who stay suspended, as they were when they left")
	}
}
