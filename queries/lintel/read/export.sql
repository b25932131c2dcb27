-- name: ExportOrgs :many
SELECT * FROM lintel.orgs WHERE slug > sqlc.arg(after)::text ORDER BY slug LIMIT sqlc.arg(max_rows)::integer;

-- name: ExportResources :many
SELECT res.kind, res.id, o.slug, parent.kind AS parent_kind, parent.id AS parent_id
FROM lintel.resources res
LEFT JOIN lintel.orgs o ON o.id = res.org_id
LEFT JOIN lintel.resources parent ON parent.key = res.path[cardinality(res.path) - 1]
WHERE (res.kind, res.id) > (sqlc.arg(after_kind)::text, sqlc.arg(after_id)::text)
ORDER BY res.kind, res.id
LIMIT sqlc.arg(max_rows)::integer;

-- name: ExportUsers :many
SELECT id, clerk_id, email, verified_emails, name, suspended, banned, (deleted_at IS NOT NULL)::boolean AS deleted
FROM lintel.users WHERE clerk_id > sqlc.arg(after)::text AND service_of IS NULL ORDER BY clerk_id LIMIT sqlc.arg(max_rows)::integer;

-- name: ExportGrants :many
SELECT g.user_id, lintel.shown_role(g.role)::text AS role, g.expires_at, g.role_retired, g.member_name, g.membership_suspended, o.slug, res.kind, res.id,
       (g.resource_key IS NOT NULL AND (
           SELECT true FROM lintel.memberships m WHERE m.org_id = g.org_id AND m.user_id = g.user_id AND m.kind = 'guest') IS TRUE)::boolean AS as_guest
FROM lintel.grant_states g
LEFT JOIN lintel.orgs o ON o.id = g.org_id
LEFT JOIN lintel.resources res ON res.key = g.resource_key
WHERE g.user_id = ANY (sqlc.arg(user_ids)::uuid[]) AND g.held
ORDER BY o.slug NULLS FIRST, res.kind NULLS FIRST, res.id, lintel.shown_role(g.role);

-- name: ExportHasGroupsOrRoles :one
SELECT (EXISTS (SELECT FROM lintel.custom_roles) OR EXISTS (SELECT FROM lintel.live_group_grants)
        OR EXISTS (SELECT FROM lintel.groups g WHERE g.id <> g.org_id))::boolean;

-- name: ExportCustomRoles :many
SELECT o.slug, lintel.shown_role(c.key)::text AS key, c.label, c.base, c.permissions, (base.level = 0)::boolean AS retired
FROM lintel.orgs o
JOIN lintel.custom_roles c ON c.org_id = o.id
JOIN lintel.roles base ON base.key = c.base
WHERE o.slug >= sqlc.arg(after_slug)::text AND (o.slug, lintel.shown_role(c.key)) > (sqlc.arg(after_slug)::text, sqlc.arg(after_key)::text)
ORDER BY o.slug, lintel.shown_role(c.key)
LIMIT sqlc.arg(max_rows)::integer;

-- name: ExportGroups :many
SELECT g.id, o.slug, g.name, parent.name AS parent_name, (g.id = g.org_id)::boolean AS is_everyone
FROM lintel.orgs o
JOIN lintel.groups g ON g.org_id = o.id
LEFT JOIN lintel.groups parent ON parent.id = g.path[cardinality(g.path) - 1]
WHERE o.slug >= sqlc.arg(after_slug)::text AND (o.slug, g.name) > (sqlc.arg(after_slug)::text, sqlc.arg(after_name)::text)
ORDER BY o.slug, g.name
LIMIT sqlc.arg(max_rows)::integer;

-- name: ExportGroupGrants :many
SELECT g.group_id, lintel.shown_role(g.role)::text AS role, g.expires_at, (r.level = 0)::boolean AS role_retired, res.kind, res.id
FROM lintel.live_group_grants g
JOIN lintel.roles r ON r.key = g.role
LEFT JOIN lintel.resources res ON res.key = g.resource_key
WHERE g.group_id = ANY (sqlc.arg(group_ids)::uuid[])
ORDER BY res.kind NULLS FIRST, res.id, lintel.shown_role(g.role);

-- name: ExportPlaces :many
-- A place outlasts a membership that has expired, until the expiry is recorded.
SELECT m.user_id, o.slug, g.name
FROM lintel.group_members m
JOIN lintel.groups g ON g.id = m.group_id
JOIN lintel.orgs o ON o.id = m.org_id
WHERE m.user_id = ANY (sqlc.arg(user_ids)::uuid[])
  AND (SELECT true FROM lintel.grant_states own WHERE own.user_id = m.user_id AND own.scope_key = m.org_id AND own.held LIMIT 1)
ORDER BY o.slug, g.name;

-- name: ExportHasGroupEvents :one
SELECT EXISTS (SELECT FROM lintel.audit_events WHERE group_id IS NOT NULL)::boolean;

-- name: ExportEvents :many
SELECT sqlc.embed(e), actor.clerk_id AS actor, target.clerk_id AS target, o.slug, n.before AS name_before, n.after AS name_after
FROM lintel.audit_events e
LEFT JOIN lintel.users actor ON actor.id = e.actor_id
LEFT JOIN lintel.users target ON target.id = e.target_id
LEFT JOIN lintel.orgs o ON o.id = e.org_id
LEFT JOIN lintel.audit_names n ON n.event_id = e.id
WHERE e.seq > sqlc.arg(after)::bigint
ORDER BY e.seq
LIMIT sqlc.arg(max_rows)::integer;
