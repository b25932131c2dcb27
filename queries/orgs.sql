-- name: OrgsByID :many
SELECT * FROM lintel.orgs WHERE id = ANY (sqlc.arg(ids)::uuid[]);

-- name: OrgBySlug :one
SELECT * FROM lintel.orgs WHERE slug = @slug;

-- name: OrgInsert :execrows
INSERT INTO lintel.orgs (id, name, slug) VALUES (@id, @name, @slug) ON CONFLICT (slug) DO NOTHING;

-- name: OrgUpdate :exec
UPDATE lintel.orgs SET name = @name, slug = @slug WHERE id = @id;

-- name: OrgDelete :exec
DELETE FROM lintel.orgs WHERE id = @id;

-- name: OrgList :many
SELECT o.id, o.name, o.slug, o.created_at
FROM lintel.listed_orgs(sqlc.narg(only_ids)::uuid[], sqlc.narg(pattern)::text, sqlc.narg(lacking_role)::text) o
WHERE o.id > sqlc.arg(after)::uuid
ORDER BY o.id
LIMIT sqlc.arg(most)::integer;

-- name: OrgCount :one
SELECT count(*) FROM lintel.listed_orgs(sqlc.narg(only_ids)::uuid[], sqlc.narg(pattern)::text, sqlc.narg(lacking_role)::text);
