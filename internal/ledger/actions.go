package ledger

// Action says what an event is. Clients filter by these, so none is ever removed. An adopter's own fields add others.
type Action string

// The actions. docs/security.md says what each event holds.
const (
	UserCreated      Action = "user.created"
	UserDeleted      Action = "user.deleted"
	UserRenamed      Action = "user.renamed"
	UserEmailChanged Action = "user.email_changed"
	UserSuspended    Action = "user.suspended"
	UserReinstated   Action = "user.reinstated"
	UserBanned       Action = "user.banned"
	UserUnbanned     Action = "user.unbanned"
	UserSwitchedOrg  Action = "user.switched_org"

	RoleChanged Action = "role.changed"
	RoleGranted Action = "role.granted"
	RoleRevoked Action = "role.revoked"
	RoleMoved   Action = "role.moved"
	// RoleExpired is written by the SQL functions record_expiries and record_group_expiries.
	RoleExpired Action = "role.expired"

	RoleCreated Action = "role.created"
	RoleUpdated Action = "role.updated"
	RoleDeleted Action = "role.deleted"

	GroupCreated       Action = "group.created"
	GroupRenamed       Action = "group.renamed"
	GroupMoved         Action = "group.moved"
	GroupDeleted       Action = "group.deleted"
	GroupMemberAdded   Action = "group.member_added"
	GroupMemberRemoved Action = "group.member_removed"
	GroupRoleGranted   Action = "group.role_granted"
	GroupRoleRevoked   Action = "group.role_revoked"

	MemberJoined     Action = "member.joined"
	MemberRemoved    Action = "member.removed"
	MemberLeft       Action = "member.left"
	MemberRenamed    Action = "member.renamed"
	MemberSuspended  Action = "member.suspended"
	MemberReinstated Action = "member.reinstated"

	GuestJoined  Action = "guest.joined"
	GuestRemoved Action = "guest.removed"
	GuestLeft    Action = "guest.left"
	// GuestEnded is written by the SQL function record_ended_guests, when a guest's last share has gone.
	GuestEnded Action = "guest.ended"

	OwnershipReceived   Action = "ownership.received"
	OwnershipHandedOver Action = "ownership.handed_over"

	OrgCreated Action = "org.created"
	OrgUpdated Action = "org.updated"
	OrgDeleted Action = "org.deleted"

	ResourceCreated Action = "resource.created"
	ResourceMoved   Action = "resource.moved"
	ResourceDeleted Action = "resource.deleted"

	InvitationSent     Action = "invitation.sent"
	InvitationResent   Action = "invitation.resent"
	InvitationAccepted Action = "invitation.accepted"
	InvitationDeclined Action = "invitation.declined"
	InvitationRevoked  Action = "invitation.revoked"

	ServiceAccountCreated Action = "service_account.created"
	ServiceAccountDeleted Action = "service_account.deleted"
	KeyIssued             Action = "key.issued"
	KeyRevoked            Action = "key.revoked"

	PolicyApplied Action = "policy.applied"
)
