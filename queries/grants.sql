-- name: GrantsDeleteAt :exec
DELETE FROM lintel.grants WHERE user_id = @user_id AND scope_key = @scope_key;

-- name: GrantInsert :exec
INSERT INTO lintel.grants (user_id, role, org_id, resource_key, expires_at)
VALUES (@user_id, @role, @org_id, @resource_key, @expires_at);

-- name: GrantsAtResources :many
SELECT * FROM lintel.live_grants WHERE user_id = ANY (sqlc.arg(user_ids)::uuid[]) AND scope_key = ANY (sqlc.arg(keys)::uuid[]);

-- name: GrantsAtAnyResource :many
-- One grant for each role in each org is enough to say whether a role is held anywhere.
SELECT DISTINCT ON (role, org_id) * FROM lintel.live_grants WHERE user_id = @user_id AND resource_key IS NOT NULL;

-- name: GrantHolders :many
SELECT user_id, role, expires_at FROM lintel.held_grants
WHERE scope_key = @scope_key AND role = ANY (sqlc.arg(roles)::text[]);

-- name: GrantsLastKept :many
-- Where each user is the last holder of a keep_one role: at one scope, within one org, or anywhere.
SELECT k.user_id, k.role, k.kind, o.name AS org_name
FROM lintel.keepers k
JOIN lintel.roles r ON r.key = k.role AND k.kind = ANY (r.keep_one)
LEFT JOIN lintel.orgs o ON o.id = k.org_id
WHERE k.user_id = ANY (sqlc.arg(user_ids)::uuid[])
  AND (sqlc.narg(scope_key)::uuid IS NULL OR k.scope_key = sqlc.narg(scope_key))
  AND (sqlc.narg(org_id)::uuid IS NULL OR k.org_id = sqlc.narg(org_id))
  AND NOT EXISTS (
    SELECT FROM lintel.keepers other WHERE other.scope_key = k.scope_key AND other.role = k.role AND other.user_id <> k.user_id)
ORDER BY k.scope_key;

-- name: GrantsDeleteExpired :exec
-- The shares of a membership that has expired go too.
DELETE FROM lintel.grants g
WHERE NOT EXISTS (SELECT FROM lintel.held_grants held WHERE held.user_id = g.user_id AND held.scope_key = g.scope_key AND held.role = g.role);

-- name: GrantCounts :many
-- For each role at each kind of scope: its holders, and the most at one scope.
SELECT at_scope.role::text AS role, at_scope.kind::text AS kind, sum(at_scope.holders)::bigint AS holders,
       max(at_scope.holders)::bigint AS most_at_one_scope
FROM (
    SELECT g.role, coalesce(res.kind, CASE WHEN g.org_id IS NULL THEN 'platform' ELSE 'org' END) AS kind, count(*) AS holders
    FROM lintel.grants g LEFT JOIN lintel.resources res ON res.key = g.resource_key
    GROUP BY g.role, g.scope_key, 2
) at_scope
GROUP BY at_scope.role, at_scope.kind
ORDER BY at_scope.role, at_scope.kind;

-- name: GrantCountExclusiveInOrgs :many
SELECT g.role, count(DISTINCT g.user_id) AS holders
FROM lintel.grants g
JOIN lintel.roles r ON r.key = g.role AND r.exclusive
JOIN lintel.grants member ON member.user_id = g.user_id AND member.org_id IS NOT NULL AND member.resource_key IS NULL
GROUP BY g.role
ORDER BY g.role;

-- name: GrantsMove :many
-- Someone who holds both roles keeps the new one, for the longer of the two times.
WITH old AS (
    DELETE FROM lintel.grants g WHERE g.role = sqlc.arg(old_role)::text RETURNING g.*
), new AS (
    INSERT INTO lintel.grants AS held (user_id, role, org_id, resource_key, expires_at)
    SELECT old.user_id, sqlc.arg(new_role)::text, old.org_id, old.resource_key, old.expires_at FROM old
    ON CONFLICT (user_id, scope_key, role) DO UPDATE
    SET expires_at = CASE WHEN held.expires_at IS NOT NULL AND excluded.expires_at IS NOT NULL
                          THEN greatest(held.expires_at, excluded.expires_at) END
    RETURNING held.user_id, held.scope_key, held.expires_at
), events AS (
    INSERT INTO lintel.audit_events (action, target_id, org_id, resource_kind, resource_id, previous_role, role, before, after, reason, request_id)
    SELECT 'role.moved', old.user_id, old.org_id, res.kind, res.id, old.role, sqlc.arg(new_role)::text,
           jsonb_build_object('role', old.role, 'expiresAt', old.expires_at),
           jsonb_build_object('role', sqlc.arg(new_role)::text, 'expiresAt', new.expires_at),
           sqlc.narg(reason)::text, sqlc.arg(request_id)::text
    FROM old JOIN new ON new.user_id = old.user_id AND new.scope_key = old.scope_key
    LEFT JOIN lintel.resources res ON res.key = old.resource_key
)
SELECT old.user_id FROM old;
