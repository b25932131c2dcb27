-- The arrays of one statement run in step. In them, empty text and the nil UUID stand for null.

-- name: BulkBegin :one
-- Tables grow many times over within an import, so a plan that scans one, made while it was small, must not be kept.
SELECT statement_timestamp()::timestamptz AS now
FROM set_config('enable_seqscan', 'off', true) AS seqscan, set_config('jit', 'off', true) AS jit;

-- name: ImportKnownUsers :many
SELECT id, clerk_id, email, verified_emails, name, suspended, banned,
       (clerk_updated_at IS NOT NULL)::boolean AS has_profile, (deleted_at IS NOT NULL)::boolean AS deleted
FROM lintel.users WHERE clerk_id = ANY (sqlc.arg(clerk_ids)::text[]);

-- name: ImportKnownGrants :many
SELECT g.user_id, g.role, g.org_id, g.resource_key, g.expires_at, g.scope_key,
       coalesce(res.kind, '')::text AS kind, m.name AS member_name, m.suspended AS member_suspended
FROM lintel.held_grants g
LEFT JOIN lintel.resources res ON res.key = g.resource_key
LEFT JOIN lintel.memberships m ON m.org_id = g.org_id AND m.user_id = g.user_id
WHERE g.user_id = ANY (sqlc.arg(user_ids)::uuid[]);

-- name: ImportKnownOrgs :many
SELECT * FROM lintel.orgs;

-- name: ImportKnownResources :many
SELECT res.* FROM (SELECT unnest(sqlc.arg(kinds)::text[]) AS kind, unnest(sqlc.arg(ids)::text[]) AS id) named
JOIN lintel.resources res ON res.kind = named.kind AND res.id = named.id;

-- name: ImportHolderCounts :many
SELECT scope_key, role, count(*) AS total FROM lintel.held_grants WHERE role = ANY (sqlc.arg(roles)::text[]) GROUP BY scope_key, role;

-- name: ImportKeeperCounts :many
SELECT scope_key, role, count(*) AS total FROM lintel.keepers WHERE role = ANY (sqlc.arg(roles)::text[]) GROUP BY scope_key, role;

-- name: ImportUsers :exec
INSERT INTO lintel.users (id, clerk_id, email, verified_emails, name, suspended, banned, deleted_at)
SELECT u.id, u.clerk_id, nullif(u.email, ''), string_to_array(u.verified, ' '), nullif(u.name, ''), u.suspended, u.banned,
       CASE WHEN u.deleted THEN statement_timestamp() END
FROM (SELECT unnest(sqlc.arg(ids)::uuid[]) AS id, unnest(sqlc.arg(clerk_ids)::text[]) AS clerk_id, unnest(sqlc.arg(emails)::text[]) AS email,
             unnest(sqlc.arg(verified)::text[]) AS verified, unnest(sqlc.arg(names)::text[]) AS name,
             unnest(sqlc.arg(suspended)::boolean[]) AS suspended, unnest(sqlc.arg(banned)::boolean[]) AS banned,
             unnest(sqlc.arg(deleted)::boolean[]) AS deleted) u
ON CONFLICT (clerk_id) DO UPDATE
SET email = excluded.email, verified_emails = excluded.verified_emails, name = excluded.name,
    suspended = excluded.suspended, banned = excluded.banned;

-- name: ImportOrgs :exec
INSERT INTO lintel.orgs (id, name, slug)
SELECT unnest(sqlc.arg(ids)::uuid[]), unnest(sqlc.arg(names)::text[]), unnest(sqlc.arg(slugs)::text[]);

-- name: ImportResources :exec
INSERT INTO lintel.resources (key, kind, id, org_id, path)
SELECT r.key, r.kind, r.id, nullif(r.org_id, '00000000-0000-0000-0000-000000000000'), string_to_array(r.path, ' ')::uuid[]
FROM (SELECT unnest(sqlc.arg(keys)::uuid[]) AS key, unnest(sqlc.arg(kinds)::text[]) AS kind, unnest(sqlc.arg(ids)::text[]) AS id,
             unnest(sqlc.arg(org_ids)::uuid[]) AS org_id, unnest(sqlc.arg(paths)::text[]) AS path) r;

