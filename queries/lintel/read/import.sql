-- name: BulkBegin :one
-- Tables grow many times over within an import, so a plan that scans one, made while it was small, must not be kept.
-- What it adds to a GIN index is left pending, for ImportMergeIndexes.
SELECT statement_timestamp()::timestamptz AS now
FROM set_config('enable_seqscan', 'off', true) AS seqscan, set_config('jit', 'off', true) AS jit,
     set_config('gin_pending_list_limit', '64MB', true) AS pending;

-- name: DiscardPlans :exec
-- A connection that was used before, as one behind a pooler is, may have such plans already for its triggers and foreign keys.
DO $$ BEGIN DISCARD PLANS; END $$;

-- name: ImportKnownUsers :many
SELECT id, clerk_id, email, verified_emails, name, suspended, banned,
       (clerk_updated_at IS NOT NULL)::boolean AS has_profile, (deleted_at IS NOT NULL)::boolean AS deleted,
       (service_of IS NOT NULL)::boolean AS is_service
FROM lintel.users WHERE clerk_id = ANY (sqlc.arg(clerk_ids)::text[]);

-- name: ImportKnownGrants :many
SELECT g.user_id, g.role, g.org_id, g.resource_key, g.expires_at, g.scope_key, coalesce(res.kind, '')::text AS kind, g.member_name, g.membership_suspended,
       lintel.custom_role(g.role)::jsonb AS custom_role,
       (g.resource_key IS NOT NULL AND (
           SELECT true FROM lintel.memberships m WHERE m.org_id = g.org_id AND m.user_id = g.user_id AND m.kind = 'guest') IS TRUE)::boolean AS as_guest
FROM lintel.grant_states g LEFT JOIN lintel.resources res ON res.key = g.resource_key
WHERE g.user_id = ANY (sqlc.arg(user_ids)::uuid[]) AND g.held;

-- name: ImportInvitingResources :many
SELECT DISTINCT resource_key::uuid FROM lintel.invitations WHERE resource_key IS NOT NULL AND status = 'PENDING';

-- name: ImportKnownOrgs :many
SELECT * FROM lintel.orgs;

-- name: ImportKnownResources :many
SELECT res.* FROM (SELECT unnest(sqlc.arg(kinds)::text[]) AS kind, unnest(sqlc.arg(ids)::text[]) AS id) named
JOIN lintel.resources res ON res.kind = named.kind AND res.id = named.id;

-- name: ImportDeletedResources :many
SELECT gone.kind, gone.id FROM (SELECT unnest(sqlc.arg(kinds)::text[]) AS kind, unnest(sqlc.arg(ids)::text[]) AS id) named
JOIN lintel.deleted_resources gone ON gone.kind = named.kind AND gone.id = named.id;

-- name: ImportFoldNames :many
-- Each name as the index groups_name has it, which depends on the database's locale.
SELECT given.name::text AS name, lower(given.name)::text AS folded FROM (SELECT unnest(sqlc.arg(names)::text[]) AS name) given;

-- name: ImportKnownGroups :many
SELECT sqlc.embed(g), lower(g.name)::text AS folded, (SELECT count(*) FROM lintel.group_members m WHERE m.group_id = g.id)::integer AS members
FROM lintel.groups g WHERE g.org_id = ANY (sqlc.arg(org_ids)::uuid[]);

-- name: ImportKnownPlaces :many
SELECT user_id, org_id, group_id FROM lintel.group_members WHERE user_id = ANY (sqlc.arg(user_ids)::uuid[]);
