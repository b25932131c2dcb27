-- name: ServiceAccountIDs :many
SELECT id FROM lintel.users WHERE service_of = sqlc.arg(home)::uuid AND deleted_at IS NULL ORDER BY id;

-- name: ServiceAccountCount :one
SELECT count(*) FROM lintel.users WHERE service_of IS NOT NULL AND deleted_at IS NULL;

-- name: KeyGet :one
SELECT * FROM lintel.key_states WHERE id = @id;

-- name: KeysOfAccounts :many
-- For each account its live keys, and then the latest of the others.
SELECT k.* FROM lintel.key_states k
WHERE k.id = ANY (ARRAY(
    SELECT latest.id FROM (SELECT unnest(sqlc.arg(user_ids)::uuid[]) AS id) account, LATERAL (
        SELECT own.id FROM lintel.key_states own WHERE own.user_id = account.id
        ORDER BY own.state = 'live' DESC, own.id DESC LIMIT sqlc.arg(max_rows)::integer) latest))
ORDER BY k.state = 'live' DESC, k.id DESC;

-- name: AllKeys :many
SELECT sqlc.embed(k), coalesce(u.name, '')::text AS account, coalesce(o.slug, '')::text AS org
FROM lintel.key_states k JOIN lintel.users u ON u.id = k.user_id LEFT JOIN lintel.orgs o ON o.id = u.service_of
WHERE u.deleted_at IS NULL
ORDER BY o.slug NULLS FIRST, u.name, k.id;

-- name: AnyKeyOpensAuthZEN :one
SELECT EXISTS (SELECT FROM lintel.key_states WHERE opens_authzen AND state = 'live');
