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
ORDER BY o.slug NULLS FIRST, res.kind NULLS FIRST, res.id, g.role;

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
