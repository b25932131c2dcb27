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
