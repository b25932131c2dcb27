-- name: PolicyInsert :one
INSERT INTO lintel.policies (name, source) VALUES (@name, @source) RETURNING revision;

-- name: RolesUpsert :exec
INSERT INTO lintel.roles (key, level, cascades, exclusive, keep_one, every_row, own_rows, beyond_own, claims, second_factor)
SELECT r.key, r.level, r.cascades, r.exclusive, coalesce(r.keep_one, '{}'),
       decode(r.every_row, 'base64'), decode(r.own_rows, 'base64'), r.beyond_own, r.claims, coalesce(r.second_factor, false)
FROM jsonb_to_recordset(sqlc.arg(roles)::jsonb) AS r(key text, level integer, cascades boolean, exclusive boolean, keep_one text[],
                                                     every_row text, own_rows text, beyond_own boolean, claims jsonb[], second_factor boolean)
ON CONFLICT (key) DO UPDATE
SET level = excluded.level, cascades = excluded.cascades, exclusive = excluded.exclusive, keep_one = excluded.keep_one,
    every_row = excluded.every_row, own_rows = excluded.own_rows, beyond_own = excluded.beyond_own,
    claims = excluded.claims, second_factor = excluded.second_factor;

-- name: RolesDeleteOthers :exec
DELETE FROM lintel.roles WHERE key NOT LIKE 'custom:%' AND key <> ALL (sqlc.arg(keys)::text[]);

-- name: PermissionsDelete :exec
DELETE FROM lintel.permissions;

-- name: PermissionsInsert :exec
INSERT INTO lintel.permissions (name, position)
SELECT unnest(sqlc.arg(names)::text[]), generate_series(0, cardinality(sqlc.arg(names)::text[]) - 1);

-- name: ImplicitKindsInsert :exec
INSERT INTO lintel.implicit_kinds (revision, kind) SELECT sqlc.arg(revision)::bigint, unnest(sqlc.arg(kinds)::text[]);
