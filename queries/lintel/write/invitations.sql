-- name: InvitationInsert :one
INSERT INTO lintel.invitations (id, org_id, resource_key, resource_kind, resource_id, email, role, sender_id, expires_at)
VALUES (@id, @org_id, @resource_key, @resource_kind, @resource_id, @email, @role, @sender_id,
        statement_timestamp() + make_interval(secs => sqlc.arg(seconds)::float8))
RETURNING *;

-- name: InvitationRenew :one
UPDATE lintel.invitations
SET sender_id = @sender_id, created_at = statement_timestamp(), expires_at = statement_timestamp() + make_interval(secs => sqlc.arg(seconds)::float8)
WHERE id = @id
RETURNING *;

-- name: InvitationClose :exec
UPDATE lintel.invitations SET status = @status, invitee_id = coalesce(@invitee_id, invitee_id) WHERE id = @id;

-- name: InvitationsRevokeForAddress :many
UPDATE lintel.invitations SET status = 'REVOKED'
WHERE org_id = @org_id AND resource_key IS NOT DISTINCT FROM sqlc.narg(resource_key)::uuid AND email = @email
  AND status = 'PENDING' AND role = ANY (sqlc.arg(roles)::text[])
  AND (sqlc.narg(sender_id)::uuid IS NULL OR sender_id = sqlc.narg(sender_id)::uuid)
RETURNING *;

-- name: InvitationsRevokeForUsers :many
-- Each user's pending invitations, at any address of theirs: to an org, to its resources, or both. Those that were sent before
-- their last membership ended go in any case. The two arrays run in step.
UPDATE lintel.invitations i SET status = 'REVOKED'
FROM (SELECT unnest(sqlc.arg(org_ids)::uuid[]) AS org_id, unnest(sqlc.arg(user_ids)::uuid[]) AS user_id) member
JOIN lintel.users u ON u.id = member.user_id
WHERE i.org_id = member.org_id AND i.status = 'PENDING' AND i.email = ANY (u.verified_emails || lower(u.email COLLATE "C") COLLATE "default")
  AND (CASE WHEN i.resource_key IS NULL THEN sqlc.arg(to_org)::boolean ELSE sqlc.arg(to_resources)::boolean END
       OR EXISTS (SELECT FROM lintel.memberships m
                  WHERE m.org_id = i.org_id AND m.user_id = u.id AND m.ends_at BETWEEN i.created_at AND statement_timestamp()))
RETURNING i.*;

-- name: InvitationsRevokeAtResource :many
UPDATE lintel.invitations i SET status = 'REVOKED' FROM lintel.users u
WHERE u.id = @user_id AND i.resource_key = sqlc.arg(resource_key)::uuid AND i.status = 'PENDING'
  AND i.email = ANY (u.verified_emails || lower(u.email COLLATE "C") COLLATE "default")
RETURNING i.*;

-- name: InvitationsRevokeOtherRoles :many
-- Those to join an org. One to a resource, or of an org's own role, is judged with its sender.
UPDATE lintel.invitations SET status = 'REVOKED'
WHERE role <> ALL (sqlc.arg(roles)::text[]) AND role NOT LIKE 'custom:%' AND resource_key IS NULL
  AND status = 'PENDING' AND expires_at > statement_timestamp()
RETURNING *;

-- name: InvitationsMove :exec
UPDATE lintel.invitations SET role = @new_role WHERE role = @old_role AND status = 'PENDING';

-- name: InvitationsTakeOver :exec
-- Whoever changes the role that an org's open invitations offer becomes their sender, and so cannot accept one.
UPDATE lintel.invitations SET role = @new_role, sender_id = @sender_id
WHERE org_id = @org_id AND role = @old_role AND status = 'PENDING' AND expires_at > statement_timestamp();

-- name: InvitationsRevokeRole :many
-- Expired ones too, since a later role could get the same key, and they can be sent again.
UPDATE lintel.invitations SET status = 'REVOKED' WHERE org_id = @org_id AND role = @role AND status = 'PENDING' RETURNING *;

-- name: InvitationsRevoke :many
UPDATE lintel.invitations SET status = 'REVOKED' WHERE id = ANY (sqlc.arg(ids)::uuid[]) AND status = 'PENDING' RETURNING *;
