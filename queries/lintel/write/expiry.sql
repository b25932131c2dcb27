-- Each of these picks some expired grants, and has record_expiries write their events and delete them.

-- name: ExpireAtScope :exec
-- One user's at a scope and, if that is an org, at its resources. held_roles are spared, at the scope itself.
SELECT lintel.record_expiries(array_agg(g), sqlc.arg(request_id)::text) FROM lintel.expired_grants g
WHERE g.user_id = sqlc.arg(user_id)::uuid
  AND (g.scope_key = sqlc.arg(scope_key)::uuid AND g.role <> ALL (sqlc.arg(held_roles)::text[])
       OR g.org_id = sqlc.arg(scope_key)::uuid AND g.resource_key IS NOT NULL);

-- name: ExpireForUsers :exec
-- All of some users', but for the held grants, whose three arrays run in step.
SELECT lintel.record_expiries(array_agg(g), sqlc.arg(request_id)::text) FROM lintel.expired_grants g
WHERE g.user_id = ANY (sqlc.arg(user_ids)::uuid[])
  AND (g.user_id, g.scope_key, g.role) NOT IN (
      SELECT unnest(sqlc.arg(held_users)::uuid[]), unnest(sqlc.arg(held_scopes)::uuid[]), unnest(sqlc.arg(held_roles)::text[]));

-- name: ExpireInOrg :exec
-- All in an org and at its resources or, for null, all that are in no org.
SELECT lintel.record_expiries(array_agg(g), sqlc.arg(request_id)::text) FROM lintel.expired_grants g
WHERE g.org_id IS NOT DISTINCT FROM sqlc.narg(org_id)::uuid;

-- name: ExpireUsersInOrg :exec
-- ExpireInOrg for some users.
SELECT lintel.record_expiries(array_agg(g), sqlc.arg(request_id)::text) FROM lintel.expired_grants g
WHERE g.org_id IS NOT DISTINCT FROM sqlc.narg(org_id)::uuid AND g.user_id = ANY (sqlc.arg(user_ids)::uuid[]);

-- name: ExpireEverywhere :exec
SELECT lintel.record_expiries(array_agg(g), sqlc.arg(request_id)::text) FROM lintel.expired_grants g;

-- name: ExpireGroupGrants :exec
-- Those of one org's groups or, for null, of all.
SELECT lintel.record_group_expiries(sqlc.narg(org_id)::uuid, sqlc.arg(request_id)::text);
