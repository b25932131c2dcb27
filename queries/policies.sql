-- name: PolicyInForce :one
SELECT id FROM lintel.policies ORDER BY revision DESC LIMIT 1;

-- name: PolicyGet :one
SELECT * FROM lintel.policies WHERE id = @id;

-- name: RoleKeys :many
SELECT key FROM lintel.roles;

-- name: PolicyInsert :one
INSERT INTO lintel.policies (name, source) VALUES (@name, @source) RETURNING revision;

-- name: RolesUpsert :exec
INSERT INTO lintel.roles (key, level, cascades, exclusive, keep_one)
SELECT r.key, r.level, r.cascades, r.exclusive, coalesce(r.keep_one, '{}')
FROM jsonb_to_recordset(sqlc.arg(roles)::jsonb) AS r(key text, level integer, cascades boolean, exclusive boolean, keep_one text[])
ON CONFLICT (key) DO UPDATE
SET level = excluded.level, cascades = excluded.cascades, exclusive = excluded.exclusive, keep_one = excluded.keep_one;

-- name: RolesDeleteOthers :exec
DELETE FROM lintel.roles WHERE key <> ALL (sqlc.arg(keys)::text[]);
