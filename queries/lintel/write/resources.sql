-- name: ResourceInsert :execrows
INSERT INTO lintel.resources (key, kind, id, org_id, path) VALUES (@key, @kind, @id, @org_id, @path)
ON CONFLICT (kind, id) DO NOTHING;

-- name: ResourceMove :exec
UPDATE lintel.resources
SET path = sqlc.arg(parent_path)::uuid[] || path[array_position(path, sqlc.arg(key)::uuid):]
WHERE path @> ARRAY[sqlc.arg(key)::uuid];

-- name: ResourceDelete :many
DELETE FROM lintel.resources WHERE path @> ARRAY[sqlc.arg(key)::uuid] RETURNING kind, id;

-- name: DeletedResourcesSetDeleter :exec
-- A trigger has remembered the resources. The two arrays run in step.
UPDATE lintel.deleted_resources gone SET deleted_by = sqlc.arg(deleted_by)::uuid
FROM (SELECT unnest(sqlc.arg(kinds)::text[]) AS kind, unnest(sqlc.arg(ids)::text[]) AS id) named
WHERE gone.kind = named.kind AND gone.id = named.id;
