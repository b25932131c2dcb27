-- name: ResourceGet :one
SELECT * FROM lintel.resources WHERE kind = @kind AND id = @id;

-- name: ResourcesByKey :many
SELECT * FROM lintel.resources WHERE key = ANY (sqlc.arg(keys)::uuid[]);

-- name: ResourceInsert :execrows
INSERT INTO lintel.resources (key, kind, id, org_id, path) VALUES (@key, @kind, @id, @org_id, @path)
ON CONFLICT (kind, id) DO NOTHING;

-- name: ResourceSubtree :one
-- How deep the subtree goes, counted from the top of the tree, and the highest level held in it.
SELECT max(cardinality(res.path))::integer AS depth, coalesce(max(r.level), 0)::integer AS highest_level
FROM lintel.resources res
LEFT JOIN lintel.held_grants g ON g.resource_key = res.key
LEFT JOIN lintel.roles r ON r.key = g.role
WHERE res.path @> ARRAY[sqlc.arg(key)::uuid];

-- name: ResourceMove :exec
UPDATE lintel.resources
SET path = sqlc.arg(parent_path)::uuid[] || path[array_position(path, sqlc.arg(key)::uuid):]
WHERE path @> ARRAY[sqlc.arg(key)::uuid];

-- name: ResourceDelete :many
DELETE FROM lintel.resources WHERE path @> ARRAY[sqlc.arg(key)::uuid] RETURNING kind, id;

-- name: ResourceCounts :many
SELECT kind, count(*) AS total FROM lintel.resources GROUP BY kind ORDER BY kind;

-- name: ResourceList :many
-- The resources that the viewer reaches from the platform, from an org, or by a grant at or above the resource.
WITH held AS (
    SELECT g.resource_key, g.role = ANY (sqlc.arg(cascading_roles)::text[]) AS cascades
    FROM lintel.live_grants g
    WHERE g.user_id = sqlc.arg(viewer)::uuid AND g.resource_key IS NOT NULL AND g.role = ANY (sqlc.arg(roles)::text[])
      AND (g.org_id IS NULL OR g.org_id = ANY (sqlc.arg(active_orgs)::uuid[]))
)
SELECT res.* FROM lintel.resources res
WHERE res.kind = @kind AND res.key > sqlc.arg(after)::uuid
  AND (sqlc.narg(org_id)::uuid IS NULL OR res.org_id = sqlc.narg(org_id))
  AND (sqlc.arg(everywhere)::boolean
       OR res.org_id = ANY (sqlc.arg(whole_orgs)::uuid[])
       OR res.key = ANY (ARRAY(SELECT held.resource_key FROM held))
       OR res.path && ARRAY(SELECT held.resource_key FROM held WHERE held.cascades))
ORDER BY res.key
LIMIT sqlc.arg(most)::integer;

-- name: ShareList :many
-- One page of people for each of several resources, with a row for each of their grants there.
SELECT g.* FROM (SELECT unnest(sqlc.arg(keys)::uuid[]) AS key) res,
LATERAL (
    SELECT DISTINCT share.user_id FROM lintel.held_grants share
    WHERE share.resource_key = res.key AND share.user_id > sqlc.arg(after)::uuid
    ORDER BY share.user_id
    LIMIT sqlc.arg(most)::integer
) page, lintel.live_grants g
WHERE g.user_id = page.user_id AND g.scope_key = res.key
ORDER BY g.user_id;
