-- name: ResourceGet :one
SELECT * FROM lintel.resources WHERE kind = @kind AND id = @id;

-- name: ResourcesByName :many
-- OFFSET 0 keeps the plan to one probe of the index for each name.
SELECT res.key, res.kind, res.id, res.org_id, res.path
FROM (SELECT unnest(sqlc.arg(kinds)::text[]) AS kind, unnest(sqlc.arg(ids)::text[]) AS id) named,
     LATERAL (SELECT * FROM lintel.resources r WHERE r.kind = named.kind AND r.id = named.id OFFSET 0) res;

-- name: ResourcesByKey :many
SELECT * FROM lintel.resources WHERE key = ANY (sqlc.arg(keys)::uuid[]);

-- name: ResourceSubtree :one
-- How deep the subtree goes, counted from the top of the tree, the highest level held in it,
-- and the highest that a group, or anyone but the actor, holds at its root.
SELECT max(cardinality(res.path))::integer AS depth, coalesce(max(r.level), 0)::integer AS highest_level,
       coalesce(max(r.level) FILTER (WHERE res.key = sqlc.arg(key)::uuid AND g.holder <> sqlc.arg(actor)::uuid), 0)::integer AS peer_level
FROM lintel.resources res
LEFT JOIN LATERAL (
    SELECT user_id AS holder, role FROM lintel.grant_states WHERE resource_key = res.key AND held
    UNION ALL
    SELECT group_id, role FROM lintel.live_group_grants WHERE resource_key = res.key
    OFFSET 0
) g ON true
LEFT JOIN lintel.roles r ON r.key = g.role
WHERE res.path @> ARRAY[sqlc.arg(key)::uuid];

-- name: ResourceList :many
SELECT res.key, res.kind, res.id, res.org_id, res.path
FROM lintel.reached_resources(sqlc.arg(viewer)::uuid, sqlc.arg(everywhere)::boolean, sqlc.arg(whole_orgs)::uuid[],
                              sqlc.arg(roles)::text[], sqlc.arg(cascading_roles)::text[]) res
WHERE res.kind = sqlc.arg(kind)::text AND res.key > sqlc.arg(after)::uuid
  AND (sqlc.narg(org_id)::uuid IS NULL OR res.org_id = sqlc.narg(org_id)::uuid)
ORDER BY res.key
LIMIT sqlc.arg(max_rows)::integer;

-- name: ResourcesSharedOutsideOrgs :many
SELECT DISTINCT res.* FROM lintel.grant_states g JOIN lintel.resources res ON res.key = g.resource_key
WHERE g.user_id = @user_id AND g.org_id IS NULL;

-- name: DeletedResource :one
SELECT * FROM lintel.deleted_resources WHERE kind = @kind AND id = @id;

-- name: HighestShareLevel :one
SELECT coalesce(max(r.level), 0)::integer FROM (
    SELECT own.role FROM lintel.grant_states own WHERE own.scope_key = ANY (sqlc.arg(keys)::uuid[]) AND own.role = ANY (sqlc.arg(roles)::text[]) AND own.held
    UNION ALL
    SELECT shared.role FROM lintel.live_group_grants shared WHERE shared.scope_key = ANY (sqlc.arg(keys)::uuid[]) AND shared.role = ANY (sqlc.arg(roles)::text[])
) g JOIN lintel.roles r ON r.key = g.role;

-- name: KindsInSubtree :many
SELECT DISTINCT kind FROM lintel.resources WHERE path @> ARRAY[sqlc.arg(key)::uuid] ORDER BY kind;

-- name: ResourcesSharedWith :many
SELECT res.* FROM lintel.resources res
WHERE res.key = ANY (ARRAY(SELECT g.resource_key FROM lintel.grants_of(sqlc.arg(user_id)::uuid) g WHERE g.resource_key IS NOT NULL AND g.held));
