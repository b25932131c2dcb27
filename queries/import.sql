-- New rows go in by COPY. The arrays of any other statement run in step, and in them empty text stands for null.

-- name: BulkBegin :one
-- Tables grow many times over within an import, so a plan that scans one, made while it was small, must not be kept.
-- What it adds to a GIN index is left pending, for ImportMergeIndexes.
SELECT statement_timestamp()::timestamptz AS now
FROM set_config('enable_seqscan', 'off', true) AS seqscan, set_config('jit', 'off', true) AS jit,
     set_config('gin_pending_list_limit', '64MB', true) AS pending;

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

-- name: ImportUsers :copyfrom
INSERT INTO lintel.users (id, clerk_id, email, verified_emails, name, suspended, banned, deleted_at) VALUES ($1, $2, $3, $4, $5, $6, $7, $8);

-- name: ImportUserChanges :exec
UPDATE lintel.users u
SET email = nullif(c.email, ''), verified_emails = string_to_array(c.verified, ' '), name = nullif(c.name, ''), suspended = c.suspended, banned = c.banned
FROM (SELECT unnest(sqlc.arg(ids)::uuid[]) AS id, unnest(sqlc.arg(emails)::text[]) AS email, unnest(sqlc.arg(verified)::text[]) AS verified,
             unnest(sqlc.arg(names)::text[]) AS name, unnest(sqlc.arg(suspended)::boolean[]) AS suspended, unnest(sqlc.arg(banned)::boolean[]) AS banned) c
WHERE u.id = c.id;

-- name: ImportOrgs :copyfrom
INSERT INTO lintel.orgs (id, name, slug) VALUES ($1, $2, $3);

-- name: ImportResources :copyfrom
INSERT INTO lintel.resources (key, kind, id, org_id, path) VALUES ($1, $2, $3, $4, $5);

-- name: ImportClear :exec
-- Makes room for a user's new grants at a scope. Joining also clears what an expired membership left.
WITH place AS (
    SELECT unnest(sqlc.arg(user_ids)::uuid[]) AS user_id, unnest(sqlc.arg(keys)::uuid[]) AS key, unnest(sqlc.arg(joins)::boolean[]) AS joins
), lapsed AS (
    DELETE FROM lintel.memberships m USING place WHERE place.joins AND m.org_id = place.key AND m.user_id = place.user_id
)
DELETE FROM lintel.grants g USING place WHERE g.user_id = place.user_id AND g.scope_key = place.key;

-- name: ImportMemberships :copyfrom
INSERT INTO lintel.memberships (org_id, user_id, name, suspended) VALUES ($1, $2, $3, $4);

-- name: ImportMembershipChanges :exec
UPDATE lintel.memberships m SET name = nullif(c.name, ''), suspended = c.suspended
FROM (SELECT unnest(sqlc.arg(org_ids)::uuid[]) AS org_id, unnest(sqlc.arg(user_ids)::uuid[]) AS user_id,
             unnest(sqlc.arg(names)::text[]) AS name, unnest(sqlc.arg(suspended)::boolean[]) AS suspended) c
WHERE m.org_id = c.org_id AND m.user_id = c.user_id;

-- name: ImportGrants :copyfrom
INSERT INTO lintel.grants (user_id, role, org_id, resource_key, expires_at) VALUES ($1, $2, $3, $4, $5);

-- name: ImportEvents :copyfrom
INSERT INTO lintel.audit_events (id, action, actor_id, impersonator, target_id, org_id, resource_kind, resource_id,
                                 previous_role, role, before, after, reason, request_id)
VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14);

-- name: ImportEventNames :copyfrom
INSERT INTO lintel.audit_names (event_id, user_id, before, after) VALUES ($1, $2, $3, $4);

-- name: ImportMergeIndexes :exec
-- Each search reads through all that is pending. Any connection can merge it, committed or not.
SELECT gin_clean_pending_list(c.oid) FROM pg_catalog.pg_class c JOIN pg_catalog.pg_am am ON am.oid = c.relam
WHERE c.relnamespace = 'lintel'::regnamespace AND am.amname = 'gin' AND pg_has_role(c.relowner, 'USAGE');

-- name: ImportAnalyze :exec
-- Only the columns that plans turn on and that are quick to sample. Autovacuum does the rest.
ANALYZE lintel.users (id, clerk_id, suspended, banned, deleted_at), lintel.orgs, lintel.memberships, lintel.resources, lintel.grants,
        lintel.audit_events (seq, id, action, actor_id, target_id, org_id);
