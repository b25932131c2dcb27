-- name: AccessList :many
-- A page of the scopes where a user holds a role, with a row for each grant. They are the platform, the orgs where
-- the viewer can see the user, and the resources whose shares the viewer may list (as in ResourceList).
WITH managed AS (
    SELECT g.resource_key, g.role = ANY (sqlc.arg(cascading_roles)::text[]) AS cascades
    FROM lintel.live_grants g
    WHERE g.user_id = sqlc.arg(viewer)::uuid AND g.resource_key IS NOT NULL AND g.role = ANY (sqlc.arg(roles)::text[])
      AND (g.org_id IS NULL OR g.org_id = ANY (sqlc.arg(active_orgs)::uuid[]))
), page AS (
    SELECT DISTINCT g.scope_key
    FROM lintel.held_grants g LEFT JOIN lintel.resources res ON res.key = g.resource_key
    WHERE g.user_id = sqlc.arg(user_id)::uuid
      AND (sqlc.narg(after)::uuid IS NULL OR g.scope_key > sqlc.narg(after))
      AND (g.org_id IS NULL OR g.org_id = ANY (sqlc.arg(seen_orgs)::uuid[]))
      AND (g.resource_key IS NULL OR sqlc.arg(everywhere)::boolean
           OR g.org_id = ANY (sqlc.arg(whole_orgs)::uuid[])
           OR res.key = ANY (ARRAY(SELECT managed.resource_key FROM managed))
           OR res.path && ARRAY(SELECT managed.resource_key FROM managed WHERE managed.cascades))
    ORDER BY g.scope_key
    LIMIT sqlc.arg(most)::integer
)
SELECT g.* FROM lintel.live_grants g JOIN page ON page.scope_key = g.scope_key
WHERE g.user_id = sqlc.arg(user_id)::uuid
ORDER BY g.scope_key;
