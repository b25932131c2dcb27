-- name: Callers :many
-- The one statement of an ordinary request. ended is the same in every row: those of the sessions that are over.
-- Each array hides behind a SELECT, so that Postgres plans the statement once and not for each number of callers.
SELECT sqlc.embed(p), (SELECT array_agg(s.id) FROM lintel.ended_sessions s WHERE s.id = ANY ((SELECT sqlc.arg(session_ids)::text[])::text[]))::text[] AS ended
FROM lintel.people p
WHERE p.clerk_id = ANY ((SELECT sqlc.arg(clerk_ids)::text[])::text[]);

-- name: SessionEnd :exec
-- A token lasts a minute unless its instance says otherwise, so a month is long enough to remember.
WITH forgotten AS (
    DELETE FROM lintel.ended_sessions WHERE id IN (
        SELECT old.id FROM lintel.ended_sessions old WHERE old.ended_at < statement_timestamp() - interval '30 days'
        LIMIT 100 FOR UPDATE SKIP LOCKED)
)
INSERT INTO lintel.ended_sessions (id) VALUES (@id) ON CONFLICT DO NOTHING;

-- name: UserLockByClerkID :one
SELECT id, banned, clerk_updated_at, deleted_at, email, verified_emails FROM lintel.users WHERE clerk_id = @clerk_id FOR NO KEY UPDATE;

-- name: UserSetProfile :exec
-- A name given in Lintel stands until the user changes theirs in Clerk. Invitations to an address that they drop
-- are marked as theirs, to be erased with them.
WITH marked AS (
    UPDATE lintel.invitations i SET invitee_id = u.id FROM lintel.users u
    WHERE u.id = @id AND i.invitee_id IS NULL AND i.email = ANY (u.verified_emails) AND i.email <> ALL (sqlc.arg(verified_emails)::text[])
)
UPDATE lintel.users
SET email = @email, verified_emails = @verified_emails, image_url = @image_url, banned = @banned, clerk_updated_at = @clerk_updated_at,
    name = CASE WHEN clerk_name IS DISTINCT FROM sqlc.narg(name) THEN sqlc.narg(name) ELSE name END, clerk_name = sqlc.narg(name)
WHERE users.id = @id;

-- name: UserErase :exec
UPDATE lintel.users
SET deleted_at = statement_timestamp(), email = NULL, verified_emails = '{}', name = NULL, clerk_name = NULL, image_url = NULL,
    suspended = false, banned = false, active_org_id = NULL, clerk_updated_at = NULL
WHERE id = @id;

-- name: UserEraseTraces :exec
-- An invitation stays if someone else has since verified its address, as one who signs up again has.
WITH names AS (
    DELETE FROM lintel.audit_names WHERE audit_names.user_id = @id
), lapsed_grants AS (
    DELETE FROM lintel.grants WHERE grants.user_id = @id AND grants.org_id IS NULL
), lapsed_memberships AS (
    DELETE FROM lintel.memberships WHERE memberships.user_id = @id
)
DELETE FROM lintel.invitations i
WHERE i.invitee_id = @id AND i.status IN ('ACCEPTED', 'DECLINED')
   OR (i.invitee_id = @id OR i.email = ANY (sqlc.arg(emails)::text[]))
      AND NOT EXISTS (SELECT FROM lintel.users u WHERE u.verified_emails @> ARRAY[i.email]);

-- name: UserSharesEverywhere :many
SELECT DISTINCT res.* FROM lintel.live_grants g JOIN lintel.resources res ON res.key = g.resource_key
WHERE g.user_id = @user_id AND g.org_id IS NULL;

-- name: UserSyncStates :many
SELECT clerk_id, clerk_updated_at, banned, (deleted_at IS NOT NULL)::boolean AS deleted FROM lintel.users
WHERE clerk_id > sqlc.arg(after)::text ORDER BY clerk_id LIMIT sqlc.arg(most)::integer;

-- name: RightsDigests :many
-- For each user, a digest of all that their rights come from. When it changes, their open apps are told.
-- The last event is in it for a change that is undone between two polls, which an app may have read meanwhile.
SELECT u.clerk_id, md5(concat_ws('|', u.suspended, u.banned, u.deleted_at, u.active_org_id,
    (SELECT p.id FROM lintel.policies p ORDER BY p.revision DESC LIMIT 1),
    (SELECT max(e.seq) FROM lintel.audit_events e WHERE e.target_id = u.id),
    (SELECT string_agg(concat_ws(' ', g.scope_key, g.role, g.expires_at), ',' ORDER BY g.scope_key, g.role)
     FROM lintel.live_grants g WHERE g.user_id = u.id),
    (SELECT string_agg(m.org_id::text, ',' ORDER BY m.org_id) FROM lintel.memberships m WHERE m.user_id = u.id AND m.suspended)
))::text AS digest
FROM lintel.users u WHERE u.clerk_id = ANY (sqlc.arg(clerk_ids)::text[]);

-- name: SessionsEnded :many
SELECT id FROM lintel.ended_sessions WHERE id = ANY (sqlc.arg(ids)::text[]);
