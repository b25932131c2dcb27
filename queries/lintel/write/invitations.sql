-- name: InvitationInsert :one
INSERT INTO lintel.invitations (id, org_id, email, role, sender_id, expires_at)
VALUES (@id, @org_id, @email, @role, @sender_id, statement_timestamp() + make_interval(secs => sqlc.arg(seconds)::float8))
RETURNING *;

-- name: InvitationClose :exec
UPDATE lintel.invitations SET status = @status, invitee_id = coalesce(@invitee_id, invitee_id) WHERE id = @id;

-- name: InvitationsRevokeForAddress :many
UPDATE lintel.invitations SET status = 'REVOKED'
WHERE org_id = @org_id AND email = @email AND status = 'PENDING' AND role = ANY (sqlc.arg(roles)::text[])
RETURNING *;

-- name: InvitationsRevokeForUsers :many
-- Each user's pending invitations to an org, at any address of theirs. The two arrays run in step.
UPDATE lintel.invitations i SET status = 'REVOKED'
FROM (SELECT unnest(sqlc.arg(org_ids)::uuid[]) AS org_id, unnest(sqlc.arg(user_ids)::uuid[]) AS user_id) member
JOIN lintel.users u ON u.id = member.user_id
WHERE i.org_id = member.org_id AND i.status = 'PENDING' AND i.email = ANY (u.verified_emails || lower(u.email COLLATE "C") COLLATE "default")
RETURNING i.*;

-- name: InvitationsRevokeOtherRoles :many
UPDATE lintel.invitations SET status = 'REVOKED'
WHERE role <> ALL (sqlc.arg(roles)::text[]) AND status = 'PENDING' AND expires_at > statement_timestamp()
RETURNING *;

-- name: InvitationsMove :exec
UPDATE lintel.invitations SET role = @new_role WHERE role = @old_role AND status = 'PENDING';

-- name: InvitationsRevoke :many
UPDATE lintel.invitations SET status = 'REVOKED' WHERE id = ANY (sqlc.arg(ids)::uuid[]) AND status = 'PENDING' RETURNING *;
