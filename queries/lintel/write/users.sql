-- name: UserInsert :execrows
INSERT INTO lintel.users (id, clerk_id) VALUES (@id, @clerk_id) ON CONFLICT (clerk_id) DO NOTHING;

-- name: UserLockByClerkID :one
SELECT id, banned, clerk_updated_at, deleted_at, email, verified_emails FROM lintel.users WHERE clerk_id = @clerk_id FOR NO KEY UPDATE;

-- name: UserSetProfile :exec
-- A name given in Lintel stands until the user changes theirs in Clerk. Invitations to an address that they drop
-- are marked as theirs, to be erased with them. An address is the newest profile's, so that a lost webhook
-- does not leave it with its former holder.
WITH taken AS (
    UPDATE lintel.users former
    SET verified_emails = ARRAY(SELECT a FROM unnest(former.verified_emails) a WHERE a <> ALL (sqlc.arg(verified_emails)::text[]))
    WHERE former.verified_emails && sqlc.arg(verified_emails)::text[] AND former.id <> @id
      AND coalesce(former.clerk_updated_at < @clerk_updated_at, true)
), marked AS (
    UPDATE lintel.invitations i SET invitee_id = u.id FROM lintel.users u
    WHERE u.id = @id AND i.invitee_id IS NULL AND i.email = ANY (u.verified_emails) AND i.email <> ALL (sqlc.arg(verified_emails)::text[])
)
UPDATE lintel.users
SET email = @email, image_url = @image_url, banned = @banned, clerk_updated_at = @clerk_updated_at,
    verified_emails = ARRAY(
        SELECT a FROM unnest(sqlc.arg(verified_emails)::text[]) a
        WHERE (SELECT max(other.clerk_updated_at) > @clerk_updated_at FROM lintel.users other WHERE other.verified_emails @> ARRAY[a]) IS NOT TRUE),
    name = CASE WHEN clerk_name IS DISTINCT FROM sqlc.narg(name) THEN sqlc.narg(name) ELSE name END, clerk_name = sqlc.narg(name)
WHERE users.id = @id;

-- name: UserSetName :exec
UPDATE lintel.users SET name = @name WHERE id = @id;

-- name: UserSetSuspended :exec
UPDATE lintel.users SET suspended = @suspended WHERE id = @id;

-- name: UserSetActiveOrg :exec
UPDATE lintel.users SET active_org_id = @org_id WHERE id = @id;

-- name: UserSetClaimRoles :exec
-- It runs in requests that only read, so it waits for no lock. The next request tries again.
UPDATE lintel.users SET claim_roles = sqlc.narg(roles)::text[], claim_roles_at = sqlc.arg(issued_at)::timestamptz
WHERE id = (SELECT u.id FROM lintel.users u
            WHERE u.id = sqlc.arg(user_id)::uuid AND u.deleted_at IS NULL AND coalesce(u.claim_roles_at <= sqlc.arg(issued_at)::timestamptz, true)
            FOR NO KEY UPDATE SKIP LOCKED);

-- name: UserErase :exec
UPDATE lintel.users
SET deleted_at = statement_timestamp(), email = NULL, verified_emails = '{}', name = NULL, clerk_name = NULL, image_url = NULL,
    suspended = false, banned = false, active_org_id = NULL, clerk_updated_at = NULL, claim_roles = NULL, claim_roles_at = NULL
WHERE id = @id;

-- name: UserEraseTraces :exec
-- An invitation stays if someone else has since verified its address, as one who signs up again has.
WITH names AS (
    DELETE FROM lintel.audit_names WHERE audit_names.user_id = @id
), former_memberships AS (
    UPDATE lintel.memberships SET name = NULL, suspended = false WHERE memberships.user_id = @id
)
DELETE FROM lintel.invitations i
WHERE i.invitee_id = @id AND i.status IN ('ACCEPTED', 'DECLINED')
   OR (i.invitee_id = @id OR i.email = ANY (sqlc.arg(emails)::text[]))
      AND NOT EXISTS (SELECT FROM lintel.users u WHERE u.verified_emails @> ARRAY[i.email]);

-- name: SessionEnd :exec
-- A token lasts a minute unless its instance says otherwise, so a month is long enough to remember.
WITH forgotten AS (
    DELETE FROM lintel.ended_sessions WHERE id IN (
        SELECT old.id FROM lintel.ended_sessions old WHERE old.ended_at < statement_timestamp() - interval '30 days'
        LIMIT 100 FOR UPDATE SKIP LOCKED)
)
INSERT INTO lintel.ended_sessions (id) VALUES (@id) ON CONFLICT DO NOTHING;
