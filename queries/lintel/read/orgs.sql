-- name: OrgsByID :many
SELECT * FROM lintel.orgs WHERE id = ANY (sqlc.arg(ids)::uuid[]);

-- name: OrgBySlug :one
SELECT * FROM lintel.orgs WHERE slug = @slug;

-- name: OrgList :many
SELECT o.id, o.name, o.slug, o.created_at, o.created_by
FROM lintel.listed_orgs(sqlc.narg(only_ids)::uuid[], sqlc.narg(pattern)::text, sqlc.narg(lacking_role)::text) o
WHERE o.id > sqlc.arg(after)::uuid
ORDER BY o.id
LIMIT sqlc.arg(max_rows)::integer;

-- name: OrgCount :one
SELECT count(*) FROM lintel.listed_orgs(sqlc.narg(only_ids)::uuid[], sqlc.narg(pattern)::text, sqlc.narg(lacking_role)::text);

-- name: OrgsCreatedBy :one
SELECT count(*) FROM lintel.orgs WHERE created_by = sqlc.arg(user_id)::uuid;

-- name: OrgMetadata :many
SELECT org_id, metadata::text AS metadata FROM lintel.org_metadata WHERE org_id = ANY (sqlc.arg(org_ids)::uuid[]);

-- name: OrgIDIsUsed :one
-- Grants name an org and a resource in one column, the group everyone has its org's id, and a deleted org's events stay under its id.
SELECT (EXISTS (SELECT FROM lintel.orgs o WHERE o.id = sqlc.arg(id)::uuid)
     OR EXISTS (SELECT FROM lintel.resources res WHERE res.key = sqlc.arg(id)::uuid)
     OR EXISTS (SELECT FROM lintel.groups g WHERE g.id = sqlc.arg(id)::uuid)
     OR EXISTS (SELECT FROM lintel.creations c WHERE c.scope_key = sqlc.arg(id)::uuid)
     OR EXISTS (SELECT FROM lintel.audit_events e WHERE e.org_id = sqlc.arg(id)::uuid))::boolean AS used;

-- name: WasCreatedWith :one
SELECT EXISTS (SELECT FROM lintel.creations WHERE scope_key = @scope_key AND input_digest = @input_digest);

-- name: OrgsByIDOrSlug :many
SELECT id, slug FROM lintel.orgs WHERE id = ANY (sqlc.arg(ids)::uuid[]) OR slug = ANY (sqlc.arg(slugs)::text[]);
