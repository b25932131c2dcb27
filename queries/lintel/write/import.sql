-- New rows go in by COPY. The arrays of any other statement run in step, and in them empty text stands for null.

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
-- Makes room for each user's new grants at a scope.
DELETE FROM lintel.grants g
USING (SELECT unnest(sqlc.arg(user_ids)::uuid[]) AS user_id, unnest(sqlc.arg(scope_keys)::uuid[]) AS scope_key) changed
WHERE g.user_id = changed.user_id AND g.scope_key = changed.scope_key;

-- name: ImportMemberships :copyfrom
INSERT INTO lintel.memberships (org_id, user_id, name, suspended) VALUES ($1, $2, $3, $4);

-- name: ImportMembershipChanges :exec
-- Someone with no row gets that of a former member, or of a former guest.
INSERT INTO lintel.memberships (org_id, user_id, name, suspended, ends_at, kind)
SELECT unnest(sqlc.arg(org_ids)::uuid[]), unnest(sqlc.arg(user_ids)::uuid[]), nullif(unnest(sqlc.arg(names)::text[]), ''),
       unnest(sqlc.arg(suspended)::boolean[]), statement_timestamp(), unnest(sqlc.arg(kinds)::text[])
ON CONFLICT (org_id, user_id) DO UPDATE
SET name = excluded.name, suspended = excluded.suspended, suspended_as = CASE WHEN excluded.suspended THEN memberships.suspended_as END;

-- name: ImportGrants :copyfrom
INSERT INTO lintel.grants (user_id, role, org_id, resource_key, expires_at) VALUES ($1, $2, $3, $4, $5);

-- name: ImportGroups :copyfrom
INSERT INTO lintel.groups (id, org_id, name, path) VALUES ($1, $2, $3, $4);

-- name: ImportGroupMembers :copyfrom
INSERT INTO lintel.group_members (group_id, org_id, user_id) VALUES ($1, $2, $3);

-- name: ImportClearGroupGrants :exec
-- Makes room for each group's new grants at a scope.
DELETE FROM lintel.group_grants g
USING (SELECT unnest(sqlc.arg(group_ids)::uuid[]) AS group_id, unnest(sqlc.arg(scope_keys)::uuid[]) AS scope_key) changed
WHERE g.group_id = changed.group_id AND g.scope_key = changed.scope_key;

-- name: ImportGroupGrants :copyfrom
INSERT INTO lintel.group_grants (group_id, role, org_id, resource_key, expires_at) VALUES ($1, $2, $3, $4, $5);

-- name: ImportEvents :copyfrom
INSERT INTO lintel.audit_events (id, action, actor_id, impersonator, target_id, org_id, resource_kind, resource_id,
                                 previous_role, role, before, after, reason, request_id, group_id)
VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15);

-- name: ImportEventNames :copyfrom
INSERT INTO lintel.audit_names (event_id, user_id, before, after) VALUES ($1, $2, $3, $4);

-- name: ImportMergeIndexes :exec
-- Each search reads through all that is pending. Any connection can merge it, committed or not.
SELECT gin_clean_pending_list(c.oid) FROM pg_catalog.pg_class c JOIN pg_catalog.pg_am am ON am.oid = c.relam
WHERE c.relnamespace = 'lintel'::regnamespace AND am.amname = 'gin' AND pg_has_role(c.relowner, 'USAGE');

-- name: ImportAnalyze :exec
-- Only the columns that plans turn on and that are quick to sample. Autovacuum does the rest.
ANALYZE lintel.users (id, clerk_id, suspended, banned, deleted_at, service_of), lintel.orgs, lintel.memberships, lintel.resources, lintel.grants,
        lintel.groups (id, org_id), lintel.group_members, lintel.group_grants,
        lintel.audit_events (seq, id, action, actor_id, target_id, org_id);
