-- name: PolicyInForce :one
SELECT id FROM lintel.policies WHERE (SELECT lintel.require_primary()) ORDER BY revision DESC LIMIT 1;

-- name: PolicyGet :one
SELECT * FROM lintel.policies WHERE id = @id;

-- name: StoredPolicy :one
SELECT * FROM lintel.policies ORDER BY revision DESC LIMIT 1;

-- name: RoleKeys :many
SELECT key FROM lintel.roles WHERE key NOT LIKE 'custom:%';

-- name: HoldingCounts :many
-- How many people hold each role of the policy at each kind of scope: directly, through a group, or as the base of an org's own role.
SELECT coalesce(custom.base, held.role)::text AS role, held.kind::text AS kind, count(DISTINCT held.user_id) AS people
FROM lintel.held_roles held
JOIN lintel.users u ON u.id = held.user_id AND u.deleted_at IS NULL
LEFT JOIN lintel.custom_roles custom ON custom.key = held.role
GROUP BY 1, 2;

-- name: HoldingPeople :many
-- The first of the people who have any of the holdings, and how many there are in all. A holding is ROLE@kind, counted as
-- HoldingCounts does, or "custom:* with PERMISSION" for an org's own role that adds the permission.
WITH held AS (SELECT * FROM lintel.held_roles)
SELECT u.id, u.clerk_id, u.email, u.name, h.holdings::text[] AS holdings, count(*) OVER () AS total
FROM (
    SELECT named.user_id, array_agg(DISTINCT named.holding) AS holdings
    FROM (
        SELECT held.user_id, coalesce(custom.base, held.role) || '@' || held.kind AS holding
        FROM held LEFT JOIN lintel.custom_roles custom ON custom.key = held.role
        UNION ALL
        SELECT held.user_id, 'custom:* with ' || unnest(custom.permissions)
        FROM held JOIN lintel.custom_roles custom ON custom.key = held.role
    ) named
    WHERE named.holding = ANY (sqlc.arg(holdings)::text[])
    GROUP BY named.user_id
) h
JOIN lintel.users u ON u.id = h.user_id AND u.deleted_at IS NULL
ORDER BY u.id
LIMIT sqlc.narg(max_rows)::bigint;

-- name: RolesAddingCount :one
SELECT count(*) FROM lintel.custom_roles custom WHERE custom.permissions && sqlc.arg(permissions)::text[];
