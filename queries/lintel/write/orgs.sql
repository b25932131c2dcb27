-- name: OrgInsert :many
-- It gives no row if the slug is taken.
INSERT INTO lintel.orgs (id, name, slug, created_by) VALUES (@id, @name, @slug, @created_by) ON CONFLICT (slug) DO NOTHING RETURNING *;

-- name: OrgUpdate :exec
UPDATE lintel.orgs SET name = @name, slug = @slug WHERE id = @id;

-- name: OrgDelete :exec
DELETE FROM lintel.orgs WHERE id = @id;

-- name: OrgMetadataSet :exec
INSERT INTO lintel.org_metadata (org_id, metadata) VALUES (@org_id, sqlc.arg(metadata)::text::json)
ON CONFLICT (org_id) DO UPDATE SET metadata = excluded.metadata;

-- name: CreationInsert :exec
INSERT INTO lintel.creations (scope_key, input_digest) VALUES (@scope_key, @input_digest);
