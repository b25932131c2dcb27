-- name: InvitationGet :one
SELECT sqlc.embed(i), (i.expires_at <= statement_timestamp())::boolean AS expired FROM lintel.invitations i WHERE i.id = @id;

-- name: InvitationInsert :one
INSERT INTO lintel.invitations (id, org_id, email, role, sender_id, expires_at)
VALUES (@id, @org_id, @email, @role, @sender_id, statement_timestamp() + make_interval(secs => sqlc.arg(seconds)::float8))
RETURNING *;

-- name: InvitationClose :exec
UPDATE lintel.invitations SET status = @status, invitee_id = coalesce(@invitee_id, invitee_id) WHERE id = @id;

-- name: InvitationsRevokeFor :many
-- roles is null to revoke every pending invitation to the addresses.
UPDATE lintel.invitations SET status = 'REVOKED'
WHERE org_id = @org_id AND email = ANY (sqlc.arg(emails)::text[]) AND status = 'PENDING'
  AND (sqlc.narg(roles)::text[] IS NULL OR role = ANY (sqlc.narg(roles)::text[]))
RETURNING *;

-- name: InvitationsRevokeOtherRoles :many
UPDATE lintel.invitations SET status = 'REVOKED'
WHERE role <> ALL (sqlc.arg(roles)::text[]) AND status = 'PENDING' AND expires_at > statement_timestamp()
RETURNING *;

-- name: InvitationsMove :exec
UPDATE lintel.invitations SET role = @new_role WHERE role = @old_role AND status = 'PENDING';

-- name: InvitationListByOrg :many
SELECT * FROM lintel.invitations
WHERE org_id = @org_id AND role = ANY (sqlc.arg(roles)::text[]) AND status = 'PENDING' AND expires_at > statement_timestamp()
  AND id > sqlc.arg(after)::uuid
ORDER BY id
LIMIT sqlc.arg(most)::integer;

-- name: InvitationListByEmail :many
SELECT * FROM lintel.invitations
WHERE email = ANY (sqlc.arg(emails)::text[]) AND status = 'PENDING' AND expires_at > statement_timestamp()
  AND id > sqlc.arg(after)::uuid
ORDER BY id
LIMIT sqlc.arg(most)::integer;
