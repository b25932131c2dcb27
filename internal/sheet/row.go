// Package sheet reads people and grants from CSV as spreadsheets save it, and writes CSV in which no cell can run
// as a formula. It knows nothing of policies or of the database.
package sheet

import (
	"fmt"
	"strings"
	"time"
	"unicode"
)

// Row is one grant, a place in a group, or the definition of an org's own role.
// Failing those, it only says that a person, an org, a resource or a group exists. Any text may be empty.
type Row struct {
	// Line is where the row starts in its file, counted from 1.
	Line                                      int
	ClerkID, Email, Name, Role, Org, Resource string
	ExpiresAt                                 *time.Time
	OrgName, Parent                           string
	Status, MemberStatus, MemberName          string
	VerifiedEmails                            []string
	// OrgID is the cell org_id of a row that has the cell org too.
	OrgID string
	// Retired says that the role is known to be retired, and is to be held all the same.
	Retired bool
	// Group is one that the person is in or, in a row with no person, the one that holds the role.
	Group, ParentGroup string
	// These three define the org's own role whose key is in Role.
	CustomLabel, CustomBase string
	CustomPermissions       []string
}

// DefinesRole reports whether the row has any cell of a role's definition.
func (r Row) DefinesRole() bool {
	return r.CustomLabel+r.CustomBase != "" || len(r.CustomPermissions) > 0
}

// Problem is what is wrong with one line.
type Problem struct {
	Line  int
	Cause string
}

func (p Problem) Error() string { return fmt.Sprintf("line %d: %s", p.Line, p.Cause) }

type column int

// Lintel's columns, in the order that they are written, and then those that are only read.
const (
	clerkID column = iota
	email
	name
	role
	org
	resource
	expiresAt
	orgName
	parent
	status
	memberStatus
	memberName
	verifiedEmails
	retired
	group
	parentGroup
	customLabel
	customBase
	customPermissions
	firstName
	lastName
	username
	primaryEmail
	// plainID stands for clerkID, and orgID for org, in a file that lacks that column.
	plainID
	orgID
	columnCount
)

// What a heading is that names none of the columns.
const (
	unknown column = -1
	// dropped is one that the operator said to ignore.
	dropped column = -2
)

// spellings has each column's own name first.
var spellings = [columnCount][]string{
	clerkID:           {"clerk_id", "clerk_user_id"},
	email:             {"email", "email_address"},
	name:              {"name", "full_name"},
	role:              {"role"},
	org:               {"org", "organization", "organisation", "org_slug"},
	resource:          {"resource"},
	expiresAt:         {"expires_at", "expires", "expiry"},
	orgName:           {"org_name"},
	parent:            {"parent"},
	status:            {"status"},
	memberStatus:      {"member_status"},
	memberName:        {"member_name"},
	verifiedEmails:    {"verified_emails", "verified_email_addresses"},
	retired:           {"retired"},
	group:             {"group"},
	parentGroup:       {"parent_group"},
	customLabel:       {"custom_label"},
	customBase:        {"custom_base"},
	customPermissions: {"custom_permissions"},
	firstName:         {"first_name"},
	lastName:          {"last_name"},
	username:          {"username"},
	primaryEmail:      {"primary_email_address"},
	plainID:           {"id", "user_id"},
	orgID:             {"org_id", "organization_id", "organisation_id"},
}

// fold keeps a heading's letters and digits, in lower case.
func fold(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

// Headings are the columns that Cells fills.
func Headings() []string { return AllHeadings()[:retired+1] }

// AllHeadings are the columns that AllCells fills.
func AllHeadings() []string {
	var headings []string
	for _, names := range spellings[:customPermissions+1] {
		headings = append(headings, names[0])
	}
	return headings
}

// Cells is AllCells without the columns of groups and of an org's own roles.
func (r Row) Cells() []string { return r.AllCells()[:retired+1] }

// AllCells is the row as Read takes it back.
func (r Row) AllCells() []string {
	cells := []string{
		clerkID: r.ClerkID, email: r.Email, name: r.Name, role: r.Role, org: r.Org, resource: r.Resource, orgName: r.OrgName,
		parent: r.Parent, status: r.Status, memberStatus: r.MemberStatus, memberName: r.MemberName,
		verifiedEmails: strings.Join(r.VerifiedEmails, " "), group: r.Group, parentGroup: r.ParentGroup,
		customLabel: r.CustomLabel, customBase: r.CustomBase, customPermissions: strings.Join(r.CustomPermissions, " "),
	}
	if r.ExpiresAt != nil {
		cells[expiresAt] = Time(*r.ExpiresAt)
	}
	if r.Retired {
		cells[retired] = "yes"
	}
	return cells
}
