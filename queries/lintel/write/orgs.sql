-- name: OrgInsert :many
-- It gives no row if the slug is taken.
INSERT INTO lintel.orgs (id, name, slug, created_by) VALUES (@id, @name, @slug, @created_by) ON CONFLICT (slug) DO NOTHING RETURNING *;

-- name: OrgUpdate :exec
UPDATE lintel.orgs SET name = @name, slug = @slug WHERE id = @id;

-- name: OrgDelete :exec
DELETE FROM lintel.orgs WHERE id = @id;
