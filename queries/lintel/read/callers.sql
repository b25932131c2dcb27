-- name: Callers :many
-- The one statement of an ordinary request. ended is the same in every row: those of the sessions that are over.
-- Each array hides behind a SELECT, so that Postgres plans the statement once and not for each number of callers.
SELECT sqlc.embed(p), (SELECT array_agg(s.id) FROM lintel.ended_sessions s WHERE s.id = ANY ((SELECT sqlc.arg(session_ids)::text[])::text[]))::text[] AS ended
FROM lintel.people p
WHERE (SELECT lintel.require_primary()) AND p.clerk_id = ANY ((SELECT sqlc.arg(clerk_ids)::text[])::text[]);

-- name: KeyCallers :many
-- The same for requests that bring a key. A key's use is noted at most every five minutes.
SELECT sqlc.embed(p), k.id AS key_id, k.hash, k.state, k.opens_authzen, k.expires_at AS key_expires_at,
       coalesce(k.last_used_at < statement_timestamp() - interval '5 minutes', true)::boolean AS use_is_unnoted
FROM lintel.key_states k JOIN lintel.people p ON p.id = k.user_id
WHERE (SELECT lintel.require_primary()) AND k.hash = ANY ((SELECT sqlc.arg(hashes)::bytea[])::bytea[]);

-- name: SessionsEnded :many
SELECT id FROM lintel.ended_sessions WHERE id = ANY (sqlc.arg(ids)::text[]);

-- name: RightsDigests :many
-- For each user, a digest of all that their rights come from. When it changes, their open apps are told.
-- The last event is in it for a change that is undone between two polls, which an app may have read meanwhile.
SELECT u.clerk_id, md5(concat_ws('|', u.suspended, u.banned, u.deleted_at, u.active_org_id,
    (SELECT p.id FROM lintel.policies p ORDER BY p.revision DESC LIMIT 1),
    (SELECT max(e.seq) FROM lintel.audit_events e WHERE e.target_id = u.id),
    (SELECT string_agg(concat_ws(' ', g.scope_key, g.role, g.group_id, g.expires_at, g.membership_suspended, lintel.custom_role(g.role)),
                       ',' ORDER BY g.scope_key, g.role, g.group_id)
     FROM lintel.grants_of(u.id) g WHERE g.held)
))::text AS digest
FROM lintel.users u WHERE (SELECT lintel.require_primary()) AND u.clerk_id = ANY (sqlc.arg(clerk_ids)::text[]);