-- name: ImportClear :exec
-- Makes room for a user's new grants at a scope. Joining also clears what an expired membership left.
WITH place AS (
    SELECT unnest(sqlc.arg(user_ids)::uuid[]) AS user_id, unnest(sqlc.arg(keys)::uuid[]) AS key, unnest(sqlc.arg(joins)::boolean[]) AS joins
), lapsed AS (
    DELETE FROM lintel.memberships m USING place WHERE place.joins AND m.org_id = place.key AND m.user_id = place.user_id
)
DELETE FROM lintel.grants g USING place WHERE g.user_id = place.user_id AND g.scope_key = place.key;

-- name: ImportMemberships :exec
INSERT INTO lintel.memberships (org_id, user_id, name, suspended)
SELECT m.org_id, m.user_id, nullif(m.name, ''), m.suspended
FROM (SELECT unnest(sqlc.arg(org_ids)::uuid[]) AS org_id, unnest(sqlc.arg(user_ids)::uuid[]) AS user_id,
             unnest(sqlc.arg(names)::text[]) AS name, unnest(sqlc.arg(suspended)::boolean[]) AS suspended) m
ON CONFLICT (org_id, user_id) DO UPDATE SET name = excluded.name, suspended = excluded.suspended;

-- name: ImportGrants :exec
INSERT INTO lintel.grants (user_id, role, org_id, resource_key, expires_at)
SELECT g.user_id, g.role, nullif(g.org_id, '00000000-0000-0000-0000-000000000000'),
       nullif(g.resource_key, '00000000-0000-0000-0000-000000000000'), nullif(g.expires_at, '')::timestamptz
FROM (SELECT unnest(sqlc.arg(user_ids)::uuid[]) AS user_id, unnest(sqlc.arg(roles)::text[]) AS role, unnest(sqlc.arg(org_ids)::uuid[]) AS org_id,
             unnest(sqlc.arg(keys)::uuid[]) AS resource_key, unnest(sqlc.arg(ends)::text[]) AS expires_at) g;

-- name: ImportEvents :exec
WITH e AS (
    SELECT unnest(sqlc.arg(actions)::text[]) AS action, unnest(sqlc.arg(targets)::uuid[]) AS target_id, unnest(sqlc.arg(org_ids)::uuid[]) AS org_id,
           unnest(sqlc.arg(kinds)::text[]) AS kind, unnest(sqlc.arg(ids)::text[]) AS id, unnest(sqlc.arg(previous_roles)::text[]) AS previous_role,
           unnest(sqlc.arg(roles)::text[]) AS role, unnest(sqlc.arg(befores)::text[]) AS before, unnest(sqlc.arg(afters)::text[]) AS after
)
INSERT INTO lintel.audit_events (action, target_id, org_id, resource_kind, resource_id, previous_role, role, before, after, reason, request_id)
SELECT e.action, nullif(e.target_id, '00000000-0000-0000-0000-000000000000'), nullif(e.org_id, '00000000-0000-0000-0000-000000000000'),
       nullif(e.kind, ''), nullif(e.id, ''), nullif(e.previous_role, ''), nullif(e.role, ''),
       nullif(e.before, '')::jsonb, nullif(e.after, '')::jsonb, sqlc.arg(reason)::text, sqlc.arg(request_id)::text
FROM e;

-- name: ImportRenames :exec
WITH renamed AS MATERIALIZED (
    SELECT gen_random_uuid() AS id, r.* FROM (
        SELECT unnest(sqlc.arg(actions)::text[]) AS action, unnest(sqlc.arg(targets)::uuid[]) AS target_id, unnest(sqlc.arg(org_ids)::uuid[]) AS org_id,
               unnest(sqlc.arg(befores)::text[]) AS before, unnest(sqlc.arg(afters)::text[]) AS after) r
), events AS (
    INSERT INTO lintel.audit_events (id, action, target_id, org_id, reason, request_id)
    SELECT renamed.id, renamed.action, renamed.target_id, nullif(renamed.org_id, '00000000-0000-0000-0000-000000000000'),
           sqlc.arg(reason)::text, sqlc.arg(request_id)::text
    FROM renamed
    RETURNING seq, id
)
INSERT INTO lintel.audit_names (seq, user_id, before, after)
SELECT events.seq, renamed.target_id, nullif(renamed.before, ''), renamed.after FROM events JOIN renamed ON renamed.id = events.id;

-- name: ImportAnalyze :exec
ANALYZE lintel.users, lintel.orgs, lintel.memberships, lintel.resources, lintel.grants, lintel.audit_events;
