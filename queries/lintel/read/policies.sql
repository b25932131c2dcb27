-- name: PolicyInForce :one
SELECT id FROM lintel.policies WHERE (SELECT lintel.require_primary()) ORDER BY revision DESC LIMIT 1;

-- name: PolicyGet :one
SELECT * FROM lintel.policies WHERE id = @id;

-- name: StoredPolicy :one
SELECT * FROM lintel.policies ORDER BY revision DESC LIMIT 1;

-- name: RoleKeys :many
SELECT key FROM lintel.roles WHERE key NOT LIKE 'custom:%';

-- name: HoldingCounts :many
-- How many people hold each role at each kind of scope.
SELECT g.role, coalesce(res.kind, CASE WHEN g.org_id IS NULL THEN 'platform' ELSE 'org' END)::text AS kind,
       count(DISTINCT g.user_id) AS people
FROM lintel.grant_states g
JOIN lintel.users u ON u.id = g.user_id AND u.deleted_at IS NULL
LEFT JOIN lintel.resources res ON res.key = g.resource_key
WHERE g.held
GROUP BY 1, 2;

-- name: HoldingPeople :many
-- The first of the people who have any of the holdings, each written ROLE@kind, and how many there are in all.
SELECT u.id, u.clerk_id, u.email, u.name, h.holdings::text[] AS holdings, count(*) OVER () AS total
FROM (
    SELECT held.user_id, array_agg(DISTINCT held.holding) AS holdings
    FROM (
        SELECT g.user_id, g.role || '@' || coalesce(res.kind, CASE WHEN g.org_id IS NULL THEN 'platform' ELSE 'org' END) AS holding
        FROM lintel.grant_states g LEFT JOIN lintel.resources res ON res.key = g.resource_key
        WHERE g.held
    ) held
    WHERE held.holding = ANY (sqlc.arg(holdings)::text[])
    GROUP BY held.user_id
) h
JOIN lintel.users u ON u.id = h.user_id AND u.deleted_at IS NULL
ORDER BY u.id
LIMIT sqlc.narg(max_rows)::bigint;
