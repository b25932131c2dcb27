-- name: InvitationGet :one
SELECT sqlc.embed(i), (i.expires_at <= statement_timestamp())::boolean AS expired FROM lintel.invitations i WHERE i.id = @id;

-- name: InvitationListByOrg :many
SELECT * FROM lintel.invitations
WHERE org_id = @org_id AND resource_key IS NULL AND role = ANY (sqlc.arg(roles)::text[]) AND status = 'PENDING' AND expires_at > statement_timestamp()
  AND id > sqlc.arg(after)::uuid
ORDER BY id
LIMIT sqlc.arg(max_rows)::integer;

-- name: InvitationListByResources :many
-- One page for each of several resources.
SELECT i.* FROM lintel.invitations i
WHERE i.id = ANY (ARRAY(
    SELECT page.id FROM (SELECT unnest(sqlc.arg(keys)::uuid[]) AS key) res, LATERAL (
        SELECT sent.id FROM lintel.invitations sent
        WHERE sent.resource_key = res.key AND sent.status = 'PENDING' AND sent.expires_at > statement_timestamp()
          AND sent.role = ANY (sqlc.arg(roles)::text[]) AND (sqlc.narg(sender_id)::uuid IS NULL OR sent.sender_id = sqlc.narg(sender_id)::uuid)
          AND sent.id > sqlc.arg(after)::uuid
        ORDER BY sent.id
        LIMIT sqlc.arg(max_rows)::integer
    ) page))
ORDER BY i.id;

-- name: InvitationListByEmail :many
-- One that was sent before the user's last membership ended can no longer be accepted.
SELECT i.* FROM lintel.invitations i
WHERE i.email = ANY (sqlc.arg(emails)::text[]) AND i.status = 'PENDING' AND i.expires_at > statement_timestamp()
  AND NOT EXISTS (SELECT FROM lintel.memberships m
                  WHERE m.org_id = i.org_id AND m.user_id = sqlc.arg(user_id)::uuid AND m.ends_at BETWEEN i.created_at AND statement_timestamp())
  AND i.id > sqlc.arg(after)::uuid
ORDER BY i.id
LIMIT sqlc.arg(max_rows)::integer;

-- name: OrgsWithInvitations :many
SELECT DISTINCT org_id FROM lintel.invitations WHERE status = 'PENDING';

-- name: OpenInvitationsBySenders :many
SELECT * FROM lintel.invitations
WHERE sender_id = ANY (sqlc.arg(senders)::uuid[]) AND status = 'PENDING' AND expires_at > statement_timestamp();

-- name: OpenInvitationsWithin :many
-- Those to a resource, and to all below it.
SELECT * FROM lintel.invitations
WHERE resource_key = ANY (ARRAY(SELECT res.key FROM lintel.resources res WHERE res.path @> ARRAY[sqlc.arg(key)::uuid]))
  AND status = 'PENDING' AND expires_at > statement_timestamp();

-- name: OpenInvitationsInOrg :many
SELECT * FROM lintel.invitations WHERE org_id = @org_id AND status = 'PENDING' AND expires_at > statement_timestamp();

-- name: SendersOfOpenInvitations :many
SELECT DISTINCT sender_id FROM lintel.invitations WHERE status = 'PENDING' AND expires_at > statement_timestamp();
